//! What every node refuses of a native transaction (node `transaction.rs`, `constants.rs`).

use super::{Tariff, check_amount};
use crate::chains::zilliqa::transaction::native::Tx;
use crate::chains::zilliqa::transaction::scilla;
use crate::chains::zilliqa::{Amount, Zil};
use crate::prelude::*;
use crate::values::limits::within;

pub(crate) const TARIFF: Tariff<Zil> = Tariff {
    floor: Amount::from_base_units(2_000_000_016),
    highest_price: Amount::from_base_units(882 * 10_u128.pow(22)),
    transfer_gas: 50,
    most_gas: 200_000,
    unit: "Qa",
};

const LEAST_CALL_GAS: u64 = 10;
const LEAST_DEPLOY_GAS: u64 = 50;
const LONGEST_CODE: usize = 76_800;

pub(crate) fn check(tx: &Tx) -> Result<()> {
    if tx.nonce == 0 {
        let mend = "give the account's nonce plus one";
        return Err(Error::out_of_range("native nonces start at 1", mend).at("nonce"));
    }
    check_amount(tx.amount)?;
    TARIFF.check_price(tx.gas_price).at("gas_price")?;
    if tx.is_deploy() {
        check_deploy(tx)
    } else if !tx.code.is_empty() {
        Err(Error::conflict("only a deploy has code", "build it again from a request").at("code"))
    } else if tx.data.is_empty() {
        TARIFF.check_gas_limit(tx.gas_limit, TARIFF.transfer_gas)
    } else {
        check_scilla_gas(tx, LEAST_CALL_GAS)?;
        scilla::Message::parse(&tx.data).map(drop).at("data")
    }
}

fn check_deploy(tx: &Tx) -> Result<()> {
    within(tx.code.len(), 1..=LONGEST_CODE, "bytes").at("code")?;
    if !tx.amount.is_zero() {
        let mend = "pay the contract once it exists";
        return Err(Error::conflict("a deploy carries no ZIL", mend).at("amount"));
    }
    check_scilla_gas(tx, LEAST_DEPLOY_GAS)?;
    scilla::parse_init(&tx.data).and_then(|init| scilla::require_version(&init)).at("data")
}

/// Each byte of code and data costs one gas, which also bounds what is parsed.
fn check_scilla_gas(tx: &Tx, least: u64) -> Result<()> {
    let bytes = (tx.code.len() + tx.data.len()) as u64;
    if bytes > TARIFF.most_gas {
        let problem = format!("no `gas_limit` that a block holds can pay for {bytes} bytes");
        return Err(
            Error::out_of_range(problem, "shorten it, or its `params` or `init`").at("data")
        );
    }
    TARIFF.check_gas_limit(tx.gas_limit, bytes.max(least))
}
