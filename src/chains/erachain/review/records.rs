//! The types that only record something.

use super::{Lesser, spelt};
use crate::chains::erachain::address::base58;
use crate::chains::erachain::transaction::body::CERTIFIED_DAYS;
use crate::chains::erachain::transaction::status::{NO_END, NO_START};
use crate::chains::erachain::{Address, Record, Status};
use crate::transaction::review::{Account, Operation, Review, Value};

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
