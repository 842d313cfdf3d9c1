//! A review as JSON.

use super::{Account, Certainty, Detail, Operation, Quantity, Review, Value};
use crate::prelude::*;
use crate::values::bytes::to_hex;
use crate::values::json::Json;
use crate::values::serde::serde_as_json;

fn spelt(value: impl core::fmt::Display) -> Json {
    Json::String(format!("{value}"))
}

fn sentences(list: &[Text]) -> Json {
    Json::array(list.iter().map(AsRef::<str>::as_ref))
}

impl Review {
    /// The review as `coldsign inspect` prints it. Numbers are decimal strings, and texts and
    /// bytes are whole, however long.
    pub fn to_json(&self) -> Json {
        let nonces = self.nonces.iter().map(|nonce| {
            let account = Some(nonce.account).filter(Account::is_known).map(spelt);
            Json::object([("account", account.into()), ("nonce", spelt(nonce.value))])
        });
        let certainty = match self.fee.certainty {
            Certainty::Exact => "exact",
            Certainty::AtMost => "at_most",
            Certainty::Estimate => "estimate",
        };
        Json::object([
            ("chain", self.chain.into()),
            ("network", self.network.as_deref().into()),
            ("type", self.kind.into()),
            ("reads_as", self.reads_as().into()),
            ("from", self.from.map(spelt).into()),
            ("reference", self.reference.as_deref().into()),
            ("operations", Json::array(self.operations.iter().map(operation))),
            ("fee", self.fee.quantity.to_json()),
            ("fee_is", certainty.into()),
            ("totals", Json::array(self.totals().iter().map(Quantity::to_json))),
            ("nonces", Json::array(nonces)),
            ("valid_from", self.validity.from.map(spelt).into()),
            ("valid_until", self.validity.until.map(spelt).into()),
            ("details", details(&self.details)),
            ("warnings", sentences(&self.warnings)),
            ("not_signed", sentences(&self.not_signed)),
            ("unread", sentences(&self.unread)),
            ("earlier", Json::array(self.earlier.iter().map(Self::to_json))),
        ])
    }
}

impl Quantity {
    pub(crate) fn to_json(&self) -> Json {
        Json::object([
            ("value", spelt(self.value)),
            ("asset", spelt(&self.asset)),
            ("text", spelt(self)),
        ])
    }
}

fn operation(operation: &Operation) -> Json {
    Json::object([
        ("type", operation.kind.into()),
        ("implies", Json::array(operation.implies.iter().copied())),
        ("action", operation.action.into()),
        ("to", operation.to.map(spelt).into()),
        ("amounts", Json::array(operation.amounts.iter().map(Quantity::to_json))),
        ("details", details(&operation.details)),
        ("reads_as", operation.reads_as.as_deref().map(self::operation).into()),
    ])
}

fn details(details: &[Detail]) -> Json {
    Json::array(details.iter().map(|detail| {
        let value = match &detail.value {
            Value::Text(text) => ("text", text.as_str().into()),
            Value::Bytes(bytes) => ("hex", to_hex(bytes).into()),
            other => ("value", spelt(other)),
        };
        Json::object([
            ("label", detail.label.as_ref().into()),
            value,
            ("name", detail.name.into()),
            ("data", detail.data().to_json()),
            ("shown", detail.is_shown.into()),
            ("signed", detail.is_signed.into()),
        ])
    }))
}

impl Value {
    fn to_json(&self) -> Json {
        match self {
            Self::Words(words) => words.as_ref().into(),
            Self::Text(text) => text.as_str().into(),
            Self::Bytes(bytes) => to_hex(bytes).into(),
            Self::Quantity(quantity) => quantity.to_json(),
            Self::Boolean(value) => (*value).into(),
            Self::Number(_) | Self::Account(_) | Self::Time(_) => spelt(self),
        }
    }
}

// These are only ever derived from a transaction's bytes, so none is read back.
serde_as_json!(Review, Review::to_json);
serde_as_json!(Operation, operation);
serde_as_json!(Quantity, Quantity::to_json);
serde_as_json!(Value, Value::to_json);
serde_as_json!(Account, spelt);
