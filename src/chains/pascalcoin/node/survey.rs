//! Checking a request against the ledger: locks, expired sales, new accounts and taken names.

use alloc::collections::{BTreeMap, BTreeSet};

use super::account::{self, AccountState, Market, Terms};
use super::{Calls, call};
use crate::chains::pascalcoin::transaction::operation::Op;
use crate::chains::pascalcoin::transaction::payload::Payload;
use crate::chains::pascalcoin::{Address, Amount};
use crate::prelude::*;
use crate::transport::node::{Api, Failure, Node, Reply, clip};
use crate::values::json::{Fields, each};

/// An account cannot send or receive for this many blocks after the one that created it.
const MATURING_BLOCKS: u64 = 100;
const LONGEST_LOCK: u64 = 105_120;

/// Asks about each account once, and gathers the warnings.
pub(super) struct Survey<'a> {
    node: &'a Node,
    /// The number of blocks, which is also the number of the next block.
    blocks: u64,
    accounts: BTreeMap<Address, Option<AccountState>>,
    warnings: Vec<String>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(node: &'a Node) -> Reply<Self> {
        let blocks = Calls.health(node, None)?.height;
        let blocks = blocks.ok_or_else(|| Failure::unclear("it does not tell its height"))?;
        Ok(Self { node, blocks, accounts: BTreeMap::new(), warnings: Vec::new() })
    }

    pub(super) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn into_warnings(self) -> impl Iterator<Item = String> {
        self.warnings.into_iter()
    }

    fn look_up(&mut self, address: Address) -> Reply<Option<AccountState>> {
        if let Some(known) = self.accounts.get(&address) {
            return Ok(known.clone());
        }
        let found = account::look_up(self.node, address)?;
        Ok(self.accounts.entry(address).or_insert(found).clone())
    }

    pub(super) fn require(&mut self, address: Address, field: &str) -> Reply<AccountState> {
        self.look_up(address)?.ok_or_else(|| {
            Failure::verdict(
                format_args!("the node knows no account {address}"),
                "check the number",
            )
            .at(field)
        })
    }

    fn holds(&self, lock: u32) -> bool {
        u64::from(lock) >= self.blocks
    }

    /// Checks an account that is paid. Only a recent number needs a lookup, as all lower ones
    /// exist.
    pub(super) fn receiver(&mut self, address: Address) -> Reply<()> {
        let last_young = u64::from(address.block()) + MATURING_BLOCKS;
        if last_young < self.blocks {
            return Ok(());
        }
        let warning = match self.look_up(address)? {
            None => format!("the node knows no account {address}"),
            Some(_) => {
                format!("{address} is new, and cannot be used until after block {last_young}")
            }
        };
        self.warn(warning);
        Ok(())
    }

    /// Checks the recipient of a plain transfer, which may complete a sale or be meant to.
    pub(super) fn payee(&mut self, to: Address) -> Reply<()> {
        self.receiver(to)?;
        let Some(state) = self.look_up(to)? else {
            self.warn(format!("the node knows no account {to}"));
            return Ok(());
        };
        let Some(Terms { market, locked_until_block: lock, .. }) = state.listing else {
            return Ok(());
        };
        self.warn(match market {
            Market::Public => format!(
                "{to} is for public sale: a plain payment does not buy it, and whoever buys it gets its coins"
            ),
            Market::Private if self.holds(lock) => format!(
                "{to} is in a private sale or a swap, which a payment to it can complete up to \
                 block {lock}; the next block is {}",
                self.blocks
            ),
            Market::Private => format!(
                "{}: a payment completes nothing, and the coins stay with the account's owner",
                self.ended(to, lock)
            ),
        });
        Ok(())
    }

    fn ended(&self, account: Address, lock: u32) -> String {
        let next = self.blocks;
        format!(
            "the private sale or swap of {account} has ended (at block {lock}; the next is {next})"
        )
    }

    /// Checks an account that signs or is acted on.
    pub(super) fn actor(&mut self, address: Address, field: &str) -> Reply<()> {
        let lock = self.require(address, field)?.listing.map(|terms| terms.locked_until_block);
        if let Some(lock) = lock.filter(|lock| self.holds(*lock)) {
            self.warn(format!(
                "{address} is locked by a sale or a swap, so nodes will refuse this until after \
                 block {lock}; the next is {}",
                self.blocks
            ));
        }
        self.receiver(address)
    }

    /// Checks an account that `from` signs for.
    pub(super) fn owned_beside(&mut self, account: Address, from: Address) -> Reply<()> {
        if self.require(account, "account")?.key != self.require(from, "from")?.key {
            self.warn(format!(
                "{account} and {from} have different keys, so nodes will refuse this"
            ));
        }
        self.actor(account, "account")
    }

    /// The terms of an account that ought to be listed.
    pub(super) fn terms(&mut self, account: Address) -> Reply<Option<Terms>> {
        let listing = self.require(account, "account")?.listing;
        if listing.is_none() {
            self.warn(format!("{account} is not listed for sale"));
        }
        Ok(listing)
    }

    /// The price and the seller of an account that is to be bought.
    pub(super) fn sale(&mut self, account: Address) -> Reply<Option<(Amount, Address)>> {
        let Some(Terms { market, sale, locked_until_block: lock }) = self.terms(account)? else {
            return Ok(None);
        };
        if market == Market::Private && !self.holds(lock) {
            self.warn(format!("{}, so nodes will refuse this", self.ended(account, lock)));
        } else if sale.is_none() {
            self.warn(format!("{account} is in a coin swap, which only a transfer can complete"));
        }
        Ok(sale)
    }

    /// Checks the lock of a new listing.
    pub(super) fn lock(&mut self, lock: u32, is_private: bool) {
        let next = self.blocks;
        if is_private && !self.holds(lock) {
            self.warn(format!(
                "`locked_until_block` is {lock} and the next block is {next}, so this would never \
                 be open: a private sale or a swap can be taken only while it is locked"
            ));
        } else if u64::from(lock) > next.saturating_add(LONGEST_LOCK) {
            self.warn(format!(
                "`locked_until_block` is more than {LONGEST_LOCK} blocks after the next, {next}, \
                 so nodes will refuse this"
            ));
        }
    }

    /// Checks that a new name is free.
    pub(super) fn name(&mut self, name: &str) -> Reply<()> {
        if name.is_empty() {
            return Ok(());
        }
        match call(self.node, "findaccounts", [("name", name.into())])? {
            Ok(found) => {
                let owner = |it| Fields::open(it)?.require::<Address>("account");
                for owner in each(&found, owner)?.into_iter().take(1) {
                    self.warn(format!("`new_name` is taken by {owner}, so nodes will refuse this"));
                }
            }
            Err(error) => self.warn(format!(
                "`new_name` was not checked: the node says \"{}\"",
                clip(error.message)
            )),
        }
        Ok(())
    }

    /// Checks operations that are already signed, whose nonces can no longer be changed.
    pub(super) fn signed_operations(&mut self, payload: &Payload, field: &str) -> Reply<()> {
        let mut seen = BTreeSet::new();
        for slot in payload.ops().flat_map(Op::slots).filter(|slot| seen.insert(slot.account)) {
            let (account, nonce) = (slot.account, u64::from(slot.nonce));
            let next = u64::from(self.require(account, field)?.n_operation) + 1;
            let has = format!("the next nonce of {account} is {next}, and `{field}` has {nonce}");
            if nonce < next {
                self.warn(format!(
                    "{has}: that operation was sent already or will be refused, and the balance \
                     check counts it all the same"
                ));
            } else if nonce > next {
                self.warn(format!("{has}, which leaves a gap"));
            }
        }
        Ok(())
    }
}
