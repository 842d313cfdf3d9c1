//! The typed way to make a transaction.

use super::transaction::command::Step;
use super::transaction::{Body, Tx};
use super::{Address, Amount, Command, Version, rules};
use crate::keys::{PublicKey, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::UnsignedNetwork;
use crate::transaction::document::Unsigned;
use crate::transaction::request::BuildContext;

/// A ParallelChain transaction that lacks only its signer, its nonce and its gas.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(super) network: Option<&'static str>,
    version: Version,
    pub(super) steps: Vec<Step>,
    pub(super) is_multi: bool,
}

/// How much gas a transaction may use, and what it offers for each unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Gas {
    limit: u64,
    max_base_fee: Amount,
    priority_fee: Amount,
}

impl Gas {
    /// Up to `limit` gas, at the block's base fee while that is at most `max_base_fee_per_gas`.
    pub fn new(limit: u64, max_base_fee_per_gas: Amount) -> Self {
        Self { limit, max_base_fee: max_base_fee_per_gas, priority_fee: Amount::default() }
    }

    /// Adds a tip for each unit of gas, which is paid in full.
    pub fn with_priority_fee(self, per_gas: Amount) -> Self {
        Self { priority_fee: per_gas, ..self }
    }
}

impl Builder {
    /// Runs one command.
    pub fn new(command: Command) -> Self {
        Self { is_multi: false, ..Self::multi([command]) }
    }

    /// Pays `to`.
    pub fn transfer(to: Address, amount: Amount) -> Self {
        Self::new(Command::transfer(to, amount))
    }

    /// Runs `commands` in order. If one fails all are undone, and the fee is still paid.
    pub fn multi(commands: impl IntoIterator<Item = Command>) -> Self {
        let steps = commands.into_iter().map(|command| command.0).collect();
        Self { network: None, version: Version::default(), steps, is_multi: true }
    }

    /// Notes the network in the documents. It is not signed.
    pub fn with_network(self, network: UnsignedNetwork) -> Self {
        Self { network: Some(network.name()), ..self }
    }

    /// Uses another format than [`Version::V1`].
    pub fn with_version(self, version: Version) -> Self {
        Self { version, ..self }
    }

    /// The gas that it costs to store the transaction in a block. The commands cost more on top:
    /// 32,820 for a transfer.
    pub fn inclusion_gas(&self) -> u64 {
        rules::inclusion_gas(self.version, &self.steps)
    }

    /// The transaction of `signer`, who has had `nonce` transactions included before it.
    ///
    /// # Errors
    /// When it could never be included, would surely fail, or names the signer's private key as an
    /// address. The error names the request field at fault.
    pub fn build(self, signer: &PublicKey, nonce: u64, gas: Gas) -> Result<Unsigned> {
        self.build_in(&BuildContext::new(signer), nonce, gas)
    }

    /// The same as [`Self::build`], but faster. It compares each address with the secret directly,
    /// where `build` must derive a key from each.
    ///
    /// # Errors
    /// As [`Self::build`].
    pub fn build_for(self, key: &SecretKey, nonce: u64, gas: Gas) -> Result<Unsigned> {
        self.build_in(&BuildContext::for_key(key), nonce, gas)
    }

    pub(super) fn build_in(
        self,
        context: &BuildContext<'_>,
        nonce: u64,
        gas: Gas,
    ) -> Result<Unsigned> {
        let signer = context.public_key();
        if !context.is_stand_in {
            rules::check_keeps_secret(&self.steps, self.is_multi, context)?;
        }
        let Self { network, version, steps, is_multi } = self;
        let body = Body {
            signer: Address::from_public_key(signer)?.0,
            nonce,
            steps,
            gas_limit: gas.limit,
            max_base_fee: gas.max_base_fee.base_units(),
            priority_fee: gas.priority_fee.base_units(),
        };
        Unsigned::new(Tx { network, version, signer: *signer, body, is_multi })
    }
}
