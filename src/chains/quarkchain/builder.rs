//! The typed way to make a transaction.

use ruint::aliases::U256;

use super::transaction::{Body, Tx};
use super::{Address, FullShardKey, Network, Recipient, TokenAmount, Version, rules};
use crate::chains::evm::TokenTransfer;
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::document::Unsigned;

/// A QuarkChain transaction that lacks only its sender, network, nonce and gas price.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(super) names: rules::Names,
    version: Version,
    from_key: Option<FullShardKey>,
    to: Option<Recipient>,
    to_key: Option<FullShardKey>,
    value: TokenAmount,
    data: Vec<u8>,
    gas_limit: Option<u64>,
}

impl Builder {
    fn new(to: Option<Address>, data: Vec<u8>) -> Self {
        Self {
            names: rules::Names::USUAL,
            version: Version::default(),
            from_key: None,
            to: to.map(Address::recipient),
            to_key: to.map(Address::full_shard_key),
            value: TokenAmount::NOTHING,
            data,
            gas_limit: None,
        }
    }

    /// Pays QKC or another native token, with the least gas that a node takes. A contract
    /// needs more.
    pub fn transfer(to: Address, amount: impl Into<TokenAmount>) -> Self {
        Self::new(Some(to), Vec::new()).with_amount(amount)
    }

    /// Calls a contract. `data` is the selector and the arguments, as any ABI crate encodes them.
    pub fn call(contract: Address, data: impl Into<Vec<u8>>, gas_limit: u64) -> Self {
        Self::new(Some(contract), data.into()).with_gas_limit(gas_limit)
    }

    /// Deploys creation code, followed by its constructor's arguments, under the sender's key.
    pub fn deploy(code: impl Into<Vec<u8>>, gas_limit: u64) -> Self {
        Self::new(None, code.into()).with_gas_limit(gas_limit)
    }

    /// The same as [`Self::deploy`], but under another shard key, which may be on another chain.
    pub fn deploy_at(key: FullShardKey, code: impl Into<Vec<u8>>, gas_limit: u64) -> Self {
        Self { to_key: Some(key), ..Self::deploy(code, gas_limit) }
    }

    /// Sends QRC-20 tokens. They stay on the chain of `contract`.
    pub fn qrc20_transfer(
        contract: Address,
        to: Recipient,
        base_units: U256,
        gas_limit: u64,
    ) -> Self {
        Self::call(contract, TokenTransfer { to: to.0, base_units }.encode(), gas_limit)
    }

    /// Sends `amount` with a call or a deploy.
    pub fn with_amount(self, amount: impl Into<TokenAmount>) -> Self {
        Self { value: amount.into(), ..self }
    }

    /// Replaces the data.
    pub fn with_data(self, data: impl Into<Vec<u8>>) -> Self {
        Self { data: data.into(), ..self }
    }

    /// Replaces the gas limit.
    pub fn with_gas_limit(self, gas_limit: u64) -> Self {
        Self { gas_limit: Some(gas_limit), ..self }
    }

    /// Sends from the chain of `key`. Without this it is chain 0: the sender's
    /// [default key](Recipient::default_key), or zeros in version 2.
    pub fn with_from_key(self, key: FullShardKey) -> Self {
        Self { from_key: Some(key), ..self }
    }

    /// Signs in another version than 0.
    pub fn with_version(self, version: Version) -> Self {
        Self { version, ..self }
    }

    /// The transaction of `sender`, whose `nonce` is that on the sender's chain. The gas is paid
    /// in the token of `gas_price`.
    ///
    /// # Errors
    /// When a node would refuse it. The error names the request field at fault.
    pub fn build(
        self,
        sender: &PublicKey,
        network: Network,
        nonce: u64,
        gas_price: impl Into<TokenAmount>,
    ) -> Result<Unsigned> {
        let (recipient, names) = (Recipient::of(sender), self.names);
        let body = self.into_body(recipient, network, nonce, gas_price.into());
        Unsigned::new(Tx { sender: *sender, from: recipient.at(body.from_key), body, names })
    }

    /// Fills in the defaults, and checks nothing.
    pub(super) fn into_body(
        self,
        sender: Recipient,
        network: Network,
        nonce: u64,
        gas_price: TokenAmount,
    ) -> Body {
        let Self { version, from_key, to, to_key, value, data, gas_limit: given, .. } = self;
        let from_key = from_key.unwrap_or_else(|| usual_from_key(sender, version));
        let (to_key, gas_limit) = (to_key.unwrap_or(from_key), 0);
        let body = Body {
            version,
            network,
            nonce,
            gas_price,
            gas_limit,
            from_key,
            to,
            to_key,
            value,
            data,
        };
        Body { gas_limit: given.unwrap_or_else(|| rules::intrinsic_gas(&body)), ..body }
    }
}

fn usual_from_key(sender: Recipient, version: Version) -> FullShardKey {
    match version {
        Version::Ethereum => FullShardKey::default(),
        Version::Native | Version::TypedData => sender.default_key(),
    }
}
