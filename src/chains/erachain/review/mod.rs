//! What a transaction does. Minor fields are shown only when they differ from their defaults.

mod bank;
mod items;
mod notes;
mod records;
mod transfers;

use core::fmt::Display;

pub(super) use self::bank::BankText;
use super::transaction::body::Body;
use super::transaction::wire::Header;
use super::transaction::{Link, Tx};
use super::{FACTS, Network, rules};
use crate::prelude::*;
use crate::transaction::review::{Certainty, Detail, Fee, Nonce, Operation, Review, Value};

pub(super) const ONLY_FROM_A_PERSON: &str =
    "nodes take this only from an account that is certified as a person";
pub(super) const THAT_IT_IS_A_TELEGRAM: &str = "that it is a telegram, which is free: anyone who \
    sees it can put it on the chain, and the sender then pays the fee";

pub(super) fn review(tx: &Tx) -> Review {
    let fee = Fee::new(Certainty::Estimate, rules::fee(tx));
    let mut review = Review::new(&FACTS, "", tx.from.into(), fee);
    let operation = operation(tx, &mut review);
    review.kind = operation.kind;
    review.operations.insert(0, operation);
    review.network = Some(tx.network.name());
    let value = tx.timestamp.unix_millis().unsigned_abs();
    review.nonces.push(Nonce { account: tx.from.into(), value });
    review.validity = rules::validity(tx);
    envelope(tx, &mut review);
    cautions(tx, &mut review);
    review
}

/// What `tx` does. Its warnings, and the payments of a note, go to `review`.
fn operation(tx: &Tx, review: &mut Review) -> Operation {
    match &tx.body {
        Body::Send(send) => transfers::send(send, tx.network, review),
        Body::CreateOrder { have, want } => transfers::order(*have, *want),
        Body::CancelOrder(order) => {
            Operation::new("cancel_order").detail("order_id", "order", spelt(order))
        }
        Body::ChangeOrder(change) => transfers::order_change(change, review),
        Body::Vouch(record) => Operation::new("vouch").detail("record", "record", spelt(record)),
        Body::Vote { poll, option } => Operation::new("vote").detail("poll", "poll", *poll).detail(
            "option",
            "option, from 0",
            *option,
        ),
        Body::Hashes { hashes, url, description } => records::hashes(hashes, url, description),
        Body::CertifyKeys { person, keys, days } => records::certify(*person, keys, *days, review),
        Body::SetStatus(status) => records::status(status),
        Body::Note(note) => notes::note(note),
        Body::ForeignNote(note) => notes::foreign(note, review),
        Body::Issue(issue) => items::issue(issue, tx.header, review),
    }
}

fn envelope(tx: &Tx, review: &mut Review) {
    review.detail("timestamp", "timestamp", tx.timestamp);
    review.add(Detail::new("fee_power", "fee power", tx.fee_power).shown_if(tx.fee_power != 0));
    if let Some(to) = tx.link {
        link(to, review);
    }
    let (Header { version, p1, p2 }, is_odd) = (tx.header, tx.header != tx.usual_header());
    review.add(Detail::new("version", "version", version).shown_if(is_odd));
    review.add(
        Detail::new("property_bytes", "property bytes", Value::bytes([p1, p2])).shown_if(is_odd),
    );
    review.add(Detail::new("flags", "flags", tx.flags).shown_if(tx.flags != 0));
}

fn link(Link { kind, settings, record }: Link, review: &mut Review) {
    let (name, label) = if kind == Link::APPENDIX {
        ("appendix_to", "appendix to")
    } else {
        ("reply_to", "reply to")
    };
    review.detail(name, label, spelt(record));
    review.add(
        Detail::new("link_settings", "link settings", Value::bytes(settings))
            .shown_if(settings != [0; 3]),
    );
}

fn cautions(tx: &Tx, review: &mut Review) {
    if tx.is_telegram {
        review.not_signed.push(THAT_IT_IS_A_TELEGRAM.into());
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
    review.warn(if tx.is_telegram || tx.network == Network::Mainnet {
        "nodes take this for a few minutes only: send it within the times shown"
    } else {
        "nodes take this for a few minutes only: send it within the times shown, which assume \
         30 s blocks and shrink with faster ones"
    });
}

fn spelt(value: impl Display) -> Value {
    Value::words(value.to_string())
}

/// Details that the text of a review leaves out when they have their default values.
trait Lesser: Sized {
    fn detail_if(
        self,
        is_shown: bool,
        name: &'static str,
        label: &'static str,
        value: impl Into<Value>,
    ) -> Self;

    fn text(self, name: &'static str, label: &'static str, text: impl AsRef<[u8]>) -> Self {
        self.detail_if(!text.as_ref().is_empty(), name, label, Value::text_or_bytes(text.as_ref()))
    }

    fn bytes(self, name: &'static str, label: &'static str, bytes: &[u8]) -> Self {
        self.detail_if(!bytes.is_empty(), name, label, Value::bytes(bytes))
    }

    /// Adds a detail that is absent by default, although the bytes hold a placeholder for it.
    fn optional(self, is_set: bool, name: &'static str, value: impl Into<Value>) -> Self {
        if is_set { self.detail_if(true, name, name, value) } else { self }
    }

    fn if_any(
        self,
        name: &'static str,
        label: &'static str,
        value: Option<impl Into<Value>>,
    ) -> Self {
        match value {
            Some(value) => self.detail_if(true, name, label, value),
            None => self,
        }
    }
}

impl Lesser for Operation {
    fn detail_if(
        self,
        is_shown: bool,
        name: &'static str,
        label: &'static str,
        value: impl Into<Value>,
    ) -> Self {
        self.with(Detail::new(name, label, value).shown_if(is_shown))
    }
}
