//! The limits and fees that both kinds of transaction have, each with its own figures
//! (node `transaction.rs`, `constants.rs`).

pub(super) mod evm;
pub(super) mod native;

use crate::prelude::*;
use crate::transaction::review::{Certainty, Detail, Fee, Quantity, Review};
use crate::values::amount::{Amount, Coin};
use crate::values::decimal::Decimal;

/// The most ZIL that can exist, in whole coins.
const SUPPLY: u128 = 21_000_000_000;

/// What one kind of transaction pays for its gas.
pub(super) struct Tariff<C: Coin> {
    /// The least price that the public networks take, and so the default.
    pub floor: Amount<C>,
    pub highest_price: Amount<C>,
    /// What a plain transfer uses, and so its default limit.
    pub transfer_gas: u64,
    pub most_gas: u64,
    /// The name of the base unit.
    pub unit: &'static str,
}

impl<C: Coin<BaseUnits = u128>> Tariff<C> {
    pub(super) fn check_gas_limit(&self, gas_limit: u64, least: u64) -> Result<()> {
        let problem = match gas_limit {
            _ if gas_limit < least => "is less than the transaction needs",
            _ if gas_limit > self.most_gas => "is more than a block holds",
            _ => return Ok(()),
        };
        let mend = format!("give {least} to {}", self.most_gas);
        Err(Error::out_of_range(problem, mend).at("gas_limit"))
    }

    pub(super) fn check_price(&self, price: Amount<C>) -> Result<()> {
        if price <= self.highest_price {
            return Ok(());
        }
        Err(Error::out_of_range("is more than a node takes", "check the number and its unit"))
    }

    /// Adds the gas limit and the price. The text shows them where they are not the defaults.
    pub(super) fn review_gas(
        &self,
        review: &mut Review,
        gas_limit: u64,
        price: Amount<C>,
        (name, label): (&'static str, &'static str),
    ) {
        let limit = Detail::new("gas_limit", "gas limit", gas_limit);
        review.add(limit.shown_if(gas_limit != self.transfer_gas));
        let in_base_units = Detail::new(name, label, price.base_units());
        review.add(in_base_units.with_data(price).shown_if(price != self.floor));
        if price < self.floor {
            let (floor, unit) = (self.floor.base_units(), self.unit);
            review.warn(format!("the public networks refuse a gas price below {floor} {unit}"));
        }
    }
}

pub(super) fn largest_fee<C: Coin<BaseUnits = u128>>(gas_limit: u64, price: Amount<C>) -> Fee {
    let product = Decimal::from(price.base_units()).checked_mul(gas_limit.into());
    let quantity = Quantity::of_coin::<C>(product.expect("192 bits fit in a Decimal"));
    Fee::new(Certainty::AtMost, quantity)
}

pub(super) fn check_amount<C: Coin<BaseUnits = u128>>(amount: Amount<C>) -> Result<()> {
    if amount.base_units() < SUPPLY * 10_u128.pow(C::DECIMALS.into()) {
        return Ok(());
    }
    let mend = format!("send less than {SUPPLY} ZIL");
    Err(Error::out_of_range("is more than an account can hold", mend).at("amount"))
}

/// The data that a builder was given. Empty data is refused, as it would silently turn a call into
/// a transfer.
pub(super) fn given_data<T: AsRef<[u8]> + Default>(data: Option<T>) -> Result<T> {
    match data {
        Some(data) if data.as_ref().is_empty() => {
            Err(Error::missing("is empty", "give the data, or make a plain transfer").at("data"))
        }
        data => Ok(data.unwrap_or_default()),
    }
}
