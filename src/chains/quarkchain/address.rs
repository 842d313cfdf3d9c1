//! Addresses: Ethereum's 20 bytes, and 4 more that say on which chain.

use core::fmt;
use core::str::FromStr;

use crate::chains::evm;
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::review::{AddressBytes, address_traits};
use crate::values::bytes::{array_from_hex, strip_0x};
use crate::values::json::Textual;
use crate::values::serde::serde_as_text;
use crate::values::text::{debug_as_display, pad};

/// How many chains each network has.
pub(super) const CHAINS: u16 = 8;

/// An account or a contract, without its chain: the 20 bytes that Ethereum calls an address.
///
/// It parses from 40 hex digits, which must pass EIP-55 if they mix letter cases.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Recipient(pub(super) [u8; 20]);

/// The last 4 bytes of an address: a chain from 0 to 7, and 16 bits that route nothing but are
/// signed. It parses from 8 hex digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FullShardKey(pub(super) [u8; 4]);

/// A recipient on one chain, such as `0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00010000`.
///
/// Its checksum does not cover the chain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    pub(super) recipient: Recipient,
    pub(super) key: FullShardKey,
}

impl Recipient {
    pub(super) const ZERO: Self = Self([0; 20]);

    /// The recipient of a key.
    ///
    /// # Errors
    /// When the key is not on secp256k1.
    pub fn from_public_key(key: &PublicKey) -> Result<Self> {
        key.require_curve(Curve::Secp256k1).map(|()| Self::of(key))
    }

    /// The recipient of its 20 bytes.
    pub const fn from_bytes(bytes: [u8; 20]) -> Self {
        Self(bytes)
    }

    /// Its 20 bytes.
    pub const fn to_bytes(self) -> [u8; 20] {
        self.0
    }

    pub(super) fn of(key: &PublicKey) -> Self {
        Self(evm::address_of(key))
    }

    /// Its address under `key`.
    pub fn at(self, key: FullShardKey) -> Address {
        Address { recipient: self, key }
    }

    /// The key that the node gives it, which is on chain 0.
    pub fn default_key(self) -> FullShardKey {
        FullShardKey([0, 0, self.0[0], self.0[10]])
    }

    /// The key that the QPocket wallet gives it, which may be on any chain.
    pub(super) fn wallet_key(self) -> FullShardKey {
        let [high, low] = (u16::from_be_bytes([self.0[0], self.0[5]]) % CHAINS).to_be_bytes();
        FullShardKey([high, low, self.0[10], self.0[15]])
    }
}

impl FullShardKey {
    /// The key of `chain` whose low 16 bits are zero.
    ///
    /// # Errors
    /// When there is no such chain.
    pub fn of_chain(chain: u16) -> Result<Self> {
        Self::from_bytes((u32::from(chain) << 16).to_be_bytes())
    }

    pub(super) fn from_bytes(bytes: [u8; 4]) -> Result<Self> {
        match Self(bytes).chain() {
            0..CHAINS => Ok(Self(bytes)),
            chain => Err(Error::out_of_range(
                format!("the shard key names chain {chain}, which does not exist"),
                "give a key whose first 4 digits are 0000 to 0007",
            )),
        }
    }

    /// The chain that it names.
    pub fn chain(self) -> u16 {
        u16::from_be_bytes([self.0[0], self.0[1]])
    }

    pub(super) fn number(self) -> u32 {
        u32::from_be_bytes(self.0)
    }
}

impl Address {
    /// The address of its 24 bytes.
    ///
    /// # Errors
    /// When the last 4 name no chain.
    pub fn from_bytes(bytes: [u8; 24]) -> Result<Self> {
        let address = Self::unpack(bytes);
        FullShardKey::from_bytes(address.key.0).map(|_| address)
    }

    /// Its 24 bytes.
    pub fn to_bytes(self) -> [u8; 24] {
        self.pack()
    }

    /// Its first 20 bytes.
    pub fn recipient(self) -> Recipient {
        self.recipient
    }

    /// Its last 4 bytes.
    pub fn full_shard_key(self) -> FullShardKey {
        self.key
    }
}

/// Reads 20 bytes or 24.
pub(super) fn parse_either(text: &str) -> Result<(Recipient, Option<FullShardKey>)> {
    let not_an_address = || {
        let mend = "give 48 hex digits: 40 of the recipient and 8 of its full shard key";
        Error::malformed("not a QuarkChain address", mend)
    };
    let all_digits = strip_0x(text);
    let is_hex = all_digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    if !is_hex || !matches!(all_digits.len(), 40 | 48) {
        return Err(not_an_address());
    }
    let (digits, key) = all_digits.split_at(40);
    let bytes = evm::parse_any_case(digits)?;
    Ok((Recipient(bytes), (!key.is_empty()).then(|| key.parse()).transpose()?))
}

impl Textual for Recipient {}
impl Textual for FullShardKey {}
impl Textual for Address {}

impl FromStr for Recipient {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match parse_either(text)? {
            (recipient, None) => Ok(recipient),
            _ => Err(Error::malformed(
                "has 24 bytes, and a contract knows addresses of 20",
                "leave out the last 8 digits",
            )),
        }
    }
}

impl FromStr for FullShardKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(array_from_hex(text)?)
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match parse_either(text)? {
            (recipient, Some(key)) => Ok(recipient.at(key)),
            _ => Err(Error::malformed(
                "20 bytes name no chain, and an account is a separate one on each",
                "add the 8 digits of a full shard key, such as 00010000 for chain 1",
            )),
        }
    }
}

impl fmt::Display for Recipient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("0x{}", evm::eip55(&self.0)))
    }
}

impl fmt::Display for FullShardKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("{:08x}", self.number()))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("{}{}", self.recipient, self.key))
    }
}

debug_as_display!(Recipient);
debug_as_display!(FullShardKey);
serde_as_text!(Recipient);
serde_as_text!(FullShardKey);

impl AddressBytes<24> for Address {
    /// An account is identified by its recipient and its chain. The rest of the key makes no
    /// difference to the balance or the nonce.
    const IDENTITY_LENGTH: usize = 22;

    fn pack(&self) -> [u8; 24] {
        let mut bytes = [0; 24];
        bytes[..20].copy_from_slice(&self.recipient.0);
        bytes[20..].copy_from_slice(&self.key.0);
        bytes
    }

    fn unpack(bytes: [u8; 24]) -> Self {
        let [recipient @ .., a, b, c, d] = bytes;
        Recipient(recipient).at(FullShardKey([a, b, c, d]))
    }
}

address_traits!(Address);
