//! This module finds the request field that a heading names.

use super::cell::fold;
use super::date::Zone;
use crate::prelude::*;
use crate::values::amount::Unit;
use crate::values::text::echo;

/// The name by which a user maps the column of each row's currency. It is no request field.
pub(super) const UNIT: &str = "unit";

/// `coldsign key derive` lists these for each account. Only beside the other two is `address` known
/// to be the sender's.
pub(super) const DERIVED: [&str; 3] = ["path", "public_key", "address"];

/// People use these words for each field. They are suggested and never assumed, as `address` may be
/// the sender's.
const SYNONYMS: &[(&str, &[&str])] = &[
    (
        "to",
        &[
            "address",
            "recipient",
            "receiver",
            "payee",
            "beneficiary",
            "destination",
            "wallet",
            "toaddress",
            "walletaddress",
            "recipientaddress",
            "receiveraddress",
            "destinationaddress",
        ],
    ),
    (UNIT, &["unit", "currency", "coin", "ticker", "symbol", "cryptocurrency", "asset", "token"]),
    ("contract", &["tokenaddress", "tokencontract", "contractaddress"]),
    ("amount", &["value", "sum", "quantity", "qty", "payment", "payout", "total"]),
    ("message", &["memo", "note", "notes", "comment", "description", "payload"]),
    ("reference", &["ref", "invoiceid", "invoiceno", "invoicenumber", "paymentid", "orderid"]),
    ("from", &["sender", "source", "payer"]),
    ("timestamp", &["time", "date", "datetime"]),
    ("gas_limit", &["gas"]),
];

/// A sheet often gives a payment's worth in one of these, beside its amount in coins.
const MONEY: [&str; 10] = ["usd", "eur", "gbp", "chf", "jpy", "cny", "rub", "inr", "cad", "aud"];

/// What a column's first cell says.
pub(super) struct Heading {
    pub field: &'static str,
    /// What stands beside the name: a unit, or a time zone.
    pub note: Option<String>,
}

/// Keeps only the letters and digits, in lower case, so that `Gas Price` matches `gas_price`.
pub(super) fn squash(text: &str) -> String {
    text.chars().map(fold).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Tells whether the user means that heading by `name`.
pub(super) fn is_called(heading: &str, name: &str) -> bool {
    let squashed = squash(name);
    name.trim() == heading.trim() || (!squashed.is_empty() && squashed == squash(heading))
}

pub(super) fn is_ignored(heading: &str, ignored: &[String]) -> bool {
    ignored.iter().any(|name| is_called(heading, name))
}

/// Returns the columns that the user means by `name`. It tries the headings, then the headings
/// without their notes, and then the letters, which may lie past the last heading.
pub(super) fn named(name: &str, headings: &[String]) -> Vec<usize> {
    let with = |is_it: &dyn Fn(&str) -> bool| {
        let found: Vec<usize> = (0..headings.len()).filter(|i| is_it(&headings[*i])).collect();
        (!found.is_empty()).then_some(found)
    };
    with(&|heading| is_called(heading, name))
        .or_else(|| with(&|heading| is_called(&without_note(heading), name)))
        .unwrap_or_else(|| index_of(name).into_iter().collect())
}

/// Returns the column with that letter. A longer word is a heading, and no payout has 700 columns.
pub(super) fn index_of(letters: &str) -> Option<usize> {
    let place = |byte: u8| byte.is_ascii_alphabetic().then(|| usize::from(byte & 0x1f));
    let add = |number: usize, byte| Some(number * 26 + place(byte)?);
    Some(letters).filter(|it| it.len() <= 2)?.bytes().try_fold(0, add)?.checked_sub(1)
}

/// Returns a column's name in a spreadsheet: A to Z, then AA.
pub(super) fn letter(index: usize) -> String {
    let last = ('A'..='Z').nth(index % 26).into_iter();
    let before = (index / 26).checked_sub(1).map(letter).unwrap_or_default();
    before.chars().chain(last).collect()
}

/// Splits a heading such as `Amount (QKC)` into its name and its note.
fn split_note(text: &str) -> Option<(String, String)> {
    let text: String = text.chars().map(fold).collect();
    let (name, note) = text.trim().strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let note = note.trim();
    Some((name.to_owned(), note.strip_prefix("in ").unwrap_or(note).to_owned()))
}

pub(super) fn without_note(text: &str) -> String {
    split_note(text).map_or_else(|| text.to_owned(), |(name, _)| name)
}

/// Returns the unit or the zone in a heading of any name: `Sum (QKC)`, `payout_qkc`.
pub(super) fn note_of(text: &str, units: &[Unit]) -> Option<String> {
    split_note(text).map(|(_, note)| note).or_else(|| {
        let last = text.trim().rsplit(|c: char| !c.is_alphanumeric()).next()?;
        let mut notes = units.iter().map(|unit| unit.name).chain([Zone::UTC_NAME]);
        notes.find(|note| note.eq_ignore_ascii_case(last)).map(str::to_owned)
    })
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

/// Returns the field that a heading which names none may have meant.
pub(super) fn synonym(text: &str, names: &[&'static str]) -> Option<&'static str> {
    let word = squash(&without_note(text));
    let mut known = SYNONYMS.iter().filter(|(field, _)| *field == UNIT || names.contains(field));
    known.find(|(_, words)| words.contains(&word.as_str())).map(|(field, _)| *field)
}

/// Tells whether the column may say what a row is paid in, as `Currency` and `token_address` do.
pub(super) fn may_name_an_asset(text: &str) -> bool {
    matches!(synonym(text, &["contract"]), Some(UNIT | "contract")) || squash(text) == "contract"
}

/// Tells whether the heading names a national currency, as `Amount USD` and `Sum €` do.
pub(super) fn names_money(text: &str) -> bool {
    let is_money = |word: &str| MONEY.iter().any(|code| code.eq_ignore_ascii_case(word));
    text.contains(['$', '€', '£', '¥', '₽'])
        || text.split(|c: char| !c.is_alphanumeric()).any(is_money)
}

/// Returns a heading in quotes, if it can be typed back, also into a shell.
pub(super) fn quoted(text: &str) -> Option<String> {
    let is_odd = |c: char| c.is_control() || "\"$`\\!\u{fffd}".contains(c);
    (!text.is_empty() && echo(text) == text && !text.contains(is_odd))
        .then(|| format!("\"{text}\""))
}
