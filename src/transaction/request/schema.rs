//! Templates and JSON Schemas, from the definitions that the parser uses.

use super::definition::REFERENCE;
use super::{Field, Kind, Presence, RequestType};
use crate::prelude::*;
use crate::values::json::{Json, Members};

/// An example of one of these would be signed again and again, and pay once.
const PLACES_IN_SEQUENCE: [&str; 2] = ["nonce", "timestamp"];

/// What a template holds where an address, a nonce or a time goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Filling {
    /// A placeholder that cannot be signed, so that nobody pays an example by oversight.
    Blank,
    Example,
}

/// A request with the required and suggested fields.
pub(crate) fn template(chain: &str, definition: &RequestType, filling: Filling) -> Json {
    let head = [("chain", chain.into()), ("type", definition.name.into())];
    let fields = definition.fields().filter(|field| field.presence != Presence::Optional);
    let members = fields.map(|field| match filling {
        Filling::Blank => (field.name, blanked(field.name, field.kind, field.example_value())),
        Filling::Example => (field.name, field.example_value()),
    });
    Json::object(head.into_iter().chain(members))
}

fn placeholder(name: &str) -> String {
    format!("<fill in {name}>")
}

/// Whether a member still holds what a template had.
pub(crate) fn is_placeholder(name: &str, value: &Json) -> bool {
    value.as_str().is_some_and(|text| text.starts_with("<fill in ") && text == placeholder(name))
}

/// Takes out each member that nobody filled in.
pub(crate) fn drop_placeholders(json: &mut Json) {
    match json {
        Json::Array(items) => items.iter_mut().for_each(drop_placeholders),
        Json::Object(members) => {
            members.retain(|(name, value)| !is_placeholder(name, value));
            for (_, value) in members {
                drop_placeholders(value);
            }
        }
        _ => {}
    }
}

fn blanked(name: &str, kind: Kind, value: Json) -> Json {
    let in_object = |groups: &[&[Field]], members: Members| {
        let blank = |(name, value): (Text, Json)| {
            let field = groups.iter().copied().flatten().find(|field| field.name == name);
            let value = blanked(&name, field.map_or(Kind::Any, |field| field.kind), value);
            (name, value)
        };
        Json::Object(members.into_iter().map(blank).collect())
    };
    let groups = match kind {
        Kind::Object(groups) => groups,
        Kind::Typed(types) => RequestType::of(types, &value).map_or(&[][..], |found| found.groups),
        _ => &[],
    };
    match (kind, value) {
        (Kind::Address | Kind::AccountNumber, _) => placeholder(name).into(),
        _ if PLACES_IN_SEQUENCE.contains(&name) => placeholder(name).into(),
        (Kind::List(item), Json::Array(items)) => {
            Json::array(items.into_iter().map(|value| blanked(name, *item, value)))
        }
        (_, Json::Object(members)) => in_object(groups, members),
        (_, value) => value,
    }
}

/// The JSON Schema of all of a chain's requests.
pub(crate) fn schema(chain: &str, types: &[RequestType]) -> Json {
    Json::object([
        ("$schema", "https://json-schema.org/draft/2020-12/schema".into()),
        ("title", format!("A coldsign request for {chain}").into()),
        ("oneOf", Json::array(types.iter().map(|definition| of_type(definition, Some(chain))))),
    ])
}

fn of_type(definition: &RequestType, chain: Option<&str>) -> Json {
    let constant = |value: &str| Json::object([("const", value.into())]);
    let mut fixed = vec![("type", constant(definition.name))];
    fixed.extend(chain.map(|chain| ("chain", constant(chain))));
    let ignored = chain.map(|_| ("$schema", Json::Bool(true)));
    let titles = [("title", definition.name.into()), ("description", definition.summary.into())];
    let mut groups = definition.groups.to_vec();
    groups.extend(chain.map(|_| &[REFERENCE][..]));
    Json::object(titles.into_iter().chain(of_object(&groups, fixed, ignored)))
}

type Keywords = Vec<(&'static str, Json)>;

fn of_object(
    groups: &[&[Field]],
    fixed: Keywords,
    ignored: Option<(&'static str, Json)>,
) -> Keywords {
    let fields = || groups.iter().copied().flatten();
    let required = fields().filter(|field| field.presence == Presence::Required);
    let required = Json::array(fixed.iter().map(|(name, _)| *name).chain(required.map(|f| f.name)));
    let properties = fields().map(|field| {
        let notes = [
            ("description", field.help.into()),
            ("examples", Json::array([field.example_value()])),
        ];
        (field.name, Json::object(of_kind(field.kind).into_iter().chain(notes)))
    });
    vec![
        ("type", "object".into()),
        ("properties", Json::object(fixed.into_iter().chain(properties).chain(ignored))),
        ("required", required),
        ("additionalProperties", false.into()),
    ]
}

fn of_kind(kind: Kind) -> Keywords {
    let of = |name: &str| ("type", name.into());
    let string = |pattern: &str| vec![of("string"), ("pattern", pattern.into())];
    let number_or_string = || ("type", Json::array(["integer", "string"]));
    match kind {
        Kind::Text | Kind::Token | Kind::Address | Kind::Timestamp => vec![of("string")],
        Kind::AccountNumber => vec![number_or_string()],
        Kind::Hex => string("^(0x)?([0-9a-fA-F]{2})*$"),
        Kind::Integer => vec![number_or_string(), ("pattern", "^-?[0-9]+$".into())],
        Kind::Coins => string(r"^[0-9]+(\.[0-9]+)? ?[a-zA-Z]+$"),
        Kind::Decimal => string(r"^-?[0-9]+(\.[0-9]+)?$"),
        Kind::DecimalOr(word) => string(&format!(r"^([0-9]+(\.[0-9]+)?|{word})$")),
        Kind::CoinsOrDecimal => string(r"^[0-9]+(\.[0-9]+)?( ?[a-zA-Z]+)?$"),
        Kind::Boolean => vec![of("boolean")],
        Kind::Choice(words) => vec![("enum", Json::array(words.iter().copied()))],
        Kind::BooleanOrChoice(words) => {
            let words = words.iter().map(|word| Json::from(*word));
            vec![("enum", Json::array(words.chain([true.into(), false.into()])))]
        }
        Kind::List(item) => vec![of("array"), ("items", Json::object(of_kind(*item)))],
        Kind::Object(groups) => of_object(groups, Vec::new(), None),
        Kind::Typed(types) => vec![("oneOf", Json::array(types.iter().map(|t| of_type(t, None))))],
        Kind::Map(value) => {
            vec![of("object"), ("additionalProperties", Json::object(of_kind(*value)))]
        }
        Kind::Any => Vec::new(),
    }
}
