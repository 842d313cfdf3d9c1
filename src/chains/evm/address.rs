//! Ethereum's addresses of 20 bytes.

use super::keccak;
use crate::keys::PublicKey;
use crate::prelude::*;

/// The address of a secp256k1 key.
pub(crate) fn address_of(key: &PublicKey) -> [u8; 20] {
    *keccak(&key.as_bytes()[1..]).last_chunk().expect("Keccak-256 has 32 bytes")
}

/// The 40 digits in EIP-55's letter case, without `0x`.
pub(crate) fn eip55(address: &[u8; 20]) -> String {
    let hash = keccak(&lower_case(address));
    with_capitals(address, |digit| hash[digit / 2] << (4 * (digit % 2)) >= 0x80)
}

/// The 40 digits, with a capital at each place that a checksum picks.
pub(crate) fn with_capitals(address: &[u8; 20], is_capital: impl Fn(usize) -> bool) -> String {
    let spell = |(place, digit): (usize, u8)| {
        char::from(if is_capital(place) { digit.to_ascii_uppercase() } else { digit })
    };
    lower_case(address).into_iter().enumerate().map(spell).collect()
}

fn lower_case(address: &[u8; 20]) -> [u8; 40] {
    let mut digits = [0; 40];
    const_hex::encode_to_slice(address, &mut digits)
        .expect("the buffer has two digits for each byte");
    digits
}
