//! coldsign beside real outside programs.
//!
//! Plain `cargo test` needs none of them, so these are ignored there. CI runs them with
//! `--include-ignored`, and a missing program is a failure.
#![cfg(all(target_os = "linux", feature = "cli", feature = "all-chains"))]
#![allow(clippy::unwrap_used, clippy::panic, clippy::print_stdout)]

mod openssl;
mod softhsm;
#[path = "../cli/support.rs"]
mod support;
mod terminal;

use std::process::{Command, Stdio};

use crate::support::{Desk, Run};

/// Runs a shell command at the desk, with `coldsign` on its path.
fn shell(desk: &Desk, script: &str) -> Run {
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_coldsign")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    shell.env("SOFTHSM2_CONF", desk.path("softhsm.conf")).current_dir(desk.path(""));
    shell.args(["-ec", script]).stdin(Stdio::null()).output().unwrap().into()
}
