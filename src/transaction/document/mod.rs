//! Transactions of any chain, before and after signing, and their JSON documents.

mod envelope;
mod signed;
mod unsigned;

pub(crate) use self::envelope::{Envelope, LastKey};
pub use self::signed::{Decryption, Signed, Verified};
#[cfg(feature = "batch")]
pub(crate) use self::unsigned::Origin;
pub use self::unsigned::Unsigned;
