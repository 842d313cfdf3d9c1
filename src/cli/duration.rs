//! Lengths of time as arguments.

use core::time::Duration;

/// Seconds, or a number with `ms`, `s`, `m`, `h` or `d`.
pub(super) fn parse(text: &str) -> Result<Duration, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "ms" => Duration::from_millis(1),
        "" | "s" => Duration::from_secs(1),
        "m" | "min" => Duration::from_mins(1),
        "h" => Duration::from_hours(1),
        "d" => Duration::from_hours(24),
        _ => return Err("the units are ms, s, m, h and d"),
    };
    number.trim().parse().map(|count: u32| unit * count).map_err(|_| "write it as in 90s or 5m")
}
