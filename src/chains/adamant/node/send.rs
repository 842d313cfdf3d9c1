//! Sending a transaction to a node.

use super::{REFUSALS, verdict};
use crate::chains::adamant::signed::SignedTx;
use crate::chains::adamant::transaction::Body;
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transport::node::{Failure, Node, Reply, Sent, typed};
use crate::values::json::Json;

pub(super) fn send(node: &Node, signed: &Signed) -> Reply<Sent> {
    let wrapped = || Json::object([("transaction", signed.payload())]);
    let (path, body) = match typed::<SignedTx>(signed).tx.body {
        Body::Transfer { .. } | Body::Message { .. } => ("/api/transactions/process", wrapped()),
        Body::State { .. } => ("/api/states/store", wrapped()),
        Body::Votes(_) => ("/api/accounts/delegates", signed.payload()),
        Body::Delegate { .. } => ("/api/delegates", signed.payload()),
        Body::SecondKey(_) => {
            let error = Error::unsupported("nodes take no second key this way", "use the wallet");
            return Err(Failure::Final(error));
        }
    };
    match verdict(&node.post_json(path, &body)?)? {
        Ok(reply) => accepted(&reply, signed),
        Err(words) => refused(&words, signed),
    }
}

fn accepted(reply: &Json, signed: &Signed) -> Reply<Sent> {
    let id = reply.get("transactionId").or(reply.get("transaction").and_then(|tx| tx.get("id")));
    match id.and_then(Json::as_str) {
        Some(id) if signed.has_id(id) => Ok(Sent::Accepted),
        Some(id) => Err(Failure::wrong_id(id)),
        None => Err(Failure::unclear("it gave no id")),
    }
}

fn refused(words: &str, signed: &Signed) -> Reply<Sent> {
    if words.starts_with("Transaction is already") {
        return match words.split_once(": ") {
            Some((_, id)) if !signed.has_id(id) => Err(Failure::wrong_id(id)),
            _ => Ok(Sent::AlreadyKnown),
        };
    }
    Err(if words.starts_with("Transaction pool is full") {
        Failure::full(words)
    } else if words.contains("timestamp is in the future") {
        Failure::busy(words)
    } else {
        Failure::explained(words, REFUSALS)
    })
}
