//! Which request field a heading names.

use super::cell::fold;
use super::date::Zone;
use crate::prelude::*;
use crate::values::amount::Unit;
use crate::values::text::{echo, suggest};

/// What people call a field. These are suggested and never taken: `address` may be the sender's.
const SYNONYMS: [(&str, &[&str]); 7] = [
    ("to", &["address", "recipient", "receiver", "payee", "destination", "wallet", "toaddress"]),
    ("amount", &["value", "sum", "quantity", "qty", "payment", "payout", "total"]),
    ("message", &["memo", "note", "notes", "comment", "description", "payload"]),
    ("reference", &["ref", "id", "invoice", "invoiceno", "invoicenumber", "paymentid", "orderid"]),
    ("from", &["sender", "source", "payer"]),
    ("timestamp", &["time", "date", "datetime"]),
    ("gas_limit", &["gas"]),
];

/// What a column's first cell says.
pub(super) struct Heading {
    pub field: &'static str,
    /// What stands beside the name: a unit, or a time zone.
    pub note: Option<String>,
}

/// Only the letters and digits, in lower case: `Gas Price` and `gas_price` are alike.
pub(super) fn squash(text: &str) -> String {
    text.chars().map(fold).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn is_ignored(heading: &str, ignored: &[String]) -> bool {
    ignored.iter().any(|name| {
        let squashed = squash(name);
        name.trim() == heading.trim() || (!squashed.is_empty() && squashed == squash(heading))
    })
}

/// A column's name in a spreadsheet: A to Z, then AA.
pub(super) fn letter(index: usize) -> String {
    let last = ('A'..='Z').nth(index % 26).into_iter();
    let before = (index / 26).checked_sub(1).map(letter).unwrap_or_default();
    before.chars().chain(last).collect()
}

/// `Amount (QKC)` as its name and its note.
fn split_note(text: &str) -> Option<(String, String)> {
    let text: String = text.chars().map(fold).collect();
    let (name, note) = text.trim().strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let note = note.trim();
    Some((name.to_owned(), note.strip_prefix("in ").unwrap_or(note).to_owned()))
}

impl Heading {
    pub(super) fn read(text: &str, names: &[&'static str], units: &[Unit]) -> Option<Self> {
        let field_of = |squashed: &str| {
            let letters = |name: &'static str| name.bytes().filter(|byte| *byte != b'_');
            names.iter().copied().find(|name| letters(name).eq(squashed.bytes()))
        };
        let whole = squash(text);
        if let Some(field) = field_of(&whole) {
            return Some(Self { field, note: None });
        }
        if let Some((name, note)) = split_note(text) {
            return Some(Self { field: field_of(&squash(&name))?, note: Some(note) });
        }
        units.iter().map(|unit| unit.name).chain([Zone::UTC_NAME]).find_map(|note| {
            let name = whole.strip_suffix(&note.to_lowercase())?;
            let field = field_of(name).or_else(|| field_of(name.strip_suffix("in")?))?;
            Some(Self { field, note: Some(note.to_owned()) })
        })
    }
}

/// The field that a heading which names none may have meant.
pub(super) fn synonym(text: &str, names: &[&'static str]) -> Option<&'static str> {
    let word = squash(&split_note(text).map_or_else(|| text.to_owned(), |(name, _)| name));
    let known = SYNONYMS.iter().filter(|(field, _)| names.contains(field));
    known.clone().find(|(_, words)| words.contains(&word.as_str())).map(|(field, _)| *field)
}

pub(super) fn unknown(text: &str, index: usize, names: &[&'static str]) -> Error {
    let (text, letter) = (text.trim(), letter(index));
    let suggestion = match synonym(text, names) {
        Some(field) => format!("did you mean `{field}`?"),
        None => suggest(
            &split_note(text).map_or_else(|| text.to_owned(), |(name, _)| name),
            names.iter().copied(),
        ),
    };
    let is_nameable = echo(text) == text && !text.contains(char::REPLACEMENT_CHARACTER);
    let name = if is_nameable { format!("\"{text}\"") } else { letter.clone() };
    let problem = format!("column {letter} is no request field, and is dropped only if you say so");
    Error::new(ErrorKind::UnknownField, problem, suggestion)
        .hinting(Setting::IgnoreColumn.set_to(name))
        .at(echo(text))
}
