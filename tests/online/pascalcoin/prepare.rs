//! What `prepare` fills in, and what it warns of.

use serde_json::{Value, json};

use super::node::{OTHER, account, changed, key, recorded, result_of};
use super::{ask, ledger, node_with, sign, transfer, usual_node};
use crate::stand_in::{Answer, StandIn};
use crate::support::{Desk, example};

/// As when the sales were recorded: 57's lock has ended, and those of 70, 75 and 80 hold.
fn node_at(blocks: u64) -> StandIn {
    let mut ledger = ledger();
    ledger.height = blocks;
    ledger.start().0
}

fn warnings(node: &StandIn, changes: &Value) -> String {
    ask("prepare", node, &transfer(changes)).done().stderr
}

#[track_caller]
fn warns(node: &StandIn, changes: &Value, words: &str) {
    let said = warnings(node, changes);
    assert!(said.contains(words), "no {words:?} in: {said}");
}

/// The changes that make a transfer into a request of another type.
fn of_type(kind: &str, fields: &Value) -> Value {
    let mut changes = json!({"type": kind, "to": null, "amount": null});
    changes.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    changes
}

#[test]
fn prepare_keeps_what_is_given_and_warns() {
    let node = usual_node();
    let request =
        transfer(&json!({"nonce": null, "last_n_operation": 3, "amount": "10 PASC", "to": 3521}));
    let run = ask("prepare", &node, &request);
    for warning in
        ["is 7, and this has 4", "balance is 10 PASC, and this can take 10.0001", "public sale"]
    {
        assert!(run.stderr.contains(warning), "{run:?}");
    }
    assert_eq!(run.json(), request);
    let exact = transfer(&json!({"from": 1234, "to": 77, "amount": "99999998.4999 PASC"}));
    assert!(ask("prepare", &node, &exact).stderr.contains("balance is 99999998.4999 PASC"));
}

#[test]
fn prepare_checks_the_account_the_key_and_the_network() {
    let (node, request) = (usual_node(), example("pascalcoin"));
    let with_key =
        |index| format!("prepare --public-key {}", key(index, "public_key").as_str().unwrap());
    ask(&with_key(0), &node, &request).done();
    ask(&with_key(OTHER), &node, &request).refused("`from`");
    ask("prepare", &node, &transfer(&json!({"from": 5}))).refused("knows no account 5-70");
    ask("prepare", &node, &transfer(&json!({"network": "testnet"}))).refused("`network`");
    let liar =
        node_with(|method, _| (method == "getaccount").then(|| account(&ledger(), &1234.into())));
    ask("prepare", &liar, &request).refused("another account");
    let public =
        node_with(|method, _| (method == "nodestatus").then(|| recorded("a public node").answer()));
    ask("prepare", &public, &transfer(&json!({"network": "testnet"}))).done();
}

#[test]
fn prepare_finds_keys_and_listings() {
    let node = usual_node();
    for encrypted in [json!({"message": "hi", "encrypt": true}), json!({"to": r#"1234("hi")"#})] {
        let prepared = ask("prepare", &node, &transfer(&encrypted)).json();
        assert_eq!(prepared["to_public_key"], key(OTHER, "public_key"));
    }
    let purchase = json!({"type": "buy_account", "to": null, "account": 3521, "new_public_key": key(0, "public_key")});
    let prepared = ask("prepare", &node, &transfer(&purchase)).json();
    assert_eq!([&prepared["price"], &prepared["seller_account"]], ["2.5 PASC", "1234-44"]);
    let appended = json!({"nonce": null, "append_to": sign(&example("pascalcoin"))["payload"]});
    assert_eq!(ask("prepare", &node, &transfer(&appended)).json()["nonce"], 8);
}

#[test]
fn prepare_serves_every_signer_of_a_multi_operation() {
    let node = usual_node();
    let multi = json!({"chain": "pascalcoin", "type": "multi", "fee": "1 molina",
        "senders": [{"from": 77, "amount": "2 molina"}],
        "receivers": [{"to": 1234, "amount": "1 molina", "message": "hi", "encrypt": true}],
        "changes": [{"account": 3521, "new_type": 1}]});
    let prepared = ask("prepare", &node, &multi).json();
    assert_eq!([&prepared["senders"][0]["nonce"], &prepared["changes"][0]["nonce"]], [7, 1]);
    let public_keys = json!({"77-44": key(0, "public_key"), "3521-76": key(OTHER, "public_key")});
    assert_eq!(prepared["public_keys"], public_keys);

    let partial = sign(&prepared);
    ask("broadcast", &node, &partial).refused("3521-76 has not signed");
    assert!(node.asked().iter().all(|asked| asked.rpc().0 != "executeoperations"));
    let cosign =
        json!({"chain": "pascalcoin", "type": "cosign", "rawoperations": partial["payload"]});
    assert_eq!(ask("prepare", &node, &cosign).json()["public_keys"], public_keys);
}

#[test]
fn a_payment_to_a_sale_is_judged_by_its_lock() {
    let node = node_at(535);
    assert_eq!(warnings(&node, &json!({})), "");
    let lapsed = warnings(&node, &json!({"to": 57, "amount": "1 PASC"}));
    assert!(lapsed.contains("has ended (at block 100") && !lapsed.contains("can complete"));
    for open in [70, 75, 80] {
        warns(&node, &json!({"to": open}), "can complete up to block 900");
    }
    warns(&node_at(900), &json!({"to": 70}), "can complete");
    warns(&node_at(901), &json!({"to": 70}), "has ended");
    warns(&node, &json!({"to": 58}), "does not buy it");
}

#[test]
fn a_purchase_is_compared_with_the_listing() {
    let (node, new_key) = (node_at(535), key(0, "public_key"));
    let buy = |account| {
        of_type(
            "buy_account",
            &json!({"account": account, "amount": "5 PASC", "new_public_key": new_key}),
        )
    };
    assert_eq!(warnings(&node, &buy(58)), "");
    warns(&node, &buy(57), "has ended");
    warns(&node, &buy(70), "does not make up its price of 500 PASC");
    warns(&node, &buy(75), "coin swap");
    warns(&node, &buy(1234), "not listed");
}

#[test]
fn a_listing_that_would_never_be_open_is_named() {
    let node = node_at(535);
    let list = |lock, buyer: Value| {
        let terms = json!({"price": "1 PASC", "seller_account": 1234, "new_public_key": buyer, "locked_until_block": lock});
        of_type("list_account", &terms)
    };
    let buyer = || key(OTHER, "public_key");
    warns(&node, &list(100, buyer()), "would never be open");
    warns(&node, &list(535 + 105_121, buyer()), "more than 105120 blocks");
    assert_eq!(warnings(&node, &list(535, buyer())), "");
    assert_eq!(warnings(&node, &list(0, Value::Null)), "");
    warns(&node, &of_type("delist_account", &json!({})), "not listed");
}

#[test]
fn a_locked_sender_a_new_account_and_a_taken_name_are_named() {
    warns(&node_at(535), &json!({"from": 70, "nonce": null}), "is locked");
    assert_eq!(warnings(&node_at(901), &json!({"from": 70, "nonce": null})), "");
    warns(&node_at(1098), &json!({"to": 4990}), "until after block 1098");
    assert_eq!(warnings(&node_at(1099), &json!({"to": 4990})), "");
    let node = usual_node();
    warns(&node, &json!({"to": 99_999_999}), "knows no account");
    let name = |name| of_type("change_account_info", &json!({"new_name": name}));
    warns(&node, &name("bob"), "taken by 0-10");
    assert_eq!(warnings(&node, &name("alice")), "");
}

#[test]
fn the_balance_is_checked_for_all_that_the_payload_spends() {
    let node = usual_node();
    let first = sign(&transfer(&json!({"to": 78, "amount": "7 PASC"})))["payload"].take();
    let second =
        |from, amount| json!({"from": from, "nonce": null, "amount": amount, "append_to": first});
    let said = warnings(&node, &second(77, "7 PASC"));
    assert_eq!(said.matches("77-44: its balance is 10 PASC, and this can take 14.0002").count(), 1);
    // Account 78 holds 2 PASC, and is paid 7 first.
    assert_eq!(warnings(&node, &second(78, "8.9999 PASC")), "");
    warns(&node, &second(78, "9 PASC"), "78-56: its balance is 2 PASC, and this can take 2.0001");

    let data = json!({"type": "data", "account": 78, "amount": "3 PASC"});
    warns(&node, &data, "78-56: its balance is 2 PASC, and this can take 3 PASC");
    let multi = json!({"chain": "pascalcoin", "type": "multi", "fee": "1 PASC",
        "senders": [{"from": 77, "amount": "10 PASC"}, {"from": 78, "amount": "3 PASC"}],
        "receivers": [{"to": 1234, "amount": "12 PASC"}]});
    let said = ask("prepare", &node, &multi).done().stderr;
    assert!(said.contains("78-56: its balance is 2 PASC") && !said.contains("77-44"), "{said}");
}

#[test]
fn the_nonces_in_append_to_are_compared_with_the_ledger() {
    for (nonce, words) in [(6, "was sent already"), (9, "leaves a gap")] {
        let first = sign(&transfer(&json!({"nonce": nonce})))["payload"].take();
        warns(&usual_node(), &json!({"nonce": null, "append_to": first}), words);
    }
}

#[test]
fn a_key_change_is_encrypted_to_the_new_key() {
    let (node, new_key) = (usual_node(), key(OTHER, "public_key"));
    let secret = json!({"message": "hi", "encrypt": true, "new_public_key": new_key});
    let prepared = ask("prepare", &node, &transfer(&of_type("change_key", &secret))).json();
    assert_eq!(prepared["to_public_key"], new_key);
    Desk::new().sign(&prepared, "").done();
    let said = warnings(&node, &of_type("change_account_info", &secret));
    assert!(said.contains("`to_public_key`") && !said.contains("`prepare`"), "{said}");
}

#[test]
fn a_template_with_no_recipient_gets_its_nonce() {
    let template = transfer(&json!({"to": null, "amount": null, "nonce": null}));
    assert_eq!(ask("prepare", &usual_node(), &template).json()["nonce"], 7);
}

#[test]
fn a_node_with_no_peers_is_doubted_only_on_mainnet() {
    let alone = |version: &'static str| {
        let status = changed(result_of("a node with no peers"), &json!({"version": version}));
        node_with(move |method, _| (method == "nodestatus").then(|| Answer::result(status.clone())))
    };
    assert_eq!(warnings(&alone("TESTNET 5.8"), &json!({})), "");
    warns(&alone("5.8"), &json!({}), "catching up");
}

#[test]
fn signing_warns_of_a_password_that_the_daemon_spells_otherwise() {
    for (password, is_warned) in [("pässwörd", true), ("password", false)] {
        let secret = json!({"message": "hi", "encrypt": "password", "payload_password": password});
        let said = Desk::new().sign(&transfer(&secret), "").done().stderr;
        assert!(said.contains("not ASCII") == is_warned && !said.contains("pässwörd"), "{said}");
    }
}
