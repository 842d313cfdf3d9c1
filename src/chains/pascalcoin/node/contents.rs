//! Whether the operation that a node describes does what ours does (node `FillOperationObject`).

use super::account::magnitude;
use crate::chains::pascalcoin::transaction::operation::{Action, Body, Listing, Offer, Op};
use crate::chains::pascalcoin::{Address, Amount, Change, Data, Message, Multi, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::json::{Fields, Hex, Json, each};

/// The first part of the node's record that differs from `op`. A part that cannot be read counts as
/// different.
pub(super) fn difference(op: &Op, found: &Fields<'_>) -> Option<&'static str> {
    let differs = |is_same: Result<bool>, what| (is_same != Ok(true)).then_some(what);
    let of_body = || match &op.body {
        Body::Single(payer, action) => {
            let signer = found.get::<Address>("signer_account");
            let fee = found.require_with("fee", magnitude);
            differs(signer.map(|it| it.is_none_or(|it| it == payer.slot.account)), "its signer")
                .or(differs(is_action(found, action, payer.slot.account), "what it pays or does"))
                .or(differs(fee.map(|fee| fee == payer.fee), "its fee"))
                .or(differs(has_message(found, &payer.message), "its message"))
        }
        Body::Multi(multi) => differs(is_multi(found, multi), "what it pays or does"),
    };
    differs(found.require::<u8>("optype").map(|code| code == op.code()), "its type")
        .or_else(of_body)
}

/// Compares a multi-operation. Its fee follows from the amounts, and needs no comparing.
fn is_multi(found: &Fields<'_>, multi: &Multi) -> Result<bool> {
    let moves = |entry: &Fields<'_>, account: Address, amount, message| {
        Ok(entry.require::<Address>("account")? == account
            && entry.require_with("amount", magnitude)? == amount
            && has_message(entry, message)?)
    };
    Ok(all_agree(found, "senders", &multi.senders, |entry, ours| {
        moves(entry, ours.slot.account, ours.amount, &ours.message)
    })? && all_agree(found, "receivers", &multi.receivers, |entry, ours| {
        moves(entry, ours.to, ours.amount, &ours.message)
    })? && all_agree(found, "changers", &multi.changes, |entry, ours| {
        Ok(entry.require::<Address>("account")? == ours.slot.account
            && is_change(entry, &ours.change)?)
    })?)
}

fn all_agree<'a, T>(
    found: &Fields<'_>,
    list: &str,
    ours: &'a [T],
    agrees: impl Fn(&Fields<'_>, &'a T) -> Result<bool>,
) -> Result<bool> {
    let theirs = entries(found, list)?;
    Ok(theirs.len() == ours.len()
        && theirs.iter().zip(ours).all(|(entry, ours)| agrees(entry, ours) == Ok(true)))
}

/// Compares the message. A record in protocol 4 may have the type byte in front of it.
fn has_message(found: &Fields<'_>, message: &Message) -> Result<bool> {
    let Hex(found) = found.require("payload")?;
    Ok(found == message.bytes || found.split_first() == Some((&message.type_byte, &message.bytes)))
}

fn is_action(found: &Fields<'_>, action: &Action, from: Address) -> Result<bool> {
    Ok(match action {
        Action::Transfer { to, amount } => pays(found, *to, *amount)?,
        Action::Buy { account, amount, key, .. } => {
            pays(found, *account, *amount)?
                && new_key(&first(found, "changers", *account)?)? == *key
        }
        Action::ChangeKey { account, key } => {
            new_key(&first(found, "changers", account.unwrap_or(from))?)? == Some(*key)
        }
        Action::List(listing) => is_listing(&first(found, "changers", listing.account)?, listing)?,
        Action::Delist { account } => first(found, "changers", *account).is_ok(),
        Action::ChangeInfo { account, change } => {
            is_change(&first(found, "changers", *account)?, change)?
        }
        Action::Data(Data { account, to, amount, guid, kind, sequence }) => {
            let labels = first(found, "senders", *account)?.require_with("data", Fields::open)?;
            let read =
                (labels.require("id")?, labels.require("type")?, labels.require("sequence")?);
            pays(found, *to, *amount)? && read == (*guid, *kind, *sequence)
        }
    })
}

fn entries<'a>(found: &Fields<'a>, list: &str) -> Result<Vec<Fields<'a>>> {
    found.require_with(list, |list| each(list, Fields::open))
}

/// The first entry of a list, which must be about `account`.
fn first<'a>(found: &Fields<'a>, list: &str, account: Address) -> Result<Fields<'a>> {
    let entry = entries(found, list)?.into_iter().next();
    let entry = entry.filter(|entry| entry.require("account") == Ok(account));
    entry.ok_or_else(|| Error::conflict("is about another account", "compare the two").at(list))
}

/// Where a payment completes a sale, the node shows the price as the seller's share. The account's
/// own share is the rest, which is negative if its coins made up part of the price.
fn pays(found: &Fields<'_>, to: Address, amount: Amount) -> Result<bool> {
    first(found, "receivers", to)?;
    let signed = |value: &Json| {
        let units = i128::from(magnitude(value)?.base_units());
        let is_negative = matches!(value, Json::Number(it) if it.as_str().starts_with('-'));
        Ok(if is_negative { -units } else { units })
    };
    let mut total = 0_i128;
    for receiver in entries(found, "receivers")? {
        total = total.saturating_add(receiver.require_with("amount", signed)?);
    }
    Ok(total == amount.base_units().into())
}

fn new_key(changer: &Fields<'_>) -> Result<Option<PublicKey>> {
    changer.get_with("new_enc_pubkey", keys::parse_public_key)
}

fn is_listing(changer: &Fields<'_>, listing: &Listing) -> Result<bool> {
    let hash_lock = (listing.offer != Offer::Sale).then_some(&listing.hash_lock[..]);
    // The node does not report the lock of a public sale.
    let is_public = listing.offer == Offer::Sale && listing.key.is_none();
    let lock: u32 = changer.require("locked_until_block")?;
    Ok(changer.require::<Address>("seller_account")? == listing.seller
        && changer.require_with("account_price", magnitude)? == listing.price
        && (lock == listing.locked_until_block || is_public && lock == 0)
        && changer.get::<Hex>("hashed_secret")?.as_ref().map(|Hex(hash)| &hash[..]) == hash_lock
        && new_key(changer)? == listing.key)
}

fn is_change(changer: &Fields<'_>, change: &Change) -> Result<bool> {
    Ok(new_key(changer)? == change.key
        && changer.get("new_name")?.map(String::into_bytes) == change.name
        && changer.get("new_type")? == change.kind
        && changer.get("new_data")?.map(|Hex(data)| data) == change.data)
}
