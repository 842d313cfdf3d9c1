//! Following a transaction into its block, and on to its destination's chain.

use ruint::aliases::U256;

use super::machine::Route;
use super::rpc::{self, Number, ask, present};
use crate::chains::evm::node::{Message, Part, difference, doubt_if_no_code, outcome};
use crate::chains::evm::{is_same_id, quantity};
use crate::chains::quarkchain::signed::SignedTx;
use crate::chains::quarkchain::transaction::{Body, Tx};
use crate::prelude::*;
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, State, Status};
use crate::values::json::{Fields, FromJson, Json};

/// Refunds give back at most half of the 21,000 that any transaction costs.
const LEAST_GAS_USED: u64 = 10_500;

pub(super) fn status(node: &Node, signed: &SignedTx) -> Reply<Status> {
    let Tx { from, body, .. } = &*signed.tx;
    if let Some(status) = find(node, signed)? {
        return Ok(status);
    }
    if rpc::next_nonce(node, *from)? <= body.nonce {
        return Ok(Status::new(State::Unknown));
    }
    // This very transaction may have spent the nonce since the first call.
    Ok(find(node, signed)?.unwrap_or_else(|| Status::new(State::NonceUsed)))
}

fn find(node: &Node, signed: &SignedTx) -> Reply<Option<Status>> {
    let (receipt, record) = (receipt(node, &signed.id())?, record(node, signed)?);
    if let Some(record) = &record
        && let Some(difference) = compare(record, &signed.tx)?
    {
        return Ok(Some(Status::mismatch(difference)));
    }
    match (receipt, record) {
        (Some(receipt), record) => {
            let is_goquarkchain = record.is_some_and(|record| record.get("version").is_none());
            in_block(node, signed, &Fields::open(&receipt)?, is_goquarkchain).map(Some)
        }
        (None, Some(_)) => pending(node, &signed.tx).map(Some),
        (None, None) => Ok(None),
    }
}

/// The transaction with our id, in the pool or in a block.
pub(super) fn record(node: &Node, signed: &SignedTx) -> Reply<Option<Json>> {
    look_up(node, "getTransactionById", &signed.id(), "id")
}

fn receipt(node: &Node, id: &str) -> Reply<Option<Json>> {
    look_up(node, "getTransactionReceipt", id, "transactionId")
}

fn look_up(node: &Node, method: &str, id: &str, id_name: &str) -> Reply<Option<Json>> {
    let Some(found) = present(ask(node, method, [id.into()])?) else { return Ok(None) };
    // goquarkchain leaves the id empty in the receipt on the destination chain.
    let told = Fields::open(&found)?.get_or_default::<&str>(id_name)?;
    if told.is_empty() || is_same_id(told, id) {
        return Ok(Some(found));
    }
    Err(Failure::lie("the node answers about another transaction"))
}

fn message(Tx { from, body, .. }: &Tx) -> Message {
    let (from, to) = (Some(from.recipient.0), body.to.map(|to| to.0));
    Message { from, to, value: body.value.base_units, data: body.data.clone() }
}

fn compare(record: &Json, tx: &Tx) -> Result<Option<String>> {
    let (message, body) = (message(tx), &tx.body);
    let numbers = [
        ("nonce", body.nonce),
        ("fromFullShardKey", body.from_key.number().into()),
        ("toFullShardKey", body.to_key.number().into()),
        ("transferTokenId", body.value.token.id()),
    ];
    let mut parts = message.parts("data");
    parts.extend(numbers.map(|(name, number)| (name, Part::Quantity(U256::from(number)))));
    difference(record, &parts)
}

/// The status of a waiting transaction. No call shows whether the pool has the earlier nonces, and
/// in a batch it does. So the next nonce is reported without a warning.
fn pending(node: &Node, tx: &Tx) -> Reply<Status> {
    let (status, next) = (Status::new(State::Pending), rpc::next_nonce(node, tx.from)?);
    Ok(if next < tx.body.nonce { status.with("waits_for_nonce", next) } else { status })
}

fn in_block(
    node: &Node,
    signed: &SignedTx,
    receipt: &Fields<'_>,
    is_goquarkchain: bool,
) -> Reply<Status> {
    let body = &signed.tx.body;
    let mut status = if !body.is_cross_shard() {
        outcome(receipt, &message(&signed.tx))?
    } else if receipt.require_with("status", quantity::<u8>)? == 1 {
        crossing(node, signed)?
    } else {
        Status::failed("it did not leave its own chain").with("arrived", false)
    };
    status = doubt_if_no_code(status, &Route::within(node, body.to_key), &message(&signed.tx))?;
    // goquarkchain's receipt leaves out the address whenever there is one, so we compute it.
    if status.state == State::Confirmed {
        status.extras.extend(signed.extras());
    }
    Ok(status
        .with("block", receipt.get_with("blockHeight", quantity::<u64>)?)
        .with("gas_used", gas_used(receipt, body, is_goquarkchain)?)
        .with("root_confirmations", root_confirmations(node, signed)?))
}

/// The status of a transaction that has left the sender's chain. It runs only when it arrives.
fn crossing(node: &Node, signed: &SignedTx) -> Reply<Status> {
    let body = &signed.tx.body;
    if let Some(arrival) = receipt(node, &signed.id_at(body.to_key))? {
        let status = outcome(&Fields::open(&arrival)?, &message(&signed.tx))?;
        let has_arrived = status.state == State::Confirmed;
        return Ok(status.with("arrived", has_arrived));
    }
    // Only a contract's code can make it fail on arrival.
    let is_sure = match body.to {
        Some(to) if body.data.is_empty() => !rpc::has_code(node, to.at(body.to_key))?,
        _ => false,
    };
    let mut status = Status::new(if is_sure { State::Confirmed } else { State::Pending });
    status.is_settled = false;
    Ok(status.with("arrived", false))
}

/// The gas that the transaction used. goquarkchain subtracts the gas of the block's earlier
/// transactions twice, in 64 bits, and its running total adds it once. An impossible figure is left
/// out.
fn gas_used(receipt: &Fields<'_>, body: &Body, is_goquarkchain: bool) -> Result<Option<u64>> {
    let told = receipt.get_with("gasUsed", quantity::<u64>)?;
    let total = receipt.get_with("cumulativeGasUsed", quantity::<u64>)?;
    let used = match told.zip(total) {
        Some((told, total)) if is_goquarkchain => Some(told.wrapping_add(total) / 2),
        _ => told,
    };
    Ok(used.filter(|used| (LEAST_GAS_USED..=body.gas_limit).contains(used)))
}

fn root_confirmations(node: &Node, signed: &SignedTx) -> Reply<Option<u64>> {
    let params = Json::array([signed.id()]);
    // Where pyquarkchain answers null, goquarkchain answers with an error.
    let depth =
        node.rpc("getTransactionConfirmedByNumberRootBlocks", params)?.ok().and_then(present);
    Ok(depth.map(|depth| Number::from_json(&depth)).transpose()?.map(|Number(depth)| depth))
}
