//! The node's rules that can be checked offline (each operation's `DoOperation`).

use alloc::collections::BTreeSet;

use super::transaction::message;
use super::transaction::operation::{Action, Body, Listing, Offer, Op};
use super::transaction::slot::Slot;
use super::{Address, Amount, CHAIN, Change, Message, Multi, Payer};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::limits::within;

const LARGEST_AMOUNT: u64 = 1_000_000_000_000;
const LARGEST_FEE: u64 = 100_000_000;
/// This limit is our own. It keeps a price within the signed integers of programs that show it.
const LARGEST_PRICE: u64 = i64::MAX.unsigned_abs();
const MOST_SIGNERS: usize = 100;
const MOST_RECEIVERS: usize = 1000;
const LONGEST_DATA: usize = 32;
const NAME_SYMBOLS: &str = r#"!@#$%^&*()-+{}[]\_:"|<>,.?/~"#;

/// Checks the operation that `signer`, where it is known, is about to sign.
pub(super) fn check(op: &Op, signer: Option<&PublicKey>) -> Result<()> {
    if !op.protocol.is_current() {
        return Err(Error::unsupported("only protocol 5 is signed", "build it again in that"));
    }
    match &op.body {
        Body::Single(payer, action) => {
            check_payer(payer)?;
            check_action(action, payer.slot.account, signer)
        }
        Body::Multi(multi) => check_multi(multi),
    }
}

fn check_payer(payer: &Payer) -> Result<()> {
    if payer.slot.is_signed() {
        return Err(Error::conflict("the operation is signed already", "use its signed document"));
    }
    check_nonce(&payer.slot)?;
    check_range(payer.fee, 0, LARGEST_FEE).at("fee")?;
    check_message(&payer.message)
}

fn check_action(action: &Action, from: Address, signer: Option<&PublicKey>) -> Result<()> {
    match action {
        Action::Transfer { to, amount } => {
            if *to == from {
                return Err(Error::conflict("is the sender itself", "pay another account").at("to"));
            }
            check_amount(*amount, 1)
        }
        Action::ChangeKey { account, .. } if *account == Some(from) => {
            Err(Error::never_built("the signer's own account as another's"))
        }
        Action::ChangeKey { key, .. } => check_new_key(key, signer),
        Action::List(listing) => check_listing(listing, signer),
        Action::Delist { .. } => Ok(()),
        Action::Buy { account, amount, price, seller, key } => {
            check_amount(*amount, (*account != from).into())?;
            // An account swap is listed with no price and itself as the seller.
            if !(price.is_zero() && seller == account) {
                check_price(*price, *seller, *account, ["price", "seller_account"])?;
            }
            check_new_key(&key.ok_or_else(|| Error::never_built("an unusable new key"))?, None)
        }
        Action::ChangeInfo { change, .. } => check_change(change),
        Action::Data(data) => check_amount(data.amount, 0),
    }
}

fn check_listing(listing: &Listing, signer: Option<&PublicKey>) -> Result<()> {
    let Listing { account, offer, price, seller, key, hash_lock, .. } = *listing;
    match offer {
        Offer::Sale if hash_lock == [0; 32] => {
            check_price(price, seller, account, ["price", "seller_account"])?;
        }
        Offer::CoinSwap if key.is_none() => check_price(price, seller, account, ["amount", "to"])?,
        Offer::AccountSwap if key.is_some() && price.is_zero() && seller == account => {}
        _ => return Err(Error::never_built("an unusual form")),
    }
    key.map_or(Ok(()), |key| check_new_key(&key, signer))
}

fn check_price(price: Amount, seller: Address, account: Address, fields: [&str; 2]) -> Result<()> {
    let [price_field, seller_field] = fields;
    check_range(price, 1, LARGEST_PRICE).at(price_field)?;
    if seller == account {
        let error = Error::conflict("is the listed account itself", "name the one that is paid");
        return Err(error.at(seller_field));
    }
    Ok(())
}

fn check_new_key(key: &PublicKey, present: Option<&PublicKey>) -> Result<()> {
    if Some(key) == present {
        let error = Error::conflict("is the account's present key", "give the key to hand it to");
        return Err(error.at("new_public_key"));
    }
    CHAIN.require_own(key).at("new_public_key")
}

fn check_change(change: &Change) -> Result<()> {
    if change.flags() == 0 {
        let mend = "add it, `new_name`, `new_type` or `new_data`";
        return Err(Error::missing("nothing is changed", mend).at("new_public_key"));
    }
    change.key.map_or(Ok(()), |key| check_new_key(&key, None))?;
    check_name(change.name.as_deref().unwrap_or_default()).at("new_name")?;
    within(change.data.as_ref().map_or(0, Vec::len), 0..=LONGEST_DATA, "bytes").at("new_data")
}

fn check_name(name: &[u8]) -> Result<()> {
    let Some(first) = name.first() else { return Ok(()) };
    let is_allowed = |byte: &u8| {
        matches!(byte, b'a'..=b'z' | b'0'..=b'9') || NAME_SYMBOLS.as_bytes().contains(byte)
    };
    if !name.iter().all(is_allowed) {
        let mend = format!("use a-z, 0-9 and {NAME_SYMBOLS}");
        return Err(Error::malformed("has a character that names may not", mend));
    }
    if first.is_ascii_digit() {
        return Err(Error::malformed("starts with a digit", "start with a letter or a symbol"));
    }
    within(name.len(), 3..=64, "characters")
}

fn check_multi(multi: &Multi) -> Result<()> {
    let Multi { senders, receivers, changes } = multi;
    if senders.is_empty() && receivers.is_empty() && changes.is_empty() {
        return Err(Error::missing("missing", "add it and `receivers`, or `changes`").at("senders"));
    }
    let least = usize::from(!senders.is_empty() || !receivers.is_empty());
    within(senders.len(), least..=MOST_SIGNERS, "entries").at("senders")?;
    within(receivers.len(), least..=MOST_RECEIVERS, "entries").at("receivers")?;
    within(changes.len(), 0..=MOST_SIGNERS, "entries").at("changes")?;

    let (mut signers, mut names) = (BTreeSet::new(), BTreeSet::new());
    let mut check_signer = |slot: &Slot, field: &str| {
        if signers.insert(slot.account) {
            return check_nonce(slot);
        }
        let problem = format!("{} sends or changes once already", slot.account);
        Err(Error::conflict(problem, "give each account one entry").at(field))
    };
    check_each(senders, "senders", |sender| {
        check_signer(&sender.slot, "from")?;
        check_amount(sender.amount, 1).and(check_message(&sender.message))
    })?;
    check_each(receivers, "receivers", |receiver| {
        check_amount(receiver.amount, 1).and(check_message(&receiver.message))
    })?;
    check_each(changes, "changes", |changer| {
        check_signer(&changer.slot, "account")?;
        if changer.change.name.as_ref().is_some_and(|n| !n.is_empty() && !names.insert(n)) {
            return Err(Error::conflict("goes to two accounts", "names are unique").at("new_name"));
        }
        check_change(&changer.change)
    })?;
    let fee = multi.fee().ok_or_else(|| {
        Error::conflict("`receivers` get more than `senders` give", "correct the amounts")
    });
    fee.and_then(|fee| check_range(fee, 0, LARGEST_FEE)).at("fee")
}

fn check_each<'a, T>(
    items: &'a [T],
    field: &str,
    mut check: impl FnMut(&'a T) -> Result<()>,
) -> Result<()> {
    items.iter().enumerate().try_for_each(|(index, item)| check(item).at_index(index)).at(field)
}

fn check_nonce(slot: &Slot) -> Result<()> {
    if slot.nonce == 0 {
        let mend = "an account's first operation has 1; or give `last_n_operation` instead";
        return Err(Error::out_of_range("is zero", mend).at("nonce"));
    }
    Ok(())
}

fn check_message(message: &Message) -> Result<()> {
    within(message.bytes.len(), 0..=message::LONGEST, "bytes").at("message")
}

fn check_amount(amount: Amount, least: u64) -> Result<()> {
    check_range(amount, least, LARGEST_AMOUNT).at("amount")
}

fn check_range(amount: Amount, least: u64, most: u64) -> Result<()> {
    if (least..=most).contains(&amount.base_units()) {
        return Ok(());
    }
    let [least, most] = [least, most].map(Amount::from_base_units);
    Err(Error::out_of_range(format!("is {amount}"), format!("give {least} to {most}")))
}
