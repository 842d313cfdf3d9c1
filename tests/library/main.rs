//! The library, through its public API, on every chain of the build.
#![cfg(feature = "std")]
#![allow(clippy::unwrap_used, clippy::panic, clippy::print_stdout)]

mod adamant;
mod erachain;
mod parallelchain;
mod pascalcoin;
mod quarkchain;
mod requests;
mod signers;
mod support;
mod tampering;
mod vectors;
mod zilliqa;
