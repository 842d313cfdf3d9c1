//! What every node refuses of an EVM transaction (node `transaction.rs`, `constants.rs`).

use super::{Tariff, check_amount};
use crate::chains::evm::data_gas;
use crate::chains::zilliqa::address::refuse_zero;
use crate::chains::zilliqa::transaction::evm::{Body, Pricing};
use crate::chains::zilliqa::{EvmAmount, EvmZil};
use crate::prelude::*;
use crate::values::limits::within;

pub(crate) const TARIFF: Tariff<EvmZil> = Tariff {
    floor: EvmAmount::from_base_units(4_761_904_800_000),
    highest_price: EvmAmount::from_base_units(21 * 10_u128.pow(27)),
    transfer_gas: 21_000,
    most_gas: 84_000_000,
    unit: "wei",
};

const LONGEST_DATA: usize = 131_072;
const LONGEST_CREATION_CODE: usize = 49_152;
const GAS_TO_CREATE: u64 = 32_000;
const GAS_PER_WORD_OF_CODE: u64 = 2;
const GAS_PER_NONZERO_BYTE: u64 = 16;

pub(crate) fn check(body: &Body) -> Result<()> {
    if body.nonce == u64::MAX {
        let problem = "is the nonce of a frozen account, which cannot send";
        return Err(Error::out_of_range(problem, "check the account's nonce").at("nonce"));
    }
    body.to.map(|to| refuse_zero(to.0)).transpose().at("to")?;
    check_amount(body.amount)?;
    check_pricing(body)?;
    let (lengths, gas_to_create) = match body.to {
        Some(_) => (0..=LONGEST_DATA, 0),
        None => (
            1..=LONGEST_CREATION_CODE,
            GAS_TO_CREATE + GAS_PER_WORD_OF_CODE * body.data.len().div_ceil(32) as u64,
        ),
    };
    within(body.data.len(), lengths, "bytes").at("data")?;
    let least_gas =
        TARIFF.transfer_gas + gas_to_create + data_gas(&body.data, GAS_PER_NONZERO_BYTE);
    TARIFF.check_gas_limit(body.gas_limit, least_gas)
}

fn check_pricing(body: &Body) -> Result<()> {
    match body.pricing {
        Pricing::Legacy(price) => TARIFF.check_price(price).at("gas_price"),
        Pricing::Eip1559 { max_fee, priority_fee } if body.access_list.is_empty() => {
            if priority_fee > max_fee {
                let error = Error::conflict("is above `max_fee_per_gas`", "give at most that");
                return Err(error.at("max_priority_fee_per_gas"));
            }
            TARIFF.check_price(max_fee).at("max_fee_per_gas")
        }
        Pricing::Eip2930(_) | Pricing::Eip1559 { .. } => Err(Error::never_built("an access list")),
    }
}
