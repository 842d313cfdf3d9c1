//! Builds, signs and serialises one ParallelChain transfer with coldsign and with `pchain-types`.

#![forbid(unsafe_code)]

use std::hint::black_box;
use std::time::Instant;

use coldsign::parallelchain::{Amount, Builder, Gas};
use coldsign::{Curve, SecretKey};
use pchain_types::blockchain::{Command, Transaction};
use pchain_types::cryptography::Keypair;
use pchain_types::runtime::TransferInput;
use pchain_types::serialization::Serializable;

const ROUNDS: usize = 21;
const COUNT: u32 = 10_000;

fn per_second<T>(work: impl Fn(u64) -> T) -> f64 {
    let start = Instant::now();
    (0..COUNT).for_each(|nonce| drop(black_box(work(nonce.into()))));
    f64::from(COUNT) / start.elapsed().as_secs_f64()
}

fn main() -> coldsign::Result<()> {
    let key = SecretKey::from_bytes(Curve::Ed25519, &[7; 32])?;
    let keypair = Keypair::from_bytes(&[&[7; 32], key.public_key().as_bytes()].concat())
        .expect("its halves match");
    let (to, gas) = (
        "AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE".parse()?,
        Gas::new(200_000, "8 gray".parse()?),
    );
    let ours = |nonce: u64| {
        let unsigned =
            Builder::transfer(to, Amount::from_base_units(15)).build_for(&key, nonce, gas)?;
        unsigned.sign_without_self_check(&key).map(|signed| signed.payload())
    };
    let theirs = |nonce: u64| {
        let transfer = Command::Transfer(TransferInput { recipient: [1; 32], amount: 15 });
        Transaction::new(&keypair, nonce, vec![transfer], 200_000, 8, 0).serialize()
    };
    let hex: String = theirs(0).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(ours(0)?.as_str(), Some(hex.as_str()), "both must make the same bytes");

    let mut rounds: Vec<(f64, f64)> =
        (0..ROUNDS).map(|_| (per_second(ours), per_second(theirs))).collect();
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (ours, theirs) = rounds[ROUNDS / 2];
    println!("coldsign {ours:.0}/s, pchain-types {theirs:.0}/s, ratio {:.2}", ours / theirs);
    Ok(())
}
