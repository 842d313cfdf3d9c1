//! `qr show`.
//!
//! It changes no mode of the terminal, hides no cursor and leaves no colour set between lines.
//! So there is nothing to restore, even when a signal ends it.

use core::time::Duration;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Instant;

use super::Source;
use super::source::Document;
use crate::cli::output::Output;
use crate::prelude::*;
use crate::transport::qr::{Animation, Size};

const HOME: &str = "\x1b[H";
const ERASE_BELOW: &str = "\x1b[J";

pub(super) fn run(source: &Source) -> Result<()> {
    let document = source.load()?;
    if io::stdout().is_terminal() {
        return animate(source, &document);
    }
    let lines = Animation::new(&document.bytes, source.fragment_bytes.into())?.frames().join("\n");
    Output::stdout(false).finish_with(|output| output.bytes((lines + "\n").as_bytes()))
}

fn animate(source: &Source, document: &Document) -> Result<()> {
    let period = Duration::from_secs(1) / source.fps;
    let mut window = Window::now();
    let mut animation = Ok(window.fit(source, document)?);
    let enter = on_enter();
    // What is on the screen moves to the scrollback, and is not lost.
    draw(&"\n".repeat(window.rows))?;
    let mut shown = String::new();
    for tick in 0.. {
        let started = Instant::now();
        let before = core::mem::replace(&mut window, Window::now());
        if window != before {
            animation = window.fit(source, document);
            shown.clear();
            draw(&format!("{HOME}{ERASE_BELOW}"))?;
        }
        let screen = match &animation {
            Ok(animation) => window.screen(animation, tick, document.may_be_secret)?,
            Err(error) => error.to_string(),
        };
        if screen != shown {
            draw(&format!("{HOME}{screen}{ERASE_BELOW}"))?;
            shown = screen;
        }
        thread::sleep(period.saturating_sub(started.elapsed()));
        if enter.try_recv().is_ok() {
            break;
        }
    }
    draw(&format!("{HOME}{ERASE_BELOW}"))
}

fn draw(text: &str) -> Result<()> {
    let mut screen = io::stdout().lock();
    let drawn = screen.write_all(text.as_bytes()).and_then(|()| screen.flush());
    drawn.map_err(|cause| Error::io("draw on the terminal", cause))
}

/// Gets a message when Enter is pressed. With no keyboard, it never does.
fn on_enter() -> Receiver<()> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let keyboard = std::fs::File::open(crate::cli::terminal::KEYBOARD).map(io::BufReader::new);
        if let Ok(1..) = keyboard.and_then(|mut keys| io::BufRead::skip_until(&mut keys, b'\n')) {
            let _ = sender.send(());
        }
    });
    receiver
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Window {
    columns: usize,
    rows: usize,
}

impl Window {
    fn now() -> Self {
        #[cfg(unix)]
        if let Ok(size) = rustix::termios::tcgetwinsize(io::stdout())
            && size.ws_col.min(size.ws_row) > 0
        {
            return Self { columns: size.ws_col.into(), rows: size.ws_row.into() };
        }
        Self { columns: 80, rows: 24 }
    }

    /// The side of the largest square. A row holds two modules, and the last holds the caption.
    fn modules(self) -> usize {
        self.columns.min(2 * (self.rows - 1))
    }

    fn fit(self, source: &Source, document: &Document) -> Result<Animation> {
        let smallest = Animation::smallest_size(&document.bytes)?;
        let Some(size) = Size::within(self.modules()).filter(|size| *size >= smallest) else {
            let problem = format!(
                "the terminal is too small: it has {} columns and {} rows, and needs {} and {}",
                self.columns,
                self.rows,
                smallest.side(),
                smallest.side().div_ceil(2) + 1
            );
            return Err(Error::out_of_range(problem, "enlarge it, or use `qr write`"));
        };
        let fragment_bytes = Animation::fragment_bytes_in(size).min(source.fragment_bytes.into());
        Animation::new(&document.bytes, fragment_bytes)
    }

    fn screen(self, animation: &Animation, tick: usize, may_be_secret: bool) -> Result<String> {
        let total = animation.frames().len();
        let symbol = animation.symbol(&animation.frames()[tick % total])?;
        let scale = (self.modules() / animation.size.side()).max(1);
        let mut lines: Vec<String> = symbol.to_terminal_lines(scale).collect();
        // The warning on standard error has scrolled away.
        let warning = if may_be_secret { "IS THIS A KEY? " } else { "" };
        lines.push(format!("{warning}{}/{total}, Enter stops ", tick % total + 1));
        Ok(lines.join("\r\n"))
    }
}
