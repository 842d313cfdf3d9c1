//! An `.xls` file is measured before it is read, since a small file can stand for a huge one.
//!
//! The records are those of Microsoft's [MS-XLS], section 2.4.

use std::io::{Cursor, Read, Seek, Write};

use cfb::CompoundFile;

use super::{DEFINITION_BYTES, too_large, unpacks_too_far, unreadable};
use crate::batch::limits::{CELLS, UNPACKED_BYTES, WORKBOOK_BYTES};
use crate::prelude::*;

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000a;
const NAME: u16 = 0x0018;
const PASSWORD: u16 = 0x002f;
const CONTINUE: u16 = 0x003c;
const SHEET: u16 = 0x0085;
const SHARED_TEXTS: u16 = 0x00fc;
const SHARED_TEXT_CELL: u16 = 0x00fd;
const ROW: u16 = 0x0208;
const BOF: u16 = 0x0809;
/// No record has this type, so a reader passes over it.
const UNKNOWN: u16 = 0xffff;

/// Refuses a file that passes a limit, and tells whether it hides any rows.
///
/// It also blanks the formulas and the defined names in `file`. Only stored results are read, and
/// `calamine` would write each formula out as text, which can be of any size.
pub(super) fn prepare(file: &mut [u8]) -> Result<bool> {
    let mut parts = CompoundFile::open(Cursor::new(file)).map_err(unreadable)?;
    let part = parts.open_stream("Workbook").or_else(|_| parts.open_stream("Book"));
    let (mut part, mut stream) = (part.map_err(unreadable)?, Vec::new());
    (&mut part).take(WORKBOOK_BYTES as u64).read_to_end(&mut stream).map_err(unreadable)?;
    let hides_rows = measure(&mut stream)?;
    let written = part.rewind().and_then(|()| part.write_all(&stream)).and_then(|()| part.flush());
    written.map(|()| hides_rows).map_err(unreadable)
}

fn measure(stream: &mut [u8]) -> Result<bool> {
    let (length, mut rest) = (stream.len(), Rest(stream));
    let (mut starts, mut texts) = (Vec::new(), Vec::new());
    while let Some((kind, body)) = rest.take() {
        match u16::from_le_bytes(*kind) {
            EOF => break,
            PASSWORD => return Err(unreadable("it is encrypted")),
            NAME => *kind = UNKNOWN.to_le_bytes(),
            SHEET => starts.extend(number::<4>(body, 0)),
            SHARED_TEXTS => texts = SharedTexts { body, rest: &mut rest }.sizes()?,
            _ => {}
        }
    }
    if starts.len() > UNPACKED_BYTES / DEFINITION_BYTES {
        return Err(unpacks_too_far());
    }
    starts.sort_unstable();
    let (mut text_bytes, mut hides_rows) = (0, false);
    for start in starts {
        let gap = start.checked_sub(length - rest.0.len());
        gap.and_then(|gap| rest.0.split_off_mut(..gap))
            .ok_or_else(|| unreadable("its sheets overlap, or one is missing"))?;
        // A chart inside the sheet has a start and an end of its own.
        let mut depth = 0;
        while let Some((kind, body)) = rest.take() {
            match u16::from_le_bytes(*kind) {
                BOF => depth += 1,
                EOF if depth <= 1 => break,
                EOF => depth -= 1,
                ROW => hides_rows |= body.get(12).is_some_and(|flags| flags & 0x20 != 0),
                // These two bytes are the length of its tokens.
                FORMULA => body.get_mut(20..22).unwrap_or_default().fill(0),
                SHARED_TEXT_CELL => {
                    text_bytes += number::<4>(body, 6).and_then(|i| texts.get(i)).unwrap_or(&0);
                }
                _ => {}
            }
            if text_bytes > UNPACKED_BYTES {
                return Err(unpacks_too_far());
            }
        }
    }
    Ok(hides_rows)
}

/// The records that have not been read yet.
struct Rest<'a>(&'a mut [u8]);

impl<'a> Rest<'a> {
    /// Takes the next record, and gives its type and its body.
    fn take(&mut self) -> Option<(&'a mut [u8; 2], &'a mut [u8])> {
        let length = 4 + number::<2>(self.0, 2)?;
        let (head, body) = self.0.split_off_mut(..length)?.split_at_mut(4);
        Some((head.first_chunk_mut()?, body))
    }
}

/// Reads a little-endian number of `WIDTH` bytes.
fn number<const WIDTH: usize>(bytes: &[u8], at: usize) -> Option<usize> {
    let digits = bytes.get(at..at + WIDTH)?.iter().rev();
    Some(digits.fold(0, |number, byte| number << 8 | usize::from(*byte)))
}

/// The table of shared texts, which runs on through the `CONTINUE` records after its own.
struct SharedTexts<'a, 'r> {
    body: &'a [u8],
    rest: &'r mut Rest<'a>,
}

impl SharedTexts<'_, '_> {
    /// Gives the most bytes that each text can have in UTF-8.
    fn sizes(mut self) -> Result<Vec<usize>> {
        let (mut sizes, damaged) = (Vec::new(), || unreadable("its table of texts is damaged"));
        // The table starts with two counts, which need not be true.
        self.body.split_off(..8).ok_or_else(damaged)?;
        while !self.body.is_empty() || self.go_on().is_some() {
            if sizes.len() == CELLS {
                return Err(too_large(CELLS, "cells"));
            }
            sizes.push(if self.body.is_empty() { 0 } else { self.text().ok_or_else(damaged)? });
        }
        Ok(sizes)
    }

    fn text(&mut self) -> Option<usize> {
        let (mut left, mut flags) = (self.take::<2>()?, self.take::<1>()?);
        let runs = if flags & 8 == 0 { 0 } else { self.take::<2>()? };
        let extension = if flags & 4 == 0 { 0 } else { self.take::<4>()? };
        let mut size = 0;
        loop {
            // A character has one byte or two, and each record says which anew.
            let width = 1 + (flags & 1);
            let count = left.min(self.body.len() / width);
            let is_ascii = self.body.split_off(..count * width)?.is_ascii() && width == 1;
            size += count * if is_ascii { 1 } else { width + 1 };
            left -= count;
            if left == 0 {
                break;
            }
            self.go_on()?;
            flags = self.take::<1>()?;
        }
        let mut formatting = extension.checked_add(4 * runs)?;
        while self.body.split_off(..formatting).is_none() {
            formatting -= self.body.len();
            self.go_on()?;
        }
        Some(size)
    }

    fn take<const WIDTH: usize>(&mut self) -> Option<usize> {
        number::<WIDTH>(self.body.split_off(..WIDTH)?, 0)
    }

    fn go_on(&mut self) -> Option<()> {
        number::<2>(self.rest.0, 0).filter(|kind| *kind == usize::from(CONTINUE))?;
        self.body = self.rest.take()?.1;
        Some(())
    }
}
