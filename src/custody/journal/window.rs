//! A window keeps what a budget has counted, oldest first, so that it can be taken off again.

use alloc::collections::{BTreeMap, VecDeque};

use super::ledger::Slot;
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

#[derive(Default)]
pub(super) struct Window {
    counted: VecDeque<Counted>,
    /// What each transaction with a contested nonce takes, oldest first. Only the largest counts.
    rivals: BTreeMap<Slot, VecDeque<Decimal>>,
}

struct Counted {
    /// This is `None` until the record is committed.
    time: Option<Timestamp>,
    share: Share,
}

enum Share {
    Whole(Decimal),
    RivalFor(Slot),
}

impl Window {
    /// Returns how much of `taken` is not already counted for another transaction with that nonce.
    pub(super) fn beyond_rivals(&self, taken: Decimal, contest: Option<&Slot>) -> Decimal {
        let counted = contest.and_then(|slot| self.rivals.get(slot)?.iter().max());
        counted.map_or(taken, |counted| taken.checked_sub(*counted).unwrap_or_default())
    }

    pub(super) fn push(&mut self, time: Option<Timestamp>, taken: Decimal, contest: Option<&Slot>) {
        if let Some(slot) = contest {
            self.rivals.entry(slot.clone()).or_default().push_back(taken);
            return self.counted.push_back(Counted { time, share: Share::RivalFor(slot.clone()) });
        }
        // A batch has one time, so it takes one place however many rows it has.
        if let Some(Counted { time: last, share: Share::Whole(sum) }) = self.counted.back_mut()
            && *last == time
            && let Some(more) = sum.checked_add(taken)
        {
            *sum = more;
        } else {
            self.counted.push_back(Counted { time, share: Share::Whole(taken) });
        }
    }

    /// Gives `time` to all that was not yet committed.
    pub(super) fn date(&mut self, time: Timestamp) {
        for counted in self.counted.iter_mut().rev().take_while(|counted| counted.time.is_none()) {
            counted.time = Some(time);
        }
    }

    /// Takes out the oldest, if it is of `moment` or before, and gives what that frees.
    pub(super) fn pop_expired(&mut self, moment: Timestamp) -> Option<Decimal> {
        let oldest = self.counted.pop_front_if(|it| it.time.is_some_and(|time| time <= moment))?;
        Some(self.release(oldest.share, VecDeque::pop_front))
    }

    /// Takes out the newest, if it is not committed, and gives what that frees.
    pub(super) fn pop_uncommitted(&mut self) -> Option<Decimal> {
        let newest = self.counted.pop_back_if(|counted| counted.time.is_none())?;
        Some(self.release(newest.share, VecDeque::pop_back))
    }

    fn release(
        &mut self,
        share: Share,
        pop: fn(&mut VecDeque<Decimal>) -> Option<Decimal>,
    ) -> Decimal {
        let slot = match share {
            Share::Whole(taken) => return taken,
            Share::RivalFor(slot) => slot,
        };
        let taken = self.rivals.get_mut(&slot).and_then(pop).unwrap_or_default();
        if self.rivals.get(&slot).is_some_and(VecDeque::is_empty) {
            self.rivals.remove(&slot);
        }
        self.beyond_rivals(taken, Some(&slot))
    }
}
