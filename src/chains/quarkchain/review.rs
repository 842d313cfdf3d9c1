//! What a transaction does.

use super::transaction::{Body, Tx};
use super::{FACTS, FullShardKey, Recipient, Token, TokenAmount, Version, rules};
use crate::chains::evm::TokenTransfer;
use crate::prelude::*;
use crate::transaction::review::{
    Account, Asset, Detail, Nonce, Operation, Quantity, Review, Value,
};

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
    let mut review = Review::new(&FACTS, operations[0].kind, tx.from.into(), rules::fee(body));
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
        let mut deploy = with_data(with_value(Operation::new("deploy")), "code");
        let address = tx.contract_address().map(|address| Value::Account(address.into()));
        deploy.details.extend(
            address.map(|at| Detail::new("contract_address", "contract address", at).of_signer()),
        );
        return vec![deploy];
    };
    if body.data.is_empty() {
        return vec![with_data(with_value(Operation::new("transfer").to(to)), "data")];
    }
    let call = || with_data(with_value(Operation::new("call").to(to)), "data");
    let Some(tokens) = tokens else { return vec![call()] };
    let transfer = Operation::new("qrc20_transfer")
        .to(Recipient(tokens.to).at(body.to_key))
        .amount(Quantity::new(tokens.base_units, Asset::Contract(to.into())))
        .with(Detail::unshown("contract", Account::from(to)));
    if body.value == TokenAmount::NOTHING && tokens.encode() == body.data {
        vec![with_data(transfer, "data")]
    } else {
        // The contract gets more than the transfer, and a policy must see both receivers.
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
