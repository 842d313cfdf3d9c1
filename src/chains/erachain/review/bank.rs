//! The review of an invoice or a payment notice, field by field, whichever program wrote it.

use crate::prelude::*;
use crate::transaction::review::{Detail, Value};
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// Each member of the text, the request's name for it, and its label.
const LABELS: [(&str, &str, &str); 12] = [
    ("orderSignature", "invoice_id", "invoice id"),
    ("date", "date", "date"),
    ("order", "order", "order"),
    ("user", "user", "user"),
    ("curr", "currency", "currency"),
    ("sum", "sum", "sum"),
    ("expire", "expire_minutes", "expire minutes"),
    ("title", "order_title", "order title"),
    ("description", "description", "description"),
    ("details", "details", "details"),
    ("paymentDetails", "payment_details", "payment details"),
    ("callback", "callback", "callback"),
];

/// What a message's text says to a bank or a shop.
pub(crate) struct BankText {
    pub kind: &'static str,
    pub details: Vec<Detail>,
    /// Whether the details account for every byte of the text.
    pub is_whole: bool,
}

impl BankText {
    pub(crate) fn read(text: &str) -> Option<Self> {
        let json: Json = text.trim_start().starts_with('{').then(|| text.parse().ok())??;
        let Json::Object(members) = &json else { return None };
        let has = |name| json.get(name).is_some();
        let kind = if has("orderSignature") {
            "payment_notice"
        } else if has("order") && (has("user") || has("curr")) {
            "invoice"
        } else {
            return None;
        };
        let details: Vec<_> = members.iter().filter_map(|(name, v)| detail(name, v)).collect();
        let written: String = json.to_string();
        Some(Self { kind, is_whole: details.len() == members.len() && written == text, details })
    }

    /// One line for each field, with its label. This shows a text that is about to be encrypted.
    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        self.details.iter().map(|Detail { label, value, .. }| match value {
            Value::Text(text) => format!("{label}: {text}"),
            other => format!("{label}: {other}"),
        })
    }
}

/// Numbers stay as they are written, and never become floats.
fn detail(name: &str, value: &Json) -> Option<Detail> {
    let (_, field, label) = LABELS.iter().find(|(known, ..)| *known == name)?;
    let value = match value {
        Json::String(text) => Value::text(text),
        Json::Number(number) => match number.as_str().parse() {
            Ok(millis @ 1..) if name == "date" => Timestamp::from_unix_millis(millis).into(),
            _ => Value::words(number.as_str().to_owned()),
        },
        _ => return None,
    };
    Some(Detail::new(field, *label, value))
}
