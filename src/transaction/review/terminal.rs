//! A review as aligned text.

use core::fmt::{self, Write};

use sha2::{Digest, Sha256};

use super::{Detail, Operation, Review, Validity, Value};
use crate::prelude::*;
use crate::values::bytes::{to_0x_hex, to_hex};
use crate::values::text::{Escaped, Quoted};

/// A longer text or byte string would scroll the payment off the screen.
const LONGEST_SHOWN: usize = 1024;
const SHOWN_OF_LONGER: usize = 128;
const WIDEST_LABEL: usize = 24;
const LINE_WIDTH: usize = 80;
/// A blank line, and the question.
const PROMPT_ROWS: usize = 2;

/// Whether text may hold colour codes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Colour,
}

impl Style {
    const BOLD: &str = "1";
    pub(crate) const RED: &str = "1;31";
    pub(crate) const YELLOW: &str = "1;33";

    pub(crate) fn paint(self, code: &str, text: &str) -> String {
        match self {
            Self::Plain => text.to_owned(),
            Self::Colour => format!("\x1b[{code}m{text}\x1b[0m"),
        }
    }
}

#[derive(Clone)]
enum Line {
    Blank,
    Heading(String),
    /// A value of several `parts` may be broken between them.
    Row {
        label: String,
        parts: Vec<String>,
        stressed: bool,
    },
    Note {
        label: &'static str,
        sentence: String,
        alarming: bool,
    },
}

/// Headings, labelled rows and notes, laid out in one column. All that goes in is escaped.
#[derive(Default)]
pub(crate) struct Sheet {
    lines: Vec<Line>,
    /// What must be in sight at a prompt, to be said again where the rest does not fit.
    gist: Vec<Line>,
}

impl Sheet {
    /// Starts a new paragraph.
    pub(crate) fn gap(&mut self) {
        if !matches!(self.lines.last(), None | Some(Line::Blank)) {
            self.lines.push(Line::Blank);
        }
    }

    pub(crate) fn heading(&mut self, text: impl fmt::Display) {
        self.gap();
        self.lines.push(Line::Heading(escaped(text)));
    }

    pub(crate) fn row(&mut self, label: &str, value: impl fmt::Display) {
        self.phrases(label, [value], false);
    }

    /// A row that the reader must not skip.
    pub(crate) fn stress(&mut self, label: &str, value: impl fmt::Display) {
        self.phrases(label, [value], true);
    }

    /// A row that may be too long for a line. No part is broken, so an address stays whole.
    pub(crate) fn phrases(
        &mut self,
        label: &str,
        parts: impl IntoIterator<Item: fmt::Display>,
        stressed: bool,
    ) {
        let parts = parts.into_iter().map(escaped).collect();
        self.lines.push(Line::Row { label: escaped(label), parts, stressed });
    }

    pub(crate) fn with_gist(self, gist: Self) -> Self {
        Self { gist: gist.lines, ..self }
    }

    /// The gist, if the top of the sheet would scroll off a screen of that size before a prompt.
    /// It counts the sheet's warnings, and the `earlier` ones that were given before it.
    pub(crate) fn gist_for(&self, columns: usize, rows: usize, earlier: usize) -> Option<Self> {
        // A character outside ASCII can be two columns wide, and has at least two bytes.
        let height = |line: &str| line.len().div_ceil(columns.max(1)).max(1);
        let needed = self.render(Style::Plain).lines().map(height).sum::<usize>() + PROMPT_ROWS;
        if needed <= rows || self.gist.is_empty() {
            return None;
        }
        let mut lines = self.gist.clone();
        let own = self.lines.iter().filter(|it| matches!(it, Line::Note { alarming: true, .. }));
        if let count @ 1.. = own.count() + earlier {
            let sentence = format!("{count} above: read before you answer");
            lines.push(Line::Note { label: "WARNING", sentence, alarming: true });
        }
        Some(Self { lines, gist: Vec::new() })
    }

    /// A paragraph of sentences, wrapped.
    pub(crate) fn notes(&mut self, label: &'static str, sentences: &[Text], alarming: bool) {
        for (index, sentence) in sentences.iter().enumerate() {
            if index == 0 {
                self.gap();
            }
            self.lines.push(Line::Note { label, sentence: escaped(sentence), alarming });
        }
    }

    pub(crate) fn render(&self, style: Style) -> String {
        let label_width = |line: &Line| match line {
            Line::Row { label, .. } => label.chars().count(),
            Line::Note { label, .. } => label.len(),
            Line::Blank | Line::Heading(_) => 0,
        };
        let width = self.lines.iter().map(label_width).max().unwrap_or(0).min(WIDEST_LABEL);
        let mut text = String::new();
        for line in &self.lines {
            let _infallible = match line {
                Line::Blank => writeln!(text),
                Line::Heading(heading) => writeln!(text, "{}", style.paint(Style::BOLD, heading)),
                Line::Row { label, parts, stressed } => {
                    let style = if *stressed { style } else { Style::Plain };
                    let value = wrap(parts.iter().map(String::as_str), width + 4);
                    writeln!(text, "  {label:width$}  {}", style.paint(Style::BOLD, &value))
                }
                Line::Note { label, sentence, alarming } => {
                    let style = if *alarming { style } else { Style::Plain };
                    let label = style.paint(Style::YELLOW, &format!("{label:width$}"));
                    writeln!(text, "  {label}  {}", wrap(sentence.split(' '), width + 4))
                }
            };
        }
        text
    }

    fn details(&mut self, details: &[Detail]) {
        for Detail { label, value, .. } in details.iter().filter(|detail| detail.is_shown) {
            match value {
                Value::Text(text) if is_too_long(text) => {
                    let start = &text[..text.floor_char_boundary(SHOWN_OF_LONGER)];
                    self.abridged(label, Quoted(start), text.as_bytes());
                }
                Value::Bytes(bytes) if bytes.len() > LONGEST_SHOWN => {
                    self.abridged(label, to_0x_hex(&bytes[..SHOWN_OF_LONGER]), bytes);
                }
                _ => self.row(label, value),
            }
        }
    }

    fn abridged(&mut self, label: &str, start: impl fmt::Display, whole: &[u8]) {
        self.row(label, format_args!("{start}..."));
        self.row("", format_args!("{} bytes; the review's JSON has them all", whole.len()));
        self.row("", format_args!("SHA-256 {}", to_hex(Sha256::digest(whole))));
    }

    fn operation(&mut self, operation: &Operation) {
        if let Some(action) = operation.action {
            self.stress("action", action);
        }
        if let Some(to) = operation.to {
            self.stress("to", to);
        }
        for amount in &operation.amounts {
            self.stress("amount", amount);
        }
        self.details(&operation.details);
    }

    /// A message can be judged only by its text, so that is shown whole, with a row for each line.
    fn message(&mut self, operation: &Operation) {
        let [Detail { label, value: Value::Text(text), .. }] = operation.details.as_slice() else {
            return self.operation(operation);
        };
        for (index, line) in text.split_inclusive('\n').enumerate() {
            self.row(if index == 0 { label } else { "" }, Quoted(line));
        }
    }

    fn title(&mut self, review: &Review) {
        let narrower = review.reads_as().map(|kind| format!(" ({kind})")).unwrap_or_default();
        let network = review.network.as_ref().map(|name| format!(" on {name}")).unwrap_or_default();
        self.heading(format_args!("{} {}{narrower}{network}", review.chain, review.kind));
    }

    fn sender(&mut self, review: &Review) {
        match review.from {
            Some(from) => self.row("from", from),
            None => self.row("from", "the signing key's account"),
        }
    }

    fn totals(&mut self, review: &Review) {
        let label = if review.earlier.is_empty() { "total" } else { "total of all" };
        for total in review.totals().into_iter().filter(|_| !review.is_message) {
            let has_fee = total.asset == review.fee.quantity.asset;
            let hedge = if has_fee { review.fee.certainty.hedge() } else { "" };
            self.stress(label, format_args!("{hedge}{total}"));
        }
    }

    /// Shows one transaction, down to its fee.
    fn transaction(&mut self, review: &Review) {
        self.sender(review);
        match review.operations.as_slice() {
            [only] if review.is_message => self.message(only),
            [only] if only.kind == review.kind => self.operation(only),
            several => {
                for (index, operation) in several.iter().enumerate() {
                    self.gap();
                    let place = format!("{} of {}", index + 1, several.len());
                    self.stress(&place, operation.kind);
                    self.operation(operation);
                }
                self.gap();
            }
        }
        if !review.is_message {
            self.row(
                "fee",
                format_args!("{}{}", review.fee.certainty.hedge(), review.fee.quantity),
            );
        }
    }

    /// Shows when the transaction is valid, and its less important fields.
    fn terms(&mut self, review: &Review) {
        self.gap();
        if let Some(reference) = &review.reference {
            self.row("reference", format_args!("{} (not signed)", Quoted(reference)));
        }
        for nonce in &review.nonces {
            match review.nonces.len() {
                1 => self.row("nonce", nonce.value),
                _ => self.row("nonce", format_args!("{} of {}", nonce.value, nonce.account)),
            }
        }
        self.details(&review.details);
        let Validity { from, until } = review.validity;
        if let Some(from) = from {
            self.row("valid from", from);
        }
        match until {
            Some(until) => self.stress("valid until", until),
            None if review.is_message => {}
            None if review.nonces.is_empty() => {
                self.row("valid until", "for ever: it cannot be cancelled");
            }
            None => self.row("valid until", "its nonce is used"),
        }
    }
}

/// Escapes can make a short text several times as long.
fn is_too_long(text: &str) -> bool {
    text.len() > LONGEST_SHOWN || Quoted(text).to_string().len() > 2 * LONGEST_SHOWN
}

fn escaped(value: impl fmt::Display) -> String {
    Escaped(&value.to_string()).to_string()
}

/// Joins words into lines, for a column that starts at `indent`.
fn wrap<'a>(words: impl Iterator<Item = &'a str>, indent: usize) -> String {
    let (mut text, mut column) = (String::new(), indent);
    for word in words {
        if column > indent && column + 1 + word.len() > LINE_WIDTH {
            text.push('\n');
            text.extend(core::iter::repeat_n(' ', indent));
            column = indent;
        } else if column > indent {
            text.push(' ');
            column += 1;
        }
        text.push_str(word);
        column += word.len();
    }
    text
}

impl Review {
    pub(crate) fn to_sheet(&self) -> Sheet {
        let mut sheet = Sheet::default();
        for earlier in &self.earlier {
            sheet.heading(format_args!("{} {}, already signed", earlier.chain, earlier.kind));
            sheet.transaction(earlier);
            sheet.terms(earlier);
            sheet.notes("WARNING", &earlier.warnings, true);
        }
        sheet.title(self);
        sheet.transaction(self);
        sheet.totals(self);
        sheet.terms(self);
        sheet.notes("not signed", &self.not_signed, false);
        sheet.notes("NOT READ", &self.unread, true);
        sheet.notes("WARNING", &self.warnings, true);
        sheet.with_gist(self.gist())
    }

    fn gist(&self) -> Sheet {
        let mut gist = Sheet::default();
        gist.title(self);
        gist.sender(self);
        if let [Operation { to: Some(to), .. }] = self.operations.as_slice() {
            gist.stress("to", to);
        }
        gist.totals(self);
        gist
    }
}

impl fmt::Display for Review {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_sheet().render(Style::Plain))
    }
}
