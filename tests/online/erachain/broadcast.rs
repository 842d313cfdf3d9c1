use serde_json::{Value, json};

use super::node::{MAINNET, ORDER, recorded, recorded_json, refusal};
use super::{Scene, in_millis, lines};
use crate::stand_in::Answer;

#[test]
fn what_is_stale_or_for_another_network_is_not_sent() {
    let scene = Scene::new();
    let stale = scene.signed("transfer", &json!({"timestamp": "2020-01-01T00:00:00Z"}));
    scene.ask("broadcast", &stale).refused("stale");
    let request = scene.request("transfer", &json!({"timestamp": "now", "network": "testnet"}));
    scene.ask("prepare", &request).refused("`network`");
    scene.ask("broadcast", &scene.desk.sign(&request, "").json()).refused("`network`");
    assert_eq!(scene.posts(), 0);
}

#[test]
fn a_success_that_is_none_is_a_failure() {
    let signed = Scene::new().signed("transfer", &json!({}));
    let broadcast = |answer: fn() -> Answer| {
        Scene::answering("/api/broadcast", answer).ask("broadcast --retries 0", &signed)
    };
    broadcast(|| recorded("too little COMPU").answer()).refused("too little COMPU");
    broadcast(|| recorded("too small a balance").answer()).refused("does not cover");
    broadcast(|| recorded("signed for mainnet").answer()).refused("rejects the signature");
    broadcast(|| recorded("a vouch for no record").answer()).refused("no such record");
    broadcast(|| refusal(9999, "Something new")).refused("error 9999: Something new");
    broadcast(|| Answer::text(json!({"status": "ok", "error": 11}))).refused("does not cover");
    broadcast(|| Answer::text(json!({"error": {"code": 238}}))).refused("more decimals");
    broadcast(|| recorded("a transfer is taken").answer()).refused("another id");
    broadcast(|| Answer::text(json!({"signature": MAINNET}))).refused("do not sign it again");
    broadcast(|| Answer::Http(500, Vec::new())).refused("do not sign it again");
}

#[test]
fn a_message_is_not_taken_for_the_nodes_words() {
    let scene = Scene::new();
    let signed = scene.signed("message", &json!({"message": r#"{"error":7} Invalid timestamp"#}));
    assert_eq!(scene.ask("broadcast", &signed).json()["status"], "accepted");
}

#[test]
fn what_names_a_missing_item_is_a_plain_failure() {
    for (kind, changes, words) in [
        ("transfer", json!({"asset": 777_777}), "knows no asset 777777"),
        ("cancel_order", json!({"order_id": MAINNET}), "knows no order"),
        ("change_order", json!({"order_id": MAINNET}), "knows no order"),
        ("vote", json!({"poll": 77_777}), "knows no poll 77777"),
    ] {
        let scene = Scene::new();
        let run = scene.ask("broadcast", &scene.signed(kind, &changes)).refused(words);
        assert!(run.stderr.contains("sign it again") && !run.stderr.contains("unknown"), "{run:?}");
        assert_eq!(scene.posts(), 1);
    }
}

#[test]
fn a_missing_item_says_nothing_of_a_node_that_did_not_answer() {
    let (mute, scene) = (Scene::answering("/api/broadcast", Answer::hang_up), Scene::new());
    let signed = scene.signed("transfer", &json!({"asset": 777_777}));
    let both = format!("broadcast - --node {} --node {}", mute.node.url, scene.node.url);
    scene.desk.pipe(&both, signed.to_string()).refused("outcome is unknown").refused("no asset");
}

#[test]
fn the_wrong_port_is_named() {
    let signed = Scene::new().signed("transfer", &json!({}));
    let scene = Scene::with(|_| Some(Answer::Http(404, Vec::new())));
    let run = scene.ask("broadcast", &signed).refused("web port (9047");
    assert!(!run.stderr.contains("unknown") && scene.posts() == 1, "{run:?}");
    scene.query("telegrams/timestamp").refused("RPC port (9048");
}

#[test]
fn a_file_is_compared_with_the_balance_but_telegrams_are_free() {
    let scene = Scene::new();
    scene.ledger().opening_balance = 2_u8.into();
    let two = |kind| lines(&[(); 2].map(|()| scene.signed(kind, &json!({}))));
    scene.ask("broadcast", &two("transfer")).refused("can take 3.000318 COMPU");
    assert_eq!(scene.posts(), 0);
    scene.ledger().opening_balance = 0_u8.into();
    assert_eq!(scene.ask("broadcast", &two("invoice")).json_lines().len(), 2);
}

#[test]
fn loans_and_a_raised_order_count_in_a_files_total() {
    let stock = || Answer::text("[[10,10],[7,7],[0,0],[0,0],[0,0]]");
    let scene = Scene::answering("/api/addressassetbalance", stock);
    let lend = || scene.signed("transfer", &json!({"action": "lend", "asset": 1, "amount": "6"}));
    let (first, second) = (lend(), lend());
    let raise =
        |total| scene.signed("change_order", &json!({"want_amount": null, "have_amount": total}));

    let refusal = scene.ask("broadcast", &lines(&[first.clone(), second.clone(), lend()]));
    refusal.refused("has 10 ERA, and what is not yet paid of the file can take 11 ERA");
    scene.ask("broadcast", &lines(&[first, second, raise("105.5")])).refused("can take 10.5 ERA");
    assert_eq!(scene.posts(), 0);
}

/// A sidechain with 5 s blocks, and a transfer on it that is stamped `lead` ms from now. Its node
/// takes anything.
fn sidechain(lead: i64, tells_period: bool) -> (Scene, Value) {
    let (desk, timestamp) = (Scene::new(), in_millis(lead));
    let changes =
        json!({"network": format!("sidechain:{ORDER}"), "timestamp": timestamp.to_string()});
    let signed = desk.desk.sign(&desk.request("transfer", &changes), "").json();
    let mut taken = recorded_json("a sidechain with 5 s blocks");
    (taken["signature"], taken["deadLine"]) =
        (signed["id"].clone(), (timestamp.unix_millis() + 20_000).into());
    let scene = Scene::with(move |asked| match asked.path() {
        "/api/firstblock" => Some(Answer::text(json!({"signature": ORDER}))),
        "/api/blocksfromheight/2/2" if tells_period => Some(Answer::text(
            json!({"blockHeads": [{"timestamp": 10_000}, {"timestamp": 15_000}]}),
        )),
        "/api/broadcast64" => Some(Answer::text(&taken)),
        _ => None,
    });
    (scene, signed)
}

#[test]
fn a_sidechains_own_window_is_kept() {
    let (scene, late) = sidechain(-60_000, true);
    scene.ask("broadcast", &late).refused("stale: this network's blocks are 5000 ms apart");
    let review = scene.desk.pipe("inspect -", late.to_string()).done().stdout;
    assert!(review.contains("assume 30 s blocks"), "{review}");
    assert_eq!(scene.posts(), 0);

    let (scene, early) = sidechain(29_000, true);
    scene.ask("broadcast --max-wait 1s", &early).refused("peers take it only from");
    assert_eq!(scene.posts(), 0);

    let (scene, soon) = sidechain(6000, true);
    assert_eq!(scene.ask("broadcast", &soon).json()["status"], "accepted");

    let (scene, late) = sidechain(-60_000, false);
    scene.ask("broadcast", &late).refused("after its deadline");
}
