//! What a transaction does.

use super::transaction::{Body, Tx};
use super::{FACTS, FullShardKey, Qkc, Recipient, Token, TokenAmount, Version, rules};
use crate::chains::evm::TokenTransfer;
use crate::chains::evm::contract::{Explanation, Scope, with_selector};
use crate::prelude::*;
use crate::transaction::legend::Legend;
use crate::transaction::review::{
    Account, Asset, Detail, Nonce, Operation, Quantity, Review, TO_OWN_CONTRACT, Value,
};
use crate::values::amount::Coin;

pub(super) fn review(tx: &Tx, legend: &Legend) -> Review {
    let body = &tx.body;
    let tokens = body.to.and_then(|_| TokenTransfer::decode(&body.data));
    let mut review = Review::new(&FACTS, "", tx.from.into(), rules::fee(body));
    let account = |bytes| Recipient(bytes).at(body.to_key).into();
    let mut told = Explanation::new(Scope { account: &account, coin: Qkc::SYMBOL, legend });
    match body.to {
        None => told.constructor(&body.data),
        Some(to) if tokens.is_none() => _ = told.call(to.0, &body.data),
        Some(_) => {}
    }
    let mut payees = core::mem::take(&mut told.payees);
    payees.extend(tokens.as_ref().map(|tokens| tokens.to));
    review.operations = operations(tx, tokens.as_ref(), |first| told.finish(first, &mut review));
    review.kind = review.operations[0].kind;
    review.network = Some(body.network.name().into());
    review.nonces.push(Nonce { account: tx.from.into(), value: body.nonce });
    terms(&mut review, body);
    warn_of_destination(&mut review, body, tokens.as_ref(), &payees);
    warn_of_tokens(&mut review, body, tokens.is_some());
    review
}

/// The transaction's operations. The first gives the review its type.
fn operations(
    tx: &Tx,
    tokens: Option<&TokenTransfer>,
    explained: impl FnOnce(Operation) -> Operation,
) -> Vec<Operation> {
    let body = &tx.body;
    let with_data = |operation: Operation, label: &'static str| {
        let data = Detail::new("data", label, Value::bytes(body.data.as_slice()));
        operation
            .with(shard_key("to_full_shard_key", "to chain", body.to_key))
            .with(data.shown_if(!body.data.is_empty()))
    };
    let with_value = |operation: Operation| {
        let operation = operation.with(token("token", body.value.token));
        if body.value == TokenAmount::NOTHING && (body.to.is_none() || !body.data.is_empty()) {
            operation.amount_unless_zero(body.value)
        } else {
            operation.amount(body.value)
        }
    };
    let Some(to) = body.to.map(|to| to.at(body.to_key)) else {
        let mut deploy = with_data(explained(with_value(Operation::new("deploy"))), "code");
        let address = tx.contract_address().map(|address| Value::Account(address.into()));
        deploy.details.extend(
            address.map(|at| Detail::new("contract_address", "contract address", at).of_signer()),
        );
        return vec![deploy];
    };
    if body.data.is_empty() {
        return vec![with_data(with_value(Operation::new("transfer").to(to)), "data")];
    }
    let calling = |kind| with_selector(Operation::new(kind), &body.data);
    let call = || with_data(explained(with_value(calling("call").to(to))), "data");
    let Some(tokens) = tokens else { return vec![call()] };
    let transfer = calling("qrc20_transfer")
        .to(Recipient(tokens.to).at(body.to_key))
        .amount(Quantity::new(tokens.base_units, Asset::Contract(to.into())))
        .with(Detail::unshown("contract", Account::from(to)));
    if body.value == TokenAmount::NOTHING && tokens.encode() == body.data {
        vec![with_data(transfer, "data")]
    } else {
        // The contract receives more than the token transfer, and a policy must see both receivers.
        vec![call(), transfer]
    }
}

fn shard_key(name: &'static str, label: &'static str, key: FullShardKey) -> Detail {
    Detail::new(name, label, key.chain()).with_data(Value::words(key.to_string()))
}

fn token(name: &'static str, token: Token) -> Detail {
    Detail::unshown(name, Value::words(token.to_string()))
}

fn terms(review: &mut Review, body: &Body) {
    review.add(shard_key("from_full_shard_key", "from chain", body.from_key));
    review.detail("gas_limit", "gas limit", body.gas_limit);
    let price = Quantity::from(body.gas_price);
    review.add(if body.gas_price.token == Token::QKC {
        Detail::new("gas_price", "gas price, gwei", rules::in_gwei(body.gas_price.base_units))
            .with_data(price)
    } else {
        Detail::new("gas_price", "gas price", price)
    });
    review.add(token("gas_token", body.gas_price.token));
    let version = |number: u8, words: &'static str| {
        Detail::new("version", "version", words).with_data(number)
    };
    match body.version {
        Version::Native => review.add(Detail::unshown("version", 0_u8)),
        Version::TypedData => review.add(version(1, "1, signed as typed data")),
        Version::Ethereum => {
            review.add(version(2, "2, signed as an Ethereum transaction"));
            review.detail("ethereum_chain_id", "ethereum chain id", body.network_id());
            review.not_signed.push("the shard keys and the tokens, which the node fixes".into());
        }
    }
}

fn warn_of_destination(
    review: &mut Review,
    body: &Body,
    tokens: Option<&TokenTransfer>,
    payees: &[[u8; 20]],
) {
    if body.is_cross_shard() {
        review.warn(format!(
            "this crosses from chain {} to chain {}, where unused gas comes back; no checksum \
             guards the chain, so check that the recipient expects it there",
            body.from_key.chain(),
            body.to_key.chain()
        ));
    }
    let token_recipient = tokens.map(|tokens| Recipient(tokens.to));
    if body.to == Some(Recipient::ZERO) || payees.contains(&Recipient::ZERO.0) {
        review.warn("nobody holds the key of the zero address: what is sent there is lost");
    } else if token_recipient.is_some() && token_recipient == body.to {
        review.warn(TO_OWN_CONTRACT);
    }
    if body.to.is_some() {
        return;
    }
    if body.version == Version::TypedData && !body.value.base_units.is_zero() {
        review.warn(
            "version 1 signs a deploy and a payment to the zero address alike, so the amount \
             can be lost: use version 0, or fund the contract afterwards",
        );
    }
    if body.data.len() > rules::LONGEST_CODE {
        review.warn("the deploy fails, and still pays, if it leaves over 24576 bytes of code");
    }
}

fn warn_of_tokens(review: &mut Review, body: &Body, is_token_transfer: bool) {
    if body.gas_price.token != Token::QKC {
        review.warn(format!(
            "gas is paid in {}, which works only while the chain holds a rate and a reserve for \
             it; unused gas comes back only in part",
            body.gas_price.token
        ));
    }
    let is_native_token = body.value.token != Token::QKC;
    if is_native_token {
        review.warn("a contract refuses a native token unless it asks which token it got");
    }
    if is_native_token || is_token_transfer {
        review.not_signed.push("the token's decimals: its amount is shown in base units".into());
    }
}
