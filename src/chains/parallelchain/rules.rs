//! The node's limits and gas costs (runtime `src/commands/`, `src/gas/constants.rs`).
//!
//! Storing a transaction in a block costs the *inclusion gas*, and its commands cost more on top. A
//! limit under the inclusion gas is never included, so we refuse it. A limit that covers only the
//! inclusion fails and still pays, so the review warns of it. The commands' figures were measured
//! with `pchain-runtime` on an empty chain, in version 1.

use super::Version;
use super::transaction::command::Step;
use super::transaction::{Body, FIXED_BYTES, SEAL_BYTES, Tx};
use crate::prelude::*;
use crate::transaction::request::BuildContext;
use crate::values::decimal::Decimal;
use crate::values::limits::MIB;

/// The lowest base fee, in gray for each unit of gas.
pub(super) const LEAST_BASE_FEE: u64 = 8;
/// A block's gas by the specification. The documentation says twice as much.
pub(super) const BLOCK_GAS: u64 = 250_000_000;
const GAS_PER_TRANSACTION: u64 = 126_750;
const GAS_PER_BYTE: u64 = 30;
const TRANSFER_GAS: u64 = 32_820;
/// Above either of these limits, inclusion alone costs more than twice [`BLOCK_GAS`].
const MOST_BYTES: usize = 16 * MIB;
const MOST_COMMANDS: usize = 2_000_000;
const WASM_HEADER: &[u8] = b"\0asm\x01\0\0\0";

/// The length of a signed transaction, without the tag of version 2.
fn length(steps: &[Step]) -> usize {
    borsh::object_length(&steps).unwrap_or(usize::MAX).saturating_add(FIXED_BYTES + SEAL_BYTES)
}

/// The gas for storing a transaction and the shortest receipt that it can get.
pub(super) fn inclusion_gas(version: Version, steps: &[Step]) -> u64 {
    let receipt_v2 = |step: &Step| match step {
        Step::Call { .. }
        | Step::WithdrawDeposit { .. }
        | Step::StakeDeposit { .. }
        | Step::UnstakeDeposit { .. } => 17,
        _ => 9,
    };
    let receipt = match version {
        Version::V1 => 4 + 17 * steps.len() as u64,
        Version::V2 => 13 + steps.iter().map(receipt_v2).sum::<u64>(),
    };
    let bytes = (length(steps) as u64).saturating_add(receipt);
    bytes.saturating_mul(GAS_PER_BYTE).saturating_add(GAS_PER_TRANSACTION)
}

/// What the commands cost beyond inclusion, as far as that is known offline. A transfer's cost is
/// fixed. The others were measured on an empty chain, and depend on its state.
pub(super) fn command_gas(steps: &[Step]) -> u64 {
    let gas = |step: &Step| match step {
        Step::Transfer { .. } => TRANSFER_GAS,
        Step::Deploy { module, .. } => 20_230 + 2_500 * module.len() as u64,
        Step::CreatePool { .. } => 334_610,
        Step::SetPoolSettings { .. } => 20_160,
        Step::CreateDeposit { .. } => 82_810,
        Step::SetDepositSettings { .. } => 26_240,
        Step::TopUpDeposit { .. } => 52_100,
        _ => 0,
    };
    steps.iter().map(gas).sum()
}

/// Whether [`command_gas`] is exact.
pub(super) fn has_fixed_gas(steps: &[Step]) -> bool {
    steps.iter().all(|step| matches!(step, Step::Transfer { .. }))
}

/// The largest fee, in gray. It can exceed 128 bits.
pub(super) fn largest_fee(body: &Body) -> Decimal {
    let price = u128::from(body.max_base_fee) + u128::from(body.priority_fee);
    Decimal::from(price).checked_mul(body.gas_limit.into()).expect("129 bits fit a Decimal")
}

pub(super) fn check_size(commands: usize, bytes: usize) -> Result<()> {
    if commands > MOST_COMMANDS || bytes > MOST_BYTES {
        let mend = format!("keep it within {MOST_BYTES} bytes and {MOST_COMMANDS} commands");
        return Err(Error::too_large("the transaction is larger than a block", mend));
    }
    Ok(())
}

pub(super) fn check(tx: &Tx) -> Result<()> {
    let steps = tx.body.steps.as_slice();
    check_size(steps.len(), length(steps)).at(match steps {
        [Step::Deploy { .. }] if !tx.is_multi => "data",
        [Step::Call { .. }] if !tx.is_multi => "arguments",
        _ => "commands",
    })?;
    check_each(steps, tx.is_multi, check_step)?;
    check_list(tx.version, steps).at("commands")?;
    check_gas(tx.version, &tx.body)
}

/// Refuses an address that is the signer's private key. The two look alike, and signing would
/// publish the key.
///
/// With no key in memory this costs as much as signing, so [`check`] leaves it to its callers.
pub(super) fn check_keeps_secret(
    steps: &[Step],
    is_multi: bool,
    context: &BuildContext<'_>,
) -> Result<()> {
    check_each(steps, is_multi, |step| match step.counterparty() {
        Some((field, address)) if context.is_own_seed(&address.0) => Err(Error::conflict(
            "is the signer's private key, and not an address",
            "give the address, and treat the key as exposed wherever this file has been",
        )
        .at(field)),
        _ => Ok(()),
    })
}

fn check_each(steps: &[Step], is_multi: bool, check: impl Fn(&Step) -> Result<()>) -> Result<()> {
    steps.iter().enumerate().try_for_each(|(index, step)| {
        if is_multi { check(step).at_index(index).at("commands") } else { check(step) }
    })
}

fn check_step(step: &Step) -> Result<()> {
    match step {
        Step::Deploy { cbi_version: 1.., .. } => {
            Err(Error::unsupported("nodes run version 0 only", "give 0").at("cbi_version"))
        }
        Step::Deploy { module, .. } if !module.starts_with(WASM_HEADER) => {
            let mend = "give the hex of the .wasm file, which begins 0061736d01000000";
            Err(Error::malformed("not a WebAssembly module", mend).at("data"))
        }
        Step::CreatePool { commission_rate: 101.. }
        | Step::SetPoolSettings { commission_rate: 101.. } => {
            Err(Error::out_of_range("is above 100 percent", "give 0 to 100").at("commission_rate"))
        }
        Step::NextEpoch => {
            Err(Error::unsupported("next_epoch is for validators", "leave it out").at("type"))
        }
        _ => Ok(()),
    }
}

fn check_list(version: Version, steps: &[Step]) -> Result<()> {
    if steps.is_empty() {
        return Err(Error::out_of_range("is empty, and would only cost the fee", "add a command"));
    }
    let deploys = steps.iter().filter(|step| matches!(step, Step::Deploy { .. })).count();
    if version == Version::V1 && deploys > 1 {
        let problem = "in version 1 the deploys of a transaction get one address, and fail";
        return Err(Error::conflict(problem, "give each its own transaction"));
    }
    Ok(())
}

fn check_gas(version: Version, body: &Body) -> Result<()> {
    if body.max_base_fee < LEAST_BASE_FEE {
        let mend = format!("give at least {LEAST_BASE_FEE} gray");
        let error = Error::out_of_range("no block has so low a base fee", mend);
        return Err(error.at("max_base_fee_per_gas"));
    }
    let inclusion = inclusion_gas(version, &body.steps);
    if body.gas_limit < inclusion {
        let problem = format!("is under {inclusion}, which a place in a block costs");
        let mend = match inclusion + command_gas(&body.steps) {
            all if has_fixed_gas(&body.steps) => format!("give {all}, which covers the rest too"),
            _ => "give that, and more for the commands".to_owned(),
        };
        return Err(Error::out_of_range(problem, mend).at("gas_limit"));
    }
    let least_price = LEAST_BASE_FEE.checked_add(body.priority_fee);
    if least_price.and_then(|price| price.checked_mul(body.gas_limit)).is_none() {
        let problem = "with this `priority_fee_per_gas`, no balance could cover the fee";
        return Err(Error::out_of_range(problem, "lower one of the two").at("gas_limit"));
    }
    Ok(())
}
