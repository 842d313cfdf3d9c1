//! Ethereum's version 3 keystore, and Zilliqa's variant with another MAC.

use aes::Aes128;
use aes::cipher::{KeyIvInit, StreamCipher};
use sha2::Sha256;
use subtle::ConstantTimeEq;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::keccak;
use crate::keys::{Curve, PublicKey, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::{AskPassword, WalletEntry};
use crate::values::bytes::{array_from_hex, strip_0x, to_hex};
use crate::values::json::{Fields, Hex, Json};
use crate::values::limits::{KDF_MEMORY_BYTES, KDF_ROUNDS};
use crate::values::text::choose;

pub(crate) const CIPHER: &str = "aes-128-ctr";

/// Another MAC that a chain's wallets write, from the derived key, the ciphertext and the IV.
pub(crate) type OtherMac = fn(&[u8; 32], &[u8], &[u8; 16]) -> [u8; 32];

/// Opens `file` if it is such a keystore. `addresses` gives a key's addresses, one of which the
/// file's `address` must be.
pub(crate) fn open(
    file: &[u8],
    ask: AskPassword<'_>,
    other_mac: Option<OtherMac>,
    addresses: fn(&PublicKey) -> Vec<[u8; 20]>,
) -> Result<Option<Vec<WalletEntry>>> {
    let text = core::str::from_utf8(file).ok().filter(|text| text.trim_start().starts_with('{'));
    let Some(json) = text.map(str::parse::<Json>).transpose()? else { return Ok(None) };
    let Some(crypto) = json.get("crypto").or(json.get("Crypto")) else { return Ok(None) };
    let sealed = Sealed::read(&Fields::open(crypto)?).at("crypto")?;
    let password = ask()?;
    // ethers normalises a password, and the chains' own software does not.
    let secret = sealed.open(&password, other_mac).or_else(|refusal| match nfkc(&password) {
        normal if normal == password => Err(refusal),
        normal => sealed.open(&normal, other_mac),
    })?;

    // Ethereum's MAC does not cover the IV, so only the address shows that it was altered.
    let key = SecretKey::from_bytes(Curve::Secp256k1, &secret)?;
    let stated = strip_0x(Fields::open(&json)?.get_or_default("address")?);
    let is_stated =
        |own: &[u8; 20]| stated.get(..40).is_some_and(|s| s.eq_ignore_ascii_case(&to_hex(own)));
    if !stated.is_empty() && !addresses(key.public_key()).iter().any(is_stated) {
        let error =
            Error::conflict("is not that of the key inside", "restore the file from a backup");
        return Err(error.at("address"));
    }
    Ok(Some(vec![WalletEntry { name: None, secret: Zeroizing::new(to_hex(&secret)) }]))
}

fn nfkc(password: &str) -> Zeroizing<String> {
    // The string has room for everything, so it never moves and leaves no copy behind.
    let length = password.nfkc().map(char::len_utf8).sum();
    let mut normal = Zeroizing::new(String::with_capacity(length));
    normal.extend(password.nfkc());
    normal
}

struct Sealed {
    kdf: Kdf,
    salt: Vec<u8>,
    iv: [u8; 16],
    ciphertext: Vec<u8>,
    mac: [u8; 32],
}

enum Kdf {
    Pbkdf2 { rounds: u32 },
    Scrypt(scrypt::Params),
}

impl Sealed {
    fn read(crypto: &Fields<'_>) -> Result<Self> {
        crypto.require_with("cipher", |name| choose(name, &[(CIPHER, ())]))?;
        let kdfs = [("pbkdf2", pbkdf2_cost as fn(&Fields<'_>) -> _), ("scrypt", scrypt_cost)];
        let read_cost = crypto.require_with("kdf", |name| choose(name, &kdfs))?;
        let parameters = crypto.require_with("kdfparams", Fields::open)?;
        Ok(Self {
            kdf: read_cost(&parameters).at("kdfparams")?,
            salt: parameters.require::<Hex>("salt").at("kdfparams")?.0,
            iv: crypto.require_with("cipherparams", |object| {
                Fields::open(object)?.require_with("iv", array_from_hex)
            })?,
            ciphertext: crypto.require::<Hex>("ciphertext")?.0,
            mac: crypto.require_with("mac", array_from_hex)?,
        })
    }

    fn open(&self, password: &str, other_mac: Option<OtherMac>) -> Result<Zeroizing<Vec<u8>>> {
        let (password, mut key) = (password.as_bytes(), Zeroizing::new([0; 32]));
        match &self.kdf {
            Kdf::Pbkdf2 { rounds } => {
                pbkdf2::pbkdf2_hmac::<Sha256>(password, &self.salt, *rounds, &mut *key);
            }
            Kdf::Scrypt(cost) => {
                scrypt::scrypt(password, &self.salt, cost, &mut *key)
                    .expect("32 bytes is a valid length");
            }
        }
        let ethereum_mac = keccak(&Zeroizing::new([&key[16..], &self.ciphertext].concat()));
        let mut macs = [ethereum_mac]
            .into_iter()
            .chain(other_mac.map(|mac| mac(&key, &self.ciphertext, &self.iv)));
        if !macs.any(|mac| mac.ct_eq(&self.mac).into()) {
            return Err(Error::wrong_password());
        }
        // geth once dropped a secret's leading zeros.
        let zeros = Curve::Secp256k1.size().saturating_sub(self.ciphertext.len());
        let mut secret = Zeroizing::new([&vec![0; zeros][..], &self.ciphertext].concat());
        ctr::Ctr128BE::<Aes128>::new_from_slices(&key[..16], &self.iv)
            .expect("the key and the IV have 16 bytes")
            .apply_keystream(&mut secret[zeros..]);
        Ok(secret)
    }
}

fn too_costly() -> Error {
    let mend = "save the key again from its wallet, with the usual settings";
    Error::too_large("the file asks for more work or memory than any wallet does", mend)
}

fn pbkdf2_cost(parameters: &Fields<'_>) -> Result<Kdf> {
    parameters.get_with("prf", |name| choose(name, &[("hmac-sha256", ())]))?;
    let rounds = u32::try_from(parameters.require::<u128>("c")?).ok().filter(|c| *c <= KDF_ROUNDS);
    Ok(Kdf::Pbkdf2 { rounds: rounds.ok_or_else(too_costly)? })
}

fn scrypt_cost(parameters: &Fields<'_>) -> Result<Kdf> {
    let n: u64 = parameters.require("n")?;
    let (r, p): (u32, u32) = (parameters.require("r")?, parameters.require("p")?);
    // Each of the p lanes fills n blocks, and takes one more block itself.
    let blocks = u128::from(n.max(8)).saturating_mul(u128::from(r) * u128::from(p));
    if blocks > KDF_MEMORY_BYTES as u128 / 128 {
        return Err(too_costly());
    }
    let log_n = u8::try_from(n.trailing_zeros()).ok().filter(|_| n.is_power_of_two());
    let cost = log_n.and_then(|log_n| scrypt::Params::new(log_n, r, p).ok());
    cost.map(Kdf::Scrypt)
        .ok_or_else(|| Error::malformed("not valid for scrypt", "restore the file"))
}
