//! A CSV file's columns, and its records as rows.

mod survey;

use csv::ByteRecord;

use super::cell::{self, Measures, Reading};
use super::header::Header;
use super::lines::LineReader;
use super::records::Records;
use super::{Dialect, columns};
use crate::batch::{Row, Template, template};
use crate::prelude::*;
use crate::transaction::request::{Kind, RequestType};
use crate::transaction::review::Asset;
use crate::values::json::Json;

/// An empty cell of one of these is a hole in the sheet, never a wish for the template's value.
const PAYMENT_FIELDS: [&str; 5] = ["to", "to_public_key", "amount", "receivers", "commands"];
const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "итого",
    "всего",
    "合计",
    "合計",
];

pub(super) struct Table<'a> {
    template: &'a Template,
    dialect: &'a Dialect,
    header: Header,
    columns: Vec<Column>,
    /// For each cell of the header, whether it is a field or was ignored on purpose.
    is_known: Vec<bool>,
}

struct Column {
    index: usize,
    field: &'static str,
    is_numeric: bool,
    is_integer: bool,
    reading: Reading,
}

impl<'a> Table<'a> {
    fn column(&self, field: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }

    pub(super) fn rows(self, lines: LineReader<'a>) -> impl Iterator<Item = Result<Row>> + 'a {
        let mut records = Records::new(lines, self.header.layout);
        let mut next = move || {
            while let Some((number, record)) = records.next()? {
                if number > self.header.row && !record.iter().all(cell::is_blank) {
                    return Ok(Some(match self.check_shape(record) {
                        Ok(()) => self.row(number, record),
                        Err(fault) => Row::faulty(number, fault),
                    }));
                }
            }
            Ok(None)
        };
        core::iter::from_fn(move || next().transpose())
    }

    /// Refuses a record that is no transaction, or whose cells may have slipped sideways.
    fn check_shape(&self, record: &ByteRecord) -> Result<()> {
        let filled = |index: usize| record.get(index).filter(|bytes| !cell::is_blank(bytes));
        let to = self.column("to").and_then(|column| filled(column.index));
        if to.map_or_else(|| record.iter().any(says_total), says_total) {
            return Err(Error::conflict("is a row of totals, which is never paid", "remove it"));
        }
        let is_split = |column: &&Column| {
            let [left, right] = [0, 1].map(|step| filled(column.index + step).unwrap_or_default());
            column.is_numeric
                && [left.last(), right.first()].iter().all(|b| b.is_some_and(u8::is_ascii_digit))
        };
        let is_stray = |index: &usize| {
            self.is_known.get(*index) != Some(&true)
                && filled(*index).is_some()
                && !self.dialect.ignored.contains(&columns::letter(*index))
        };
        let stray = (0..record.len()).find(is_stray);
        if (stray.is_some() || record.len() > self.is_known.len())
            && self.header.layout.delimiter == b','
            && let Some(column) = self.columns.iter().find(is_split)
        {
            let problem =
                "the row has more cells than the header, so a comma may have split this number";
            let mend = "put the number in quotes, or remove the extra cell";
            return Err(Error::new(ErrorKind::Ambiguous, problem, mend).at(column.field));
        }
        if let Some(letter) = stray.map(columns::letter) {
            let mend = "give it one, quote a cell that holds the delimiter, or drop the column";
            let error =
                Error::malformed(format!("column {letter} has a value and no heading"), mend);
            return Err(error.hinting(Setting::IgnoreColumn.set_to(letter)));
        }
        if self.columns.iter().all(|column| filled(column.index).is_none()) {
            return Err(Error::missing(
                "only ignored columns have values",
                "fill it in, or remove it",
            ));
        }
        Ok(())
    }

    fn row(&self, number: u64, record: &ByteRecord) -> Row {
        let (mut row, facts) = (Row::new(number), self.template.chain.facts());
        let filled =
            |column: &Column| record.get(column.index).filter(|bytes| !cell::is_blank(bytes));
        let word =
            |field| self.column(field).and_then(filled).map(|b| cell::word(b).unwrap_or_default());
        if let Some(name) = word("type") {
            let known = cell::choice(&name, facts.requests.iter().map(|known| known.name));
            row.members.push(("type".into(), known.unwrap_or(&name).into()));
        }
        // Without a type there are no fields, and building the row says so.
        let Some(definition) = self.template.type_of(&row) else { return row };
        let is_the_asset = |unit: &str| {
            let field =
                ["asset", "token"].into_iter().find(|f| template::field(definition, f).is_some());
            field.is_some_and(|field| self.names_asset(unit, field, word(field)))
        };
        let measures = Measures { units: facts.units, is_the_asset: &is_the_asset };
        for column in self.columns.iter().filter(|column| column.field != "type") {
            let value = match filled(column) {
                Some(bytes) => kind_of(column.field, definition).and_then(|kind| {
                    column.reading.read(bytes, kind, &measures, &mut row.cautions).map(Some)
                }),
                None => self.check_empty(column.field, definition).map(|()| None),
            };
            match value {
                Ok(value) => row.members.extend(value.map(|value| (column.field.into(), value))),
                Err(fault) => row.faults.push(fault.at(column.field)),
            }
        }
        row
    }

    /// Whether `unit` names the asset in `field`, which is the row's `own` or else the template's.
    fn names_asset(&self, unit: &str, field: &str, own: Option<Cow<'_, str>>) -> bool {
        let asset = |name: &str| self.template.chain.0.parse_asset(name).ok();
        let named = own.or_else(|| match self.template.get(field)? {
            Json::Number(key) => Some(key.as_str().into()),
            other => other.as_str().map(Cow::from),
        });
        match named.and_then(|name| asset(&name)) {
            Some(Asset::Coin(symbol)) => symbol.eq_ignore_ascii_case(unit),
            Some(other) => Some(other) == asset(&unit.to_uppercase()),
            None => false,
        }
    }

    fn check_empty(&self, field: &str, definition: &RequestType) -> Result<()> {
        let would_pay = PAYMENT_FIELDS.contains(&field)
            && self.template.get(field).is_some()
            && template::field(definition, field).is_some();
        if would_pay {
            let problem = "the cell is empty, and the template's value is never paid in its place";
            return Err(Error::missing(problem, "fill it in, or remove the row"));
        }
        Ok(())
    }
}

fn kind_of(field: &str, definition: &RequestType) -> Result<Kind> {
    match template::field(definition, field) {
        Some(known) => Ok(known.kind),
        None if field == "chain" => Ok(Kind::Token),
        None => {
            let problem = format!("not a field of {}", definition.name);
            let error =
                Error::new(ErrorKind::UnknownField, problem, "empty the cell, or drop the column");
            Err(error.hinting(Setting::IgnoreColumn.set_to(field.to_owned())))
        }
    }
}

fn says_total(bytes: &[u8]) -> bool {
    let is_short_word = bytes.len() <= 24 && !bytes.iter().any(u8::is_ascii_digit);
    is_short_word && TOTALS.contains(&columns::squash(&String::from_utf8_lossy(bytes)).as_str())
}
