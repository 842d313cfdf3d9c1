//! The `coldsign` binary, run as a user runs it.
#![cfg(all(unix, feature = "cli", feature = "all-chains"))]
#![allow(clippy::unwrap_used, clippy::panic, clippy::print_stdout)]

mod batch;
mod contracts;
mod docs;
mod files;
mod journal;
mod keys;
mod messages;
mod policy;
mod qr;
mod request;
mod serve;
mod signing;
mod slips;
mod support;
