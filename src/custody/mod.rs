//! Holding keys, and what stands between a review and a signature.

#[cfg(feature = "policy")]
pub mod approval;
#[cfg(feature = "journal")]
pub mod gate;
#[cfg(feature = "journal")]
pub mod journal;
#[cfg(feature = "keystore")]
pub mod keystore;
#[cfg(feature = "policy")]
pub mod policy;
