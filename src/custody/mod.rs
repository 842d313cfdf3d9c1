//! What stands between a review and a signature.

#[cfg(feature = "journal")]
pub mod journal;
#[cfg(feature = "policy")]
pub mod policy;
