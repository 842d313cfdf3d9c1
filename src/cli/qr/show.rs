//! The `qr show` command.

use std::fs::File;
use std::io::BufReader;
use std::sync::mpsc::{self, Sender};
use std::thread;

use super::screen::Screen;
use super::{Outgoing, Pace};
use crate::cli::terminal;
use crate::prelude::*;
use crate::transport::qr::{Animation, Parcel};

pub(super) fn run(outgoing: &Outgoing) -> Result<()> {
    let document = outgoing.load()?;
    if Screen::Stdout.is_terminal() {
        Screen::Stdout.require_room(&document.parcel)?;
    }
    // The warning on standard error will have scrolled away.
    let warning = if document.may_be_secret { "IS THIS A KEY? " } else { "" };
    until_enter(&document.parcel, outgoing.pace, warning)
}

/// Animates on standard output or, where that is no terminal, prints the frames.
pub(super) fn until_enter(parcel: &Parcel, pace: Pace, warning: &str) -> Result<()> {
    if !Screen::Stdout.is_terminal() {
        return as_lines(Screen::Stdout, parcel, pace);
    }
    animate_until_enter(Screen::Stdout, parcel, pace, |place| {
        format!("{warning}{place}, Enter stops ")
    })
}

pub(super) fn animate_until_enter(
    screen: Screen,
    parcel: &Parcel,
    pace: Pace,
    caption: impl Fn(String) -> String,
) -> Result<()> {
    let (sender, enter) = mpsc::channel();
    on_enter(sender.clone());
    screen.animate(parcel, pace, caption, &enter)
}

/// One round of frames, one a line.
pub(super) fn as_lines(screen: Screen, parcel: &Parcel, pace: Pace) -> Result<()> {
    screen.draw(&(Animation::cut(parcel, pace.fragment_bytes.into())?.frames().join("\n") + "\n"))
}

/// Sends a message when Enter is pressed. With no keyboard, it never does.
fn on_enter(sender: Sender<()>) {
    thread::spawn(move || {
        let Ok(mut keys) = File::open(terminal::KEYBOARD).map(BufReader::new) else { return };
        let line = terminal::past_scanner(|| terminal::line_from(&mut keys));
        if line.is_ok_and(|line| !line.is_empty()) {
            let _ = sender.send(());
        }
    });
}
