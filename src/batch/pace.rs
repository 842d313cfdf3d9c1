//! Rows that nodes take for a short time only, and that are sent one after another.

use core::fmt;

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

/// Follows a sender that starts as early as it can.
pub(super) struct Schedule {
    now: Timestamp,
    allows_late_rows: bool,
    /// When the next row's turn comes at the usual rate, in Unix milliseconds.
    turn: Option<i64>,
    /// The latest start of a window so far.
    latest: Option<i64>,
    /// The end of the latest window, and how many rows in sequence have had that end.
    run: Option<(Timestamp, i64)>,
    /// The rows that have not expired yet.
    cohorts: Vec<Cohort>,
}

/// Rows in sequence that expire in the same second. The times are in Unix milliseconds.
struct Cohort {
    from: i64,
    until: i64,
    rows: u32,
}

impl Schedule {
    pub(super) fn new(now: Timestamp, allows_late_rows: bool) -> Self {
        Self { now, allows_late_rows, turn: None, latest: None, run: None, cohorts: Vec::new() }
    }

    /// Takes the next row. It is refused if too many before it have the very same window, and gets
    /// a warning if its turn comes too late.
    pub(super) fn enter(&mut self, pace: Pace, window: Validity) -> Result<Option<&'static str>> {
        let Some(from) = window.from.map(Timestamp::unix_millis) else { return Ok(None) };
        let turn = self.turn.map_or(from, |turn| turn.max(from));
        self.turn = Some(turn.saturating_add(pace.usual.millis / pace.usual.rows));
        self.latest = self.latest.max(Some(from));
        let Some(until) = window.until else { return Ok(None) };

        let before = self.run.filter(|(end, _)| *end == until).map_or(0, |(_, rows)| rows);
        self.run = Some((until, before + 1));
        if before == room(pace.usual, from, until) && !self.allows_late_rows {
            let problem = format!("{before} rows before it expire at {until} too");
            return Err(too_slow(pace, problem));
        }
        // An old sheet that is signed again, say for its ids, must give what it gave before.
        if until >= self.now {
            self.join_cohort(from, until.unix_millis());
        }
        let is_in_order = self.latest == Some(from);
        let warning = if pace.keeps_fixed_times() && is_in_order { TOO_MANY } else { TOO_LATE };
        Ok((turn >= until.unix_millis()).then_some(warning))
    }

    fn join_cohort(&mut self, from: i64, until: i64) {
        match self.cohorts.last_mut() {
            Some(last) if last.until / 1000 == until / 1000 => {
                (last.from, last.until) = (last.from.min(from), last.until.max(until));
                last.rows += 1;
            }
            _ => self.cohorts.push(Cohort { from, until, rows: 1 }),
        }
    }

    /// Refuses rows that could not all be sent in their windows, even in the order of their times.
    pub(super) fn close(mut self, pace: Pace) -> Result<()> {
        self.cohorts.sort_unstable_by_key(|cohort| (cohort.until, cohort.from));
        if let Some(crowd) = pace.block.and_then(|block| self.first_crowd(block)) {
            let problem = format!("{crowd}, and the blocks until then hold about {}", crowd.room);
            let mend = "sign fewer rows at once, or spread them if none of them was ever sent";
            let error = Error::out_of_range(problem, mend);
            return Err(error.at("timestamp").hinting(Setting::Spread));
        }
        match self.first_crowd(Rate::LINK).filter(|_| !self.allows_late_rows) {
            Some(crowd) => {
                let problem = format!("{crowd}, and an ordinary link sends about {}", crowd.room);
                Err(too_slow(pace, problem))
            }
            None => Ok(()),
        }
    }

    /// Finds the first stretch of time that has more rows than `rate` gets through. The cohorts
    /// must be sorted.
    fn first_crowd(&self, rate: Rate) -> Option<Crowd> {
        let place = |time: i64| i128::from(time) * i128::from(rate.rows) / i128::from(rate.millis);
        let (mut start, mut rows, mut crowd) = (i128::MIN, 0, None);
        for cohort in &self.cohorts {
            let first = place(cohort.from);
            // The rows so far are through before these can go, so they do not count against them.
            if start + rows <= first {
                if crowd.is_some() {
                    break;
                }
                (start, rows) = (first, 0);
            }
            // A type with a longer window can start sooner than the rows that expire before it.
            start = start.min(first);
            rows += i128::from(cohort.rows);
            let room = place(cohort.until) - start;
            if rows > room {
                crowd =
                    Some(Crowd { rows, room, until: Timestamp::from_unix_millis(cohort.until) });
            }
        }
        crowd
    }
}

/// More rows than there is room for before the last of them expires.
struct Crowd {
    rows: i128,
    room: i128,
    until: Timestamp,
}

impl fmt::Display for Crowd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} rows expire by {}", self.rows, self.until)
    }
}

/// How many rows one window has room for at that rate.
fn room(rate: Rate, from: i64, until: Timestamp) -> i64 {
    (until.unix_millis().saturating_sub(from) / rate.millis).max(1) * rate.rows
}

fn too_slow(pace: Pace, problem: String) -> Error {
    let Rate { rows, millis } = pace.usual;
    let by_itself = if pace.keeps_fixed_times() {
        "as the option `spread` does"
    } else {
        "or leave their times to the template"
    };
    let mend = format!(
        "if none was ever sent, give every {rows} rows a time {} s later, {by_itself}; if your \
         link is quicker, allow late rows",
        millis / 1000
    );
    Error::out_of_range(problem, mend).at("timestamp").hinting(Setting::AllowLateRows)
}

#[cfg(test)]
#[cfg(feature = "erachain")]
mod tests {
    use super::*;

    const DAY: i64 = 86_400_000;

    /// Tells whether Erachain rows of these times are signed, where now is 0.
    fn are_signed(times: impl IntoIterator<Item = i64>, allows_late_rows: bool) -> bool {
        let pace = crate::erachain::CHAIN.facts().pace.unwrap();
        let at = |millis| Timestamp::from_unix_millis(1_800_000_000_000 + millis);
        let mut schedule = Schedule::new(at(0), allows_late_rows);
        let window =
            |time| Validity { from: Some(at(time - 30_000)), until: Some(at(time + 120_000)) };
        times.into_iter().all(|time| schedule.enter(pace, window(time)).is_ok())
            && schedule.close(pace).is_ok()
    }

    #[test]
    fn rows_are_refused_once_an_ordinary_link_cannot_send_them() {
        // A window of 150 s carries 1,500, and each row moves its end on by a millisecond.
        assert!(are_signed(0..1515, false));
        assert!(!are_signed(0..1516, false));
        assert!(are_signed((0..200_000).map(|row| row * 100), false));
        assert!(!are_signed((0..200_000).map(|row| row * 99), false));
    }

    #[test]
    fn the_order_of_the_rows_hides_no_crowd_and_makes_none() {
        let of_ten_accounts = (0..10).flat_map(|_| 0..500);
        assert!(!are_signed(of_ten_accounts, false));
        let on_two_days = |rows| (0..rows).flat_map(|row| [DAY + row, row]);
        assert!(are_signed(on_two_days(1500), false));
        assert!(!are_signed(on_two_days(1600), false));
    }

    #[test]
    fn a_quiet_day_makes_no_room_on_the_next() {
        assert!(!are_signed([0].into_iter().chain(DAY..DAY + 1600), false));
    }

    #[test]
    fn a_short_window_does_not_cut_a_longer_one() {
        let mut schedule = Schedule::new(Timestamp::from_unix_millis(0), false);
        schedule.join_cohort(90_000, 240_000);
        (0..3000).for_each(|row| schedule.join_cohort(row, 320_000 + row));
        assert!(schedule.first_crowd(Rate::LINK).is_none());
    }

    #[test]
    fn late_rows_are_allowed_until_they_fill_the_blocks_of_their_windows() {
        // Five blocks take 65,535, and each row makes room for 0.4369 more.
        assert!(are_signed(0..116_300, true));
        assert!(!are_signed(0..116_400, true));
    }

    /// Each account of a sweep starts at the template's time.
    #[test]
    fn no_more_than_1000_rows_have_one_time_unless_late_rows_are_allowed() {
        for time in [0, -DAY] {
            assert!(are_signed([time; 1000], false));
            assert!(!are_signed([time; 1001], false));
            assert!(are_signed([time; 1001], true));
        }
    }

    #[test]
    fn a_sheet_whose_time_has_passed_is_signed_as_before() {
        assert!(are_signed(-DAY..200_000 - DAY, false));
    }
}
