//! Reading and showing other people's text safely, and guessing what a misspelling meant.

use core::fmt::{self, Write};

use zeroize::Zeroizing;

use crate::prelude::*;

/// Text in which whatever could move the cursor, reorder a line or hide is named as an escape.
pub(crate) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| write_visibly(f, character))
    }
}

/// [`Escaped`] between quotes. Quotes and backslashes are escaped too, so no two texts look alike.
///
/// A run of blanks is shown as a count, or it could push words to where a wrapped line looks like
/// a row of the review.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        let (mut rest, mut follows_blank) = (self.0.chars(), false);
        while let Some(character) = rest.next() {
            match character {
                '"' | '\\' => write!(f, "\\{character}")?,
                ' ' if rest.as_str().starts_with("  ") => {
                    let after = rest.as_str().trim_start_matches(' ');
                    write!(f, "\\{{{} spaces}}", 1 + rest.as_str().len() - after.len())?;
                    rest = after.chars();
                }
                _ if follows_blank && !character.is_ascii() && is_blank(character) => {
                    write!(f, "{}", character.escape_unicode())?;
                }
                _ => write_visibly(f, character)?,
            }
            follows_blank = is_blank(character);
        }
        f.write_char('"')
    }
}

/// White space, and the empty Braille cell that looks like it.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{2800}'
}

fn write_visibly(f: &mut fmt::Formatter<'_>, character: char) -> fmt::Result {
    match character {
        '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default()),
        _ if is_deceptive(character) => write!(f, "{}", character.escape_unicode()),
        _ => f.write_char(character),
    }
}

/// Controls, line separators, and Unicode's default-ignorable characters, which include the
/// bidirectional ones.
pub(crate) fn is_deceptive(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
            | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}'
            | '\u{ffa0}' | '\u{fff0}'..='\u{fffb}' | '\u{1bca0}'..='\u{1bca3}'
            | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// Writes `text` to the formatter's width. Unlike `Formatter::pad` it ignores a precision, which
/// would cut digits off an amount or an address.
pub(crate) fn pad(f: &mut fmt::Formatter<'_>, text: impl fmt::Display) -> fmt::Result {
    let Some(width) = f.width() else { return write!(f, "{text}") };
    let text = text.to_string();
    let spare = width.saturating_sub(text.chars().count());
    let before = match f.align() {
        Some(fmt::Alignment::Right) => spare,
        Some(fmt::Alignment::Center) => spare / 2,
        Some(fmt::Alignment::Left) | None => 0,
    };
    let fill = |count| core::iter::repeat_n(f.fill(), count).collect::<String>();
    let (before, after) = (fill(before), fill(spare - before));
    write!(f, "{before}{text}{after}")
}

/// Makes a type's `Debug` its `Display`, where that already says everything.
macro_rules! debug_as_display {
    ($name:ty) => {
        impl core::fmt::Debug for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(self, f)
            }
        }
    };
}
pub(crate) use debug_as_display;

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// How to read each pair of bytes, if the file starts as UTF-16 does: with a byte-order mark, or
/// with two characters of ASCII.
pub(crate) fn utf16_order(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Decodes UTF-8 or UTF-16, as Notepad and PowerShell save them. A code page is never guessed.
pub(crate) fn decode(bytes: &[u8]) -> Option<Zeroizing<String>> {
    let Some(unit) = utf16_order(bytes) else {
        let text = core::str::from_utf8(bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes)).ok()?;
        return Some(Zeroizing::new(text.to_owned()));
    };
    let (pairs, []) = bytes.as_chunks() else { return None };
    let units = pairs.iter().map(|pair| unit(*pair)).skip_while(|unit| *unit == 0xfeff);
    let mut text = Zeroizing::new(String::with_capacity(pairs.len() * 3));
    for character in char::decode_utf16(units) {
        text.push(character.ok()?);
    }
    Some(text)
}

/// The length up to which a word of the user's is repeated in an error. No secret is this short.
const LONGEST_ECHO: usize = 30;

/// Returns `word`, unless it is long enough to be a secret pasted in the wrong place.
pub(crate) fn echo(word: &str) -> &str {
    if word.len() <= LONGEST_ECHO { word } else { "(too long to show)" }
}

/// The advice for a `word` that is none of `choices`: the nearest one, or else the list.
pub(crate) fn suggest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    match nearest(word, &choices) {
        Some(choice) => format!("did you mean `{choice}`?"),
        None => format!("use one of: {}", choices.join(", ")),
    }
}

/// The one of `choices` that `word` may be a slip for.
pub(crate) fn nearest<'a>(word: &str, choices: &[&'a str]) -> Option<&'a str> {
    let word = echo(word).trim().to_ascii_lowercase();
    choices
        .iter()
        .map(|choice| (edit_distance(&word, &choice.to_ascii_lowercase()), *choice))
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, choice)| *distance <= choice.len().div_ceil(3))
        .map(|(_, choice)| choice)
}

/// Levenshtein's distance. The crates that offer it need `std`.
fn edit_distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (i, a) in from.bytes().enumerate() {
        let mut diagonal = core::mem::replace(&mut row[0], i + 1);
        for (j, b) in to.bytes().enumerate() {
            let best = (diagonal + usize::from(a != b)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = core::mem::replace(&mut row[j + 1], best);
        }
    }
    row[to.len()]
}

/// The value that `names` gives to `word`.
pub(crate) fn choose<T: Copy>(word: &str, names: &[(&str, T)]) -> Result<T> {
    let found = names.iter().find(|(name, _)| *name == word);
    found.map(|(_, value)| *value).ok_or_else(|| not_one_of(word, names.iter().map(|(n, _)| *n)))
}

pub(crate) fn not_one_of<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Error {
    Error::unsupported(format!("\"{}\" is not known here", echo(word)), suggest(word, choices))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_cannot_be_forged() {
        assert_eq!(Quoted("a\u{202e}\n\"я").to_string(), r#""a\u{202e}\n\"я""#);
        assert_eq!(Quoted(r"a\u{202e}").to_string(), r#""a\\u{202e}""#);
    }

    #[test]
    fn blanks_cannot_lay_out_a_row() {
        let padded = format!("a  b{}to   c", " ".repeat(60));
        assert_eq!(Quoted(&padded).to_string(), r#""a  b\{60 spaces}to\{3 spaces}c""#);
        assert_eq!(Quoted(r"\{3 spaces}").to_string(), r#""\\{3 spaces}""#);
        assert_eq!(Quoted("1\u{a0}000").to_string(), "\"1\u{a0}000\"");
        assert_eq!(Quoted(" \u{3000} \u{2800}").to_string(), r#"" \u{3000} \u{2800}""#);
    }

    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(suggest("ammount", ["to", "amount"]), "did you mean `amount`?");
        assert_eq!(suggest("gasPrice", ["gas_limit", "gas_price"]), "did you mean `gas_price`?");
        assert_eq!(suggest("memo", ["to", "amount"]), "use one of: to, amount");
    }
}
