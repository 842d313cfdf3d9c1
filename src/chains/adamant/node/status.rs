//! Finding a transaction, and comparing the node's record with it.

use super::{find, section};
use crate::chains::adamant::rules;
use crate::chains::adamant::signed::SignedTx;
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transport::node::{Failure, Node, Reply, State, Status, typed};
use crate::values::json::{Fields, Json};

/// The places to look, in the order that a transaction passes through them, so that one which is
/// moving on is not missed.
const PLACES: [(&str, State); 3] = [
    ("transactions/queued/get", State::Pending),
    ("transactions/unconfirmed/get", State::Pending),
    ("transactions/get", State::Confirmed),
];

pub(super) fn status(node: &Node, signed: &Signed) -> Reply<Status> {
    let id = signed.id();
    for (call, state) in PLACES {
        let Some(reply) = find(node, call, &[("id", &id), ("returnAsset", "1")])? else { continue };
        let record = section(&reply, "transaction")?;
        if !signed.has_id(record.require("id")?) {
            return Err(Failure::lie("the node answers about another transaction"));
        }
        let theirs = Fields::open(&reply)?.require("transaction")?;
        if let Some(difference) = difference("", &signed.payload(), theirs) {
            return Ok(Status::mismatch(difference));
        }
        return Ok(match state {
            State::Confirmed => Status::new(state)
                .with("block", record.require::<u64>("height")?)
                .with("confirmations", record.get::<u64>("confirmations")?),
            _ => Status::new(state),
        });
    }
    let until = rules::validity(&typed::<SignedTx>(signed).tx).until;
    let status = Status::new(State::Unknown);
    // An expired transaction is still not settled, because a peer may have taken it in time.
    let has_expired = until.is_some_and(|until| node.now() >= until);
    Ok(if has_expired { status.with("expired", true) } else { status })
}

/// The first member of our payload that differs in the node's record. They are compared as text,
/// because another form of the recipient has the same id and credits another account.
fn difference(name: &str, ours: &Json, theirs: &Json) -> Option<String> {
    match ours {
        Json::Object(members) => members.iter().find_map(|(name, ours)| {
            difference(name, ours, theirs.get(name).unwrap_or(&Json::Null))
        }),
        // The node's database returns empty text as `null`.
        _ if ours == theirs || (ours.as_str() == Some("") && *theirs == Json::Null) => None,
        _ => Some(format!("its `{name}` is {theirs}")),
    }
}
