//! [`Json`] from `serde_json`'s values, and from any `serde` format.

use core::fmt;

use serde::de::{self, Deserialize, Deserializer};

use super::{Json, Members, Number};
use crate::prelude::*;

/// A `serde_json::Value` has already rounded a number past 64 bits, and dropped a repeated member.
/// Parse the text itself where you have it.
impl From<serde_json::Value> for Json {
    fn from(value: serde_json::Value) -> Self {
        use serde_json::Value;
        match value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(value),
            Value::Number(number) => Self::Number(Number(number.to_string())),
            Value::String(text) => Self::String(text),
            Value::Array(items) => Self::array(items),
            Value::Object(members) => {
                Self::Object(members.into_iter().map(|(k, v)| (k.into(), v.into())).collect())
            }
        }
    }
}

/// It refuses a repeated member, and a number that reaches it as a float.
impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let Unchecked(json) = Unchecked::deserialize(from)?;
        json.check_members().map(|()| json).map_err(de::Error::custom)
    }
}

struct Unchecked(Json);

impl<'de> Deserialize<'de> for Unchecked {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(AnyValue).map(Self)
    }
}

struct AnyValue;

macro_rules! visit_plain {
    ($($method:ident: $value:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $value) -> Result<Json, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> de::Visitor<'de> for AnyValue {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_plain!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_u128: u128, visit_str: &str);

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Json, E> {
        Err(E::custom("a number with a fraction or past 64 bits may be rounded; put it in quotes"))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut from: A) -> Result<Json, A::Error> {
        let mut items = Vec::new();
        while let Some(Unchecked(item)) = from.next_element()? {
            items.push(item);
        }
        Ok(Json::Array(items))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut from: A) -> Result<Json, A::Error> {
        let mut members = Members::new();
        while let Some((name, Unchecked(value))) = from.next_entry::<String, _>()? {
            members.push((name.into(), value));
        }
        Ok(Json::Object(members))
    }
}
