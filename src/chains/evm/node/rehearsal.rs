//! Trying a transaction before it is signed, to learn its gas and whether it would do its job.

use ruint::aliases::U256;

use super::machine::{decimals_of, word};
use super::{Machine, Message, Plan, Trial, balance_of, if_told};
use crate::chains::evm::TokenTransfer;
use crate::chains::evm::contract::{APPROVE, Selector, TRANSFER, TRANSFER_FROM};
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::transport::node::{Draft, Failure, Reply};

/// A storage slot that is emptied before the transaction runs costs it up to 17,100 more.
const LEAST_HEADROOM: u64 = 20_000;

/// These functions may refuse by returning false.
const RETURN_A_VERDICT: [Selector; 3] =
    [TRANSFER.selector, APPROVE.selector, TRANSFER_FROM.selector];

/// The gas limits that a chain takes for a transaction.
#[derive(Clone, Copy)]
pub(crate) struct Gas {
    /// The least gas, which is enough if no code runs.
    pub least: u64,
    pub most: u64,
}

/// Refuses a transaction that would go wrong or fail, and fills in `gas_limit`. A request with its
/// own gas limit may depend on a transaction that is not mined yet, so for it a failure is only a
/// warning.
pub(crate) fn rehearse(
    machine: &dyn Machine,
    draft: &mut Draft,
    plan: &Plan,
    message: Message,
    gas: Gas,
) -> Reply<()> {
    if !plan.knows_destination {
        return Ok(());
    }
    let may_run_code = check_destination(machine, draft, plan, &message)?;
    let Some(message) = (if plan.is_whole { Some(message) } else { any_row(&message) }) else {
        return Ok(());
    };
    let own_gas = draft.get::<u64>("gas_limit")?;
    let trial = match (message.from, may_run_code) {
        (None, false) => return Ok(()),
        (Some(_), false) => return draft.fill("gas_limit", |_| Ok(gas.least)),
        (None, true) if own_gas.is_none() => return Err(Draft::unknown_sender()),
        (None, true) => Trial::Untried("the request has no `from`".to_owned()),
        (Some(_), true) => match try_out(machine, &message, draft.abi.as_ref()) {
            Err(Failure::Final(error)) if own_gas.is_some() => {
                Trial::Untried(error.problem().to_owned())
            }
            trial => trial?,
        },
    };
    match (trial, own_gas) {
        (Trial::Passed(needed), None) => {
            let is_plain = message.data.is_empty() && needed <= gas.least;
            let limit = if is_plain { gas.least } else { with_headroom(needed, gas)? };
            return draft.fill("gas_limit", |_| Ok(limit));
        }
        (Trial::Failed(reason), None) => {
            let mend = "check the request; if an earlier transaction is to change this, give \
                        `gas_limit` yourself";
            return Err(Failure::verdict(format!("the node expects this to fail: {reason}"), mend));
        }
        (Trial::Passed(needed), Some(given)) if given < needed => draft.warn(format!(
            "`gas_limit` is {given}, and the node estimates {needed}: it may run out of gas, and \
             still pay its fee"
        )),
        (Trial::Passed(_), Some(_)) => {}
        (Trial::Failed(reason), Some(_)) => {
            draft
                .warn(format!("the node expects this to fail, and it would pay its fee: {reason}"));
        }
        (Trial::Untried(reason), Some(_)) => {
            draft.warn(format!("the call was not tried: {reason}"));
        }
        (Trial::Untried(reason), None) => {
            draft.warn(format!("the call was not tried: {reason}; give `gas_limit` yourself"));
        }
    }
    Ok(())
}

/// Whether code may run at the destination. A node reports success for any call to an address with
/// no code.
fn check_destination(
    machine: &dyn Machine,
    draft: &mut Draft,
    plan: &Plan,
    message: &Message,
) -> Reply<bool> {
    let Some(to) = message.to else { return Ok(true) };
    let has_code = if_told(machine.has_code(to))?;
    match has_code {
        _ if message.data.is_empty() => {}
        Some(true) => plan.compare_decimals(draft, || decimals_of(machine, to))?,
        Some(false) if draft.is_payment() && TokenTransfer::decode(&message.data).is_none() => {
            draft.warn("the recipient has no code, so its `data` will call nothing");
        }
        Some(false) => return Err(plan.at_destination(machine.no_contract(to))),
        None => {
            draft.warn("the node does not tell whether there is a contract at the destination");
            plan.compare_decimals(draft, || decimals_of(machine, to))?;
        }
    }
    Ok(has_code != Some(false))
}

/// A payment that stands for every row of a template of token payments. The gas does not depend on
/// the amount, and is greatest for a recipient that holds nothing.
fn any_row(example: &Message) -> Option<Message> {
    let TokenTransfer { to, .. } = TokenTransfer::decode(&example.data)?;
    Some(Message { data: TokenTransfer { to, base_units: U256::ONE }.encode(), ..*example })
}

fn try_out(machine: &dyn Machine, message: &Message, abi: Option<&Abi>) -> Reply<Trial> {
    let has_verdict = message.to.is_some()
        && RETURN_A_VERDICT.iter().any(|selector| message.data.starts_with(selector));
    let reason = match machine.estimate(message, abi)? {
        Trial::Failed(reason) => reason,
        Trial::Passed(_) if has_verdict && word(machine, message)? == Some(U256::ZERO) => {
            "the token returns false, and does nothing".to_owned()
        }
        trial => return Ok(trial),
    };
    Ok(Trial::Failed(match lack_of_tokens(machine, message)? {
        Some(lack) => format!("{reason}; {lack}"),
        None => reason,
    }))
}

/// Says so if the sender has too few tokens. That is the usual cause of a failure, and few tokens
/// report it.
fn lack_of_tokens(machine: &dyn Machine, message: &Message) -> Reply<Option<String>> {
    let (Some(sender), Some(token), Some(TokenTransfer { base_units, .. })) =
        (message.from, message.to, TokenTransfer::decode(&message.data))
    else {
        return Ok(None);
    };
    let held = balance_of(machine, token, sender)?.filter(|held| *held < base_units);
    Ok(held.map(|held| {
        format!("the sender's balance is {held} base units of the token, and it needs {base_units}")
    }))
}

/// Adds a margin to an estimate. The state changes while a request is being signed, and unused gas
/// is not paid for.
fn with_headroom(needed: u64, gas: Gas) -> Reply<u64> {
    if needed > gas.most {
        let problem = format!("the node estimates {needed} gas, which no block is sure to hold");
        return Err(Failure::verdict(problem, "do less in one transaction"));
    }
    let needed = needed.max(gas.least);
    Ok(gas.most.min(needed + LEAST_HEADROOM.max(needed / 2)))
}
