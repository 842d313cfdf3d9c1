//! Sending a transaction to a node. pyquarkchain gives no reason for a rejection, so we look for
//! one.
//!
//! Being accepted proves little, because pyquarkchain checks neither the gas nor the balance of a
//! transaction with a later nonce.

use super::rpc::{self, FUND, REFUSALS, RENUMBER, REPRICE};
use super::status;
use crate::chains::quarkchain::signed::SignedTx;
use crate::chains::quarkchain::transaction::Tx;
use crate::chains::quarkchain::{Token, rules};
use crate::prelude::*;
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, Sent, node_error};
use crate::values::bytes::{array_from_hex, strip_0x};
use crate::values::decimal::Decimal;
use crate::values::json::Json;

/// How far past an account's next nonce pyquarkchain keeps a transaction in its pool.
const LONGEST_GAP: u64 = 64;

pub(super) fn send(node: &Node, signed: &SignedTx) -> Reply<Sent> {
    let Tx { from, body, .. } = &*signed.tx;
    // A new block may remove the cause before we look for it. The second try then succeeds.
    for _ in 0..2 {
        if let Some(sent) = submit(node, signed)? {
            return Ok(sent);
        }
        check_nonce(node, &signed.tx)?;
        check_balances(node, &signed.tx)?;
    }
    let usual = rpc::gas_price(node, *from, body.gas_price.token)?;
    if usual.is_some_and(|usual| body.gas_price.base_units < usual) {
        let reason = "its gas price is below what the node suggests";
        return Err(Failure::Final(rejection(reason, REPRICE)));
    }
    // If the node took the previous transaction, a full pool is the only cause left.
    let mend = "check the gas fields, and try again later or at another node";
    Err(Failure::TooFarAhead(rejection("it gives no reason, and its pool may be full", mend)))
}

/// Gives `None` for a rejection with no reason.
fn submit(node: &Node, signed: &SignedTx) -> Reply<Option<Sent>> {
    let reply = match node.rpc("sendRawTransaction", Json::array([signed.payload()]))? {
        Ok(reply) => reply,
        Err(error) if error.message.contains("known transaction") => {
            return Ok(Some(Sent::AlreadyKnown));
        }
        Err(error) if error.message.contains("queue full") => {
            return Err(Failure::full(&error.message));
        }
        Err(error) => return Err(Failure::explained(&error.message, REFUSALS)),
    };
    let id = reply.as_str().filter(|id| !strip_0x(id).is_empty());
    match id.ok_or_else(|| Failure::unclear("it gave no id"))? {
        id if signed.has_id(id) => Ok(Some(Sent::Accepted)),
        id if array_from_hex(id) != Ok([0; 36]) => Err(Failure::wrong_id(id)),
        // pyquarkchain answers zeros both to what it rejects and to what it already has.
        _ => Ok(status::record(node, signed)?.map(|_| Sent::AlreadyKnown)),
    }
}

fn rejection(reason: &str, mend: &'static str) -> Error {
    node_error(format!("the node rejected the transaction: {reason}"), mend)
}

fn check_nonce(node: &Node, Tx { from, body, .. }: &Tx) -> Reply<()> {
    let next = rpc::next_nonce(node, *from)?;
    match body.nonce.checked_sub(next) {
        Some(..=LONGEST_GAP) => Ok(()),
        Some(_) => {
            let reason = format!("its nonce is too far past the next, {next}");
            Err(Failure::TooFarAhead(rejection(&reason, "send the transactions before it first")))
        }
        None => {
            let reason = format!("its nonce has been used, and the next is {next}");
            Err(Failure::Final(rejection(&reason, RENUMBER)))
        }
    }
}

fn check_balances(node: &Node, tx: &Tx) -> Reply<()> {
    for token in [tx.body.value.token, tx.body.gas_price.token] {
        let (held, needed) = (rpc::balance(node, tx.from, token)?.into(), needed(tx, token));
        if needed > held {
            let (held, needed) = (token.quantity(held), token.quantity(needed));
            let chain = tx.from.key.chain();
            let reason = format!("the balance on chain {chain} is {held}, and it needs {needed}");
            return Err(Failure::Final(rejection(&reason, FUND)));
        }
    }
    Ok(())
}

/// The base units of `token` that the value and the fee take.
fn needed(Tx { body, .. }: &Tx, token: Token) -> Decimal {
    let part = |of: Token, units: Decimal| if of == token { units } else { Decimal::ZERO };
    let fee = part(body.gas_price.token, rules::largest_fee(body));
    fee.checked_add(part(body.value.token, body.value.base_units.into())).expect("321 bits fit 512")
}
