//! The two kinds of address. Both are 20 bytes in one ledger, and only their text forms differ.

use core::fmt;
use core::str::FromStr;

use bech32::primitives::decode::{CheckedHrpstring, CheckedHrpstringError};
use bech32::{Bech32, Hrp};
use sha2::{Digest, Sha256};

use super::keys;
use crate::chains::evm::{address_of, eip55, with_capitals};
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::transaction::review::{AddressBytes, address_traits};
use crate::values::bytes::{array_from_hex, strip_0x};
use crate::values::json::Textual;
use crate::values::text::pad;

const PREFIX: Hrp = Hrp::parse_unchecked("zil");
/// `zil1`, 32 symbols for the bytes, and 6 for the checksum.
const BECH32_LENGTH: usize = 42;
const COPY_AGAIN: &str = "copy the address again, whole and with its capitals";

/// A native address, such as `zil1qed89n3e9yk2kxkc8an47jwzgccwhrv9hsq4cc`.
///
/// It also parses from hex with Zilliqa's or EIP-55's checksum. The zero address is refused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub(super) [u8; 20]);

/// An EVM address, such as `0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562`.
///
/// It parses only from hex with EIP-55's checksum, since the other forms mark a retired native
/// account. The zero address is refused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EvmAddress(pub(super) [u8; 20]);

impl Address {
    /// The recipient of a deploy.
    pub(super) const ZERO: Self = Self([0; 20]);

    /// The native address of a key.
    ///
    /// # Errors
    /// When the key is not on secp256k1.
    pub fn from_public_key(key: &PublicKey) -> Result<Self> {
        key.require_curve(Curve::Secp256k1).map(|()| Self::of(key))
    }

    pub(super) fn of(key: &PublicKey) -> Self {
        Self::from_hash_of(&keys::compress(key))
    }

    /// The contract that this account deploys after `earlier` other transactions.
    pub(super) fn of_contract(self, earlier: u64) -> Self {
        Self::from_hash_of(&[&self.0[..], &earlier.to_be_bytes()].concat())
    }

    fn from_hash_of(bytes: &[u8]) -> Self {
        Self(*Sha256::digest(bytes).last_chunk().expect("SHA-256 has 32 bytes"))
    }

    /// Writes `0x` and hex, with Zilliqa's checksum.
    pub(super) fn to_hex(self) -> String {
        ["0x", &self.checksummed_digits()].concat()
    }

    fn checksummed_digits(self) -> String {
        let hash = Sha256::digest(self.0);
        with_capitals(&self.0, |digit| hash[6 * digit / 8] << (6 * digit % 8) >= 0x80)
    }

    /// Reads hex with either checksum, as the node does.
    pub(super) fn from_hex(text: &str) -> Result<Self> {
        let address = array_from_hex(text).map(Self).map_err(|_| not_an_address())?;
        if strip_0x(text) == address.checksummed_digits() || strip_0x(text) == eip55(&address.0) {
            return Ok(address);
        }
        Err(Error::checksum("its capitals are neither Zilliqa's checksum nor EIP-55's", COPY_AGAIN))
    }

    /// Reads bech32, and refuses bech32m.
    pub(super) fn from_bech32(text: &str) -> Result<Self> {
        if text.len() != BECH32_LENGTH {
            return Err(not_an_address());
        }
        let checked = CheckedHrpstring::new::<Bech32>(text).map_err(|cause| match cause {
            CheckedHrpstringError::Checksum(_) => Error::checksum("fails its checksum", COPY_AGAIN),
            _ => not_an_address(),
        })?;
        if checked.hrp() != PREFIX {
            return Err(not_an_address());
        }
        let mut bytes = [0; 20];
        bytes.iter_mut().zip(checked.byte_iter()).for_each(|(place, byte)| *place = byte);
        Ok(Self(bytes))
    }
}

impl EvmAddress {
    /// The EVM address of a key.
    ///
    /// # Errors
    /// When the key is not on secp256k1.
    pub fn from_public_key(key: &PublicKey) -> Result<Self> {
        key.require_curve(Curve::Secp256k1).map(|()| Self::of(key))
    }

    pub(super) fn of(key: &PublicKey) -> Self {
        Self(address_of(key))
    }
}

pub(super) fn is_bech32(text: &str) -> bool {
    text.starts_with(['z', 'Z'])
}

pub(super) fn refuse_zero(bytes: [u8; 20]) -> Result<[u8; 20]> {
    if bytes == Address::ZERO.0 {
        return Err(Error::out_of_range("is the zero address, which nobody owns", "give another"));
    }
    Ok(bytes)
}

fn not_an_address() -> Error {
    let mend = "give zil1 and 38 characters in one case, or 40 hex digits with their capitals";
    Error::malformed("not a Zilliqa address", mend)
}

fn not_for_evm() -> Error {
    Error::unsupported(
        "is spelt as a retired native account, which ZIL leaves only through the escrow",
        "ask its owner for an EVM address, and do not convert this one",
    )
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let address = if is_bech32(text) { Self::from_bech32(text) } else { Self::from_hex(text) };
        refuse_zero(address?.0).map(Self)
    }
}

impl FromStr for EvmAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match array_from_hex(text) {
            Ok(bytes) if strip_0x(text) == eip55(&bytes) => refuse_zero(bytes).map(Self),
            _ if text.parse::<Address>().is_ok() => Err(not_for_evm()),
            Ok(_) => Err(Error::checksum(
                "its capitals are not EIP-55's checksum, so it may be mistyped or a retired account",
                "copy it from its owner's EVM wallet, with its capitals",
            )),
            Err(_) => Err(Error::malformed("not an EVM address", "give 0x and 40 hex digits")),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, bech32::encode_lower::<Bech32>(PREFIX, &self.0).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Display for EvmAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("0x{}", eip55(&self.0)))
    }
}

/// What the two kinds have in common.
macro_rules! of_twenty_bytes {
    ($($address:ty),*) => {$(
        impl $address {
            /// The address of its 20 bytes.
            ///
            /// # Errors
            /// For the zero address.
            pub fn from_bytes(bytes: [u8; 20]) -> Result<Self> {
                refuse_zero(bytes).map(Self)
            }

            /// Its 20 bytes.
            pub const fn to_bytes(self) -> [u8; 20] {
                self.0
            }
        }

        impl Textual for $address {}

        impl AddressBytes<20> for $address {
            fn pack(&self) -> [u8; 20] {
                self.0
            }

            fn unpack(bytes: [u8; 20]) -> Self {
                Self(bytes)
            }
        }

        address_traits!($address);
    )*};
}

of_twenty_bytes!(Address, EvmAddress);
