//! The online commands, over real HTTP, against stand-in nodes on loopback.
#![cfg(all(unix, feature = "broadcast", feature = "all-chains"))]
#![allow(clippy::unwrap_used, clippy::panic, clippy::print_stdout)]

mod adamant;
mod balance;
mod erachain;
mod every_chain;
mod faults;
mod https;
mod ledger;
mod parallelchain;
mod pascalcoin;
mod private;
mod property;
mod quarkchain;
mod reconciling;
mod replies;
#[cfg(feature = "qr")]
mod send;
mod stand_in;
#[path = "../cli/support.rs"]
mod support;
mod sweep;
mod zilliqa;
