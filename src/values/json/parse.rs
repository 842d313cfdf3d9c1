//! Reading JSON, within limits.

use core::fmt;
use core::str::FromStr;

use serde::de::{self, Deserializer as _};
use serde_json::value::RawValue;

use super::{Json, Members, Number, refuse_repeats};
use crate::prelude::*;
use crate::values::limits;
use crate::values::text::echo;

impl FromStr for Json {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.len() > limits::DOCUMENT_BYTES {
            return Err(past_limit(limits::DOCUMENT_BYTES, "bytes"));
        }
        let raw = serde_json::from_str(text).map_err(|error| not_json(&error))?;
        Parser { values_left: limits::JSON_VALUES }.value(raw, 0)
    }
}

/// Gives the place and not `serde_json`'s words, which can quote a key file given by mistake.
fn not_json(error: &serde_json::Error) -> Error {
    Error::malformed(
        format!("not valid JSON at line {}, column {}", error.line(), error.column()),
        "check that this is the right file, and its commas, quotes and brackets",
    )
}

pub(super) fn past_limit(limit: usize, what: &str) -> Error {
    Error::too_large(format!("the JSON has more than {limit} {what}"), "no chain takes that much")
}

struct Parser {
    values_left: usize,
}

impl Parser {
    fn value(&mut self, raw: &RawValue, depth: usize) -> Result<Json> {
        let text = raw.get();
        Ok(match text.as_bytes().first() {
            Some(b'n') => Json::Null,
            Some(b't') => Json::Bool(true),
            Some(b'f') => Json::Bool(false),
            Some(b'"') => Json::String(serde_json::from_str(text).map_err(|_| lone_surrogate())?),
            Some(b'[') => {
                let children = self.children(text, depth)?.into_iter().enumerate();
                let items = children.map(|(i, (_, raw))| self.value(raw, depth + 1).at_index(i));
                Json::Array(items.collect::<Result<_>>()?)
            }
            Some(b'{') => Json::Object(self.members(text, depth)?),
            _ => Json::Number(Number(text.to_owned())),
        })
    }

    fn members(&mut self, text: &str, depth: usize) -> Result<Members> {
        let children = self.children(text, depth)?;
        refuse_repeats(&children)?;
        let member = |(name, raw): Child<'_>| {
            let value = self.value(raw, depth + 1).at(echo(&name))?;
            Ok((name.into(), value))
        };
        children.into_iter().map(member).collect()
    }

    fn children<'a>(&mut self, text: &'a str, depth: usize) -> Result<Vec<Child<'a>>> {
        if depth >= limits::JSON_DEPTH {
            return Err(past_limit(limits::JSON_DEPTH, "levels"));
        }
        let children = serde_json::Deserializer::from_str(text).deserialize_any(&mut *self);
        children.map_err(|_| match self.values_left {
            0 => past_limit(limits::JSON_VALUES, "values"),
            _ => lone_surrogate(),
        })
    }

    fn count_value<E: de::Error>(&mut self) -> Result<(), E> {
        self.values_left = self.values_left.checked_sub(1).ok_or_else(|| E::custom("too many"))?;
        Ok(())
    }
}

/// The one fault that the first, skimming pass of `serde_json` lets through.
fn lone_surrogate() -> Error {
    Error::malformed("a string holds half of a UTF-16 surrogate pair", "write the whole character")
}

/// A member of an object, or with an empty name an item of an array, not yet parsed.
type Child<'a> = (String, &'a RawValue);

impl<'a> de::Visitor<'a> for &mut Parser {
    type Value = Vec<Child<'a>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: de::SeqAccess<'a>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut children = Vec::new();
        while let Some(item) = items.next_element()? {
            self.count_value()?;
            children.push((String::new(), item));
        }
        Ok(children)
    }

    fn visit_map<A: de::MapAccess<'a>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut children = Vec::new();
        while let Some(member) = members.next_entry()? {
            self.count_value()?;
            children.push(member);
        }
        Ok(children)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> Error {
        text.parse::<Json>().unwrap_err()
    }

    #[test]
    fn numbers_and_order_survive() {
        let text = r#"{"z":[123456789012345678901234567890,0.10,-0,1e400],"a":"я\n","n":null}"#;
        assert_eq!(text.parse::<Json>().unwrap().to_string(), text);
    }

    #[test]
    fn a_repeated_member_is_named() {
        let error = refusal(r#"{"list":[{},{"to":1,"\u0074o":2}]}"#);
        assert_eq!((error.kind(), error.field()), (ErrorKind::RepeatedField, Some("list[1].to")));
    }

    #[test]
    fn limits_hold() {
        let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
        assert!(nested(limits::JSON_DEPTH).parse::<Json>().is_ok());
        assert_eq!(refusal(&nested(limits::JSON_DEPTH + 1)).kind(), ErrorKind::TooLarge);
        assert_eq!(refusal(&nested(100_000)).kind(), ErrorKind::TooLarge);
        let long = format!("[{}0]", "0,".repeat(limits::JSON_VALUES));
        assert_eq!(refusal(&long).kind(), ErrorKind::TooLarge);
    }

    #[test]
    fn bad_text_is_not_repeated() {
        assert!(!refusal("correct horse").to_string().contains("horse"));
        assert_eq!(refusal(r#"["\ud800"]"#).kind(), ErrorKind::Malformed);
    }
}
