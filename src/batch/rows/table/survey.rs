//! This module finds out what a table's columns are, and how each writes its numbers.

use super::plan::{Plan, Purpose};
use super::{Column, Table};
use crate::batch::rows::Dialect;
use crate::batch::rows::cell::{self, Reading};
use crate::batch::rows::columns::{self, Heading};
use crate::batch::rows::header::Header;
use crate::batch::rows::number::{self, Mark, Notation, Written};
use crate::batch::rows::records::Preview;
use crate::batch::{Faults, Template, template};
use crate::prelude::*;
use crate::transaction::request::Kind;
use crate::values::text::echo;

const IN_MONEY: &str = "the heading of the amounts seems to name a currency such as USD, and \
                        nothing is converted";

impl<'a> Table<'a> {
    /// Learns from the start of a file how all of it is written.
    pub(in crate::batch::rows) fn survey(
        preview: &Preview<'_>,
        template: &'a Template,
        dialect: &'a Dialect,
    ) -> Result<Self, Faults> {
        let header = Header::find(preview, template, dialect)?;
        let mut records = (preview.records)(header.layout);
        let first = loop {
            match records.next() {
                Ok(Some((row, cells))) if row <= header.row || cells.is_blank() => {}
                found => break found.ok().flatten().map(|(_, cells)| cells),
            }
        };
        let Plan { purposes, unit, .. } = Plan::new(&header, first, template, dialect)?;
        let mut table = Self {
            template,
            dialect,
            header,
            columns: Vec::new(),
            is_known: purposes.iter().map(|it| !matches!(it, Purpose::Blank)).collect(),
            unit,
            dropped_assets: Vec::new(),
            cautions: preview.cautions.clone(),
        };
        let mut faults = Faults::none();
        for (index, purpose) in purposes.into_iter().enumerate() {
            let added = match purpose {
                Purpose::Named(heading) => table.add_column(index, heading, false, preview),
                Purpose::Mapped(heading) => table.add_column(index, heading, true, preview),
                Purpose::Dropped if columns::may_name_an_asset(&table.header.cells[index]) => {
                    table.dropped_assets.push(index);
                    continue;
                }
                _ => continue,
            };
            match added {
                Err(fault) if dialect.is_headless => faults.push(fault),
                Err(fault) => faults.push(fault.in_row(table.header.row)),
                Ok(()) => {}
            }
        }
        faults.check()?;
        if let Some(to) = table.column("to") {
            table.header.check_above(preview, to.index, template)?;
        }
        if dialect.decimal_mark.is_none() {
            table.learn_styles(preview);
        }
        Ok(table)
    }

    fn add_column(
        &mut self,
        index: usize,
        Heading { field, note }: Heading,
        is_mapped: bool,
        preview: &Preview<'_>,
    ) -> Result<()> {
        let (dialect, facts) = (self.dialect, self.template.chain.facts());
        if let Some(other) = self.column(field) {
            let letters = [other.index, index].map(columns::letter).join(" and ");
            let problem = format!("columns {letters} both give it");
            return Err(Error::new(ErrorKind::RepeatedField, problem, "drop one")
                .hinting(Setting::IgnoreColumn)
                .at(field));
        }
        let kinds =
            || facts.requests.iter().filter_map(|t| template::field(t, field)).map(|f| f.kind);
        let is_numeric = kinds().any(cell::is_numeric);
        let (unit, zone) = match note {
            Some(note) if kinds().any(|kind| matches!(kind, Kind::Timestamp)) => {
                (None, Some(note.parse().at(field)?))
            }
            // As in `Wallet (ERC20)`.
            Some(_) if is_mapped && !is_numeric => (None, None),
            Some(note) if !is_numeric => {
                let problem = format!("takes no unit, and its heading has \"{}\"", echo(&note));
                return Err(Error::malformed(problem, "leave that out").at(field));
            }
            unit => (unit, dialect.zone.clone()),
        };
        // A heading's own unit is checked against each row, and needs no warning.
        if field == "amount" && unit.is_none() && columns::names_money(&self.header.cells[index]) {
            self.cautions.push(IN_MONEY);
        }
        let style = dialect.decimal_mark.map_or(Notation::Plain, Notation::Stated);
        let is_integer = kinds().all(|kind| matches!(kind, Kind::Integer));
        let reading = Reading { unit, zone, style, is_code_page: preview.is_code_page };
        self.columns.push(Column { index, field, is_numeric, is_integer, reading });
        Ok(())
    }

    /// Looks in each column of numbers for one that shows its decimal mark.
    fn learn_styles(&mut self, preview: &Preview<'_>) {
        let is_open =
            |column: &Column| column.is_numeric && matches!(column.reading.style, Notation::Plain);
        // Spreadsheets part cells by semicolons where the comma is the decimal mark.
        let mut is_doubtful = self.header.shows_delimiter && self.header.layout.delimiter == b';';
        let mut records = (preview.records)(self.header.layout);
        let mut with_whole_numbers = Vec::new();
        while self.columns.iter().any(is_open)
            && let Ok(Some((row, record))) = records.next()
        {
            for column in self.columns.iter_mut().filter(|c| is_open(c) && row > self.header.row) {
                let Some(text) = record.word(column.index) else { continue };
                let text = number::folded(&text);
                let written = Written::new(&text);
                if written.is_whole() && !with_whole_numbers.contains(&column.index) {
                    with_whole_numbers.push(column.index);
                }
                // A stored number says nothing of how text was typed beside it.
                if record.exact.contains(&column.index) {
                    continue;
                }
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
                (false, _) if !is_doubtful && !with_whole_numbers.contains(&column.index) => {
                    Notation::Plain
                }
                _ => Notation::Doubtful,
            };
        }
    }
}
