//! Addresses: `U` and a number, with no checksum.

use core::fmt;
use core::str::FromStr;

use sha2::{Digest, Sha256};

use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::review::{AddressBytes, address_traits};
use crate::values::json::Textual;
use crate::values::text::pad;

/// The lowest address that has six digits. A shorter one has almost surely been cut off.
pub(super) const SHORTEST: Address = Address(100_000);

/// An ADAMANT address, such as `U15915297755869803838`.
///
/// It has no checksum: a mistyped digit makes another valid address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub(super) u64);

impl Address {
    /// The address of a key.
    ///
    /// # Errors
    /// When the key is not on Ed25519.
    pub fn from_public_key(key: &PublicKey) -> Result<Self> {
        key.require_curve(Curve::Ed25519).map(|()| Self::of(key))
    }

    /// The address of the 8 bytes that a transaction holds: its number, big-endian.
    ///
    /// # Errors
    /// When the number has fewer than six digits.
    pub fn from_bytes(bytes: [u8; 8]) -> Result<Self> {
        Self::unpack(bytes).unless_short()
    }

    /// Its number, big-endian.
    pub fn to_bytes(self) -> [u8; 8] {
        self.pack()
    }

    fn unless_short(self) -> Result<Self> {
        if self < SHORTEST { Err(not_an_address()) } else { Ok(self) }
    }

    pub(super) fn of(key: &PublicKey) -> Self {
        Self(short_hash(key.as_bytes()))
    }

    /// Reads an address of any length, in its canonical form only. The node signs other forms to
    /// the same bytes, and then credits an account that nobody owns.
    pub(super) fn parse_any_length(text: &str) -> Result<Self> {
        let digits = text.strip_prefix('U').filter(|d| *d == "0" || !d.starts_with(['0', '+']));
        digits.and_then(|digits| digits.parse().ok()).map(Self).ok_or_else(not_an_address)
    }
}

/// The first 8 bytes of SHA-256, read as little-endian. Addresses and transaction ids are both made
/// this way.
pub(super) fn short_hash(bytes: &[u8]) -> u64 {
    u64::from_le_bytes(*Sha256::digest(bytes).first_chunk().expect("SHA-256 has 32 bytes"))
}

pub(super) fn not_an_address() -> Error {
    let mend = "give U and a number below 2^64, of 6 to 20 digits with no leading zero";
    Error::malformed("not an ADAMANT address", mend)
}

impl Textual for Address {}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_any_length(text)?.unless_short()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("U{}", self.0))
    }
}

impl AddressBytes<8> for Address {
    fn pack(&self) -> [u8; 8] {
        self.0.to_be_bytes()
    }

    fn unpack(bytes: [u8; 8]) -> Self {
        Self(u64::from_be_bytes(bytes))
    }
}

address_traits!(Address);
