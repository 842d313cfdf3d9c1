//! This module reads rows from a file as people save it: CSV, a workbook or JSON Lines.
//!
//! The start of the file is surveyed for how it is written. The rest is read once, as a stream.

mod cell;
mod columns;
mod date;
mod delimited;
mod dialect;
mod encoding;
mod header;
mod lines;
mod number;
mod numbering;
mod records;
mod table;
#[cfg(feature = "workbook")]
mod workbook;

use std::io::{Cursor, Read};

use self::delimited::Delimited;
pub use self::dialect::Dialect;
use self::lines::LineReader;
use self::numbering::Numbering;
use self::records::Preview;
use self::table::Table;
use super::{Faults, Row, Template};
use crate::prelude::*;
use crate::values::json::Json;
use crate::values::limits::MIB;

/// This many bytes at the start of a file are surveyed.
const HEAD_BYTES: usize = 4 * MIB;

type Source<'a> = Box<dyn Read + Send + 'a>;

/// The rows of a batch, read as they are needed. An error among them ends the reading.
pub struct Rows<'a>(Box<dyn Iterator<Item = Result<Row>> + Send + 'a>);

impl<'a> Rows<'a> {
    /// Reads CSV whose columns are request fields, or JSON Lines whose members are. With the
    /// feature `workbook` it also reads a sheet of an `.xlsx`, `.xls` or `.ods` file.
    ///
    /// # Errors
    /// When the file is empty, its heading names no fields, or it can be read in two ways that
    /// `dialect` does not settle.
    pub fn read(
        file: impl Read + Send + 'a,
        template: &'a Template,
        dialect: &'a Dialect,
    ) -> Result<Self, Faults> {
        read(Box::new(file), template, dialect)
    }

    /// Takes objects of request fields, and counts them from 1 unless each has its `row`.
    pub fn of(objects: impl IntoIterator<Item = Json, IntoIter: Send + 'a>) -> Self {
        let mut numbering = Numbering::default();
        let row = move |(number, object)| Ok(numbering.apply(Row::from_json(number, Ok(object))));
        Self(Box::new((1..).zip(objects).map(row)))
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        self.0.next()
    }
}

impl core::fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Rows").finish_non_exhaustive()
    }
}

fn read<'a>(
    mut file: Source<'a>,
    template: &'a Template,
    dialect: &'a Dialect,
) -> Result<Rows<'a>, Faults> {
    let mut start = Vec::new();
    file.by_ref().take(4).read_to_end(&mut start).map_err(lines::failed)?;
    let is_workbook = matches!(start.as_slice(), b"PK\x03\x04" | b"\xd0\xcf\x11\xe0");
    let file = Box::new(Cursor::new(start).chain(file));
    if is_workbook {
        #[cfg(feature = "workbook")]
        return workbook::rows(file, template, dialect);
        #[cfg(not(feature = "workbook"))]
        return Err(Error::needs_feature("reading a workbook", "workbook").into());
    }
    if dialect.sheet.is_some() {
        let error =
            Error::conflict("the file is not a workbook, and has no sheets", "leave it out");
        return Err(error.at_setting(Setting::Sheet).into());
    }
    read_text(file, template, dialect)
}

fn read_text<'a>(
    file: Source<'a>,
    template: &'a Template,
    dialect: &'a Dialect,
) -> Result<Rows<'a>, Faults> {
    let (mut text, is_declared) = encoding::to_utf8(file, dialect.encoding)?;
    let mut head = Vec::new();
    text.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head).map_err(lines::failed)?;
    let stream = |head| LineReader::new(Box::new(Cursor::new(head).chain(text)));
    match head.trim_ascii_start() {
        [] if head.len() < HEAD_BYTES => {
            Err(Error::missing("the file of rows is empty", "check the path").into())
        }
        [b'[', rest @ ..] if matches!(rest.trim_ascii_start(), [b'{' | b']', ..]) => {
            let mend = "give one object a line, as `jq -c '.[]'` writes them";
            Err(Error::malformed("the rows are one JSON array, not JSON Lines", mend).into())
        }
        start if is_json_lines(start) => match dialect.setting_for_tables() {
            Some(setting) => {
                let error = Error::conflict("is for a table, not for JSON Lines", "leave it out");
                Err(error.at_setting(setting).into())
            }
            None => Ok(Rows(Box::new(json_lines(stream(head), dialect)))),
        },
        _ => {
            let text = whole_lines(&head);
            let preview = Preview {
                records: &|layout| {
                    Box::new(Delimited::new(LineReader::new(Box::new(text)), layout))
                },
                text: Some(text),
                is_code_page: !is_declared && core::str::from_utf8(text).is_err(),
                cautions: Vec::new(),
            };
            let table = Table::survey(&preview, template, dialect)?;
            drop(preview);
            let records = Delimited::new(stream(head), table.layout());
            Ok(Rows(Box::new(table.rows(records))))
        }
    }
}

/// Recognises JSON Lines, even below a comment or a code fence. That first line is then refused as
/// a row.
fn is_json_lines(start: &[u8]) -> bool {
    // Inside a CSV cell the quote would be doubled.
    let is_object = |line: &[u8]| line.starts_with(b"{\"") && !line.starts_with(b"{\"\"");
    start.starts_with(b"{") || start.split(|byte| *byte == b'\n').nth(1).is_some_and(is_object)
}

/// Returns the head without its last line, which may have been cut short.
fn whole_lines(head: &[u8]) -> &[u8] {
    let last_end = head.iter().rposition(|byte| matches!(byte, b'\n' | b'\r'));
    last_end.filter(|_| head.len() == HEAD_BYTES).map_or(head, |end| &head[..=end])
}

fn json_lines<'a>(
    mut lines: LineReader<'a>,
    dialect: &'a Dialect,
) -> impl Iterator<Item = Result<Row>> + 'a {
    let (mut line, mut number, mut numbering) = (Vec::new(), 0, Numbering::default());
    let mut next = move || {
        line.clear();
        while line.trim_ascii().is_empty() {
            line.clear();
            number += 1;
            if !lines.append(&mut line, number)? {
                return Ok(None);
            }
        }
        let text = core::str::from_utf8(&line).map_err(|_| encoding::not_utf8());
        let json = text.and_then(|text| text.trim_start_matches('\u{feff}').trim_end().parse());
        let mut row = Row::from_json(number, json);
        row.members.retain(|(name, _)| !columns::is_ignored(name, &dialect.ignored));
        if columns::DERIVED.iter().all(|name| row.get(name).is_some()) && row.get("from").is_none()
        {
            let [_, public_key, address] = columns::DERIVED;
            row.members.retain(|(name, _)| name != public_key);
            for (name, _) in row.members.iter_mut().filter(|(name, _)| name == address) {
                *name = "from".into();
            }
        }
        Ok(Some(numbering.apply(row)))
    };
    core::iter::from_fn(move || next().transpose())
}
