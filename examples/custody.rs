//! A custody flow with no command line: make a key, prepare, sign through the gate, and send.
//!
//! ```text
//! cargo run --example custody --no-default-features --features quarkchain,keystore,journal,online
//! ```

#[path = "support/stand_in.rs"]
mod stand_in;

use std::io::{self, Write};

use coldsign::gate::{Controls, Gate};
use coldsign::journal::Journal;
use coldsign::keystore::{Keystore, Secret};
use coldsign::online::{Client, Preparation, Status};
use coldsign::{
    BuildContext, ErrorKind, Json, OsEntropy, Scheme, SecretKey, Unsigned, Warning, quarkchain,
};

const TREASURY: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000";

const POLICY: &str = r#"
[[allow]]
chain = "quarkchain"
network = "mainnet"
types = ["transfer"]
to = ["0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000"]
max_amount = "100 QKC"
max_fee = "0.01 QKC"
max_total = { amount = "1000 QKC", per = "24h" }
"#;

fn warn(warning: &Warning) {
    let _ = writeln!(io::stderr(), "warning: {warning}");
}

fn pay(nodes: &Client, gate: &mut Gate, key: &SecretKey, amount: &str) -> coldsign::Result<Status> {
    let mut request: Json =
        r#"{"chain": "quarkchain", "network": "mainnet", "type": "transfer"}"#.parse()?;
    request.set("to", TREASURY);
    request.set("amount", amount);

    // The node gives the nonce and the gas. It is not trusted: the gate judges the result.
    let for_key = Preparation::default().with_public_key(key.public_key());
    let prepared = nodes.prepare(&request, &for_key)?;
    prepared.warnings.iter().for_each(warn);

    let unsigned = Unsigned::from_request(&prepared.request, BuildContext::for_key(key))?;
    let signed = gate.sign(unsigned, key)?;
    gate.take_warnings().iter().for_each(warn);

    nodes.broadcast(&signed)?;
    nodes.wait(&signed)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A service would store this text, and get its password from elsewhere.
    let secret = Secret::generate(quarkchain::CHAIN, &mut OsEntropy)?;
    let stored = secret.seal("a long password", &mut OsEntropy)?.to_string();
    let key = stored.parse::<Keystore>()?.open_for("a long password", Scheme::EcdsaSecp256k1)?;

    let folder = tempfile::tempdir()?;
    let journal = folder.path().join("signed.journal");
    Journal::create(&journal)?;
    let mut gate = Controls::new().with_policy(POLICY.parse()?).with_journal(journal).open()?;

    let nodes = Client::new(quarkchain::CHAIN, [stand_in::start()?.parse()?], warn)?;
    let mut out = io::stdout();
    for amount in ["1.5 QKC", "1500 QKC", "20 QKC"] {
        match pay(&nodes, &mut gate, &key, amount) {
            Ok(status) => writeln!(out, "{}: {amount}", status.state.name())?,
            Err(error) if error.kind() == ErrorKind::Denied => writeln!(out, "refused: {error}")?,
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
