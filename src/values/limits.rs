//! How large each input may be.

use core::ops::RangeInclusive;

use crate::prelude::*;

pub(crate) const MIB: usize = 1 << 20;

/// A transaction that is to be signed, in bytes. It holds Erachain's largest issue, which has a
/// description of 64 MiB, an image of 32 MiB and an icon.
pub const TRANSACTION_BYTES: usize = 97 * MIB;
/// A request or a document, in bytes. An unsigned document may hold its transaction twice in hex,
/// and this leaves room for that, so every document that is written can be read.
pub const DOCUMENT_BYTES: usize = 4 * TRANSACTION_BYTES + 4 * MIB;
/// How many lines a file of documents may have.
pub const DOCUMENT_LINES: u64 = 5_000_000;
/// How deeply JSON may nest.
pub const JSON_DEPTH: usize = 64;
/// How many values one JSON text may hold.
pub const JSON_VALUES: usize = 1_000_000;
/// A key file, a password file, or a public key or signature in a file, in bytes.
pub const KEY_FILE_BYTES: usize = 4 * MIB;
/// An approval, in bytes.
pub const APPROVAL_BYTES: usize = MIB;
/// A JSON ABI or a build artifact, in bytes.
pub const ABI_BYTES: usize = 64 * MIB;
/// The list of an ABI, without the rest of an artifact, in bytes.
pub const ABI_LIST_BYTES: usize = 4 * MIB;
/// The functions, errors and events of an ABI. Each call in a review is looked for among them.
pub const ABI_ITEMS: usize = 10_000;
/// The name of an argument in an ABI, in bytes. A review repeats it for each value of a list.
pub const ABI_NAME_BYTES: usize = 256;
/// The values in the message of typed data, counting structs and lists. Each is hashed and shown.
pub const TYPED_DATA_VALUES: usize = 10_000;
/// A message or typed data that is to be signed, in bytes.
pub const MESSAGE_BYTES: usize = MIB / 4;
/// A node's reply, in bytes.
pub const REPLY_BYTES: usize = 96 * MIB;
/// The headers that are sent to a node with each call.
pub const NODE_HEADERS: usize = 64;
/// One of those headers, in bytes. A user and a password make one too.
pub const NODE_HEADER_BYTES: usize = 16 * 1024;
/// An amount or an integer, in digits.
pub const NUMBER_DIGITS: usize = 150;
/// The memory that a key file may ask for to derive its key, in bytes.
pub const KDF_MEMORY_BYTES: usize = 1024 * MIB;
/// The PBKDF2 rounds that a key file may ask for.
pub const KDF_ROUNDS: u32 = 10_000_000;
/// A payment's `reference`, in bytes of UTF-8.
pub const REFERENCE_BYTES: usize = 256;

/// Refuses a transaction whose document would be too large to read.
pub(crate) fn fits_a_document(transaction_bytes: usize) -> Result<()> {
    if transaction_bytes <= TRANSACTION_BYTES {
        return Ok(());
    }
    let limit = TRANSACTION_BYTES / MIB;
    let problem = format!("the transaction is larger than the limit of {limit} MiB");
    Err(Error::too_large(problem, "put less in it"))
}

/// Refuses a length or a count, of `unit`s, that a chain does not allow.
pub(crate) fn within(count: usize, allowed: RangeInclusive<usize>, unit: &str) -> Result<()> {
    if allowed.contains(&count) {
        return Ok(());
    }
    let fix = match allowed.into_inner() {
        (0, most) => format!("give at most {most}"),
        (least, most) => format!("give {least} to {most}"),
    };
    Err(Error::out_of_range(format!("has {count} {unit}"), fix))
}
