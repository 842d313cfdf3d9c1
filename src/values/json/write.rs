//! Writing JSON.

use core::fmt;

use serde::ser::{Error as _, Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Json, Number};
use crate::prelude::*;
use crate::values::limits::MIB;

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Number(Number(text)) => match text.parse() {
                Ok(integer) => serializer.serialize_u64(integer),
                Err(_) => serde_json::from_str::<&RawValue>(text)
                    .map_err(S::Error::custom)?
                    .serialize(serializer),
            },
            Self::String(text) => serializer.serialize_str(text),
            Self::Array(items) => serializer.collect_seq(items),
            Self::Object(members) => serializer.collect_map(members.iter().map(|(k, v)| (k, v))),
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() {
            return f.write_str(&serde_json::to_string_pretty(self).map_err(|_| fmt::Error)?);
        }
        let mut line = String::with_capacity(1024);
        self.push_onto(&mut line);
        f.write_str(&line)
    }
}

impl Json {
    /// Writes it on one line. A document is mostly hex, which is copied whole where `serde_json`
    /// would look at each byte.
    pub(crate) fn push_onto(&self, line: &mut String) {
        match self {
            Self::Null => line.push_str("null"),
            Self::Bool(value) => line.push_str(if *value { "true" } else { "false" }),
            Self::Number(Number(text)) => line.push_str(text),
            Self::String(text) => push_string(text, line),
            Self::Array(items) => push_list(items, ['[', ']'], line, Self::push_onto),
            Self::Object(members) => push_list(members, ['{', '}'], line, |(name, value), line| {
                push_string(name, line);
                line.push(':');
                value.push_onto(line);
            }),
        }
    }
}

fn push_list<T>(items: &[T], ends: [char; 2], line: &mut String, push: impl Fn(&T, &mut String)) {
    line.push(ends[0]);
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            line.push(',');
        }
        push(item, line);
    }
    line.push(ends[1]);
}

fn push_string(text: &str, line: &mut String) {
    // With no early exit, this is done many bytes at a time.
    let is_special =
        |byte: u8| u8::from(byte < b' ') | u8::from(byte == b'"') | u8::from(byte == b'\\');
    if text.bytes().fold(0, |any, byte| any | is_special(byte)) != 0 {
        line.push_str(&serde_json::to_string(text).expect("every string has a JSON form"));
    } else {
        // If the line doubled instead, the largest document would take twice its size.
        if text.len() > MIB {
            line.reserve_exact(text.len() + MIB);
        }
        line.push('"');
        line.push_str(text);
        line.push('"');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_line_is_as_serde_json_writes_it() {
        let texts = (0..=0x80_u8).map(|byte| format!("0123456789abcdef{}", char::from(byte)));
        let json = Json::object([("\"", Json::array(texts)), ("", Json::array([true, false]))]);
        assert_eq!(json.to_string(), serde_json::to_string(&json).unwrap());
    }
}
