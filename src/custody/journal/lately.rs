//! Who lately paid whom how much, for payments that have no reference to tell them by.

use alloc::collections::{BTreeMap, BTreeSet};
use core::hash::BuildHasher;
use std::hash::RandomState;

use super::ledger::absorb;
use super::record::Record;
use crate::prelude::*;
use crate::values::time::Timestamp;

const DAY_MILLIS: i64 = 86_400_000;
/// Enough for a weekend, and too few for a weekly wage to be taken for a repeat.
const DAYS_BEFORE_TODAY: i64 = 3;

/// Hashes of 64 bits, under a key drawn for each reading. A chance match only costs a warning.
pub(super) struct Lately {
    key: RandomState,
    first_day: i64,
    by_day: BTreeMap<i64, BTreeSet<u64>>,
    admitted: BTreeSet<u64>,
}

fn day(time: Timestamp) -> i64 {
    time.unix_millis().div_euclid(DAY_MILLIS)
}

impl Lately {
    pub(super) fn new(now: Timestamp) -> Self {
        let (by_day, admitted) = Default::default();
        Self { key: RandomState::new(), first_day: day(now) - DAYS_BEFORE_TODAY, by_day, admitted }
    }

    fn hash(&self, record: &Record<'_>) -> Result<u64> {
        Ok(self.key.hash_one((record.origin, record.effects()?.operations)))
    }

    /// Takes in a record, which has no `time` if it is not yet committed.
    pub(super) fn note(&mut self, record: &Record<'_>, time: Option<Timestamp>) -> Result<()> {
        if time.is_none_or(|time| day(time) >= self.first_day) {
            let hash = self.hash(record)?;
            time.map_or(&mut self.admitted, |time| self.by_day.entry(day(time)).or_default())
                .insert(hash);
        }
        Ok(())
    }

    /// Whether a committed record has the same sender, recipients and amounts.
    pub(super) fn has(&self, record: &Record<'_>) -> Result<bool> {
        let hash = self.hash(record)?;
        Ok(self.by_day.values().any(|hashes| hashes.contains(&hash)))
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
