//! Warnings of likely mistakes in a plain payment, which are the same on every chain.

use super::{Asset, Operation, Review};
use crate::transaction::chain::Facts;
use crate::transaction::request::Role;
use crate::values::decimal::Decimal;

const ZERO: &str = "the amount is zero: this pays nothing, and still costs the fee";
const DWARFED: &str =
    "the fee can be over 50 times the usual one, and over a tenth of the amount: check both";
const TIMES_THE_USUAL_FEE: u64 = 50;
const FEES_IN_AN_AMOUNT: u64 = 10;

impl Review {
    pub(super) fn warn_of_slips(&mut self, chain: &Facts) {
        let is_payment = |operation: &Operation| {
            operation.action.is_none() && chain.role_of(operation.kind) == Some(Role::Payment)
        };
        let is_zero = |it: &Operation| it.amounts.iter().all(|amount| amount.value.is_zero());
        let pays = |it: &Operation| {
            is_payment(it) || chain.role_of(it.narrowest().kind) == Some(Role::TokenPayment)
        };
        if self.operations.iter().any(|operation| is_zero(operation) && pays(operation)) {
            self.warn(ZERO);
        }
        if self.fee_dwarfs_amounts(chain) == Some(true) && self.operations.iter().all(is_payment) {
            self.warn(DWARFED);
        }
    }

    /// Returns `None` if the fee and the amounts cannot be compared.
    fn fee_dwarfs_amounts(&self, chain: &Facts) -> Option<bool> {
        let fee = &self.fee.quantity;
        let payments = u64::try_from(self.operations.len()).ok().filter(|count| *count > 0)?;
        let usual = chain.fee_guard.filter(|_| matches!(fee.asset, Asset::Coin(_)))?.usual;
        if fee.value <= usual.checked_mul(payments.checked_mul(TIMES_THE_USUAL_FEE)?.into())? {
            return Some(false);
        }
        let mut amounts = self.operations.iter().flat_map(|operation| &operation.amounts);
        let paid = amounts.try_fold(Decimal::default(), |sum, amount| {
            sum.checked_add(amount.value).filter(|_| amount.asset == fee.asset)
        })?;
        Some(fee.value.checked_mul(FEES_IN_AN_AMOUNT.into())? > paid)
    }
}
