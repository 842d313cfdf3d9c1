//! The two ways to name a transaction.

use core::fmt;
use core::str::FromStr;

use crate::chains::erachain::address::base58;
use crate::prelude::*;
use crate::values::json::Textual;

/// The id of a transaction or a block, which is its signature. It is written in Base58.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(pub(crate) [u8; 64]);

impl Textual for Id {}

impl FromStr for Id {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        base58::decode(text).map(Self)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&base58::encode(&self.0))
    }
}

crate::values::text::debug_as_display!(Id);

/// The place of a confirmed transaction, written as in `5840001-3`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Record {
    pub(crate) height: u32,
    pub(crate) sequence: u32,
}

impl Record {
    pub(crate) const NONE: Self = Self::new(0, 0);

    /// The transaction at `sequence`, from 1, in the block at `height`.
    pub const fn new(height: u32, sequence: u32) -> Self {
        Self { height, sequence }
    }

    pub(crate) fn from_wire([a, b, c, d, sequence @ ..]: [u8; 8]) -> Self {
        Self::new(u32::from_be_bytes([a, b, c, d]), u32::from_be_bytes(sequence))
    }

    pub(crate) fn to_wire(self) -> [u8; 8] {
        (u64::from(self.height) << 32 | u64::from(self.sequence)).to_be_bytes()
    }
}

impl Textual for Record {}

impl FromStr for Record {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
        let record =
            text.split_once('-').and_then(|(h, s)| Some(Self::new(number(h)?, number(s)?)));
        record.ok_or_else(|| {
            Error::malformed("not a record", "give the height and the sequence, as in 5840001-3")
        })
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.height, self.sequence)
    }
}

crate::values::text::debug_as_display!(Record);
