//! What a transaction does.

use super::transaction::Tx;
use super::transaction::command::Step;
use super::{Address, Amount, FACTS, Version, Xpll, rules};
use crate::prelude::*;
use crate::transaction::review::{
    Account, Certainty, Detail, Fee, Nonce, Operation, Quantity, Review, Value,
};

const NETWORK_ACCOUNT: Address = Address([0; 32]);

pub(super) fn review(tx: &Tx) -> Review {
    let body = &tx.body;
    let kind = if let [only] = body.steps.as_slice() { only.kind() } else { "multi" };
    let fee = Fee::new(Certainty::AtMost, Quantity::of_coin::<Xpll>(rules::largest_fee(body)));
    let account = Address(body.signer).into();
    let mut review = Review::new(&FACTS, kind, account, fee);
    review.operations = (0..body.steps.len()).map(|index| operation(tx, index)).collect();
    review.nonces = vec![Nonce { account, value: body.nonce }];
    review.detail("gas_limit", "gas limit", body.gas_limit);
    review.add(per_gas("max_base_fee_per_gas", "max base fee", body.max_base_fee));
    let tip = per_gas("priority_fee_per_gas", "priority fee", body.priority_fee);
    review.add(tip.shown_if(body.priority_fee != 0));
    let is_v2 = tx.version == Version::V2;
    review.add(Detail::new("version", "version", if is_v2 { 2_u8 } else { 1 }).shown_if(is_v2));
    if body.steps.len() > 1 {
        review.detail("on_failure", "if one fails", "all are undone, and the fee is still paid");
    }
    review.network_is_not_signed(tx.network);
    warn_of_gas(&mut review, tx);
    for step in &body.steps {
        warn_of_step(&mut review, step);
    }
    review
}

fn per_gas(name: &'static str, label: &'static str, gray: u64) -> Detail {
    Detail::new(name, label, Value::words(format!("{gray} gray per gas")))
        .with_data(Amount::from_base_units(gray))
}

fn operation(tx: &Tx, index: usize) -> Operation {
    let step = &tx.body.steps[index];
    let mut operation = Operation::new(step.kind());
    if let Some((field, address)) = step.counterparty() {
        operation = operation.to(address);
        if field == "operator" {
            let pool = Detail::new("operator", "pool", "the one that this address operates");
            operation = operation.with(pool.with_data(Account::from(address)));
        }
    }
    if let Some(amount) = step.spends() {
        operation = operation.amount(amount);
    }
    let up_to = |gray: &u64| Amount::from_base_units(*gray);
    match step {
        Step::Transfer { .. } | Step::DeletePool | Step::TopUpDeposit { .. } | Step::NextEpoch => {
            operation
        }
        Step::Deploy { module, cbi_version } => {
            let address = Value::Account(tx.contract_address(index).into());
            operation
                .details
                .push(Detail::new("contract_address", "contract address", address).of_signer());
            let version = Detail::new("cbi_version", "CBI version", *cbi_version);
            operation.with(version.shown_if(*cbi_version != 0)).detail(
                "data",
                "module",
                Value::bytes(module.as_slice()),
            )
        }
        Step::Call { method, arguments, gray, .. } => {
            if gray.is_none() {
                operation = operation.amount_unless_zero(Amount::default());
            }
            with_arguments(
                operation.detail("method", "method", Value::text(method)),
                arguments.as_deref(),
            )
        }
        Step::CreatePool { commission_rate } | Step::SetPoolSettings { commission_rate } => {
            let percent = Value::words(format!("{commission_rate}%"));
            operation.with(
                Detail::new("commission_rate", "commission", percent).with_data(*commission_rate),
            )
        }
        Step::CreateDeposit { auto_stake_rewards, .. }
        | Step::SetDepositSettings { auto_stake_rewards, .. } => operation.with(Detail::flag(
            "auto_stake_rewards",
            "stake its rewards",
            *auto_stake_rewards,
        )),
        Step::WithdrawDeposit { most_gray, .. } => {
            operation.detail("amount", "withdraw up to", up_to(most_gray))
        }
        Step::StakeDeposit { most_gray, .. } => {
            operation.detail("amount", "stake up to", up_to(most_gray))
        }
        Step::UnstakeDeposit { most_gray, .. } => {
            operation.detail("amount", "unstake up to", up_to(most_gray))
        }
    }
}

/// Adds a call's arguments. Their types are not signed, so they are shown as bytes.
fn with_arguments(call: Operation, arguments: Option<&[Vec<u8>]>) -> Operation {
    match arguments {
        None => call,
        Some([]) => call.detail("empty_arguments", "arguments", "an empty list"),
        Some(arguments) => arguments.iter().enumerate().fold(call, |call, (index, bytes)| {
            call.detail(
                "arguments_hex",
                format!("argument {}", index + 1),
                Value::bytes(bytes.as_slice()),
            )
        }),
    }
}

fn warn_of_gas(review: &mut Review, tx: &Tx) {
    let (steps, limit) = (&tx.body.steps, tx.body.gas_limit);
    let inclusion = rules::inclusion_gas(tx.version, steps);
    let (needed, is_exact) = (inclusion + rules::command_gas(steps), rules::has_fixed_gas(steps));
    if limit < inclusion {
        review.warn(format!("the gas limit is under {inclusion}: no block can hold this"));
    } else if limit < needed {
        let (or_so, will) = if is_exact { ("", "will") } else { (" or so", "will probably") };
        review.warn(format!(
            "the gas limit is under the {needed}{or_so} that this needs: it {will} fail, and still \
             pay the fee"
        ));
    }
    if limit > rules::BLOCK_GAS {
        let most = rules::BLOCK_GAS;
        review.warn(format!("the gas limit is above a block's {most}: nodes may refuse it"));
    }
}

fn warn_of_step(review: &mut Review, step: &Step) {
    if let Some((_, address)) = step.counterparty() {
        review.warn("the address has no checksum: compare all 43 characters");
        if address == NETWORK_ACCOUNT {
            review.warn("the address of all zeros is the network's own: nobody has its key");
        }
    }
    if let Step::WithdrawDeposit { most_gray: 0, .. }
    | Step::StakeDeposit { most_gray: 0, .. }
    | Step::UnstakeDeposit { most_gray: 0, .. } = step
    {
        review.warn("an amount of zero moves nothing: this can fail, and still pay the fee");
    }
}
