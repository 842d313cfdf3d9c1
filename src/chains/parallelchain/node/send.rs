//! Sending a transaction to a node.

use super::paths::{exchange, unserved};
use super::{Standing, replies};
use crate::chains::parallelchain::signed::SignedTx;
use crate::chains::parallelchain::{Address, Version};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, Sent};
use crate::values::json::{Fields, Json};

#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("UnacceptableNonce", "the nonce is used", "run `status`, and `prepare` for the account's nonce"),
    ("NonceLTCommitted", "the nonce is used", "run `status`, and `prepare` for the account's nonce"),
    ("BaseFeePerGasTooLow", "the base fee is above `max_base_fee_per_gas`", "send it later, or sign a higher one with the same nonce"),
    ("TransactionVersionTooOld", "the node no longer takes version 1", "sign it with `version` 2 and the same nonce"),
    ("Other", "the node gives no reason, and may have this very transaction waiting", "wait for its `status`; if you sign again, keep the nonce"),
];

pub(super) fn send(node: &Node, signed: &SignedTx) -> Reply<Sent> {
    let reply = submit(node, signed)?;
    match Fields::open(&reply)?.get::<&str>("error")? {
        None => Ok(Sent::Accepted),
        Some(words @ ("MempoolFull" | "MempoolIsFull")) => Err(Failure::full(words)),
        Some(words @ "UnacceptableNonce") => Err(refused_nonce(node, signed, words)),
        Some(words) => Err(Failure::explained(words, REFUSALS)),
    }
}

/// Finds out why a nonce was refused. Protocol 0.4 has one error for both used and too far ahead.
fn refused_nonce(node: &Node, SignedTx { tx, .. }: &SignedTx, words: &str) -> Failure {
    match Standing::ask(node, Address(tx.body.signer)) {
        Ok(account) if account.nonce > tx.body.nonce => Failure::explained(words, REFUSALS),
        Ok(Standing { nonce, .. }) => {
            let meaning = format_args!("the nonce is too far ahead of the account's, {nonce}");
            let mend = "send the earlier ones first, and then this same document";
            Failure::TooFarAhead(Failure::refusal(words, meaning, mend).into_error())
        }
        Err(_) => Failure::busy(words),
    }
}

fn submit(node: &Node, signed: &SignedTx) -> Reply<Json> {
    let submit_v2 =
        |body: &[u8]| exchange(node, "/submit_transaction/v2", body, replies::SUBMIT_V2);
    let payload = signed.encode();
    if signed.tx.version == Version::V2 {
        return submit_v2(&payload)?.ok_or_else(|| {
            let problem = "the node does not take version 2";
            let mend = "sign it with `version` 1 and the same nonce";
            Failure::Final(Error::new(ErrorKind::Node, problem, mend))
        });
    }
    match exchange(node, "/submit_transaction", &payload, replies::SUBMIT)? {
        Some(reply) => Ok(reply),
        // That path expects the index of the version first.
        None => {
            submit_v2(&[&[0], &payload[..]].concat())?.ok_or_else(|| unserved("submit_transaction"))
        }
    }
}
