//! A review as JSON.

use super::{Certainty, Detail, Operation, Quantity, Review, Value};
use crate::prelude::*;
use crate::values::bytes::to_hex;
use crate::values::json::Json;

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
            Json::object([("account", spelt(nonce.account)), ("nonce", spelt(nonce.value))])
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
            ("from", self.from.map(spelt).into()),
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
    ])
}

fn details(details: &[Detail]) -> Json {
    Json::array(details.iter().map(|Detail { label, value, .. }| {
        let value = match value {
            Value::Text(text) => ("text", text.as_str().into()),
            Value::Bytes(bytes) => ("hex", to_hex(bytes).into()),
            other => ("value", spelt(other)),
        };
        Json::object([("label", label.as_ref().into()), value])
    }))
}
