//! Reading a journal with every seal checked and every record decoded.

use core::fmt;
use core::time::Duration;
use std::io::Read;
use std::path::Path;

use super::entry::Entry;
use super::frames::{Frames, torn_warning};
use super::record::Record;
use super::store::{Access, lock};
use crate::prelude::*;
use crate::values::setting::Warning;

/// What [`Journal::verify`](super::Journal::verify) found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// How many whole records there are.
    pub records: u64,
    /// The SHA-256 of the file up to the end of the last of them. Only a copy of this, kept
    /// elsewhere, shows that a journal was cut short or written anew.
    pub head: [u8; 32],
    /// The length of an unfinished record after them, which the next commit drops.
    pub torn_bytes: u64,
}

/// Reads a journal's records in order, and checks each.
///
/// After an error it gives no more. A signer waits until this is dropped.
pub struct Audit {
    frames: Frames<Box<dyn Read + Send>>,
    last_origin: Vec<u8>,
    /// Why the reading stopped, once it has.
    ended: Option<Result<()>>,
}

impl Audit {
    /// Opens a journal, waiting up to `wait_limit` for a signer that has it.
    ///
    /// # Errors
    /// [`ErrorKind::Busy`] past the limit, or when the file is missing or is no journal.
    pub fn open(path: impl AsRef<Path>, wait_limit: Duration) -> Result<Self> {
        Self::of(lock(path.as_ref(), Access::Read, wait_limit)?)
    }

    /// Reads a copy of a journal from anywhere.
    ///
    /// # Errors
    /// When it does not start as a journal does.
    pub fn of(source: impl Read + Send + 'static) -> Result<Self> {
        Ok(Self {
            frames: Frames::new(Box::new(source) as _)?,
            last_origin: Vec::new(),
            ended: None,
        })
    }

    fn read_entry(&mut self) -> Result<Option<Entry>> {
        if !self.frames.advance()? {
            return Ok(None);
        }
        let number = self.frames.check()?.records;
        let record = Record::decode(self.frames.body(), &mut self.last_origin);
        let entry = record.and_then(|record| Entry::of(&record, number));
        entry.map(Some).map_err(|_| self.frames.bad_body())
    }

    /// Sums up what has been read so far.
    fn so_far(&mut self) -> Result<Checked> {
        self.ended.clone().transpose()?;
        let end = self.frames.check()?;
        Ok(Checked { records: end.records, head: end.head(), torn_bytes: end.torn_bytes })
    }

    /// Reads on to where the journal had `head`, which shows that it has only grown since.
    ///
    /// # Errors
    /// [`ErrorKind::Journal`] when it never had that head, or is damaged before it.
    pub fn require_head(&mut self, head: &[u8; 32]) -> Result<()> {
        while self.so_far()?.head != *head {
            self.next().transpose()?.ok_or_else(|| {
                let problem = "the journal never had that head: it was cut short or written anew";
                Error::new(ErrorKind::Journal, problem, "check that it is the right journal")
            })?;
        }
        Ok(())
    }

    /// Checks the rest, and lets go of the journal.
    ///
    /// # Errors
    /// [`ErrorKind::Journal`], naming the first record that is damaged or was edited.
    pub fn finish(mut self) -> Result<Checked> {
        self.try_for_each(|entry| entry.map(drop))?;
        self.so_far()
    }
}

impl Iterator for Audit {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        if self.ended.is_some() {
            return None;
        }
        let next = self.read_entry().transpose();
        self.ended = match &next {
            Some(Ok(_)) => None,
            Some(Err(error)) => Some(Err(error.clone())),
            None => Some(Ok(())),
        };
        next
    }
}

impl fmt::Debug for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audit").field("ended", &self.ended).finish_non_exhaustive()
    }
}

impl Checked {
    /// Says so, if the journal ends in an unfinished record.
    pub fn warning(&self) -> Option<Warning> {
        torn_warning(self.torn_bytes, self.records).map(Warning::new)
    }
}
