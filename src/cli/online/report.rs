//! This module shows warnings and countdowns on standard error.

use core::time::Duration;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};

use crate::cli::terminal;
use crate::prelude::*;
use crate::transport::node::Observer;
use crate::values::setting::Warning;

#[derive(Default)]
pub(super) struct Reporter {
    /// The reason of the wait that is going on. Each is told once.
    reason: Mutex<String>,
}

fn show_count(count: &str) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r\x1b[K{count}");
    }
}

impl Observer for Reporter {
    fn warn(&self, warning: &Warning) {
        show_count("");
        terminal::pass_on(warning);
    }

    fn waiting(&self, reason: &str, left: Duration) {
        let mut told = self.reason.lock().unwrap_or_else(PoisonError::into_inner);
        show_count("");
        if left.is_zero() {
            return told.clear();
        }
        if *told != reason {
            reason.clone_into(&mut told);
            terminal::note(reason);
        }
        show_count(&format!("{} s left", left.as_secs() + 1));
    }
}
