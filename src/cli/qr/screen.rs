//! Animating frames on the terminal.
//!
//! It changes no mode of the terminal, hides no cursor and leaves no colour set between lines.
//! So there is nothing to restore, even when a signal ends it.

use core::time::Duration;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Instant;

use super::Pace;
use crate::prelude::*;
use crate::transport::qr::{Animation, Parcel, Size};
use crate::values::text::Escaped;

const HOME: &str = "\x1b[H";
const ERASE_BELOW: &str = "\x1b[J";

/// The stream that leads to the terminal.
#[derive(Clone, Copy)]
pub(super) enum Screen {
    Stdout,
    Stderr,
}

impl Screen {
    pub(super) fn is_terminal(self) -> bool {
        match self {
            Self::Stdout => io::stdout().is_terminal(),
            Self::Stderr => io::stderr().is_terminal(),
        }
    }

    /// Refuses a terminal that is too small for the codes.
    pub(super) fn require_room(self, parcel: &Parcel) -> Result<()> {
        self.window().size_for(parcel).map(drop)
    }

    /// Repeats the frames until `stop` gets a message or loses its sender, and then clears the
    /// screen. `caption` makes the last line from a frame's place, such as `3/12`.
    pub(super) fn animate(
        self,
        parcel: &Parcel,
        pace: Pace,
        caption: impl Fn(String) -> String,
        stop: &Receiver<()>,
    ) -> Result<()> {
        let period = Duration::from_secs(1) / pace.fps;
        let mut window = self.window();
        let mut animation = window.fit(parcel, pace);
        // What is on the screen moves to the scrollback, and is not lost.
        self.draw(&"\n".repeat(window.rows))?;
        let mut shown = String::new();
        for tick in 0.. {
            let started = Instant::now();
            let before = core::mem::replace(&mut window, self.window());
            if window != before {
                animation = window.fit(parcel, pace);
                shown.clear();
                self.draw(&format!("{HOME}{ERASE_BELOW}"))?;
            }
            let picture = match &animation {
                Ok(animation) => window.picture(animation, tick, &caption)?,
                Err(error) => error.to_string(),
            };
            if picture != shown {
                self.draw(&format!("{HOME}{picture}{ERASE_BELOW}"))?;
                shown = picture;
            }
            let rest = period.saturating_sub(started.elapsed());
            if stop.recv_timeout(rest) != Err(RecvTimeoutError::Timeout) {
                break;
            }
        }
        self.draw(&format!("{HOME}{ERASE_BELOW}"))
    }

    pub(super) fn draw(self, text: &str) -> Result<()> {
        let write = |to: &mut dyn Write| to.write_all(text.as_bytes()).and_then(|()| to.flush());
        let drawn = match self {
            Self::Stdout => write(&mut io::stdout().lock()),
            Self::Stderr => write(&mut io::stderr().lock()),
        };
        drawn.map_err(|cause| Error::io("show the frames", cause))
    }

    fn window(self) -> Window {
        #[cfg(unix)]
        if let Ok(size) = match self {
            Self::Stdout => rustix::termios::tcgetwinsize(io::stdout()),
            Self::Stderr => rustix::termios::tcgetwinsize(io::stderr()),
        } && size.ws_col.min(size.ws_row) > 0
        {
            return Window { columns: size.ws_col.into(), rows: size.ws_row.into() };
        }
        Window { columns: 80, rows: 24 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Window {
    columns: usize,
    rows: usize,
}

impl Window {
    /// The side of the largest square. A row holds two modules, and the last holds the caption.
    fn modules(self) -> usize {
        self.columns.min(2 * (self.rows - 1))
    }

    fn size_for(self, parcel: &Parcel) -> Result<Size> {
        let smallest = Animation::smallest_size(parcel)?;
        Size::within(self.modules()).filter(|size| *size >= smallest).ok_or_else(|| {
            let problem = format!(
                "the terminal is too small: it has {} columns and {} rows, and needs {} and {}",
                self.columns,
                self.rows,
                smallest.side(),
                smallest.side().div_ceil(2) + 1
            );
            Error::out_of_range(problem, "enlarge it, or use `qr write`")
        })
    }

    fn fit(self, parcel: &Parcel, pace: Pace) -> Result<Animation> {
        let most = Animation::fragment_bytes_in(self.size_for(parcel)?);
        Animation::cut(parcel, most.min(pace.fragment_bytes.into()))
    }

    fn picture(
        self,
        animation: &Animation,
        tick: usize,
        caption: impl Fn(String) -> String,
    ) -> Result<String> {
        let total = animation.frames().len();
        let symbol = animation.symbol(&animation.frames()[tick % total])?;
        let scale = (self.modules() / animation.size.side()).max(1);
        let mut lines: Vec<String> = symbol.to_terminal_lines(scale).collect();
        let caption = Escaped(&caption(format!("{}/{total}", tick % total + 1))).to_string();
        // A caption that wrapped would scroll the code.
        lines.push(caption.chars().take(self.columns - 1).collect());
        Ok(lines.join("\r\n"))
    }
}
