//! Keys, in the formats of ADAMANT's wallets and console.
//!
//! A passphrase has 12, 15, 18, 21 or 24 words. The Ed25519 seed is SHA-256 of its 64-byte BIP-39
//! seed, with no derivation path and no BIP-39 password.

use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::keys::{Curve, PublicKey, SecretKey, ed25519, phrase};
use crate::prelude::*;
use crate::values::bytes::{array_from_hex, secret_from_hex, to_hex};

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    PublicKey::from_bytes(Curve::Ed25519, &array_from_hex::<32>(text)?)
}

pub(super) fn spell_public_key(key: &PublicKey) -> String {
    to_hex(key.as_bytes())
}

/// Reads a passphrase, or the seed in hex with or without its public key.
pub(super) fn parse_secret(text: &str) -> Result<SecretKey> {
    if phrase::is_phrase(text) {
        let bip39_seed = phrase::seed(text, "").at("passphrase")?;
        let seed = Zeroizing::new(<[u8; 32]>::from(Sha256::digest(bip39_seed.as_slice())));
        return ed25519::secret_key(seed.as_slice());
    }
    match secret_from_hex(text) {
        Ok(bytes) if matches!(bytes.len(), 32 | 64) => ed25519::secret_key(&bytes),
        _ => Err(Error::malformed(
            "not an ADAMANT secret",
            "give the passphrase of 12 words, or 64 or 128 hex digits",
        )),
    }
}
