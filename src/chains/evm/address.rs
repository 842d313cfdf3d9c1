//! Ethereum's addresses of 20 bytes.

use super::keccak;
use crate::keys::{PublicKey, once_for_key};
use crate::prelude::*;
use crate::values::bytes::{array_from_hex, strip_0x};

/// The address of a secp256k1 key.
pub(crate) fn address_of(key: &PublicKey) -> [u8; 20] {
    let hash = once_for_key!(key, [u8; 32], keccak(&key.as_bytes()[1..]));
    *hash.last_chunk().expect("Keccak-256 has 32 bytes")
}

/// The 40 digits in EIP-55's letter case, without `0x`.
pub(crate) fn eip55(address: &[u8; 20]) -> String {
    let hash = keccak(&lower_case(address));
    with_capitals(address, |digit| hash[digit / 2] << (4 * (digit % 2)) >= 0x80)
}

/// Reads 40 digits, which must pass EIP-55 if they mix letter cases.
pub(crate) fn parse_any_case(text: &str) -> Result<[u8; 20]> {
    let (bytes, digits) = (array_from_hex(text)?, strip_0x(text));
    let has = |is_in_case: fn(&u8) -> bool| digits.as_bytes().iter().any(is_in_case);
    if has(u8::is_ascii_lowercase) && has(u8::is_ascii_uppercase) && eip55(&bytes) != digits {
        return Err(Error::checksum("the address fails its checksum", "copy it again, whole"));
    }
    Ok(bytes)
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
