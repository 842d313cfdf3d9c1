//! Builds, signs and serialises an EVM transfer with coldsign, and with alloy over libsecp256k1.
//!
//! alloy cannot write QuarkChain's transactions, so its Zilliqa transfer stands for both chains.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use alloy_consensus::{SignableTransaction, TxEnvelope, TxLegacy};
use alloy_eips::Encodable2718;
use alloy_primitives::{Address, U256, hex};
use alloy_signer::SignerSync;
use alloy_signer_local::Secp256k1Signer;
use coldsign::{Curve, SecretKey, Unsigned, quarkchain, zilliqa};

use crate::{COUNT, ROUNDS, Result, SECRET, per_second, report};

const TO: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";
const WEI: u64 = 1_500_000_000_000_000_000;
const GAS_PRICE: u64 = 4_761_904_800_000;
const BATCH_ROWS: u32 = 100_000;
const BATCH_ROUNDS: usize = 7;

/// alloy stops at the bytes. coldsign also writes them as the hex that a node takes.
fn alloy() -> Result<impl Fn(u64) -> Vec<u8>> {
    let (signer, to) = (Secp256k1Signer::from_slice(&SECRET)?, TO.parse::<Address>()?);
    Ok(move |nonce| {
        let transfer = TxLegacy {
            chain_id: Some(32769),
            nonce,
            gas_price: GAS_PRICE.into(),
            gas_limit: 21_000,
            to: to.into(),
            value: U256::from(WEI),
            ..TxLegacy::default()
        };
        let signature = signer.sign_hash_sync(&transfer.signature_hash()).expect("it is in memory");
        TxEnvelope::from(transfer.into_signed(signature)).encoded_2718()
    })
}

pub fn library() -> Result<()> {
    let (key, theirs) = (SecretKey::from_bytes(Curve::Secp256k1, &SECRET)?, alloy()?);
    let sign = |unsigned: Unsigned| Ok(unsigned.sign_without_self_check(&key)?.payload());

    let (to, amount) = (TO.parse()?, "1.5 ZIL".parse()?);
    let price = format!("{GAS_PRICE} wei").parse()?;
    let ours = |nonce: u64| -> coldsign::Result<_> {
        let transfer = zilliqa::EvmBuilder::transfer(to, amount).with_gas_price(price);
        sign(transfer.build(key.public_key(), zilliqa::Network::MAINNET, nonce)?)
    };
    let expected = hex::encode_prefixed(theirs(0));
    assert_eq!(ours(0)?.as_str(), Some(&*expected), "both must make the same bytes");
    let round = || (per_second(COUNT, ours), per_second(COUNT, &theirs));
    report("Zilliqa's EVM, the library", "alloy", ROUNDS, round);

    let to = format!("{TO}00000000").parse()?;
    let (amount, price): (quarkchain::Amount, quarkchain::Amount) =
        ("1.5 QKC".parse()?, "1 gwei".parse()?);
    let ours = |nonce: u64| -> coldsign::Result<_> {
        let transfer = quarkchain::Builder::transfer(to, amount);
        sign(transfer.build(key.public_key(), quarkchain::Network::Mainnet, nonce, price)?)
    };
    ours(0)?;
    let round = || (per_second(COUNT, ours), per_second(COUNT, &theirs));
    report("QuarkChain, the library", "alloy", ROUNDS, round);
    Ok(())
}

/// Times `batch` on every core, from CSV to a synced file, against alloy on one core.
pub fn batches(binary: &Path) -> Result<()> {
    let (binary, folder, theirs) = (binary.canonicalize()?, tempfile::tempdir()?, alloy()?);
    let path = |name: &str| folder.path().join(name);
    fs::write(path("key"), hex::encode(SECRET))?;
    for (work, fields, to, unit) in [
        ("Zilliqa's EVM, `batch`", r#""zilliqa", "type": "evm_transfer""#, TO.to_owned(), "ZIL"),
        (
            "QuarkChain, `batch`",
            r#""quarkchain", "type": "transfer", "gas_price": "1 gwei""#,
            format!("{TO}00000000"),
            "QKC",
        ),
    ] {
        let template = format!(r#"{{"network": "mainnet", "nonce": 0, "chain": {fields}}}"#);
        fs::write(path("template"), template)?;
        let mut rows = String::from("to,amount\n");
        for row in 1..=BATCH_ROWS {
            writeln!(rows, "{to},{}.{:02} {unit}", row / 100, row % 100)?;
        }
        fs::write(path("rows"), rows)?;
        let batch = |_| {
            let arguments =
                "batch rows --template template --key key --yes --no-self-check --out out";
            let mut command = Command::new(&binary);
            command.current_dir(&folder).args(arguments.split(' ')).stderr(Stdio::null());
            assert!(command.status().is_ok_and(|status| status.success()), "{work} failed");
        };
        let round = || {
            let _ = fs::remove_file(path("out"));
            (f64::from(BATCH_ROWS) * per_second(1, batch), per_second(10 * COUNT, &theirs))
        };
        report(work, "alloy", BATCH_ROUNDS, round);
    }
    Ok(())
}
