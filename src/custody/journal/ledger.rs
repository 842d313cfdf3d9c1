//! A ledger tells whether the next transaction is new, has a free nonce and fits the budgets.

use alloc::collections::{BTreeMap, BTreeSet};

use super::focus::Focus;
use super::lately::Lately;
use super::pending::Pending;
use super::record::{Fingerprint, Record, put_field};
use super::references::References;
use super::store::Store;
use super::tallies::Tallies;
use super::tally::Tally;
use super::{Admission, Signing};
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Sequence};
use crate::transaction::review::{Nonce, Review};
use crate::values::time::Timestamp;

/// What transactions are admitted under.
pub(super) struct Terms {
    pub now: Timestamp,
    pub policy: Option<Policy>,
    pub may_replace: bool,
    /// The references that may be signed anew.
    pub renewing: BTreeSet<String>,
    pub signing: Signing,
}

/// What one transaction is admitted under.
#[derive(Clone, Copy)]
pub(super) struct Leave {
    /// This is `None` where the transaction's reference does not decide it, and the terms do.
    pub may_replace: Option<bool>,
    /// The transaction is taken as new although the journal has it.
    pub counts_again: bool,
}

/// One nonce of one account on one network.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    value: u64,
    sequence: Vec<u8>,
}

fn slots<'a>(record: &Record<'a>) -> impl Iterator<Item = Result<Slot>> + use<'a> {
    let record = *record;
    record.nonces().map(move |nonce| {
        let (nonce, origin) = (nonce?, record.origin()?);
        let account = nonce.account.unwrap_or(origin.from).identity;
        Ok(Slot { value: nonce.value, sequence: sequence([origin.chain, origin.network, account]) })
    })
}

fn sequence(chain_network_and_account: [&[u8]; 3]) -> Vec<u8> {
    let mut sequence = Vec::with_capacity(64);
    for part in chain_network_and_account {
        put_field(&mut sequence, part);
    }
    sequence
}

/// A set that holds each account once, however many nonces it has.
#[derive(Default)]
struct Slots(BTreeMap<Vec<u8>, BTreeSet<u64>>);

impl Slots {
    fn contains(&self, slot: &Slot) -> bool {
        self.0.get(&slot.sequence).is_some_and(|values| values.contains(&slot.value))
    }

    fn insert(&mut self, slot: Slot) {
        self.0.entry(slot.sequence).or_default().insert(slot.value);
    }

    fn absorb(&mut self, other: Self) {
        for (sequence, values) in other.0 {
            absorb(self.0.entry(sequence).or_default(), values);
        }
    }
}

/// This costs as much as the smaller set, where `append` would go through both.
pub(super) fn absorb<T: Ord>(set: &mut BTreeSet<T>, mut other: BTreeSet<T>) {
    if other.len() > set.len() {
        core::mem::swap(set, &mut other);
    }
    set.extend(other);
}

/// The transactions and the nonces of some records.
#[derive(Default)]
struct Index {
    fingerprints: BTreeSet<Fingerprint>,
    taken: Slots,
    /// The nonces of replacements.
    contested: Slots,
}

impl Index {
    fn insert(&mut self, record: &Record<'_>) -> Result<()> {
        self.fingerprints.insert(record.fingerprint);
        for slot in slots(record) {
            let slot = slot?;
            if record.replaces {
                self.contested.insert(slot.clone());
            }
            self.taken.insert(slot);
        }
        Ok(())
    }

    fn absorb(&mut self, other: Self) {
        absorb(&mut self.fingerprints, other.fingerprints);
        self.taken.absorb(other.taken);
        self.contested.absorb(other.contested);
    }
}

pub(super) struct Ledger {
    pub focus: Option<Focus>,
    pub references: References,
    pub lately: Lately,
    recorded: Index,
    /// What waits for the commit, kept apart so that it can be dropped.
    admitted: Index,
    /// Whether any nonce may yet be contested.
    may_replace: bool,
    /// The latest time in any record. No later record counts as older, whatever its clock said.
    latest: Timestamp,
    tallies: Tallies,
}

impl Ledger {
    /// With a `focus`, the ledger serves that transaction and no other. It can judge it only if
    /// its `record` is given too.
    pub(super) fn read(
        store: &mut Store,
        pending: &mut Pending,
        terms: &Terms,
        focus: Option<&Focus>,
        record: Option<&Record<'_>>,
    ) -> Result<Self> {
        let mut contested = [Slots::default(), Slots::default()];
        // A replacement shows that an earlier record, which was counted in full, conflicts with it.
        // That takes a second reading, which knows all the contested nonces from the start.
        loop {
            let tallies = match (focus, record) {
                (Some(_), None) => Tallies::default(),
                _ => Tallies::new(terms, record)?,
            };
            let [recorded, admitted] =
                contested.map(|contested| Index { contested, ..Index::default() });
            let mut ledger = Self {
                focus: focus.cloned(),
                references: References::default(),
                lately: Lately::new(terms.now),
                recorded,
                admitted,
                may_replace: terms.may_replace || !terms.renewing.is_empty(),
                latest: Timestamp::from_unix_millis(i64::MIN),
                tallies,
            };
            let mut is_exact = true;
            let mut note = |record: Record<'_>, offset: Option<u64>| {
                ledger.note(&record, offset).map(|exact| is_exact &= exact)
            };
            store.each(|record, offset| note(record, Some(offset)))?;
            pending.each(|record| note(record, None))?;
            if is_exact {
                ledger.tallies.iter_mut().try_for_each(Tally::settle)?;
                return Ok(ledger);
            }
            contested = [ledger.recorded.contested, ledger.admitted.contested];
        }
    }

    /// Returns the highest committed nonce of the account that `review` first takes one of. With a
    /// focus it may miss some.
    pub(super) fn highest_nonce(&self, review: &Review) -> Option<u64> {
        let network = review.network.as_deref().unwrap_or_default().as_bytes();
        let account = review.nonces.first()?.account.identity();
        self.recorded
            .taken
            .0
            .get(&sequence([review.chain.as_bytes(), network, account]))?
            .last()
            .copied()
    }

    pub(super) fn has(&self, record: &Record<'_>) -> bool {
        self.any(|index| index.fingerprints.contains(&record.fingerprint))
    }

    pub(super) fn latest(&self) -> Timestamp {
        self.latest
    }

    /// Takes in a record. It returns false if one that conflicts with it may have been counted in
    /// full.
    fn note(&mut self, record: &Record<'_>, offset: Option<u64>) -> Result<bool> {
        let (focus, is_recorded) = (self.focus.as_ref(), offset.is_some());
        if !record.notes.is_empty()
            && focus.map_or(Ok(true), |f| f.may_share_reference_with(record))?
        {
            self.references.note(record, offset)?;
        }
        if record.is_signature || record.repeats {
            return Ok(true);
        }
        self.latest = self.latest.max(record.time);
        let (latest, mut is_exact) = (self.latest, true);
        if focus.is_none_or(|focus| focus.may_resemble(record)) {
            self.lately.note(record, is_recorded.then_some(latest))?;
        }
        if self.tallies.reach(latest) {
            let contest = self.contest(record)?;
            is_exact = contest.is_some() || !record.replaces;
            self.tallies.each_of(record, |tally| match &contest {
                _ if !tally.reaches(latest) => Ok(()),
                None if focus.is_some() => tally.add_for_good(record),
                _ => tally.add(record, contest.as_ref(), is_recorded.then_some(latest)),
            })?;
        }
        if record.replaces || focus.map_or(Ok(true), |focus| focus.may_clash_with(record))? {
            if is_recorded { &mut self.recorded } else { &mut self.admitted }.insert(record)?;
        }
        Ok(is_exact || record.nonces.is_empty())
    }

    /// Returns the nonce under which a record competes, if others conflict with it or may later.
    /// Only its first is used, since records that merely overlap with a third can both reach the
    /// chain.
    fn contest(&self, record: &Record<'_>) -> Result<Option<Slot>> {
        if !self.may_replace && !self.any(|index| !index.contested.0.is_empty()) {
            return Ok(None);
        }
        let first = slots(record).next().transpose()?;
        Ok(first
            .filter(|slot| self.may_replace || self.any(|index| index.contested.contains(slot))))
    }

    fn any(&self, has: impl Fn(&Index) -> bool) -> bool {
        has(&self.recorded) || has(&self.admitted)
    }

    /// Changes nothing. `record` must be of `review`.
    pub(super) fn judge(
        &self,
        record: &Record<'_>,
        review: &Review,
        terms: &Terms,
        leave: Leave,
    ) -> Result<Admission> {
        let is_repeat = self.has(record) && !leave.counts_again;
        let mut charges = Vec::new();
        if !is_repeat {
            charges = self.tallies.charges(record, self.contest(record)?.as_ref())?;
        }
        let mut clash = None;
        for (slot, nonce) in slots(record).zip(&review.nonces) {
            let slot = slot?;
            let is_held = |index: &Index| {
                if is_repeat { &index.contested } else { &index.taken }.contains(&slot)
            };
            clash = clash.or(self.any(is_held).then_some(nonce));
        }
        let admission = match (is_repeat, clash) {
            (true, None) => Admission::Repeat,
            (true, Some(_)) => Admission::RepeatWithRival,
            (false, None) => Admission::New,
            (false, Some(_)) if leave.may_replace.unwrap_or(terms.may_replace) => {
                Admission::Replacement
            }
            (false, Some(nonce)) => return Err(reused(nonce, review, leave)),
        };
        terms.policy.iter().try_for_each(|policy| policy.check_charged(review, &charges))?;
        Ok(admission)
    }

    /// Takes in a record that [`Self::judge`] passed.
    pub(super) fn accept(&mut self, record: &Record<'_>) -> Result<()> {
        self.references.note(record, None)?;
        if record.repeats {
            return Ok(());
        }
        let contest = self.contest(record)?;
        self.tallies.each_of(record, |tally| tally.add(record, contest.as_ref(), None))?;
        self.lately.note(record, None)?;
        self.admitted.insert(record)
    }

    /// Lets the periods of the totals end at `now`.
    pub(super) fn move_on(&mut self, now: Timestamp) {
        self.tallies.iter_mut().for_each(|tally| tally.move_on(now));
        self.lately.move_on(now);
    }

    /// All that was accepted is now in the file, dated `time`.
    pub(super) fn commit(&mut self, time: Timestamp) {
        self.references.forget_admitted();
        if self.admitted.fingerprints.is_empty() {
            return;
        }
        self.latest = self.latest.max(time);
        self.tallies.iter_mut().for_each(|tally| tally.commit(self.latest));
        self.lately.commit(self.latest);
        self.recorded.absorb(core::mem::take(&mut self.admitted));
    }

    /// Forgets all that was accepted since the last commit.
    pub(super) fn discard(&mut self) {
        self.tallies.iter_mut().for_each(Tally::discard);
        self.references.forget_admitted();
        self.lately.discard();
        self.admitted = Index::default();
    }
}

fn reused(Nonce { account, value }: &Nonce, review: &Review, leave: Leave) -> Error {
    let chain = review.chain.parse::<AnyChain>();
    let by_time = chain.is_ok_and(|c| c.facts().sequence == Sequence::Millisecond);
    let (field, which) = match i64::try_from(*value) {
        Ok(millis) if by_time => ("timestamp", Timestamp::from_unix_millis(millis).to_string()),
        _ => ("nonce", value.to_string()),
    };
    let problem = format!("the journal has another transaction of {account} with {field} {which}");
    if leave.may_replace.is_some() {
        let mend =
            format!("start the template at a later {field}: rows that the journal has keep theirs");
        return Error::new(ErrorKind::NonceReused, problem, mend).at(field);
    }
    let mend = format!("use a later {field}, or allow replacing if this is to take its place");
    Error::new(ErrorKind::NonceReused, problem, mend).hinting(Setting::Replace).at(field)
}
