//! What a table's columns are, and how each writes its numbers.

use super::{Column, Table};
use crate::batch::rows::Dialect;
use crate::batch::rows::cell::{self, Reading};
use crate::batch::rows::columns::{self, Heading};
use crate::batch::rows::header::{self, Header};
use crate::batch::rows::number::{self, Mark, Notation, Written};
use crate::batch::template::{self, field_names};
use crate::batch::{Faults, Template};
use crate::prelude::*;
use crate::transaction::request::Kind;
use crate::values::text::echo;

impl<'a> Table<'a> {
    /// Learns from the start of a file how all of it is written.
    pub(in crate::batch::rows) fn survey(
        head: &[u8],
        is_encoding_declared: bool,
        template: &'a Template,
        dialect: &'a Dialect,
    ) -> Result<Self, Faults> {
        let header = Header::find(head, template, dialect)?;
        let is_code_page = !is_encoding_declared && core::str::from_utf8(head).is_err();
        let mut table =
            Self { template, dialect, header, columns: Vec::new(), is_known: Vec::new() };
        let mut faults = Faults::none();
        for index in 0..table.header.cells.len() {
            let is_known = table.add_column(index, is_code_page).unwrap_or_else(|fault| {
                faults.push(fault.in_row(table.header.row));
                false
            });
            table.is_known.push(is_known);
        }
        faults.check()?;
        if let Some(to) = table.column("to") {
            table.header.check_above(head, to.index, template)?;
        }
        if dialect.decimal_mark.is_none() {
            table.learn_styles(head);
        }
        Ok(table)
    }

    fn add_column(&mut self, index: usize, is_code_page: bool) -> Result<bool> {
        let dialect = self.dialect;
        let (text, facts) = (&self.header.cells[index], self.template.chain.facts());
        let names = field_names(facts.requests);
        let heading = Heading::read(text, &names, facts.units);
        let is_by_letter = heading.is_none() && dialect.ignored.contains(&columns::letter(index));
        if is_by_letter || columns::is_ignored(text, &dialect.ignored) {
            return Ok(true);
        }
        if text.is_empty() {
            return Ok(false);
        }
        let Heading { field, note } =
            heading.ok_or_else(|| columns::unknown(text, index, &names))?;
        if let Some(other) = self.column(field) {
            let letters = [other.index, index].map(columns::letter).join(" and ");
            let problem = format!("columns {letters} both give it");
            return Err(Error::new(ErrorKind::RepeatedField, problem, "keep one").at(field));
        }
        let kinds =
            || facts.requests.iter().filter_map(|t| template::field(t, field)).map(|f| f.kind);
        let is_numeric = kinds().any(cell::is_numeric);
        let (unit, zone) = match note {
            Some(note) if kinds().any(|kind| matches!(kind, Kind::Timestamp)) => {
                (None, Some(note.parse().at(field)?))
            }
            Some(note) if !is_numeric => {
                let problem = format!("takes no unit, and its heading has \"{}\"", echo(&note));
                return Err(Error::malformed(problem, "leave that out").at(field));
            }
            unit => (unit, dialect.zone.clone()),
        };
        let style = dialect.decimal_mark.map_or(Notation::Plain, Notation::Stated);
        let is_integer = kinds().all(|kind| matches!(kind, Kind::Integer));
        let reading = Reading { unit, zone, style, is_code_page };
        self.columns.push(Column { index, field, is_numeric, is_integer, reading });
        Ok(true)
    }

    /// Looks in each column of numbers for one that shows its decimal mark.
    fn learn_styles(&mut self, head: &[u8]) {
        let is_open =
            |column: &Column| column.is_numeric && matches!(column.reading.style, Notation::Plain);
        // Spreadsheets part cells by semicolons where the comma is the decimal mark.
        let mut is_doubtful = self.header.shows_delimiter && self.header.layout.delimiter == b';';
        let mut records = header::records(head, self.header.layout);
        while self.columns.iter().any(is_open)
            && let Ok(Some((row, record))) = records.next()
        {
            for column in self.columns.iter_mut().filter(|c| is_open(c) && row > self.header.row) {
                let Some(Ok(text)) = record.get(column.index).map(cell::word) else { continue };
                let text = number::folded(&text);
                let written = Written::new(&text);
                let mark = written.evidence();
                is_doubtful |= mark == Some(Mark::Comma) || written.has_open_comma();
                column.reading.style =
                    mark.map_or(Notation::Plain, |mark| Notation::Shown(mark, row));
            }
        }
        let shown = self.columns.iter().filter_map(|column| match column.reading.style {
            Notation::Shown(mark, row) => Some((mark, row)),
            _ => None,
        });
        let agreed =
            shown.clone().next().filter(|(first, _)| shown.clone().all(|(mark, _)| mark == *first));
        for column in self.columns.iter_mut().filter(|column| is_open(column)) {
            // Whole numbers seldom show a mark themselves. An amount is never settled by its neighbours.
            column.reading.style = match (column.is_integer, agreed) {
                (true, Some((mark, row))) => Notation::Shown(mark, row),
                (false, _) if !is_doubtful => Notation::Plain,
                _ => Notation::Doubtful,
            };
        }
    }
}
