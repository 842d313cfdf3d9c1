//! Builds, signs and serialises a ParallelChain transfer with coldsign and with `pchain-types`.

use alloy_primitives::hex;
use coldsign::parallelchain::{Amount, Builder, Gas};
use coldsign::{Curve, SecretKey};
use pchain_types::blockchain::{Command, Transaction};
use pchain_types::cryptography::Keypair;
use pchain_types::runtime::TransferInput;
use pchain_types::serialization::Serializable;

use crate::{COUNT, ROUNDS, Result, SECRET, per_second, report};

pub fn library() -> Result<()> {
    let key = SecretKey::from_bytes(Curve::Ed25519, &SECRET)?;
    let keypair = Keypair::from_bytes(&[&SECRET, key.public_key().as_bytes()].concat())?;
    let to = "AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE".parse()?;
    let gas = Gas::new(200_000, "8 gray".parse()?);
    let ours = |nonce: u64| {
        let unsigned =
            Builder::transfer(to, Amount::from_base_units(15)).build_for(&key, nonce, gas)?;
        unsigned.sign_without_self_check(&key).map(|signed| signed.payload())
    };
    let theirs = |nonce: u64| {
        let transfer = Command::Transfer(TransferInput { recipient: [1; 32], amount: 15 });
        Transaction::new(&keypair, nonce, vec![transfer], 200_000, 8, 0).serialize()
    };
    assert_eq!(ours(0)?.as_str(), Some(&*hex::encode(theirs(0))), "both must make the same bytes");
    let round = || (per_second(COUNT, ours), per_second(COUNT, theirs));
    report("ParallelChain, the library", "pchain-types", ROUNDS, round);
    Ok(())
}
