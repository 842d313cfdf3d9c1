//! This module finds a table's delimiter and its header, which may be below a title.

use super::columns::{self, Heading};
use super::delimited::Layout;
use super::number::Written;
use super::records::{Cells, Preview};
use super::{Dialect, cell};
use crate::batch::{Template, template};
use crate::prelude::*;
use crate::values::setting::Hint;

const DELIMITERS: &[u8] = b",;\t";
const DELIMITERS_OF_LISTS: &[u8] = b",;\t= ";
/// The header must be within this many rows of the top.
const ROWS_SEARCHED: u64 = 50;
/// A spreadsheet has at most this many columns.
const MOST_COLUMNS: usize = 1 << 14;
const LONGEST_HEADING: usize = 100;

#[derive(Clone)]
pub(super) struct Header {
    pub layout: Layout,
    /// This is 0 for a bare list. Its `cells` are then empty, and as many as its first row has.
    pub row: u64,
    pub cells: Vec<String>,
    /// Whether the delimiter was seen between cells, and is not merely the first that was tried.
    pub shows_delimiter: bool,
}

/// The first rows of a table under one layout, which are all that is searched.
struct Top {
    layout: Layout,
    rows: Vec<Header>,
    failure: Option<Error>,
}

impl Top {
    /// Reads the top once for each of the `usual` delimiters, or only for the one that the user or
    /// the file names.
    fn each(preview: &Preview<'_>, dialect: &Dialect, usual: &[u8]) -> impl Iterator<Item = Self> {
        let hint = preview.text.and_then(hint);
        let named = if preview.text.is_some() { dialect.delimiter.or(hint) } else { Some(b'\t') };
        let delimiters = named.map_or(usual.to_vec(), |one| vec![one]);
        delimiters.into_iter().map(move |delimiter| {
            let layout =
                Layout { delimiter, is_padded: delimiter == b' ', has_hint: hint.is_some() };
            let (mut records, mut rows) = ((preview.records)(layout), Vec::new());
            let failure = loop {
                match records.next() {
                    Ok(Some((row, cells))) if row <= ROWS_SEARCHED => {
                        rows.extend((!cells.is_blank()).then(|| Header::of(row, cells, layout)));
                    }
                    end => break end.err(),
                }
            };
            Self { layout, rows, failure }
        })
    }
}

impl Header {
    fn of(row: u64, cells: &Cells, layout: Layout) -> Self {
        let is_padded = layout.is_padded || cells.texts.iter().skip(1).any(is_padded);
        let cells: Vec<String> = cells.texts.iter().take(MOST_COLUMNS).map(text_of).collect();
        Self {
            layout: Layout { is_padded, ..layout },
            row,
            shows_delimiter: cells.len() > 1,
            cells,
        }
    }

    /// Returns the first of the rows that name the most fields, under any delimiter.
    pub(super) fn find(
        preview: &Preview<'_>,
        template: &Template,
        dialect: &Dialect,
    ) -> Result<Self> {
        if dialect.is_headless {
            return Ok(Self::of_list(preview, template, dialect).0);
        }
        let facts = template.chain.facts();
        let names = template::column_names(facts.requests);
        let is_mapped = |text: &str| {
            let forms = [text.to_owned(), columns::without_note(text)];
            dialect
                .mapped
                .iter()
                .any(|(_, name)| forms.iter().any(|it| columns::is_called(it, name)))
        };
        let score = |text: &String| match Heading::read(text, &names, facts.units) {
            _ if text.len() > LONGEST_HEADING => 0,
            Some(_) => 4,
            None if is_mapped(text) => 4,
            None => 2 * usize::from(columns::synonym(text, &names).is_some()),
        };
        // Headings in words that we do not know are found by the letters that the user gives.
        let fills_letters = |cells: &[String]| {
            let is_heading = |(_, name): &(String, String)| {
                let text = columns::index_of(name).and_then(|index| cells.get(index));
                text.is_some_and(|text| !text.is_empty() && !is_value(text, template))
            };
            !dialect.mapped.is_empty() && dialect.mapped.iter().all(is_heading)
        };
        let (mut best, mut failure) = ((0, None), None);
        for top in Top::each(preview, dialect, DELIMITERS) {
            failure = failure.or(top.failure);
            for header in top.rows {
                // A payment is no header, even if a word in it is a field's name.
                let is_payment =
                    header.cells.iter().any(|text| is_telling_recipient(text, template));
                let score = header.cells.iter().map(score).sum::<usize>()
                    + usize::from(fills_letters(&header.cells));
                if score > best.0 && !is_payment {
                    best = (score, Some(header));
                }
            }
        }
        best.1.ok_or_else(|| failure.unwrap_or_else(|| none(preview, template, dialect)))
    }

    /// Returns the layout under which the most rows have a recipient, and the first such row. Only
    /// a bare list may be separated by spaces or `=`.
    fn of_list(
        preview: &Preview<'_>,
        template: &Template,
        dialect: &Dialect,
    ) -> (Self, Option<Self>) {
        let has_recipient = |row: &&Self| row.cells.iter().any(|text| is_recipient(text, template));
        let rank = |top: &Top| {
            let paying = top.rows.iter().filter(has_recipient);
            (paying.clone().filter(|row| row.shows_delimiter).count(), paying.count())
        };
        let best = Top::each(preview, dialect, DELIMITERS_OF_LISTS)
            .reduce(|best, top| if rank(&top) > rank(&best) { top } else { best });
        let Top { layout, rows, .. } = best.expect("some delimiter is always tried");
        let paying = rows.iter().find(has_recipient);
        let (layout, width) =
            paying.or(rows.first()).map_or((layout, 0), |row| (row.layout, row.cells.len()));
        let header =
            Self { layout, row: 0, cells: vec![String::new(); width], shows_delimiter: width > 1 };
        (header, paying.cloned())
    }

    /// Refuses a payment above the header, as a sort leaves one. It would pass for a title.
    pub(super) fn check_above(
        &self,
        preview: &Preview<'_>,
        to: usize,
        template: &Template,
    ) -> Result<()> {
        let mut records = (preview.records)(self.layout);
        while let Some((row, cells)) = records.next()?
            && row < self.row
        {
            let is_full = cells.texts.iter().filter(|text| !cell::is_blank(text)).count()
                >= self.cells.iter().filter(|text| !text.is_empty()).count();
            let text = cells.word(to).unwrap_or_default();
            if is_telling_recipient(&text, template) || (is_full && is_recipient(&text, template)) {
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

fn is_recipient(text: &str, template: &Template) -> bool {
    template.chain.0.parse_account(text).is_ok()
}

/// Tells whether the text can only be a recipient. On PascalCoin any number is an account, and a
/// title may hold one.
pub(super) fn is_telling_recipient(text: &str, template: &Template) -> bool {
    !text.bytes().all(|byte| byte.is_ascii_digit()) && is_recipient(text, template)
}

/// Tells whether a cell is a row's value, even a mistyped one, and so no heading.
pub(super) fn is_value(text: &str, template: &Template) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    digits > "2026".len()
        || text.starts_with(|c: char| c.is_ascii_digit())
        || is_recipient(text, template)
}

/// Returns the refusal of a file with no header, with the settings under which its first payment
/// reads.
fn none(preview: &Preview<'_>, template: &Template, dialect: &Dialect) -> Error {
    const PROBLEM: &str = "no header names a request field";
    let Some(first) = Header::of_list(preview, template, dialect).1 else {
        let mend = "add a row of field names, such as to,amount; or state the delimiter";
        return Error::missing(PROBLEM, mend).hinting(Setting::Delimiter);
    };
    let cells = || first.cells.iter().enumerate();
    let to = cells().position(|(_, text)| is_telling_recipient(text, template));
    let to = to.or_else(|| cells().position(|(_, text)| is_recipient(text, template)));
    let amount = cells().position(|(i, text)| Some(i) != to && Written::new(text).is_number());
    let units = template.chain.facts().units;
    let is_unit = |text: &str| units.iter().any(|unit| unit.name.eq_ignore_ascii_case(text));
    let unit = cells().position(|(_, text)| is_unit(text));

    let mut hints = Vec::new();
    let is_first = |top: Top| top.rows.first().is_some_and(|row| row.row == first.row);
    if Top::each(preview, dialect, DELIMITERS).all(is_first) {
        hints.push(Hint::from(Setting::NoHeader));
    }
    for (index, _) in cells().filter(|(_, text)| !text.is_empty()) {
        let mut fields = [(to, "to"), (amount, "amount"), (unit, columns::UNIT)].into_iter();
        let letter = columns::letter(index);
        hints.push(match fields.find(|(column, _)| *column == Some(index)) {
            Some((_, field)) => Setting::Column.set_to(format!("{field}={letter}")),
            None => Setting::IgnoreColumn.set_to(letter),
        });
    }
    let is_bare = amount.is_some_and(|index| Written::new(&first.cells[index]).unit.is_none());
    if is_bare && unit.is_none() && template.pays_coins() {
        hints.extend(units.first().map(|coin| Setting::Unit.set_to(coin.name)));
    }
    let mend = format!(
        "add a row of field names, such as to,amount; or say what the columns are, which by row {} \
         may be these",
        first.row
    );
    let hint = hints.into_iter().reduce(|mut all, hint| {
        all.beside.push(hint);
        all
    });
    hint.into_iter().fold(Error::missing(PROBLEM, mend), Error::hinting)
}

/// Returns the delimiter of a first line such as `sep=;`.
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
