//! What a node reports about Scilla contracts and their ZRC-2 tokens.

use ruint::aliases::U256;

use super::rpc;
use crate::chains::evm::is_same_id;
use crate::chains::evm::node::token_outcome;
use crate::chains::zilliqa::Address;
use crate::chains::zilliqa::signed::native::SignedTx;
use crate::chains::zilliqa::transaction::escrow::ESCROW;
use crate::chains::zilliqa::transaction::scilla::Message;
use crate::prelude::*;
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Node, Reply, State, Status};
use crate::values::bytes::{to_0x_hex, to_hex};
use crate::values::json::{Fields, FromJson, Json};

/// The parameters that the contract was deployed with, or `None` if there is no Scilla contract at
/// the address.
pub(super) fn parameters(node: &Node, contract: Address) -> Reply<Option<Json>> {
    match rpc::call(node, "GetSmartContractInit", [to_hex(contract.0).into()])? {
        Ok(init) => Ok(Some(init)),
        Err(error) if error.message.contains("does not exist") => Ok(None),
        Err(error) => Err(rpc::refusal(&error.message)),
    }
}

/// The value of the parameter `name`.
fn value_of<'a>(parameters: &'a Json, name: &str) -> Option<&'a str> {
    let is_named = |parameter: &&Json| parameter.get("vname").and_then(Json::as_str) == Some(name);
    parameters.as_array()?.iter().find(is_named)?.get("value")?.as_str()
}

pub(super) fn decimals(parameters: &Json) -> Option<U256> {
    value_of(parameters, "decimals")?.parse::<u32>().ok().map(U256::from)
}

/// The holder's balance in base units, or `None` if the node has no entry. That happens for an
/// account that never held the token, but also for a token that keeps its balances in another
/// contract.
pub(super) fn balance(node: &Node, token: Address, holder: Address) -> Reply<Option<u128>> {
    let key = to_0x_hex(holder.0);
    let params = [to_hex(token.0).into(), "balances".into(), Json::array([key.as_str()])];
    let Ok(state) = rpc::call(node, "GetSmartContractSubState", params)? else { return Ok(None) };
    let held = state.get("balances").and_then(|balances| balances.get(&key));
    Ok(held.map(u128::from_json).transpose()?)
}

/// The status of a transaction that succeeded. A token payment counts only if it has its event.
/// Tokens name that event in several ways, and a token behind a proxy logs it under another
/// address.
pub(super) fn outcome(node: &Node, signed: &SignedTx) -> Reply<Status> {
    let tokens = Message::parse(&signed.tx.data).ok().and_then(|message| message.token_transfer());
    let Some(tokens) = tokens.filter(|_| signed.tx.to.0 != ESCROW) else {
        return Ok(Status::new(State::Confirmed));
    };
    let record = rpc::ask(node, "GetTransaction", [signed.id().into()])?;
    let receipt = Fields::open(&record)?.require_with("receipt", Fields::open)?;
    let events: Vec<&Json> = receipt.get_or_default("event_logs")?;
    let mut transfers = events.iter().filter_map(|event| {
        let parameters = event.get("params")?;
        value_of(parameters, "recipient").zip(value_of(parameters, "amount"))
    });
    let (to, amount) = (to_hex(tokens.to.0), tokens.base_units.to_string());
    if transfers.clone().any(|moved| is_same_id(moved.0, &to) && moved.1 == amount) {
        return Ok(Status::new(State::Confirmed));
    }
    let other = transfers.next().map(|(to, amount)| format!("{amount} base units to {to}"));
    Ok(token_outcome(other, !events.is_empty()))
}
