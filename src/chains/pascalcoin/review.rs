//! What a payload does.

use super::transaction::message::Method;
use super::transaction::operation::{Action, Body, Listing, Offer, Op, Protocol, code};
use super::transaction::payload::Payload;
use super::transaction::slot::Slot;
use super::{Address, Change, Data, FACTS, Guid, Message, Multi, encryption, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::review::{
    Account, Certainty, Detail, Fee, Nonce, Operation, Review, Value,
};

/// In PASC.
const FEE_GUARD: u8 = 1;
const TYPE_BITS: [&str; 8] = [
    "plain",
    "to the recipient",
    "to the sender",
    "by password",
    "ASCII",
    "hex",
    "Base58",
    "addressed by name",
];

pub(super) fn review(payload: &Payload) -> Review {
    let mut review = review_op(&payload.last);
    review.earlier = payload.earlier.iter().map(review_op).collect();
    review.network_is_not_signed(payload.network);
    let mut rekeyed = payload.earlier.iter().flat_map(Op::rekeyed_accounts).collect::<Vec<_>>();
    rekeyed.sort_unstable();
    if payload.last.slots().any(|slot| rekeyed.binary_search(&slot.account).is_ok()) {
        review.warn(
            "an earlier operation changes the key of an account that signs this one: a node then \
             takes only the new key's signature",
        );
    }
    review
}

/// Names those of `slots` that are still empty.
pub(super) fn warn_of_unsigned<'a>(review: &mut Review, slots: impl Iterator<Item = &'a Slot>) {
    let unsigned = slots.filter(|slot| !slot.is_signed());
    let accounts: Vec<String> = unsigned.map(|slot| slot.account.to_string()).collect();
    if !accounts.is_empty() {
        review.warn(format!("it cannot be sent until these have signed: {}", accounts.join(", ")));
    }
}

fn review_op(op: &Op) -> Review {
    let (from, fee) = (op.first_slot().account, op.fee());
    let guarded = Fee::new(Certainty::Exact, fee).guarded_at(FEE_GUARD);
    let mut review = Review::new(FACTS.name, "multi", from.into(), guarded);
    let nonce = |slot: &Slot| Nonce { account: slot.account.into(), value: slot.nonce.into() };
    review.nonces = op.slots().map(nonce).collect();
    match &op.body {
        Body::Single(payer, action) => {
            let mut operation = single(action, from, &mut review);
            show_message(&mut operation.details, &payer.message, op.protocol);
            review.kind = operation.kind;
            review.operations = vec![operation];
        }
        Body::Multi(multi) => show_multi(multi, op.protocol, &mut review),
    }
    if !op.protocol.is_current() {
        review.detail("protocol", 4_u8);
    }
    if fee.is_zero() {
        review.warn("with no fee, nodes do not relay it: only the one it is sent to can mine it");
    }
    review
}

fn single(action: &Action, from: Address, review: &mut Review) -> Operation {
    match action {
        Action::Transfer { to, amount } => Operation::new("transfer").to(*to).amount(*amount),
        Action::ChangeKey { account, key } => {
            if *account == Some(from) {
                review.detail("operation number", code::CHANGE_KEY);
            }
            warn_of_new_key(review);
            acting_on("change_key", account.unwrap_or(from)).detail("new key", spelt(key))
        }
        Action::List(listing) => list(listing, review),
        Action::Delist { account } => acting_on("delist_account", *account),
        Action::Buy { account, amount, price, seller, key } => {
            let operation = if *account == from {
                // It pays its own price to the seller, and the amount goes nowhere.
                let operation = acting_on("buy_account", from).to(*seller).amount(*price);
                operation.detail("paid to itself", *amount)
            } else {
                if amount > price {
                    review.warn("what is above the price stays in the account that is bought");
                }
                let operation = Operation::new("buy_account").to(*account).amount(*amount);
                operation.detail("price", *price).detail("seller account", Account::from(*seller))
            };
            operation.detail("new key", key.as_ref().map_or("none".into(), spelt))
        }
        Action::ChangeInfo { account, change } => change_info(*account, change, review),
        Action::Data(fields) => data(fields, from),
    }
}

fn acting_on(kind: &'static str, account: Address) -> Operation {
    Operation::new(kind).detail("account", Account::from(account))
}

fn spelt(key: &PublicKey) -> Value {
    Value::words(keys::spell_public_key(key))
}

fn warn_of_new_key(review: &mut Review) {
    review.warn("the account, with all its coins, will belong to whoever holds the new key");
}

/// Every part is shown that is not as the kind of listing has it, since others' may be odd.
fn list(listing: &Listing, review: &mut Review) -> Operation {
    let Listing { account, offer, price, seller, key, locked_until_block, hash_lock } = *listing;
    let mut operation = match offer {
        Offer::Sale => acting_on("list_account", account).to(seller).detail("price", price),
        Offer::CoinSwap => acting_on("list_coin_swap", account).to(seller).amount(price),
        Offer::AccountSwap if price.is_zero() && seller == account => {
            acting_on("list_account_swap", account)
        }
        Offer::AccountSwap => {
            acting_on("list_account_swap", account).to(seller).detail("price", price)
        }
    };
    if let Some(key) = &key {
        operation.implies.push("change_key");
        operation = operation.detail("new key", spelt(key));
    }
    if offer != Offer::Sale || hash_lock != [0; 32] {
        operation = operation.detail("hash lock", Value::bytes(hash_lock));
    }
    review.warn(match (offer, key) {
        (Offer::Sale, None) => {
            "anyone may buy the account with all its coins, which count towards the price"
        }
        (Offer::Sale, Some(_)) => {
            "the new key gets the account with all its coins, which count towards the price"
        }
        (Offer::AccountSwap, _) => {
            "the secret hands the account, with all its coins, to the new key"
        }
        (Offer::CoinSwap, _) => "the secret releases the amount, whoever shows it",
    });
    if locked_until_block != 0 {
        review.warn("the account can do nothing, not even cancel this, until the lock ends");
        return operation.detail("locked until block", locked_until_block);
    }
    if offer != Offer::Sale || key.is_some() {
        review.warn("it can be taken only while it is locked, and `locked_until_block` is 0");
    }
    operation
}

fn change_info(account: Address, change: &Change, review: &mut Review) -> Operation {
    let mut operation = acting_on("change_account_info", account);
    if change.key.is_some() {
        operation.implies.push("change_key");
        warn_of_new_key(review);
    }
    let parts = [
        ("new key", change.key.as_ref().map(spelt)),
        ("new name", change.name.as_deref().map(Value::text_or_bytes)),
        ("new type", change.kind.map(Value::from)),
        ("new data", change.data.as_deref().map(Value::bytes)),
    ];
    with_details(operation, parts)
}

fn data(data: &Data, from: Address) -> Operation {
    let Data { account, to, amount, guid, kind, sequence } = *data;
    let operation = Operation::new("data").to(to);
    let parts = [
        ("sent by", (account != from).then(|| Account::from(account).into())),
        ("guid", (guid != Guid::default()).then(|| Value::words(guid.to_string()))),
        ("data type", (kind != 0).then(|| kind.into())),
        ("data sequence", (sequence != 0).then(|| sequence.into())),
    ];
    with_details(if amount.is_zero() { operation } else { operation.amount(amount) }, parts)
}

fn with_details(mut operation: Operation, parts: [(&'static str, Option<Value>); 4]) -> Operation {
    let details = parts.into_iter().filter_map(|(label, value)| Some(Detail::new(label, value?)));
    operation.details.extend(details);
    operation
}

fn show_multi(multi: &Multi, protocol: Protocol, review: &mut Review) {
    for sender in &multi.senders {
        review.detail(format!("sent by {}", sender.slot.account), sender.amount);
        show_message(&mut review.details, &sender.message, protocol);
    }
    for receiver in &multi.receivers {
        let mut operation = Operation::new("transfer").to(receiver.to).amount(receiver.amount);
        show_message(&mut operation.details, &receiver.message, protocol);
        review.operations.push(operation);
    }
    for changer in &multi.changes {
        let operation = change_info(changer.slot.account, &changer.change, review);
        review.operations.push(operation);
    }
}

/// The bytes decide whether it is called encrypted: the type byte may claim anything.
fn show_message(details: &mut Vec<Detail>, message: &Message, protocol: Protocol) {
    let Message { type_byte, bytes } = message;
    if encryption::is_sealed(bytes) {
        details.push(Detail::new("encrypted message", Value::bytes(bytes.as_slice())));
    } else if !bytes.is_empty() {
        details.push(Detail::new("public message", Value::text_or_bytes(bytes)));
    }
    if protocol.is_current() && *type_byte != Method::Plain.type_byte(bytes) {
        let set = TYPE_BITS.iter().enumerate().filter(|(bit, _)| type_byte >> bit & 1 == 1);
        let words = set.fold(type_byte.to_string(), |words, (_, name)| words + ", " + name);
        details.push(Detail::new("message type", Value::words(words)));
    }
}
