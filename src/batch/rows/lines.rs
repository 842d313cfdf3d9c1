//! This module reads a file's lines within the limits, whatever their line endings are.

use std::io::{self, BufRead, BufReader};

use super::Source;
use crate::batch::limits::{self, BYTES, ROW_BYTES, ROWS};
use crate::prelude::*;
use crate::values::limits::MIB;

pub(super) struct LineReader<'a> {
    text: BufReader<Source<'a>>,
    bytes_read: u64,
}

impl<'a> LineReader<'a> {
    pub(super) fn new(text: Source<'a>) -> Self {
        Self { text: BufReader::with_capacity(64 * 1024, text), bytes_read: 0 }
    }

    /// Adds a line, with its LF, CR or CRLF, to the row of that number. False at the file's end.
    pub(super) fn append(&mut self, row: &mut Vec<u8>, number: u64) -> Result<bool> {
        let (start, mut end) = (row.len(), None);
        while end.is_none() && row.len() <= ROW_BYTES {
            let buffered = self.text.fill_buf().map_err(failed)?;
            if buffered.is_empty() {
                break;
            }
            end = buffered.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.map_or(buffered.len(), |end| end + 1);
            row.extend_from_slice(&buffered[..length]);
            self.text.consume(length);
        }
        if end.is_some()
            && row.ends_with(b"\r")
            && self.text.fill_buf().map_err(failed)?.starts_with(b"\n")
        {
            row.push(b'\n');
            self.text.consume(1);
        }
        self.bytes_read += (row.len() - start) as u64;
        if row.len() == start {
            Ok(false)
        } else if row.len() > ROW_BYTES {
            let problem = format!("is longer than the limit of {} MiB", ROW_BYTES / MIB);
            Err(Error::too_large(problem, "check the file, and look for an open quote")
                .in_row(number))
        } else if number > ROWS.into() {
            Err(limits::exceeded(ROWS, "rows"))
        } else if self.bytes_read > BYTES {
            Err(limits::exceeded(BYTES >> 30, "GiB of rows"))
        } else {
            Ok(true)
        }
    }
}

pub(super) fn failed(cause: io::Error) -> Error {
    Error::io("read the rows", cause)
}
