//! Numbers, in the format of Ethereum's JSON-RPC.

use ruint::aliases::U256;

use crate::prelude::*;

/// Reads `0x` and hex.
pub(crate) fn quantity<T: TryFrom<U256>>(text: &str) -> Result<T> {
    let is_hex = |digits: &&str| {
        (1..=64).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_hexdigit())
    };
    let digits = text.strip_prefix("0x").filter(is_hex);
    let number = digits.and_then(|digits| U256::from_str_radix(digits, 16).ok());
    number
        .and_then(|number| number.try_into().ok())
        .ok_or_else(|| Error::malformed("not a hex number in range", "name another node"))
}
