//! Zilliqa's EVM transactions, run by a real EVM, Hardhat's on loopback, and compared with ethers'.
//!
//! They need `npm install --prefix tests/hardhat --no-package-lock`.
#![cfg(all(unix, feature = "broadcast", feature = "all-chains"))]
#![allow(clippy::unwrap_used, clippy::panic)]

mod contracts;
mod ethers;
mod node;
mod payments;
#[path = "../cli/support.rs"]
mod support;
