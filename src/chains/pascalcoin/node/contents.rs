//! Whether the operation that a node describes does what ours does (node `FillOperationObject`).

use super::account::magnitude;
use crate::chains::pascalcoin::transaction::operation::{Action, Body, Listing, Offer, Op};
use crate::chains::pascalcoin::{Address, Amount, Change, Data, Message, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::json::{Fields, Hex, each};

/// For an operation with our signer and nonce. Whatever cannot be read counts as different.
pub(super) fn are_the_same(op: &Op, found: &Fields<'_>) -> bool {
    // A multi-operation's id leaves out the signatures, so nobody else can change it.
    let Body::Single(payer, action) = &op.body else { return false };
    let compare = || -> Result<bool> {
        Ok(found.require::<u8>("optype")? == op.code()
            && found.require_with("fee", magnitude)? == payer.fee
            && is_message(&found.require::<Hex>("payload")?.0, &payer.message)
            && is_action(found, action, payer.slot.account)?)
    };
    compare().unwrap_or(false)
}

/// Relabelled as protocol 4, an operation has its type byte in front of its message.
fn is_message(found: &[u8], message: &Message) -> bool {
    found == message.bytes || found.split_first() == Some((&message.type_byte, &message.bytes))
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

/// Where a payment completes a sale, the node shows the seller's share as a second receiver.
fn pays(found: &Fields<'_>, to: Address, amount: Amount) -> Result<bool> {
    first(found, "receivers", to)?;
    let mut left = Some(amount);
    for receiver in entries(found, "receivers")? {
        let share = receiver.require_with("amount", magnitude)?;
        left = left.and_then(|left| left.checked_sub(share));
    }
    Ok(left.is_some_and(Amount::is_zero))
}

fn new_key(changer: &Fields<'_>) -> Result<Option<PublicKey>> {
    changer.get_with("new_enc_pubkey", keys::parse_public_key)
}

fn is_listing(changer: &Fields<'_>, listing: &Listing) -> Result<bool> {
    let hash_lock = (listing.offer != Offer::Sale).then_some(&listing.hash_lock[..]);
    Ok(changer.require::<Address>("seller_account")? == listing.seller
        && changer.require_with("account_price", magnitude)? == listing.price
        && changer.require::<u32>("locked_until_block")? == listing.locked_until_block
        && changer.get::<Hex>("hashed_secret")?.as_ref().map(|Hex(hash)| &hash[..]) == hash_lock
        && new_key(changer)? == listing.key)
}

fn is_change(changer: &Fields<'_>, change: &Change) -> Result<bool> {
    Ok(new_key(changer)? == change.key
        && changer.get("new_name")?.map(String::into_bytes) == change.name
        && changer.get("new_type")? == change.kind
        && changer.get("new_data")?.map(|Hex(data)| data) == change.data)
}
