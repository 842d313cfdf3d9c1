//! Finding a transaction's receipt, and comparing the node's record with it.

use super::{Standing, paths, replies, untagged};
use crate::chains::parallelchain::signed::SignedTx;
use crate::chains::parallelchain::{Address, Version, rules};
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, State, Status};
use crate::values::json::{Fields, Json, each};

/// A node reports only what is committed, so nothing is ever pending.
pub(super) fn status(node: &Node, signed: &SignedTx) -> Reply<Status> {
    let SignedTx { tx, hash, .. } = signed;
    // The nonce is read first. Otherwise this same transaction could use it between the two calls.
    let account = Standing::ask(node, Address(tx.body.signer));
    let reply = paths::RECEIPT.search(node, hash, tx.version == Version::V2)?;
    let reply = Fields::open(&reply)?;
    if reply.require::<&str>("transaction_hash")? != signed.id() {
        return Err(Failure::lie("the node answers about another transaction"));
    }
    let Some(receipt) = reply.get("receipt")? else {
        return Ok(match account?.nonce {
            next if next > tx.body.nonce => Status::new(State::NonceUsed),
            // The earlier transactions may be waiting unseen, so this needs no warning.
            next if next < tx.body.nonce => {
                Status::new(State::Unknown).with("waits_for_nonce", next)
            }
            _ => Status::new(State::Unknown),
        });
    };
    let status = outcome(untagged(receipt), signed)?;
    let status = status.with("block_hash", reply.get::<&str>("block_hash")?);
    let Some(theirs) = record(node, signed)? else {
        return Ok(status.doubting(
            "the node gives its receipt and not its content, so only the id was compared",
        ));
    };
    let ours = replies::TX.decode(&signed.encode()[usize::from(tx.version == Version::V2)..])?;
    let theirs = untagged(&theirs);
    let ours = Fields::open(&ours)?.members();
    Ok(match ours.iter().find(|(name, value)| theirs.get(name) != Some(value)) {
        Some((name, _)) => {
            let value = theirs.get(name).unwrap_or(&Json::Null);
            Status::mismatch(format_args!("its `{name}` is {value}"))
        }
        None => status,
    })
}

/// The transaction that the node has under our id, if it serves that call.
fn record(node: &Node, SignedTx { tx, hash, .. }: &SignedTx) -> Reply<Option<Json>> {
    let without_receipt = [&hash[..], &[0]].concat();
    let is_v2 = tx.version == Version::V2;
    match paths::TRANSACTION.search(node, &without_receipt, is_v2) {
        Err(Failure::Unfit(_)) => Ok(None),
        reply => Ok(reply?.remove("transaction").filter(|record| *record != Json::Null)),
    }
}

/// Reads a receipt of either version. The gas used includes the inclusion gas.
fn outcome(receipt: &Json, SignedTx { tx, .. }: &SignedTx) -> Reply<Status> {
    let ending = |object| {
        let fields = Fields::open(object)?;
        Ok((fields.require::<&str>("exit_code")?, fields.require::<u64>("gas_used")?))
    };
    let (failure, gas_used) = if let Some(commands) = receipt.as_array() {
        let endings = each(receipt, ending)?;
        let failure = endings.iter().map(|(exit, _)| *exit).find(|exit| *exit != "Success");
        if failure.is_none() && commands.len() < tx.body.steps.len() {
            return Err(Failure::unclear("its receipt leaves commands out"));
        }
        let inclusion = rules::inclusion_gas(tx.version, &tx.body.steps);
        let gas = endings.iter().fold(inclusion, |sum, (_, gas)| sum.saturating_add(*gas));
        (failure, gas.min(tx.body.gas_limit))
    } else {
        let (exit, gas) = ending(receipt)?;
        ((exit != "Ok").then_some(exit), gas)
    };
    let status = match failure {
        None => Status::new(State::Confirmed),
        Some("GasExhausted") => Status::failed("it ran out of gas"),
        Some(_) => Status::failed("a command failed"),
    };
    Ok(status.with("gas_used", gas_used))
}
