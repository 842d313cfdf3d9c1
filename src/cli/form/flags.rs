//! A field as a flag, and a flag's text as the field's JSON.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches, ValueHint};

use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::request::{Field, Kind, Presence, RequestType};
use crate::values::json::Json;

/// Programs that read JSON numbers as floats change larger ones.
const EXACT_IN_JSON: u64 = 1 << 53;

/// A secret is never an argument. The signing machine takes a message's password from a file.
fn fields(definition: &RequestType) -> impl Iterator<Item = &'static Field> {
    definition.fields().filter(|field| field.name != Setting::PayloadPassword.name())
}

pub(super) fn name(field: &Field) -> String {
    field.name.replace('_', "-")
}

/// Whether the field also takes a file of `key show`.
pub(super) fn takes_key_file(field: &Field) -> bool {
    ["from", "to"].contains(&field.name)
}

pub(super) fn of(chain: AnyChain, definition: &RequestType) -> impl Iterator<Item = Arg> {
    let prepared = (chain.facts().prepared_fields)(definition.name);
    fields(definition).map(move |field| flag(field, prepared.contains(&field.name)))
}

pub(super) fn given(
    definition: &RequestType,
    matches: &ArgMatches,
) -> Vec<(&'static Field, String)> {
    let text = |field: &Field| {
        let words = matches.get_many::<String>(field.name)?;
        Some(words.map(String::as_str).collect::<Vec<_>>().join(" "))
    };
    fields(definition).filter_map(|field| Some((field, text(field)?))).collect()
}

fn flag(field: &Field, is_prepared: bool) -> Arg {
    let mark = match field.presence {
        Presence::Required if is_prepared => " (required, unless a node is asked)",
        Presence::Required => " (required)",
        _ => "",
    };
    // clap keeps its names for as long as the process runs.
    let flag = Arg::new(field.name).long(&*name(field).leak()).help_heading("Fields");
    let flag = flag.help(format!("{}{mark}", field.help)).value_hint(ValueHint::Other);
    let one_of = |words: &[&'static str]| PossibleValuesParser::new(words.iter().copied());
    let switch = |flag: Arg, words: &[&'static str]| {
        let words = one_of(&[&["true", "false"], words].concat());
        flag.value_name("WORD").value_parser(words).num_args(0..=1).default_missing_value("true")
    };
    match field.kind {
        Kind::Boolean => switch(flag, &[]),
        Kind::BooleanOrChoice(words) => switch(flag, words),
        Kind::Choice(words) => flag.value_name("WORD").value_parser(one_of(words)),
        // One in 64 addresses in Base64 starts with a hyphen.
        Kind::Address if takes_key_file(field) => {
            flag.value_name("ADDRESS").allow_hyphen_values(true).value_hint(ValueHint::FilePath)
        }
        Kind::Address => flag.value_name("ADDRESS").allow_hyphen_values(true),
        Kind::AccountNumber => flag.value_name("ACCOUNT"),
        Kind::Text | Kind::Token => flag.value_name("TEXT"),
        Kind::Hex => flag.value_name("HEX"),
        Kind::Timestamp => flag.value_name("TIME"),
        // This lets `--amount 25 ZIL` be typed without quotes.
        Kind::Coins | Kind::CoinsOrDecimal => flag.value_names(["AMOUNT", "UNIT"]).num_args(1..=2),
        kind if kind.holds_json() => flag.value_name("JSON"),
        _ => flag.value_name("NUMBER").allow_negative_numbers(true),
    }
}

/// What is not of the field's kind stays text, for the chain to refuse in its own words.
pub(super) fn value(field: &Field, text: &str) -> Result<Json> {
    let word = text.trim();
    Ok(match (field.kind, word) {
        (Kind::Text, _) => text.into(),
        (Kind::Boolean | Kind::BooleanOrChoice(_), "true" | "false") => (word == "true").into(),
        (Kind::Integer, _) => match word.parse::<u64>() {
            Ok(number) if number < EXACT_IN_JSON && !word.starts_with('+') => number.into(),
            _ => word.into(),
        },
        (kind, _) if kind.holds_json() => word.parse().map_err(|error: Error| {
            error.with_mend(format!("write it as JSON, as in {}", example(field)))
        })?,
        _ => word.into(),
    })
}

/// The table's example, as it would be typed.
pub(super) fn example(field: &Field) -> String {
    match field.example_value() {
        Json::String(text) => text,
        other => other.to_string(),
    }
}
