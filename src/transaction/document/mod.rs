//! Transactions of any chain, before and after signing, and their JSON documents.

mod envelope;
mod first;
mod listed;
#[cfg(feature = "batch")]
mod series;
mod signed;
mod tag;
mod unsigned;

pub(crate) use self::envelope::{Envelope, LastKey, disagreement};
pub(crate) use self::first::{First, Rebuild};
pub use self::listed::Listed;
#[cfg(feature = "batch")]
pub(crate) use self::series::Series;
pub use self::signed::{Decryption, Signed, Verified};
pub use self::unsigned::Unsigned;
