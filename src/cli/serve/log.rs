//! A line of JSON on standard error for each decision. It holds no secret and no message's text.

use std::io::{self, Write};

use super::protocol::is_verdict;
use super::socket::Caller;
use crate::cli::output::harmless;
use crate::prelude::*;
use crate::transaction::review::{Quantity, Review};
use crate::values::json::Json;
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

/// A line names at most this many recipients. The journal has them all.
const RECIPIENTS_SHOWN: usize = 10;

/// What is known so far of one call.
pub(super) struct Line {
    members: Json,
    pub warnings: Vec<Warning>,
}

impl Line {
    pub(super) fn new(caller: Caller) -> Self {
        let members = Json::object([("uid", caller.uid.into()), ("method", Json::Null)]);
        Self { members, warnings: Vec::new() }
    }

    pub(super) fn set(&mut self, name: &'static str, value: impl Into<Json>) {
        self.members.set(name, value);
    }

    /// Notes who pays whom and how much. The details are left out, as they can hold a message.
    pub(super) fn describe(&mut self, review: &Review) {
        let to = review.operations.iter().filter_map(|operation| operation.to);
        self.set("chain", review.chain);
        self.set("network", review.network.as_deref());
        self.set("type", review.kind);
        self.set("reference", review.reference.as_deref());
        self.set("from", review.from.map(|from| from.to_string()));
        self.set("nonce", review.nonces.first().map(|nonce| nonce.value.to_string()));
        self.set("to", Json::array(to.take(RECIPIENTS_SHOWN).map(|to| to.to_string())));
        self.set("totals", Json::array(review.totals().iter().map(Quantity::to_string)));
    }

    pub(super) fn write(&mut self, error: Option<&Error>) {
        if let Some(error) = error {
            // Other errors may quote the caller, who may have put a secret in any place.
            self.set("kind", error.kind().name());
            self.set("field", error.place().filter(|_| names_our_field(error)));
            self.set("reason", is_verdict(error).then(|| error.to_string()));
        }
        if !self.warnings.is_empty() {
            self.set("warnings", Json::array(self.warnings.iter().map(Warning::to_string)));
        }
        let members = core::mem::replace(&mut self.members, Json::Null);
        event(if error.is_some() { "refused" } else { "answered" }, members);
    }
}

/// A deeper place may hold the names of a caller's own members.
fn names_our_field(error: &Error) -> bool {
    !matches!(error.kind(), ErrorKind::UnknownField | ErrorKind::RepeatedField)
        && error.place().is_some_and(|it| it.bytes().all(|b| b.is_ascii_lowercase() || b == b'_'))
}

pub(super) fn event(name: &str, members: Json) {
    let mut line =
        vec![("time".into(), Timestamp::now().to_string().into()), ("event".into(), name.into())];
    if let Json::Object(members) = members {
        line.extend(members);
    }
    // The journal is the record, so a log that is closed stops no payment.
    let _ = io::stderr().write_all((harmless(Json::Object(line).to_string()) + "\n").as_bytes());
}
