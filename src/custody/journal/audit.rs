//! Reading a journal with every seal checked and every record decoded.

use std::io::Read;
use std::path::Path;

use super::entry::Entry;
use super::frames::Frames;
use super::record::Record;
use super::store::{Access, lock};
use crate::prelude::*;

/// The SHA-256 of a journal's whole records, and of its header.
pub(crate) type Head = [u8; 32];

/// What [`Journal::verify`](super::Journal::verify) found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many whole records there are.
    pub records: u64,
    /// The SHA-256 of the file up to the end of the last of them. Only a copy of this, kept
    /// elsewhere, shows that a journal was cut short or written anew.
    pub head: [u8; 32],
    /// The length of an unfinished record after them, which the next commit drops.
    pub torn_bytes: u64,
}

pub(crate) struct Audit {
    frames: Frames<Box<dyn Read>>,
    last_origin: Vec<u8>,
}

impl Audit {
    /// Waits for a signer that has the journal, after calling `on_wait`.
    pub(crate) fn open(path: &Path, on_wait: impl FnOnce()) -> Result<Self> {
        Self::of(Box::new(lock(path, Access::Read, on_wait)?))
    }

    pub(crate) fn of(source: Box<dyn Read>) -> Result<Self> {
        Ok(Self { frames: Frames::new(source)?, last_origin: Vec::new() })
    }

    /// After `None`, do not ask again.
    pub(crate) fn next_entry(&mut self) -> Result<Option<Entry>> {
        if !self.frames.advance()? {
            return Ok(None);
        }
        let number = self.frames.check()?.records;
        let record = Record::decode(self.frames.body(), &mut self.last_origin);
        let entry = record.and_then(|record| Entry::of(&record, number));
        entry.map(Some).map_err(|_| self.frames.bad_body())
    }

    /// Of what has been read so far.
    pub(crate) fn summary(&mut self) -> Result<Summary> {
        let end = self.frames.check()?;
        Ok(Summary { records: end.records, head: end.head(), torn_bytes: end.torn_bytes })
    }

    pub(crate) fn torn_warning(&mut self) -> Result<Option<String>> {
        Ok(self.frames.check()?.torn_warning())
    }

    /// Reads on to where the journal had `head`.
    pub(crate) fn pass(&mut self, head: &Head) -> Result<()> {
        while self.summary()?.head != *head {
            self.next_entry()?.ok_or_else(|| {
                let problem = "the journal never had that head: it was cut short or written anew";
                Error::new(ErrorKind::Journal, problem, "check that it is the right journal")
            })?;
        }
        Ok(())
    }

    pub(crate) fn finish(&mut self) -> Result<Summary> {
        while self.next_entry()?.is_some() {}
        self.summary()
    }
}
