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
//! ```
//! # #[cfg(feature = "quarkchain")] {
//! use coldsign::quarkchain::{Amount, Builder, CHAIN, Network};
//!
//! // A published test key. Never keep coins on it.
//! let secret = "0x0d1824d876bf7caf0e9ccd9806f193a1943c55cd16b462e2802a4d7971630d68";
//! let key = CHAIN.secret_key(secret, Default::default())?;
//!
//! let to = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000".parse()?;
//! let (amount, gas_price): (Amount, Amount) = ("1.5 QKC".parse()?, "1 gwei".parse()?);
//! let unsigned =
//!     Builder::transfer(to, amount).build(key.public_key(), Network::Mainnet, 0, gas_price)?;
//! println!("{}", unsigned.review());
//! let payload = unsigned.sign(&key)?.payload();
//! # }
//! # Ok::<(), coldsign::Error>(())
//! ```
//!
//! [`Unsigned::sign`] applies no fee guard, policy or journal. The `gate` module applies all three.
//!
//! The core needs `alloc` and not `std`. It reads no clock and draws no randomness of its own.

#![cfg_attr(docsrs, feature(doc_cfg))]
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

/// The Rust in the README is compiled as a test.
#[cfg(all(doctest, feature = "quarkchain"))]
#[doc = include_str!("../README.md")]
struct Readme;

/// So is the Rust in the library's page of the manual.
#[cfg(all(doctest, feature = "quarkchain", feature = "broadcast"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
