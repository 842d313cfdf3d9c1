//! Giving a status to an item (node `RSetStatusToItem.java`).

use super::wire::{Sink, Source, rewritten};
use crate::chains::erachain::Record;
use crate::prelude::*;
use crate::values::bytes::Reader;
use crate::values::time::Timestamp;

pub(crate) const NO_START: Timestamp = Timestamp::from_unix_millis(i64::MIN);
pub(crate) const NO_END: Timestamp = Timestamp::from_unix_millis(i64::MAX);
/// The node reads this time as no date at all.
const ZERO: Timestamp = Timestamp::from_unix_millis(0);

const HAS_VALUE: [u8; 2] = [1, 2];
const HAS_TEXT: [u8; 2] = [4, 8];
const HAS_RECORD: u8 = 16;
const HAS_DESCRIPTION: u8 = 32;

/// What can be given a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ItemType {
    /// An asset.
    Asset,
    /// A person.
    Person,
    /// A union.
    Union,
}

impl ItemType {
    pub(crate) const NAMES: [(&str, Self); 3] =
        [("asset", Self::Asset), ("person", Self::Person), ("union", Self::Union)];

    fn code(self) -> u8 {
        match self {
            Self::Asset => 1,
            Self::Person => 4,
            Self::Union => 6,
        }
    }
}

/// A status as it is given to one item.
#[derive(Clone, Debug)]
#[must_use]
pub struct Status {
    pub(crate) key: u64,
    pub(crate) item_type: u8,
    pub(crate) item: u64,
    pub(crate) start: Timestamp,
    pub(crate) end: Timestamp,
    pub(crate) values: [i64; 2],
    pub(crate) texts: [Vec<u8>; 2],
    pub(crate) record: Record,
    pub(crate) description: Vec<u8>,
}

impl Status {
    /// The status with the key `status`, for the item with the key `item`, for all time.
    pub fn new(status: u64, item_type: ItemType, item: u64) -> Self {
        Self::bare(status, item_type.code(), item)
    }

    fn bare(key: u64, item_type: u8, item: u64) -> Self {
        Self {
            key,
            item_type,
            item,
            start: NO_START,
            end: NO_END,
            values: [0; 2],
            texts: Default::default(),
            record: Record::NONE,
            description: Vec::new(),
        }
    }

    /// Limits the time for which it holds. The first instant of 1970 is the same as `None`.
    pub fn with_period(self, start: Option<Timestamp>, end: Option<Timestamp>) -> Self {
        let or = |date: Option<Timestamp>, none| date.filter(|date| *date != ZERO).unwrap_or(none);
        Self { start: or(start, NO_START), end: or(end, NO_END), ..self }
    }

    /// Sets the two numbers that the status's wording refers to.
    pub fn with_values(self, value1: i64, value2: i64) -> Self {
        Self { values: [value1, value2], ..self }
    }

    /// Sets the two texts that the status's wording refers to, each of at most 255 bytes.
    pub fn with_texts(self, text1: &str, text2: &str) -> Self {
        Self { texts: [text1.into(), text2.into()], ..self }
    }

    /// Refers to the transaction on which the status is based.
    pub fn with_record(self, record: Record) -> Self {
        Self { record, ..self }
    }

    /// Adds free text.
    pub fn with_description(self, description: &str) -> Self {
        Self { description: description.into(), ..self }
    }

    pub(crate) fn item_type_name(&self) -> Option<&'static str> {
        let known = ItemType::NAMES.into_iter().find(|(_, kind)| kind.code() == self.item_type);
        known.map(|(name, _)| name)
    }

    /// A bit for each optional part that is there.
    pub(crate) fn parts(&self) -> u8 {
        let parts = [
            (HAS_VALUE[0], self.values[0] != 0),
            (HAS_VALUE[1], self.values[1] != 0),
            (HAS_TEXT[0], !self.texts[0].is_empty()),
            (HAS_TEXT[1], !self.texts[1].is_empty()),
            (HAS_RECORD, self.record != Record::NONE),
            (HAS_DESCRIPTION, !self.description.is_empty()),
        ];
        parts.into_iter().filter_map(|(bit, is_there)| is_there.then_some(bit)).sum()
    }

    pub(crate) fn write(&self, sink: &mut impl Sink) {
        sink.long(self.key);
        sink.put(&[self.item_type]);
        sink.long(self.item);
        sink.date(self.start);
        sink.date(self.end);
        for value in self.values.iter().filter(|value| **value != 0) {
            sink.put(&value.to_be_bytes());
        }
        for text in self.texts.iter().filter(|text| !text.is_empty()) {
            sink.sized::<1>(text);
        }
        if self.record != Record::NONE {
            sink.put(&self.record.to_wire());
        }
        sink.put(&self.description);
    }

    pub(crate) fn decode(parts: u8, reader: &mut Reader<'_>) -> Result<Self> {
        let has = |bit: u8| parts & bit != 0;
        let mut status = Self::bare(reader.long()?, reader.byte()?, reader.long()?);
        (status.start, status.end) = (reader.date()?, reader.date()?);
        for (value, _) in status.values.iter_mut().zip(HAS_VALUE).filter(|(_, bit)| has(*bit)) {
            *value = reader.long()?.cast_signed();
        }
        for (text, _) in status.texts.iter_mut().zip(HAS_TEXT).filter(|(_, bit)| has(*bit)) {
            *text = reader.sized::<1>()?.to_vec();
        }
        if has(HAS_RECORD) {
            status.record = Record::from_wire(reader.array()?);
        }
        if has(HAS_DESCRIPTION) {
            status.description = reader.rest().to_vec();
        }
        if status.parts() != parts || status.start == ZERO || status.end == ZERO {
            return Err(rewritten("a part that is zero or empty"));
        }
        Ok(status)
    }
}
