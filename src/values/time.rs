//! Instants, and their RFC 3339 format.

use core::fmt;
use core::str::FromStr;

use chrono::{DateTime, SecondsFormat};

use crate::prelude::*;
use crate::values::serde::serde_as_text;
use crate::values::text::{debug_as_display, pad};

const NANOS_PER_MILLI: u32 = 1_000_000;

/// An instant. It parses from RFC 3339 with any offset, and displays in UTC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    millis: i64,
    /// This is kept so that a chain can refuse digits that it would otherwise drop.
    finer_than_millis: bool,
}

impl Timestamp {
    /// The instant that many milliseconds after the start of 1970, in UTC.
    pub const fn from_unix_millis(millis: i64) -> Self {
        Self { millis, finer_than_millis: false }
    }

    /// Milliseconds since the start of 1970, in UTC, rounded down.
    pub const fn unix_millis(self) -> i64 {
        self.millis
    }

    /// This machine's clock.
    #[cfg(feature = "std")]
    pub fn now() -> Self {
        std::time::SystemTime::now().into()
    }

    pub(crate) const fn is_finer_than_millis(self) -> bool {
        self.finer_than_millis
    }

    pub(crate) const fn saturating_add_millis(self, millis: i64) -> Self {
        Self { millis: self.millis.saturating_add(millis), ..self }
    }
}

impl FromStr for Timestamp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let time = DateTime::parse_from_rfc3339(text).ok();
        // chrono writes a leap second as a fraction of 1 or more. No chain's clock has one.
        let time = time.filter(|time| time.timestamp_subsec_nanos() < 1000 * NANOS_PER_MILLI);
        let time = time.ok_or_else(|| {
            let mend = "write the date, the time and the zone, as in 2026-03-14T09:26:53Z";
            Error::malformed("not an RFC 3339 time", mend)
        })?;
        // Read from the text, as chrono drops digits past the ninth.
        let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
        let mut finer_digits = fraction.bytes().take_while(u8::is_ascii_digit).skip(3);
        let finer_than_millis = finer_digits.any(|digit| digit != b'0');
        Ok(Self { millis: time.timestamp_millis(), finer_than_millis })
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match DateTime::from_timestamp_millis(self.millis) {
            Some(time) => pad(f, time.to_rfc3339_opts(SecondsFormat::AutoSi, true)),
            None => pad(f, format_args!("{} ms from 1970", self.millis)),
        }
    }
}

debug_as_display!(Timestamp);
serde_as_text!(Timestamp);

/// It is rounded down to a millisecond.
#[cfg(feature = "std")]
impl From<std::time::SystemTime> for Timestamp {
    fn from(time: std::time::SystemTime) -> Self {
        let whole = |millis: u128| i64::try_from(millis).unwrap_or(i64::MAX);
        Self::from_unix_millis(match time.duration_since(std::time::UNIX_EPOCH) {
            Ok(after) => whole(after.as_millis()),
            Err(before) => -whole(before.duration().as_nanos().div_ceil(NANOS_PER_MILLI.into())),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_and_fractions_are_kept() {
        let time: Timestamp = "2026-03-14T12:27:54.590000+03:00".parse().unwrap();
        assert_eq!(time.to_string(), "2026-03-14T09:27:54.590Z");
        assert!(!time.is_finer_than_millis());
        let finer: Timestamp = "2026-03-14T09:27:54.5900000000001Z".parse().unwrap();
        assert!(finer.is_finer_than_millis() && finer.unix_millis() == time.unix_millis());
    }

    #[test]
    fn a_time_needs_a_zone_and_a_real_second() {
        for text in ["2026-03-14T09:27:54", "2026-03-14", "2016-12-31T23:59:60Z", "1773480474"] {
            assert!(text.parse::<Timestamp>().is_err(), "{text}");
        }
    }
}
