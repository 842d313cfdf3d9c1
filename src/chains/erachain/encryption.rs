//! AES-256-CBC under the hash of an X25519 secret (node `core/crypto/AEScrypto.java`).
//!
//! The data is the byte 1, and then the ciphertext with PKCS#7 padding. The IV is fixed, so
//! messages between the same two keys show where they begin alike. The cipher has no tag, so the
//! signature is verified before anything is decrypted.

use aes::Aes256;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::keys::{KeyAgreement, PublicKey};
use crate::prelude::*;

const VERSION: u8 = 1;
const IV: [u8; 16] = [6, 4, 3, 8, 1, 2, 1, 2, 7, 2, 3, 8, 5, 7, 1, 1];

pub(super) fn encrypt(text: &[u8], own: &dyn KeyAgreement, other: &PublicKey) -> Result<Vec<u8>> {
    let cipher = cbc::Encryptor::<Aes256>::new((&*key(own, other)?).into(), &IV.into());
    Ok([&[VERSION], cipher.encrypt_padded_vec::<Pkcs7>(text).as_slice()].concat())
}

/// Decrypts a message. Like the node, it ignores the version byte.
pub(super) fn decrypt(data: &[u8], own: &dyn KeyAgreement, other: &PublicKey) -> Result<Vec<u8>> {
    decrypt_under(&*key(own, other)?, data.get(1..).unwrap_or_default())
}

/// Decrypts a note. Its content has its own key, and `secret` is that key encrypted to this reader.
pub(super) fn decrypt_note(
    secret: &[u8],
    ciphertext: &[u8],
    own: &dyn KeyAgreement,
    creator: &PublicKey,
) -> Result<Vec<u8>> {
    let key = Zeroizing::new(decrypt(secret, own, creator)?);
    decrypt_under(key.as_slice().try_into().map_err(|_| does_not_open())?, ciphertext)
}

fn decrypt_under(key: &[u8; 32], ciphertext: &[u8]) -> Result<Vec<u8>> {
    let cipher = cbc::Decryptor::<Aes256>::new(key.into(), &IV.into());
    cipher.decrypt_padded_vec::<Pkcs7>(ciphertext).map_err(|_| does_not_open())
}

fn does_not_open() -> Error {
    Error::wrong_key("the message does not open with these keys", "ask for it again")
}

/// Whether [`encrypt`] could have made `data`.
pub(super) fn is_ciphertext(data: &[u8]) -> bool {
    matches!(data, [VERSION, blocks @ ..] if !blocks.is_empty() && blocks.len() % IV.len() == 0)
}

fn key(own: &dyn KeyAgreement, other: &PublicKey) -> Result<Zeroizing<[u8; 32]>> {
    let shared = own.agree(other)?;
    let shared = shared.as_bytes();
    if shared.len() != 32 || shared.iter().fold(0, |bits, byte| bits | byte) == 0 {
        return Err(Error::signer("X25519 gives 32 bytes that are not all zero"));
    }
    Ok(Zeroizing::new(Sha256::digest(shared).into()))
}
