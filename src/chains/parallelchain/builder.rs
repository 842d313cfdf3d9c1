//! The typed way to make a transaction.

use super::transaction::command::Step;
use super::transaction::{Body, Tx};
use super::{Address, Amount, Command, Version, rules};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::document::Unsigned;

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

    /// Uses another format than [`Version::V1`].
    pub fn with_version(self, version: Version) -> Self {
        Self { version, ..self }
    }

    /// The gas that a place in a block costs. The commands cost more: 32,820 for a transfer.
    pub fn inclusion_gas(&self) -> u64 {
        rules::inclusion_gas(self.version, &self.steps)
    }

    /// The transaction of `signer`, who has had `nonce` transactions included before it.
    ///
    /// Unlike a request, it is not searched for an address that is the signer's private key.
    ///
    /// # Errors
    /// When it could never be included, or would surely fail. The error names the request field
    /// at fault.
    pub fn build(self, signer: &PublicKey, nonce: u64, gas: Gas) -> Result<Unsigned> {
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
