//! Finding the commands that the ledger shows would fail or go wrong (runtime `src/commands/`).
//!
//! A node takes such a command all the same, and charges for it.

use alloc::collections::btree_map::{BTreeMap, Entry};

use super::{Standing, entry_of, paths, untagged};
use crate::chains::parallelchain::transaction::command::Step;
use crate::chains::parallelchain::{Address, Amount};
use crate::prelude::*;
use crate::transport::node::{Node, Reply};
use crate::values::json::{Fields, Json};

/// Simulates the commands in order on the node's state, up to the first that fails.
pub(super) fn warnings(node: &Node, sender: Option<Address>, steps: &[Step]) -> Reply<Vec<String>> {
    let recipient = |step: &Step| step.counterparty().filter(|(field, _)| *field == "to");
    let recipients: Vec<Address> = steps.iter().filter_map(recipient).map(|(_, to)| to).collect();
    let (mut accounts, mut positions) = (Standing::ask_all(node, &recipients)?, BTreeMap::new());
    let (mut warnings, mut has_deployed) = (Vec::new(), false);
    for (index, step) in steps.iter().enumerate() {
        let name = if steps.len() == 1 { "this".into() } else { format!("`commands[{index}]`") };
        let mut is_contract = |to: &[u8; 32]| accounts.entry(Address(*to)).or_default().is_contract;
        let fault = match (step, sender) {
            (Step::Transfer { to, .. }, _) => {
                if is_contract(to) {
                    warnings.push(format!(
                        "{name} pays a contract and runs none of its code, so the coins may be \
                         lost; a `call` can carry an `amount`"
                    ));
                }
                None
            }
            // The contract may be one that this same transaction deploys.
            (Step::Call { to, .. }, _) => {
                (!is_contract(to) && !has_deployed).then_some("there is no contract at `to`")
            }
            (Step::Deploy { .. }, _) => {
                has_deployed = true;
                None
            }
            (_, None) => {
                warnings.push("with no `from`, the pool and the deposit were not checked".into());
                break;
            }
            (_, Some(owner)) => {
                let operator = step.counterparty().map_or(owner, |(_, operator)| operator);
                let position = match positions.entry(operator) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(Position::ask(node, operator, owner)?),
                };
                let mut locked = 0;
                if let Step::WithdrawDeposit { most_gray, .. } = *step {
                    locked = locked_stake(node, operator, owner)?;
                    warnings.extend(position.cut_by_lock(most_gray, locked).map(|free| {
                        format!("{name} withdraws only {free}: the rest is locked by its stake")
                    }));
                }
                position.apply(step, locked).err()
            }
        };
        if let Some(fault) = fault {
            warnings.push(format!("{name} would fail, and still pay the fee: {fault}"));
            break;
        }
    }
    Ok(warnings)
}

/// One pool, and what the sender has in it. Amounts are in gray.
struct Position {
    /// The pool's commission, or `None` if there is no such pool.
    commission_rate: Option<u8>,
    deposit: Option<Deposit>,
    stake: Option<u64>,
}

struct Deposit {
    balance: u64,
    auto_stake_rewards: bool,
}

impl Position {
    fn ask(node: &Node, operator: Address, owner: Address) -> Reply<Self> {
        let is_own = operator == owner;
        let operator = Json::from(operator.to_string());
        let pair = Json::array([operator.clone(), owner.to_string().into()]);
        let list = |name, key: &Json| Json::object([(name, Json::array([key.clone()]))]);
        let pools = paths::POOLS.call(node, &list("operators", &operator))?;
        let deposits = paths::DEPOSITS.call(node, &list("stakes", &pair))?;
        let stakes = paths::STAKES.call(node, &list("stakes", &pair))?;

        let pool = entry_of(&pools, "pools", &operator)?;
        let of_operator = match &pool {
            Some(pool) if is_own => pool.get_with("operator_stake", Fields::open)?,
            _ => None,
        };
        let stake = entry_of(&stakes, "stakes", &pair)?.or(of_operator);
        let deposit = |fields: Fields<'_>| -> Result<Deposit> {
            Ok(Deposit {
                balance: fields.require("balance")?,
                auto_stake_rewards: fields.require("auto_stake_rewards")?,
            })
        };
        Ok(Self {
            commission_rate: pool.map(|pool| pool.require("commission_rate")).transpose()?,
            deposit: entry_of(&deposits, "deposits", &pair)?.map(deposit).transpose()?,
            stake: stake.map(|stake| stake.require("power")).transpose()?,
        })
    }

    /// What a withdrawal gets if locked stake reduces it, but not to nothing.
    fn cut_by_lock(&self, most: u64, locked: u64) -> Option<Amount> {
        let balance = self.deposit.as_ref()?.balance;
        let free = balance.saturating_sub(locked);
        (0 < free && free < most.min(balance)).then(|| Amount::from_base_units(free))
    }

    fn pool(&mut self) -> Result<&mut u8, &'static str> {
        self.commission_rate.as_mut().ok_or("there is no such pool")
    }

    fn deposit(&mut self) -> Result<&mut Deposit, &'static str> {
        self.deposit.as_mut().ok_or("the sender has no deposit in that pool")
    }

    /// Does what the command would, or says why it fails.
    fn apply(&mut self, step: &Step, locked: u64) -> Result<(), &'static str> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        match *step {
            Step::CreatePool { commission_rate } => {
                let before = self.commission_rate.replace(commission_rate);
                require(before.is_none(), "the sender has a pool already")
            }
            Step::SetPoolSettings { commission_rate } => {
                let before = core::mem::replace(self.pool()?, commission_rate);
                require(before != commission_rate, "the pool has that commission already")
            }
            Step::DeletePool => {
                self.pool()?;
                (self.commission_rate, self.stake) = (None, None);
                Ok(())
            }
            Step::CreateDeposit { gray, auto_stake_rewards, .. } => {
                self.pool()?;
                let before = self.deposit.replace(Deposit { balance: gray, auto_stake_rewards });
                require(before.is_none(), "the sender has a deposit there; use `top_up_deposit`")
            }
            Step::SetDepositSettings { auto_stake_rewards: wanted, .. } => {
                let before = core::mem::replace(&mut self.deposit()?.auto_stake_rewards, wanted);
                require(before != wanted, "the deposit has that setting already")
            }
            Step::TopUpDeposit { gray, .. } => {
                let deposit = self.deposit()?;
                deposit.balance = deposit.balance.saturating_add(gray);
                Ok(())
            }
            Step::WithdrawDeposit { most_gray, .. } => {
                let deposit = self.deposit()?;
                let free = deposit.balance.saturating_sub(locked);
                deposit.balance -= most_gray.min(free);
                let left = deposit.balance;
                self.deposit.take_if(|_| left == 0);
                self.stake = self.stake.map(|stake| stake.min(left)).filter(|stake| *stake > 0);
                require(free > 0, "all of the deposit is locked by this or the last epoch's stake")
            }
            Step::StakeDeposit { most_gray, .. } => {
                let staked = self.stake.unwrap_or_default();
                let free = self.deposit()?.balance.saturating_sub(staked);
                self.pool()?;
                self.stake = Some(staked + most_gray.min(free));
                require(free > 0, "all of the deposit is staked already")
            }
            Step::UnstakeDeposit { most_gray, .. } => {
                self.deposit()?;
                self.pool()?;
                let staked = self.stake.ok_or("the sender has no stake in that pool")?;
                self.stake = staked.checked_sub(most_gray).filter(|left| *left > 0);
                Ok(())
            }
            Step::Transfer { .. } | Step::Call { .. } | Step::Deploy { .. } | Step::NextEpoch => {
                Ok(())
            }
        }
    }
}

/// The larger of the owner's stakes in the last epoch and in this one, which cannot be withdrawn.
fn locked_stake(node: &Node, operator: Address, owner: Address) -> Reply<u64> {
    let wanted =
        ["include_prev", "include_prev_delegators", "include_curr", "include_curr_delegators"];
    let reply =
        paths::VALIDATOR_SETS.call(node, &Json::object(wanted.map(|name| (name, true.into()))))?;
    let sets = ["previous_validator_set", "current_validator_set"];
    let sets = sets.iter().filter_map(|name| untagged(reply.get(name)?).as_array());
    let mut locked = 0;
    // The first epoch has none before it, which reads as `[null]`.
    for pool in sets.flatten().filter(|pool| **pool != Json::Null) {
        let pool = Fields::open(pool)?;
        if pool.require::<Address>("operator")? != operator {
            continue;
        }
        let delegated: Vec<&Json> = pool.get_or_default("delegated_stakes")?;
        for stake in delegated.into_iter().chain(pool.get::<&Json>("operator_stake")?) {
            let stake = Fields::open(stake)?;
            if stake.require::<Address>("owner")? == owner {
                locked = stake.require::<u64>("power")?.max(locked);
            }
        }
    }
    Ok(locked)
}
