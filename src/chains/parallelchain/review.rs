//! What a transaction does.

use super::transaction::Tx;
use super::transaction::command::Step;
use super::{Address, Amount, FACTS, Version, Xpll, rules};
use crate::prelude::*;
use crate::transaction::review::{
    Certainty, Detail, Fee, Nonce, Operation, Quantity, Review, Value,
};

const NETWORK_ACCOUNT: Address = Address([0; 32]);

pub(super) fn review(tx: &Tx) -> Review {
    let body = &tx.body;
    let kind = if let [only] = body.steps.as_slice() { only.kind() } else { "multi" };
    let fee = Fee::new(Certainty::AtMost, Quantity::of_coin::<Xpll>(rules::largest_fee(body)));
    let account = Address(body.signer).into();
    let mut review = Review::new(FACTS.name, kind, account, fee.guarded_at(rules::FEE_GUARD_XPLL));
    review.operations = (0..body.steps.len()).map(|index| operation(tx, index)).collect();
    review.nonces = vec![Nonce { account, value: body.nonce }];
    review.detail("gas limit", body.gas_limit);
    review.detail("max base fee", per_gas(body.max_base_fee));
    if body.priority_fee != 0 {
        review.detail("priority fee", per_gas(body.priority_fee));
    }
    if tx.version == Version::V2 {
        review.detail("version", 2_u8);
    }
    if body.steps.len() > 1 {
        review.detail("if one fails", "all are undone, and the fee is still paid");
    }
    review.network_is_not_signed(tx.network);
    warn_of_gas(&mut review, tx);
    for step in &body.steps {
        warn_of_step(&mut review, step);
    }
    review
}

fn per_gas(gray: u64) -> Value {
    Value::words(format!("{gray} gray per gas"))
}

fn operation(tx: &Tx, index: usize) -> Operation {
    let step = &tx.body.steps[index];
    let mut operation = Operation::new(step.kind());
    if let Some((field, address)) = step.counterparty() {
        operation = operation.to(address);
        if field == "operator" {
            operation = operation.detail("pool", "the one that this address operates");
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
            operation.details.push(Detail::of_signer("contract address", address));
            if *cbi_version != 0 {
                operation = operation.detail("CBI version", *cbi_version);
            }
            operation.detail("module", Value::bytes(module.as_slice()))
        }
        Step::Call { method, arguments, .. } => {
            with_arguments(operation.detail("method", Value::text(method)), arguments.as_deref())
        }
        Step::CreatePool { commission_rate } | Step::SetPoolSettings { commission_rate } => {
            operation.detail("commission", Value::words(format!("{commission_rate}%")))
        }
        Step::CreateDeposit { auto_stake_rewards, .. }
        | Step::SetDepositSettings { auto_stake_rewards, .. } => {
            operation.detail("stake its rewards", *auto_stake_rewards)
        }
        Step::WithdrawDeposit { most_gray, .. } => {
            operation.detail("withdraw up to", up_to(most_gray))
        }
        Step::StakeDeposit { most_gray, .. } => operation.detail("stake up to", up_to(most_gray)),
        Step::UnstakeDeposit { most_gray, .. } => {
            operation.detail("unstake up to", up_to(most_gray))
        }
    }
}

/// Their types are not signed, so they show as bytes.
fn with_arguments(call: Operation, arguments: Option<&[Vec<u8>]>) -> Operation {
    match arguments {
        None => call,
        Some([]) => call.detail("arguments", "an empty list"),
        Some(arguments) => arguments.iter().enumerate().fold(call, |call, (index, bytes)| {
            call.detail(format!("argument {}", index + 1), Value::bytes(bytes.as_slice()))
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
