//! Networks, and the suffix that binds a signature to one (node `Transaction.sign`).

use core::fmt;
use core::str::FromStr;

use super::Id;
use crate::prelude::*;
use crate::values::bytes::Reader;
use crate::values::json::Textual;
use crate::values::text::not_one_of;

const MAINNET_SUFFIX: [u8; 4] = 9046_u32.to_be_bytes();
const TESTNET_SUFFIX: [u8; 4] = 9066_u32.to_be_bytes();

/// The network that a transaction is signed for. It parses from `mainnet`, `testnet`, or
/// `sidechain:` and an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Network {
    /// The main network.
    Mainnet,
    /// The demo network and every private test network: they take each other's transactions.
    Testnet,
    /// The sidechain whose first block has this signature.
    Sidechain(Id),
}

impl Network {
    /// The networks that `verify` can try when none is named.
    pub(super) const NUMBERED: [Self; 2] = [Self::Mainnet, Self::Testnet];

    pub(super) fn name(self) -> Text {
        match self {
            Self::Mainnet => "mainnet".into(),
            Self::Testnet => "testnet".into(),
            Self::Sidechain(genesis) => format!("sidechain:{genesis}").into(),
        }
    }

    /// The bytes that are signed after the transaction. They are not sent.
    pub(super) fn suffix(&self) -> &[u8] {
        match self {
            Self::Mainnet => &MAINNET_SUFFIX,
            Self::Testnet => &TESTNET_SUFFIX,
            Self::Sidechain(Id(genesis)) => genesis,
        }
    }

    /// Splits `signing_bytes` into the transaction and the network that their suffix names.
    pub(super) fn split_off(signing_bytes: &[u8]) -> Result<(&[u8], Self)> {
        let numbered =
            |network: Self| Some((signing_bytes.strip_suffix(network.suffix())?, network));
        if let Some(found) = Self::NUMBERED.into_iter().find_map(numbered) {
            return Ok(found);
        }
        let mut reader = Reader::new(signing_bytes);
        Ok((reader.take_all_but(64)?, Self::Sidechain(Id(reader.array()?))))
    }

    /// Refuses a sidechain whose signing bytes could also be read as another network's.
    pub(super) fn check(self) -> Result<()> {
        if Self::split_off(self.suffix())?.1 == self {
            return Ok(());
        }
        let problem = "the signature ends as the suffix of mainnet or testnet does";
        Err(Error::conflict(problem, "copy it from the sidechain's first block"))
    }
}

impl Textual for Network {}

impl FromStr for Network {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.strip_prefix("sidechain:")) {
            (_, Some(genesis)) => genesis.parse().map(Self::Sidechain),
            ("mainnet", _) => Ok(Self::Mainnet),
            ("testnet", _) => Ok(Self::Testnet),
            ("sidechain", _) => Err(Error::missing(
                "does not say which sidechain",
                "write sidechain: and then the signature of its first block",
            )),
            _ => Err(not_one_of(text, ["mainnet", "testnet", "sidechain:SIGNATURE"])),
        }
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}
