//! What a `max_total` counts. The journal does the counting.

use alloc::collections::BTreeSet;
use core::fmt;
use core::str::FromStr;

use crate::prelude::*;
use crate::transaction::review::{Account, Asset};
use crate::values::decimal::Decimal;
use crate::values::json::Textual;

/// All of one asset that was signed away in a period, whichever rule allowed it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Budget {
    pub chain: &'static str,
    /// With `None`, all networks count together.
    pub network: Option<Text>,
    /// With `None`, all accounts count together.
    pub from: Option<BTreeSet<Account>>,
    pub asset: Asset,
    pub period_millis: i64,
    /// Allowances count only if a rule names their type, so an older policy keeps its meaning.
    pub counts_allowances: bool,
}

/// Where a budget would stand if a transaction were signed.
#[derive(Clone, Copy)]
pub(crate) struct Charge {
    /// The budget's number in its policy.
    pub budget: usize,
    pub before: Decimal,
    pub after: Decimal,
}

/// A length of time, in the unit that it was written in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    count: u32,
    unit: &'static str,
    unit_seconds: u32,
}

const UNITS: [(char, &str, u32); 5] = [
    ('s', "second", 1),
    ('m', "minute", 60),
    ('h', "hour", 3_600),
    ('d', "day", 86_400),
    ('w', "week", 604_800),
];

impl Period {
    /// 2^32 weeks are under 2^62 milliseconds.
    pub(super) fn millis(self) -> i64 {
        i64::from(self.count) * i64::from(self.unit_seconds) * 1000
    }
}

impl Textual for Period {}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let period = UNITS.into_iter().find_map(|(letter, unit, unit_seconds)| {
            let digits = text.strip_suffix(letter).filter(|digits| !digits.starts_with('+'))?;
            let count = digits.parse().ok().filter(|count| *count > 0)?;
            Some(Self { count, unit, unit_seconds })
        });
        period.ok_or_else(|| {
            let mend = "write a whole number above 0 and s, m, h, d or w, as in \"24h\"";
            Error::malformed("not a period", mend)
        })
    }
}

/// Writes the words that follow "in any" in a sentence about a total.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.count {
            1 => f.write_str(self.unit),
            count => write!(f, "{count} {}s", self.unit),
        }
    }
}
