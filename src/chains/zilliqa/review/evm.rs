//! What an EVM transaction does.

use ruint::aliases::U256;

use crate::chains::evm::TokenTransfer;
use crate::chains::evm::contract::{
    APPROVE, Argument, CLAIM, Explanation, Function, Reading, STAKE, STAKE_REWARDS, Scope, UNSTAKE,
    WITHDRAW_REWARDS, with_selector,
};
use crate::chains::zilliqa::rules::evm::TARIFF;
use crate::chains::zilliqa::rules::largest_fee;
use crate::chains::zilliqa::transaction::escrow::{Claim, ESCROW};
use crate::chains::zilliqa::transaction::evm::{Body, Pricing, Tx};
use crate::chains::zilliqa::{Address, EvmAddress, EvmZil, FACTS, SHARE_DECIMALS};
use crate::prelude::*;
use crate::transaction::legend::Legend;
use crate::transaction::review::{
    ALLOW, Account, Asset, Detail, Nonce, Operation, Quantity, Review, TO_OWN_CONTRACT, Value,
};
use crate::values::amount::Coin;
use crate::values::decimal::Decimal;

const NOT_A_CLAIM: &str = "this goes to the escrow and is not a claim: a bare transfer reverts, \
                           and what an EVM account lodges there can never be claimed";
const OWN_NATIVE_ADDRESS: &str = "the recipient is this key's own retired native account, which \
                                  ZIL leaves only through the escrow, and tokens not at all";

pub(crate) fn review(tx: &Tx, legend: &Legend) -> Review {
    let (body, from) = (&tx.body, EvmAddress::of(&tx.sender).into());
    let fee = largest_fee(body.gas_limit, body.pricing.highest());
    let mut review = Review::new(&FACTS, "", from, fee);
    review.network = Some(body.network.name());
    review.nonces.push(Nonce { account: from, value: body.nonce });

    let told = Explanation::new(scope(legend));
    review.operations = match body.to {
        Some(to) if body.data.is_empty() => {
            warn_of_recipient(to, tx, &mut review);
            vec![Operation::new("evm_transfer").to(to).amount(body.amount)]
        }
        Some(to) => call(to, tx, told, &mut review),
        None => vec![deploy(tx, told, &mut review)],
    };
    review.kind = review.operations[0].kind;
    review_gas(body, &mut review);
    review
}

pub(crate) fn scope(legend: &Legend) -> Scope<'_> {
    Scope { account: &|bytes| EvmAddress(bytes).into(), coin: EvmZil::SYMBOL, legend }
}

fn deploy(tx: &Tx, mut told: Explanation<'_>, review: &mut Review) -> Operation {
    let mut deploy = Operation::new("evm_deploy").amount_unless_zero(tx.body.amount);
    let address = tx.contract_address().map(Account::from);
    deploy.details.extend(
        address.map(|at| Detail::new("contract_address", "contract address", at).of_signer()),
    );
    told.constructor(&tx.body.data);
    told.finish(deploy, review).detail("data", "code", Value::bytes(&*tx.body.data))
}

fn call(to: EvmAddress, tx: &Tx, mut told: Explanation<'_>, review: &mut Review) -> Vec<Operation> {
    let body = &tx.body;
    let with_data =
        |operation: Operation| operation.detail("data", "data", Value::bytes(&*body.data));
    let bare = || with_selector(Operation::new("evm_call"), &body.data);
    let call = bare().amount_unless_zero(body.amount).to(to);
    if to.0 == ESCROW
        && let Some(claim) = Claim::decode(&body.data)
    {
        warn_of_claim(&claim, tx, review);
        let call = call
            .detail("claim_from", "claims the deposit of", Account::from(claim.old_address))
            .detail("claim_to", "pays it to", Account::from(claim.new_address))
            .detail("claim_chain_id", "claim's EVM chain id", Decimal::from(claim.evm_chain_id));
        return vec![with_data(call)];
    }
    warn_of_recipient(to, tx, review);
    let Some(tokens) = TokenTransfer::decode(&body.data) else {
        if told.call(to.0, &body.data) == Reading::Unknown {
            review.warn("coldsign cannot decode this call, which may move tokens: check its data");
        }
        for payee in &told.payees {
            warn_of_recipient(EvmAddress(*payee), tx, review);
        }
        return vec![with_data(told.finish(call, review)).reading_as(narrower(to, body))];
    };
    warn_of_recipient(EvmAddress(tokens.to), tx, review);
    if tokens.to == to.0 {
        review.warn(TO_OWN_CONTRACT);
    }
    let paying = |operation: Operation| {
        operation
            .to(EvmAddress(tokens.to))
            .amount(Quantity::new(tokens.base_units, Asset::Contract(to.into())))
            .with(Detail::unshown("contract", Account::from(to)))
    };
    if body.amount.is_zero() && tokens.encode() == body.data {
        let narrower = paying(Operation::new("erc20_transfer"));
        vec![with_data(paying(bare())).reading_as(Some(narrower))]
    } else {
        // The contract receives more than the token transfer, and a policy must see both receivers.
        vec![with_data(call), paying(bare())]
    }
}

/// The call as the request type that makes exactly these bytes, if one does.
fn narrower(contract: EvmAddress, body: &Body) -> Option<Operation> {
    let of_pool = |kind| {
        Operation::new(kind).to(contract).with(Detail::unshown("pool", Account::from(contract)))
    };
    if STAKE.arguments(&body.data).is_some() {
        return Some(of_pool("stake").amount(body.amount));
    }
    if !body.amount.is_zero() {
        return None;
    }
    if let Some([Argument::Address(spender), Argument::Uint(units)]) =
        APPROVE.arguments(&body.data).as_deref()
    {
        let allowance = Operation::new("erc20_approve")
            .to(EvmAddress(*spender))
            .amount(Quantity::new(*units, Asset::Contract(contract.into())))
            .with(Detail::unshown("spender", Account::from(EvmAddress(*spender))))
            .with(Detail::unshown("contract", Account::from(contract)));
        return Some(Operation { action: Some(ALLOW), ..allowance });
    }
    if let Some([Argument::Uint(units)]) = UNSTAKE.arguments(&body.data).as_deref() {
        // The bytes do not show whether the pool reads the number as ZIL or as shares.
        let whole = Decimal::from(*units).shift_down(SHARE_DECIMALS)?;
        let coins = Quantity::new(whole, Asset::Coin(EvmZil::SYMBOL));
        let unstake = of_pool("unstake").with(Detail::unshown("amount", coins));
        return Some(unstake.with(Detail::unshown("shares", whole)));
    }
    let others: [(&Function, &str); 3] = [
        (&CLAIM, "claim"),
        (&WITHDRAW_REWARDS, "withdraw_rewards"),
        (&STAKE_REWARDS, "stake_rewards"),
    ];
    others
        .into_iter()
        .find(|(function, _)| function.arguments(&body.data).is_some())
        .map(|(_, kind)| of_pool(kind))
}

fn warn_of_recipient(recipient: EvmAddress, tx: &Tx, review: &mut Review) {
    warn_of_payee(recipient.0, review);
    if recipient.0 == Address::of(&tx.sender).0 {
        review.warn(OWN_NATIVE_ADDRESS);
    }
}

pub(crate) fn warn_of_payee(payee: [u8; 20], review: &mut Review) {
    if payee == ESCROW {
        review.warn(NOT_A_CLAIM);
    } else if payee == Address::ZERO.0 {
        review.warn("the recipient is the zero address, which nobody owns");
    }
}

fn warn_of_claim(claim: &Claim, tx: &Tx, review: &mut Review) {
    if claim.evm_chain_id != U256::from(tx.body.network.evm_id()) {
        review.warn("the claim's proof is for another network, so the escrow will refuse it");
    }
    if !tx.body.amount.is_zero() {
        review.warn("the escrow refuses a claim that carries ZIL");
    }
    if claim.new_address.0 == claim.old_address.0 {
        review.warn("the claim pays the ZIL back to the retired account that it came from");
    } else {
        warn_of_recipient(claim.new_address, tx, review);
    }
}

fn review_gas(body: &Body, review: &mut Review) {
    let is_eip_1559 = matches!(body.pricing, Pricing::Eip1559 { .. });
    let price = if is_eip_1559 {
        ("max_fee_per_gas", "max fee per gas in wei")
    } else {
        ("gas_price", "gas price in wei")
    };
    TARIFF.review_gas(review, body.gas_limit, body.pricing.highest(), price);
    match body.pricing {
        Pricing::Legacy(_) => review.add(Detail::unshown("format", "legacy")),
        Pricing::Eip2930(_) => review.detail("format", "format", "EIP-2930"),
        Pricing::Eip1559 { priority_fee, .. } => {
            review.detail("format", "format", "EIP-1559");
            let tip = Detail::new(
                "max_priority_fee_per_gas",
                "priority fee in wei",
                priority_fee.base_units(),
            );
            review.add(tip.with_data(priority_fee).shown_if(!priority_fee.is_zero()));
        }
    }
    for (account, slots) in &body.access_list {
        review.detail("access_list_account", "accesses", Account::from(*account));
        for slot in slots {
            review.detail("access_list_slot", "storage slot", Value::bytes(*slot));
        }
    }
}
