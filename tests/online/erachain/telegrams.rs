use serde_json::{Value, json};

use super::node::recorded;
use super::{RECIPIENT, RECIPIENTS_SEED, STRANGER, Scene, lines};
use crate::ledger::Entry;

fn send_invoice(scene: &Scene, changes: &Value) -> Value {
    let signed = scene.signed("invoice", changes);
    assert_eq!(scene.ask("broadcast", &signed).json()["status"], "accepted");
    signed
}

#[test]
fn an_invoice_travels_as_a_telegram_and_comes_back_as_its_document() {
    let scene = Scene::new();
    let signed = send_invoice(&scene, &json!({"encrypt": true}));
    assert_eq!(scene.ask("broadcast", &signed).json()["status"], "already_known");
    assert_eq!(scene.ask("status --wait", &signed).json()["telegram"], true);
    assert!(scene.ledger().taken.is_empty());

    let id = signed["id"].as_str().unwrap();
    assert_eq!(scene.query(&format!("apitelegrams/getbysignature/{id}")).json(), signed);
    for search in [
        r#"apitelegrams/timestamp {"filter":"5550100"}"#,
        "telegrams/timestamp/0?filter=5550100",
        &format!("telegrams/address/{RECIPIENT}?filter=5550100"),
    ] {
        assert_eq!(scene.query(search).json(), signed);
        assert_eq!(scene.query(&search.replace("5550100", "nobody")).done().stdout, "");
    }
}

#[test]
fn a_list_goes_into_decrypt_and_a_forged_item_spoils_only_itself() {
    let scene = Scene::new();
    scene.desk.write("bank.key", RECIPIENTS_SEED);
    for order in ["A1", "A2"] {
        send_invoice(&scene, &json!({"encrypt": true, "order": order}));
    }
    let pipe =
        |command| scene.desk.pipe(command, scene.query("apitelegrams/timestamp").done().stdout);
    let opened = pipe("decrypt - --key bank.key").json_lines();
    assert!(opened.len() == 2 && opened[1]["text"].as_str().unwrap().contains(r#""order":"A2""#));

    scene.relay().listed[0]["title"] = "5550101".into();
    let listed = scene.query("apitelegrams/timestamp/0").json_lines();
    assert!(listed[0]["unverified"].is_string() && listed[0].get("payload").is_none());
    for command in ["decrypt - --key bank.key", "verify -"] {
        let run = pipe(command);
        let results: Vec<Value> = run.stdout.lines().map(|line| line.parse().unwrap()).collect();
        assert!(run.status == Some(1) && results[0]["error"].is_string(), "{run:?}");
        assert_eq!(results[1]["valid"], true);
    }
}

#[test]
fn the_real_nodes_records_verify() {
    let scene = Scene::new();
    for note in ["that invoice, by title", "a clear invoice", "a confirmed transfer", "given by id"]
    {
        let verdict = scene.desk.pipe("verify -", recorded(note).body.as_str().unwrap()).json();
        assert_eq!(verdict["valid"], true, "{note}");
    }
}

#[test]
fn a_telegram_that_no_search_finds_is_not_called_sent() {
    let scene = Scene::new();
    scene.relay().is_locked = true;
    let signed = scene.signed("invoice", &json!({"encrypt": true}));
    for _ in ["HTTP 500", "error 214"] {
        scene.ask("broadcast", &signed).refused("does not list it").refused("another node");
    }
    let status = scene.ask("status --wait", &signed).json();
    assert_eq!((&status["status"], &status["listed"]), (&json!("unknown"), &json!(false)));

    let other = Scene::new();
    let both = format!("broadcast - --node {} --node {}", scene.node.url, other.node.url);
    assert_eq!(scene.desk.pipe(&both, signed.to_string()).json()["status"], "accepted");
}

#[test]
fn only_a_message_is_sent_as_a_telegram() {
    let scene = Scene::new();
    scene.ask("broadcast --telegram", &scene.signed("message", &json!({}))).done();
    scene.ask("broadcast --telegram", &scene.signed("transfer", &json!({}))).refused("`telegram`");
    assert_eq!(scene.relay().listed.len(), 1);
}

#[test]
fn a_foreign_telegram_with_an_amount_is_rebuilt_and_warned_of() {
    let scene = Scene::new();
    let signed = scene.signed("transfer", &json!({"action": "spend", "amount": "2.25"}));
    scene.relay().add(&Entry::of(&signed).unwrap().signed);
    scene.relay().listed[0]["amount"] = "-2.25000000".into();
    let found = scene.query("apitelegrams/timestamp").json();
    assert_eq!(found["payload"], signed["payload"]);
    assert!(scene.desk.pipe("inspect -", found.to_string()).done().stdout.contains("really moves"));
}

#[test]
fn a_narrowed_deletion_leaves_the_others_listed() {
    let scene = Scene::new();
    let to = [RECIPIENT, RECIPIENT, STRANGER, RECIPIENT, RECIPIENT];
    let sent: Vec<Value> = (1..)
        .zip(to)
        .map(|(n, to)| send_invoice(&scene, &json!({"user": format!("{n}11"), "to": to})))
        .collect();
    let time = |index: usize| Entry::of(&sent[index]).unwrap().nonce;
    for (call, count, left) in [
        (format!(r#"deleteToTimestamp/{} {{"title":"111"}}"#, time(0)), 0, 0),
        (format!(r#"deleteToTimestamp/{} {{"title":111}}"#, time(4)), 1, 1),
        (format!(r#"deleteForRecipient/{RECIPIENT} {{"title":"211"}}"#), 1, 2),
        (format!(r#"deleteToTimestamp/{} {{"address":"{STRANGER}"}}"#, time(4)), 1, 3),
        (format!(r#"deleteForRecipient/{RECIPIENT} {{"timestamp":{}}}"#, time(3)), 1, 4),
    ] {
        assert_eq!(scene.query(&format!("telegrams/{call}")).json(), count, "{call}");
        assert_eq!(lines(&scene.query("telegrams/timestamp").json_lines()), lines(&sent[left..]));
    }
    scene.query(r#"telegrams/deleteToTimestamp/9 {"title":null}"#).refused("is null");
}

#[test]
fn a_deletion_is_never_repeated() {
    let scene =
        Scene::answering("/telegrams/delete", || recorded("deleting the half taken").answer());
    let call = format!(r#"telegrams/delete {{"list":["{}"]}}"#, super::node::ORDER);
    scene.query(&call).refused("java.util.List").refused("some may have been deleted");
    assert_eq!(scene.posts(), 1);
}
