//! The commands that a transaction runs (types `src/blockchain.rs`, `src/runtime.rs`).

use borsh::{BorshDeserialize, BorshSerialize};

use crate::chains::parallelchain::{Address, Amount, Argument};
use crate::prelude::*;

/// One step of a transaction. [`Builder`](crate::parallelchain::Builder) takes one or several.
///
/// A deposit holds the signer's coins in the pool of an `operator`, and a stake is the part of a
/// deposit that earns rewards.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Command(pub(crate) Step);

/// A command as it is signed. The order of the variants and of their fields is the encoding.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) enum Step {
    Transfer { to: [u8; 32], gray: u64 },
    Deploy { module: Vec<u8>, cbi_version: u32 },
    Call { to: [u8; 32], method: String, arguments: Option<Vec<Vec<u8>>>, gray: Option<u64> },
    CreatePool { commission_rate: u8 },
    SetPoolSettings { commission_rate: u8 },
    DeletePool,
    CreateDeposit { operator: [u8; 32], gray: u64, auto_stake_rewards: bool },
    SetDepositSettings { operator: [u8; 32], auto_stake_rewards: bool },
    TopUpDeposit { operator: [u8; 32], gray: u64 },
    WithdrawDeposit { operator: [u8; 32], most_gray: u64 },
    StakeDeposit { operator: [u8; 32], most_gray: u64 },
    UnstakeDeposit { operator: [u8; 32], most_gray: u64 },
    // Only validators send this. coldsign reads it but never builds it.
    NextEpoch,
}

impl Step {
    /// Its request `type`.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Transfer { .. } => "transfer",
            Self::Deploy { .. } => "deploy",
            Self::Call { .. } => "call",
            Self::CreatePool { .. } => "create_pool",
            Self::SetPoolSettings { .. } => "set_pool_settings",
            Self::DeletePool => "delete_pool",
            Self::CreateDeposit { .. } => "create_deposit",
            Self::SetDepositSettings { .. } => "set_deposit_settings",
            Self::TopUpDeposit { .. } => "top_up_deposit",
            Self::WithdrawDeposit { .. } => "withdraw_deposit",
            Self::StakeDeposit { .. } => "stake_deposit",
            Self::UnstakeDeposit { .. } => "unstake_deposit",
            Self::NextEpoch => "next_epoch",
        }
    }

    /// The account that it names, and the request field that holds it.
    pub(crate) fn counterparty(&self) -> Option<(&'static str, Address)> {
        match *self {
            Self::Transfer { to, .. } | Self::Call { to, .. } => Some(("to", Address(to))),
            Self::CreateDeposit { operator, .. }
            | Self::SetDepositSettings { operator, .. }
            | Self::TopUpDeposit { operator, .. }
            | Self::WithdrawDeposit { operator, .. }
            | Self::StakeDeposit { operator, .. }
            | Self::UnstakeDeposit { operator, .. } => Some(("operator", Address(operator))),
            _ => None,
        }
    }

    /// What leaves the signer's balance. A stake moves coins that left with their deposit.
    pub(crate) fn spends(&self) -> Option<Amount> {
        match *self {
            Self::Transfer { gray, .. }
            | Self::Call { gray: Some(gray), .. }
            | Self::CreateDeposit { gray, .. }
            | Self::TopUpDeposit { gray, .. } => Some(Amount::from_base_units(gray)),
            _ => None,
        }
    }
}

impl Command {
    /// Pays `to`.
    pub fn transfer(to: Address, amount: Amount) -> Self {
        Self(Step::Transfer { to: to.0, gray: amount.base_units() })
    }

    /// Deploys a WebAssembly `module`. The only version of the contract binary interface is 0.
    pub fn deploy(module: Vec<u8>, cbi_version: u32) -> Self {
        Self(Step::Deploy { module, cbi_version })
    }

    /// Calls a contract. `None` is signed as other bytes than an empty list or a zero amount.
    pub fn call(
        to: Address,
        method: &str,
        arguments: Option<Vec<Argument>>,
        amount: Option<Amount>,
    ) -> Self {
        Self(Step::Call {
            to: to.0,
            method: method.to_owned(),
            arguments: arguments.map(|list| list.into_iter().map(|one| one.0).collect()),
            gray: amount.map(Amount::base_units),
        })
    }

    /// Opens a pool that the signer operates, for `commission_rate` percent of its rewards.
    pub fn create_pool(commission_rate: u8) -> Self {
        Self(Step::CreatePool { commission_rate })
    }

    /// Changes the commission of the signer's pool.
    pub fn set_pool_settings(commission_rate: u8) -> Self {
        Self(Step::SetPoolSettings { commission_rate })
    }

    /// Closes the signer's pool.
    pub fn delete_pool() -> Self {
        Self(Step::DeletePool)
    }

    /// Opens a deposit of `amount`. An account has at most one in each pool.
    pub fn create_deposit(operator: Address, amount: Amount, auto_stake_rewards: bool) -> Self {
        let (operator, gray) = (operator.0, amount.base_units());
        Self(Step::CreateDeposit { operator, gray, auto_stake_rewards })
    }

    /// Changes whether a deposit's rewards are staked.
    pub fn set_deposit_settings(operator: Address, auto_stake_rewards: bool) -> Self {
        Self(Step::SetDepositSettings { operator: operator.0, auto_stake_rewards })
    }

    /// Adds `amount` to a deposit.
    pub fn top_up_deposit(operator: Address, amount: Amount) -> Self {
        Self(Step::TopUpDeposit { operator: operator.0, gray: amount.base_units() })
    }

    /// Moves up to `most` from a deposit back to the balance.
    pub fn withdraw_deposit(operator: Address, most: Amount) -> Self {
        Self(Step::WithdrawDeposit { operator: operator.0, most_gray: most.base_units() })
    }

    /// Stakes up to `most` of a deposit.
    pub fn stake_deposit(operator: Address, most: Amount) -> Self {
        Self(Step::StakeDeposit { operator: operator.0, most_gray: most.base_units() })
    }

    /// Stops staking up to `most` of a deposit.
    pub fn unstake_deposit(operator: Address, most: Amount) -> Self {
        Self(Step::UnstakeDeposit { operator: operator.0, most_gray: most.base_units() })
    }
}
