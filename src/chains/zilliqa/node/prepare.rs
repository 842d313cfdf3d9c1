//! Filling in a request's nonce and gas.
//!
//! A token's `decimals` are never filled in: they scale the amount, and no review could show that
//! a node had lied about them.

use super::check_evm_id;
use super::rpc::{self, FROZEN};
use crate::chains::zilliqa::{Address, EvmAddress, EvmAmount};
use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{FromJson, Hex, Json};

pub(super) fn native(node: &Node, draft: &mut Draft) -> Reply<()> {
    let sender = draft.sender(Address::of)?;
    draft.fill("gas_price", |_| {
        let price = u128::from_json(&rpc::ask(node, "GetMinimumGasPrice", [])?)?;
        Ok(format!("{price} Qa"))
    })?;
    let Some(sender) = sender else { return require_nonce(draft) };
    let account = rpc::native_account(node, sender)?;
    // `GetBalance` is blind to the pool. The EVM call sees it, where the node serves that.
    let with_pool = match rpc::transaction_count(node, sender.0, "pending") {
        Err(Failure::Final(_)) => account.nonce,
        count => count?.max(account.nonce),
    };
    fill_nonce(draft, with_pool, 1)?;
    Ok(())
}

pub(super) fn evm(node: &Node, draft: &mut Draft) -> Reply<()> {
    check_evm_id(node, draft.get("network")?)?;
    let sender = draft.sender(EvmAddress::of)?;
    let to: EvmAddress = draft.read(|request| request.require("to"))?;
    fill_evm_price(node, draft)?;
    let Some(sender) = sender else { return require_nonce(draft) };
    fill_nonce(draft, rpc::transaction_count(node, sender.0, "pending")?, 0)?;
    match draft.fill("gas_limit", |draft| estimate_gas(node, draft, sender, to)) {
        // A transfer has a default limit, and may be prepared before its sender is funded.
        Err(Failure::Final(error)) if error.kind() == ErrorKind::Node && !draft.has("data") => {
            draft.warn(format!("the node expects this transfer to fail: {}", error.problem()));
        }
        filled => filled?,
    }
    if rpc::transaction_count(node, to.0, "latest").is_ok_and(|count| count == FROZEN) {
        draft.warn("the recipient is frozen, so this will fail and still pay its fee");
    }
    Ok(())
}

/// For a request whose sender is not known.
fn require_nonce(draft: &Draft) -> Reply<()> {
    if draft.has("nonce") { Ok(()) } else { Err(Draft::unknown_sender()) }
}

/// For an account that has sent `count` transactions, the `first` of them with that nonce.
fn fill_nonce(draft: &mut Draft, count: u64, first: u64) -> Reply<()> {
    if count == FROZEN {
        let mend = "no transaction can spend from it: ask Zilliqa";
        return Err(Failure::Final(
            Error::new(ErrorKind::Node, "the node says that the sender is frozen", mend).at("from"),
        ));
    }
    let next = count + first;
    match draft.get::<u64>("nonce")? {
        Some(given) if given < next => {
            draft
                .warn(format!("nonce {given} is used, or waiting in the pool; the next is {next}"));
        }
        Some(given) if given > next => {
            draft.warn(format!("nonce {given} will wait for the earlier ones; the next is {next}"));
        }
        _ => {}
    }
    draft.fill("nonce", |_| Ok(next))
}

/// The node's own suggestion for a priority fee is the floor again, so it is never asked for.
fn fill_evm_price(node: &Node, draft: &mut Draft) -> Reply<()> {
    let tip: Option<EvmAmount> = draft.get("max_priority_fee_per_gas")?;
    let is_eip_1559 = !draft.has("gas_price") && (tip.is_some() || draft.has("max_fee_per_gas"));
    draft.fill(if is_eip_1559 { "max_fee_per_gas" } else { "gas_price" }, |_| {
        let floor: u128 = rpc::ask_quantity(node, "eth_gasPrice", [])?;
        Ok(format!("{} wei", floor.saturating_add(tip.unwrap_or_default().base_units())))
    })
}

fn estimate_gas(node: &Node, draft: &Draft, from: EvmAddress, to: EvmAddress) -> Reply<u64> {
    let amount: EvmAmount = draft.get("amount")?.unwrap_or_default();
    let Hex(data) = draft.get("data")?.unwrap_or_default();
    let call = Json::object([
        ("from", to_0x_hex(from.0).into()),
        ("to", to_0x_hex(to.0).into()),
        ("value", format!("{:#x}", amount.base_units()).into()),
        ("data", to_0x_hex(data).into()),
    ]);
    rpc::ask_quantity(node, "eth_estimateGas", [call])
}
