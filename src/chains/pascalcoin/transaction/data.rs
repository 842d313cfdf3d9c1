//! The data operation's own fields.

use core::fmt;
use core::str::FromStr;

use crate::chains::pascalcoin::{Address, Amount};
use crate::prelude::*;
use crate::values::bytes::to_hex;
use crate::values::json::Textual;

/// Whom a data operation addresses, and the labels by which programs find its message.
#[derive(Clone, Debug)]
#[must_use]
pub struct Data {
    pub(crate) account: Address,
    pub(crate) to: Address,
    pub(crate) amount: Amount,
    pub(crate) guid: Guid,
    pub(crate) kind: u16,
    pub(crate) sequence: u16,
}

impl Data {
    /// A data operation from `account` to `to`, which may be the same. It has no coins, and every
    /// label is zero.
    pub fn new(account: Address, to: Address) -> Self {
        Self { account, to, amount: Amount::default(), guid: Guid::default(), kind: 0, sequence: 0 }
    }

    /// Sends coins with it.
    pub fn with_amount(self, amount: Amount) -> Self {
        Self { amount, ..self }
    }

    /// Names what it is a part of.
    pub fn with_guid(self, guid: Guid) -> Self {
        Self { guid, ..self }
    }

    /// Sets its `data_type`, whose meaning is up to the programs that read it.
    pub fn with_type(self, kind: u16) -> Self {
        Self { kind, ..self }
    }

    /// Sets its place among the parts.
    pub fn with_sequence(self, sequence: u16) -> Self {
        Self { sequence, ..self }
    }
}

/// A GUID. It parses from `00112233-4455-6677-8899-aabbccddeeff`, with or without braces.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Guid(pub(crate) [u8; 16]);

/// Where each group of digits lies in the bytes.
const GROUPS: [(usize, usize); 5] = [(0, 4), (4, 6), (6, 8), (8, 10), (10, 16)];

/// Converts between the written order and Microsoft's, whose first three groups are little-endian.
fn reordered(mut bytes: [u8; 16]) -> [u8; 16] {
    for (start, end) in &GROUPS[..3] {
        bytes[*start..*end].reverse();
    }
    bytes
}

impl Textual for Guid {}

impl FromStr for Guid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bare = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(text);
        let (mut groups, mut bytes) = (bare.splitn(GROUPS.len(), '-'), [0; 16]);
        for (start, end) in GROUPS {
            crate::values::bytes::fill_from_hex(
                groups.next().unwrap_or_default(),
                &mut bytes[start..end],
            )
            .ok_or_else(|| Error::malformed("not a GUID", "give 8-4-4-4-12 hex digits"))?;
        }
        Ok(Self(reordered(bytes)))
    }
}

impl fmt::Display for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = reordered(self.0);
        f.write_str(&GROUPS.map(|(start, end)| to_hex(&bytes[start..end])).join("-"))
    }
}

crate::values::text::debug_as_display!(Guid);
