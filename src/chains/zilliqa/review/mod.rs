//! What a transaction does.

pub(super) mod evm;
pub(super) mod native;
