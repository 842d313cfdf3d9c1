//! The typed way to make an EVM transaction.

use crate::chains::zilliqa::rules::evm::TARIFF;
use crate::chains::zilliqa::rules::given_data;
use crate::chains::zilliqa::transaction::evm::{Body, Pricing, Tx};
use crate::chains::zilliqa::{EvmAddress, EvmAmount, Network};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::document::Unsigned;

/// An EVM transaction that lacks only its sender, its network and its nonce.
#[derive(Clone, Debug)]
#[must_use]
pub struct EvmBuilder {
    to: EvmAddress,
    amount: EvmAmount,
    pricing: Pricing,
    gas_limit: u64,
    data: Option<Vec<u8>>,
}

impl EvmBuilder {
    /// Pays `to`.
    pub fn transfer(to: EvmAddress, amount: EvmAmount) -> Self {
        let (pricing, gas_limit) = (Pricing::Legacy(TARIFF.floor), TARIFF.transfer_gas);
        Self { to, amount, pricing, gas_limit, data: None }
    }

    /// Calls a contract with `data`, which may not be empty.
    pub fn call(to: EvmAddress, data: impl Into<Vec<u8>>, gas_limit: u64) -> Self {
        Self { gas_limit, data: Some(data.into()), ..Self::transfer(to, EvmAmount::default()) }
    }

    /// Sends ZIL with a call.
    pub fn with_amount(self, amount: EvmAmount) -> Self {
        Self { amount, ..self }
    }

    /// Makes it an EIP-155 transaction at this price. The default is one at 4761.9048 gwei, the
    /// least that the public networks take.
    pub fn with_gas_price(self, gas_price: EvmAmount) -> Self {
        Self { pricing: Pricing::Legacy(gas_price), ..self }
    }

    /// Makes it an EIP-1559 transaction, which pays the network's price and `priority_fee` for
    /// each gas, but at most `max_fee`.
    pub fn with_max_fees(self, max_fee: EvmAmount, priority_fee: EvmAmount) -> Self {
        Self { pricing: Pricing::Eip1559 { max_fee, priority_fee }, ..self }
    }

    /// Replaces the gas limit, which is 21000 for a transfer.
    pub fn with_gas_limit(self, gas_limit: u64) -> Self {
        Self { gas_limit, ..self }
    }

    /// The transaction of `sender`. `nonce` is the account's nonce, so the first is 0.
    ///
    /// # Errors
    /// When any node would refuse it. The error names the request field at fault.
    pub fn build(self, sender: &PublicKey, network: Network, nonce: u64) -> Result<Unsigned> {
        let Self { to, amount, pricing, gas_limit, data } = self;
        let (to, data, access_list) = (Some(to), given_data(data)?, Vec::new());
        let body = Body { network, nonce, pricing, gas_limit, to, amount, data, access_list };
        Unsigned::new(Tx { sender: *sender, body })
    }
}
