//! A node's clock, and timestamps that never repeat or run backwards.

use core::cell::Cell;
use core::time::Duration;

use crate::values::time::Timestamp;

const SECOND: i64 = 1000;
/// How far our own clock may be from HTTP's `Date`, and still be the one that is used.
const TOLERANCE: i64 = 2 * SECOND;

#[derive(Default)]
pub(super) struct Clock(Cell<Timekeeping>);

#[derive(Clone, Copy, Default)]
enum Timekeeping {
    #[default]
    Untold,
    /// HTTP's latest `Date`, which has whole seconds, and our own time when it came.
    Date { theirs: i64, ours: i64 },
    /// The node reported its own time, and is this many milliseconds ahead of us.
    Ahead(i64),
}

fn own_millis() -> i64 {
    Timestamp::now().unix_millis()
}

impl Clock {
    pub(super) fn is_told(&self) -> bool {
        !matches!(self.0.get(), Timekeeping::Untold)
    }

    pub(super) fn set(&self, time: Timestamp) {
        self.0.set(Timekeeping::Ahead(time.unix_millis().saturating_sub(own_millis())));
    }

    pub(super) fn note_date(&self, date: Timestamp) {
        if !matches!(self.0.get(), Timekeeping::Ahead(_)) {
            self.0.set(Timekeeping::Date { theirs: date.unix_millis(), ours: own_millis() });
        }
    }

    /// The node's time, or ours if the node has reported none or agrees with ours.
    pub(super) fn now(&self) -> Timestamp {
        let ahead = match self.0.get() {
            Timekeeping::Untold => 0,
            Timekeeping::Date { theirs, ours }
                if (0..SECOND).contains(&ours.saturating_sub(theirs)) =>
            {
                0
            }
            Timekeeping::Date { theirs, ours } => theirs.saturating_sub(ours),
            Timekeeping::Ahead(ahead) => ahead,
        };
        Timestamp::now().saturating_add_millis(ahead)
    }

    /// A time for a transaction, rounded down to `step` milliseconds. It also returns how long it
    /// will be until another run of the program gets a later one.
    pub(super) fn stamp(&self, step: i64) -> (i64, Duration) {
        let (millis, unchanged_for) = match self.0.get() {
            Timekeeping::Date { theirs, .. } => near_date(own_millis(), theirs),
            Timekeeping::Untold | Timekeeping::Ahead(_) => (self.now().unix_millis(), 0),
        };
        let into_step = millis.rem_euclid(step);
        let hold = unchanged_for + step - into_step;
        (millis.saturating_sub(into_step), Duration::from_millis(hold.unsigned_abs()))
    }
}

/// Our own time, clamped to within the tolerance of `date`. Unlike an offset from whole seconds, it
/// never goes back as either clock runs. At the edge it stands still for up to a second.
fn near_date(own: i64, date: i64) -> (i64, i64) {
    let (least, most) = (date.saturating_sub(TOLERANCE), date.saturating_add(TOLERANCE));
    (own.clamp(least, most), if least < own && own < most { 0 } else { SECOND })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stamps_rise_however_far_the_two_clocks_are_apart() {
        for skew in (-4000..4000).step_by(137).chain([-90_000, 90_000]) {
            let (mut theirs, mut last) = (1_000_000_i64, i64::MIN);
            for run in 0..200 {
                let (stamp, hold) = near_date(theirs + skew, theirs - theirs % SECOND);
                assert!(stamp > last && (stamp - theirs).abs() <= TOLERANCE + SECOND, "{skew}");
                (theirs, last) = (theirs + hold + 1 + run % 7 * 41, stamp);
            }
        }
    }
}
