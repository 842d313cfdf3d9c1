//! EVM transactions: Ethereum's RLP under an ECDSA signature.

mod builder;
mod encoding;
mod review;
mod rules;
mod signed;
mod transaction;

pub use self::builder::EvmBuilder;
pub(super) use self::signed::SignedTx;
pub(super) use self::transaction::Tx;
