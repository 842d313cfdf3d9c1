//! The air gap, for commands that cross it by themselves.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use super::scan::document;
use super::screen::Screen;
use super::show::{animate_until_enter, as_lines, until_enter};
use super::voice::Voice;
use super::{Pace, source};
use crate::cli::{input, output};
use crate::prelude::*;
use crate::transport::qr::{Collector, Parcel};
use crate::values::json::Json;
use crate::values::text::decode;

/// No frame of a request or a document is shorter.
const TYPED_FRAME_LENGTH: usize = 48;

/// The JSON value in the codes of a source.
pub(in crate::cli) fn scan(source: &Path) -> Result<Json> {
    scan_with(source, Collector::default(), &Voice::default())
}

/// Refuses a terminal that has no room for any code, before there is a document to lose.
pub(in crate::cli) fn check_screen() -> Result<()> {
    if Screen::Stdout.is_terminal() {
        Screen::Stdout.require_room(&Parcel::plain(&[])?)
    } else {
        Ok(())
    }
}

/// Shows a document as `qr show --compress` does. It waits for a small terminal to be enlarged.
pub(in crate::cli) fn show(document: &Json) -> Result<()> {
    until_enter(&parcel_of(document)?, Pace::USUAL, "")
}

/// Refuses a source that is not there, unless it is a file that a person may yet bring.
pub(in crate::cli) fn check_source(source: &Path, may_ask: bool) -> Result<()> {
    let may_come = may_ask && !source.starts_with("/dev");
    match source.metadata() {
        Err(cause) if !may_come && !source::is_awaited(source) => {
            Err(input::cannot_read(source.display(), cause))
        }
        _ => Ok(()),
    }
}

/// Animates a document on the terminal while it scans a source, and gives what was scanned.
///
/// That may be any JSON value: the caller checks that it answers `document`. With no terminal,
/// the frames are printed as lines on standard error. Files are read at once or, if `may_ask`,
/// when Enter is pressed. Ctrl-C ends the process.
pub(in crate::cli) fn show_and_scan(document: &Json, source: &Path, may_ask: bool) -> Result<Json> {
    let parcel = &parcel_of(document)?;
    let collector = Collector::beside(parcel);
    let Some(screen) = [Screen::Stderr, Screen::Stdout].into_iter().find(|s| s.is_terminal())
    else {
        as_lines(Screen::Stderr, parcel, Pace::USUAL)?;
        return scan_with(source, collector, &Voice::default());
    };
    screen.require_room(parcel)?;
    if may_ask && !source::is_awaited(source) {
        let caption = |place| format!("{place}, Enter reads {} ", source.display());
        animate_until_enter(screen, parcel, Pace::USUAL, caption)?;
        return scan_with(source, collector, &Voice::default());
    }
    let voice = &Voice::in_caption();
    voice.note("waiting for the signer's codes; Ctrl-C gives up");
    let scanned = thread::scope(|scope| {
        let (is_scanning, stop) = mpsc::channel();
        let caption = |place| format!("{place}, {} ", voice.caption());
        // A screen that fails is no reason to lose an answer that is on its way.
        scope.spawn(move || screen.animate(parcel, Pace::USUAL, caption, &stop));
        let scanned = scan_with(source, collector, voice);
        drop(is_scanning);
        scanned
    });
    voice.repeat_warnings();
    scanned
}

/// Whether a line holds a valid frame, as when a scanner typed it.
pub(in crate::cli) fn is_frame(line: &str) -> bool {
    // A line may be a password, and reading it makes copies that nothing wipes.
    let word = line.trim();
    let is_plain = word.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let could_be = word.len() >= TYPED_FRAME_LENGTH && !word.contains(' ') && !is_plain;
    could_be && Collector::default().take_line(line).unwrap_or(true)
}

/// The line that a file of the document would hold.
fn parcel_of(document: &Json) -> Result<Parcel> {
    Parcel::smallest(output::harmless(format!("{document}\n")).as_bytes())
}

fn scan_with(source: &Path, collector: Collector, voice: &Voice) -> Result<Json> {
    let bytes = document(&source::files_of(source)?, collector, voice)?;
    decode(&bytes).ok_or_else(|| input::not_text("what was scanned"))?.parse()
}
