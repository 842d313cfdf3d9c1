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
    let mut review = Review::new(&FACTS, "multi", from.into(), Fee::new(Certainty::Exact, fee));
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
    let is_old = !op.protocol.is_current();
    review.add(Detail::new("protocol", "protocol", if is_old { 4_u8 } else { 5 }).shown_if(is_old));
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
                review.detail("operation_number", "operation number", code::CHANGE_KEY);
            }
            warn_of_new_key(review);
            acting_on("change_key", account.unwrap_or(from)).detail(
                "new_public_key",
                "new key",
                spelt(key),
            )
        }
        Action::List(listing) => list(listing, review),
        Action::Delist { account } => acting_on("delist_account", *account),
        Action::Buy { account, amount, price, seller, key } => {
            let operation = if *account == from {
                // The account pays its own price to the seller, and the amount does not move.
                acting_on("buy_account", from)
                    .to(*seller)
                    .amount(*price)
                    .detail("amount", "paid to itself", *amount)
                    .with(Detail::unshown("price", *price))
                    .with(Detail::unshown("seller_account", Account::from(*seller)))
            } else {
                if amount > price {
                    review.warn("what is above the price stays in the account that is bought");
                }
                let operation = Operation::new("buy_account")
                    .to(*account)
                    .amount(*amount)
                    .with(Detail::unshown("account", Account::from(*account)));
                operation.detail("price", "price", *price).detail(
                    "seller_account",
                    "seller account",
                    Account::from(*seller),
                )
            };
            operation.detail("new_public_key", "new key", key.as_ref().map_or("none".into(), spelt))
        }
        Action::ChangeInfo { account, change } => change_info(*account, change, review),
        Action::Data(fields) => data(fields, from),
    }
}

fn acting_on(kind: &'static str, account: Address) -> Operation {
    Operation::new(kind).detail("account", "account", Account::from(account))
}

fn spelt(key: &PublicKey) -> Value {
    Value::words(keys::spell_public_key(key))
}

fn warn_of_new_key(review: &mut Review) {
    review.warn("the account, with all its coins, will belong to whoever holds the new key");
}

/// Reviews a listing. Any part that is unusual for its kind is shown, since another program may
/// have made it.
fn list(listing: &Listing, review: &mut Review) -> Operation {
    let Listing { account, offer, price, seller, key, locked_until_block, hash_lock } = *listing;
    let mut operation = match offer {
        Offer::Sale => acting_on("list_account", account)
            .to(seller)
            .detail("price", "price", price)
            .with(Detail::unshown("seller_account", Account::from(seller))),
        Offer::CoinSwap => acting_on("list_coin_swap", account).to(seller).amount(price),
        Offer::AccountSwap if price.is_zero() && seller == account => {
            acting_on("list_account_swap", account)
        }
        Offer::AccountSwap => {
            acting_on("list_account_swap", account).to(seller).detail("price", "price", price)
        }
    };
    if let Some(key) = &key {
        operation.implies.push("change_key");
        operation = operation.detail("new_public_key", "new key", spelt(key));
    }
    if offer != Offer::Sale || hash_lock != [0; 32] {
        operation = operation.detail("hash_lock", "hash lock", Value::bytes(hash_lock));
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
    } else if offer != Offer::Sale || key.is_some() {
        review.warn("it can be taken only while it is locked, and `locked_until_block` is 0");
    }
    let lock = Detail::new("locked_until_block", "locked until block", locked_until_block);
    operation.with(lock.shown_if(locked_until_block != 0))
}

fn change_info(account: Address, change: &Change, review: &mut Review) -> Operation {
    let mut operation = acting_on("change_account_info", account);
    if change.key.is_some() {
        operation.implies.push("change_key");
        warn_of_new_key(review);
    }
    let parts = [
        ("new_public_key", "new key", change.key.as_ref().map(spelt)),
        ("new_name", "new name", change.name.as_deref().map(Value::text_or_bytes)),
        ("new_type", "new type", change.kind.map(Value::from)),
        ("new_data", "new data", change.data.as_deref().map(Value::bytes)),
    ];
    let changed =
        parts.into_iter().filter_map(|(name, label, value)| Some(Detail::new(name, label, value?)));
    changed.fold(operation, Operation::with)
}

fn data(data: &Data, from: Address) -> Operation {
    let Data { account, to, amount, guid, kind, sequence } = *data;
    Operation::new("data")
        .to(to)
        .amount_unless_zero(amount)
        .with(Detail::new("account", "sent by", Account::from(account)).shown_if(account != from))
        .with(
            Detail::new("guid", "guid", Value::words(guid.to_string()))
                .shown_if(guid != Guid::default()),
        )
        .with(Detail::new("data_type", "data type", kind).shown_if(kind != 0))
        .with(Detail::new("data_sequence", "data sequence", sequence).shown_if(sequence != 0))
}

fn show_multi(multi: &Multi, protocol: Protocol, review: &mut Review) {
    for sender in &multi.senders {
        let account = sender.slot.account;
        review.detail("sender_amount", format!("sent by {account}"), sender.amount);
        review.add(Detail::unshown("sender", Account::from(account)));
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

/// Adds the message. Its bytes decide whether it is shown as encrypted, as the type byte may claim
/// anything.
fn show_message(details: &mut Vec<Detail>, message: &Message, protocol: Protocol) {
    let Message { type_byte, bytes, .. } = message;
    details.push(if encryption::is_sealed(bytes) {
        Detail::new("ciphertext", "encrypted message", Value::bytes(bytes.as_slice()))
    } else {
        Detail::message("public message", bytes)
    });
    if protocol.is_current() && *type_byte != Method::Plain.type_byte(bytes) {
        let set = TYPE_BITS.iter().enumerate().filter(|(bit, _)| type_byte >> bit & 1 == 1);
        let words = set.fold(type_byte.to_string(), |words, (_, name)| words + ", " + name);
        details.push(
            Detail::new("payload_type", "message type", Value::words(words)).with_data(*type_byte),
        );
    } else if protocol.is_current() {
        details.push(Detail::unshown("payload_type", *type_byte));
    }
}
