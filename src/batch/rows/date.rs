//! This module converts times from the ways that spreadsheets write them to RFC 3339.

use core::str::FromStr;

use crate::prelude::*;
use crate::values::time::Timestamp;

/// An offset from UTC, in the format of RFC 3339.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Zone(String);

impl Zone {
    pub(super) const UTC_NAME: &str = "UTC";
}

impl FromStr for Zone {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_ascii_uppercase();
        let offset = text.strip_prefix("UTC").or(text.strip_prefix("GMT"));
        if offset == Some("") || text == "Z" {
            return Ok(Self("+00:00".to_owned()));
        }
        let read = |offset: &str| {
            let (sign, digits) = offset.split_at_checked(1)?;
            let (hours, minutes) = match digits.split_once(':') {
                None if digits.len() == 4 => digits.split_at_checked(2)?,
                parts => parts.unwrap_or((digits, "00")),
            };
            let zone = format!("{sign}{hours:0>2}:{minutes}");
            let is_valid = format!("2000-01-01T00:00:00{zone}").parse::<Timestamp>().is_ok();
            (is_valid && !hours.is_empty()).then_some(Self(zone))
        };
        read(offset.unwrap_or(&text)).ok_or_else(|| {
            Error::malformed("not an offset from UTC", "write it as in +03:00 or UTC")
        })
    }
}

/// Converts a cell's time. `zone` is used if the cell has none.
pub(super) fn read(cell: &str, zone: Option<&Zone>) -> Result<String> {
    if cell.eq_ignore_ascii_case("now") {
        return Ok("now".to_owned());
    }
    if cell.parse::<Timestamp>().is_ok() {
        return Ok(cell.to_owned());
    }
    let (date, rest) = cell.split_once(['T', 't', ' ']).unwrap_or((cell, "00:00"));
    let rest = rest.trim_start();
    let is_of_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let (clock, own_zone) = rest.split_at(rest.find(|c| !is_of_clock(c)).unwrap_or(rest.len()));
    let local = format!("{}T{}", calendar(date)?, time_of_day(clock)?);
    format!("{local}Z").parse::<Timestamp>().map_err(|_| not_a_time())?;
    let Zone(zone) = match own_zone {
        "" => zone.cloned().ok_or_else(|| {
            let mend = "add it, or state the offset of such times";
            Error::new(ErrorKind::Ambiguous, "the time has no zone", mend)
                .hinting(Setting::TimeZone.set_to("+03:00"))
        })?,
        own => own.parse().map_err(|_| not_a_time())?,
    };
    Ok(local + &zone)
}

fn calendar(date: &str) -> Result<String> {
    let parts: Vec<&str> = date.splitn(4, ['-', '/', '.']).collect();
    let (year, month, day) = match parts[..] {
        [year, month, day] if year.len() == 4 => (year, month, day),
        // Nobody who writes points puts the month first.
        [day, month, year] if year.len() == 4 && date.contains('.') => (year, month, day),
        [_, _, _] => {
            let problem = "the date may have its day or its month first";
            return Err(Error::new(ErrorKind::Ambiguous, problem, "format it as in 2026-03-14"));
        }
        _ => return Err(not_a_time()),
    };
    Ok(format!("{year}-{month:0>2}-{day:0>2}"))
}

fn time_of_day(clock: &str) -> Result<String> {
    match clock.splitn(4, ':').collect::<Vec<_>>()[..] {
        ["", ..] => Err(not_a_time()),
        [hour, minute] => Ok(format!("{hour:0>2}:{minute}:00")),
        [hour, minute, second] => Ok(format!("{hour:0>2}:{minute}:{}", second.replace(',', "."))),
        _ => Err(not_a_time()),
    }
}

fn not_a_time() -> Error {
    Error::malformed("not a date and time", "write it as in 2026-03-14 09:26:53+03:00")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_instant() {
        let zone = "UTC+3".parse().unwrap();
        for cell in [
            "2026-03-14T06:26:00Z",
            "2026-03-14 09:26",
            "2026/3/14 9:26:00,000",
            "14.03.2026 06:26:00 UTC",
            "2026-03-14 01:26:00 -0500",
        ] {
            let time: Timestamp = read(cell, Some(&zone)).unwrap().parse().unwrap();
            assert_eq!(time.to_string(), "2026-03-14T06:26:00Z", "{cell}");
        }
    }

    #[test]
    fn what_is_open_or_wrong_is_refused() {
        for cell in ["2026-03-14 09:26", "2026-03-14", "03/04/2026 09:26Z", "14.03.26 09:26Z"] {
            assert_eq!(read(cell, None).unwrap_err().kind(), ErrorKind::Ambiguous, "{cell}");
        }
        for cell in ["46095.39", "2026-02-30 09:26Z", "2026-03-14 9:26 PM", "2026-03-14 09:26+"] {
            assert_eq!(read(cell, None).unwrap_err().kind(), ErrorKind::Malformed, "{cell}");
        }
    }
}
