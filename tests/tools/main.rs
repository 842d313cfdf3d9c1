//! coldsign beside real outside programs.
//!
//! Plain `cargo test` needs none of them, so these are ignored there. CI runs them with
//! `--include-ignored`, and a missing program is a failure.
#![cfg(all(target_os = "linux", feature = "cli", feature = "all-chains"))]
#![allow(clippy::unwrap_used, clippy::panic, clippy::print_stdout)]

mod approvals;
#[cfg(feature = "qr")]
mod ffmpeg;
mod openssl;
#[path = "../cli/support.rs"]
mod support;
mod terminal;
mod tmux;
mod token;
