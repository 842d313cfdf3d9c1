//! Writing CSV that a spreadsheet opens without changing it or running it.

use core::fmt::Display;

use super::text::Escaped;
use crate::prelude::*;

/// A spreadsheet keeps 15 digits of a number, and shows more than 11 with an exponent.
const MOST_PLAIN_DIGITS: usize = 11;
/// Excel takes no longer text in a formula.
const LONGEST_LITERAL: usize = 255;
/// A spreadsheet takes these, and their first letters, for part of a date.
const MONTHS: &str =
    "january february march april may june july august september october november december";

/// What goes before a file. Excel reads UTF-8 only behind a byte-order mark, and other readers take
/// that for part of the first heading, so a file that can do without has none.
pub(crate) fn mark(is_ascii: bool) -> &'static str {
    if is_ascii { "" } else { "\u{feff}" }
}

/// The first line of a file.
pub(crate) fn heading(names: &[&str]) -> String {
    names.join(",") + "\r\n"
}

/// Joins the cells that [`text`] and [`number`] gave into one line.
pub(crate) fn line(cells: &[String]) -> String {
    cells.join(",") + "\r\n"
}

/// A cell that can be summed.
pub(crate) fn number(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// A cell that stays as it is written, whoever wrote it.
pub(crate) fn text(value: Option<impl Display>) -> String {
    let text = Escaped(&number(value)).to_string();
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        quoted(&format!("'{text}"))
    } else if would_be_converted(&text) {
        quoted(&format!("=\"{text}\""))
    } else if text.contains([',', ';', '"', ' ']) {
        quoted(&text)
    } else {
        text
    }
}

/// Whether it looks like a number, a date or a time that would not be shown the same again. It
/// then has no quote, so it cannot end the literal that it is put in.
fn would_be_converted(text: &str) -> bool {
    let is_plain = text.len() <= MOST_PLAIN_DIGITS
        && !text.starts_with('0')
        && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_part_of_value = |word: &str| {
        let word = word.to_ascii_lowercase();
        matches!(word.as_str(), "" | "e" | "t" | "am" | "pm")
            || (word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(&word)))
    };
    let is_numeric = text.split(|c| "0123456789 .,:/+-%$()".contains(c)).all(is_part_of_value);
    is_numeric
        && !is_plain
        && text.len() <= LONGEST_LITERAL
        && text.bytes().any(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_guarded_only_where_a_spreadsheet_would_change_it() {
        for (given, written) in [
            ("", ""),
            ("INV-7", "INV-7"),
            ("1001", "1001"),
            ("0xa046", "0xa046"),
            ("a, \"b\"", r#""a, ""b""""#),
            ("a;=1", r#""a;=1""#),
            ("a\n=1", r"a\n=1"),
            ("8714558960269557792", r#""=""8714558960269557792""""#),
            ("007", r#""=""007""""#),
            ("12e5", r#""=""12e5""""#),
            ("1985-11", r#""=""1985-11""""#),
            ("MAR-0042", r#""=""MAR-0042""""#),
            ("10:30 AM", r#""=""10:30 AM""""#),
            ("MARKET-42", "MARKET-42"),
            ("=1+1", r#""'=1+1""#),
            (" @A1", r#""' @A1""#),
            ("-5", r#""'-5""#),
        ] {
            assert_eq!(text(Some(given)), written);
        }
    }
}
