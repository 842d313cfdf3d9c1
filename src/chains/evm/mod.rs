//! What QuarkChain and Zilliqa both take from Ethereum.

mod address;
pub(crate) mod contract;
pub(crate) mod keys;
#[cfg(feature = "keystore")]
pub(crate) mod keystore;
pub(crate) mod message;
#[cfg(feature = "online")]
pub(crate) mod node;
mod quantity;
mod record;
pub(crate) mod rlp;
mod seal;
mod token;

use sha3::{Digest, Keccak256};

pub(crate) use self::address::{address_of, eip55, parse_any_case, with_capitals};
pub(crate) use self::quantity::quantity;
pub(crate) use self::record::{confirm_rebuilt, signature_in};
pub(crate) use self::seal::Seal;
pub(crate) use self::token::TokenTransfer;
use crate::values::bytes::strip_0x;

pub(crate) fn keccak(bytes: &[u8]) -> [u8; 32] {
    Keccak256::digest(bytes).into()
}

/// Compares two ids. Nodes and explorers write them with or without `0x`, in either case.
pub(crate) fn is_same_id(one: &str, other: &str) -> bool {
    strip_0x(one).eq_ignore_ascii_case(strip_0x(other))
}

/// The gas that call data costs, at 4 for a zero byte and `per_other_byte` for any other.
pub(crate) fn data_gas(data: &[u8], per_other_byte: u64) -> u64 {
    data.iter().map(|byte| if *byte == 0 { 4 } else { per_other_byte }).sum()
}
