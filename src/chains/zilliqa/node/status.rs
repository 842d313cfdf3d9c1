//! How far a transaction has come.

use ruint::aliases::U256;

use super::machine::Evm;
use super::rpc::{self, FROZEN};
use super::scilla;
use crate::chains::evm::node::{Message, Part, difference, doubt_if_no_code, outcome};
use crate::chains::evm::quantity;
use crate::chains::zilliqa::signed::{evm, native};
use crate::chains::zilliqa::{Address, EvmAddress, keys};
use crate::prelude::*;
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, State, Status};
use crate::values::json::{Fields, Json};

/// The `status` of `GetTransactionStatus`.
mod code {
    pub(super) const PENDING: u8 = 1;
    pub(super) const FINAL: u8 = 3;
    pub(super) const BEHIND_A_GAP: u8 = 4;
    pub(super) const FAILED: u8 = 255;
}

pub(super) fn native(node: &Node, signed: &native::SignedTx) -> Reply<Status> {
    let count = || Ok(rpc::native_account(node, Address::of(&signed.tx.sender))?.nonce);
    by_id_or_nonce(|| find_native(node, signed), count, signed.tx.nonce.saturating_sub(1))
}

pub(super) fn evm(node: &Node, signed: &evm::SignedTx) -> Reply<Status> {
    let count = || rpc::transaction_count(node, EvmAddress::of(&signed.tx.sender).0, "latest");
    by_id_or_nonce(|| find_evm(node, signed), count, signed.tx.body.nonce)
}

/// `count` is how many transactions the sender has in blocks, and `earlier` how many come before
/// this one.
fn by_id_or_nonce(
    find: impl Fn() -> Reply<Option<Status>>,
    count: impl FnOnce() -> Reply<u64>,
    earlier: u64,
) -> Reply<Status> {
    if let Some(status) = find()? {
        return Ok(status);
    }
    let count = count()?;
    if count <= earlier {
        return Ok(Status::new(State::Unknown));
    }
    let used = Status::new(State::NonceUsed);
    // It may have entered a block between the two questions.
    Ok(find()?.unwrap_or(if count == FROZEN { used.with("frozen", true) } else { used }))
}

fn find_native(node: &Node, signed: &native::SignedTx) -> Reply<Option<Status>> {
    let reply = match rpc::call(node, "GetTransactionStatus", [signed.id().into()])? {
        Ok(reply) => reply,
        Err(error) if error.message.contains("Txn Hash not") => return Ok(None),
        Err(error) => return Err(rpc::refusal(&error.message)),
    };
    let found = about(signed, &reply, "ID")?;
    let tx = &signed.tx;
    let (amount, nonce) = (tx.amount.base_units().to_string(), tx.nonce.to_string());
    let key = keys::compress(&tx.sender);
    let parts = [
        ("senderAddr", Part::Bytes(&key)),
        ("toAddr", Part::Bytes(&tx.to.0)),
        ("amount", Part::Text(&amount)),
        ("nonce", Part::Text(&nonce)),
        ("data", Part::Text(&tx.data)),
    ];
    if let Some(difference) = difference(&reply, &parts)? {
        return Ok(Some(Status::mismatch(difference)));
    }
    let status = match found.require("status")? {
        code::PENDING => return Ok(Some(Status::new(State::Pending))),
        code::BEHIND_A_GAP => {
            let count = rpc::native_count_with_pool(node, Address::of(&tx.sender))?;
            return Ok(Some(pending(tx.nonce, count.saturating_add(1))));
        }
        code::FINAL if found.require("success")? => scilla::outcome(node, signed)?,
        code::FINAL | code::FAILED => Status::failed("its receipt says so; GetTransaction has it"),
        other => return Err(Failure::unclear(format_args!("it gave the unknown status {other}"))),
    };
    let block = found.get::<&str>("epochInserted")?.and_then(|block| block.parse::<u64>().ok());
    Ok(Some(status.with("block", block)))
}

fn find_evm(node: &Node, signed: &evm::SignedTx) -> Reply<Option<Status>> {
    let (sender, body) = (EvmAddress::of(&signed.tx.sender).0, &signed.tx.body);
    let (to, value) = (body.to.map(|to| to.0), U256::from(body.amount.base_units()));
    let message = Message { from: Some(sender), to, value, data: body.data.clone() };
    let receipt = rpc::ask(node, "eth_getTransactionReceipt", [signed.id().into()])?;
    let record = evm_record(node, signed)?;
    let mut parts = message.parts("input");
    parts.push(("nonce", Part::Quantity(U256::from(body.nonce))));
    if let Some(record) = &record
        && let Some(difference) = difference(record, &parts)?
    {
        return Ok(Some(Status::mismatch(difference)));
    }
    if receipt == Json::Null {
        let free = record.map(|_| rpc::transaction_count(node, sender, "pending")).transpose()?;
        return Ok(free.map(|free| pending(body.nonce, free)));
    }
    let receipt = about(signed, &receipt, "transactionHash")?;
    let mut status = doubt_if_no_code(outcome(&receipt, &message)?, &Evm(node), &message)?;
    if status.state == State::Confirmed {
        status.extras.extend(signed.extras());
    }
    Ok(Some(status.with("block", receipt.get_with("blockNumber", quantity::<u64>)?)))
}

/// `free` is the first nonce that neither a block nor the pool has.
fn pending(nonce: u64, free: u64) -> Status {
    let status = Status::new(State::Pending);
    if free < nonce { status.behind(free) } else { status }
}

/// The transaction with our id, in the pool or in a block.
pub(super) fn evm_record(node: &Node, signed: &evm::SignedTx) -> Reply<Option<Json>> {
    let record = rpc::ask(node, "eth_getTransactionByHash", [signed.id().into()])?;
    if record == Json::Null {
        return Ok(None);
    }
    about(signed, &record, "hash")?;
    Ok(Some(record))
}

/// Opens a reply, and refuses one that is about another transaction.
fn about<'a>(signed: &dyn SignedTransaction, reply: &'a Json, id_name: &str) -> Reply<Fields<'a>> {
    let fields = Fields::open(reply)?;
    if fields.get(id_name)?.is_some_and(|id| !signed.has_id(id)) {
        return Err(Failure::lie("the node answers about another transaction"));
    }
    Ok(fields)
}
