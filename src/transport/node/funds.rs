//! Comparing what transactions can take with what their senders have.

use alloc::collections::BTreeMap;

use super::{Api, Node, Pool, Reply, State, Status};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity, Review};
use crate::values::decimal::Decimal;
use crate::values::setting::Warning;

/// What an account has of one asset.
#[derive(Clone, Copy)]
pub(crate) struct Balance {
    pub value: Decimal,
    /// Whether the node has already subtracted what waits in its pool.
    pub is_net_of_pool: bool,
}

impl Balance {
    /// A balance as of the newest block.
    pub(crate) fn confirmed(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), is_net_of_pool: false }
    }
}

/// The most that a transaction takes from one account, of one asset.
pub(crate) type Spend = (Account, Quantity);

/// Every amount and fee of a payload, charged to the account that signs it.
pub(crate) fn spending_of_signers(review: &Review) -> Vec<Spend> {
    let of_one = |review: &Review| {
        let amounts = review.operations.iter().flat_map(|operation| &operation.amounts);
        let all = amounts.chain([&review.fee.quantity]);
        all.filter_map(|quantity| Some((review.from?, quantity.clone()))).collect::<Vec<_>>()
    };
    review.with_earlier().flat_map(of_one).collect()
}

pub(super) type Spent = BTreeMap<(Account, Asset), Decimal>;

pub(super) fn add(sums: &mut Spent, (account, Quantity { value, asset }): Spend) -> Decimal {
    let sum = sums.entry((account, asset)).or_default();
    *sum = sum.checked_add(value).expect("no chain's amounts pass 384 of the 512 bits");
    *sum
}

struct Shortfall {
    account: Account,
    balance: Balance,
    needed: Quantity,
}

impl Shortfall {
    fn held(&self) -> Quantity {
        Quantity::new(self.balance.value, self.needed.asset.clone())
    }
}

fn shortfalls(
    api: &dyn Api,
    node: &Node,
    spending: impl IntoIterator<Item = Spend>,
) -> Reply<Vec<Shortfall>> {
    let (mut sums, mut found) = (Spent::new(), Vec::new());
    for spend in spending {
        add(&mut sums, spend);
    }
    for ((account, asset), needed) in sums.into_iter().filter(|(_, needed)| !needed.is_zero()) {
        if let Some(balance) = api.balance(node, account, &asset)?.filter(|it| it.value < needed) {
            found.push(Shortfall { account, balance, needed: Quantity::new(needed, asset) });
        }
    }
    Ok(found)
}

/// The warnings of `prepare`, one for each balance that is too small.
pub(super) fn warnings(api: &dyn Api, node: &Node, review: &Review) -> Vec<Warning> {
    let of = |short: &Shortfall| {
        let (account, held, needed) = (short.account, short.held(), &short.needed);
        format!("{account}: its balance is {held}, and this can take {needed}").into()
    };
    let by_ledger = api.spending_by_ledger(node, &mut [(0, review.clone())].into_iter());
    let spending = by_ledger.map(|more| api.spending(review).into_iter().chain(more.into_values()));
    match spending.and_then(|spending| shortfalls(api, node, spending)) {
        Ok(found) => found.iter().map(of).collect(),
        Err(failure) => vec![unchecked(failure.error())],
    }
}

fn unchecked(cause: &Error) -> Warning {
    format!("the balance was not checked: {}", cause.problem()).into()
}

/// Finds the first transaction of a broadcast that its sender cannot pay for after those before it,
/// and gives the refusal. Some nodes check each against the whole balance, accept them all, and
/// later drop any of them.
pub(super) fn first_uncovered(pool: &Pool<'_>, all: &[Signed]) -> Option<(usize, Error)> {
    find_uncovered(pool, all).unwrap_or_else(|error| {
        pool.warn(unchecked(&error));
        None
    })
}

fn find_uncovered(pool: &Pool<'_>, all: &[Signed]) -> Result<Option<(usize, Error)>> {
    let spending = |signed: &Signed| pool.api.spending(&signed.review());
    let by_ledger = |node: &Node, is_counted: &dyn Fn(&usize) -> bool| {
        let mut reviews = (0..all.len()).filter(is_counted).map(|at| (at, all[at].review()));
        pool.api.spending_by_ledger(node, &mut reviews)
    };
    let ask = || {
        pool.ask(|node| {
            let more = by_ledger(node, &|_| true)?.into_values();
            shortfalls(pool.api, node, all.iter().flat_map(spending).chain(more))
        })
    };
    if ask()?.is_empty() {
        return Ok(None);
    }
    // Part of the file may be paid already. We read the balances again before the statuses. A block
    // in between then makes the unpaid part look smaller, so it does not get a covered file
    // refused. A loan that confirms just then can, until the next run.
    let found = ask()?;
    let look_up = |signed| pool.ask(|node| pool.api.status(node, signed));
    let states = all.iter().map(look_up).collect::<Result<Vec<_>>>()?;
    let is_open = |at: &usize| matches!(states[*at].state, State::Unknown | State::Pending);
    let mut more = pool.ask(|node| by_ledger(node, &is_open))?;
    let short: BTreeMap<_, _> =
        found.iter().map(|it| ((it.account, it.needed.asset.clone()), it)).collect();
    let (mut sums, mut first) = (Spent::new(), None);
    for (index, (signed, status)) in all.iter().zip(&states).enumerate() {
        // A pack is confirmed only if all of it is.
        if status.state == State::Confirmed {
            continue;
        }
        for (state, review) in unpaid(signed, status) {
            for spend in pool.api.spending(&review).into_iter().chain(more.remove(&index)) {
                let key = (spend.0, spend.1.asset.clone());
                let is_due =
                    |it: &&&Shortfall| state == State::Unknown || !it.balance.is_net_of_pool;
                if let Some(short) = short.get(&key).filter(is_due)
                    && add(&mut sums, spend) > short.balance.value
                {
                    first.get_or_insert((index, *short, key));
                }
            }
        }
    }
    Ok(first.map(|(index, short, key)| (index, refusal(short, sums[&key]))))
}

/// The transactions of a payload that wait for a block, and those that the node lacks.
fn unpaid(signed: &Signed, status: &Status) -> impl Iterator<Item = (State, Review)> {
    let mut last = signed.review();
    let parts = core::mem::take(&mut last.earlier).into_iter().chain([last]);
    let (mut pending, mut unknown) = (Vec::new(), Vec::new());
    for (part, review) in parts.enumerate() {
        match status.state_of(part) {
            State::Unknown => unknown.push(review),
            // One that is on its way to another chain has left the balance already.
            State::Pending if status.get("arrived").is_none() => pending.push(review),
            _ => {}
        }
    }
    let joined = |(state, mut earlier): (State, Vec<Review>)| {
        earlier.pop().map(|last| (state, Review { earlier, ..last }))
    };
    [(State::Pending, pending), (State::Unknown, unknown)].into_iter().filter_map(joined)
}

fn refusal(short: &Shortfall, total: Decimal) -> Error {
    let (account, held) = (short.account, short.held());
    let total = Quantity::new(total, held.asset.clone());
    let problem = format!(
        "the balance does not cover this and what comes before it: {account} has {held}, and what \
         is not yet paid of the file can take {total}"
    );
    let mend =
        "nothing was sent now; fund the account and send the same file, or allow a short balance";
    Error::new(ErrorKind::OutOfRange, problem, mend).hinting(Setting::AllowShortBalance)
}
