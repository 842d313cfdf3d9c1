//! Networks, and their two chain ids.

use core::fmt;
use core::str::FromStr;

use crate::prelude::*;
use crate::values::bytes::undecodable;
use crate::values::json::Textual;
use crate::values::text::suggest;

/// An EVM chain id is the native one plus this.
const EVM_OFFSET: u16 = 0x8000;
/// The low half of a native transaction's `version`.
const MESSAGE_VERSION: u32 = 1;
const NAMES: [(&str, Network); 3] =
    [("mainnet", Network::MAINNET), ("testnet", Network::TESTNET), ("devnet", Network::DEVNET)];

/// The network that a transaction is signed for.
///
/// It parses from `mainnet`, `testnet`, `devnet`, or a native chain id in decimal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Network(u16);

impl Network {
    /// Native chain id 1, and EVM chain id 32769.
    pub const MAINNET: Self = Self(1);
    /// Native chain id 333, and EVM chain id 33101.
    pub const TESTNET: Self = Self(333);
    /// Native chain id 701, and EVM chain id 33469.
    pub const DEVNET: Self = Self(701);

    /// The network with a native chain id, for EVM transactions too.
    ///
    /// # Errors
    /// When the id is not in 1 to 32767.
    pub fn from_id(id: u16) -> Result<Self> {
        match id {
            1..EVM_OFFSET => Ok(Self(id)),
            0 | EVM_OFFSET => Err(not_an_id()),
            _ => Err(Error::out_of_range(
                "is an EVM chain id, and the native one is wanted, for EVM types too",
                format!("give \"{}\"", Self(id - EVM_OFFSET)),
            )),
        }
    }

    pub(super) fn from_evm_id(evm_id: u64) -> Result<Self> {
        let id = u16::try_from(evm_id).ok().and_then(|id| id.checked_sub(EVM_OFFSET));
        id.and_then(|id| Self::from_id(id).ok()).ok_or_else(|| {
            let problem = format!("chain id {evm_id} is not that of a Zilliqa network");
            Error::unsupported(problem, "check which chain it is for")
        })
    }

    pub(super) fn from_version(version: u32) -> Result<Self> {
        let network = u16::try_from(version >> 16).ok().and_then(|id| Self::from_id(id).ok());
        network
            .filter(|network| network.version() == version)
            .ok_or_else(|| undecodable("the version is not a chain id times 65536, plus 1"))
    }

    pub(super) fn id(self) -> u64 {
        self.0.into()
    }

    pub(super) fn evm_id(self) -> u64 {
        self.id() + u64::from(EVM_OFFSET)
    }

    /// The `version` of its native transactions.
    pub(super) fn version(self) -> u32 {
        (u32::from(self.0) << 16) | MESSAGE_VERSION
    }

    /// Its name, if it is one of the public networks.
    pub(super) fn public_name(self) -> Option<&'static str> {
        NAMES.iter().find(|(_, network)| *network == self).map(|(name, _)| *name)
    }

    pub(super) fn name(self) -> Text {
        self.public_name().map_or_else(|| self.0.to_string().into(), Text::from)
    }
}

fn not_an_id() -> Error {
    Error::out_of_range("not a native chain id", "give 1 to 32767, with no leading zero")
}

impl Textual for Network {}

impl FromStr for Network {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some((_, network)) = NAMES.iter().find(|(name, _)| *name == text) {
            Ok(*network)
        } else if text.starts_with(|first: char| first.is_ascii_digit()) {
            let id = text.parse().ok().filter(|_| !text.starts_with('0'));
            Self::from_id(id.ok_or_else(not_an_id)?)
        } else {
            let mend = suggest(text, NAMES.map(|(name, _)| name));
            Err(Error::unsupported("neither a network's name nor its native chain id", mend))
        }
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}

crate::values::text::debug_as_display!(Network);
