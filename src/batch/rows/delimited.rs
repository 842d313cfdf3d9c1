//! This module reads CSV records, and numbers them as a spreadsheet numbers its rows.
//!
//! The `csv` crate skips empty lines, has no limits, and lets a stray quote swallow the rows after
//! it. Feeding it a line at a time shows all three.

use std::io::{self, Read};

use csv::{ByteRecord, Reader, ReaderBuilder};

use super::lines::{self, LineReader};
use super::records::{Cells, Records};
use crate::prelude::*;

/// How cells are separated.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub delimiter: u8,
    /// Spaces follow each delimiter, and are no part of a cell.
    pub is_padded: bool,
    /// The file starts with `sep=`, which a spreadsheet does not show as a row.
    pub has_hint: bool,
}

pub(super) struct Delimited<'a> {
    reader: Reader<Feed<'a>>,
    cells: Cells,
}

struct Feed<'a> {
    lines: LineReader<'a>,
    layout: Layout,
    number: u64,
    /// The record so far, as written, of which the reader has had `fed` bytes.
    raw: Vec<u8>,
    fed: usize,
    line_count: usize,
    is_in_quotes: bool,
    failure: Option<Error>,
}

impl<'a> Delimited<'a> {
    pub(super) fn new(lines: LineReader<'a>, layout: Layout) -> Self {
        let feed = Feed {
            lines,
            layout,
            number: 0,
            raw: Vec::new(),
            fed: 0,
            line_count: 0,
            is_in_quotes: false,
            failure: None,
        };
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(layout.delimiter);
        Self { reader: builder.from_reader(feed), cells: Cells::default() }
    }
}

impl Records for Delimited<'_> {
    fn next(&mut self) -> Result<Option<(u64, &Cells)>> {
        let feed = self.reader.get_mut();
        // All that the reader can have left unasked is the LF of a CRLF.
        (feed.fed, feed.line_count, feed.is_in_quotes) = (0, 0, false);
        feed.raw.clear();
        let found = self.reader.read_byte_record(&mut self.cells.texts);
        let feed = self.reader.get_mut();
        if let Some(failure) = feed.failure.take() {
            return Err(failure);
        }
        if feed.line_count > 1 && !breaks_are_quoted(&self.cells.texts, &feed.raw) {
            return Err(open_quote(feed.number));
        }
        let found = found.map_err(|cause| lines::failed(cause.into()))?;
        Ok(found.then_some((feed.number, &self.cells)))
    }
}

impl Feed<'_> {
    fn add_line(&mut self) -> Result<()> {
        let start = self.raw.len();
        if start > 0 {
            if !self.lines.append(&mut self.raw, self.number)? {
                return Err(open_quote(self.number));
            }
        } else {
            if core::mem::take(&mut self.layout.has_hint) {
                self.lines.append(&mut Vec::new(), 0)?;
            }
            let is_padded = self.layout.is_padded;
            while self.raw.iter().all(|byte| is_line_end(byte) || (is_padded && *byte == b' ')) {
                self.raw.clear();
                self.number += 1;
                if !self.lines.append(&mut self.raw, self.number)? {
                    return Ok(());
                }
            }
        }
        if !self.raw.last().is_some_and(is_line_end) {
            self.raw.push(b'\n');
        }
        if self.layout.is_padded {
            self.unpad(start);
        }
        self.line_count += 1;
        Ok(())
    }

    /// A quote opens a cell only as its first byte.
    fn unpad(&mut self, start: usize) {
        for byte in self.raw.split_off(start) {
            self.is_in_quotes ^= byte == b'"';
            let opens_cell = self.raw.last().is_none_or(|last| *last == self.layout.delimiter);
            if byte != b' ' || self.is_in_quotes || !opens_cell {
                self.raw.push(byte);
            }
        }
    }
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.fed == self.raw.len() {
            self.failure = self.add_line().err();
        }
        if self.failure.is_some() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let length = (&self.raw[self.fed..]).read(buffer)?;
        self.fed += length;
        Ok(length)
    }
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "iterators hand it references")]
fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Tells whether each cell of several lines was written just as CSV quotes it.
fn breaks_are_quoted(record: &ByteRecord, raw: &[u8]) -> bool {
    let raw = String::from_utf8_lossy(raw);
    let mut rest = Some(raw.as_ref());
    for cell in record.iter().filter(|cell| cell.iter().any(is_line_end)) {
        let quoted = format!("\"{}\"", String::from_utf8_lossy(cell).replace('"', "\"\""));
        rest = rest.and_then(|rest| rest.split_once(&quoted)).map(|(_, after)| after);
    }
    rest.is_some()
}

fn open_quote(row: u64) -> Error {
    let problem = "a quote is not closed, and would swallow the rows below";
    Error::malformed(problem, "close it, and double any quote inside the cell").in_row(row)
}
