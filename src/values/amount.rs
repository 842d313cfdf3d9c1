//! Amounts of a chain's own coin.

use core::fmt;
use core::hash::Hash;
use core::str::FromStr;

use crate::prelude::*;
use crate::values::decimal::Decimal;
use crate::values::serde::serde_as_text;
use crate::values::text::{echo, pad, suggest};

/// A name for a coin, or for a power of ten of it.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub(crate) name: &'static str,
    /// The symbol of the whole coin.
    pub(crate) coin: &'static str,
    /// One coin is 10 to this power of the unit.
    pub(crate) per_coin: u8,
}

impl Unit {
    pub(crate) const fn new(name: &'static str, coin: &'static str, per_coin: u8) -> Self {
        Self { name, coin, per_coin }
    }
}

/// Splits `1.5 QKC` into its number and one of `units`, in any letter case.
fn parse_with_unit(text: &str, units: &[Unit]) -> Result<(Decimal, Unit)> {
    let names = || units.iter().map(|unit| unit.name);
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let name = &text[number.len()..];
    let number: Decimal = number.strip_suffix(' ').unwrap_or(number).parse()?;
    if name.is_empty() {
        let mend = format!("add one of: {}", names().collect::<Vec<_>>().join(", "));
        return Err(Error::malformed("the amount has no unit", mend));
    }
    let unit = units.iter().find(|unit| unit.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::malformed(format!("\"{}\" is not a unit here", echo(name)), suggest(name, names()))
    })?;
    Ok((number, *unit))
}

/// Reads an amount in any of a chain's `units` as whole coins, with the coin's symbol.
pub(crate) fn parse_coins(text: &str, units: &[Unit]) -> Result<(Decimal, &'static str)> {
    let (number, unit) = parse_with_unit(text, units)?;
    let coins = number.shift_down(unit.per_coin).expect("NUMBER_DIGITS leaves room in the scale");
    Ok((coins, unit.coin))
}

/// Converts `base_units` of a coin to whole coins.
pub(crate) fn in_coins<C: Coin>(base_units: Decimal) -> Decimal {
    base_units.shift_down(C::DECIMALS).expect("base units are whole")
}

pub(crate) mod sealed {
    /// Keeps [`Coin`](super::Coin) to this crate's chains.
    pub trait OurCoin {}
}

/// A chain's coin, as that chain counts it.
pub trait Coin: sealed::OurCoin + Copy + Default + Ord + Hash {
    /// The integer that holds an amount on the wire.
    type BaseUnits: Copy + Default + Ord + Hash + Into<Decimal> + TryFrom<Decimal>;
    /// The symbol of one whole coin.
    const SYMBOL: &'static str;
    /// One coin is 10 to this power of base units.
    const DECIMALS: u8;
    #[doc(hidden)]
    const UNITS: &'static [Unit];
}

/// Defines a [`Coin`]: its marker type, base integer, symbol, decimals and smaller units.
macro_rules! coin {
    ($(#[$doc:meta])* $name:ident($base:ty): $symbol:literal, $decimals:literal
     $(, $unit:literal = $per_coin:literal)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub struct $name;

        impl $crate::values::amount::sealed::OurCoin for $name {}

        impl $crate::values::amount::Coin for $name {
            type BaseUnits = $base;
            const SYMBOL: &'static str = $symbol;
            const DECIMALS: u8 = $decimals;
            const UNITS: &'static [$crate::values::amount::Unit] = &[
                $crate::values::amount::Unit::new($symbol, $symbol, 0),
                $($crate::values::amount::Unit::new($unit, $symbol, $per_coin)),*
            ];
        }
    };
}
#[allow(unused_imports, reason = "a build may have no chain")]
pub(crate) use coin;

/// A whole number of a coin's base units.
///
/// It parses from a number and a unit, as in `1.5 QKC`. A bare number is refused, and so is one
/// finer than the chain can hold.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Amount<C: Coin>(C::BaseUnits);

impl<C: Coin> Amount<C> {
    /// The amount of that many of the coin's smallest unit.
    pub const fn from_base_units(units: C::BaseUnits) -> Self {
        Self(units)
    }

    /// The amount in the coin's smallest unit.
    pub const fn base_units(self) -> C::BaseUnits {
        self.0
    }

    /// Whether this is nothing.
    pub fn is_zero(self) -> bool {
        self == Self::default()
    }

    /// The sum, unless the chain cannot hold it.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.into().checked_add(other.0.into())?.try_into().ok().map(Self)
    }

    /// The difference, unless it is negative.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.0.into().checked_sub(other.0.into())?.try_into().ok().map(Self)
    }
}

impl<C: Coin> FromStr for Amount<C> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (number, unit) = parse_with_unit(text, C::UNITS)?;
        number.to_base_units(C::DECIMALS - unit.per_coin).map(Self)
    }
}

impl<C: Coin> fmt::Display for Amount<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, format_args!("{} {}", in_coins::<C>(self.0.into()), C::SYMBOL))
    }
}

impl<C: Coin> fmt::Debug for Amount<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

serde_as_text!(Amount<C>, C: Coin);

#[cfg(test)]
#[allow(unreachable_pub)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    coin!(Test(u64): "TST", 8, "milli" = 3, "bit" = 8);

    fn units(text: &str) -> Result<u64> {
        text.parse::<Amount<Test>>().map(Amount::base_units)
    }

    #[test]
    fn every_unit_is_read_in_any_case() {
        assert_eq!(units("0.29 TST"), Ok(29_000_000));
        assert_eq!(units("1.5 MILLI"), Ok(150_000));
        assert_eq!(units("7bit"), Ok(7));
        assert_eq!(format!("{:?}", Amount::<Test>::from_base_units(7)), "0.00000007 TST");
        assert_eq!(parse_coins("1.5 milli", Test::UNITS), Ok((Decimal::scaled(15, 4), "TST")));
    }

    #[test]
    fn what_is_not_exact_is_refused() {
        for text in
            ["1", "TST", "0.5 bit", "0.000000001 TST", "18446744073709551616 bit", "1e3 bit"]
        {
            assert!(units(text).is_err(), "{text}");
        }
        assert!(units("1 TSST").unwrap_err().to_string().contains("did you mean `TST`?"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn amounts_round_trip_and_add_as_integers(a: u64, b: u64) {
            let (x, y) = (Amount::<Test>::from_base_units(a), Amount::from_base_units(b));
            prop_assert_eq!(units(&x.to_string()), Ok(a));
            prop_assert_eq!(x.checked_add(y).map(Amount::base_units), a.checked_add(b));
            prop_assert_eq!(x.checked_sub(y).map(Amount::base_units), a.checked_sub(b));
            prop_assert!(!x.is_zero() && x.checked_sub(x).unwrap().is_zero());
        }
    }
}
