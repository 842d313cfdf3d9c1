//! This remembers who lately paid whom how much, to warn of repeats that no reference stops.

use alloc::collections::{BTreeMap, BTreeSet};
use core::hash::BuildHasher;
use std::hash::RandomState;

use super::ledger::absorb;
use super::record::Record;
use crate::prelude::*;
use crate::values::time::Timestamp;

const DAY_MILLIS: i64 = 86_400_000;
/// This is enough for a weekend, and too few for a weekly wage to be taken for a repeat.
const DAYS_BEFORE_TODAY: i64 = 3;

/// Payments are kept as 64-bit hashes, under a key drawn for each reading. A chance match only
/// costs a warning.
pub(super) struct Lately {
    key: RandomState,
    first_day: i64,
    by_day: BTreeMap<i64, BTreeSet<u64>>,
    admitted: BTreeSet<u64>,
}

/// A payment's hashes, by what is said of its reference.
struct Marks {
    without_reference: u64,
    with_any: u64,
    /// This is `None` if it has no reference.
    with_own: Option<u64>,
}

/// Drops what a spreadsheet or a typist changes in passing: case, punctuation and leading zeros.
fn outline(reference: &[u8]) -> String {
    let mut outline = String::new();
    for character in String::from_utf8_lossy(reference).chars().filter(|c| c.is_alphanumeric()) {
        if character != '0' || outline.ends_with(|last: char| last.is_ascii_digit()) {
            outline.extend(character.to_lowercase());
        }
    }
    outline
}

fn day(time: Timestamp) -> i64 {
    time.unix_millis().div_euclid(DAY_MILLIS)
}

impl Lately {
    pub(super) fn new(now: Timestamp) -> Self {
        let (by_day, admitted) = Default::default();
        Self { key: RandomState::new(), first_day: day(now) - DAYS_BEFORE_TODAY, by_day, admitted }
    }

    fn marks(&self, record: &Record<'_>) -> Result<Marks> {
        let payment = self.key.hash_one((record.origin, record.effects()?.operations));
        let reference = if record.notes.is_empty() { &[] } else { record.notes()?.reference };
        let own = (!reference.is_empty()).then(|| self.key.hash_one((payment, outline(reference))));
        Ok(Marks { without_reference: payment, with_any: !payment, with_own: own })
    }

    /// Takes in a record, which has no `time` if it is not yet committed.
    pub(super) fn note(&mut self, record: &Record<'_>, time: Option<Timestamp>) -> Result<()> {
        if time.is_none_or(|time| day(time) >= self.first_day) {
            let Marks { without_reference, with_any, with_own } = self.marks(record)?;
            let hashes =
                time.map_or(&mut self.admitted, |time| self.by_day.entry(day(time)).or_default());
            match with_own {
                Some(own) => hashes.extend([own, with_any]),
                None => hashes.extend([without_reference]),
            }
        }
        Ok(())
    }

    /// Tells whether a committed record has the same sender, recipients and amounts. Two references
    /// that plainly differ mean two payments, so such a record does not count.
    pub(super) fn has(&self, record: &Record<'_>) -> Result<bool> {
        let Marks { without_reference, with_any, with_own } = self.marks(record)?;
        let wanted = [without_reference, with_own.unwrap_or(with_any)];
        Ok(self.by_day.values().any(|hashes| wanted.iter().any(|hash| hashes.contains(hash))))
    }

    pub(super) fn move_on(&mut self, now: Timestamp) {
        self.first_day = self.first_day.max(day(now) - DAYS_BEFORE_TODAY);
        self.by_day.retain(|day, _| *day >= self.first_day);
    }

    pub(super) fn commit(&mut self, time: Timestamp) {
        absorb(self.by_day.entry(day(time)).or_default(), core::mem::take(&mut self.admitted));
    }

    pub(super) fn discard(&mut self) {
        self.admitted.clear();
    }
}
