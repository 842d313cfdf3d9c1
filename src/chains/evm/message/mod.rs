//! Signed messages in Ethereum's two forms.

#[cfg(feature = "abi")]
mod explain;
#[cfg(feature = "abi")]
mod typed_data;

#[cfg(feature = "abi")]
pub(crate) use self::typed_data::TypedData;
use super::keccak;
use crate::keys::{PublicKey, secp256k1};
use crate::prelude::*;
use crate::transaction::message::V_OFFSET;

/// EIP-191's digest of a message. The prefix keeps it from being that of any transaction.
pub(crate) fn personal_digest(message: &[u8]) -> [u8; 32] {
    let prefix = format!("\x19Ethereum Signed Message:\n{}", message.len());
    keccak(&[prefix.as_bytes(), message].concat())
}

/// Recovers the key that signed `digest`, from r, s and v. Some wallets write v as just the
/// recovery bit.
pub(crate) fn recover(digest: &[u8; 32], signature: &[u8]) -> Result<PublicKey> {
    match signature.split_first_chunk::<64>() {
        Some((halves, [v @ (0 | 1 | 27 | 28)])) => {
            secp256k1::recover(digest, halves, v % V_OFFSET == 1)
        }
        _ => Err(Error::malformed("not r, s and v", "give 65 bytes that end in 1b or 1c")),
    }
}
