//! What a transaction does.

use super::transaction::{Body, Tx};
use super::{Address, FACTS, rules};
use crate::prelude::*;
use crate::transaction::review::{Certainty, Detail, Fee, Operation, Review, Value};
use crate::values::bytes::to_hex;

pub(super) fn review(tx: &Tx) -> Review {
    let operation = operation(&tx.body);
    let fee = Fee::new(Certainty::Exact, rules::fee(&tx.body));
    let mut review = Review::new(&FACTS, operation.kind, Address::of(&tx.sender).into(), fee);
    review.operations.push(operation);
    review.detail("timestamp", "timestamp", rules::from_chain_time(tx.time));
    review.validity = rules::validity(tx);
    review.network_is_not_signed(tx.network);
    if review.validity.until.is_some() {
        review.warn("nodes take this for about ten seconds only: send it within the times shown");
    }
    if !tx.body.amount().is_zero() {
        review.warn("the address has no checksum: compare every digit");
    }
    match &tx.body {
        Body::Message { message, .. } if message.is_legacy() => {
            review.not_signed.push("where the ciphertext ends and its nonce begins".into());
        }
        Body::State { .. } => {
            review.not_signed.push("where the value ends and the key begins".into());
        }
        _ => {}
    }
    review
}

fn operation(body: &Body) -> Operation {
    match body {
        Body::Transfer { to, amount } => Operation::new("transfer").to(*to).amount(*amount),
        Body::SecondKey(key) => Operation::new("register_second_key").detail(
            "second_key",
            "second key",
            Value::words(to_hex(key)),
        ),
        Body::Delegate { username } => Operation::new("register_delegate").detail(
            "username",
            "username",
            Value::text(username),
        ),
        Body::Votes(votes) => votes.iter().fold(Operation::new("vote"), |operation, vote| {
            let label = if vote.adds { "vote for" } else { "stop voting for" };
            let delegate = Detail::new("votes", label, Value::words(to_hex(vote.delegate)));
            operation.with(delegate.with_data(Value::words(vote.to_string())))
        }),
        Body::Message { message, amount } => {
            let mut operation = Operation::new("message").to(message.to).detail(
                "message_type",
                "message type",
                message.type_name().unwrap_or("legacy"),
            );
            operation.details.extend([
                Detail::new("ciphertext", "ciphertext", Value::bytes(message.sealed.as_slice()))
                    .of_signer(),
                Detail::new(
                    "ciphertext_nonce",
                    "ciphertext nonce",
                    Value::bytes(message.nonce.as_slice()),
                )
                .of_signer(),
            ]);
            operation.amount_unless_zero(*amount)
        }
        Body::State { key, value, state_type } => Operation::new("state")
            .detail("key", "key", Value::text(key))
            .detail("value", "public value", Value::text(value))
            .detail("state_type", "state type", *state_type),
    }
}
