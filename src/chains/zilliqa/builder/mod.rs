//! The typed ways to make a transaction, one for each kind of account.

pub(super) mod evm;
pub(super) mod native;
