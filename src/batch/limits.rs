//! How large a batch may be.

use crate::prelude::*;
use crate::values::limits::MIB;

/// The rows of a batch. In a file, empty ones count too.
pub const ROWS: u32 = 5_000_000;
/// One row of a file, in bytes.
pub const ROW_BYTES: usize = 4 * MIB;
/// A file of rows, and also the transactions that it makes, in bytes.
pub const BYTES: u64 = 4 << 30;
/// A workbook's file, in bytes.
pub const WORKBOOK_BYTES: usize = 64 * MIB;
/// What a workbook unpacks to, and also the text of its cells, in bytes.
pub const UNPACKED_BYTES: usize = 256 * MIB;
/// The cells of a workbook.
pub const CELLS: usize = 5_000_000;
/// The accounts that send in one batch.
pub const SENDERS: usize = 100_000;
/// The assets that one batch moves or pays fees in.
pub const ASSETS: usize = 1_000;
/// The faults that are listed. Any others are counted.
pub const FAULTS_LISTED: usize = 500;
/// The threads of one batch.
pub const JOBS: usize = 256;

pub(super) fn exceeded(limit: impl core::fmt::Display, what: &str) -> Error {
    Error::too_large(format!("the batch has more than the limit of {limit} {what}"), "split it")
}
