//! How far a transaction has come.

use super::rpc::{self, FROZEN};
use crate::chains::evm::quantity;
use crate::chains::zilliqa::signed::{evm, native};
use crate::chains::zilliqa::{Address, EvmAddress};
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
    let state = match found.require("status")? {
        code::PENDING | code::BEHIND_A_GAP => return Ok(Some(Status::new(State::Pending))),
        code::FINAL if found.require("success")? => State::Confirmed,
        code::FINAL | code::FAILED => State::Failed,
        other => return Err(Failure::unclear(format_args!("it gave the unknown status {other}"))),
    };
    let block = found.get::<&str>("epochInserted")?.and_then(|block| block.parse::<u64>().ok());
    Ok(Some(Status::new(state).with("block", block)))
}

fn find_evm(node: &Node, signed: &evm::SignedTx) -> Reply<Option<Status>> {
    let receipt = rpc::ask(node, "eth_getTransactionReceipt", [signed.id().into()])?;
    if receipt == Json::Null {
        return Ok(knows_evm(node, signed)?.then(|| Status::new(State::Pending)));
    }
    let receipt = about(signed, &receipt, "transactionHash")?;
    let state = match receipt.require_with("status", quantity::<u8>)? {
        0 => State::Failed,
        1 => State::Confirmed,
        other => return Err(Failure::unclear(format_args!("it gave the unknown status {other}"))),
    };
    Ok(Some(Status::new(state).with("block", receipt.get_with("blockNumber", quantity::<u64>)?)))
}

/// Whether the transaction is in the pool or in a block.
pub(super) fn knows_evm(node: &Node, signed: &evm::SignedTx) -> Reply<bool> {
    match rpc::ask(node, "eth_getTransactionByHash", [signed.id().into()])? {
        Json::Null => Ok(false),
        found => about(signed, &found, "hash").map(|_| true),
    }
}

/// Opens a reply, unless its id is another transaction's.
fn about<'a>(signed: &dyn SignedTransaction, reply: &'a Json, id_name: &str) -> Reply<Fields<'a>> {
    let fields = Fields::open(reply)?;
    if fields.get(id_name)?.is_some_and(|id| !signed.has_id(id)) {
        return Err(Failure::lie("the node answers about another transaction"));
    }
    Ok(fields)
}
