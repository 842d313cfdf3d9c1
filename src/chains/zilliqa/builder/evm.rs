//! The typed way to make an EVM transaction.

use ruint::aliases::U256;

use crate::chains::evm::TokenTransfer;
use crate::chains::evm::contract::{
    APPROVE, CLAIM, STAKE, STAKE_REWARDS, UNSTAKE, WITHDRAW_REWARDS,
};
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
    to: Option<EvmAddress>,
    amount: EvmAmount,
    pricing: Pricing,
    gas_limit: u64,
    data: Option<Vec<u8>>,
}

impl EvmBuilder {
    /// Pays `to`.
    pub fn transfer(to: EvmAddress, amount: EvmAmount) -> Self {
        let (pricing, gas_limit) = (Pricing::Legacy(TARIFF.floor), TARIFF.transfer_gas);
        Self { to: Some(to), amount, pricing, gas_limit, data: None }
    }

    /// Calls a contract with `data`, which may not be empty.
    pub fn call(to: EvmAddress, data: impl Into<Vec<u8>>, gas_limit: u64) -> Self {
        Self { gas_limit, data: Some(data.into()), ..Self::transfer(to, EvmAmount::default()) }
    }

    /// Deploys creation code, followed by its constructor's arguments.
    pub fn deploy(code: impl Into<Vec<u8>>, gas_limit: u64) -> Self {
        Self { to: None, ..Self::call(EvmAddress([0; 20]), code, gas_limit) }
    }

    /// Pays ERC-20 tokens.
    pub fn erc20_transfer(
        contract: EvmAddress,
        to: EvmAddress,
        base_units: U256,
        gas_limit: u64,
    ) -> Self {
        Self::call(contract, TokenTransfer { to: to.0, base_units }.encode(), gas_limit)
    }

    /// Sets how many ERC-20 tokens `spender` may take. Zero revokes, and [`U256::MAX`] is unlimited.
    pub fn erc20_approve(
        contract: EvmAddress,
        spender: EvmAddress,
        base_units: U256,
        gas_limit: u64,
    ) -> Self {
        Self::call(
            contract,
            APPROVE.call(&[U256::from_be_slice(&spender.0), base_units]),
            gas_limit,
        )
    }

    /// Stakes ZIL in a pool.
    pub fn stake(pool: EvmAddress, amount: EvmAmount, gas_limit: u64) -> Self {
        Self::call(pool, STAKE.call(&[]), gas_limit).with_amount(amount)
    }

    /// Starts to unbond ZIL of a plain pool. A liquid pool would take the number for shares.
    pub fn unstake(pool: EvmAddress, amount: EvmAmount, gas_limit: u64) -> Self {
        Self::unstake_shares(pool, U256::from(amount.base_units()), gas_limit)
    }

    /// Starts to unbond base units of a liquid pool's token, of which 10<sup>18</sup> are a share.
    pub fn unstake_shares(pool: EvmAddress, base_units: U256, gas_limit: u64) -> Self {
        Self::call(pool, UNSTAKE.call(&[base_units]), gas_limit)
    }

    /// Takes what has unbonded. Too early, it succeeds and pays nothing.
    pub fn claim(pool: EvmAddress, gas_limit: u64) -> Self {
        Self::call(pool, CLAIM.call(&[]), gas_limit)
    }

    /// Takes all rewards of a plain pool.
    pub fn withdraw_rewards(pool: EvmAddress, gas_limit: u64) -> Self {
        Self::call(pool, WITHDRAW_REWARDS.call(&[]), gas_limit)
    }

    /// Adds the rewards to the stake.
    pub fn stake_rewards(pool: EvmAddress, gas_limit: u64) -> Self {
        Self::call(pool, STAKE_REWARDS.call(&[]), gas_limit)
    }

    /// Sends ZIL with a call or a deploy.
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
        let (data, access_list) = (given_data(data)?, Vec::new());
        let body = Body { network, nonce, pricing, gas_limit, to, amount, data, access_list };
        Unsigned::new(Tx { sender: *sender, body })
    }
}
