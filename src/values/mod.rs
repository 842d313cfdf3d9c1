//! The small values that everything else is made of. Nothing here knows of keys or chains.

pub(crate) mod amount;
pub(crate) mod bytes;
pub(crate) mod csv;
pub(crate) mod decimal;
pub(crate) mod entropy;
pub(crate) mod error;
#[cfg(any(feature = "batch", feature = "journal"))]
pub(crate) mod file;
pub(crate) mod json;
pub mod limits;
pub(crate) mod serde;
pub(crate) mod setting;
pub(crate) mod text;
pub(crate) mod time;
