//! A signer of your own. coldsign needs a public key and a way to sign bytes, and no more.
//!
//! Here the key sits in another thread, as it would in another process or a device.

use std::io::{self, Write};
use std::sync::mpsc::{self, Sender};
use std::thread;

use coldsign::parallelchain::{Builder, Gas};
use coldsign::{Curve, Error, PublicKey, Scheme, Signature, Signer};
use ed25519_dalek::{Signer as _, SigningKey};

struct Vault {
    public_key: PublicKey,
    orders: Sender<(Vec<u8>, Sender<[u8; 64]>)>,
}

impl Vault {
    fn start() -> coldsign::Result<Self> {
        // A demo key. Never keep coins on it.
        let key = SigningKey::from_bytes(&[7; 32]);
        let public_key = PublicKey::from_bytes(Curve::Ed25519, key.verifying_key().as_bytes())?;
        let (orders, inbox) = mpsc::channel();
        let vault = Self { public_key, orders };
        thread::spawn(move || {
            inbox.iter().try_for_each(|(bytes, reply)| reply.send(key.sign(&bytes).to_bytes()))
        });
        Ok(vault)
    }
}

impl Signer for Vault {
    fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> coldsign::Result<Signature> {
        if scheme != Scheme::Ed25519 {
            return Err(Error::signer("this vault signs Ed25519 only"));
        }
        let (reply, answer) = mpsc::channel();
        self.orders.send((to_sign.to_vec(), reply)).map_err(Error::signer)?;
        Ok(Signature::from_bytes(&answer.recv().map_err(Error::signer)?))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let vault = Vault::start()?;
    let to = "dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g".parse()?;
    let gas = Gas::new(200_000, "8 gray".parse()?);
    let unsigned = Builder::transfer(to, "1.5 XPLL".parse()?).build(vault.public_key(), 0, gas)?;

    // The vault's answer is verified before it becomes a transaction.
    let signed = unsigned.sign(&vault)?;
    writeln!(io::stdout(), "{}\n{:#}", signed.review(), signed.to_document())?;
    Ok(())
}
