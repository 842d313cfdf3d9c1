//! The rules for the types that only record something.

use super::{
    LONGEST_LINE, check_date, check_key, check_range, check_size, check_text, longest_data,
};
use crate::chains::erachain::transaction::note::MOST_RECIPIENTS;
use crate::chains::erachain::transaction::wire::{LONGEST_SHORT, Length};
use crate::chains::erachain::{Network, Note, Record, Status};
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;
use crate::values::limits::within;

const LARGEST_INT: u64 = i32::MAX.unsigned_abs() as u64;
/// A larger count would set flags in the header that holds it.
const MOST_HASHES: usize = 4094;
const MOST_KEYS: usize = 3;
const LONGEST_STATUS_TEXT: usize = 255;

pub(super) fn check_record(Record { height, sequence }: Record, lowest: u64) -> Result<()> {
    let parts = check_range(height.into(), lowest..=LARGEST_INT)
        .and(check_range(sequence.into(), 1..=LARGEST_INT));
    parts.map_err(|_| {
        let mend = format!("give a height from {lowest} and a sequence from 1, each below 2^31");
        Error::out_of_range("no such record can be referred to", mend)
    })
}

pub(super) fn check_vote(poll: u64, option: u32) -> Result<()> {
    check_key(poll).at("poll")?;
    check_range(option.into(), 0..=LARGEST_INT).at("option")
}

pub(super) fn check_hashes(
    count: usize,
    url: &[u8],
    description: &[u8],
    network: Network,
) -> Result<()> {
    within(count, 1..=MOST_HASHES, "hashes").at("hashes")?;
    if count % 256 == 255 {
        let problem = format!("the node rejects a list of exactly {count}");
        return Err(Error::out_of_range(problem, "give one more or one fewer").at("hashes"));
    }
    check_text(url, LONGEST_LINE).at("url")?;
    check_text(description, longest_data(network)).at("description")
}

pub(super) fn check_certificate(person: u64, keys: &[[u8; 32]]) -> Result<()> {
    check_key(person).at("person")?;
    within(keys.len(), 1..=MOST_KEYS, "keys").at("public_keys")?;
    for (index, key) in keys.iter().enumerate() {
        PublicKey::from_bytes(Curve::Ed25519, key).at_index(index).at("public_keys")?;
    }
    Ok(())
}

pub(super) fn check_status(status: &Status, network: Network) -> Result<()> {
    check_key(status.key).at("status")?;
    status
        .item_type_name()
        .ok_or_else(|| Error::never_built("an unknown kind of item"))
        .at("item_type")?;
    check_key(status.item).at("item")?;
    check_date(status.start).at("start")?;
    check_date(status.end).at("end")?;
    for (field, text) in ["text1", "text2"].into_iter().zip(&status.texts) {
        check_text(text, LONGEST_STATUS_TEXT).at(field)?;
    }
    if status.record != Record::NONE {
        check_record(status.record, 1).at("record")?;
    }
    check_text(&status.description, longest_data(network)).at("description")
}

pub(super) fn check_note(note: &Note, network: Network) -> Result<()> {
    check_size(&note.title, LONGEST_LINE).at("title")?;
    check_size(&note.tags, LONGEST_SHORT).at("tags")?;
    within(note.recipients.len(), 0..=MOST_RECIPIENTS, "entries").at("recipients")?;
    within(Length::of(|sink| note.write(sink)), 0..=longest_data(network), "bytes as a note")
        .at("message")?;
    if note.message.is_empty() && note.title.is_empty() {
        return Err(
            Error::missing("the note is empty", "add a `title` or a `message`").at("message")
        );
    }
    if note.only_recipients_vouch && note.recipients.is_empty() {
        let error = Error::conflict("the note has no `recipients`", "add them, or leave this out");
        return Err(error.at("only_recipients_vouch"));
    }
    Ok(())
}

pub(super) fn foreign_note() -> Error {
    let problem =
        "the note is not as coldsign writes one: files, payouts and the like are not signed";
    Error::new(ErrorKind::Unreviewable, problem, "build it again from a request")
}
