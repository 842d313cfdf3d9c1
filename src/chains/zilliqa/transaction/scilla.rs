//! The JSON that Scilla contracts are called and deployed with.
//!
//! A value is a string, or lists and objects of strings. `params` and `init` are signed without
//! white space, with their members in the request's order. `code`, and a `data` given in their
//! place, are signed exactly as written.

use crate::chains::zilliqa::Address;
use crate::prelude::*;
use crate::values::bytes::{array_from_hex, to_0x_hex};
use crate::values::json::{Fields, FromJson, Json};

/// A parameter of a Scilla transition or contract.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Param {
    name: String,
    scilla_type: String,
    value: ScillaValue,
}

impl Param {
    /// The parameter `name`. Nothing checks the value against its type.
    pub fn new(name: &str, scilla_type: &str, value: impl Into<ScillaValue>) -> Self {
        Self { name: name.into(), scilla_type: scilla_type.into(), value: value.into() }
    }

    pub(crate) fn to_json(&self) -> Json {
        Json::object([
            ("vname", self.name.as_str().into()),
            ("type", self.scilla_type.as_str().into()),
            ("value", self.value.0.clone()),
        ])
    }
}

/// The value of a [`Param`]. Numbers, strings and byte strings all convert from their text, and a
/// `ByStr20` from an [`Address`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScillaValue(Json);

impl ScillaValue {
    /// A `List`.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Json::array(items.into_iter().map(|item| item.0)))
    }

    /// A `Map`, from its keys and values.
    pub fn map(entries: impl IntoIterator<Item = (Self, Self)>) -> Self {
        let entry = |(key, value): (Self, Self)| Json::object([("key", key.0), ("val", value.0)]);
        Self(Json::array(entries.into_iter().map(entry)))
    }

    /// A value of an algebraic type, such as `Some` with the types `["Uint32"]` and one argument.
    pub fn constructor(
        name: &str,
        types: &[&str],
        arguments: impl IntoIterator<Item = Self>,
    ) -> Self {
        Self(Json::object([
            ("constructor", name.into()),
            ("argtypes", Json::array(types.iter().copied())),
            ("arguments", Self::list(arguments).0),
        ]))
    }
}

impl From<&str> for ScillaValue {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<Address> for ScillaValue {
    fn from(address: Address) -> Self {
        Self(to_0x_hex(address.0).into())
    }
}

pub(crate) fn write_message(transition: &str, params: impl IntoIterator<Item = Json>) -> String {
    Json::object([("_tag", transition.into()), ("params", Json::array(params))]).to_string()
}

/// The data of a call.
pub(crate) struct Message {
    pub transition: String,
    pub params: Vec<Json>,
    /// Any members besides the transition and its parameters.
    pub others: Option<Json>,
}

impl Message {
    pub(crate) fn parse(data: &str) -> Result<Self> {
        let not_a_message = || {
            let mend = r#"give a JSON object with a string "_tag" and a list "params""#;
            Error::malformed("not a Scilla message", mend)
        };
        let Json::Object(members) = data.parse()? else { return Err(not_a_message()) };
        let (mut transition, mut params, mut others) = (None, None, Vec::new());
        for (name, value) in members {
            match (name.as_ref(), value) {
                ("_tag", Json::String(text)) => transition = Some(text),
                ("params", Json::Array(items)) => params = Some(items),
                (_, value) => others.push((name, value)),
            }
        }
        let (transition, params) = transition.zip(params).ok_or_else(not_a_message)?;
        Ok(Self {
            transition,
            params,
            others: (!others.is_empty()).then_some(Json::Object(others)),
        })
    }

    /// The ZRC-2 transfer that the message asks for, however its JSON is formatted.
    pub(crate) fn token_transfer(&self) -> Option<TokenTransfer> {
        if self.transition != "Transfer" {
            return None;
        }
        let value = |wanted| {
            let mut params = self.params.iter().filter_map(parts);
            params.find(|(name, scilla_type, _)| (*name, *scilla_type) == wanted).map(|(.., v)| v)
        };
        let to = value(("to", "ByStr20"))?.as_str().filter(|hex| hex.starts_with("0x"))?;
        let base_units = u128::from_json(value(("amount", "Uint128"))?).ok()?;
        Some(TokenTransfer { to: Address(array_from_hex(to).ok()?), base_units })
    }
}

/// The data of a deploy.
pub(crate) fn parse_init(data: &str) -> Result<Vec<Json>> {
    match data.parse()? {
        Json::Array(params) => Ok(params),
        _ => Err(Error::malformed("not a contract's parameters", "give a JSON list of them")),
    }
}

pub(crate) fn require_version(init: &[Json]) -> Result<()> {
    let is_version =
        |param: &Json| param.get("vname").and_then(Json::as_str) == Some("_scilla_version");
    if init.iter().any(is_version) {
        return Ok(());
    }
    let mend = r#"add {"vname": "_scilla_version", "type": "Uint32", "value": "0"}"#;
    Err(Error::missing("lacks the Scilla version", mend))
}

/// The name, type and value of a parameter that has nothing else.
pub(crate) fn parts(param: &Json) -> Option<(&str, &str, &Json)> {
    Fields::open(param).ok().filter(|fields| fields.members().len() == 3)?;
    Some((param.get("vname")?.as_str()?, param.get("type")?.as_str()?, param.get("value")?))
}

/// A call of ZRC-2's `Transfer`.
pub(crate) struct TokenTransfer {
    pub to: Address,
    pub base_units: u128,
}

impl TokenTransfer {
    pub(crate) fn encode(&self) -> String {
        let to = Param::new("to", "ByStr20", self.to);
        let amount = Param::new("amount", "Uint128", self.base_units.to_string().as_str());
        write_message("Transfer", [to.to_json(), amount.to_json()])
    }
}
