//! The types that only record something.

use super::{Lesser, spelt};
use crate::chains::erachain::address::base58;
use crate::chains::erachain::transaction::body::CERTIFIED_DAYS;
use crate::chains::erachain::transaction::note;
use crate::chains::erachain::transaction::status::{NO_END, NO_START};
use crate::chains::erachain::{Address, Note, Record, Status};
use crate::transaction::review::{Account, Detail, Operation, Review, Value};

pub(super) fn hashes(hashes: &[[u8; 32]], url: &[u8], description: &[u8]) -> Operation {
    let operation = Operation::new("hashes").text("url", "url", url).text(
        "description",
        "description",
        description,
    );
    hashes.iter().fold(operation, |all, hash| {
        all.detail("hashes", "hash", Value::words(base58::encode(hash)))
    })
}

pub(super) fn certify(person: u64, keys: &[[u8; 32]], days: i32, review: &mut Review) -> Operation {
    if days >= 0 && days != CERTIFIED_DAYS {
        review.warn("the node certifies for 1825 days, whatever number is given");
    }
    let label = if days < 0 { "revoke key" } else { "certify key" };
    let operation = Operation::new("certify_keys").detail("person", "person", person);
    let operation = keys.iter().fold(operation, |all, key| {
        all.detail("public_keys", label, Value::words(base58::encode(key))).detail(
            "address_of_key",
            "its address",
            Account::from(Address::of(key)),
        )
    });
    operation.detail("days", "days", spelt(days))
}

pub(super) fn status(status: &Status) -> Operation {
    let Status { start, end, values: [value1, value2], texts: [text1, text2], record, .. } = status;
    Operation::new("set_status")
        .detail("status", "status", status.key)
        .detail(
            "item_type",
            "item type",
            status.item_type_name().map_or(status.item_type.into(), Value::words),
        )
        .detail("item", "item", status.item)
        .optional(*start != NO_START, "start", *start)
        .optional(*end != NO_END, "end", *end)
        .detail_if(*value1 != 0, "value1", "value 1", spelt(value1))
        .detail_if(*value2 != 0, "value2", "value 2", spelt(value2))
        .text("text1", "text 1", text1)
        .text("text2", "text 2", text2)
        .optional(*record != Record::NONE, "record", spelt(record))
        .text("description", "description", &status.description)
}

pub(super) fn note(note: &Note, review: &mut Review) -> Operation {
    let operation = Operation::new("sign_note").text("title", "title", &note.title);
    let operation = if let Some(message) = note.message() {
        operation.text("message", "public message", message)
    } else {
        review.unread.push("the note's JSON, which may name a template or hashes".into());
        operation.detail("json", "JSON", Value::text(&note.json))
    };
    let is_limited = note.only_recipients_vouch;
    let who = if is_limited { "only the recipients" } else { "anyone" };
    let vouchers = Detail::new("only_recipients_vouch", "who may vouch", who);
    let recipients = note.recipients.iter().map(|hash| Account::from(Address::from_hash(*hash)));
    recipients
        .fold(operation, |all, recipient| all.detail("recipients", "recipient", recipient))
        .with(vouchers.with_data(Value::Boolean(is_limited)).shown_if(is_limited))
        .text("tags", "tags", &note.tags)
}

pub(super) fn foreign_note(bytes: &[u8], review: &mut Review) -> Operation {
    let (title, has_payouts) = note::glance(bytes);
    review.unread.push("the note's content, which may hold files, links or encryption".into());
    if has_payouts {
        review.unread.push("the note's mass payouts".into());
        review.warn("this note moves assets to many accounts, and the totals leave that out");
    }
    Operation::new("sign_note")
        .text("title", "title", title.unwrap_or_default())
        .bytes("content", "content", bytes)
}
