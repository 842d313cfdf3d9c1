//! This module turns a cell's text into the JSON that its field takes.

use super::columns::squash;
use super::date::{self, Zone};
use super::encoding::not_utf8;
use super::number::{self, Mark, Notation, Written};
use crate::prelude::*;
use crate::transaction::request::Kind;
use crate::values::amount::Unit;
use crate::values::json::Json;
use crate::values::text::{echo, is_deceptive};

/// These are the words that people type, and that spreadsheets save in several languages.
const TRUE: [&str; 14] = [
    "true",
    "yes",
    "y",
    "t",
    "1",
    "on",
    "wahr",
    "ja",
    "vrai",
    "oui",
    "verdadero",
    "vero",
    "истина",
    "да",
];
const FALSE: [&str; 13] =
    ["false", "no", "n", "f", "0", "off", "falsch", "nein", "faux", "non", "falso", "ложь", "нет"];
const FORMULA_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"];
const OPEN_POINT: &str = "a number like 1.500 is read as one and a half, though nothing in its column \
                          rules out 1500; check the total, or state the decimal separator";
/// This byte is the no-break space in every single-byte Windows code page.
const NO_BREAK_SPACE: u8 = 0xa0;

/// Returns the ASCII that a full-width character or a typographic space, sign or apostrophe stands
/// for.
pub(super) fn fold(character: char) -> char {
    match character {
        '\u{ff01}'..='\u{ff5e}' => {
            char::from_u32(u32::from(character) - 0xfee0).unwrap_or(character)
        }
        '\u{2212}' => '-',
        '\u{2019}' => '\'',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// Removes the spaces, visible or not, that come along with pasted text.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || (!c.is_ascii() && is_deceptive(c)))
}

/// Returns the text of a cell that is not free text, trimmed, if it is the same in every code page.
pub(super) fn word(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Ok(text) = core::str::from_utf8(bytes) {
        let text = trim(text);
        // How an export keeps a spreadsheet from taking digits for a number.
        let inner = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        return Ok(inner.unwrap_or(text).into());
    }
    let ascii = |byte: &u8| match *byte {
        NO_BREAK_SPACE => Some(' '),
        other => other.is_ascii().then_some(other.into()),
    };
    let text: String = bytes.iter().map(ascii).collect::<Option<_>>().ok_or_else(not_utf8)?;
    Ok(text.trim().to_owned().into())
}

pub(super) fn is_blank(bytes: &[u8]) -> bool {
    !bytes.first().is_some_and(u8::is_ascii_alphanumeric)
        && word(bytes).is_ok_and(|text| text.is_empty())
}

pub(super) fn is_numeric(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Integer | Kind::Coins | Kind::Decimal | Kind::DecimalOr(_) | Kind::CoinsOrDecimal
    )
}

/// How one column's cells are read.
pub(super) struct Reading {
    /// The unit that the heading gives.
    pub unit: Option<String>,
    pub zone: Option<Zone>,
    pub style: Notation,
    /// The file is in some code page, so even what passes for UTF-8 may be other letters.
    pub is_code_page: bool,
}

/// What an amount may be counted in.
pub(super) struct Measures<'a> {
    pub units: &'static [Unit],
    /// Whether a word names the token or asset that the row moves.
    pub is_the_asset: &'a dyn Fn(&str) -> bool,
    /// The units that the row's currency column and the user give, each with a name for its source.
    pub stated: [(&'static str, Option<&'a str>); 2],
}

impl Measures<'_> {
    pub(super) fn is_of_coin(&self, name: &str) -> bool {
        self.units.iter().any(|unit| unit.name.eq_ignore_ascii_case(name))
    }
}

/// Returns the error for an amount of coins that has no unit.
pub(super) fn no_unit(units: &[Unit]) -> Error {
    let coin = units.first().map_or("", |unit| unit.name);
    let mend = format!("add it to the cell or the heading, as in `Amount ({coin})`, or state it");
    Error::malformed("the amount has no unit", mend).hinting(Setting::Unit.set_to(coin))
}

impl Reading {
    /// Reads one cell. `is_exact` says that the text is a workbook's stored number.
    pub(super) fn read(
        &self,
        (bytes, is_exact): (&[u8], bool),
        kind: Kind,
        measures: &Measures<'_>,
        cautions: &mut Vec<&'static str>,
    ) -> Result<Json> {
        let is_free_text = matches!(kind, Kind::Text);
        if self.is_code_page && !bytes.is_ascii() && (is_free_text || kind.holds_json()) {
            return Err(not_utf8());
        }
        let text = word(bytes)?;
        if text.starts_with('#') && FORMULA_ERRORS.contains(&text.as_ref()) {
            return Err(Error::malformed("holds a spreadsheet's error", "correct the formula"));
        }
        if let Kind::DecimalOr(other) = kind
            && text.eq_ignore_ascii_case(other)
        {
            return Ok(other.into());
        }
        if is_numeric(kind) {
            let style = if is_exact { Notation::Stated(Mark::Point) } else { self.style };
            let text = number::folded(&text);
            return self.number(&text, style, kind, measures, cautions).map(Json::from);
        }
        // Without its plus it may be hex, or a word.
        if text.len() <= 30 && text.contains("E+") && number::has_exponent(&text) {
            return Err(number::rounded());
        }
        Ok(match kind {
            Kind::Text => core::str::from_utf8(bytes).map_err(|_| not_utf8())?.into(),
            Kind::Timestamp => date::read(&number::folded(&text), self.zone.as_ref())?.into(),
            Kind::Boolean => {
                let unknown = || Error::malformed("not a boolean", "write true or false");
                boolean(&text).ok_or_else(unknown)?.into()
            }
            Kind::Choice(words) => choice(&text, words.iter().copied()).unwrap_or(&text).into(),
            Kind::BooleanOrChoice(words) => {
                match (choice(&text, words.iter().copied()), boolean(&text)) {
                    (None, Some(value)) => value.into(),
                    (word, _) => word.unwrap_or(&text).into(),
                }
            }
            _ if kind.holds_json() => text.parse()?,
            _ => text.into_owned().into(),
        })
    }

    /// Checks that the heading and the currency name the right asset, for a cell that has no
    /// figure.
    pub(super) fn check_unit(&self, kind: Kind, measures: &Measures<'_>) -> Result<()> {
        if self.unit.is_none() && measures.stated.iter().all(|(_, unit)| unit.is_none()) {
            return Ok(());
        }
        self.number("1", self.style, kind, measures, &mut Vec::new()).map(drop)
    }

    fn number(
        &self,
        text: &str,
        style: Notation,
        kind: Kind,
        measures: &Measures<'_>,
        cautions: &mut Vec<&'static str>,
    ) -> Result<String> {
        let written = Written::new(text);
        let mut number = written.plain(style)?;
        if matches!(style, Notation::Plain) && written.has_open_point() {
            cautions.push(OPEN_POINT);
        }
        if written.looks_cut() {
            cautions
                .push("a number has 15 digits and then zeros, as one that a spreadsheet has cut");
        }
        let all = [("the cell", written.unit), ("its heading", self.unit.as_deref())];
        let mut given =
            all.into_iter().chain(measures.stated).filter_map(|(who, unit)| Some((who, unit?)));
        let unit = given.next().map(|(_, unit)| unit);
        if let Some(unit) = unit
            && let Some((who, other)) = given.find(|(_, other)| !other.eq_ignore_ascii_case(unit))
        {
            let problem = format!("is in {}, and {who} says {}", echo(unit), echo(other));
            return Err(Error::conflict(problem, "correct one of the two"));
        }
        match (kind, unit) {
            (Kind::Coins, None) => {
                let coin = measures.units.first().map_or("", |unit| unit.name);
                let mend = format!("add it to the cell, or to the heading, as in `Fee ({coin})`");
                return Err(Error::malformed("the amount has no unit", mend));
            }
            (_, None) => {}
            (Kind::Coins | Kind::CoinsOrDecimal, Some(unit)) if measures.is_of_coin(unit) => {
                number.extend([" ", unit]);
            }
            (Kind::Decimal | Kind::DecimalOr(_) | Kind::CoinsOrDecimal, Some(unit))
                if (measures.is_the_asset)(unit) => {}
            (_, Some(unit)) => {
                let problem = format!("\"{}\" is not known as the unit of this field", echo(unit));
                let names: Vec<&str> = measures.units.iter().map(|unit| unit.name).collect();
                return Err(Error::malformed(
                    problem,
                    match kind {
                        Kind::Integer | Kind::Decimal | Kind::DecimalOr(_) => {
                            "check what is meant, and leave it out".to_owned()
                        }
                        _ => format!(
                            "use one of: {}; another asset needs a template that names it",
                            names.join(", ")
                        ),
                    },
                ));
            }
        }
        Ok(number)
    }
}

fn boolean(text: &str) -> Option<bool> {
    let text = number::folded(text).to_lowercase();
    let is = |words: &[&str]| words.contains(&text.as_str());
    (is(&TRUE) || is(&FALSE)).then(|| is(&TRUE))
}

/// Returns the one of `words` that the cell matches, ignoring case and spaces.
pub(super) fn choice(
    text: &str,
    mut words: impl Iterator<Item = &'static str> + Clone,
) -> Option<&'static str> {
    words.clone().find(|word| *word == text).or_else(|| {
        let text = squash(text);
        words.find(|word| squash(word) == text)
    })
}
