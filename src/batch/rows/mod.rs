//! Reading rows from a file as people save it: CSV or JSON Lines.
//!
//! The start of the file is surveyed for how it is written. The rest is read once, as a stream.

mod cell;
mod columns;
mod date;
mod encoding;
mod header;
mod lines;
mod number;
mod records;
mod table;

use std::io::{Cursor, Read};

use encoding_rs::Encoding;

pub(crate) use self::date::Zone;
pub(crate) use self::encoding::named as encoding_named;
pub(crate) use self::header::is_delimiter;
use self::lines::Lines;
pub(crate) use self::number::Mark;
use self::table::Table;
use super::{Faults, Row, Template};
use crate::prelude::*;
use crate::values::limits::MIB;

/// How much of a file is surveyed.
const HEAD_BYTES: usize = 4 * MIB;

/// What the user says of a file, where the file leaves it open.
#[derive(Default)]
pub(crate) struct Dialect {
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<u8>,
    pub decimal_mark: Option<Mark>,
    pub zone: Option<Zone>,
    pub ignored: Vec<String>,
}

type Source<'a> = Box<dyn Read + Send + 'a>;
type Rows<'a> = Box<dyn Iterator<Item = Result<Row>> + Send + 'a>;

/// The rows of a file. An error among them ends the reading.
pub(crate) fn read<'a>(
    file: Source<'a>,
    template: &'a Template,
    dialect: &'a Dialect,
) -> Result<Rows<'a>, Faults> {
    let (mut text, is_declared) = encoding::to_utf8(file, dialect.encoding)?;
    let mut head = Vec::new();
    text.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head).map_err(|e| lines::failed(e))?;
    let stream = |head| Lines::new(Box::new(Cursor::new(head).chain(text)));
    match head.trim_ascii_start() {
        [] if head.len() < HEAD_BYTES => {
            Err(Error::missing("the file of rows is empty", "check the path").into())
        }
        [b'[', rest @ ..] if matches!(rest.trim_ascii_start(), [b'{' | b']', ..]) => {
            let mend = "give one object a line, as `jq -c '.[]'` writes them";
            Err(Error::malformed("the rows are one JSON array, not JSON Lines", mend).into())
        }
        start if is_json_lines(start) => Ok(Box::new(json_lines(stream(head), dialect))),
        _ => {
            let table = Table::survey(whole_lines(&head), is_declared, template, dialect)?;
            Ok(Box::new(table.rows(stream(head))))
        }
    }
}

/// Also below a comment or a code fence, which is then refused as the row that it is.
fn is_json_lines(start: &[u8]) -> bool {
    // Inside a CSV cell the quote would be doubled.
    let is_object = |line: &[u8]| line.starts_with(b"{\"") && !line.starts_with(b"{\"\"");
    start.starts_with(b"{") || start.split(|byte| *byte == b'\n').nth(1).is_some_and(is_object)
}

/// The head, less a last line that it may have cut short.
fn whole_lines(head: &[u8]) -> &[u8] {
    let last_end = head.iter().rposition(|byte| matches!(byte, b'\n' | b'\r'));
    last_end.filter(|_| head.len() == HEAD_BYTES).map_or(head, |end| &head[..=end])
}

fn json_lines<'a>(
    mut lines: Lines<'a>,
    dialect: &'a Dialect,
) -> impl Iterator<Item = Result<Row>> + 'a {
    let (mut line, mut number) = (Vec::new(), 0);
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
        Ok(Some(row))
    };
    core::iter::from_fn(move || next().transpose())
}
