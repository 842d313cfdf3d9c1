//! Addresses: a version, the hash of a key, and a checksum (node `core/crypto/Crypto.java`).
//!
//! An address is the version `0x0f`, a 20-byte hash, and 4 bytes of double SHA-256. The hash is the
//! node's own RIPEMD-160 of SHA-256 of the key. A contract's address has the version `0x17`. It is
//! a valid recipient, and gets a warning.

pub(super) mod base58;

use core::fmt;
use core::str::FromStr;

use ripemd::Ripemd160;
use sha2::{Digest, Sha256};

use crate::keys::{Curve, PublicKey, once_for_key};
use crate::prelude::*;
use crate::transaction::review::{AddressBytes, address_traits};
use crate::values::json::Textual;
use crate::values::text::pad;

const OF_KEY: u8 = 0x0f;
const OF_CONTRACT: u8 = 0x17;
/// The checksum covers the version and the hash.
const CHECKED_BYTES: usize = 21;

/// An Erachain address, such as `7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84`. It is the same on every
/// network.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address([u8; 25]);

impl Address {
    /// The address of a key.
    ///
    /// # Errors
    /// When the key is not on Ed25519.
    pub fn from_public_key(key: &PublicKey) -> Result<Self> {
        key.require_curve(Curve::Ed25519).map(|()| Self::of(key.as_bytes()))
    }

    /// The address of its 25 bytes: a version, a hash and a checksum.
    ///
    /// # Errors
    /// When the checksum fails, or the version is unknown.
    pub fn from_bytes(bytes: [u8; 25]) -> Result<Self> {
        Self(bytes).check().map(|()| Self(bytes))
    }

    /// Its 25 bytes.
    pub fn to_bytes(self) -> [u8; 25] {
        self.0
    }

    pub(super) fn of(key: &[u8]) -> Self {
        Self::from_hash(Ripemd160::digest(skew(Sha256::digest(key).into())).into())
    }

    /// The same as [`Self::of`], but faster when the key is the same as last time, as it is in a
    /// batch.
    pub(super) fn of_signer(key: &PublicKey) -> Self {
        once_for_key!(key, Address, Self::of(key.as_bytes()))
    }

    pub(super) fn from_hash(hash: [u8; 20]) -> Self {
        let mut bytes = [OF_KEY; 25];
        bytes[1..CHECKED_BYTES].copy_from_slice(&hash);
        let checksum = checksum(&bytes);
        bytes[CHECKED_BYTES..].copy_from_slice(&checksum);
        Self(bytes)
    }

    /// Checks the version and the checksum. Only an address read from a transaction's bytes can
    /// fail.
    pub(super) fn check(&self) -> Result<()> {
        if self.0[CHECKED_BYTES..] != checksum(&self.0) {
            return Err(Error::checksum("the address fails its checksum", "copy it again"));
        }
        if matches!(self.0[0], OF_KEY | OF_CONTRACT) { Ok(()) } else { Err(not_one()) }
    }

    pub(super) fn key_hash(&self) -> [u8; 20] {
        core::array::from_fn(|index| self.0[1 + index])
    }

    pub(super) fn is_contract(&self) -> bool {
        self.0[0] == OF_CONTRACT
    }
}

fn checksum(address: &[u8; 25]) -> [u8; 4] {
    let digest = Sha256::digest(Sha256::digest(&address[..CHECKED_BYTES]));
    *digest.first_chunk().expect("SHA-256 has 32 bytes")
}

/// The node's RIPEMD-160 sign-extends each byte as it packs a word. This changes the input so that
/// the standard function gives the node's result. Without it, nobody would own the address.
fn skew(mut digest: [u8; 32]) -> [u8; 32] {
    for word in digest.chunks_exact_mut(4) {
        let mut extension = 0_u8;
        for byte in word {
            let is_negative = *byte >= 0x80;
            *byte ^= extension;
            if is_negative {
                extension = !extension;
            }
        }
    }
    digest
}

fn not_one() -> Error {
    Error::malformed("not an Erachain address", "give its 34 characters, which start with 7")
}

impl Textual for Address {}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(base58::decode(text).map_err(|_| not_one())?)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, base58::encode(&self.0))
    }
}

impl AddressBytes<25> for Address {
    fn pack(&self) -> [u8; 25] {
        self.0
    }

    fn unpack(bytes: [u8; 25]) -> Self {
        Self(bytes)
    }
}

address_traits!(Address);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::bytes::{array_from_hex, to_hex};

    /// The expected hash is that of the node's own `RIPEMD160` class.
    #[test]
    fn skewing_gives_the_nodes_hash() {
        let input = "808182838485868788898a8b8c8d8e8f000102030405060708090a0b0c0d0e0f";
        let hash = Ripemd160::digest(skew(array_from_hex(input).unwrap()));
        assert_eq!(to_hex(hash), "a8cf18d4992022ef1fc253651ed8f4cc08eb2229");
    }
}
