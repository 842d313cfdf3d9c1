//! This module counts rows by what they hold, in bounded memory.

use sha2::{Digest, Sha256};

use crate::prelude::*;
use crate::transaction::review::Value;
use crate::values::bytes::{to_0x_hex, to_hex};
use crate::values::text::Quoted;

const LONGEST_SHOWN: usize = 256;
const SHOWN_OF_LONGER: usize = 64;

/// A count of some rows, with the numbers of the first few.
#[derive(Default)]
pub(super) struct RowList {
    pub count: u64,
    first: Vec<u32>,
    last: Option<u32>,
}

impl RowList {
    pub(super) const LISTED: usize = 3;

    /// Rows come in order, and one may come several times.
    fn add(&mut self, row: u32) {
        if self.last.replace(row) != Some(row) {
            self.count += 1;
            if self.first.len() < Self::LISTED {
                self.first.push(row);
            }
        }
    }

    /// Describes these rows among `all` rows.
    pub(super) fn among(&self, all: u64) -> String {
        if self.count == all { "every row".to_owned() } else { list(&self.first, self.count) }
    }
}

/// Describes `count` rows, of which `first` are listed.
pub(super) fn list(first: &[u32], count: u64) -> String {
    let numbers = first.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
    match count - first.len() as u64 {
        0 if count == 1 => format!("row {numbers}"),
        0 => format!("rows {numbers}"),
        more => format!("rows {numbers} and {more} more"),
    }
}

/// The rows that have each of the first `MOST` keys, with a `V` for each key, and the rows that
/// have any other.
pub(super) struct RowsByKey<K, V, const MOST: usize> {
    pub entries: Vec<(K, RowList, V)>,
    pub rest: RowList,
}

impl<K, V, const MOST: usize> Default for RowsByKey<K, V, MOST> {
    fn default() -> Self {
        Self { entries: Vec::new(), rest: RowList::default() }
    }
}

impl<K, V: Default, const MOST: usize> RowsByKey<K, V, MOST> {
    /// The key is made only if it is new, which for most rows it is not.
    pub(super) fn note(
        &mut self,
        row: u32,
        is_key: impl Fn(&K) -> bool,
        key: impl FnOnce() -> K,
    ) -> Option<&mut V> {
        let place = self.entries.iter().position(|(known, ..)| is_key(known));
        let place = place.unwrap_or(self.entries.len());
        if place == MOST {
            self.rest.add(row);
            return None;
        }
        if place == self.entries.len() {
            self.entries.push((key(), RowList::default(), V::default()));
        }
        let (_, rows, value) = &mut self.entries[place];
        rows.add(row);
        Some(value)
    }
}

/// Returns the value, or for a long one its start, its length and its hash.
pub(super) fn abridged(value: &Value) -> Cow<'_, Value> {
    let (start, whole) = match value {
        Value::Text(text) if text.len() > LONGEST_SHOWN => {
            let start = &text[..text.floor_char_boundary(SHOWN_OF_LONGER)];
            (Quoted(start).to_string(), text.as_bytes())
        }
        Value::Bytes(bytes) if bytes.len() > LONGEST_SHOWN => {
            (to_0x_hex(&bytes[..SHOWN_OF_LONGER / 2]), bytes.as_slice())
        }
        _ => return Cow::Borrowed(value),
    };
    let (length, hash) = (whole.len(), to_hex(Sha256::digest(whole)));
    Cow::Owned(Value::words(format!("{start}... {length} bytes, SHA-256 {hash}")))
}
