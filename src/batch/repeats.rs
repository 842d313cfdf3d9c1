//! This module finds the rows that have something in common, and keeps 12 bytes for each.

use core::hash::{BuildHasher, Hash};
use std::hash::RandomState;

use crate::prelude::*;

/// Values are kept as 64-bit fingerprints, under a key drawn for each batch.
///
/// No repeat is ever missed. A million different values seem to hold one in about one run of
/// thirty million, and nobody can choose values that do.
#[derive(Default)]
pub(super) struct Repeats {
    key: RandomState,
    marks: Vec<Sighting>,
}

#[derive(Clone, Copy)]
pub(super) struct Sighting {
    fingerprint: [u8; 8],
    pub row: u32,
}

impl Repeats {
    fn fingerprint(&self, value: impl Hash) -> [u8; 8] {
        self.key.hash_one(value).to_ne_bytes()
    }

    pub(super) fn note(&mut self, value: impl Hash, row: u32) {
        self.marks.push(Sighting { fingerprint: self.fingerprint(value), row });
    }

    pub(super) fn is_of(&self, mark: Sighting, value: impl Hash) -> bool {
        mark.fingerprint == self.fingerprint(value)
    }

    /// Returns the marks of each value that was noted more than once, in row order.
    pub(super) fn groups(&mut self) -> impl Iterator<Item = &[Sighting]> {
        self.marks.sort_unstable_by_key(|mark| (u64::from_ne_bytes(mark.fingerprint), mark.row));
        self.marks.chunk_by(|a, b| a.fingerprint == b.fingerprint).filter(|group| group.len() > 1)
    }
}
