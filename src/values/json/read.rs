//! From JSON values to typed ones.

use core::str::FromStr;

use ruint::aliases::U256;

use crate::prelude::*;
use crate::values::amount::{Amount, Coin};
use crate::values::bytes::from_hex;
use crate::values::decimal::Decimal;
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// A type that a field can be read as. Errors do not quote the value, which may be a secret.
pub(crate) trait FromJson<'a>: Sized {
    fn from_json(value: &'a Json) -> Result<Self>;
}

/// A type that is read from a JSON string through its [`FromStr`].
pub(crate) trait Textual: FromStr<Err = Error> {}

impl Textual for Decimal {}
impl Textual for Timestamp {}
impl<C: Coin> Textual for Amount<C> {}

impl<T: Textual> FromJson<'_> for T {
    fn from_json(value: &Json) -> Result<Self> {
        <&str>::from_json(value)?.parse()
    }
}

impl<'a> FromJson<'a> for &'a Json {
    fn from_json(value: &'a Json) -> Result<Self> {
        Ok(value)
    }
}

impl<'a> FromJson<'a> for &'a str {
    fn from_json(value: &'a Json) -> Result<Self> {
        value.as_str().ok_or_else(|| match value {
            Json::Null => Error::malformed("is null", "give a value, or leave the field out"),
            _ => Error::malformed("not a string", "put it in quotes, with its unit if it has one"),
        })
    }
}

impl FromJson<'_> for String {
    fn from_json(value: &Json) -> Result<Self> {
        <&str>::from_json(value).map(str::to_owned)
    }
}

impl FromJson<'_> for bool {
    fn from_json(value: &Json) -> Result<Self> {
        match value {
            Json::Bool(value) => Ok(*value),
            _ => Err(Error::malformed("not a boolean", "write true or false, without quotes")),
        }
    }
}

impl<'a, T: FromJson<'a>> FromJson<'a> for Vec<T> {
    fn from_json(value: &'a Json) -> Result<Self> {
        each(value, T::from_json)
    }
}

/// Reads every item of an array. An error says which.
pub(crate) fn each<'a, T>(
    array: &'a Json,
    mut read: impl FnMut(&'a Json) -> Result<T>,
) -> Result<Vec<T>> {
    let not_a_list = || Error::malformed("not a list", "give its items between [ and ]");
    let items = array.as_array().ok_or_else(not_a_list)?;
    items.iter().enumerate().map(|(index, item)| read(item).at_index(index)).collect()
}

/// Bytes written in hex, with or without `0x`.
#[derive(Default)]
pub(crate) struct Hex(pub Vec<u8>);

impl FromJson<'_> for Hex {
    fn from_json(value: &Json) -> Result<Self> {
        from_hex(FromJson::from_json(value)?).map(Self)
    }
}

/// An integer's sign and magnitude, from a JSON number or a decimal string.
fn integer(value: &Json) -> Result<(bool, Decimal)> {
    let text = match value {
        Json::Number(number) => number.as_str(),
        other => other.as_str().unwrap_or_default(),
    };
    let (negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Error::malformed("not a whole number", "write it in decimal digits alone"));
    }
    Ok((negative, digits.parse()?))
}

macro_rules! unsigned_from_json {
    ($($integer:ty),*) => {$(
        impl FromJson<'_> for $integer {
            fn from_json(value: &Json) -> Result<Self> {
                match integer(value)? {
                    (false, magnitude) => magnitude.try_into(),
                    (true, _) => Err(Error::out_of_range("is negative", "give 0 or more")),
                }
            }
        }
    )*};
}

macro_rules! signed_from_json {
    ($($integer:ty),*) => {$(
        impl FromJson<'_> for $integer {
            fn from_json(value: &Json) -> Result<Self> {
                let (negative, magnitude) = integer(value)?;
                let magnitude = u64::try_from(magnitude).ok().map(i128::from);
                let signed = magnitude.map(|n| if negative { -n } else { n });
                signed.and_then(|n| n.try_into().ok()).ok_or_else(|| {
                    Error::out_of_range("out of range", format!("give {} to {}", Self::MIN, Self::MAX))
                })
            }
        }
    )*};
}

unsigned_from_json!(u8, u16, u32, u64, u128, usize, U256);
signed_from_json!(i32, i64);
