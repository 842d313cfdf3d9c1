//! Borsh read as JSON, by a description of its type.
//!
//! `query` prints replies this way, under the names that `pchain-types` uses. A reply has the form
//! of the path that answered: from `/v2` it is tagged `V1` or `V2`, or for `state`, `Ok` or `Error`
//! (a storage key was too long).

use crate::chains::parallelchain::address;
use crate::prelude::*;
use crate::values::bytes::{Reader, to_hex, undecodable, utf8};
use crate::values::json::{Json, Members};
use crate::values::limits::JSON_VALUES;

pub(super) type Named = &'static [(&'static str, Shape)];

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// The content of a variant that has none. It is shown as the variant's name alone.
    Unit,
    Bool,
    U8,
    U32,
    /// It is shown as a decimal string, which no JSON tool rounds.
    U64,
    /// A fixed number of bytes, shown in base64url.
    Fixed(usize),
    /// Bytes with a length prefix, shown in hex.
    Bytes,
    Utf8,
    /// `None` is shown as `null`, and `Some(None)` as `[null]`.
    Optional(&'static Shape),
    /// A list, a set, or a map as a list of pairs. Every item takes at least one byte.
    List(&'static Shape),
    Pair(&'static Shape, &'static Shape),
    Struct(Named),
    /// A struct that begins with the fields of another.
    Extended(Named, Named),
    /// Variants in the order of their indexes. Each is shown as `{name: content}`.
    Enum(Named),
}

impl Shape {
    pub(super) fn decode(self, bytes: &[u8]) -> Result<Json> {
        let mut decoder = Decoder { reader: Reader::new(bytes), values_left: JSON_VALUES };
        let value = decoder.value(self)?;
        decoder.reader.finish().map(|()| value)
    }
}

struct Decoder<'a> {
    reader: Reader<'a>,
    /// How many more values may be read. A value of one byte takes dozens in memory.
    values_left: usize,
}

impl<'a> Decoder<'a> {
    fn value(&mut self, shape: Shape) -> Result<Json> {
        self.values_left = self.values_left.checked_sub(1).ok_or_else(|| {
            Error::too_large(format!("it has more than {JSON_VALUES} values"), "ask for less")
        })?;
        Ok(match shape {
            Shape::Unit => Json::Null,
            Shape::Bool => self.flag()?.into(),
            Shape::U8 => self.reader.byte()?.into(),
            Shape::U32 => self.u32()?.into(),
            Shape::U64 => u64::from_le_bytes(self.reader.array()?).to_string().into(),
            Shape::Fixed(length) => address::spell(self.reader.take(length)?).into(),
            Shape::Bytes => to_hex(self.bytes()?).into(),
            Shape::Utf8 => utf8(self.bytes()?)?.into(),
            Shape::Optional(inner) => match self.flag()?.then(|| self.value(*inner)).transpose()? {
                Some(Json::Null) => Json::array([Json::Null]),
                value => value.into(),
            },
            Shape::List(item) => {
                Json::Array((0..self.u32()?).map(|_| self.value(*item)).collect::<Result<_>>()?)
            }
            Shape::Pair(first, second) => Json::array([self.value(*first)?, self.value(*second)?]),
            Shape::Struct(fields) => Json::Object(self.members(fields, &[])?),
            Shape::Extended(fields, more) => Json::Object(self.members(fields, more)?),
            Shape::Enum(variants) => match variants.get(usize::from(self.reader.byte()?)) {
                Some((name, Shape::Unit)) => (*name).into(),
                Some(&(name, content)) => Json::object([(name, self.value(content)?)]),
                None => return Err(undecodable("a variant is of an unknown kind")),
            },
        })
    }

    fn members(&mut self, fields: Named, more: Named) -> Result<Members> {
        let member =
            |&(name, shape): &(&'static str, _)| Ok((name.into(), self.value(shape).at(name)?));
        fields.iter().chain(more).map(member).collect()
    }

    fn flag(&mut self) -> Result<bool> {
        match self.reader.byte()? {
            byte @ (0 | 1) => Ok(byte == 1),
            _ => Err(undecodable("a flag is neither 0 nor 1")),
        }
    }

    fn u32(&mut self) -> Result<u32> {
        self.reader.array().map(u32::from_le_bytes)
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.u32()?;
        self.reader.take(length as usize)
    }
}
