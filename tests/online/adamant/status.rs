//! What `status` believes.

use serde_json::{Value, json};

use super::node::{MODEL, all_recorded, answering, recorded, refusal};
use super::{run, sign};
use crate::ledger::Ledger;
use crate::replies::Exchange;
use crate::support::{Run, example};

/// Asks about the transaction of a recorded reply, of a node that gives that reply after `edit`.
fn status_of(exchange: Exchange, edit: impl FnOnce(&mut Value)) -> Run {
    let document = json!({"chain": "adamant", "payload": exchange.body["transaction"]});
    let reply = exchange.edited(|reply| edit(&mut reply["transaction"]));
    run(
        "status --retries 0",
        &answering("/api/transactions/get", move |_| reply.answer()),
        document,
    )
}

#[test]
fn the_real_record_of_each_type_is_its_transaction() {
    let records: Vec<Exchange> = all_recorded("a confirmed").collect();
    assert_eq!(records.len(), 5);
    for exchange in records {
        let height = exchange.body["transaction"]["height"].clone();
        let status = status_of(exchange, |_| ()).json();
        assert_eq!((&status["status"], &status["block"]), (&json!("confirmed"), &height));
    }
    let sent = recorded("transfer taken").request["body"]["transaction"].take();
    let node = answering("/api/transactions/queued/get", |_| recorded("in the queue").answer());
    let status = run("status", &node, json!({"chain": "adamant", "payload": sent})).json();
    assert_eq!((&status["status"], &status["settled"]), (&json!("pending"), &json!(false)));
}

#[test]
fn a_record_with_our_id_and_other_content_confirms_nothing() {
    for (note, pointer, value) in [
        ("a confirmed transfer", "/recipientId", json!("U15915297755869803838")),
        ("a confirmed transfer", "/recipientId", json!("U011525783051055310828")),
        ("a confirmed transfer", "/amount", json!(1)),
        ("a confirmed message", "/amount", Value::Null),
        ("a confirmed state", "/asset/state/key", json!("th:address")),
    ] {
        let run = status_of(recorded(note), |record| *record.pointer_mut(pointer).unwrap() = value);
        let member = pointer.rsplit('/').next().unwrap();
        assert!(run.stderr.contains(&format!("not this transaction: its `{member}`")), "{run:?}");
        assert!(run.status == Some(1) && !run.stdout.contains("confirmed"), "{run:?}");
    }
    status_of(recorded("a confirmed transfer"), |record| record["id"] = "1".into())
        .refused("another transaction");
}

#[test]
fn a_fault_of_the_node_does_not_pass_for_unknown() {
    let node = answering("/api/transactions/get", |_| refusal("Relation not found"));
    run("status", &node, sign(&example("adamant"))).refused("Relation not found");
}

#[test]
fn status_waits_for_the_block() {
    let (node, books) = Ledger::new(MODEL).start();
    let signed = sign(&example("adamant"));
    run("broadcast", &node, &signed).done();
    let early = run("status --wait --max-wait 0", &node, &signed);
    assert!(early.stdout.contains("pending") && early.stderr.contains("do not sign it again"));
    books.lock().unwrap().requests_per_block = 6;
    let status = run("status --wait", &node, &signed).json();
    assert_eq!((&status["status"], &status["block"]), (&json!("confirmed"), &json!(1001)));
}
