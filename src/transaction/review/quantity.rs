//! An amount of a coin, a token or an asset.

use alloc::collections::BTreeMap;
use core::fmt;

use super::Account;
use crate::prelude::*;
use crate::values::amount::{Amount, Coin, Unit, in_coins, parse_coins};
use crate::values::decimal::Decimal;
use crate::values::text::pad;

/// What a [`Quantity`] counts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Asset {
    /// Whole coins of the chain's own, by their symbol.
    Coin(&'static str),
    /// Whole units of the Erachain asset with this key.
    Numbered(u64),
    /// Base units of the QuarkChain native token with this name.
    Named(String),
    /// Base units of the token that this contract keeps.
    Contract(Account),
}

impl fmt::Display for Asset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coin(symbol) => f.write_str(symbol),
            Self::Numbered(key) => write!(f, "asset {key}"),
            Self::Named(name) => write!(f, "token {name}"),
            Self::Contract(contract) => write!(f, "token {contract}"),
        }
    }
}

/// An amount, together with its asset.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Quantity {
    /// How much.
    pub value: Decimal,
    /// The coin, token or asset that is counted.
    pub asset: Asset,
}

impl Asset {
    /// Whether its decimals are for the user to state.
    pub(crate) fn is_in_base_units(&self) -> bool {
        matches!(self, Self::Named(_) | Self::Contract(_))
    }
}

impl Quantity {
    pub(crate) fn new(value: impl Into<Decimal>, asset: Asset) -> Self {
        Self { value: value.into(), asset }
    }

    /// `base_units` of a coin, for a figure such as gas × price that an [`Amount`] may not hold.
    pub(crate) fn of_coin<C: Coin>(base_units: Decimal) -> Self {
        Self::new(in_coins::<C>(base_units), Asset::Coin(C::SYMBOL))
    }

    /// Reads an amount in any of a chain's `units`.
    pub(crate) fn parse(text: &str, units: &[Unit]) -> Result<Self> {
        parse_coins(text, units).map(|(coins, symbol)| Self::new(coins, Asset::Coin(symbol)))
    }

    /// Tokens treat the largest 256-bit number as an allowance that is never used up.
    pub(crate) fn is_unlimited(&self) -> bool {
        self.value == Decimal::from(ruint::aliases::U256::MAX)
    }

    /// The error for converting it to an amount of something else.
    pub(crate) fn is_not_of(&self, wanted: &str) -> Error {
        Error::conflict(format!("{self} is not of {wanted}"), "look at its `asset` first")
    }

    /// The sum for each asset.
    pub(crate) fn totals<'a>(quantities: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut sums = BTreeMap::<&Asset, Decimal>::new();
        for Self { value, asset } in quantities {
            let sum = sums.entry(asset).or_default();
            *sum = sum.checked_add(*value).expect("no chain's amounts pass 384 of the 512 bits");
        }
        sums.into_iter().map(|(asset, sum)| Self::new(sum, asset.clone())).collect()
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, asset } = self;
        match asset {
            Asset::Coin(_) => pad(f, format_args!("{value} {asset}")),
            Asset::Numbered(_) => pad(f, format_args!("{value} of {asset}")),
            Asset::Named(_) | Asset::Contract(_) => {
                pad(f, format_args!("{value} base units of {asset}"))
            }
        }
    }
}

impl<C: Coin> From<Amount<C>> for Quantity {
    fn from(amount: Amount<C>) -> Self {
        Self::of_coin::<C>(amount.base_units().into())
    }
}

/// It fails for another asset, and for a figure that the chain cannot hold exactly.
impl<C: Coin> TryFrom<&Quantity> for Amount<C> {
    type Error = Error;

    fn try_from(quantity: &Quantity) -> Result<Self> {
        if quantity.asset != Asset::Coin(C::SYMBOL) {
            return Err(quantity.is_not_of(C::SYMBOL));
        }
        quantity.value.to_base_units(C::DECIMALS).map(Self::from_base_units)
    }
}
