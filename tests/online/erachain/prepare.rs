use coldsign::Timestamp;
use serde_json::{Value, json};

use super::node::{ETCHING, GRAIN, ISSUES, MAINNET, POINTS, order};
use super::{RECIPIENTS_KEY, SENDER, SENDERS_KEY, STRANGER, Scene, in_millis};
use crate::stand_in::Answer;

#[track_caller]
fn assert_warns(scene: &Scene, kind: &str, changes: &Value, words: &str) {
    let warnings = scene.warnings(kind, changes);
    assert!(warnings.contains(words), "no {words:?} in: {warnings}");
}

#[test]
fn what_is_in_order_draws_no_warning() {
    let scene = Scene::new();
    for kind in
        ["transfer", "message", "invoice", "create_order", "cancel_order", "change_order", "vote"]
    {
        assert_eq!(scene.warnings(kind, &json!({})), "", "{kind}");
    }
    assert_eq!(scene.warnings("vouch", &json!({"record": "7-1"})), "");
}

#[test]
fn twenty_payments_in_a_row_are_all_taken() {
    let scene = Scene::new();
    for _ in 0..20 {
        let signed = scene.signed("transfer", &json!({}));
        assert_eq!(scene.ask("broadcast", &signed).json()["status"], "accepted");
    }
}

#[test]
fn one_template_filled_in_twice_makes_two_payments() {
    let scene = Scene::new();
    let mut request = scene.desk.run("template erachain transfer").json();
    (request["network"], request["to"]) = ("mainnet".into(), STRANGER.into());
    (request["asset"], request["amount"]) = (2.into(), "5".into());
    scene.desk.sign(&request, "").refused("`timestamp`");
    for _ in 0..2 {
        let signed = scene.desk.sign(&scene.ask("prepare", &request).json(), "").json();
        assert_eq!(scene.ask("broadcast", &signed).json()["status"], "accepted");
        scene.ledger().mine();
    }
    assert_eq!(scene.ledger().balance(STRANGER), 1010_u16.into());
    let example = scene.desk.run("template erachain transfer --example").json();
    assert!(scene.ask("prepare", &example).done().stderr.contains("long past"));
}

#[test]
fn the_stamp_is_after_the_last_transaction_in_the_pool_or_in_a_block() {
    let (scene, ahead) = (Scene::new(), in_millis(29_000));
    scene
        .ask("broadcast", &scene.signed("transfer", &json!({"timestamp": ahead.to_string()})))
        .done();
    for _ in ["in the pool", "in a block"] {
        let run = scene.ask("prepare", &scene.request("transfer", &json!({})));
        assert!(run.stderr.contains("stamped ahead"), "{run:?}");
        let next = Timestamp::from_unix_millis(ahead.unix_millis() + 1);
        assert_eq!(run.json()["timestamp"], next.to_string());
        assert_warns(&scene, "transfer", &json!({"timestamp": ahead.to_string()}), "must be after");
        scene.ledger().mine();
    }
}

#[test]
fn what_the_chain_would_refuse_is_warned_of() {
    let scene = Scene::new();
    for (kind, changes, words) in [
        ("transfer", json!({"amount": "1000"}), "is 1000 COMPU, and this can take 1000.000159"),
        ("transfer", json!({"asset": GRAIN, "amount": "2.25"}), "more decimals than the 1"),
        ("transfer", json!({"asset": GRAIN}), "0.00000001 of asset 1048600"),
        ("transfer", json!({"asset": 777_777}), "`asset`: the node knows no asset 777777"),
        ("transfer", json!({"message": "a ".repeat(51)}), "as a person, and 7PPq"),
        ("create_order", json!({"have_amount": "9765"}), "balance is 9764.475 ERA"),
        ("create_order", json!({"want_asset": 77}), "`want_asset`: the node knows no asset"),
        ("cancel_order", json!({"order_id": MAINNET}), "`order_id`: the node knows no order"),
        ("cancel_order", json!({"from": STRANGER}), "not the sender's"),
        ("vote", json!({"poll": 77_777}), "knows no poll 77777"),
        ("transfer", json!({"asset": ETCHING, "amount": "2"}), "must be 1"),
        ("vouch", json!({"record": "99999-1"}), "`record`: the node knows no record 99999-1"),
        ("certify_keys", json!({"person": 77}), "knows no person 77"),
        ("set_status", json!({"status": 77}), "knows no status 77"),
        ("vote", json!({"option": 2}), "has 2 options"),
    ] {
        assert_warns(&scene, kind, &changes, words);
    }
    let mut closed = order();
    closed.as_object_mut().unwrap().remove("active");
    for (record, words) in [(closed, "is filled"), (json!({"unconfirmed": true}), "not in a block")]
    {
        let scene = Scene::answering("/apiexchange", move || Answer::text(&record));
        assert_warns(&scene, "cancel_order", &json!({}), words);
    }
    let scene = Scene::answering("/apipoll", Answer::hang_up);
    assert_warns(&scene, "vote", &json!({}), "not everything was checked");
}

#[test]
fn a_change_is_compared_with_its_order() {
    let (scene, have) = (Scene::new(), |total| json!({"want_amount": null, "have_amount": total}));
    assert_eq!(scene.warnings("change_order", &have("9864.475")), "");
    for (changes, words) in [
        (json!({"order_id": MAINNET}), "knows no order"),
        (json!({"from": STRANGER}), "not the sender's"),
        (json!({"want_amount": "0.570"}), "`want_amount`: the order has that amount already"),
        (have("100"), "`have_amount`: the order has that amount already"),
        (have("40"), "above the 40 ERA that are filled"),
        (have("50.000000001"), "more decimals than the 8 of asset 2"),
        (have("9865"), "balance is 9764.475 ERA, and this can take 9765 ERA"),
    ] {
        assert_warns(&scene, "change_order", &changes, words);
    }
}

#[test]
fn an_original_must_be_the_senders_unique_nft() {
    let (scene, of) = (Scene::new(), |id: &str| json!({"original_id": id}));
    assert!(!scene.warnings("issue_asset_series", &of(ISSUES[0])).contains("original_id"));
    assert_warns(&scene, "issue_asset_series", &json!({}), "as a person, and 7PPq");
    assert_warns(&scene, "issue_asset_series", &of(ISSUES[1]), "1048600 is not a unique NFT");
    assert_warns(&scene, "issue_asset_series", &of(MAINNET), "knows no transaction");

    let transfer = scene.signed("transfer", &json!({}));
    scene.ask("broadcast", &transfer).done();
    scene.ledger().mine();
    let series = scene.signed("issue_asset_series", &of(transfer["id"].as_str().unwrap()));
    scene.ask("broadcast", &series).refused("is not an `issue_asset`");

    let sold = || Answer::text("[[1,0],[0,0],[0,0],[0,0],[0,0]]");
    let scene = Scene::answering("/api/addressassetbalance", sold);
    assert_warns(&scene, "issue_asset_series", &of(ISSUES[0]), "does not own asset 1048602");
}

#[test]
fn what_draws_on_the_owned_balance_is_compared_with_it() {
    let scene = Scene::new();
    assert_warns(&scene, "transfer", &json!({"action": "spend", "amount": "5000"}), "can take");
    let mut points = json!({"asset": POINTS, "amount": "5000"});
    assert_eq!(scene.warnings("transfer", &points), "");
    points["from"] = STRANGER.into();
    assert_warns(&scene, "transfer", &points, "can take 5000 of asset");

    scene.ledger().opening_balance = 0_u8.into();
    assert_eq!(scene.warnings("telegram", &json!({})) + &scene.warnings("invoice", &json!({})), "");
    assert_warns(&scene, "message", &json!({}), "balance is 0 COMPU");

    let lent = || Answer::text("[[10,10],[0,-9],[0,0],[0,0],[0,0]]");
    let scene = Scene::answering("/api/addressassetbalance", lent);
    assert_warns(&scene, "transfer", &json!({}), "balance is 1 COMPU");
}

#[test]
fn a_loan_draws_on_what_was_borrowed_first_and_two_actions_on_the_other_side() {
    let stock = || Answer::text("[[10,10],[7,7],[3,3],[0,0],[0,0]]");
    let scene = Scene::answering("/api/addressassetbalance", stock);
    for (action, most, too_much, words) in [
        (
            "lend",
            "10",
            "17",
            "owns 10 ERA, and nodes take the rest only if it repays the recipient",
        ),
        ("lend", "10", "17.5", "balance is 10 ERA, and this can take 10.5 ERA"),
        ("reclaim", "17", "17.5", "has 17 ERA in use, and this takes 17.5 ERA from it"),
        ("hold", "3", "3.5", "has 3 ERA in its custody, and this takes 3.5 ERA from it"),
    ] {
        let of = |amount| json!({"action": action, "asset": 1, "amount": amount});
        assert_eq!(scene.warnings("transfer", &of(most)), "");
        assert_warns(&scene, "transfer", &of(too_much), words);
    }
    let overdrawn = || Answer::text("[[0,-5],[7,7],[0,0],[0,0],[0,0]]");
    let scene = Scene::answering("/api/addressassetbalance", overdrawn);
    let reclaim = json!({"action": "reclaim", "asset": 1, "amount": "3"});
    assert_warns(&scene, "transfer", &reclaim, "has 2 ERA in use");
}

#[test]
fn a_batchs_template_needs_no_recipient_and_gets_its_sender() {
    let scene = Scene::new();
    let changes = json!({"from": null, "to": null, "amount": null, "encrypt": true});
    let request = scene.request("transfer", &changes);
    let prepared = scene.ask(&format!("prepare --public-key {SENDERS_KEY}"), &request).json();
    assert!(prepared["from"] == SENDER && prepared["timestamp"].is_string(), "{prepared}");

    let template = scene.request("transfer", &json!({"to": null, "amount": null}));
    scene.desk.write_json("template.json", &scene.ask("prepare", &template).json());
    scene.desk.write("rows.csv", format!("to,amount\n{STRANGER},1\n{STRANGER},2\n"));
    let signed = scene.desk.run("batch rows.csv --template template.json --key erachain.key --yes");
    scene.ask("broadcast", &signed.done().stdout).done();
    scene.ledger().mine();
    assert_eq!(scene.ledger().balance(STRANGER), 1003_u16.into());
}

#[test]
fn the_recipients_key_is_checked_against_the_address() {
    let scene = Scene::new();
    let prepare = |changes| scene.ask("prepare", &scene.request("message", &changes));
    assert_eq!(prepare(json!({})).json().get("to_public_key"), None);
    assert_eq!(prepare(json!({"encrypt": true})).json()["to_public_key"], RECIPIENTS_KEY);
    prepare(json!({"encrypt": true, "to": SENDER})).refused("is not the key of");
    scene.query(&format!("addresspublickey/{SENDER}")).refused("is not the key of");
}

#[test]
fn a_node_that_is_catching_up_is_named() {
    let scene = Scene::answering("/api/info", || Answer::text(json!({"status": "1"})));
    assert_warns(&scene, "transfer", &json!({}), "catching up");
    let run = scene.ask("status", &scene.signed("transfer", &json!({})));
    assert!(run.stderr.contains("catching up"), "{run:?}");
}
