//! Talking to the person: reviews, warnings, errors and prompts, all beside the result.

use core::fmt;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};

use zeroize::Zeroizing;

use super::flags;
use crate::prelude::*;
use crate::transaction::review::{Sheet, Style};
use crate::values::setting::Warning;
use crate::values::text::Escaped;

/// The keyboard, even when standard input is a pipe.
pub(super) const KEYBOARD: &str = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };
const SCREEN: &str = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };

/// How many warnings have been given. A review can push them off the screen.
static WARNINGS: AtomicUsize = AtomicUsize::new(0);
/// The most rows that a warning usually takes on a narrow screen.
const ROWS_OF_A_WARNING: usize = 3;

pub(super) fn style(is_terminal: bool) -> Style {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if is_terminal && !is_unwanted { Style::Colour } else { Style::Plain }
}

fn stderr_style() -> Style {
    style(io::stderr().is_terminal())
}

/// If standard error is closed the text is lost, but the exit status still reports a failure.
fn write(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn note(text: impl fmt::Display) {
    write(&format!("{}\n", Escaped(&text.to_string())));
}

pub(super) fn warning(text: impl fmt::Display) {
    WARNINGS.fetch_add(1, Ordering::Relaxed);
    let label = stderr_style().paint(Style::YELLOW, "warning:");
    write(&format!("{label} {}\n", Escaped(&text.to_string())));
}

/// Prints a warning that came from the library.
pub(super) fn pass_on(sentence: &Warning) {
    warning(flags::warning(sentence));
}

pub(super) fn error(error: &Error) {
    write(&format!("{} {}\n", stderr_style().paint(Style::RED, "error:"), flags::error(error)));
}

pub(super) fn show(sheet: &Sheet) {
    write(&format!("{}\n", sheet.render(stderr_style())));
}

/// Returns the columns and the rows. A serial console reports neither.
#[cfg_attr(not(unix), expect(unused_variables))]
fn size(screen: &File) -> (usize, usize) {
    #[cfg(unix)]
    if let Ok(size) = rustix::termios::tcgetwinsize(screen)
        && size.ws_col > 0
        && size.ws_row > 0
    {
        return (size.ws_col.into(), size.ws_row.into());
    }
    (80, 24)
}

/// What must be said again at a prompt, since it has scrolled off the screen.
fn reminder(review: &Sheet, screen: &File) -> String {
    let ((columns, rows), earlier) = (size(screen), WARNINGS.load(Ordering::Relaxed));
    let rows = rows.saturating_sub(earlier.saturating_mul(ROWS_OF_A_WARNING));
    let gist = review.gist_for(columns, rows, earlier);
    gist.map(|gist| gist.render(style(true)) + "\n").unwrap_or_default()
}

pub(super) fn drop_unread_keys() {
    #[cfg(unix)]
    if let Ok(keyboard) = File::open(KEYBOARD) {
        let _ = rustix::termios::tcflush(keyboard, rustix::termios::QueueSelector::IFlush);
    }
}

/// Shows a review and, unless `is_agreed`, asks the person whether to sign it.
pub(super) fn approve(review: &Sheet, question: &str, is_agreed: bool) -> Result<()> {
    show(review);
    if is_agreed {
        return Ok(());
    }
    let terminal =
        File::open(KEYBOARD).and_then(|k| Ok((k, File::options().write(true).open(SCREEN)?)));
    let (keyboard, mut screen) = terminal.map_err(|_| {
        Error::missing("there is no terminal to ask on", "pass `--yes` to go on without a prompt")
    })?;
    // We do not ask for consent to a review that went to a file.
    let unseen =
        if io::stderr().is_terminal() { String::new() } else { review.render(style(true)) + "\n" };
    let unseen = unseen + &reminder(review, &screen);
    // A key pressed before the review appeared is no answer to it.
    drop_unread_keys();
    let mut keys = BufReader::new(keyboard);
    let answer = write!(screen, "{unseen}").and_then(|()| {
        past_scanner(|| write!(screen, "{question} [y/N] ").and_then(|()| line_from(&mut keys)))
    });
    let answer = answer.map_err(|cause| Error::io("ask on the terminal", cause))?;
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => Err(Error::new(ErrorKind::Denied, "the answer was not yes", "nothing was signed")),
    }
}

/// A line with its ending, as long as a terminal lets one be.
pub(super) fn line_from(keys: &mut impl BufRead) -> io::Result<Zeroizing<String>> {
    let mut line = Zeroizing::new(String::new());
    keys.take(4096).read_line(&mut line).map(|_| line)
}

/// Asks again while a scanner types frames, each of which may have an empty line behind it.
pub(super) fn past_scanner(
    mut ask: impl FnMut() -> io::Result<Zeroizing<String>>,
) -> io::Result<Zeroizing<String>> {
    let mut follows_frame = false;
    loop {
        let line = ask()?;
        let is_frame = super::qr::is_frame(&line);
        if !(is_frame || follows_frame && line.trim().is_empty()) {
            return Ok(line);
        }
        follows_frame = is_frame;
    }
}

/// Asks without echo. `option` names the flag to use where there is no terminal.
pub(super) fn password(prompt: &str, option: &str) -> Result<Zeroizing<String>> {
    past_scanner(|| rpassword::prompt_password(prompt).map(Zeroizing::new)).map_err(|_| {
        let problem = "a password is needed, and none came from a terminal";
        Error::missing(problem, format!("pass `{option} FILE`"))
    })
}
