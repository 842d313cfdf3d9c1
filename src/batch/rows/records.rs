//! This module gives a table's cells row by row, from a text file or a workbook.

use csv::ByteRecord;

use super::cell;
use super::delimited::Layout;
use crate::prelude::*;

/// The cells of one row.
#[derive(Default)]
pub(super) struct Cells {
    pub texts: ByteRecord,
    /// The columns whose text is a workbook's stored number, which reads only one way.
    pub exact: Vec<usize>,
    /// The columns whose value cannot be trusted. That matters only if they are read.
    pub flaws: Vec<(usize, Error)>,
}

impl Cells {
    /// Returns the cell of that column, unless it is blank.
    pub(super) fn filled(&self, index: usize) -> Option<&[u8]> {
        self.texts.get(index).filter(|bytes| !cell::is_blank(bytes))
    }

    /// Returns that cell trimmed, if it is the same in every code page.
    pub(super) fn word(&self, index: usize) -> Option<Cow<'_, str>> {
        cell::word(self.filled(index)?).ok()
    }

    pub(super) fn is_blank(&self) -> bool {
        self.texts.iter().all(cell::is_blank)
    }

    pub(super) fn check(&self, index: usize) -> Result<()> {
        let flaw = self.flaws.iter().find(|(column, _)| *column == index);
        flaw.map_or(Ok(()), |(_, flaw)| Err(flaw.clone()))
    }
}

pub(super) trait Records: Send {
    /// Returns the next row that is not an empty line, with the number that a spreadsheet shows for
    /// it.
    fn next(&mut self) -> Result<Option<(u64, &Cells)>>;
}

/// The start of a table, which can be read again and again to see how it is written.
pub(super) struct Preview<'a> {
    pub records: &'a dyn Fn(Layout) -> Box<dyn Records + 'a>,
    /// This is `None` for a workbook, which has no delimiters.
    pub text: Option<&'a [u8]>,
    /// The text is in some code page, and nothing says which.
    pub is_code_page: bool,
    /// Warnings that hold for every row.
    pub cautions: Vec<&'static str>,
}
