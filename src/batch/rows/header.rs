//! Finding a table's delimiter and its header, below any title.

use super::columns::{self, Heading};
use super::lines::LineReader;
use super::records::{Layout, Records};
use super::{Dialect, cell};
use crate::batch::{Template, template};
use crate::prelude::*;

const DELIMITERS: [u8; 3] = *b",;\t";
/// How far down the header may be.
const ROWS_SEARCHED: u64 = 50;
/// The most that a spreadsheet has.
const MOST_COLUMNS: usize = 1 << 14;
const LONGEST_HEADING: usize = 100;

pub(super) struct Header {
    pub layout: Layout,
    pub row: u64,
    pub cells: Vec<String>,
    /// Its delimiter was seen to part cells, and is not merely the first that was tried.
    pub shows_delimiter: bool,
}

pub(super) fn records(head: &[u8], layout: Layout) -> Records<'_> {
    Records::new(LineReader::new(Box::new(head)), layout)
}

impl Header {
    /// The first of the rows that name the most fields, under any delimiter.
    pub(super) fn find(head: &[u8], template: &Template, dialect: &Dialect) -> Result<Self> {
        let facts = template.chain.facts();
        let names = template::field_names(facts.requests);
        let score = |text: &String| match Heading::read(text, &names, facts.units) {
            _ if text.len() > LONGEST_HEADING => 0,
            Some(_) => 2,
            None => usize::from(columns::synonym(text, &names).is_some()),
        };
        let hint = hint(head);
        let delimiters = dialect.delimiter.or(hint).map_or(DELIMITERS.to_vec(), |one| vec![one]);
        let (mut best, mut failure) = ((0, None), None);
        for delimiter in delimiters {
            let layout = Layout { delimiter, is_padded: false, has_hint: hint.is_some() };
            let mut records = records(head, layout);
            while let Some((row, record)) = records.next().unwrap_or_else(|error| {
                failure.get_or_insert(error);
                None
            }) && row <= ROWS_SEARCHED
            {
                let cells = record.iter().take(MOST_COLUMNS).map(text_of).collect::<Vec<_>>();
                let score = cells.iter().map(score).sum();
                if score > best.0 {
                    let is_padded = record.iter().skip(1).any(is_padded);
                    let (layout, shows_delimiter) =
                        (Layout { is_padded, ..layout }, cells.len() > 1);
                    best = (score, Some(Self { layout, row, cells, shows_delimiter }));
                }
            }
        }
        best.1.ok_or_else(|| {
            failure.unwrap_or_else(|| {
                let mend = "add a row of field names, such as to,amount; or state the delimiter";
                Error::missing("no header names a request field", mend).hinting(Setting::Delimiter)
            })
        })
    }

    /// Refuses a payment above the header, as a sort leaves one. It would pass for a title.
    pub(super) fn check_above(&self, head: &[u8], to: usize, template: &Template) -> Result<()> {
        let mut records = records(head, self.layout);
        while let Some((row, record)) = records.next()?
            && row < self.row
        {
            let is_full = record.iter().filter(|text| !cell::is_blank(text)).count()
                >= self.cells.iter().filter(|text| !text.is_empty()).count();
            let text = record.get(to).and_then(|bytes| cell::word(bytes).ok()).unwrap_or_default();
            // On PascalCoin any number is an account, so a title may hold one.
            let is_telling = is_full || !text.bytes().all(|byte| byte.is_ascii_digit());
            if is_telling && template.chain.0.parse_account(&text).is_ok() {
                let problem =
                    format!("has a recipient, and is above the header in row {}", self.row);
                return Err(Error::conflict(problem, "move it below, or remove it")
                    .at("to")
                    .in_row(row));
            }
        }
        Ok(())
    }
}

/// The delimiter of a first line such as `sep=;`.
fn hint(head: &[u8]) -> Option<u8> {
    let (start, rest) = head.strip_prefix(b"\"").unwrap_or(head).split_at_checked(4)?;
    rest.first().copied().filter(|byte| is_delimiter(*byte) && start.eq_ignore_ascii_case(b"sep="))
}

pub(crate) fn is_delimiter(byte: u8) -> bool {
    byte == b'\t' || (byte.is_ascii_punctuation() && byte != b'"')
}

fn is_padded(cell: &[u8]) -> bool {
    cell.starts_with(b" ") && !cell::is_blank(cell)
}

fn text_of(bytes: &[u8]) -> String {
    cell::word(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).into_owned()
}
