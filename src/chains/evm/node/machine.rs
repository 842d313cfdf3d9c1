//! A node's EVM, in which a call can be tried at no cost.

use ruint::aliases::U256;

use super::if_told;
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::transport::node::{Failure, Reply};

const BALANCE_OF: [u8; 4] = [0x70, 0xa0, 0x82, 0x31];
const DECIMALS: [u8; 4] = [0x31, 0x3c, 0xe5, 0x67];

/// What a transaction hands to the EVM.
#[derive(Clone)]
pub(crate) struct Message {
    /// The sender, or `None` if it is unknown or does not matter.
    pub from: Option<[u8; 20]>,
    /// The recipient, or `None` in a deploy.
    pub to: Option<[u8; 20]>,
    pub value: U256,
    pub data: Vec<u8>,
}

/// The result of trying a message.
pub(crate) enum Trial {
    /// It needs this much gas.
    Passed(u64),
    /// It would fail. The words say why.
    Failed(String),
    /// The node cannot try it. The words say why.
    Untried(String),
}

pub(crate) trait Machine {
    fn has_code(&self, address: [u8; 20]) -> Reply<bool>;

    /// The refusal of a call to `address`, which has no code.
    fn no_contract(&self, address: [u8; 20]) -> Failure;

    /// What the message returns; `None` if it fails.
    fn call(&self, message: &Message) -> Reply<Option<Vec<u8>>>;

    /// Estimates the gas. `abi` names a revert's error, if the node returns its data.
    fn estimate(&self, message: &Message, abi: Option<&Abi>) -> Reply<Trial>;
}

/// The first word that a call returns, if it returns one.
pub(super) fn word(machine: &dyn Machine, message: &Message) -> Reply<Option<U256>> {
    let returned = if_told(machine.call(message))?.flatten().unwrap_or_default();
    Ok(returned.first_chunk::<32>().copied().map(U256::from_be_bytes))
}

fn read(machine: &dyn Machine, contract: [u8; 20], data: Vec<u8>) -> Reply<Option<U256>> {
    word(machine, &Message { from: None, to: Some(contract), value: U256::ZERO, data })
}

/// The holder's balance in base units, or `None` if the contract does not answer.
pub(crate) fn balance_of(
    machine: &dyn Machine,
    token: [u8; 20],
    holder: [u8; 20],
) -> Reply<Option<U256>> {
    read(machine, token, [&BALANCE_OF[..], &[0; 12], &holder].concat())
}

/// The token's decimals, or `None` if the contract does not answer, which the standard allows.
pub(super) fn decimals_of(machine: &dyn Machine, token: [u8; 20]) -> Reply<Option<U256>> {
    read(machine, token, DECIMALS.to_vec())
}

/// The decimals for showing a balance, if the contract reports a possible number.
pub(crate) fn decimals_shown(machine: &dyn Machine, token: [u8; 20]) -> Reply<Option<u8>> {
    Ok(decimals_of(machine, token)?.and_then(|decimals| decimals.try_into().ok()))
}
