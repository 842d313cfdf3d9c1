//! This module converts a spreadsheet's numbers to plain decimals. Nothing is guessed or rounded.

use super::cell::fold;
use crate::prelude::*;
use crate::values::limits::NUMBER_DIGITS;

/// A spreadsheet keeps this many digits of a number, and writes zeros for the rest.
pub(super) const DIGITS_KEPT: usize = 15;

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// What is known of a column's decimal mark.
#[derive(Clone, Copy)]
pub(super) enum Notation {
    Stated(Mark),
    /// The row has a number that reads only one way.
    Shown(Mark, u64),
    /// Nothing shows the mark or hints at thousands, so a point is read as decimal, with a warning.
    Plain,
    /// Nothing shows the mark, and `1.500` may be 1500.
    Doubtful,
}

/// A cell's number, as written, and the word before or after it.
pub(super) struct Written<'a> {
    is_negative: bool,
    figures: &'a str,
    pub unit: Option<&'a str>,
}

/// Returns the same text with full-width digits and typographic signs and spaces as ASCII.
pub(super) fn folded(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() { cell.into() } else { cell.chars().map(fold).collect() }
}

impl<'a> Written<'a> {
    pub(super) fn new(cell: &'a str) -> Self {
        let is_letter = |c: char| c.is_ascii_alphabetic();
        let (before, after) =
            (cell.trim_end_matches(is_letter), cell.trim_start_matches(is_letter));
        let (figures, unit) = if before.len() < cell.len() {
            (before, &cell[before.len()..])
        } else {
            (after, &cell[..cell.len() - after.len()])
        };
        let figures = figures.trim_ascii();
        Self {
            is_negative: figures.starts_with('-'),
            figures: figures.strip_prefix(['-', '+']).unwrap_or(figures),
            unit: Some(unit).filter(|unit| !unit.is_empty()),
        }
    }

    fn is_digits(&self) -> bool {
        is_digits(self.figures)
    }

    /// Returns the whole part and the fraction, if the figures can be read with that mark.
    fn parts(&self, mark: Mark) -> Option<(&'a str, &'a str)> {
        let (whole, fraction) = match self.figures.split_once(mark.character()) {
            Some((_, fraction)) if !is_digits(fraction) => return None,
            Some(("", fraction)) => ("0", fraction),
            parts => parts.unwrap_or((self.figures, "")),
        };
        (is_digits(whole) || is_grouped(whole)).then_some((whole, fraction))
    }

    /// Returns the mark that these figures prove, if they read only one way.
    pub(super) fn evidence(&self) -> Option<Mark> {
        match (self.parts(Mark::Point), self.parts(Mark::Comma)) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// Tells whether it is like `1,500`.
    pub(super) fn has_open_comma(&self) -> bool {
        self.figures.contains(',') && self.evidence().is_none()
    }

    /// Tells whether it is like `1.500`.
    pub(super) fn has_open_point(&self) -> bool {
        self.figures.contains('.') && self.evidence().is_none() && self.is_number()
    }

    /// Tells whether it is like `20` or `1 500`, which a format of three decimals would not have
    /// written.
    pub(super) fn is_whole(&self) -> bool {
        !self.figures.contains(['.', ',']) && self.is_number()
    }

    pub(super) fn is_number(&self) -> bool {
        self.parts(Mark::Point).or(self.parts(Mark::Comma)).is_some()
    }

    /// Tells whether it is what a spreadsheet leaves of a longer number.
    pub(super) fn looks_cut(&self) -> bool {
        let digits = || self.figures.bytes().filter(u8::is_ascii_digit).skip_while(|d| *d == b'0');
        self.figures.len() > DIGITS_KEPT + 1
            && self.unit.is_none()
            && digits().nth(DIGITS_KEPT - 1).is_some_and(|last| last != b'0')
            && digits().skip(DIGITS_KEPT).all(|digit| digit == b'0')
            && digits().count() > DIGITS_KEPT
    }

    /// Digits with at most one point, and any minus sign.
    pub(super) fn plain(&self, style: Notation) -> Result<String> {
        let (whole, fraction) =
            if self.is_digits() { (self.figures, "") } else { self.parts_in(style)? };
        // With room for a unit.
        let mut plain = String::with_capacity(self.figures.len() + 8);
        plain.extend(self.is_negative.then_some('-'));
        plain.extend(whole.chars().filter(char::is_ascii_digit));
        if let fraction @ [_, ..] = fraction.trim_end_matches('0').as_bytes() {
            plain.push('.');
            plain.extend(fraction.iter().map(|digit| char::from(*digit)));
        }
        Ok(plain)
    }

    fn parts_in(&self, style: Notation) -> Result<(&'a str, &'a str)> {
        if self.figures.len() > 2 * NUMBER_DIGITS {
            return Err(not_a_number());
        }
        let (point, comma) = (self.parts(Mark::Point), self.parts(Mark::Comma));
        let Some(either) = point.or(comma) else {
            return Err(if has_exponent(self.figures) { rounded() } else { not_a_number() });
        };
        let with = |mark| if mark == Mark::Point { point } else { comma };
        match style {
            _ if point == comma => Ok(either),
            Notation::Stated(mark) => with(mark).ok_or_else(|| {
                let problem = format!("does not have a decimal {}", mark.name());
                Error::conflict(problem, "correct the cell, or the stated separator")
                    .hinting(Setting::DecimalSeparator)
            }),
            Notation::Shown(mark, row) => with(mark).ok_or_else(|| {
                let problem =
                    format!("is not written with a decimal {}, as row {row} is", mark.name());
                let mend =
                    "write the column one way; state the separator to list the cells to correct";
                Error::new(ErrorKind::Ambiguous, problem, mend).hinting(Setting::DecimalSeparator)
            }),
            Notation::Plain if point.is_some() && !self.has_open_comma() => Ok(either),
            Notation::Doubtful if point.is_none() || comma.is_none() => Ok(either),
            Notation::Plain | Notation::Doubtful => {
                let problem = format!(
                    "{} is ambiguous, as nothing in its column tells a decimal separator from one \
                     of thousands",
                    crate::values::text::echo(self.figures)
                );
                let mend = "state whether the decimal separator is a point or a comma";
                let hint = Setting::DecimalSeparator.set_to("point|comma");
                Err(Error::new(ErrorKind::Ambiguous, problem, mend).hinting(hint))
            }
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Tells whether the digits are in thousands, or in India's lakhs and crores, with one kind of
/// separator.
fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| matches!(c, ',' | '.' | ' ' | '\'')) else {
        return false;
    };
    let in_groups_of = |width: usize| {
        let mut groups = whole.split(separator);
        let (first, last) = (groups.next().unwrap_or_default(), groups.next_back());
        first.len() <= width
            && !first.starts_with('0')
            && last.is_some_and(|last| last.len() == 3)
            && groups.all(|group| group.len() == width)
    };
    whole.split(separator).all(is_digits)
        && (in_groups_of(3) || (separator == ',' && in_groups_of(2)))
}

/// Tells whether it is like `1.23457E+18`.
pub(super) fn has_exponent(text: &str) -> bool {
    text.split_once(['E', 'e']).is_some_and(|(figures, exponent)| {
        figures.split([',', '.']).all(is_digits)
            && is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
    })
}

pub(super) fn rounded() -> Error {
    let problem = "is in scientific notation, so the spreadsheet may have rounded it";
    let mend = "format the column as text, and enter every digit again: no option brings them back";
    Error::new(ErrorKind::Ambiguous, problem, mend)
}

fn not_a_number() -> Error {
    Error::malformed("not a number", "write it as in 1234.5, 1,234.5 or 1.234,5")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, style: Notation) -> Result<String, ErrorKind> {
        Written::new(&folded(cell)).plain(style).map_err(|error| error.kind())
    }

    #[test]
    fn what_reads_one_way_needs_no_help() {
        for (cell, plain) in [
            ("1,234.25", "1234.25"),
            ("1.234,25", "1234.25"),
            ("1\u{a0}234,500", "1234.5"),
            ("1\u{202f}234", "1234"),
            ("1’234.5", "1234.5"),
            ("12,34,567.5", "1234567.5"),
            ("1.500.000", "1500000"),
            ("0,500", "0.5"),
            ("1234,500", "1234.5"),
            (".5", "0.5"),
            ("１２．５", "12.5"),
            ("\u{2212}3", "-3"),
            ("12.0", "12"),
        ] {
            assert_eq!(read(cell, Notation::Doubtful).as_deref(), Ok(plain), "{cell}");
        }
    }

    #[test]
    fn three_digits_after_one_mark_need_the_style() {
        let open = Err(ErrorKind::Ambiguous);
        for (style, with_comma, with_point) in [
            (Notation::Stated(Mark::Point), Ok("1500"), Ok("1.5")),
            (Notation::Shown(Mark::Comma, 2), Ok("1.5"), Ok("1500")),
            (Notation::Plain, open, Ok("1.5")),
            (Notation::Doubtful, open, open),
        ] {
            assert_eq!(read("1,500", style), with_comma.map(String::from));
            assert_eq!(read("1.500", style), with_point.map(String::from));
        }
        // Past the surveyed rows, where an earlier `1.500` may have been taken for 1.5.
        assert_eq!(read("2,25", Notation::Plain), Err(ErrorKind::Ambiguous));
    }

    #[test]
    fn slips_are_not_numbers() {
        for cell in ["", "1,,5", "1,23,4", "1 5", "1.2.3", "1,234,5", "5.", "(5)", "5-", "$5", "5%"]
        {
            assert_eq!(read(cell, Notation::Doubtful), Err(ErrorKind::Malformed), "{cell}");
        }
        for cell in ["1.23457E+18", "1,5E+3", "1e-05"] {
            assert_eq!(read(cell, Notation::Plain), Err(ErrorKind::Ambiguous), "{cell}");
        }
    }
}
