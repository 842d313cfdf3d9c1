//! Sending, and the node's verdicts.

use serde_json::json;

use super::node::{changed, recorded, result_of};
use super::{MODEL, ask, ledger, node_with, sign, transfer, usual_node};
use crate::stand_in::Answer;
use crate::support::{Desk, example};

#[test]
fn a_transfer_goes_from_prepare_to_confirmed() {
    let (node, books) = ledger().start();
    let prepared = ask("prepare", &node, &transfer(&json!({"nonce": null}))).json();
    assert_eq!(prepared, example("pascalcoin"));
    let signed = sign(&prepared);
    let status = |command| ask(command, &node, &signed).json()["status"].clone();
    assert_eq!(status("status"), "unknown");
    assert_eq!(status("broadcast"), "accepted");
    assert_eq!([status("broadcast"), status("status")], ["already_known", "pending"]);
    books.lock().unwrap().mine();
    assert_eq!(status("broadcast"), "already_known");
    let mined = ask("status", &node, &signed).json();
    assert_eq!(
        [&mined["status"], &mined["block"], &mined["confirmations"]],
        [&json!("confirmed"), &json!(1001), &json!(1)]
    );
}

#[test]
fn a_success_that_is_none_is_a_failure() {
    let signed = sign(&example("pascalcoin"));
    for (result, words) in [
        (
            json!([{"valid": false, "errors": "Invalid ECDSA signature"}]),
            "does not belong to the key",
        ),
        (json!([{"ophash": "00".repeat(32)}]), "another id"),
        (json!([]), "do not sign it again"),
        (json!([{}]), "do not sign it again"),
    ] {
        let node = node_with(move |method, _| {
            (method == "executeoperations").then(|| Answer::result(result.clone()))
        });
        ask("broadcast", &node, &signed).refused(words);
    }
    let gap = sign(&transfer(&json!({"nonce": 9})));
    ask("broadcast", &usual_node(), &gap).refused("not the account's next");
}

#[test]
fn each_operation_of_a_payload_is_followed() {
    let ((node, books), first) = (ledger().start(), sign(&example("pascalcoin")));
    let both = |amount| {
        sign(&transfer(&json!({"nonce": 8, "amount": amount, "append_to": first["payload"]})))
    };
    let too_much = both("11 PASC");
    ask("broadcast", &node, &too_much).refused("the balance does not cover this");
    assert_eq!(ask("status", &node, &too_much).json()["payments"][0]["status"], "unknown");
    ask("broadcast --allow-short-balance", &node, &too_much)
        .refused("has 1 of 2 operations, and refused operation 2, the transfer of 11 PASC to");
    let status = ask("status", &node, &too_much).json();
    assert_eq!([&status["status"], &status["operations"][0]["status"]], ["unknown", "pending"]);
    // A clerk who reads that the first was not sent would pay it again.
    let column = |command| {
        let csv = ask(command, &node, &too_much).stdout;
        let rows = crate::reconciling::rows(&csv);
        assert_eq!(rows[0][7], first["id"]);
        rows.iter().map(|row| row[8].to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(column("status --csv"), ["pending", "unknown"]);
    assert_eq!(column("broadcast --csv --allow-short-balance"), ["outcome_unknown"; 2]);
    assert_eq!(column("broadcast --csv"), ["not_sent"; 2]);

    books.lock().unwrap().mine();
    let mended = both("1 PASC");
    assert_eq!(ask("broadcast", &node, &mended).json()["status"], "accepted");
    assert_eq!(ask("status", &node, &mended).json()["status"], "pending");
}

#[test]
fn the_recorded_refusals_are_explained() {
    let signed = sign(&example("pascalcoin"));
    for (note, words) in [
        ("nonce too far ahead", "not the account's next"),
        ("too small a balance", "does not cover"),
        ("another key owns", "does not belong to the key"),
        ("name taken", "the name is taken"),
        ("buying an account that was never", "has ended"),
        ("malformed rawoperations", "Error decoding"),
    ] {
        let node = node_with(move |method, _| {
            (method == "executeoperations").then(|| recorded(note).answer())
        });
        let run = ask("broadcast", &node, &signed).refused(words);
        assert!(!run.stderr.contains("unknown"), "{run:?}");
    }
}

#[test]
fn an_accounts_name_is_not_taken_for_the_nodes_words() {
    let errors = json!({"errors": r#"Account name "funds" is in current use"#});
    let verdict = changed(result_of("name taken")[0].take(), &errors);
    let node = node_with(move |method, _| {
        (method == "executeoperations").then(|| Answer::result(vec![verdict.clone()]))
    });
    ask("broadcast", &node, &sign(&example("pascalcoin"))).refused("the name is taken");
}

fn file_of(coins: [u64; 3], fee: &str) -> String {
    let row = |(index, coins)| changed((MODEL.payment)(index, coins), &json!({"fee": fee}));
    (0..)
        .zip(coins)
        .map(|payment| format!("{}\n", sign(&row(payment))))
        .collect::<Vec<_>>()
        .concat()
}

#[test]
fn free_operations_wait_for_a_block_each() {
    let mut ledger = ledger();
    (ledger.pool_size, ledger.requests_per_block) = (1, 6);
    let (node, books) = ledger.start();
    let command = format!("broadcast - --retries 0 --node {}", node.url);
    assert_eq!(Desk::new().pipe(&command, file_of([1, 2, 3], "0 PASC")).json_lines().len(), 3);
    assert_eq!(books.lock().unwrap().taken.len(), 3);
}

#[test]
fn a_file_is_compared_with_the_balance_less_what_was_sent_of_it() {
    let (node, books) = ledger().start();
    let send = |file: &str| Desk::new().pipe(&format!("broadcast - --node {}", node.url), file);
    send(&file_of([3, 3, 4], "1 molina")).refused("77-44 has 10 PASC");
    assert!(books.lock().unwrap().taken.is_empty());
    let covered = file_of([3, 3, 3], "1 molina");
    send(covered.lines().next().unwrap()).done();
    let results = send(&covered).json_lines();
    assert!(results.iter().map(|it| &it["status"]).eq(["already_known", "accepted", "accepted"]));
}
