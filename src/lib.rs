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
#![cfg_attr(not(feature = "fast"), forbid(unsafe_code))]
// The core serves all chains and the command line, so a smaller build leaves some of it unused.
#![cfg_attr(
    not(all(feature = "all-chains", feature = "qr", feature = "broadcast", feature = "pkcs11")),
    allow(dead_code, unused_imports, unused_macros)
)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "batch")]
pub mod batch;
mod chains;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod custody;
#[cfg(feature = "_fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod keys;
mod prelude;
mod transaction;
mod transport;
mod values;

#[cfg(feature = "keystore")]
pub use crate::custody::keystore;
#[cfg(feature = "policy")]
pub use crate::custody::{approval, policy};
#[cfg(feature = "journal")]
pub use crate::custody::{gate, journal};
#[cfg(feature = "pkcs11")]
pub use crate::keys::pkcs11;
pub use crate::keys::{
    Curve, KeyAgreement, PublicKey, Scheme, SecretKey, SharedSecret, Signature, Signer,
};
pub use crate::transaction::chain::{AnyChain, ChildAccount, Derivation, UnsignedNetwork, Xpub};
pub use crate::transaction::document::{Decryption, Listed, Signed, Unsigned, Verified};
pub use crate::transaction::legend::Abi;
pub use crate::transaction::request::{BuildContext, KeyChoice};
#[doc(no_inline)]
pub use crate::transaction::review::Review;
pub use crate::transaction::{message, review, statement};
#[cfg(feature = "online")]
pub use crate::transport::node as online;
#[cfg(feature = "qr-codes")]
pub use crate::transport::qr;
pub use crate::values::amount::{Amount, Coin};
pub use crate::values::decimal::Decimal;
pub use crate::values::entropy::Entropy;
#[cfg(feature = "std")]
pub use crate::values::entropy::OsEntropy;
pub use crate::values::error::{Error, ErrorKind, Result};
pub use crate::values::json::{Json, Number};
pub use crate::values::limits;
pub use crate::values::setting::{Setting, Warning};
pub use crate::values::time::Timestamp;
/// The integer of QuarkChain's amounts, from the `ruint` crate.
pub use ruint::aliases::U256;

/// Publishes the chains of this build, and lists them with their node modules. These lists are the
/// only way from the layers below `chains` to a chain.
macro_rules! chains {
    ($($feature:literal => $module:ident),* $(,)?) => {
        $(#[cfg(feature = $feature)] pub use crate::chains::$module;)*

        const CHAINS: &[AnyChain] = &[$(#[cfg(feature = $feature)] $module::CHAIN),*];
        const CHAIN_FEATURES: &[&str] = &[$($feature),*];
        #[cfg(feature = "online")]
        const NODE_CALLS: &[(AnyChain, &dyn transport::node::Api)] =
            &[$(#[cfg(feature = $feature)] ($module::CHAIN, &$module::node::Calls)),*];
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
