//! The rules for transfers, messages and orders.

use super::{LONGEST_LINE, check_key, check_size, check_text, longest_data};
use crate::chains::erachain::amount::COIN_DECIMALS;
use crate::chains::erachain::transaction::Tx;
use crate::chains::erachain::transaction::send::Parcel;
use crate::chains::erachain::{Action, Amount, COMPU, ERA, Message, encryption};
use crate::prelude::*;

/// The node never moves these assets.
const FROZEN_ASSETS: [u64; 7] = [5, 111, 222, 333, 444, 888, 999];

pub(super) fn check_send(send: &Parcel, tx: &Tx) -> Result<()> {
    if let Some((amount, signs)) = send.payment {
        check_key(amount.asset).at("asset")?;
        if FROZEN_ASSETS.contains(&amount.asset) {
            let error = Error::unsupported("the node never moves this asset", "check its key");
            return Err(error.at("asset"));
        }
        check_amount(amount).at("amount")?;
        let (_, action) =
            signs.action().ok_or_else(|| Error::never_built("no known action").at("action"))?;
        if send.to.key_hash() == tx.from.key_hash() && action != Action::Spend {
            return Err(Error::conflict("is the sender's own address", "give another").at("to"));
        }
    }
    if send.message.reader.is_some_and(|reader| reader != send.to) {
        let problem = "the message is encrypted to another key than that of `to`";
        return Err(Error::conflict(problem, "correct one of the two").at("to_public_key"));
    }
    check_size(&send.message.title, LONGEST_LINE).at("title")?;
    let field = if send.message.is_text == 0 { "message_hex" } else { "message" };
    check_data(&send.message, longest_data(tx.network)).at(field)
}

fn check_data(Message { data, encrypted, is_text, .. }: &Message, longest: usize) -> Result<()> {
    match (encrypted, is_text) {
        (0, 0) => check_size(data, longest),
        (0, 1) => check_text(data, longest),
        (1, 0 | 1) if encryption::is_ciphertext(data) => check_size(data, longest),
        _ => Err(Error::never_built("a message in an unknown form")),
    }
}

pub(super) fn check_order(have: Amount, want: Amount) -> Result<()> {
    check_key(have.asset).at("have_asset")?;
    check_amount(have).at("have_amount")?;
    check_key(want.asset).at("want_asset")?;
    check_amount(want).at("want_amount")?;
    if have.asset == want.asset {
        return Err(Error::conflict("is the same as `have_asset`", "give another").at("want_asset"));
    }
    Ok(())
}

pub(super) fn check_amount(amount: Amount) -> Result<()> {
    if amount.mantissa == 0 {
        return Err(Error::out_of_range("is zero", "give more than that"));
    }
    if !amount.is_shortest() {
        return Err(Error::never_built("a scale other than its number of decimals"));
    }
    if matches!(amount.asset, ERA | COMPU) && amount.scale > COIN_DECIMALS.cast_signed() {
        let problem = format!("has {} decimal places, and ERA and COMPU have 8", amount.scale);
        return Err(Error::out_of_range(problem, "round it yourself: coldsign never rounds"));
    }
    Ok(())
}
