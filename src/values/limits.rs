//! How large each input may be. Every limit is above what the chains accept.

use core::ops::RangeInclusive;

use crate::prelude::*;

pub(crate) const MIB: usize = 1 << 20;

/// A request or a document, in bytes. An unsigned document spells Erachain's largest message,
/// 64 MiB, twice in hex.
pub const DOCUMENT_BYTES: usize = 260 * MIB;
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
/// A message or typed data that is to be signed, in bytes.
pub const MESSAGE_BYTES: usize = MIB / 4;
/// A node's reply, in bytes.
pub const REPLY_BYTES: usize = 96 * MIB;
/// An amount or an integer, in digits.
pub const NUMBER_DIGITS: usize = 150;
/// The memory that a key file may ask for to derive its key, in bytes.
pub const KDF_MEMORY_BYTES: usize = 1024 * MIB;
/// The PBKDF2 rounds that a key file may ask for.
pub const KDF_ROUNDS: u32 = 10_000_000;
/// A payment's `reference`, in bytes of UTF-8.
pub const REFERENCE_BYTES: usize = 256;

/// Refuses a length or a count, of `unit`s, that a chain does not allow.
pub(crate) fn within(count: usize, allowed: RangeInclusive<usize>, unit: &str) -> Result<()> {
    if allowed.contains(&count) {
        return Ok(());
    }
    let mend = match allowed.into_inner() {
        (0, most) => format!("give at most {most}"),
        (least, most) => format!("give {least} to {most}"),
    };
    Err(Error::out_of_range(format!("has {count} {unit}"), mend))
}
