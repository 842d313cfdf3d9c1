//! This module turns a table's records into rows.

mod plan;
mod survey;

use super::cell::{self, Measures, Reading};
use super::delimited::Layout;
use super::header::Header;
use super::number::{self, Written};
use super::records::{Cells, Records};
use super::{Dialect, columns};
use crate::batch::picked::PICKS_NONE;
use crate::batch::{Row, Template, template};
use crate::prelude::*;
use crate::transaction::request::{ALL, Kind, RequestType};
use crate::transaction::review::Asset;
use crate::values::json::Json;

/// An empty cell of one of these is a hole in the sheet, never a wish for the template's value.
const PAYMENT_FIELDS: [&str; 5] = ["to", "to_public_key", "amount", "receivers", "commands"];
const OTHER_ASSET: &str = "a dropped column seems to name another currency or token than the row \
                           is paid in";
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
    /// The column of each row's currency.
    unit: Option<usize>,
    /// Dropped columns that may say what a row is paid in.
    dropped_assets: Vec<usize>,
    cautions: Vec<&'static str>,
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

    pub(super) fn layout(&self) -> Layout {
        self.header.layout
    }

    pub(super) fn rows(
        self,
        mut records: impl Records + 'a,
    ) -> impl Iterator<Item = Result<Row>> + 'a {
        let mut next = move || {
            while let Some((number, record)) = records.next()? {
                if number > self.header.row && !record.is_blank() {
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
    fn check_shape(&self, record: &Cells) -> Result<()> {
        let filled = |index: usize| record.filled(index);
        let to = self.column("to").and_then(|column| filled(column.index));
        if to.map_or_else(|| record.texts.iter().any(says_total), says_total) {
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
                && !self.dialect.ignored.iter().any(|name| columns::index_of(name) == Some(*index))
        };
        let stray = (0..record.texts.len()).find(is_stray);
        if (stray.is_some() || record.texts.len() > self.is_known.len())
            && let Some((_, mark)) = [(b',', "comma"), (b' ', "space")]
                .into_iter()
                .find(|(byte, _)| *byte == self.header.layout.delimiter)
            && let Some(column) = self.columns.iter().find(is_split)
        {
            let problem = format!(
                "the row has more cells than columns, so a {mark} may have split this number"
            );
            let mend = "put the number in quotes, or remove the extra cell";
            return Err(Error::new(ErrorKind::Ambiguous, problem, mend).at(column.field));
        }
        if let Some(index) = stray {
            let letter = columns::letter(index);
            let problem = format!("column {letter} has a value and no heading");
            let mut units = self.template.chain.facts().units.iter();
            let word = record.word(index).unwrap_or_default();
            if self.unit.is_none() && units.any(|unit| unit.name.eq_ignore_ascii_case(&word)) {
                let hint = Setting::Column.set_to(format!("{}={letter}", columns::UNIT));
                return Err(Error::malformed(problem, "say so if it is the currency").hinting(hint));
            }
            let mend = "give it one, quote a cell that holds the delimiter, or drop the column";
            return Err(
                Error::malformed(problem, mend).hinting(Setting::IgnoreColumn.set_to(letter))
            );
        }
        if self.columns.iter().all(|column| filled(column.index).is_none()) {
            return Err(Error::missing(
                "only ignored columns have values",
                "fill it in, or remove it",
            ));
        }
        Ok(())
    }

    fn row(&self, number: u64, record: &Cells) -> Row {
        let (mut row, facts) = (Row::new(number), self.template.chain.facts());
        row.members.reserve(self.columns.len() + self.template.width());
        row.cautions.clone_from(&self.cautions);
        let filled = |column: &Column| record.filled(column.index);
        let word =
            |field| self.column(field).and_then(filled).map(|b| cell::word(b).unwrap_or_default());
        if let Some(Err(flaw)) = self.column("type").map(|column| record.check(column.index)) {
            return Row::faulty(number, flaw.at("type"));
        }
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
        let currency = self.unit.and_then(|index| record.word(index));
        let currency = currency.as_deref().map(number::folded);
        let stated = [
            ("its currency", currency.as_deref()),
            ("the stated unit", self.dialect.unit.as_deref()),
        ];
        let of_amount = Measures { units: facts.units, is_the_asset: &is_the_asset, stated };
        let of_others = Measures { stated: [("", None); 2], ..of_amount };
        let is_paid_in = |name: &str| {
            is_the_asset(name)
                || ["token", "contract"].into_iter().any(|field| {
                    let own = word(field);
                    let named = own.as_deref().or_else(|| self.template.get(field)?.as_str());
                    named.is_some_and(|named| named.eq_ignore_ascii_case(name))
                })
        };
        let names_token = word("token").is_some() || self.template.get("token").is_some();
        let is_in_coins = template::is_in_coins(definition, names_token);
        let mut dropped = self.dropped_assets.iter().filter_map(|index| record.word(*index));
        if dropped.any(|name| !(is_paid_in(&name) || (is_in_coins && of_amount.is_of_coin(&name))))
        {
            row.cautions.push(OTHER_ASSET);
        }
        let mut choices =
            self.columns.iter().filter(|it| template::picks_a_key(it.field)).peekable();
        if choices.peek().is_some() && choices.all(|column| filled(column).is_none()) {
            row.cautions.push(PICKS_NONE);
        }
        for column in self.columns.iter().filter(|column| column.field != "type") {
            let value = match filled(column) {
                Some(bytes) => kind_of(column, definition).and_then(|kind| {
                    record.check(column.index)?;
                    let is_amount = column.field == "amount";
                    if is_amount {
                        self.check_unit(record, column, is_in_coins)?;
                    }
                    let measures = if is_amount { &of_amount } else { &of_others };
                    if is_amount && cell::word(bytes)?.eq_ignore_ascii_case(ALL) {
                        column.reading.check_unit(kind, measures)?;
                        return Ok(Some(ALL.into()));
                    }
                    let cell = (bytes, record.exact.contains(&column.index));
                    column.reading.read(cell, kind, measures, &mut row.cautions).map(Some)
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

    /// Refuses an amount whose currency is left blank, or which is of coins and has no unit at all.
    fn check_unit(&self, record: &Cells, amount: &Column, is_in_coins: bool) -> Result<()> {
        if let Some(index) = self.unit {
            record.check(index)?;
            return record.word(index).map(drop).ok_or_else(|| {
                let problem = format!("has no currency in column {}", columns::letter(index));
                Error::missing(problem, "fill it in")
            });
        }
        let is_bare = |text: Cow<'_, str>| {
            let written = Written::new(&text);
            written.unit.is_none() && written.is_number()
        };
        if is_in_coins
            && amount.reading.unit.is_none()
            && self.dialect.unit.is_none()
            && record.word(amount.index).is_some_and(is_bare)
        {
            return Err(cell::no_unit(self.template.chain.facts().units));
        }
        Ok(())
    }

    /// Tells whether `unit` names the asset in `field`, which is the row's `own` or else the
    /// template's.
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

fn kind_of(&Column { index, field, .. }: &Column, definition: &RequestType) -> Result<Kind> {
    match template::field(definition, field) {
        Some(known) => Ok(known.kind),
        None if field == "chain" || template::picks_a_key(field) => Ok(Kind::Token),
        None => {
            let problem = format!("not a field of {}", definition.name);
            let error = Error::new(
                ErrorKind::UnknownField,
                problem,
                "give the row a type that has it, empty the cell, or drop the column",
            );
            Err(error.hinting(Setting::IgnoreColumn.set_to(columns::letter(index))))
        }
    }
}

fn says_total(bytes: &[u8]) -> bool {
    let is_short_word = bytes.len() <= 24 && !bytes.iter().any(u8::is_ascii_digit);
    is_short_word && TOTALS.contains(&columns::squash(&String::from_utf8_lossy(bytes)).as_str())
}
