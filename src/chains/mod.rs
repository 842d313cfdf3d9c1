//! The chains, each in a folder of the same layout, and what two of them share.

#[cfg(feature = "adamant")]
pub mod adamant;
#[cfg(feature = "erachain")]
pub mod erachain;
#[cfg(feature = "_evm")]
pub(crate) mod evm;
#[cfg(feature = "parallelchain")]
pub mod parallelchain;
#[cfg(feature = "pascalcoin")]
pub mod pascalcoin;
#[cfg(feature = "quarkchain")]
pub mod quarkchain;
#[cfg(feature = "zilliqa")]
pub mod zilliqa;
