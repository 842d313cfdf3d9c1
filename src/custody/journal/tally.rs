//! How much of one budget is used.

use alloc::collections::{BTreeMap, BTreeSet};

use super::draft::asset_key;
use super::ledger::Slot;
use super::record::Record;
use crate::custody::policy::{Budget, Charge};
use crate::prelude::*;
use crate::values::bytes::utf8;
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

pub(super) struct Tally {
    number: usize,
    chain: &'static str,
    network: Option<Text>,
    from: Option<BTreeSet<Vec<u8>>>,
    asset_key: Cow<'static, [u8]>,
    /// The last moment that has left the period. There is no end: the future counts.
    after: Timestamp,
    used: Sum,
    /// What is counted for each contested nonce: the most that any one rival takes.
    largest: BTreeMap<Slot, Decimal>,
}

impl Tally {
    pub(super) fn new(budget: &Budget, number: usize, now: Timestamp) -> Self {
        let from = budget.from.as_ref();
        Self {
            number,
            chain: budget.chain,
            network: budget.network.clone(),
            from: from.map(|from| from.iter().map(|account| account.identity().into()).collect()),
            asset_key: asset_key(&budget.asset),
            after: now.saturating_add_millis(-budget.period_millis),
            used: Sum::default(),
            largest: BTreeMap::new(),
        }
    }

    pub(super) fn reaches(&self, time: Timestamp) -> bool {
        time > self.after
    }

    fn concerns(&self, record: &Record<'_>) -> Result<bool> {
        let origin = record.origin()?;
        if origin.chain != self.chain.as_bytes()
            || self.network.as_ref().is_some_and(|network| origin.network != network.as_bytes())
        {
            return Ok(false);
        }
        let Some(from) = &self.from else { return Ok(true) };
        record.nonces().try_fold(from.contains(origin.from.identity), |is_listed, nonce| {
            Ok(is_listed | nonce?.account.is_some_and(|signer| from.contains(signer.identity)))
        })
    }

    fn taken_by(&self, record: &Record<'_>) -> Result<Decimal> {
        let mut sum = Decimal::ZERO;
        record.each_value_of(&self.asset_key, |value| add(&mut sum, utf8(value)?.parse()?))?;
        Ok(sum)
    }

    /// How much of `taken` is not counted already for a rival.
    fn beyond_rivals(&self, taken: Decimal, contest: Option<&Slot>) -> Decimal {
        let counted = contest.and_then(|slot| self.largest.get(slot));
        counted.map_or(taken, |counted| taken.checked_sub(*counted).unwrap_or_default())
    }

    fn note_rival(&mut self, taken: Decimal, slot: &Slot) {
        let largest = self.largest.entry(slot.clone()).or_default();
        *largest = taken.max(*largest);
    }

    /// Counts a record of the period. Call [`Self::settle`] after the last.
    pub(super) fn add(&mut self, record: &Record<'_>, contest: Option<&Slot>) -> Result<()> {
        if !self.concerns(record)? {
            return Ok(());
        }
        let Some(slot) = contest else {
            return record.each_value_of(&self.asset_key, |value| self.used.add_text(value));
        };
        let taken = self.taken_by(record)?;
        let more = self.beyond_rivals(taken, contest);
        self.note_rival(taken, slot);
        add(&mut self.used.settled, more)
    }

    pub(super) fn settle(&mut self) -> Result<()> {
        self.used.settle()
    }

    /// What a new record would do, if it takes anything from this budget.
    pub(super) fn charge(
        &self,
        record: &Record<'_>,
        contest: Option<&Slot>,
    ) -> Result<Option<Charge>> {
        let taken = if self.concerns(record)? { self.taken_by(record)? } else { Decimal::ZERO };
        let (before, mut after) = (self.used.settled, self.used.settled);
        add(&mut after, self.beyond_rivals(taken, contest))?;
        Ok((!taken.is_zero()).then_some(Charge { budget: self.number, before, after }))
    }

    /// Counts a new record, whose [`Self::charge`], if it has one, is among `charges`.
    pub(super) fn accept(
        &mut self,
        record: &Record<'_>,
        contest: Option<&Slot>,
        charges: &[Charge],
    ) -> Result<()> {
        if let Some(charge) = charges.iter().find(|charge| charge.budget == self.number) {
            self.used.settled = charge.after;
            if let Some(slot) = contest {
                self.note_rival(self.taken_by(record)?, slot);
            }
        }
        Ok(())
    }
}

fn add(sum: &mut Decimal, more: Decimal) -> Result<()> {
    *sum = sum.checked_add(more).ok_or_else(|| {
        Error::new(ErrorKind::Journal, "the journal's amounts overflow", "restore it from a copy")
    })?;
    Ok(())
}

/// The longest number, in characters, of which a `u128` can sum more than any file holds.
const SHORT: usize = 24;

/// A sum of decimal texts. A [`Decimal`] is 512 bits wide, too slow for every record of a long
/// journal, so short numbers are summed apart by their count of decimal places.
#[derive(Default)]
struct Sum {
    settled: Decimal,
    by_places: [u128; SHORT],
}

impl Sum {
    fn add_text(&mut self, text: &[u8]) -> Result<()> {
        let Some((mantissa, places)) = short_number(text) else {
            return add(&mut self.settled, utf8(text)?.parse()?);
        };
        self.by_places[places] += mantissa;
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        (0..).zip(core::mem::take(&mut self.by_places)).try_for_each(|(places, sum)| {
            add(&mut self.settled, Decimal::from(sum).shift_down(places).expect("it was whole"))
        })
    }
}

fn short_number(text: &[u8]) -> Option<(u128, usize)> {
    let mut parts = text.get(..SHORT).is_none().then(|| text.splitn(2, |byte| *byte == b'.'))?;
    let (whole, fraction) = (parts.next()?, parts.next().unwrap_or_default());
    let push =
        |sum: u128, digit: &u8| Some(sum * 10 + u128::from(char::from(*digit).to_digit(10)?));
    Some((whole.iter().chain(fraction).try_fold(0, push)?, fraction.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_and_long_numbers_sum_exactly() {
        let (mut sum, mut expected) = (Sum::default(), Decimal::ZERO);
        for digits in (1..50).map(|count| "987654321".repeat(6)[..count].to_owned()) {
            for text in [format!("0.{digits}"), format!("{digits}.25"), digits] {
                sum.add_text(text.as_bytes()).unwrap();
                expected = expected.checked_add(text.parse().unwrap()).unwrap();
            }
        }
        sum.settle().unwrap();
        assert_eq!(sum.settled, expected);
        assert!(sum.add_text(b"1.2.3").is_err() && sum.add_text(b"-1").is_err());
    }
}
