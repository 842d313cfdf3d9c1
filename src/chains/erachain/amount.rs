//! Amounts of any asset (node `TransactionAmount.java`).
//!
//! An amount is a mantissa times 10 to the power of minus its scale. Five bits of the header hold
//! (scale - 8) mod 32. The node compares the scale as written with the asset's, so we drop trailing
//! zeros after the point.

use core::fmt;

use crate::prelude::*;
use crate::transaction::review::{Asset, Quantity};
use crate::values::amount::Unit;
use crate::values::decimal::Decimal;
use crate::values::serde::serde_as_json;

/// The key of ERA, the asset that gives the right to forge.
pub const ERA: u64 = 1;
/// The key of COMPU, the asset in which fees are paid.
pub const COMPU: u64 = 2;

/// The units that a policy may use. A request names its asset by key, and takes no unit.
pub(super) const UNITS: &[Unit] = &[Unit::new("ERA", "ERA", 0), Unit::new("COMPU", "COMPU", 0)];

/// The decimals of ERA and COMPU. This is also the scale that is encoded as 0.
pub(super) const COIN_DECIMALS: u8 = 8;
pub(super) const MOST_DECIMALS: u8 = 23;
const SCALE_BITS: u8 = 0x1f;
/// The largest key or mantissa: the node's integers are signed.
pub(super) const LARGEST: u64 = i64::MAX.unsigned_abs();

/// An amount of one asset, in whole units.
#[derive(Clone, Copy)]
pub struct Amount {
    pub(super) asset: u64,
    pub(super) mantissa: u64,
    /// The scale, from -8 to 23. The value is `mantissa` × 10<sup>-`scale`</sup>.
    pub(super) scale: i8,
}

impl Amount {
    /// `value` of the asset with the key `asset`, such as [`ERA`] or [`COMPU`].
    ///
    /// # Errors
    /// When it has over 23 decimals, or its digits make a number above 2<sup>63</sup> - 1.
    pub fn new(asset: u64, value: Decimal) -> Result<Self> {
        let scale = value.places().min(MOST_DECIMALS);
        let mantissa: u128 = value.to_base_units(scale)?;
        let mantissa = u64::try_from(mantissa).ok().filter(|m| *m <= LARGEST).ok_or_else(|| {
            let problem = format!("without its point it is above {LARGEST}");
            Error::out_of_range(problem, "give fewer digits, or split it in two")
        })?;
        Ok(Self { asset, mantissa, scale: scale.cast_signed() })
    }

    /// The asset's key.
    pub fn asset(self) -> u64 {
        self.asset
    }

    /// The amount, in whole units of the asset.
    pub fn value(self) -> Decimal {
        let places = self.scale.unsigned_abs();
        if self.scale < 0 {
            Decimal::from(u128::from(self.mantissa) * 10_u128.pow(places.into()))
        } else {
            Decimal::scaled(self.mantissa, places)
        }
    }

    /// `property` is the header byte whose low bits hold the scale.
    pub(super) fn from_wire(asset: u64, mantissa: u64, property: u8) -> Self {
        let bits = (property & SCALE_BITS).cast_signed();
        Self { asset, mantissa, scale: if bits < 16 { bits + 8 } else { bits - 24 } }
    }

    pub(super) fn scale_bits(self) -> u8 {
        (self.scale - COIN_DECIMALS.cast_signed()).cast_unsigned() & SCALE_BITS
    }

    /// Whether it is written as [`Self::new`] writes it, with no trailing zeros after the point.
    pub(super) fn is_shortest(self) -> bool {
        self.scale == 0 || (self.scale > 0 && !self.mantissa.is_multiple_of(10))
    }
}

/// `value` × 10<sup>`exponent`</sup>.
pub(super) fn shift(value: Decimal, exponent: i8) -> Option<Decimal> {
    let places = exponent.unsigned_abs();
    if exponent < 0 {
        value.shift_down(places)
    } else {
        value.checked_mul(10_u128.checked_pow(places.into())?.into())
    }
}

pub(super) fn asset(key: u64) -> Asset {
    match key {
        ERA => Asset::Coin("ERA"),
        COMPU => Asset::Coin("COMPU"),
        _ => Asset::Numbered(key),
    }
}

pub(super) fn parse_asset(text: &str) -> Result<Asset> {
    let key = text.parse().ok().filter(|key| (1..=LARGEST).contains(key));
    key.map(asset).ok_or_else(|| {
        Error::malformed("not an asset's key", "give its number: ERA is 1 and COMPU is 2")
    })
}

impl From<Amount> for Quantity {
    fn from(amount: Amount) -> Self {
        Self::new(amount.value(), asset(amount.asset))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Quantity::from(*self), f)
    }
}

crate::values::text::debug_as_display!(Amount);

/// The conversion fails for another chain's asset.
impl TryFrom<&Quantity> for Amount {
    type Error = Error;

    fn try_from(quantity: &Quantity) -> Result<Self> {
        let key = match quantity.asset {
            Asset::Numbered(key) => Some(key),
            _ => [ERA, COMPU].into_iter().find(|key| asset(*key) == quantity.asset),
        };
        Self::new(key.ok_or_else(|| quantity.is_not_of("an Erachain asset"))?, quantity.value)
    }
}

serde_as_json!(Amount, write_amount, read_amount);

/// Writes an amount with the same member names and formats as in a request.
#[cfg(feature = "serde")]
fn write_amount(amount: &Amount) -> crate::values::json::Json {
    let value = amount.value().to_string();
    crate::values::json::Json::object([("asset", amount.asset.into()), ("amount", value.into())])
}

#[cfg(feature = "serde")]
fn read_amount(object: &crate::values::json::Json) -> Result<Amount> {
    let fields = crate::values::json::Fields::open(object)?;
    Amount::new(fields.require("asset")?, fields.require("amount")?)
}
