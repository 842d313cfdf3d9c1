//! Rows that nodes take for a short time only, and that are sent one after another.

use super::template::{Row, Template};
use crate::prelude::*;
use crate::transaction::chain::Pace;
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
            is_asked_to_spread || !(pace.keeps_fixed_times && template.has_fixed_time)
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
        let periods = self.rows / pace.rows;
        self.rows += 1;
        if periods == 0
            || row.get("timestamp").is_some()
            || !(pace.expires)(self.template.type_of(row)?.name)
        {
            return None;
        }
        row.cautions.push(SPREAD);
        Some(start.saturating_add_millis(periods.saturating_mul(pace.millis)))
    }
}

/// Follows a sender that starts as early as it can, and keeps the chain's pace.
#[derive(Default)]
pub(super) struct Schedule {
    /// When the next row's turn comes, in Unix milliseconds.
    turn: Option<i64>,
    /// The latest start of a window so far.
    latest: Option<i64>,
    /// The end of the latest window, and how many rows in sequence have had that end.
    run: Option<(Timestamp, i64)>,
}

impl Schedule {
    /// Takes the next row, and gives a warning if its turn comes too late. That depends on the
    /// order of sending, so a window is refused only if it has too many rows for any order.
    pub(super) fn enter(&mut self, pace: Pace, window: Validity) -> Result<Option<&'static str>> {
        let Some(from) = window.from.map(Timestamp::unix_millis) else { return Ok(None) };
        let turn = self.turn.map_or(from, |turn| turn.max(from));
        self.turn = Some(turn.saturating_add(pace.millis / pace.rows));
        self.latest = self.latest.max(Some(from));
        let Some(until) = window.until else { return Ok(None) };

        let before = self.run.filter(|(end, _)| *end == until).map_or(0, |(_, rows)| rows);
        self.run = Some((until, before + 1));
        let most = (until.unix_millis().saturating_sub(from) / pace.millis).max(1) * pace.rows;
        if before == most {
            let problem = format!(
                "{most} rows before it expire at {until} too, and no more can be sent by then"
            );
            let mend = format!(
                "give every {} rows a time {} s later, or leave the rows' times to the template",
                pace.rows,
                pace.millis / 1000
            );
            let error = Error::out_of_range(problem, mend).at("timestamp");
            return Err(if pace.keeps_fixed_times {
                error.hinting(Setting::Spread)
            } else {
                error
            });
        }
        let is_in_order = self.latest == Some(from);
        let warning = if pace.keeps_fixed_times && is_in_order { TOO_MANY } else { TOO_LATE };
        Ok((turn >= until.unix_millis()).then_some(warning))
    }
}
