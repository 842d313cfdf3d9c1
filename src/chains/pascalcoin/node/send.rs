//! Sending a payload to a node, and reading its verdict on each operation.

use super::{call, payload_of, refused, status};
use crate::chains::pascalcoin::transaction::operation::{Op, is_same_id};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transport::node::{
    Failure, Node, PartlyTaken, Reply, Sent, State, Status, name_of_part,
};
use crate::values::json::Fields;

const FUND: &str = "fund the account, and send the same document again";
const LOOK_UP: &str = "compare with `query pascalcoin getaccount`";

const FREE_LIMIT: &str = "zero fee";
const LOCKED: &str = "an account is locked by a sale or a swap";
const SHORT: &str = "the balance does not cover the amount and the fee";

/// Refusals that quote an account's name come first, because a name can match any of the later
/// texts.
#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("is in current use", "the name is taken", "choose another"),
    ("is in same transaction", "a pending operation takes or frees the name", "choose another, or wait for a block"),
    ("Invalid account name", "the name is not allowed", "choose another"),
    ("n_operation", "the nonce is not the account's next", "run `status`; send any earlier operation first"),
    ("Invalid ECDSA signature", "the account does not belong to the key that signed", LOOK_UP),
    ("Invalid signature", "an account does not belong to the key that signed for it", LOOK_UP),
    ("different public key", "`from` and `account` have different keys", LOOK_UP),
    ("funds", SHORT, FUND),
    ("Funds", SHORT, FUND),
    ("currently locked", LOCKED, "wait for the lock to end"),
    ("is locked", LOCKED, "wait for the lock to end"),
    ("blocked for protocol", "an account is less than 100 blocks old", "send the same document again later"),
    (FREE_LIMIT, "an account has one free operation in each block", "send it after the next block"),
    ("time lock expired", "the sale or the swap has ended", LOOK_UP),
    ("not for sale", "the account is not listed", LOOK_UP),
    ("price", "the price does not fit the listing", LOOK_UP),
    ("Seller account", "the seller is not the listing's", LOOK_UP),
    ("name is in use", "the name is taken", "choose another"),
    ("Invalid locked block", "the lock ends more than 105120 blocks ahead", "choose an earlier block"),
    ("Invalid target", "the account that it addresses does not exist", "check its number"),
    ("Invalid receiver", "a receiver does not exist", "check its number"),
];

/// The node takes or refuses each operation by itself, so every verdict is read.
pub(super) fn send(node: &Node, signed: &Signed) -> Reply<Sent> {
    let ops: Vec<&Op> = payload_of(signed).ops().collect();
    let reply = call(node, "executeoperations", [("rawoperations", signed.payload())])?;
    let reply = reply.map_err(|error| refused(&error))?;
    let verdicts = reply.as_array().filter(|verdicts| verdicts.len() == ops.len());
    let verdicts =
        verdicts.ok_or_else(|| Failure::unclear("it did not answer for every operation"))?;
    let (mut sent, mut refusals) = (Sent::AlreadyKnown, Vec::new());
    for (place, (op, verdict)) in (1..).zip(ops.iter().zip(verdicts)) {
        let verdict = Fields::open(verdict)?;
        if verdict.get("valid")? != Some(false) {
            let id = verdict.require("ophash")?;
            if !is_same_id(&op.id(), id) {
                return Err(Failure::wrong_id(id));
            }
            sent = Sent::Accepted;
            continue;
        }
        let words: &str = verdict.get_or_default("errors")?;
        // The node refuses a mined operation without saying that it is mined. If the payload has
        // only one operation, the caller asks for its status.
        let is_in = |found: Status| matches!(found.state, State::Pending | State::Confirmed);
        let is_known = words.starts_with("AddOperation made before")
            || (ops.len() > 1 && is_in(status::of_op(node, op).map_err(Failure::after_sending)?));
        if !is_known {
            refusals.push((place, words));
        }
    }
    match refusals[..] {
        [] => Ok(sent),
        [(_, words)] if ops.len() == 1 && words.contains(FREE_LIMIT) => {
            Err(Failure::Full(Failure::explained(words, REFUSALS).into_error()))
        }
        [(_, words)] if ops.len() == 1 => Err(Failure::explained(words, REFUSALS)),
        [(place, words), ..] => {
            Err(partly_refused(signed, words, place, ops.len() - refusals.len()))
        }
    }
}

fn partly_refused(signed: &Signed, words: &str, first: usize, taken: usize) -> Failure {
    let known = REFUSALS.iter().find(|(part, ..)| words.contains(part));
    let cause = known.map(|(_, meaning, _)| format!(", as {meaning}")).unwrap_or_default();
    let (all, name) = (payload_of(signed).ops().count(), name_of_part(signed, first - 1, ""));
    let meaning = format!(
        "the node has {taken} of {all} operations, and refused operation {first}, {name}{cause}"
    );
    let mend = "`status` lists each; do not sign again those that it has";
    let error = Failure::refusal(words, meaning, mend).into_error();
    Failure::Final(if taken > 0 { error.with_source(PartlyTaken) } else { error })
}
