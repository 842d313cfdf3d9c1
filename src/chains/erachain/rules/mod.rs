//! The node's limits, fees and time windows.

mod fee;
mod items;
mod public_text;
mod records;
mod transfers;

use core::ops::RangeInclusive;

pub(super) use self::fee::fee;
pub(super) use self::public_text::needs_certified_person;
use super::Network;
use super::amount::LARGEST;
use super::transaction::body::Body;
use super::transaction::send::Parcel;
use super::transaction::{HIGHEST_FEE_POWER, TELEGRAM, Tx};
use crate::prelude::*;
use crate::transaction::review::Validity;
use crate::values::limits::{MIB, within};
use crate::values::time::Timestamp;

/// The most bytes in a title, a name or a URL.
pub(super) const LONGEST_LINE: usize = 254;
/// A timestamp must start with two zero bytes, because readers use them to tell Base64 from Base58.
const TIMESTAMPS: RangeInclusive<i64> = 0..=(1 << 48) - 1;
/// The time between blocks on mainnet and the demo network. Other networks choose their own.
pub(super) const BLOCK_MILLIS: i64 = 30_000;
/// How many milliseconds before and after its timestamp every peer takes a telegram.
const TELEGRAM_WINDOW: (i64, i64) = (120_000, 200_000);

pub(super) fn validity(tx: &Tx) -> Validity {
    validity_at(tx, BLOCK_MILLIS)
}

/// Every peer takes a transaction from one block before its timestamp until four after.
pub(super) fn validity_at(tx: &Tx, block_millis: i64) -> Validity {
    let (before, after) = if tx.is_telegram {
        TELEGRAM_WINDOW
    } else {
        (block_millis, block_millis.saturating_mul(4))
    };
    Validity {
        from: Some(tx.timestamp.saturating_add_millis(-before)),
        until: Some(tx.timestamp.saturating_add_millis(after)),
    }
}

/// Checks every rule that can be checked offline. It also refuses what no request could have built.
pub(super) fn check(tx: &Tx) -> Result<()> {
    tx.network.check().at("network")?;
    check_timestamp(tx.timestamp)?;
    check_range(tx.fee_power.into(), 0..=HIGHEST_FEE_POWER.into()).at("fee_power")?;
    check_telegram(tx)?;
    match &tx.body {
        Body::Send(send) => transfers::check_send(send, tx)?,
        Body::CreateOrder { have, want } => transfers::check_order(*have, *want)?,
        Body::CancelOrder(_) => {}
        Body::ChangeOrder(change) => {
            transfers::check_amount(change.total).at(change.side.field())?;
        }
        Body::Vouch(record) => records::check_record(*record, 2).at("record")?,
        Body::Vote { poll, option } => records::check_vote(*poll, *option)?,
        Body::Hashes { hashes, url, description } => {
            records::check_hashes(hashes.len(), url, description, tx.network)?;
        }
        Body::CertifyKeys { person, keys, .. } => records::check_certificate(*person, keys)?,
        Body::SetStatus(status) => records::check_status(status, tx.network)?,
        Body::Note(note) => records::check_note(note, tx.network)?,
        Body::ForeignNote(_) => return Err(records::foreign_note()),
        Body::Issue(issue) => items::check(issue, tx)?,
    }
    if tx.header != tx.body.header() || tx.flags != 0 || tx.link.is_some() {
        return Err(Error::never_built("a version, flags or a link"));
    }
    Ok(())
}

pub(super) fn check_telegram(tx: &Tx) -> Result<()> {
    if tx.is_telegram && !matches!(tx.body, Body::Send(Parcel { payment: None, .. })) {
        let problem = "anyone can put a telegram on the chain, where this one would take effect";
        return Err(Error::conflict(problem, "send only messages as telegrams").at(TELEGRAM));
    }
    Ok(())
}

pub(super) fn check_timestamp(timestamp: Timestamp) -> Result<()> {
    if !TIMESTAMPS.contains(&timestamp.unix_millis()) {
        let error = Error::out_of_range("outside the chain's time", "give a time of this era");
        return Err(error.at("timestamp"));
    }
    check_date(timestamp).at("timestamp")
}

pub(super) fn check_date(date: Timestamp) -> Result<()> {
    if date.is_finer_than_millis() {
        return Err(Error::out_of_range("is finer than a millisecond", "give at most 3 decimals"));
    }
    Ok(())
}

/// The most bytes in a message, a note or a description.
fn longest_data(network: Network) -> usize {
    if network == Network::Mainnet { 8 * MIB } else { 64 * MIB }
}

fn check_range(value: u64, allowed: RangeInclusive<u64>) -> Result<()> {
    if allowed.contains(&value) {
        return Ok(());
    }
    let (least, most) = allowed.into_inner();
    Err(Error::out_of_range("out of range", format!("give {least} to {most}")))
}

/// Checks the key of an asset, a person, a poll or another item.
fn check_key(key: u64) -> Result<()> {
    check_range(key, 1..=LARGEST)
}

fn check_size(bytes: impl AsRef<[u8]>, longest: usize) -> Result<()> {
    within(bytes.as_ref().len(), 0..=longest, "bytes")
}

/// Checks a text field. The node takes any bytes there, but we sign only UTF-8.
fn check_text(bytes: &[u8], longest: usize) -> Result<()> {
    check_size(bytes, longest)?;
    core::str::from_utf8(bytes).map(drop).map_err(|_| Error::never_built("text that is not UTF-8"))
}
