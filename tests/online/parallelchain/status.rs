//! What `status` believes.

use serde_json::Value;

use super::node::{MODEL, node_with, ok, sample_reply};
use super::{payouts, run, sign, with};
use crate::ledger::{Ledger, Outcome};
use crate::support::example;

#[test]
fn status_reads_both_kinds_of_receipt() {
    let signed = sign(&example("parallelchain"));
    let status = |path, name: &'static str| {
        let node = node_with(path, |asked| ok(&[&asked.body, &sample_reply(name)[32..]]));
        let status = run("status", &node, &signed).json();
        let place = |path| node.asked().iter().position(|asked| asked.target == path).unwrap();
        assert!(place("/state") < place("/receipt"));
        (status["status"].as_str().unwrap().to_owned(), status["gas_used"].as_u64().unwrap())
    };
    assert_eq!(status("/receipt", "receipt: success"), ("confirmed".into(), 166_350));
    assert_eq!(status("/receipt", "receipt: second command failed"), ("failed".into(), 167_410));
    // The old path answers too, and knows nothing.
    assert_eq!(status("/receipt/v2", "receipt v2: deploy failed"), ("failed".into(), 150_000));
}

#[test]
fn a_receipt_that_cannot_be_ours_confirms_nothing() {
    let signed = sign(&example("parallelchain"));
    let node = node_with("/receipt", |_| ok(&[&[9; 32], &sample_reply("receipt: success")[32..]]));
    run("status", &node, &signed).refused("another transaction");
    let node = node_with("/receipt", |asked| ok(&[&asked.body, &[1], &[0; 4 + 2]]));
    run("status", &node, &signed).refused("leaves commands out");
}

#[test]
fn a_record_with_our_id_and_other_content_confirms_nothing() {
    for version in [1, 2] {
        let signed = sign(&with(example("parallelchain"), "version", version));
        let (node, books) = Ledger::new(MODEL).start();
        run("broadcast", &node, &signed).done();
        books.lock().unwrap().mine();
        assert_eq!(run("status", &node, &signed).done().stderr, "");
        books.lock().unwrap().mined[0].2 = Outcome::Altered;
        let status = run("status", &node, &signed);
        assert!(status.stderr.contains("not this transaction: its `commands`"), "{status:?}");
        assert!(status.status == Some(1) && !status.stdout.contains("confirmed"), "{status:?}");
    }
}

#[test]
fn a_receipt_alone_is_said_to_be_so() {
    let node = node_with("/receipt", |it| ok(&[&it.body, &sample_reply("receipt: success")[32..]]));
    let status = run("status", &node, sign(&example("parallelchain"))).done();
    assert!(status.stderr.contains("only the id was compared"), "{status:?}");
}

#[test]
fn every_line_is_reported_and_a_stuck_one_names_its_nonce() {
    let (node, books) = Ledger::new(MODEL).start();
    let file = payouts(4);
    let gapped = [0, 2, 3].map(|index| file.lines().nth(index).unwrap()).join("\n");
    run("broadcast", &node, &gapped).done();
    books.lock().unwrap().mine();
    let said = run("status", &node, &gapped).done().stderr;
    assert!(said.starts_with("Totals\n  confirmed  1 payment, 3 XPLL"), "{said}");
    let waited = run("status --wait --max-wait 0", &node, &gapped);
    let lines: Vec<Value> = waited.stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert!(lines.iter().map(|line| &line["status"]).eq(["confirmed", "unknown", "unknown"]));
    assert_eq!(lines[2]["waits_for_nonce"], 8);
    assert!(waited.status == Some(1) && waited.stderr.contains("once nonce 8"), "{waited:?}");
}
