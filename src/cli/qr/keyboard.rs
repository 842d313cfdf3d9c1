//! The terminal, while a scanner types on it.
//!
//! Echo is off, as it would scroll a code off the screen. Ctrl-C is read as a key and then passed
//! on as its signal, so that the terminal is always put back first.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;
use std::path::Path;

use rustix::process::{self, Signal};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

use crate::cli::{input, terminal};

const CTRL_C: u8 = 3;
const CTRL_D: u8 = 4;
/// This is in tenths of a second. It is longer than the slowest animation shows a frame.
const QUIET_TIME: u8 = 15;

pub(super) struct Keyboard {
    keys: File,
    before: Termios,
    has_ended: bool,
}

impl Keyboard {
    /// Returns `None` unless the path names the user's terminal.
    pub(super) fn open(path: &Path) -> io::Result<Option<Self>> {
        let keys = if input::is_stdin(path) && io::stdin().is_terminal() {
            io::stdin().as_fd().try_clone_to_owned()?.into()
        } else if path == Path::new(terminal::KEYBOARD) {
            File::open(path)?
        } else {
            return Ok(None);
        };
        let keyboard = Self { before: termios::tcgetattr(&keys)?, keys, has_ended: false };
        keyboard.read_at_least(1, 0)?;
        Ok(Some(keyboard))
    }

    /// Throws away input until the typing stops.
    pub(super) fn wait_for_quiet(&mut self) -> io::Result<()> {
        self.read_at_least(0, QUIET_TIME)?;
        io::copy(self, &mut io::sink()).map(drop)
    }

    fn read_at_least(&self, bytes: u8, within_tenths: u8) -> io::Result<()> {
        let mut modes = self.before.clone();
        modes.local_modes -= LocalModes::ECHO | LocalModes::ICANON | LocalModes::ISIG;
        modes.special_codes[SpecialCodeIndex::VMIN] = bytes;
        modes.special_codes[SpecialCodeIndex::VTIME] = within_tenths;
        Ok(termios::tcsetattr(&self.keys, OptionalActions::Now, &modes)?)
    }

    /// What was typed and not read is thrown away, or the shell would get it.
    fn put_back(&self) {
        let _ = termios::tcsetattr(&self.keys, OptionalActions::Flush, &self.before);
    }
}

impl Read for Keyboard {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = if self.has_ended { 0 } else { self.keys.read(buffer)? };
        let typed = &buffer[..length];
        if typed.contains(&CTRL_C) {
            self.put_back();
            process::kill_process(process::getpid(), Signal::INT)?;
            return Err(io::Error::other("Ctrl-C was pressed"));
        }
        let end = typed.iter().position(|key| *key == CTRL_D);
        self.has_ended |= end.is_some();
        Ok(end.unwrap_or(length))
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.put_back();
    }
}
