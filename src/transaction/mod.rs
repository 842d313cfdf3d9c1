//! What is the same for every chain: the traits that a chain fills in, and a transaction's
//! request, review and documents.

pub(crate) mod chain;
pub(crate) mod document;
pub(crate) mod legend;
pub mod message;
pub(crate) mod request;
pub mod review;
pub mod statement;
