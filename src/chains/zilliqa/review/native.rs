//! What a native transaction does.

use crate::chains::zilliqa::rules::largest_fee;
use crate::chains::zilliqa::rules::native::TARIFF;
use crate::chains::zilliqa::transaction::escrow::ESCROW;
use crate::chains::zilliqa::transaction::native::Tx;
use crate::chains::zilliqa::transaction::scilla::{self, Message, TokenTransfer};
use crate::chains::zilliqa::{Address, FACTS};
use crate::prelude::*;
use crate::transaction::review::{
    Account, Asset, Detail, Nonce, Operation, Quantity, Review, TO_OWN_CONTRACT, Value,
};
use crate::values::json::Json;

const RETIRED: &str = "this network refuses every native transaction but a deposit to its escrow: \
                       pay from an EVM account with evm_transfer, or move native ZIL there with \
                       escrow_deposit";
const DEPOSIT: &str = "only a proof made from this account's recovery phrase (BIP-39) gets the ZIL \
                       out of the escrow, and there is no refund: with just a key or a keystore, \
                       the deposit is stuck. Claim it to the address of a new key";

pub(crate) fn review(tx: &Tx) -> Review {
    let from = Address::of(&tx.sender).into();
    let mut review = Review::new(&FACTS, "", from, largest_fee(tx.gas_limit, tx.gas_price));
    review.network = Some(tx.network.name());
    review.nonces.push(Nonce { account: from, value: tx.nonce });

    let is_deposit = tx.to.0 == ESCROW;
    if is_deposit {
        review.warn(DEPOSIT);
    } else if tx.network.public_name().is_some() {
        review.warn(RETIRED);
    }
    review.operations = if tx.is_deploy() {
        vec![deploy(tx, &mut review)]
    } else if tx.data.is_empty() && tx.code.is_empty() {
        let kind = if is_deposit { "escrow_deposit" } else { "transfer" };
        vec![Operation::new(kind).to(tx.to).amount(tx.amount)]
    } else {
        call(tx, &mut review)
    };
    review.kind = review.operations[0].kind;
    if is_deposit && review.kind != "escrow_deposit" {
        review.operations[0].implies.push("escrow_deposit");
        review.warn("the escrow ignores the data, and takes this as a deposit");
    }
    TARIFF.review_gas(&mut review, tx.gas_limit, tx.gas_price, ("gas_price", "gas price in Qa"));
    review
}

fn deploy(tx: &Tx, review: &mut Review) -> Operation {
    let mut operation = Operation::new("deploy").amount_unless_zero(tx.amount);
    if let Some(address) = tx.contract_address() {
        operation.details.push(
            Detail::new("contract_address", "contract address", Account::from(address)).of_signer(),
        );
    }
    match scilla::parse_init(&tx.data) {
        Ok(init) => operation.details.extend(init.iter().map(|param| parameter("init", param))),
        Err(_) => review.unread.push("the data, which is not a contract's parameters".into()),
    }
    with_texts(operation, tx)
}

fn call(tx: &Tx, review: &mut Review) -> Vec<Operation> {
    let call = Operation::new("call").amount_unless_zero(tx.amount).to(tx.to);
    let Ok(message) = Message::parse(&tx.data) else {
        review.unread.push("the data, which is not a Scilla message".into());
        return vec![with_texts(call, tx)];
    };
    let Some(tokens) = message.token_transfer().filter(|_| tx.to.0 != ESCROW) else {
        return vec![with_texts(with_message(call, message), tx)];
    };
    let transfer = token_transfer(&tokens, tx.to, review);
    let says_no_more = message.params.len() == 2 && message.others.is_none();
    if says_no_more && tx.amount.is_zero() && tx.code.is_empty() {
        // The data adds nothing to the review, unless other software formatted it differently.
        vec![if tokens.encode() == tx.data { transfer } else { with_texts(transfer, tx) }]
    } else {
        // The contract receives more than the token transfer, and a policy must see both receivers.
        vec![with_texts(with_message(call, message), tx), transfer]
    }
}

fn token_transfer(tokens: &TokenTransfer, token: Address, review: &mut Review) -> Operation {
    review.not_signed.push("the token's decimals: the amount is in its base units".into());
    if tokens.to == Address::ZERO {
        review.warn("the tokens go to the zero address, which nobody owns");
    } else if tokens.to == token {
        review.warn(TO_OWN_CONTRACT);
    }
    let quantity = Quantity::new(tokens.base_units, Asset::Contract(token.into()));
    Operation::new("zrc2_transfer")
        .to(tokens.to)
        .amount(quantity)
        .with(Detail::unshown("token", Account::from(token)))
}

fn with_message(call: Operation, message: Message) -> Operation {
    let mut call = call.detail("transition", "transition", Value::text(message.transition));
    call.details.extend(message.params.iter().map(|param| parameter("params", param)));
    let others = message.others.map(|others| Value::text(others.to_string()));
    call.details.extend(others.map(|others| Detail::new("other_members", "other members", others)));
    call
}

/// Shows one parameter. Its name goes inside the quoted text, so that it cannot pose as one of the
/// review's own labels.
fn parameter(list: &'static str, param: &Json) -> Detail {
    let text = match scilla::parts(param) {
        Some((name, scilla_type, Json::String(text))) => format!("{name}: {scilla_type} = {text}"),
        Some((name, scilla_type, value)) => format!("{name}: {scilla_type} = {value}"),
        None => param.to_string(),
    };
    Detail::new(list, "parameter", Value::text(text)).with_data(Value::text(param.to_string()))
}

/// The code and the data exactly as they are signed.
fn with_texts(mut operation: Operation, tx: &Tx) -> Operation {
    for (name, text) in [("code", &tx.code), ("data", &tx.data)] {
        operation =
            operation.with(Detail::new(name, name, Value::text(text)).shown_if(!text.is_empty()));
    }
    operation
}
