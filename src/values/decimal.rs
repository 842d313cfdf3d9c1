//! Exact decimal numbers.

use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::str::FromStr;

use ruint::aliases::{U256, U512};

use crate::prelude::*;
use crate::values::limits::NUMBER_DIGITS;
use crate::values::serde::serde_as_text;
use crate::values::text::{debug_as_display, pad};

/// An exact decimal number that is not negative, wide enough to total any amounts and fees.
///
/// It is written as digits with at most one point: no sign, exponent or separator.
/// `1.50` equals `1.5`.
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    mantissa: U512,
    scale: u8,
}

impl Decimal {
    /// The number zero.
    pub const ZERO: Self = Self::scaled(0, 0);

    /// `mantissa` × 10<sup>-`scale`</sup>.
    pub(crate) const fn scaled(mantissa: u64, scale: u8) -> Self {
        Self { mantissa: U512::from_limbs([mantissa, 0, 0, 0, 0, 0, 0, 0]), scale }
    }

    /// This number with its point moved `places` to the left.
    pub(crate) fn shift_down(self, places: u8) -> Option<Self> {
        Some(Self { scale: self.scale.checked_add(places)?, ..self })
    }

    /// Whether this is 0.
    pub fn is_zero(self) -> bool {
        self.mantissa.is_zero()
    }

    /// The sum, unless it overflows.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other);
        Some(Self { mantissa: a?.checked_add(b?)?, scale })
    }

    /// The difference, unless it is negative.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other);
        Some(Self { mantissa: a?.checked_sub(b?)?, scale })
    }

    /// The product, unless it overflows.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        let mantissa = self.mantissa.checked_mul(other.mantissa)?;
        Some(Self { mantissa, scale: self.scale.checked_add(other.scale)? })
    }

    /// The number of decimal places, without trailing zeros.
    pub(crate) fn places(self) -> u8 {
        self.trimmed().scale
    }

    /// This number × 10<sup>`decimals`</sup>, which must be whole and fit a `T`.
    pub(crate) fn to_base_units<T: TryFrom<Self>>(self, decimals: u8) -> Result<T> {
        let exact = if self.scale > decimals { self.trimmed() } else { self };
        if exact.scale > decimals {
            return Err(Error::out_of_range(
                format!("has {} decimal places, and at most {decimals} exist", exact.scale),
                "round it yourself: coldsign never rounds",
            ));
        }
        let units = exact.mantissa_at(decimals).map(|mantissa| Self { mantissa, scale: 0 });
        units.and_then(|units| T::try_from(units).ok()).ok_or_else(too_great)
    }

    /// Returns both mantissas at the finer scale, with `None` for one that overflows there.
    fn aligned(self, other: Self) -> (Option<U512>, Option<U512>, u8) {
        let scale = self.scale.max(other.scale);
        (self.mantissa_at(scale), other.mantissa_at(scale), scale)
    }

    fn mantissa_at(self, scale: u8) -> Option<U512> {
        let (mut mantissa, mut places) = (self.mantissa, scale.checked_sub(self.scale)?);
        while places > 0 {
            // 10^19 is the greatest power of ten in a u64.
            let step = places.min(19);
            mantissa = mantissa.checked_mul(U512::from(10_u64.pow(step.into())))?;
            places -= step;
        }
        Some(mantissa)
    }

    fn trimmed(mut self) -> Self {
        while self.scale > 0 {
            let (mantissa, digit) = self.mantissa.div_rem(U512::from(10));
            if !digit.is_zero() {
                break;
            }
            self = Self { mantissa, scale: self.scale - 1 };
        }
        self
    }
}

fn too_great() -> Error {
    Error::out_of_range("too large for the chain to hold", "check the number and its unit")
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        if !all_digits(whole) || !all_digits(fraction) {
            return Err(Error::malformed(
                "not a plain decimal number",
                "write digits with at most one point, as in 1234.5: no sign, comma or exponent",
            ));
        }
        if text.len() > NUMBER_DIGITS {
            let problem = format!("has more than {NUMBER_DIGITS} digits");
            return Err(Error::too_large(problem, "check the number"));
        }
        let fraction = fraction.trim_end_matches('0');
        let mut digits = whole.bytes().chain(fraction.bytes()).map(|digit| digit - b'0');
        // No 38 digits overflow a u128, and no NUMBER_DIGITS overflow a U512.
        let head = digits.by_ref().take(38).fold(0, |sum, digit| sum * 10 + u128::from(digit));
        let mantissa = digits.fold(U512::from(head), |sum, d| sum * U512::from(10) + U512::from(d));
        Ok(Self { mantissa, scale: u8::try_from(fraction.len()).map_err(|_| too_great())? })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = usize::from(self.scale);
        let digits = format!("{:0>width$}", self.mantissa.to_string(), width = scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        match fraction.trim_end_matches('0') {
            "" => pad(f, whole),
            fraction => pad(f, format_args!("{whole}.{fraction}")),
        }
    }
}

debug_as_display!(Decimal);
serde_as_text!(Decimal);

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        // Only the coarser number is scaled up, so the one that overflows is the greater.
        match self.aligned(*other) {
            (Some(a), Some(b), _) => a.cmp(&b),
            (None, ..) => Ordering::Greater,
            (_, None, _) => Ordering::Less,
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self { mantissa, scale } = self.trimmed();
        (mantissa, scale).hash(state);
    }
}

macro_rules! integer_conversions {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Decimal {
            fn from(value: $integer) -> Self {
                Self { mantissa: U512::from(value), scale: 0 }
            }
        }

        impl TryFrom<Decimal> for $integer {
            type Error = Error;

            fn try_from(value: Decimal) -> Result<Self> {
                let Decimal { mantissa, scale: 0 } = value.trimmed() else {
                    return Err(Error::malformed("not a whole number", "leave out the fraction"));
                };
                if mantissa > U512::from(<$integer>::MAX) {
                    let problem = format!("is above {}", <$integer>::MAX);
                    return Err(Error::out_of_range(problem, "give a smaller number"));
                }
                Ok(mantissa.to())
            }
        }
    )*};
}

integer_conversions!(u8, u16, u32, u64, u128, usize, U256);

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn only_plain_decimals_parse() {
        for text in ["", ".", "1.", ".5", "-1", "+1", "1e3", "1,5", "1 000", "1.2.3", "١", "0x1"] {
            assert_eq!(text.parse::<Decimal>().unwrap_err().kind(), ErrorKind::Malformed, "{text}");
        }
        let longest = "9".repeat(NUMBER_DIGITS);
        assert_eq!(number(&longest).to_string(), longest);
        assert_eq!((longest + "9").parse::<Decimal>().unwrap_err().kind(), ErrorKind::TooLarge);
    }

    #[test]
    fn arithmetic_is_exact_across_scales() {
        assert_eq!(number("0.1").checked_add(number("0.20")).unwrap().to_string(), "0.3");
        assert_eq!(number("1").checked_sub(number("0.001")).unwrap().to_string(), "0.999");
        assert_eq!(number("1").checked_sub(number("1.001")), None);
        assert_eq!(number("1.5").checked_mul(number("0.02")).unwrap().to_string(), "0.03");
    }

    #[test]
    fn numbers_compare_by_value_whatever_their_scale() {
        let padded = Decimal::scaled(1500, 3);
        assert_eq!(padded, number("1.5"));
        assert_ne!(padded, number("15"));
        assert!(number("1.4999") < padded && padded < number("2"));
        assert!(Decimal::scaled(0, 3).is_zero() && !Decimal::scaled(1, 200).is_zero());
        assert_eq!(format!("{padded:?}"), "1.5");
    }

    #[test]
    fn order_holds_where_aligning_overflows() {
        let (huge, tiny) = (number(&"9".repeat(140)), Decimal::scaled(1, 200));
        assert_eq!((huge.cmp(&tiny), tiny.cmp(&huge)), (Ordering::Greater, Ordering::Less));
        assert_eq!(huge.checked_add(tiny), None);
    }

    #[test]
    fn base_units_are_never_rounded() {
        assert_eq!(Decimal::scaled(1500, 3).to_base_units::<u64>(1), Ok(15));
        assert_eq!([1000, 1500, 1501].map(|n| Decimal::scaled(n, 3).places()), [0, 1, 3]);
        assert_eq!(number("2.55").to_base_units::<u8>(2), Ok(255));
        assert!(number("2.56").to_base_units::<u8>(2).is_err());
        assert!(number("2.55").to_base_units::<u64>(1).is_err());
        assert!(u64::try_from(number("2.5")).is_err());
    }
}
