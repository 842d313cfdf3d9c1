//! Native tokens, whose ids are their names in bijective base 36 (pyquarkchain `utils.py`).

use core::fmt::{self, Write};
use core::str::FromStr;

use ruint::aliases::U256;

use super::{Amount, Qkc};
use crate::prelude::*;
use crate::transaction::review::{Asset, Quantity};
use crate::values::amount::Coin;
use crate::values::bytes::undecodable;
use crate::values::decimal::Decimal;
use crate::values::json::Textual;
use crate::values::serde::{serde_as_json, serde_as_text};
use crate::values::text::debug_as_display;

pub(super) const LONGEST_NAME: usize = 12;
/// The id of `ZZZZZZZZZZZZ`.
const LARGEST_ID: u64 = 4_873_763_662_273_663_091;
const DIGITS: &[u8; 36] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// A native token. It parses from its name: 1 to 12 letters and digits, in either case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Token(u64);

impl Token {
    /// The chain's own coin.
    pub const QKC: Self = Self(35_760);

    /// The number that stands for it in a transaction.
    pub fn id(self) -> u64 {
        self.0
    }

    pub(super) fn from_id(id: u64) -> Result<Self> {
        if id <= LARGEST_ID { Ok(Self(id)) } else { Err(undecodable("a token id has no name")) }
    }

    pub(super) fn asset(self) -> Asset {
        if self == Self::QKC { Asset::Coin(Qkc::SYMBOL) } else { Asset::Named(self.to_string()) }
    }

    /// The chain records no decimals for a token, so only QKC is shown in whole coins.
    pub(super) fn quantity(self, base_units: Decimal) -> Quantity {
        match self {
            Self::QKC => Quantity::of_coin::<Qkc>(base_units),
            _ => Quantity::new(base_units, self.asset()),
        }
    }
}

impl Textual for Token {}

impl FromStr for Token {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let push = |count: u64, c: char| Some(count * 36 + u64::from(c.to_digit(36)?) + 1);
        let count = (name.len() <= LONGEST_NAME).then(|| name.chars().try_fold(0, push)).flatten();
        count.and_then(|count| count.checked_sub(1)).map(Self).ok_or_else(|| {
            Error::malformed("not a native token's name", "give 1 to 12 of A-Z and 0-9")
        })
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(start) = (self.0 / 36).checked_sub(1) {
            Self(start).fmt(f)?;
        }
        f.write_char(DIGITS[(self.0 % 36) as usize].into())
    }
}

debug_as_display!(Token);
serde_as_text!(Token);

/// An amount of a native token, used as a transaction's value or its gas price. An [`Amount`] of
/// QKC converts into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokenAmount {
    pub(super) token: Token,
    pub(super) base_units: U256,
}

impl TokenAmount {
    /// Zero QKC.
    pub(super) const NOTHING: Self = Self::new(Token::QKC, U256::ZERO);

    /// An amount in the token's smallest unit.
    pub const fn new(token: Token, base_units: U256) -> Self {
        Self { token, base_units }
    }

    /// Its token.
    pub const fn token(self) -> Token {
        self.token
    }

    /// The amount, in the token's smallest unit.
    pub const fn base_units(self) -> U256 {
        self.base_units
    }
}

impl From<Amount> for TokenAmount {
    fn from(amount: Amount) -> Self {
        Self::new(Token::QKC, amount.base_units())
    }
}

impl From<TokenAmount> for Quantity {
    fn from(amount: TokenAmount) -> Self {
        amount.token.quantity(amount.base_units.into())
    }
}

/// The conversion fails for a contract's token, and for another chain's asset.
impl TryFrom<&Quantity> for TokenAmount {
    type Error = Error;

    fn try_from(quantity: &Quantity) -> Result<Self> {
        match &quantity.asset {
            Asset::Named(name) => Ok(Self::new(name.parse()?, quantity.value.try_into()?)),
            _ => Amount::try_from(quantity).map(Self::from),
        }
    }
}

serde_as_json!(TokenAmount, write_amount, read_amount);

/// Both members are strings, so that no reader rounds the number.
#[cfg(feature = "serde")]
fn write_amount(amount: &TokenAmount) -> crate::values::json::Json {
    let (token, base_units) = (amount.token.to_string(), amount.base_units.to_string());
    crate::values::json::Json::object([("token", token.into()), ("base_units", base_units.into())])
}

#[cfg(feature = "serde")]
fn read_amount(object: &crate::values::json::Json) -> Result<TokenAmount> {
    let fields = crate::values::json::Fields::open(object)?;
    Ok(TokenAmount::new(fields.require("token")?, fields.require("base_units")?))
}
