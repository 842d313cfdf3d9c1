//! Addresses, and the base64url that keys and hashes also use.

use core::fmt;
use core::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::keys::{PublicKey, ed25519};
use crate::prelude::*;
use crate::transaction::review::{AddressBytes, address_traits};
use crate::values::json::Textual;
use crate::values::text::pad;

/// A ParallelChain address, such as `dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g`: a public key,
/// or for a contract a hash.
///
/// It has no checksum: a mistyped character makes another valid address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub(super) [u8; 32]);

impl Address {
    /// The address of a key.
    ///
    /// # Errors
    /// When the key is not on Ed25519.
    pub fn from_public_key(key: &PublicKey) -> Result<Self> {
        ed25519::key_bytes(key).map(Self)
    }

    /// The address of its 32 bytes.
    pub const fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    /// Its 32 bytes.
    pub const fn to_bytes(self) -> [u8; 32] {
        self.0
    }
}

pub(super) fn spell(bytes: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// Fills `bytes` from `text`. Returns whether `text` is the canonical encoding of exactly that
/// many.
pub(super) fn read_into(text: &str, bytes: &mut [u8]) -> bool {
    base64::encoded_len(bytes.len(), false) == Some(text.len())
        && URL_SAFE_NO_PAD.decode_slice(text, bytes) == Ok(bytes.len())
}

impl Textual for Address {}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut bytes = [0; 32];
        if read_into(text, &mut bytes) {
            return Ok(Self(bytes));
        }
        let mend = "copy it again: 43 characters of A-Z, a-z, 0-9, - and _, with no =";
        Err(Error::malformed("not a ParallelChain address", mend))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, spell(&self.0))
    }
}

impl AddressBytes<32> for Address {
    fn pack(&self) -> [u8; 32] {
        self.0
    }

    fn unpack(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }
}

address_traits!(Address);
