//! An audit reads a journal, checks every seal and decodes every record.

use alloc::collections::BTreeMap;
use core::fmt;
use core::time::Duration;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::entry::{Entry, optional};
use super::frames::{End, Frames, cannot_read, torn_warning};
use super::record::{Fingerprint, Record, is_numbered};
use super::store::{Access, lock};
use crate::prelude::*;
use crate::values::setting::Warning;

/// What [`Journal::verify`](super::Journal::verify) found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// How many whole records of transactions there are.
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
    /// The same file, and its length, until the ids in it have been gathered.
    ahead: Option<(File, u64)>,
    ids: BTreeMap<Fingerprint, String>,
    /// Why the reading stopped, once it has.
    ended: Option<Result<()>>,
}

impl Audit {
    /// Opens a journal, waiting up to `wait_limit` for a signer that has it.
    ///
    /// # Errors
    /// [`ErrorKind::Busy`] past the limit, or when the file is missing or is no journal.
    pub fn open(path: impl AsRef<Path>, wait_limit: Duration) -> Result<Self> {
        Self::of_file(lock(path.as_ref(), Access::Read, wait_limit)?)
    }

    pub(crate) fn of_file(file: File) -> Result<Self> {
        let found = file.metadata().map_err(cannot_read)?;
        if !found.is_file() {
            return Self::of(file);
        }
        // What a service appends from here on is left for the next reading.
        let ahead = Some((file.try_clone().map_err(cannot_read)?, found.len()));
        Ok(Self { ahead, ..Self::of(file.take(found.len()))? })
    }

    /// Reads a copy of a journal from anywhere.
    ///
    /// # Errors
    /// When it does not start as a journal does.
    pub fn of(source: impl Read + Send + 'static) -> Result<Self> {
        Ok(Self {
            frames: Frames::new(Box::new(source) as _)?,
            last_origin: Vec::new(),
            ahead: None,
            ids: BTreeMap::new(),
            ended: None,
        })
    }

    /// Reads the next record, which is of a transaction or a signature. It gives `None` at the end
    /// or after an error.
    fn step(&mut self) -> Option<Result<Option<Entry>>> {
        if self.ended.is_some() {
            return None;
        }
        let next = match self.frames.advance() {
            Ok(true) => Some(self.read_entry()),
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        };
        self.ended = match &next {
            Some(Ok(_)) => None,
            Some(Err(error)) => Some(Err(error.clone())),
            None => Some(Ok(())),
        };
        next
    }

    fn read_entry(&mut self) -> Result<Option<Entry>> {
        let number = self.frames.check()?.records;
        let entry = Record::decode(self.frames.body(), &mut self.last_origin).and_then(|record| {
            if record.is_signature {
                return optional(record.notes()?.id).map(|_| None);
            }
            let id = self.ids.get(&record.fingerprint).cloned();
            Ok(Some(Entry { id, ..Entry::of(&record, number)? }))
        });
        entry.map_err(|_| self.frames.bad_body())
    }

    /// A signature is written after its transaction, so the ids take a reading of their own. Damage
    /// ends that early, and is reported when the records reach it.
    fn gather_ids(&mut self, mut file: &File, length: u64) -> std::io::Result<()> {
        let position = file.stream_position()?;
        file.rewind()?;
        let mut gather = || -> Result<()> {
            let mut frames = Frames::new(file.take(length))?;
            while frames.advance()? {
                if !is_numbered(frames.body()) {
                    frames.check()?;
                    let mut origin = Vec::new();
                    let record = Record::decode(frames.body(), &mut origin)?;
                    self.ids
                        .extend(optional(record.notes()?.id)?.map(|id| (record.fingerprint, id)));
                }
            }
            Ok(())
        };
        let _reported_later = gather();
        file.seek(SeekFrom::Start(position)).map(drop)
    }

    /// Sums up what has been read so far.
    fn so_far(&mut self) -> Result<Checked> {
        self.ended.clone().transpose()?;
        self.frames.check().map(Checked::of)
    }

    /// Reads on to where the journal had `head`, which shows that it has only grown since.
    ///
    /// # Errors
    /// [`ErrorKind::Journal`] when it never had that head, or is damaged before it.
    pub fn require_head(&mut self, head: &[u8; 32]) -> Result<()> {
        while self.so_far()?.head != *head {
            self.step().transpose()?.ok_or_else(|| {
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
        while self.step().transpose()?.is_some() {}
        self.so_far()
    }
}

impl Iterator for Audit {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        if let Some((file, length)) = self.ahead.take()
            && let Err(cause) = self.gather_ids(&file, length)
        {
            let error = cannot_read(cause);
            self.ended = Some(Err(error.clone()));
            return Some(Err(error));
        }
        core::iter::from_fn(|| self.step()).find_map(Result::transpose)
    }
}

impl fmt::Debug for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audit").field("ended", &self.ended).finish_non_exhaustive()
    }
}

impl Checked {
    pub(super) fn of(end: &End) -> Self {
        Self { records: end.records, head: end.head(), torn_bytes: end.torn_bytes }
    }

    /// Says so, if the journal ends in an unfinished record.
    pub fn warning(&self) -> Option<Warning> {
        torn_warning(self.torn_bytes, self.records).map(Warning::new)
    }
}
