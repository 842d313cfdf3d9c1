//! A grid holds a sheet's cells as text, with what only a workbook can tell about each.

use core::borrow::Borrow;
use core::ops::Range;

use calamine::{Data, ExcelDateTime};

use super::{too_large, unpacks_too_far, unreadable};
use crate::batch::limits::{CELLS, UNPACKED_BYTES};
use crate::batch::rows::columns;
use crate::batch::rows::number::DIGITS_KEPT;
use crate::batch::rows::records::{Cells, Records};
use crate::prelude::*;
use crate::values::text::echo;

/// A spreadsheet has at most this many rows and columns.
const LARGEST: (u32, u32) = (1 << 20, 1 << 14);
/// The days from 1900 to 9999, as a spreadsheet counts them.
const DAYS: Range<f64> = 1.0..2_958_466.0;

#[derive(Clone, Copy)]
enum Content {
    Text,
    Number,
    Noisy,
    Uncomputed,
    Failed,
    Clock,
}

struct Filled {
    /// The cell's row and column, counted from 0.
    place: (u32, u32),
    content: Content,
    text: Range<usize>,
}

/// The cells that are not empty.
#[derive(Default)]
pub(super) struct Grid {
    cells: Vec<Filled>,
    text: String,
}

impl Grid {
    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub(super) fn add(&mut self, place: (u32, u32), value: &Data) -> Result<()> {
        let (content, text): (_, Cow<'_, str>) = match value {
            Data::Empty => return Ok(()),
            Data::String(text) if text.is_empty() => return Ok(()),
            Data::String(text) | Data::DateTimeIso(text) => (Content::Text, text.into()),
            Data::Bool(value) => (Content::Text, if *value { "TRUE" } else { "FALSE" }.into()),
            Data::Int(number) => (Content::Number, number.to_string().into()),
            Data::Float(number) => shortest(*number),
            Data::DateTime(time) => moment(time),
            Data::DurationIso(text) => (Content::Clock, text.into()),
            Data::Error(error) => {
                (Content::Failed, format!("#{}", error.to_string().trim_start_matches('#')).into())
            }
        };
        self.push(place, content, &text)
    }

    pub(super) fn add_uncomputed(&mut self, place: (u32, u32)) -> Result<()> {
        self.push(place, Content::Uncomputed, "=")
    }

    fn push(&mut self, place: (u32, u32), content: Content, text: &str) -> Result<()> {
        if place.0 >= LARGEST.0 || place.1 >= LARGEST.1 {
            return Err(unreadable("a cell lies outside its sheet"));
        }
        if self.cells.len() == CELLS {
            return Err(too_large(CELLS, "cells"));
        }
        let span = self.text.len()..self.text.len() + text.len();
        if span.end > UNPACKED_BYTES {
            return Err(unpacks_too_far());
        }
        self.text.push_str(text);
        self.cells.push(Filled { place, content, text: span });
        Ok(())
    }

    /// Puts the cells in order. Spreadsheets differ in which of two values for one cell they show.
    pub(super) fn close(mut self) -> Result<Self> {
        self.cells.sort_unstable_by_key(|cell| cell.place);
        match self.cells.windows(2).find(|pair| pair[0].place == pair[1].place) {
            Some(pair) => Err(unreadable(format_args!("cell {} has two values", pair[0].name()))),
            None => Ok(self),
        }
    }
}

/// Returns the shortest decimal that gives the stored number back, which is how Rust prints one.
fn shortest(number: f64) -> (Content, Cow<'static, str>) {
    let text = number.to_string();
    let digits = text.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    match digits {
        _ if !number.is_finite() => (Content::Failed, text.into()),
        0 => (Content::Number, "0".into()),
        1..=DIGITS_KEPT => (Content::Number, text.into()),
        _ => (Content::Noisy, text.into()),
    }
}

fn moment(time: &ExcelDateTime) -> (Content, Cow<'static, str>) {
    if time.is_duration() || !DAYS.contains(&time.as_f64()) {
        return (Content::Clock, time.as_f64().to_string().into());
    }
    let (year, month, day, hour, minute, second, millis) = time.to_ymd_hms_milli();
    let clock = match (hour, minute, second, millis) {
        (0, 0, 0, 0) => String::new(),
        (.., 0) => format!("T{hour:02}:{minute:02}:{second:02}"),
        _ => format!("T{hour:02}:{minute:02}:{second:02}.{millis:03}"),
    };
    (Content::Text, format!("{year:04}-{month:02}-{day:02}{clock}").into())
}

impl Filled {
    fn name(&self) -> String {
        format!("{}{}", columns::letter(self.place.1 as usize), self.place.0 + 1)
    }

    fn flaw(&self, text: &str) -> Option<Error> {
        let (kind, problem, mend) = match self.content {
            Content::Text | Content::Number => return None,
            Content::Noisy => (
                ErrorKind::Ambiguous,
                format!(
                    "holds {}, which has more than {DIGITS_KEPT} significant digits",
                    echo(text)
                ),
                "put ROUND around its formula, or format it as text and enter every digit again",
            ),
            Content::Uncomputed => (
                ErrorKind::Malformed,
                "is a formula with no stored result".to_owned(),
                "open the workbook in a spreadsheet, recalculate it and save it",
            ),
            Content::Failed => (
                ErrorKind::Malformed,
                format!("holds the error {}", echo(text)),
                "correct the formula",
            ),
            Content::Clock => (
                ErrorKind::Malformed,
                "is formatted as a time, and holds no date".to_owned(),
                "correct its format or its value",
            ),
        };
        Some(Error::new(kind, format!("cell {} {problem}", self.name()), mend))
    }
}

/// A reader that goes through a grid row by row.
pub(super) struct Walk<G> {
    grid: G,
    taken: usize,
    cells: Cells,
}

impl<G> Walk<G> {
    pub(super) fn new(grid: G) -> Self {
        Self { grid, taken: 0, cells: Cells::default() }
    }
}

impl<G: Borrow<Grid> + Send> Records for Walk<G> {
    fn next(&mut self) -> Result<Option<(u64, &Cells)>> {
        let grid = self.grid.borrow();
        let mut rows = grid.cells[self.taken..].chunk_by(|a, b| a.place.0 == b.place.0);
        let Some(row) = rows.next() else { return Ok(None) };
        self.taken += row.len();
        self.cells = Cells::default();
        for cell in row {
            let (index, text) = (cell.place.1 as usize, &grid.text[cell.text.clone()]);
            while self.cells.texts.len() < index {
                self.cells.texts.push_field(b"");
            }
            self.cells.texts.push_field(text.as_bytes());
            self.cells
                .exact
                .extend(matches!(cell.content, Content::Number | Content::Noisy).then_some(index));
            self.cells.flaws.extend(cell.flaw(text).map(|flaw| (index, flaw)));
        }
        Ok(Some((u64::from(row[0].place.0) + 1, &self.cells)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_its_shortest_decimal_or_is_noise() {
        for (number, text) in [
            (0.1, "0.1"),
            (-0.0, "0"),
            (1e-7, "0.0000001"),
            (1.5e18, "1500000000000000000"),
            (123_456_789.012_345, "123456789.012345"),
        ] {
            assert!(matches!(shortest(number), (Content::Number, it) if it == text), "{text}");
        }
        for number in [0.300_000_000_000_000_04, 1_234_567_890_123_456.0] {
            assert!(matches!(shortest(number).0, Content::Noisy));
        }
        assert!(matches!(shortest(f64::NAN).0, Content::Failed));
    }
}
