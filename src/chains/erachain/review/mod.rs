//! What a transaction does. Lesser fields show only when they are not at their defaults.

mod bank;
mod items;
mod records;
mod transfers;

use core::fmt::Display;

pub(super) use self::bank::BankText;
use super::transaction::body::Body;
use super::transaction::wire::Header;
use super::transaction::{Link, Tx};
use super::{FACTS, Network, rules};
use crate::prelude::*;
use crate::transaction::review::{Certainty, Fee, Nonce, Operation, Review, Value};

pub(super) const ONLY_FROM_A_PERSON: &str =
    "nodes take this only from an account that is certified as a person";

pub(super) fn review(tx: &Tx) -> Review {
    let fee = Fee::new(Certainty::Estimate, rules::fee(tx));
    let mut review = Review::new(FACTS.name, "", tx.from.into(), fee);
    let operation = operation(tx, &mut review);
    review.kind = operation.kind;
    review.operations.push(operation);
    review.network = Some(tx.network.name());
    let value = tx.timestamp.unix_millis().unsigned_abs();
    review.nonces.push(Nonce { account: tx.from.into(), value });
    review.validity = rules::validity(tx);
    envelope(tx, &mut review);
    cautions(tx, &mut review);
    review
}

/// The one thing that `tx` does. Its warnings go to `review`.
fn operation(tx: &Tx, review: &mut Review) -> Operation {
    match &tx.body {
        Body::Send(send) => transfers::send(send, tx.network, review),
        Body::CreateOrder { have, want } => transfers::order(*have, *want),
        Body::CancelOrder(order) => Operation::new("cancel_order").detail("order", spelt(order)),
        Body::Vouch(record) => Operation::new("vouch").detail("record", spelt(record)),
        Body::Vote { poll, option } => {
            Operation::new("vote").detail("poll", *poll).detail("option, from 0", *option)
        }
        Body::Hashes { hashes, url, description } => records::hashes(hashes, url, description),
        Body::CertifyKeys { person, keys, days } => records::certify(*person, keys, *days, review),
        Body::SetStatus(status) => records::status(status),
        Body::Note(note) => records::note(note, review),
        Body::ForeignNote(bytes) => records::foreign_note(bytes, review),
        Body::Issue(issue) => items::issue(issue, tx.header, review),
    }
}

fn envelope(tx: &Tx, review: &mut Review) {
    review.detail("timestamp", tx.timestamp);
    if tx.fee_power != 0 {
        review.detail("fee power", tx.fee_power);
    }
    if let Some(Link { kind, settings, record }) = tx.link {
        let label = if kind == Link::APPENDIX { "appendix to" } else { "reply to" };
        review.detail(label, spelt(record));
        if settings != [0; 3] {
            review.detail("link settings", Value::bytes(settings));
        }
    }
    if tx.header != tx.usual_header() {
        let Header { version, p1, p2 } = tx.header;
        review.detail("version", version);
        review.detail("property bytes", Value::bytes([p1, p2]));
    }
    if tx.flags != 0 {
        review.detail("flags", tx.flags);
    }
}

fn cautions(tx: &Tx, review: &mut Review) {
    if tx.is_telegram {
        review.not_signed.push(
            "that it is a telegram, which is free: anyone who sees it can put it on the chain, \
             and the sender then pays the fee"
                .into(),
        );
        if review.operations.iter().any(|operation| !operation.amounts.is_empty()) {
            review.warn("this telegram has an amount, which really moves if anyone broadcasts it");
        }
    }
    if tx.network == Network::Testnet {
        review.not_signed.push("which test network: it is valid on all of them".into());
    }
    if rules::needs_certified_person(tx) {
        review.warn(ONLY_FROM_A_PERSON);
    }
    review.warn("nodes take this for a few minutes only: send it within the times shown");
}

fn spelt(value: impl Display) -> Value {
    Value::words(value.to_string())
}

/// Details that are left out at their defaults.
trait Lesser: Sized {
    fn detail_if(self, is_shown: bool, label: &'static str, value: impl Into<Value>) -> Self;

    fn text(self, label: &'static str, text: impl AsRef<[u8]>) -> Self {
        self.detail_if(!text.as_ref().is_empty(), label, Value::text_or_bytes(text.as_ref()))
    }

    fn bytes(self, label: &'static str, bytes: &[u8]) -> Self {
        self.detail_if(!bytes.is_empty(), label, Value::bytes(bytes))
    }
}

impl Lesser for Operation {
    fn detail_if(self, is_shown: bool, label: &'static str, value: impl Into<Value>) -> Self {
        if is_shown { self.detail(label, value) } else { self }
    }
}
