//! The library, through its public API, on every chain.
#![cfg(all(feature = "std", feature = "all-chains", feature = "abi"))]
#![allow(clippy::unwrap_used, clippy::panic, clippy::print_stdout)]

mod adamant;
mod api;
mod contracts;
mod erachain;
mod fields;
mod gate;
mod keystore;
mod matching;
mod parallelchain;
mod pascalcoin;
mod quarkchain;
mod requests;
mod signers;
mod support;
mod tampering;
mod vectors;
mod zilliqa;
