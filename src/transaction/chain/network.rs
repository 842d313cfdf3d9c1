//! The network of a chain that does not sign it.

use crate::prelude::*;
use crate::values::text::choose;

/// Reads such a `network`. It is a note for people, and for checking that a node is the right one.
pub(crate) fn unsigned_network(text: &str) -> Result<&'static str> {
    choose(text, &[("mainnet", "mainnet"), ("testnet", "testnet")])
}
