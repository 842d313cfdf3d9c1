//! Transfers, messages and orders.

use super::{BankText, Lesser};
use crate::chains::erachain::transaction::send::{Parcel, Signs};
use crate::chains::erachain::{Action, Amount, Message, Network};
use crate::prelude::*;
use crate::transaction::review::{Detail, Operation, Quantity, Review, Value};

const TAXED_ON_TESTNET: [u64; 4] = [1, 12, 18, 95];

pub(super) fn send(send: &Parcel, network: Network, review: &mut Review) -> Operation {
    let Parcel { to, payment, message } = send;
    let bank_text = message.clear_text().and_then(BankText::read);
    let operation = match *payment {
        Some((amount, signs)) => {
            if network == Network::Testnet && TAXED_ON_TESTNET.contains(&amount.asset) {
                review.warn("test networks also take 0.1% of this asset, with a floor, as a fee");
            }
            if bank_text.is_some() {
                review.warn("the amount is not part of the bank's message: it really moves");
            }
            transfer(amount, signs, review)
        }
        None => Operation::new(bank_text.as_ref().map_or("message", |text| text.kind)),
    };
    if to.is_contract() {
        review
            .warn("the recipient is a contract, which may take a title or a message as a command");
    }
    if message.is_encrypted() && !message.title.is_empty() {
        review.warn("the title is not encrypted: anyone can read it");
    }
    let mut operation = operation.to(*to).text("title", &message.title);
    let is_shown_whole = bank_text.is_some_and(|text| {
        operation.details.extend(text.details);
        text.is_whole
    });
    if !is_shown_whole {
        operation.details.extend(data(message));
    }
    let flags = [message.encrypted, message.is_text];
    if flags.iter().any(|flag| *flag > 1) {
        operation = operation.bytes("message flags", &flags);
    }
    operation
}

fn transfer(amount: Amount, signs: Signs, review: &mut Review) -> Operation {
    let operation = Operation::new("transfer").amount(amount);
    let operation = match signs.action() {
        Some((name, Action::Send)) => operation.detail("action", name),
        Some((name, action)) => {
            Operation { action: Some(name), ..operation }.detail("meaning", meaning(action))
        }
        None => {
            review.warn(
                "the action is unknown: nodes take it only from a self-managed asset's maker",
            );
            let sign = |is_negative| if is_negative { "negative" } else { "positive" };
            Operation { action: Some("unknown"), ..operation }
                .detail("sign of asset", sign(signs.negative_asset))
                .detail("sign of amount", sign(signs.negative_amount))
                .detail("backward", signs.backward)
        }
    };
    with_scale(operation, "scale", amount)
}

fn meaning(action: Action) -> &'static str {
    match action {
        Action::Send => "hand over ownership",
        Action::Lend => "lend to the recipient, or repay their loan",
        Action::Reclaim => "take a loan back from the recipient",
        Action::Hold => "take goods into custody from the recipient",
        Action::Spend => "consume it",
    }
}

/// The node compares the scale as it is written with the asset's own.
fn with_scale(operation: Operation, label: &'static str, amount: Amount) -> Operation {
    if amount.is_shortest() {
        return operation;
    }
    operation.detail(label, Value::words(amount.scale.to_string()))
}

fn data(message: &Message) -> Option<Detail> {
    let data = message.data.as_slice();
    Some(match (message.is_encrypted(), message.is_text != 0) {
        _ if data.is_empty() => return None,
        (false, true) => Detail::new("public message", Value::text_or_bytes(data)),
        (false, false) => Detail::new("public data", Value::bytes(data)),
        (true, true) => Detail::of_signer("encrypted message", Value::bytes(data)),
        (true, false) => Detail::of_signer("encrypted data", Value::bytes(data)),
    })
}

pub(super) fn order(have: Amount, want: Amount) -> Operation {
    let operation =
        Operation::new("create_order").amount(have).detail("in exchange for", Quantity::from(want));
    with_scale(with_scale(operation, "scale of have", have), "scale of want", want)
}
