//! Native transactions: a protobuf message under a Schnorr signature.

mod builder;
mod payload;
mod review;
mod rules;
pub(super) mod scilla;
mod signed;
mod transaction;

pub use self::builder::Builder;
pub use self::scilla::{Param, ScillaValue};
pub(super) use self::signed::SignedTx;
pub(super) use self::transaction::Tx;
