use coldsign::erachain::{Builder, CHAIN, Message, Network};
use coldsign::{Derivation, Timestamp};
use serde_json::json;

use super::node::MAINNET;
use super::{RECIPIENT, RECIPIENTS_SEED, SENDER, Scene};
use crate::stand_in::Answer;

/// A node with so many telegrams in each of a row of milliseconds.
fn holding(counts: &[usize]) -> Scene {
    let scene = Scene::new();
    let key = CHAIN.secret_key(RECIPIENTS_SEED, Derivation::default()).unwrap();
    for (millis, count) in (1_773_480_474_590..).zip(counts) {
        for n in 0..*count {
            let telegram = Builder::telegram(SENDER.parse().unwrap(), Message::text(n.to_string()));
            let time = Timestamp::from_unix_millis(millis);
            let unsigned = telegram.build(Network::Mainnet, key.public_key(), time).unwrap();
            scene.relay().add(&unsigned.sign(&key).unwrap());
        }
    }
    scene
}

#[test]
fn a_small_limit_loses_no_telegram() {
    let scene = holding(&[3, 3]);
    for limit in [1, 2] {
        let call = format!(r#"apitelegrams/timestamp {{"limit":{limit}}}"#);
        assert_eq!(scene.query(&call).json_lines().len(), limit);
        assert_eq!(scene.query(&format!("{call} --all")).json_lines().len(), 6);
    }
}

#[test]
fn paging_misses_no_telegram_that_shares_a_millisecond() {
    let run = holding(&[3; 44]).query("apitelegrams/timestamp/0 --all");
    assert_eq!(run.stderr, "");
    assert_eq!(run.json_lines().len(), 132);
}

#[test]
fn a_millisecond_that_fills_a_page_is_said_aloud() {
    let scene = holding(&[1, 102, 2]);
    let run = scene.query("apitelegrams/timestamp --all");
    assert!(run.status == Some(1) && run.stderr.contains("may be incomplete"), "{}", run.stderr);
    assert_eq!(run.stdout.lines().count(), 103);
    assert_eq!(scene.query("telegrams/timestamp --all").json_lines().len(), 105);
    scene.relay().is_local = true;
    assert_eq!(scene.query("apitelegrams/timestamp --all").json_lines().len(), 105);
}

#[test]
fn queries_go_to_the_nodes_paths_and_keep_numbers_exact() {
    let scene = Scene::new();
    let balances = scene.query(&format!("addressassetbalance/{SENDER}/1 --json")).done().stdout;
    assert!(balances.contains("9764.47500000"), "{balances}");
    assert_eq!(scene.query(&format!("addresslastreference/{SENDER}")).json(), "-");
    scene.query("asset/77").refused("no such asset");
    scene.query(&format!("tx/raw/{MAINNET}")).refused("no such transaction");

    let scene = Scene::with(|_| Some(Answer::text("[]")));
    for (call, target) in [
        (r#"tx/raw {"id":"a/b"}"#, "/api/tx/raw/a%2Fb"),
        ("info", "/api/info"),
        ("apipoll/7", "/apipoll/7"),
        ("apiexchange/order/5-1", "/apiexchange/order/5-1"),
        ("telegrams/address/@", "/telegrams/address/@"),
        ("telegrams/address/@/timestamp/5", "/telegrams/address/@/timestamp/5"),
        (r#"telegrams/timestamp {"filter":"a&b"}"#, "/telegrams/timestamp/0?filter=a%26b"),
        (r#"telegrams/timestamp {"filter":null}"#, "/telegrams/timestamp/0"),
        ("telegrams/deleteToTimestamp/9", "/telegrams/deleteToTimestamp/9"),
        ("telegrams/deleteForRecipient/@", "/telegrams/deleteForRecipient/@"),
        ("transactions/network", "/transactions/network"),
        (&format!(r#"telegrams/delete {{"list":["{MAINNET}"]}}"#), "/telegrams/delete"),
    ] {
        scene.query(&call.replace('@', SENDER)).done();
        assert_eq!(scene.node.asked().last().unwrap().target, target.replace('@', SENDER));
    }
    assert_eq!(scene.node.asked().last().unwrap().json(), json!({"list": [MAINNET]}));
}

#[test]
fn parameters_that_would_mislead_are_refused() {
    let (scene, mistyped) = (Scene::new(), RECIPIENT.replace("84", "85"));
    for (call, words) in [
        ("telegrams/deleteToTimestamp", "timestamp`: missing"),
        (r#"telegrams/get/A {"password":"x"}"#, "password`: not a field"),
        ("telegrams/timestamp/0?decrypt=true", "decrypt`: not a field"),
        (&format!("apitelegrams/timestamp/0?address={mistyped}"), "checksum"),
        ("apitelegrams/timestamp/2026-01-01", "not a whole number"),
        (r#"telegrams/deleteToTimestamp/5 {"timestamp":9}"#, "in the path too"),
    ] {
        scene.query(call).refused(words);
    }
}
