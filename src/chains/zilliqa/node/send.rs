//! Sending a transaction to a node. Both calls can return a result for a transaction that they
//! drop.

use super::{rpc, status};
use crate::chains::evm::node::{if_told, is_revert};
use crate::chains::zilliqa::EvmAddress;
use crate::chains::zilliqa::signed::{evm, native};
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, Sent};
use crate::values::json::{Fields, FromJson, Json};

/// The text that the node's errors share for the three limits of its pool.
const POOL_IS_FULL: &str = "has been exceeded";

pub(super) fn native(node: &Node, signed: &native::SignedTx) -> Reply<Sent> {
    let reply = submit(node, "CreateTransaction", signed)?;
    let reply = Fields::open(&reply)?;
    let sent = match reply.require::<&str>("Info")? {
        "Txn processed" => Sent::Accepted,
        "Txn already present" => Sent::AlreadyKnown,
        words if words.contains("same nonce") || words.contains("lower than current") => {
            return Err(rpc::refusal(words));
        }
        words => return Err(Failure::unclear(format_args!("it says \"{words}\""))),
    };
    check_id(signed, reply.require("TranID")?).map(|()| sent)
}

/// Sends an EVM transaction. The call also returns the id of a duplicate or of a dropped
/// transaction, so we look at the pool first. A node that does not show its pool is believed.
pub(super) fn evm(node: &Node, signed: &evm::SignedTx) -> Reply<Sent> {
    let (sender, nonce) = (EvmAddress::of(&signed.tx.sender).0, signed.tx.body.nonce);
    let is_known = || if_told(status::evm_record(node, signed).map(|record| record.is_some()));
    let free_nonce = || if_told(rpc::transaction_count(node, sender, "pending"));
    let before_sending = |failure| match failure {
        Failure::Unclear(error) => Failure::Unreached(error),
        other => other,
    };
    let was_known = is_known().map_err(before_sending)? == Some(true);
    let may_be_held =
        !was_known && free_nonce().map_err(before_sending)?.is_some_and(|free| free != nonce);

    let id = submit(node, "eth_sendRawTransaction", signed)?;
    check_id(signed, FromJson::from_json(&id)?)?;
    if was_known {
        return Ok(Sent::AlreadyKnown);
    }
    if !may_be_held || is_known().map_err(Failure::after_sending)? != Some(false) {
        return Ok(Sent::Accepted);
    }
    if free_nonce().map_err(Failure::after_sending)?.is_some_and(|free| free > nonce) {
        let problem = "the node gave the id but dropped the transaction: another holds its nonce";
        let mend = "run `status`; to replace one that is waiting, sign at a higher gas price";
        return Err(Failure::verdict(problem, mend));
    }
    // A load balancer may have passed the question to another node. The next try will show that.
    Err(Failure::unclear("it gave the id, and then did not have the transaction"))
}

fn submit(node: &Node, method: &str, signed: &dyn SignedTransaction) -> Reply<Json> {
    rpc::call(node, method, [signed.payload()])?.map_err(|error| {
        if error.message.contains(POOL_IS_FULL) && !is_revert(&error) {
            Failure::full(&error.message)
        } else {
            rpc::failure(&error, None)
        }
    })
}

fn check_id(signed: &dyn SignedTransaction, id: &str) -> Reply<()> {
    if signed.has_id(id) { Ok(()) } else { Err(Failure::wrong_id(id)) }
}
