//! A tally tells how much of one budget is used.

use alloc::collections::BTreeSet;

use super::ledger::Slot;
use super::record::Record;
use super::recorder::asset_key;
use super::window::Window;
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
    period_millis: i64,
    counts_allowances: bool,
    /// The last moment that has left the period. There is no end: the future counts.
    after: Timestamp,
    used: Sum,
    window: Window,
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
            period_millis: budget.period_millis,
            counts_allowances: budget.counts_allowances,
            after: now.saturating_add_millis(-budget.period_millis),
            used: Sum::default(),
            window: Window::default(),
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
        record.each_value_of(&self.asset_key, self.counts_allowances, |value| {
            add(&mut sum, utf8(value)?.parse()?)
        })?;
        Ok(sum)
    }

    /// Counts a record of the period, which has no `time` if it is not yet committed.
    pub(super) fn add(
        &mut self,
        record: &Record<'_>,
        contest: Option<&Slot>,
        time: Option<Timestamp>,
    ) -> Result<()> {
        if !self.concerns(record)? {
            return Ok(());
        }
        let taken = self.taken_by(record)?;
        add(&mut self.used.settled, self.window.beyond_rivals(taken, contest))?;
        self.window.push(time, taken, contest);
        Ok(())
    }

    /// Does [`Self::add`] faster, for a record that conflicts with none, in a tally that will never
    /// move on. Call [`Self::settle`] after the last.
    pub(super) fn add_for_good(&mut self, record: &Record<'_>) -> Result<()> {
        if !self.concerns(record)? {
            return Ok(());
        }
        record.each_value_of(&self.asset_key, self.counts_allowances, |value| {
            self.used.add_text(value)
        })
    }

    /// Lets go of what has left the period by `now`.
    pub(super) fn move_on(&mut self, now: Timestamp) {
        self.after = self.after.max(now.saturating_add_millis(-self.period_millis));
        while let Some(freed) = self.window.pop_expired(self.after) {
            self.used.take_off(freed);
        }
    }

    pub(super) fn commit(&mut self, time: Timestamp) {
        self.window.date(time);
    }

    pub(super) fn discard(&mut self) {
        while let Some(freed) = self.window.pop_uncommitted() {
            self.used.take_off(freed);
        }
    }

    pub(super) fn settle(&mut self) -> Result<()> {
        self.used.settle()
    }

    /// Returns what a new record would do, if it takes anything from this budget.
    pub(super) fn charge(
        &self,
        record: &Record<'_>,
        contest: Option<&Slot>,
    ) -> Result<Option<Charge>> {
        let taken = if self.concerns(record)? { self.taken_by(record)? } else { Decimal::ZERO };
        let (before, mut after) = (self.used.settled, self.used.settled);
        add(&mut after, self.window.beyond_rivals(taken, contest))?;
        Ok((!taken.is_zero()).then_some(Charge { budget: self.number, before, after }))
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

    fn take_off(&mut self, part: Decimal) {
        self.settled = self.settled.checked_sub(part).expect("only what was added is taken off");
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
