//! This module decides what each column is for, from its heading and the user's settings.

use crate::batch::rows::Dialect;
use crate::batch::rows::cell;
use crate::batch::rows::columns::{self, Heading, UNIT};
use crate::batch::rows::header::{self, Header};
use crate::batch::rows::number::Written;
use crate::batch::rows::records::Cells;
use crate::batch::template::column_names;
use crate::batch::{Faults, Template};
use crate::prelude::*;
use crate::values::amount::Unit;
use crate::values::text::{echo, nearest, suggest};

/// A bare list has these columns.
const USUAL: [&str; 2] = ["to", "amount"];
/// A refusal advises to map a column that seems to be one of these, and to drop any other: a
/// clerk's note is seldom meant for the chain.
const WORTH_MAPPING: [&str; 5] = ["to", "amount", "contract", "reference", UNIT];

pub(super) enum Purpose {
    Named(Heading),
    /// The user gave its field, so a note in its heading may be no unit.
    Mapped(Heading),
    Dropped,
    Currency,
    /// It has no heading, and must stay empty.
    Blank,
    Unknown,
}

impl Purpose {
    fn heading(&self) -> Option<&Heading> {
        match self {
            Self::Named(heading) | Self::Mapped(heading) => Some(heading),
            _ => None,
        }
    }
}

pub(super) struct Plan<'a> {
    template: &'a Template,
    dialect: &'a Dialect,
    header: &'a Header,
    names: Vec<&'static str>,
    units: &'static [Unit],
    pub purposes: Vec<Purpose>,
    /// The column of each row's currency. It may give a field too.
    pub unit: Option<usize>,
}

impl<'a> Plan<'a> {
    /// `first` is the first row below the header, which shapes the advice.
    pub(super) fn new(
        header: &'a Header,
        first: Option<&Cells>,
        template: &'a Template,
        dialect: &'a Dialect,
    ) -> Result<Self, Faults> {
        let facts = template.chain.facts();
        let (names, units) = (column_names(facts.requests), facts.units);
        let by_heading = |text: &String| match Heading::read(text, &names, units) {
            Some(heading) => Purpose::Named(heading),
            None if text.is_empty() => Purpose::Blank,
            None => Purpose::Unknown,
        };
        let purposes = header.cells.iter().map(by_heading).collect();
        let mut plan = Self { template, dialect, header, names, units, purposes, unit: None };
        for index in dialect.ignored.iter().flat_map(|name| columns::named(name, &header.cells)) {
            if let Some(purpose) = plan.purposes.get_mut(index) {
                *purpose = Purpose::Dropped;
            }
        }
        for (field, column) in &dialect.mapped {
            plan.map(field, column).at_setting(Setting::Column)?;
        }
        for (index, field) in USUAL.into_iter().enumerate().filter(|_| dialect.is_headless) {
            if plan.giving(field).is_none()
                && matches!(plan.purposes.get(index), Some(Purpose::Blank))
            {
                plan.purposes[index] = Purpose::Mapped(Heading { field, note: None });
            }
        }
        plan.take_derived();
        plan.check(first)?;
        Ok(plan)
    }

    fn take_derived(&mut self) {
        let [path, public_key, address] = columns::DERIVED;
        let unknown = |name| {
            let index = self.header.cells.iter().position(|text| columns::is_called(text, name));
            index.filter(|index| matches!(self.purposes[*index], Purpose::Unknown))
        };
        if let (Some(_), None, Some(key), Some(sender)) =
            (self.giving(path), self.giving("from"), unknown(public_key), unknown(address))
        {
            self.purposes[key] = Purpose::Dropped;
            self.purposes[sender] = Purpose::Named(Heading { field: "from", note: None });
        }
    }

    fn giving(&self, field: &str) -> Option<usize> {
        self.purposes.iter().position(|it| it.heading().is_some_and(|it| it.field == field))
    }

    fn map(&mut self, field: &str, column: &str) -> Result<()> {
        let fields = || self.names.iter().copied().chain([UNIT]);
        let field = cell::choice(field, fields()).ok_or_else(|| {
            let problem = format!("\"{}\" is no request field", echo(field));
            Error::new(ErrorKind::UnknownField, problem, suggest(field, fields()))
        })?;
        let index = self.find(column)?;
        let (text, letter) = (&self.header.cells[index], columns::letter(index));
        if !columns::is_called(text, column) && header::is_value(text, self.template) {
            let row = self.header.row;
            let problem = format!("cell {letter}{row} is a value, and would be lost as a heading");
            return Err(Error::conflict(problem, "add a header, or say that there is none")
                .hinting(Setting::NoHeader));
        }
        let purpose = &mut self.purposes[index];
        let twice =
            |what: String| Err(Error::conflict(format!("{what} is named twice"), "keep one"));
        match (field, &*purpose) {
            (UNIT, _) if self.unit.replace(index).is_some() => return twice(format!("`{UNIT}`")),
            (_, Purpose::Dropped) => return twice(format!("column {letter}, which is dropped,")),
            (UNIT, Purpose::Blank | Purpose::Unknown) => *purpose = Purpose::Currency,
            (UNIT, _) => {}
            (_, Purpose::Mapped(_)) => return twice(format!("column {letter}")),
            _ => {
                *purpose =
                    Purpose::Mapped(Heading { field, note: columns::note_of(text, self.units) });
            }
        }
        Ok(())
    }

    fn find(&self, column: &str) -> Result<usize> {
        let headings = &self.header.cells;
        match columns::named(column, headings)[..] {
            [index] if index < headings.len() => Ok(index),
            [one, other, ..] => {
                let letters = [one, other].map(columns::letter).join(" and ");
                let problem = format!("columns {letters} are both \"{}\"", echo(column));
                Err(Error::new(ErrorKind::Ambiguous, problem, "give the letter of one"))
            }
            _ => {
                let known = headings.iter().filter(|it| !it.is_empty()).map(|it| echo(it));
                let mend = if self.dialect.is_headless {
                    let last = columns::letter(headings.len().saturating_sub(1));
                    format!("give a letter from A to {last}")
                } else {
                    suggest(column, known)
                };
                Err(Error::missing(format!("there is no column \"{}\"", echo(column)), mend))
            }
        }
    }

    fn check(&self, first: Option<&Cells>) -> Result<(), Faults> {
        let unknown = |index: &usize| matches!(self.purposes[*index], Purpose::Unknown);
        let guesses: Vec<(usize, Option<&str>)> =
            (0..self.purposes.len()).filter(unknown).map(|i| (i, self.guess(i, first))).collect();
        let taken_for = |field| {
            guesses.iter().filter(move |(_, it)| *it == Some(field)).map(|(index, _)| *index)
        };
        let mut faults = Faults::none();
        for (index, guess) in &guesses {
            let rivals: Vec<usize> = guess.iter().flat_map(|field| taken_for(field)).collect();
            faults.push(self.unknown(*index, *guess, &rivals).in_row(self.header.row));
        }
        let amount = self.giving("amount").or_else(|| taken_for("amount").next());
        let has_currency = self.unit.is_some() || taken_for(UNIT).next().is_some();
        match amount {
            // Each row would say so later. Here it completes the advice.
            Some(index) if faults.count() > 0 && !has_currency && self.lacks_unit(index, first) => {
                faults.push(cell::no_unit(self.units).at("amount").in_row(self.header.row));
            }
            None if self.unit.is_some() || self.dialect.unit.is_some() => {
                let setting = if self.unit.is_some() { Setting::Column } else { Setting::Unit };
                let problem = "a unit is given, and no column is the `amount`";
                faults.push(Error::missing(problem, "name that column").at_setting(setting));
            }
            _ => {}
        }
        faults.check()
    }

    fn lacks_unit(&self, amount: usize, first: Option<&Cells>) -> bool {
        let text = first.and_then(|cells| cells.word(amount));
        self.template.pays_coins()
            && self.dialect.unit.is_none()
            && columns::note_of(&self.header.cells[amount], self.units).is_none()
            && text.is_some_and(|text| Written::new(&text).unit.is_none())
    }

    /// Returns the field that an unknown column may be, if no other gives it. It is only ever
    /// advised.
    fn guess(&self, index: usize, first: Option<&Cells>) -> Option<&'static str> {
        let value = first.and_then(|cells| cells.word(index)).unwrap_or_default();
        let by_value = || {
            let is_token = columns::may_name_an_asset(&self.header.cells[index]);
            let is_unit = self.units.iter().any(|unit| unit.name.eq_ignore_ascii_case(&value));
            let is_to = !is_token && header::is_telling_recipient(&value, self.template);
            is_to.then_some("to").or(is_unit.then_some(UNIT))
        };
        let text = &self.header.cells[index];
        let by_spelling =
            || nearest(&columns::without_note(text), &self.names).filter(|it| *it == "amount");
        let field = columns::synonym(text, &self.names).or_else(by_value).or_else(by_spelling)?;
        let is_given = if field == UNIT { self.unit } else { self.giving(field) }.is_some();
        // A `Recipient` is often a person's name, beside the column of addresses.
        let is_a_name =
            field == "to" && !value.is_empty() && !header::is_value(&value, self.template);
        (!is_given && !is_a_name).then_some(field)
    }

    fn unknown(&self, index: usize, guess: Option<&str>, rivals: &[usize]) -> Error {
        let (text, letter) = (self.header.cells[index].trim(), columns::letter(index));
        let is_alone = columns::named(text, &self.header.cells) == [index];
        let name = columns::quoted(text).filter(|_| is_alone).unwrap_or_else(|| letter.clone());
        let (mend, hint) = match guess {
            Some(field) if WORTH_MAPPING.contains(&field) && rivals.len() > 1 => {
                let letters: Vec<String> = rivals.iter().copied().map(columns::letter).collect();
                let mend = format!(
                    "columns {} could each be `{field}`: name the one that is, and drop the others",
                    letters.join(" and ")
                );
                (mend, Setting::Column.into())
            }
            Some(field) if WORTH_MAPPING.contains(&field) => (
                format!("did you mean `{field}`?"),
                Setting::Column.set_to(format!("{field}={name}")),
            ),
            Some(field) => (format!("did you mean `{field}`?"), Setting::IgnoreColumn.set_to(name)),
            None => {
                let mend = suggest(&columns::without_note(text), self.names.iter().copied());
                (mend, Setting::IgnoreColumn.set_to(name))
            }
        };
        let problem = format!(
            "column {letter} is no request field, and is read or dropped only if you say so"
        );
        Error::new(ErrorKind::UnknownField, problem, mend).hinting(hint).at(echo(text))
    }
}
