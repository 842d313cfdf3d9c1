//! The file's outer layer is a header, and then each record's length, body and seal.
//!
//! A seal is the start of the SHA-256 of every byte before it. So checking one seal checks the
//! whole file up to there, at the speed of one long hash.

use core::ops::Range;
use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use super::record::is_numbered;
use crate::prelude::*;
use crate::values::limits::MIB;

pub(super) const HEADER: &[u8] = b"coldsign journal 1\n";
const HEADER_OF_ANY_VERSION: &[u8] = b"coldsign journal ";
/// A record starts with its length and the complement of that. Otherwise a damaged length could
/// pass for a torn end.
const PREFIX: usize = 8;
const SEAL: usize = 16;
pub(super) const LONGEST_BODY: usize = 64 * MIB;
/// No whole record is this short.
pub(super) const FRAGMENT: usize = 64;
const CHUNK: usize = 128 * 1024;

/// Where the whole records end, and the next one goes.
#[derive(Clone)]
pub(super) struct End {
    pub records: u64,
    pub length: u64,
    /// How many bytes a crash left after the whole records.
    pub torn_bytes: u64,
    hasher: Sha256,
}

impl End {
    /// Returns the SHA-256 of the file up to here.
    pub(super) fn head(&self) -> [u8; 32] {
        self.hasher.clone().finalize().into()
    }

    fn seal(&self) -> [u8; SEAL] {
        *self.head().first_chunk().expect("a seal is shorter than a hash")
    }

    fn absorb(&mut self, bytes: &[u8]) {
        self.hasher.update(bytes);
        self.length += bytes.len() as u64;
    }

    pub(super) fn write(&mut self, body: &[u8], file: &mut impl Write) -> io::Result<()> {
        let length = u32::try_from(body.len()).map_err(io::Error::other)?;
        for part in [&length.to_le_bytes(), &(!length).to_le_bytes(), body] {
            self.absorb(part);
            file.write_all(part)?;
        }
        let seal = self.seal();
        self.absorb(&seal);
        self.records += u64::from(is_numbered(body));
        file.write_all(&seal)
    }
}

pub(super) fn torn_warning(torn_bytes: u64, records: u64) -> Option<String> {
    (torn_bytes > 0).then(|| {
        format!(
            "the journal ends in {torn_bytes} bytes of an unfinished record, as a crash before \
             signing leaves it: signing drops them, and keeps the {records} whole records"
        )
    })
}

/// Reads records in order. None may be believed until [`Self::check`] has passed after it.
pub(super) struct Frames<R> {
    source: R,
    buffer: Vec<u8>,
    /// The part of the buffer that has been read as records, and not yet checked.
    unchecked: Range<usize>,
    filled: usize,
    body: Range<usize>,
    records: u64,
    checked: End,
}

impl<R: Read> Frames<R> {
    pub(super) fn new(mut source: R) -> Result<Self> {
        let mut header = Vec::new();
        let read = source.by_ref().take(HEADER.len() as u64).read_to_end(&mut header);
        read.map_err(cannot_read)?;
        if header != HEADER {
            return Err(not_ours(&header));
        }
        let mut checked = End { records: 0, length: 0, torn_bytes: 0, hasher: Sha256::new() };
        checked.absorb(HEADER);
        let buffer = Vec::new();
        Ok(Self { source, buffer, unchecked: 0..0, filled: 0, body: 0..0, records: 0, checked })
    }

    /// Moves to the next whole record. If there is none, all before has been checked.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let Some((prefix, _)) = self.peek(FRAGMENT)?.and_then(<[u8]>::split_first_chunk) else {
            return self.stop(None);
        };
        let Some(length) = length_in(*prefix) else { return self.stop(Some(PREFIX)) };
        let seal_start = PREFIX + length;
        let Some(frame) = self.peek(seal_start + SEAL)? else { return self.stop(None) };
        if frame.ends_with(&[0; SEAL]) {
            return self.stop(Some(seal_start));
        }
        let start = self.unchecked.end;
        self.body = start + PREFIX..start + seal_start;
        self.unchecked.end = self.body.end + SEAL;
        self.records += u64::from(is_numbered(self.body()));
        Ok(true)
    }

    pub(super) fn body(&self) -> &[u8] {
        &self.buffer[self.body.clone()]
    }

    /// Returns where in the file the latest record starts. This holds until it is checked.
    pub(super) fn offset(&self) -> u64 {
        self.checked.length + (self.body.start - PREFIX - self.unchecked.start) as u64
    }

    /// Checks the latest record's seal, and with it all that was read.
    pub(super) fn check(&mut self) -> Result<&End> {
        if let Some((sealed, seal)) = self.buffer[self.unchecked.clone()].split_last_chunk() {
            let mut end = self.checked.clone();
            end.absorb(sealed);
            if end.seal() != *seal {
                return Err(damaged(self.records.min(self.checked.records + 1), self.records));
            }
            end.absorb(seal);
            self.checked = End { records: self.records, ..end };
            self.unchecked.start = self.unchecked.end;
        }
        Ok(&self.checked)
    }

    /// Returns the error for a body that makes no sense.
    pub(super) fn bad_body(&mut self) -> Error {
        let record = self.records;
        self.check().err().unwrap_or_else(|| damaged(record, record))
    }

    /// Returns the next `length` bytes, unless the file ends first.
    #[inline]
    fn peek(&mut self, length: usize) -> Result<Option<&[u8]>> {
        if self.ahead().len() < length {
            self.refill(length)?;
        }
        Ok(self.ahead().get(..length))
    }

    fn ahead(&self) -> &[u8] {
        &self.buffer[self.unchecked.end..self.filled]
    }

    fn refill(&mut self, length: usize) -> Result<()> {
        self.check()?;
        self.buffer.copy_within(self.unchecked.end..self.filled, 0);
        (self.filled, self.unchecked) = (self.ahead().len(), 0..0);
        self.buffer.resize(length.max(CHUNK), 0);
        while self.filled < length {
            match self.source.read(&mut self.buffer[self.filled..]) {
                Ok(0) => break,
                Ok(count) => self.filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cannot_read(cause)),
            }
        }
        Ok(())
    }

    /// Takes all that is left for a torn record. Either the file ended inside it, or only zeros
    /// may follow `zeros_from`: a power cut can leave a file's new length without its new bytes.
    fn stop(&mut self, zeros_from: Option<usize>) -> Result<bool> {
        self.check()?;
        let mut written = zeros_from.unwrap_or(self.ahead().len());
        while self.peek(1)?.is_some() {
            if self.ahead()[written..].iter().any(|byte| *byte != 0) {
                return Err(damaged(self.records + 1, self.records + 1));
            }
            self.checked.torn_bytes += self.ahead().len() as u64;
            (self.filled, self.unchecked, written) = (0, 0..0, 0);
        }
        Ok(false)
    }
}

/// Returns the body of the record that `source` starts with, or `None` if it starts with none.
pub(super) fn read_body(mut source: impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut prefix = [0; PREFIX];
    source.read_exact(&mut prefix)?;
    let Some(mut body) = length_in(prefix).map(|length| vec![0; length]) else { return Ok(None) };
    source.read_exact(&mut body).map(|()| Some(body))
}

fn length_in(prefix: [u8; PREFIX]) -> Option<usize> {
    let [a, b, c, d, complement @ ..] = prefix;
    let length = u32::from_le_bytes([a, b, c, d]);
    let is_intact = !length == u32::from_le_bytes(complement);
    usize::try_from(length).ok().filter(|length| is_intact && *length <= LONGEST_BODY)
}

pub(super) fn cannot_read(cause: io::Error) -> Error {
    Error::io("read the journal", cause)
}

fn not_ours(header: &[u8]) -> Error {
    let (problem, mend) = match header.strip_prefix(HEADER_OF_ANY_VERSION) {
        Some([b'2'..=b'9', b'\n']) => {
            ("the journal is of a later format", "use the release of coldsign that wrote it")
        }
        _ => (
            "the file is not a journal, or its start is damaged",
            "check the path; `journal init FILE` makes a new one",
        ),
    };
    Error::new(ErrorKind::Journal, problem, mend)
}

fn damaged(first: u64, last: u64) -> Error {
    let place = if first == last {
        format!("at record {first}")
    } else {
        format!("in records {first} to {last} (`journal verify` says which)")
    };
    let problem = format!("the journal is damaged, or was edited, {place}");
    Error::new(ErrorKind::Journal, problem, "find out why, and restore it from a copy")
}
