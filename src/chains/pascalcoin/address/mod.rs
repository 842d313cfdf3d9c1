//! Accounts: a number and two check digits.

pub(super) mod epasa;

use core::fmt;
use core::str::FromStr;

use crate::prelude::*;
use crate::transaction::review::{AddressBytes, address_traits};
use crate::values::json::{FromJson, Json};
use crate::values::text::pad;

/// A PascalCoin account, such as `1234-44`. It parses with or without its check digits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub(super) u32);

impl Address {
    /// The account with that number.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// Its number.
    pub const fn number(self) -> u32 {
        self.0
    }

    /// The block that creates this account. Each block creates five.
    #[cfg(feature = "online")]
    pub(super) const fn block(self) -> u32 {
        self.0 / 5
    }

    fn checksum(self) -> u64 {
        u64::from(self.0) * 101 % 89 + 10
    }
}

pub(super) fn not_an_account() -> Error {
    let mend = "give its number, as in 1234-44; only the ledger knows accounts by name or by key";
    Error::malformed("not a PascalCoin account", mend)
}

/// The text of an account, which may be a JSON number.
pub(super) fn spelling(value: &Json) -> Result<&str> {
    match value {
        Json::Number(number) => Ok(number.as_str()),
        other => other.as_str().ok_or_else(not_an_account),
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_number = |digits: &str| {
            digits.bytes().all(|byte| byte.is_ascii_digit())
                && matches!(digits.as_bytes(), [_] | [b'1'..=b'9', ..])
        };
        let (number, checksum) = text.split_once('-').map_or((text, None), |(n, c)| (n, Some(c)));
        if !is_number(number) || !checksum.is_none_or(is_number) {
            return Err(not_an_account());
        }
        let address = number.parse().map(Self).map_err(|_| {
            Error::out_of_range("no account's number is above 4294967295", "check the number")
        })?;
        if checksum.is_some_and(|digits| digits.parse() != Ok(address.checksum())) {
            let problem = "the digits after the dash are not the number's checksum";
            return Err(Error::checksum(problem, "copy the account again"));
        }
        Ok(address)
    }
}

impl FromJson<'_> for Address {
    fn from_json(value: &Json) -> Result<Self> {
        spelling(value)?.parse()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("{}-{}", self.0, self.checksum()))
    }
}

impl AddressBytes<4> for Address {
    const DERIVED_FROM_KEY: bool = false;

    fn pack(&self) -> [u8; 4] {
        self.0.to_be_bytes()
    }

    fn unpack(bytes: [u8; 4]) -> Self {
        Self(u32::from_be_bytes(bytes))
    }
}

address_traits!(Address);
