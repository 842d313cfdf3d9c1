//! What QuarkChain and Zilliqa both take from Ethereum.

mod address;
pub(crate) mod keys;
#[cfg(feature = "keystore")]
pub(crate) mod keystore;
#[cfg(feature = "broadcast")]
mod quantity;
pub(crate) mod rlp;
mod seal;

use ruint::aliases::U256;
use sha3::{Digest, Keccak256};

pub(crate) use self::address::{address_of, eip55, with_capitals};
#[cfg(feature = "broadcast")]
pub(crate) use self::quantity::quantity;
pub(crate) use self::seal::Seal;
use crate::bytes::strip_0x;

pub(crate) fn keccak(bytes: &[u8]) -> [u8; 32] {
    Keccak256::digest(bytes).into()
}

/// Nodes and explorers spell an id with or without `0x`, in either case.
pub(crate) fn is_same_id(one: &str, other: &str) -> bool {
    strip_0x(one).eq_ignore_ascii_case(strip_0x(other))
}

/// The selector of ERC-20's `transfer(address,uint256)`.
const TOKEN_TRANSFER: [u8; 4] = [0xa9, 0x05, 0x9c, 0xbb];

/// A call of ERC-20's `transfer`.
pub(crate) struct TokenTransfer {
    pub to: [u8; 20],
    pub base_units: U256,
}

impl TokenTransfer {
    pub(crate) fn encode(&self) -> alloc::vec::Vec<u8> {
        [&TOKEN_TRANSFER[..], &[0; 12], &self.to, &self.base_units.to_be_bytes::<32>()].concat()
    }

    /// `None` unless `data` is exactly such a call.
    pub(crate) fn decode(data: &[u8]) -> Option<Self> {
        let (to, amount) = data.strip_prefix(&TOKEN_TRANSFER)?.split_first_chunk()?;
        let base_units = U256::from_be_bytes::<32>(amount.try_into().ok()?);
        Some(Self { to: address_in(to)?, base_units })
    }
}

/// The address that an ABI word holds, if it holds nothing more.
pub(crate) fn address_in(word: &[u8; 32]) -> Option<[u8; 20]> {
    word.strip_prefix(&[0; 12])?.try_into().ok()
}

/// The gas that call data costs, at 4 for a zero byte and `per_other_byte` for any other.
pub(crate) fn data_gas(data: &[u8], per_other_byte: u64) -> u64 {
    data.iter().map(|byte| if *byte == 0 { 4 } else { per_other_byte }).sum()
}
