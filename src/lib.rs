//! Builds, reviews and signs transactions with no network, for ADAMANT, Erachain, ParallelChain,
//! PascalCoin, QuarkChain and Zilliqa.
//!
//! ```text
//! builder or request -> Unsigned -> Review -> (policy) -> Signer -> Signed -> (node)
//! ```
//!
//! Each chain's module has its typed builder, amounts and addresses. All that follows a builder
//! is the same for every chain: start at [`Unsigned`].
//!
//! The core needs `alloc` and not `std`. It reads no clock and draws no randomness of its own.

#![no_std]
#![forbid(unsafe_code)]
// The core serves all chains and the command line, so a smaller build leaves some of it unused.
#![cfg_attr(
    not(all(feature = "all-chains", feature = "cli", feature = "broadcast", feature = "pkcs11")),
    allow(dead_code, unused_imports, unused_macros)
)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod amount;
#[cfg(feature = "batch")]
pub mod batch;
mod bytes;
mod chain;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod crypto;
mod decimal;
mod document;
mod entropy;
mod error;
#[cfg(feature = "_evm")]
mod evm;
#[cfg(any(feature = "batch", feature = "journal"))]
mod file;
#[cfg(feature = "_fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "journal")]
pub mod journal;
mod json;
#[cfg(feature = "keystore")]
pub mod keystore;
pub mod limits;
#[cfg(feature = "broadcast")]
mod node;
#[cfg(feature = "pkcs11")]
pub mod pkcs11;
#[cfg(feature = "policy")]
pub mod policy;
mod prelude;
#[cfg(feature = "qr")]
mod qr;
mod request;
pub mod review;
mod text;
mod time;

pub use crate::amount::{Amount, Coin};
pub use crate::chain::{AnyChain, Derivation};
pub use crate::crypto::{
    Curve, KeyAgreement, PublicKey, Scheme, SecretKey, SharedSecret, Signature, Signer,
};
pub use crate::decimal::Decimal;
pub use crate::document::{Decryption, Signed, Unsigned, Verified};
pub use crate::entropy::Entropy;
#[cfg(feature = "std")]
pub use crate::entropy::OsEntropy;
pub use crate::error::{Error, ErrorKind, Result};
pub use crate::json::{Json, Number};
pub use crate::request::BuildContext;
#[doc(no_inline)]
pub use crate::review::Review;
pub use crate::time::Timestamp;
/// The integer of QuarkChain's amounts, from the `ruint` crate.
pub use ruint::aliases::U256;

// A chain is a folder, a feature of the same name, and a line in `chains!` below.
#[cfg(feature = "adamant")]
pub mod adamant;
#[cfg(feature = "erachain")]
pub mod erachain;
#[cfg(feature = "parallelchain")]
pub mod parallelchain;
#[cfg(feature = "pascalcoin")]
pub mod pascalcoin;
#[cfg(feature = "quarkchain")]
pub mod quarkchain;
#[cfg(feature = "zilliqa")]
pub mod zilliqa;

/// The chains of this build, and the names of all that a build can have.
macro_rules! chains {
    ($($feature:literal => $module:ident),* $(,)?) => {
        const CHAINS: &[AnyChain] = &[$(#[cfg(feature = $feature)] $module::CHAIN),*];
        const CHAIN_FEATURES: &[&str] = &[$($feature),*];
    };
}

chains! {
    "adamant" => adamant,
    "erachain" => erachain,
    "parallelchain" => parallelchain,
    "pascalcoin" => pascalcoin,
    "quarkchain" => quarkchain,
    "zilliqa" => zilliqa,
}
