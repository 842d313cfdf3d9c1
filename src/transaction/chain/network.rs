//! The network of a chain that does not sign it.

use crate::prelude::*;
use crate::values::text::choose;

/// The network that a transaction is meant for, on a chain that signs none. It is a note for
/// people, and for checking that a node is the right one: the signature holds on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnsignedNetwork {
    /// The main network.
    Mainnet,
    /// The test network.
    Testnet,
}

impl UnsignedNetwork {
    /// The network's name in requests and documents.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mainnet => "mainnet",
            Self::Testnet => "testnet",
        }
    }
}

/// Reads the name of one.
pub(crate) fn unsigned_network(text: &str) -> Result<&'static str> {
    let names = [UnsignedNetwork::Mainnet, UnsignedNetwork::Testnet].map(UnsignedNetwork::name);
    choose(text, &names.map(|name| (name, name)))
}
