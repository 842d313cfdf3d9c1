//! A custody flow on the typed API: build, judge by a policy, sign elsewhere, attach.

use std::io::{self, Write};

use coldsign::policy::Policy;
use coldsign::quarkchain::{Amount, Builder, Network};
use coldsign::{Curve, ErrorKind, PublicKey, Signature, Signed};

const TREASURY: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000";

const POLICY: &str = r#"
[[allow]]
chain = "quarkchain"
network = "mainnet"
types = ["transfer"]
to = ["0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000"]
max_amount = "100 QKC"
max_fee = "0.01 QKC"
"#;

/// Stands for a key service. As those do, it signs a digest, in DER and with no recovery id.
struct KeyService(secp256k1::SecretKey);

impl KeyService {
    fn public_key(&self) -> [u8; 33] {
        self.0.public_key().serialize()
    }

    fn sign(&self, digest: [u8; 32]) -> Vec<u8> {
        self.0.sign_ecdsa(secp256k1::Message::from_digest(digest)).serialize_der().to_vec()
    }
}

fn pay(
    service: &KeyService,
    policy: &Policy,
    amount: Amount,
    nonce: u64,
) -> coldsign::Result<Signed> {
    let key = PublicKey::from_bytes(Curve::Secp256k1, &service.public_key())?;
    let gas_price: Amount = "1 gwei".parse()?;
    let unsigned = Builder::transfer(TREASURY.parse()?, amount).build(
        &key,
        Network::Mainnet,
        nonce,
        gas_price,
    )?;

    let review = unsigned.review();
    review.check_fee()?;
    policy.check(&review)?;

    let digest = unsigned.to_sign().try_into().map_err(coldsign::Error::signer)?;
    unsigned.attach(Signature::from_bytes(&service.sign(digest)))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A demo key. Never keep coins on it.
    let service = KeyService(
        secp256k1::SecretKey::from_secret_bytes([7; 32]).map_err(coldsign::Error::signer)?,
    );
    let (policy, mut out) = (POLICY.parse()?, io::stdout());
    for (nonce, amount) in (0..).zip(["1.5 QKC", "1500 QKC"]) {
        match pay(&service, &policy, amount.parse()?, nonce) {
            Ok(signed) => writeln!(out, "{}\nsigned: {}", signed.review(), signed.id())?,
            Err(error) if error.kind() == ErrorKind::Denied => writeln!(out, "refused: {error}")?,
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
