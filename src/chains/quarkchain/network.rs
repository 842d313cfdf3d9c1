//! The networks, and the numbers by which a signature names them.

use core::fmt;
use core::str::FromStr;

use super::FullShardKey;
use crate::prelude::*;
use crate::values::json::Textual;
use crate::values::text::choose;

/// A QuarkChain network. A signature is valid on only one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Network {
    /// Network id 1.
    Mainnet,
    /// Network id 255.
    Devnet,
}

impl Network {
    const ALL: [Self; 2] = [Self::Mainnet, Self::Devnet];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Mainnet => "mainnet",
            Self::Devnet => "devnet",
        }
    }

    pub(super) fn id(self) -> u32 {
        match self {
            Self::Mainnet => 1,
            Self::Devnet => 255,
        }
    }

    pub(super) fn from_id(id: u32) -> Result<Self> {
        Self::ALL.into_iter().find(|network| network.id() == id).ok_or_else(|| unknown(id))
    }

    /// Ethereum's tools see each chain as a network of its own.
    pub(super) fn ethereum_id(self, chain: u16) -> u32 {
        let of_chain_0 = match self {
            Self::Mainnet => 100_001,
            Self::Devnet => 110_001,
        };
        of_chain_0 + u32::from(chain)
    }

    /// The network, and the one key that version 2 allows on the chain.
    pub(super) fn from_ethereum_id(id: u32) -> Result<(Self, FullShardKey)> {
        let on = |network: Self| {
            let chain = id.checked_sub(network.ethereum_id(0))?.try_into().ok()?;
            Some((network, FullShardKey::of_chain(chain).ok()?))
        };
        Self::ALL.into_iter().find_map(on).ok_or_else(|| unknown(id))
    }
}

fn unknown(id: u32) -> Error {
    let problem = format!("network {id} is neither QuarkChain's mainnet nor its devnet");
    Error::unsupported(problem, "check where the transaction came from")
}

impl Textual for Network {}

impl FromStr for Network {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, &Self::ALL.map(|network| (network.name(), network)))
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
