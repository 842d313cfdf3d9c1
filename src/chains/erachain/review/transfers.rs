//! Transfers, messages and orders.

use super::{BankText, Lesser, spelt};
use crate::chains::erachain::transaction::order::OrderChange;
use crate::chains::erachain::transaction::send::{Parcel, Signs};
use crate::chains::erachain::{Action, Amount, Message, Network, OrderSide};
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
            let operation = transfer(amount.asset, signs, review).amount(amount);
            with_scale(operation, "scale", "scale", amount)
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
    let mut operation = operation.to(*to).text("title", "title", &message.title);
    let is_shown_whole = bank_text.is_some_and(|text| {
        operation.details.extend(text.details);
        text.is_whole
    });
    // Without data the bytes hold no flags.
    let flags = if message.data.is_empty() { [0; 2] } else { [message.encrypted, message.is_text] };
    operation
        .with(data(message).shown_if(!is_shown_whole && !message.data.is_empty()))
        .with(Detail::unshown("encrypt", Value::Boolean(message.is_encrypted())))
        .detail_if(
            flags.iter().any(|flag| *flag > 1),
            "message_flags",
            "message flags",
            Value::bytes(flags),
        )
}

/// A movement of an asset, still without its amount and its recipient.
pub(super) fn transfer(asset: u64, signs: Signs, review: &mut Review) -> Operation {
    let operation = Operation::new("transfer").with(Detail::unshown("asset", asset));
    match signs.action() {
        Some((name, Action::Send)) => operation.detail("action", "action", name),
        Some((name, action)) => Operation { action: Some(name), ..operation }
            .detail("meaning", "meaning", meaning(action))
            .with(Detail::unshown("action", name)),
        None => {
            review.warn(
                "the action is unknown: nodes take it only from a self-managed asset's maker",
            );
            let sign = |is_negative| if is_negative { "negative" } else { "positive" };
            Operation { action: Some("unknown"), ..operation }
                .detail("sign_of_asset", "sign of asset", sign(signs.negative_asset))
                .detail("sign_of_amount", "sign of amount", sign(signs.negative_amount))
                .with(Detail::flag("backward", "backward", signs.backward))
        }
    }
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

/// Shows an unusual scale, because the node compares the scale as written with the asset's.
fn with_scale(
    operation: Operation,
    name: &'static str,
    label: &'static str,
    amount: Amount,
) -> Operation {
    operation.detail_if(!amount.is_shortest(), name, label, spelt(amount.scale))
}

fn data(message: &Message) -> Detail {
    let data = message.data.as_slice();
    let sealed =
        |label: &'static str| Detail::new("ciphertext", label, Value::bytes(data)).of_signer();
    match (message.is_encrypted(), message.is_text != 0 || data.is_empty()) {
        (false, true) => Detail::message("public message", data),
        (false, false) => Detail::new("message_hex", "public data", Value::bytes(data)),
        (true, true) => sealed("encrypted message"),
        (true, false) => sealed("encrypted data"),
    }
}

pub(super) fn order(have: Amount, want: Amount) -> Operation {
    let wanted = Detail::new("want_amount", "in exchange for", Quantity::from(want));
    let operation = Operation::new("create_order")
        .amount(have)
        .with(wanted)
        .with(Detail::unshown("have_asset", have.asset))
        .with(Detail::unshown("have_amount", Quantity::from(have)))
        .with(Detail::unshown("want_asset", want.asset));
    let operation = with_scale(operation, "have_scale", "scale of have", have);
    with_scale(operation, "want_scale", "scale of want", want)
}

pub(super) fn order_change(change: &OrderChange, review: &mut Review) -> Operation {
    let OrderChange { order, side, total } = *change;
    review.warn(
        "the order's assets and its new price cannot be known offline, so no total or cap counts \
         what this puts at stake, and it may trade at once",
    );
    let (label, other) = match side {
        OrderSide::Have => ("new total offered", "what it wants stays, so its price changes"),
        OrderSide::Want => ("new total wanted", "what it offers stays, so its price changes"),
    };
    let operation = Operation::new("change_order")
        .detail("order_id", "order", spelt(order))
        .detail(side.field(), label, total.value())
        .detail("meaning", "meaning", other)
        .detail("new_order_id", "its id from then on", "that of this transaction");
    with_scale(operation, "scale", "scale", total)
}
