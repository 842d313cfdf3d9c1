//! The books behind every stand-in node: balances, nonces, a bounded pool and blocks.
#![allow(dead_code, reason = "each chain uses a part of it")]

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use coldsign::{Decimal, Signed};
use serde_json::Value;

use crate::stand_in::{Answer, Asked, StandIn};

/// How a chain's node keeps its books, and how it speaks of them.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub order: Order,
    /// Whether a new transaction must be covered after those in the pool, or only by itself.
    pub counts_the_pool: bool,
    /// What can become of a transaction in a block, beside being paid.
    pub mishaps: &'static [Outcome],
    /// The request for the `index`th payment of the demo key, of `coins` whole coins. Two with one
    /// index take the same place in the account's order.
    pub payment: fn(index: u64, coins: u64) -> Value,
    /// The node's answer to any request.
    pub answer: fn(&mut Ledger, &Asked) -> Answer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// Nonces from `first` with none left out. The pool holds one up to `lead` past the next that a
    /// block can take, behind a gap too if it `keeps_gaps`.
    Gapless {
        first: u64,
        lead: u64,
        keeps_gaps: bool,
    },
    /// Each has a larger number than the one before it.
    Rising,
    Unordered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Paid,
    /// It paid its fee and no more, and the node says so.
    Failed,
    /// The node calls it a success, and its record shows another amount or recipient.
    Altered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    InPool,
    InBlock,
    PoolFull,
    /// A block has another transaction with this nonce, or with a later one.
    NonceUsed,
    /// The pool has.
    NoncePooled,
    NonceAhead,
    ShortBalance,
}

/// A transaction whose signature holds. Amounts are in whole coins.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub signed: Signed,
    pub id: String,
    pub from: String,
    pub to: String,
    pub amount: Decimal,
    pub fee: Decimal,
    pub nonce: u64,
}

impl Entry {
    /// `None` for what a node could not read or verify.
    pub(crate) fn of(document: &Value) -> Option<Self> {
        let signed = Signed::from_document(&document.to_string().parse().ok()?).ok()?;
        signed.verify().ok()?;
        let review = signed.review();
        let first = review.operations.first();
        let amount = first.and_then(|operation| operation.amounts.first());
        Some(Self {
            id: signed.id(),
            from: review.from?.to_string(),
            to: first.and_then(|it| it.to).map(|to| to.to_string()).unwrap_or_default(),
            amount: amount.map_or(Decimal::ZERO, |amount| amount.value),
            fee: review.fee.quantity.value,
            nonce: review.nonces.first().map_or(0, |nonce| nonce.value),
            signed,
        })
    }

    pub(crate) fn cost(&self) -> Decimal {
        self.amount.checked_add(self.fee).unwrap()
    }
}

pub(crate) enum Place<'a> {
    Nowhere,
    Pool(&'a Entry),
    Block { entry: &'a Entry, height: u64, outcome: Outcome },
}

pub(crate) type Shared = Arc<Mutex<Ledger>>;

pub(crate) struct Ledger {
    pub model: Model,
    pub height: u64,
    /// What an account holds until it is first touched.
    pub opening_balance: Decimal,
    pub balances: BTreeMap<String, Decimal>,
    /// The least nonce that a block can take of each account.
    pub nonces: BTreeMap<String, u64>,
    pub pool: Vec<Entry>,
    pub pool_size: usize,
    pub mined: Vec<(Entry, u64, Outcome)>,
    /// What becomes of these ids in a block. Others are paid.
    pub fates: BTreeMap<String, Outcome>,
    /// Every id that was ever let into the pool.
    pub taken: Vec<String>,
    /// A block is made after every this many requests; never, at zero.
    pub requests_per_block: usize,
    pub requests: usize,
}

impl Ledger {
    pub(crate) fn new(model: Model) -> Self {
        Self {
            model,
            height: 1000,
            opening_balance: 1000_u64.into(),
            balances: BTreeMap::new(),
            nonces: BTreeMap::new(),
            pool: Vec::new(),
            pool_size: 1000,
            mined: Vec::new(),
            fates: BTreeMap::new(),
            taken: Vec::new(),
            requests_per_block: 0,
            requests: 0,
        }
    }

    pub(crate) fn start(self) -> (StandIn, Shared) {
        self.start_with(|_, _| None)
    }

    /// The node, but for the requests that `differently` answers.
    pub(crate) fn start_with(
        self,
        mut differently: impl FnMut(&mut Self, &Asked) -> Option<Answer> + Send + 'static,
    ) -> (StandIn, Shared) {
        let shared = Arc::new(Mutex::new(self));
        let books = Arc::clone(&shared);
        let node = StandIn::start(move |asked| {
            let ledger = &mut books.lock().unwrap();
            differently(ledger, asked).unwrap_or_else(|| ledger.answer(asked))
        });
        (node, shared)
    }

    pub(crate) fn answer(&mut self, asked: &Asked) -> Answer {
        let answer = (self.model.answer)(self, asked);
        self.requests += 1;
        if self.requests.is_multiple_of(self.requests_per_block) {
            self.mine();
        }
        answer
    }

    pub(crate) fn balance(&self, account: &str) -> Decimal {
        self.balances.get(account).copied().unwrap_or(self.opening_balance)
    }

    /// The balance less what waits in the pool.
    pub(crate) fn free_balance(&self, account: &str) -> Decimal {
        let take =
            |left: Decimal, entry: &Entry| left.checked_sub(entry.cost()).unwrap_or_default();
        self.pooled(account).fold(self.balance(account), take)
    }

    pub(crate) fn pooled(&self, account: &str) -> impl Iterator<Item = &Entry> {
        self.pool.iter().filter(move |entry| entry.from == account)
    }

    pub(crate) fn nonce(&self, account: &str) -> u64 {
        let first = if let Order::Gapless { first, .. } = self.model.order { first } else { 0 };
        self.nonces.get(account).copied().unwrap_or(first)
    }

    /// The first nonce that neither a block nor the pool has.
    pub(crate) fn free_nonce(&self, account: &str) -> u64 {
        let is_free = |nonce: &u64| self.pooled(account).all(|entry| entry.nonce != *nonce);
        (self.nonce(account)..u64::MAX).find(is_free).unwrap()
    }

    pub(crate) fn find(&self, id: &str) -> Place<'_> {
        if let Some((entry, height, outcome)) = self.mined.iter().find(|(it, ..)| it.id == id) {
            return Place::Block { entry, height: *height, outcome: *outcome };
        }
        self.pool.iter().find(|entry| entry.id == id).map_or(Place::Nowhere, Place::Pool)
    }

    pub(crate) fn times_paid(&self, id: &str) -> usize {
        self.mined
            .iter()
            .filter(|(it, _, outcome)| it.id == id && *outcome == Outcome::Paid)
            .count()
    }

    pub(crate) fn submit(&mut self, entry: Entry) -> Result<(), Refusal> {
        match self.find(&entry.id) {
            Place::Pool(_) => return Err(Refusal::InPool),
            Place::Block { .. } => return Err(Refusal::InBlock),
            Place::Nowhere => self.check_order(&entry)?,
        }
        let counted = if self.model.counts_the_pool { Self::free_balance } else { Self::balance };
        if counted(self, &entry.from) < entry.cost() {
            return Err(Refusal::ShortBalance);
        }
        if self.pool.len() >= self.pool_size {
            return Err(Refusal::PoolFull);
        }
        self.taken.push(entry.id.clone());
        self.pool.push(entry);
        Ok(())
    }

    fn check_order(&self, Entry { from, nonce, .. }: &Entry) -> Result<(), Refusal> {
        let mut pooled = self.pooled(from).map(|entry| entry.nonce);
        match self.model.order {
            Order::Unordered => Ok(()),
            _ if *nonce < self.nonce(from) => Err(Refusal::NonceUsed),
            Order::Rising if pooled.any(|other| other >= *nonce) => Err(Refusal::NoncePooled),
            Order::Rising => Ok(()),
            Order::Gapless { .. } if pooled.any(|other| other == *nonce) => {
                Err(Refusal::NoncePooled)
            }
            Order::Gapless { lead, keeps_gaps, .. } => {
                let leaves_gap = !keeps_gaps && *nonce > self.free_nonce(from);
                let is_ahead = leaves_gap || nonce - self.nonce(from) > lead;
                if is_ahead { Err(Refusal::NonceAhead) } else { Ok(()) }
            }
        }
    }

    /// Makes a block of all that is due. What the balance no longer covers is dropped.
    pub(crate) fn mine(&mut self) {
        self.height += 1;
        let mut waiting = std::mem::take(&mut self.pool);
        waiting.sort_by_key(|entry| entry.nonce);
        for entry in waiting {
            let is_gapless = matches!(self.model.order, Order::Gapless { .. });
            if is_gapless && entry.nonce > self.nonce(&entry.from) {
                self.pool.push(entry);
            } else if self.balance(&entry.from) >= entry.cost() {
                self.apply(entry);
            }
        }
    }

    fn apply(&mut self, entry: Entry) {
        let outcome = self.fates.get(&entry.id).copied().unwrap_or(Outcome::Paid);
        let moved = if outcome == Outcome::Paid { entry.amount } else { Decimal::ZERO };
        let left = self.balance(&entry.from).checked_sub(moved.checked_add(entry.fee).unwrap());
        self.balances.insert(entry.from.clone(), left.unwrap());
        self.balances.insert(entry.to.clone(), self.balance(&entry.to).checked_add(moved).unwrap());
        self.nonces.insert(entry.from.clone(), entry.nonce + 1);
        self.mined.push((entry, self.height, outcome));
    }
}

/// `coins` as a whole number of the unit that has `decimals` places.
pub(crate) fn base_units(coins: Decimal, decimals: u32) -> u128 {
    coins.checked_mul(10_u128.pow(decimals).into()).unwrap().to_string().parse().unwrap()
}
