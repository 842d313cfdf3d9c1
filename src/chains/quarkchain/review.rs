//! What a transaction does.

use super::transaction::{Body, Tx};
use super::{FACTS, Recipient, Token, TokenAmount, Version, rules};
use crate::chains::evm::TokenTransfer;
use crate::prelude::*;
use crate::transaction::review::{Asset, Detail, Nonce, Operation, Quantity, Review, Value};

/// QRC-20 calls that move tokens or let another do so, by selector.
const TOKEN_CALLS: [([u8; 4], &str); 3] = [
    ([0xa9, 0x05, 0x9c, 0xbb], "transfer(address,uint256)"),
    ([0x09, 0x5e, 0xa7, 0xb3], "approve(address,uint256)"),
    ([0x23, 0xb8, 0x72, 0xdd], "transferFrom(address,address,uint256)"),
];

pub(super) fn review(tx: &Tx) -> Review {
    let body = &tx.body;
    let tokens = body.to.and_then(|_| TokenTransfer::decode(&body.data));
    let operations = operations(tx, tokens.as_ref());
    let mut review = Review::new(FACTS.name, operations[0].kind, tx.from.into(), rules::fee(body));
    review.network = Some(body.network.name().into());
    review.operations = operations;
    review.nonces.push(Nonce { account: tx.from.into(), value: body.nonce });
    terms(&mut review, body);
    warn_of_destination(&mut review, body, tokens.as_ref());
    warn_of_tokens(&mut review, body, tokens.is_some());
    review
}

/// The first is what the transaction amounts to.
fn operations(tx: &Tx, tokens: Option<&TokenTransfer>) -> Vec<Operation> {
    let body = &tx.body;
    let with_chain = |operation: Operation| operation.detail("to chain", body.to_key.chain());
    let with_data = |operation: Operation, label: &'static str| {
        let has_value = body.value != TokenAmount::NOTHING;
        let operation = if has_value { operation.amount(body.value) } else { operation };
        with_chain(operation).detail(label, Value::bytes(body.data.as_slice()))
    };
    let Some(to) = body.to.map(|to| to.at(body.to_key)) else {
        let mut deploy = with_data(Operation::new("deploy"), "code");
        let address = tx.contract_address().map(|address| Value::Account(address.into()));
        deploy.details.extend(address.map(|at| Detail::of_signer("contract address", at)));
        return vec![deploy];
    };
    if body.data.is_empty() {
        return vec![with_chain(Operation::new("transfer").to(to).amount(body.value))];
    }
    let call = || with_data(Operation::new("call").to(to), "data");
    let Some(tokens) = tokens else { return vec![call()] };
    let transfer = Operation::new("qrc20_transfer")
        .to(Recipient(tokens.to).at(body.to_key))
        .amount(Quantity::new(tokens.base_units, Asset::Contract(to.into())));
    if body.value == TokenAmount::NOTHING && tokens.encode() == body.data {
        vec![with_data(transfer, "data")]
    } else {
        // The contract gets more than the transfer, and a policy must see both receivers.
        vec![call(), transfer]
    }
}

fn terms(review: &mut Review, body: &Body) {
    review.detail("from chain", body.from_key.chain());
    review.detail("gas limit", body.gas_limit);
    if body.gas_price.token == Token::QKC {
        review.detail("gas price, gwei", rules::in_gwei(body.gas_price.base_units));
    } else {
        review.detail("gas price", Quantity::from(body.gas_price));
    }
    match body.version {
        Version::Native => {}
        Version::TypedData => review.detail("version", "1, signed as typed data"),
        Version::Ethereum => {
            review.detail("version", "2, signed as an Ethereum transaction");
            review.detail("ethereum chain id", body.network_id());
            review.not_signed.push("the shard keys and the tokens, which the node fixes".into());
        }
    }
}

fn warn_of_destination(review: &mut Review, body: &Body, tokens: Option<&TokenTransfer>) {
    if body.is_cross_shard() {
        review.warn(format!(
            "this crosses from chain {} to chain {}, where unused gas comes back; no checksum \
             guards the chain, so check that the recipient expects it there",
            body.from_key.chain(),
            body.to_key.chain()
        ));
    }
    let token_recipient = tokens.map(|tokens| Recipient(tokens.to));
    if [body.to, token_recipient].contains(&Some(Recipient::ZERO)) {
        review.warn("nobody holds the key of the zero address: what is sent there is lost");
    } else if token_recipient.is_some() && token_recipient == body.to {
        review.warn("the tokens go to their own contract, where they are almost surely lost");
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
    let known = TOKEN_CALLS.iter().find(|(selector, _)| body.data.starts_with(selector));
    if let Some((_, function)) = known.filter(|_| body.to.is_some() && !is_token_transfer) {
        review.warn(format!(
            "the data calls {function}, which can give away tokens that no amount here counts"
        ));
    }
}
