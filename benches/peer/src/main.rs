//! coldsign beside the fastest other signers. Both sides of a ratio are measured in turn, so that a
//! change in the machine's speed touches both, and the round with the median ratio is printed.
//!
//! With the path of a `coldsign` binary, its `batch` is measured too.

#![forbid(unsafe_code)]

mod evm;
mod parallelchain;

use std::error::Error;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SECRET: [u8; 32] = [7; 32];
const ROUNDS: usize = 41;
const COUNT: u32 = 3000;

/// `work` is given a nonce.
fn per_second<T>(count: u32, work: impl Fn(u64) -> T) -> f64 {
    let start = Instant::now();
    (0..count).for_each(|nonce| drop(black_box(work(nonce.into()))));
    f64::from(count) / start.elapsed().as_secs_f64()
}

/// `round` gives our rate and the peer's.
fn report(work: &str, peer: &str, rounds: usize, round: impl Fn() -> (f64, f64)) {
    let mut rounds: Vec<(f64, f64)> = (0..rounds).map(|_| round()).collect();
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (ours, theirs) = rounds[rounds.len() / 2];
    println!("| {work} | {ours:.0} | {peer} | {theirs:.0} | {:.2} |", ours / theirs);
}

fn main() -> Result<()> {
    println!("| Work | coldsign, a second | Peer | A second | Ratio |");
    parallelchain::library()?;
    evm::library()?;
    std::env::args_os().nth(1).map_or(Ok(()), |binary| evm::batches(&PathBuf::from(binary)))
}
