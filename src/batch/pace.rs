//! Rows that nodes take for a short time only, and that are sent one after another.

use super::template::{Row, Template};
use crate::prelude::*;
use crate::transaction::chain::{Pace, Rate};
use crate::transaction::document::First;
use crate::transaction::review::Validity;
use crate::values::time::Timestamp;

const SPREAD: &str = "its `timestamp` is later than the template's, as one window cannot carry \
                      all the rows; `broadcast` waits for each";
const TOO_LATE: &str = "it may expire before the rows above it are sent: order the rows by time, \
                        or give it a later `timestamp` in a batch of its own";
const TOO_MANY: &str = "it may expire before the rows above it are sent: if no row of this sheet \
                        was ever sent, sign it with the option `spread`, and send only that file; \
                        otherwise sign the unpaid rows in a batch of their own";

/// Moves the template's time on by a period for each period's worth of rows.
pub(super) struct Stagger<'a> {
    template: &'a Template,
    /// It is `None` if there is nothing to spread, or if the time is wrong, which the chain
    /// reports.
    plan: Option<(Pace, Timestamp)>,
    rows: i64,
}

impl<'a> Stagger<'a> {
    pub(super) fn new(template: &'a Template, is_asked_to_spread: bool) -> Self {
        // Moved rows are other transactions than an earlier run of the sheet made, and pay again.
        let may_move = |pace: &Pace| {
            is_asked_to_spread || !(pace.keeps_fixed_times() && template.has_fixed_time)
        };
        let plan = template.chain.facts().pace.filter(may_move).zip(template.time);
        Self { template, plan, rows: 0 }
    }

    /// Returns the earliest time for the next row, if that is after the template's. `first` is what
    /// the row's reference has already. A row that keeps its own time still takes a turn.
    pub(super) fn earliest(&mut self, row: &mut Row, first: Option<&First>) -> Option<Timestamp> {
        let (pace, start) = self.plan?;
        let has_had_its_turn = |first: &First| {
            !first.is_named && first.review.validity.until.is_some_and(|until| until <= start)
        };
        if first.is_some_and(has_had_its_turn) {
            return None;
        }
        let periods = self.rows / pace.usual.rows;
        self.rows += 1;
        if periods == 0
            || row.get("timestamp").is_some()
            || !(pace.expires)(self.template.type_of(row)?.name)
        {
            return None;
        }
        row.cautions.push(SPREAD);
        Some(start.saturating_add_millis(periods.saturating_mul(pace.usual.millis)))
    }
}

/// Follows a sender that starts as early as it can, and the blocks that take its rows.
pub(super) struct Schedule {
    now: Timestamp,
    /// When the next row's turn comes at the usual rate, in Unix milliseconds.
    turn: Option<i64>,
    /// The latest start of a window so far.
    latest: Option<i64>,
    /// The end of the latest window, and how many rows in sequence have had that end.
    run: Option<(Timestamp, i64)>,
    /// The end of the last window, and the first place in the blocks that is still free.
    booked: Option<(Timestamp, i128)>,
}

impl Schedule {
    pub(super) fn new(now: Timestamp) -> Self {
        Self { now, turn: None, latest: None, run: None, booked: None }
    }

    /// Takes the next row. It is refused if its window or the blocks are full. It gets a warning if
    /// its turn comes too late, as another order or a quicker link could still get it through.
    pub(super) fn enter(&mut self, pace: Pace, window: Validity) -> Result<Option<&'static str>> {
        let Some(from) = window.from.map(Timestamp::unix_millis) else { return Ok(None) };
        let turn = self.turn.map_or(from, |turn| turn.max(from));
        self.turn = Some(turn.saturating_add(pace.usual.millis / pace.usual.rows));
        self.latest = self.latest.max(Some(from));
        let Some(until) = window.until else { return Ok(None) };

        let before = self.run.filter(|(end, _)| *end == until).map_or(0, |(_, rows)| rows);
        self.run = Some((until, before + 1));
        if before == room(pace.usual, from, until) {
            return Err(window_is_full(pace, before, until));
        }
        // An old sheet that is signed again, say for its ids, must give what it gave before.
        let block = pace.block.filter(|_| until >= self.now);
        if block.is_some_and(|block| !self.book(block, from, until)) {
            let problem =
                format!("it expires at {until}, and the rows above it fill every block by then");
            let mend = "sign fewer rows at once, or spread them if none of them was ever sent";
            return Err(Error::out_of_range(problem, mend)
                .at("timestamp")
                .hinting(Setting::Spread));
        }
        let is_in_order = self.latest == Some(from);
        let warning = if pace.keeps_fixed_times() && is_in_order { TOO_MANY } else { TOO_LATE };
        Ok((turn >= until.unix_millis()).then_some(warning))
    }

    /// Gives a row a place in a block of its window, and tells whether there was one.
    fn book(&mut self, block: Rate, from: i64, until: Timestamp) -> bool {
        let end =
            i128::from(until.unix_millis()) * i128::from(block.rows) / i128::from(block.millis);
        let first = end - i128::from(room(block, from, until));
        // A row that expires sooner than the last could be sent before it, so the count starts anew.
        let booked = self.booked.filter(|(last, _)| *last <= until);
        let next = booked.map_or(first, |(_, free)| free.max(first));
        self.booked = (next < end).then_some((until, next + 1));
        self.booked.is_some()
    }
}

/// How many rows one window has room for at that rate.
fn room(rate: Rate, from: i64, until: Timestamp) -> i64 {
    (until.unix_millis().saturating_sub(from) / rate.millis).max(1) * rate.rows
}

fn window_is_full(pace: Pace, most: i64, until: Timestamp) -> Error {
    let problem =
        format!("{most} rows before it expire at {until} too, and no more can be sent by then");
    let mend = format!(
        "give every {} rows a time {} s later, or leave the rows' times to the template",
        pace.usual.rows,
        pace.usual.millis / 1000
    );
    let error = Error::out_of_range(problem, mend).at("timestamp");
    if pace.keeps_fixed_times() { error.hinting(Setting::Spread) } else { error }
}

#[cfg(test)]
#[cfg(feature = "erachain")]
mod tests {
    use super::*;

    /// Returns how many Erachain rows are taken before one is refused, up to 200,000. The sheet's
    /// time is `start`, where now is 0.
    fn taken(start: i64, millis_apart: i64) -> usize {
        let pace = crate::erachain::CHAIN.facts().pace.unwrap();
        let at = |millis| Timestamp::from_unix_millis(1_800_000_000_000 + millis);
        let mut schedule = Schedule::new(at(0));
        let times = (0..200_000).map(|row| start + row * millis_apart);
        let window =
            |time| Validity { from: Some(at(time - 30_000)), until: Some(at(time + 120_000)) };
        times.take_while(|time| schedule.enter(pace, window(*time)).is_ok()).count()
    }

    #[test]
    fn erachains_rows_are_refused_once_they_fill_the_blocks_of_their_windows() {
        // Each row moves the end of the window on, which makes room for 0.4369 more.
        assert_eq!(taken(0, 1) / 100, 1163);
        assert_eq!(taken(0, 100), 200_000);
    }

    /// Each account of a sweep starts at the template's time.
    #[test]
    fn no_more_than_1000_erachain_rows_share_one_window() {
        assert_eq!([taken(0, 0), taken(-86_400_000, 0)], [1000, 1000]);
    }

    #[test]
    fn an_erachain_sheet_whose_time_has_passed_is_signed_as_before() {
        assert_eq!(taken(-86_400_000, 1), 200_000);
    }
}
