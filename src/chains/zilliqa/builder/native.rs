//! The typed way to make a native transaction.

use crate::chains::zilliqa::rules::given_data;
use crate::chains::zilliqa::rules::native::TARIFF;
use crate::chains::zilliqa::transaction::escrow::ESCROW;
use crate::chains::zilliqa::transaction::native::Tx;
use crate::chains::zilliqa::transaction::scilla::{self, Param, TokenTransfer};
use crate::chains::zilliqa::{Address, Amount, Network};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::values::json::Json;

/// A native transaction that lacks only its sender, its network and its nonce.
///
/// The public networks take only an [`escrow_deposit`](Self::escrow_deposit). The others serve
/// networks on older nodes. To pay someone, use an [`EvmBuilder`](crate::chains::zilliqa::EvmBuilder).
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    to: Address,
    amount: Amount,
    gas_price: Amount,
    gas_limit: u64,
    code: String,
    data: Option<String>,
}

impl Builder {
    /// Pays `to`.
    pub fn transfer(to: Address, amount: Amount) -> Self {
        let (gas_price, gas_limit) = (TARIFF.floor, TARIFF.transfer_gas);
        Self { to, amount, gas_price, gas_limit, code: String::new(), data: None }
    }

    /// Moves ZIL to the escrow, from where an EVM account can claim it.
    ///
    /// The claim needs a proof that only the sender's BIP-39 phrase can make, and the escrow has
    /// no refund. **Without the phrase, the deposit is stuck.**
    pub fn escrow_deposit(amount: Amount) -> Self {
        Self::transfer(Address(ESCROW), amount)
    }

    /// Calls a transition of a Scilla contract.
    pub fn call(to: Address, transition: &str, params: &[Param], gas_limit: u64) -> Self {
        let message = scilla::write_message(transition, params.iter().map(Param::to_json));
        Self::call_with_data(to, &message, gas_limit)
    }

    /// The same as [`Self::call`], but with a JSON message that is signed exactly as it is given.
    pub fn call_with_data(to: Address, data: &str, gas_limit: u64) -> Self {
        Self { gas_limit, data: Some(data.into()), ..Self::transfer(to, Amount::default()) }
    }

    /// Deploys Scilla source. `init` must hold `_scilla_version`.
    pub fn deploy(code: &str, init: &[Param], gas_limit: u64) -> Self {
        let init = Json::array(init.iter().map(Param::to_json));
        Self::deploy_with_data(code, &init.to_string(), gas_limit)
    }

    /// The same as [`Self::deploy`], but with JSON parameters that are signed exactly as they are
    /// given.
    pub fn deploy_with_data(code: &str, data: &str, gas_limit: u64) -> Self {
        Self { code: code.into(), ..Self::call_with_data(Address::ZERO, data, gas_limit) }
    }

    /// Pays `base_units` of a ZRC-2 token: the amount times 10 to the power of its decimals.
    pub fn zrc2_transfer(token: Address, to: Address, base_units: u128, gas_limit: u64) -> Self {
        Self::call_with_data(token, &TokenTransfer { to, base_units }.encode(), gas_limit)
    }

    /// Sends ZIL with a call.
    pub fn with_amount(self, amount: Amount) -> Self {
        Self { amount, ..self }
    }

    /// Replaces the default price of 2000000016 Qa, the least that the public networks take.
    pub fn with_gas_price(self, gas_price: Amount) -> Self {
        Self { gas_price, ..self }
    }

    /// Replaces the gas limit, which is 50 for a transfer or a deposit.
    pub fn with_gas_limit(self, gas_limit: u64) -> Self {
        Self { gas_limit, ..self }
    }

    /// The transaction of `sender`. `nonce` is the account's nonce plus one, so the first is 1.
    ///
    /// # Errors
    /// When any node would refuse it. The error names the request field at fault. What only the
    /// public networks refuse is a warning in the review.
    pub fn build(self, sender: &PublicKey, network: Network, nonce: u64) -> Result<Unsigned> {
        let Self { to, amount, gas_price, gas_limit, code, data } = self;
        let (sender, data) = (*sender, given_data(data)?);
        Unsigned::new(Tx { network, nonce, to, sender, amount, gas_price, gas_limit, code, data })
    }
}
