//! A transaction with its signature.

pub(super) mod evm;
pub(super) mod native;
pub(super) mod payload;
pub(super) mod record;
