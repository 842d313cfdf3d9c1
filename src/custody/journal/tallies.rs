//! This module holds all of a policy's budgets. A record meets only those that may concern it.

use alloc::collections::BTreeMap;

use super::ledger::{Slot, Terms};
use super::record::Record;
use super::tally::Tally;
use crate::custody::policy::{Charge, Policy};
use crate::prelude::*;
use crate::values::time::Timestamp;

#[derive(Default)]
pub(super) struct Tallies {
    all: Vec<Tally>,
    /// The places of the budgets that count every account.
    general: Vec<usize>,
    by_account: BTreeMap<Vec<u8>, Vec<usize>>,
    /// The place of the budget with the longest period.
    longest: Option<usize>,
}

impl Tallies {
    /// Makes a tally for each budget or, with a `focus`, only for those that it takes from.
    pub(super) fn new(terms: &Terms, focus: Option<&Record<'_>>) -> Result<Self> {
        let (mut tallies, mut longest_period) = (Self::default(), 0);
        for (budget, number) in terms.policy.iter().flat_map(Policy::budgets) {
            let (tally, place) = (Tally::new(budget, number, terms.now), tallies.all.len());
            if focus
                .map(|record| tally.charge(record, None))
                .transpose()?
                .is_some_and(|it| it.is_none())
            {
                continue;
            }
            match &budget.from {
                None => tallies.general.push(place),
                Some(accounts) => accounts.iter().for_each(|account| {
                    tallies.by_account.entry(account.identity().into()).or_default().push(place);
                }),
            }
            if budget.period_millis > longest_period {
                (tallies.longest, longest_period) = (Some(place), budget.period_millis);
            }
            tallies.all.push(tally);
        }
        Ok(tallies)
    }

    pub(super) fn reach(&self, time: Timestamp) -> bool {
        self.longest.is_some_and(|place| self.all[place].reaches(time))
    }

    /// Returns the place of each budget that may concern the record, once and in the policy's
    /// order.
    fn places(&self, record: &Record<'_>) -> Result<Cow<'_, [usize]>> {
        if self.by_account.is_empty() {
            return Ok(self.general.as_slice().into());
        }
        let (mut places, from) = (self.general.clone(), record.origin()?.from);
        places.extend(self.by_account.get(from.identity).into_iter().flatten());
        for nonce in record.nonces() {
            let of_signer = nonce?.account.and_then(|it| self.by_account.get(it.identity));
            places.extend(of_signer.into_iter().flatten());
        }
        places.sort_unstable();
        places.dedup();
        Ok(places.into())
    }

    pub(super) fn each_of(
        &mut self,
        record: &Record<'_>,
        mut visit: impl FnMut(&mut Tally) -> Result<()>,
    ) -> Result<()> {
        if self.by_account.is_empty() {
            return self.all.iter_mut().try_for_each(visit);
        }
        let places = self.places(record)?.into_owned();
        places.into_iter().try_for_each(|place| visit(&mut self.all[place]))
    }

    pub(super) fn charges(
        &self,
        record: &Record<'_>,
        contest: Option<&Slot>,
    ) -> Result<Vec<Charge>> {
        let charge = |place: &usize| self.all[*place].charge(record, contest).transpose();
        self.places(record)?.iter().filter_map(charge).collect()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Tally> {
        self.all.iter_mut()
    }
}
