//! The node's limits, fees and time windows (node `logic/`, `helpers/constants.js`).

use super::encryption::{LONGEST_BOX, NONCE_BYTES, TAG_BYTES};
use super::transaction::{Body, Tx, Vote, code, unsupported_type};
use super::{Amount, address};
use crate::prelude::*;
use crate::transaction::chain::Rate;
use crate::transaction::review::Validity;
use crate::values::limits::within;
use crate::values::time::Timestamp;

/// 2017-09-02T17:00:00Z, where chain time starts.
const EPOCH_MILLIS: i64 = 1_504_371_600_000;
const LAST_SECOND: u32 = i32::MAX.unsigned_abs();
pub(super) const SLOT_SECONDS: u32 = 5;
pub(super) const BLOCK: Rate = Rate { rows: 25, millis: SLOT_SECONDS as i64 * 1000 };
/// The request types that nodes take for [`WINDOW_MILLIS`] only.
pub(super) const EXPIRING_TYPES: &[&str] = &["message", "state"];
const WINDOW_MILLIS: i64 = 10_000;
const ADM: u64 = 100_000_000;
const LARGEST_AMOUNT: u64 = 98_000_000 * ADM;
const MOST_VOTES: usize = 33;
const LONGEST_NAME: usize = 20;
const LONGEST_VALUE: usize = 20_480;

/// Converts a time to seconds of chain time, rounding down.
pub(super) fn to_chain_time(time: Timestamp) -> Result<u32> {
    let seconds = time.unix_millis().saturating_sub(EPOCH_MILLIS).div_euclid(1000);
    u32::try_from(seconds).map_err(|_| outside_chain_time())
}

pub(super) fn from_chain_time(seconds: u32) -> Timestamp {
    Timestamp::from_unix_millis(EPOCH_MILLIS + i64::from(seconds) * 1000)
}

fn outside_chain_time() -> Error {
    let mend =
        format!("give a time from {} to {}", from_chain_time(0), from_chain_time(LAST_SECOND));
    Error::out_of_range("outside the chain's time", mend).at("timestamp")
}

pub(super) fn validity(tx: &Tx) -> Validity {
    let slot = from_chain_time(tx.time - tx.time % SLOT_SECONDS);
    let expires = matches!(tx.body, Body::Message { .. } | Body::State { .. });
    Validity {
        from: Some(slot.min(from_chain_time(tx.time).saturating_add_millis(-500))),
        until: expires.then(|| slot.saturating_add_millis(WINDOW_MILLIS)),
    }
}

pub(super) fn fee(body: &Body) -> Amount {
    let units = |bytes: usize| (2 * bytes as u64 / 765).max(1);
    Amount::from_base_units(match body {
        Body::Message { message, amount } if amount.is_zero() => {
            let rate = if message.is_legacy() { ADM / 200 } else { ADM / 1000 };
            rate * units(message.sealed.len())
        }
        Body::Transfer { .. } | Body::Message { .. } => ADM / 2,
        Body::State { value, .. } => ADM / 1000 * units(leading_hex_bytes(value)),
        Body::Votes(_) => 50 * ADM,
        Body::Delegate { .. } => 3000 * ADM,
        Body::SecondKey(_) => 5 * ADM,
    })
}

/// The node sizes a state by decoding it as hex, from the low byte of each UTF-16 unit.
fn leading_hex_bytes(value: &str) -> usize {
    value.encode_utf16().take_while(|unit| unit.to_le_bytes()[0].is_ascii_hexdigit()).count() / 2
}

/// Checks the rules that every transaction in a block meets.
pub(super) fn check_node_limits(tx: &Tx) -> Result<()> {
    if tx.time > LAST_SECOND {
        return Err(outside_chain_time());
    }
    check_amount(&tx.body).at("amount")?;
    match &tx.body {
        Body::Transfer { .. } | Body::SecondKey(_) => Ok(()),
        Body::Delegate { username } => check_username(username).at("username"),
        Body::Votes(votes) => check_votes(votes).at("votes"),
        Body::Message { message, .. } => {
            within(message.sealed.len(), 1..=LONGEST_BOX, "bytes").at("ciphertext")?;
            if message.is_legacy() {
                return within(message.nonce.len(), 0..=LONGEST_BOX, "bytes").at("own_message");
            }
            message.type_name().ok_or_else(unknown_message_type)?;
            // The node takes a nonce of any length, but only a fixed length shows where the box
            // ends.
            if message.nonce.len() != NONCE_BYTES {
                let error = Error::malformed("not a nonce", "give its 48 hex digits");
                return Err(error.at("own_message"));
            }
            Ok(())
        }
        Body::State { key, value, state_type } => {
            within(key.chars().count(), 0..=LONGEST_NAME, "characters").at("key")?;
            within(value.encode_utf16().count(), 1..=LONGEST_VALUE, "UTF-16 units").at("value")?;
            check_trimmed(value).at("value")?;
            if *state_type > 1 {
                return Err(Error::out_of_range("not a state type", "give 0 or 1").at("state_type"));
            }
            Ok(())
        }
    }
}

/// Checks the node's limits, and then our own stricter ones.
pub(super) fn check_for_signing(tx: &Tx) -> Result<()> {
    check_node_limits(tx)?;
    match &tx.body {
        Body::Transfer { .. } | Body::Message { .. }
            if tx.recipient() < Some(address::SHORTEST) =>
        {
            Err(address::not_an_address().at("to"))
        }
        Body::Message { message, .. } => {
            message.type_name().ok_or_else(unknown_message_type)?;
            within(message.sealed.len(), TAG_BYTES..=LONGEST_BOX, "bytes").at("ciphertext")
        }
        Body::State { key, value, .. } => {
            within(key.chars().count(), 1..=LONGEST_NAME, "characters").at("key")?;
            check_storable(key).at("key")?;
            check_storable(value).at("value")
        }
        Body::SecondKey(_) => Err(unsupported_type(code::SECOND_KEY)),
        _ => Ok(()),
    }
}

fn unknown_message_type() -> Error {
    Error::unsupported("not a message type", "give basic, rich or signal").at("message_type")
}

fn check_amount(body: &Body) -> Result<()> {
    let sats = body.amount().base_units();
    if sats == 0 && matches!(body, Body::Transfer { .. }) {
        Err(Error::out_of_range("is zero", "send at least 1 sat"))
    } else if sats > LARGEST_AMOUNT {
        Err(Error::out_of_range("is more than exists", "send at most 98000000 ADM"))
    } else if sats > 1 << 53 && sats % 2 == 1 {
        let problem = "the node would round an odd amount above 2^53 sat and reject the signature";
        Err(Error::out_of_range(problem, "send 1 sat more or less"))
    } else {
        Ok(())
    }
}

fn check_username(username: &str) -> Result<()> {
    let is_allowed =
        |c: char| matches!(c, 'a'..='z' | '0'..='9' | '!' | '@' | '$' | '&' | '_' | '.');
    if !username.chars().all(is_allowed) {
        return Err(Error::malformed(
            "has a character that names may not",
            "use a-z, 0-9 and !@$&_.",
        ));
    }
    within(username.len(), 1..=LONGEST_NAME, "characters")
}

fn check_votes(votes: &[Vote]) -> Result<()> {
    within(votes.len(), 1..=MOST_VOTES, "votes")?;
    for (index, vote) in votes.iter().enumerate() {
        if votes[..index].iter().any(|earlier| earlier.delegate == vote.delegate) {
            return Err(Error::conflict("names a delegate again", "keep one vote").at_index(index));
        }
    }
    Ok(())
}

fn check_storable(text: &str) -> Result<()> {
    if text.contains('\0') { Err(Error::malformed("holds U+0000", "remove it")) } else { Ok(()) }
}

/// The node refuses a value that JavaScript's `trim` would change.
fn check_trimmed(value: &str) -> Result<()> {
    let is_space = |c: char| c == '\u{feff}' || (c.is_whitespace() && c != '\u{85}');
    if value.starts_with(is_space) || value.ends_with(is_space) {
        return Err(Error::malformed("starts or ends with white space", "remove it"));
    }
    Ok(())
}
