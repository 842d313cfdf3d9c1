//! PascalCoin's calls.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::stand_in::{Answer, Asked, StandIn, checked_id};
use crate::support::{Desk, Run, example, project_json};

/// The key of the second vector, which owns every account but 77.
const OTHER: usize = 1;

fn key(index: usize, spelling: &str) -> Value {
    project_json("vectors/pascalcoin.json")["keys"][index][spelling].clone()
}

/// A node on which account 77 has signed six operations, and which takes its plain transfers.
#[derive(Clone, Default)]
struct Ledger {
    /// The ids that it has taken, in order.
    taken: Arc<Mutex<Vec<String>>>,
    /// How many of them are mined.
    mined: Arc<Mutex<usize>>,
}

fn not_found() -> Answer {
    Answer::error(1010, "ophash not found")
}

impl Ledger {
    fn start(&self) -> StandIn {
        let ledger = self.clone();
        StandIn::start(move |asked| ledger.answer(asked))
    }

    fn answer(&self, asked: &Asked) -> Answer {
        let (method, params) = asked.rpc();
        match method.as_str() {
            "nodestatus" => Answer::result(json!({"ready": true, "blocks": 900, "version": "5.8"})),
            "getaccount" => account(params["account"].as_u64().unwrap()),
            "executeoperations" => {
                let transfers = split(params["rawoperations"].as_str().unwrap());
                Answer::result(transfers.iter().map(|op| self.admit(op)).collect::<Vec<_>>())
            }
            "findoperation" => {
                let (id, taken) = (params["ophash"].as_str().unwrap(), self.taken.lock().unwrap());
                match taken.iter().position(|known| known == id) {
                    Some(place) if place < *self.mined.lock().unwrap() => Answer::result(
                        json!({"block": 890, "maturation": 9, "ophash": format!("7A030000{}", &id[8..])}),
                    ),
                    Some(_) => {
                        Answer::result(json!({"block": 0, "maturation": null, "ophash": id}))
                    }
                    None => not_found(),
                }
            }
            _ => not_found(),
        }
    }

    fn admit(&self, transfer: &[u8]) -> Value {
        let refusal = |words: &str| json!({"valid": false, "errors": words});
        let payload = format!("01000000{}", hex::encode(transfer));
        let document =
            json!({"chain": "pascalcoin", "public_key": key(0, "public_key"), "payload": payload});
        let Some(id) = checked_id(&document) else { return refusal("Invalid ECDSA signature") };
        let mut taken = self.taken.lock().unwrap();
        let (nonce, expected) = (usize::from(transfer[8]), 7 + taken.len());
        if taken[*self.mined.lock().unwrap()..].contains(&id) {
            refusal("AddOperation made before 1/1: Transaction")
        } else if nonce != expected {
            refusal(&format!("Invalid n_operation {nonce} (expected {expected})"))
        } else if u64::from_le_bytes(transfer[16..24].try_into().unwrap()) > 100_000 {
            refusal("Insufficient sender funds")
        } else {
            taken.push(id.clone());
            json!({"block": 0, "maturation": null, "ophash": id})
        }
    }
}

/// The operations of a payload of transfers that have no message.
fn split(rawoperations: &str) -> Vec<Vec<u8>> {
    let bytes = hex::decode(rawoperations).unwrap();
    let (mut rest, mut transfers) = (&bytes[4..], Vec::new());
    while !rest.is_empty() {
        let s_at = 43 + usize::from(rest[41]);
        transfers.push(rest.split_off(..s_at + 2 + usize::from(rest[s_at])).unwrap().to_vec());
    }
    transfers
}

fn account(number: u64) -> Answer {
    let (owner, rest) = match number {
        77 => (0, r#""n_operation":6,"balance":10.0000,"state":"normal""#),
        1234 => (OTHER, r#""n_operation":2,"balance":99999998.4999,"state":"normal""#),
        3521 => (
            OTHER,
            r#""n_operation":0,"balance":0.0000,"state":"listed","price":2.5000,"seller_account":1234,"private_sale":true"#,
        ),
        _ => return Answer::error(1002, "Account not found"),
    };
    let key = key(owner, "enc_pubkey");
    Answer::text(format!(r#"{{"result":{{"account":{number},"enc_pubkey":{key},{rest}}}}}"#))
}

/// The usual node, but for the calls that `special` answers.
fn node_with(special: impl Fn(&str, &Value) -> Option<Answer> + Send + 'static) -> StandIn {
    let ledger = Ledger::default();
    StandIn::start(move |asked| {
        let (method, params) = asked.rpc();
        special(&method, &params).unwrap_or_else(|| ledger.answer(asked))
    })
}

fn ask(command: &str, node: &StandIn, input: &Value) -> Run {
    Desk::new().pipe(&format!("{command} - --retries 0 --node {}", node.url), input.to_string())
}

/// The example transfer, with these members set, or removed where they are null.
fn transfer(changes: &Value) -> Value {
    let mut request = example("pascalcoin");
    let members = request.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    request
}

fn sign(request: &Value) -> Value {
    Desk::new().sign(request, "").json()
}

#[test]
fn a_transfer_goes_from_prepare_to_confirmed() {
    let ledger = Ledger::default();
    let node = ledger.start();
    let prepared = ask("prepare", &node, &transfer(&json!({"nonce": null}))).json();
    assert_eq!(prepared, example("pascalcoin"));
    let signed = sign(&prepared);
    let status = |command| ask(command, &node, &signed).json()["status"].clone();
    assert_eq!(status("status"), "unknown");
    assert_eq!(status("broadcast"), "accepted");
    assert_eq!([status("broadcast"), status("status")], ["already_known", "pending"]);
    *ledger.mined.lock().unwrap() = 1;
    assert_eq!(status("broadcast"), "already_known");
    let mined = ask("status", &node, &signed).json();
    assert_eq!(
        [&mined["status"], &mined["block"], &mined["confirmations"]],
        [&json!("confirmed"), &json!(890), &json!(10)]
    );
}

#[test]
fn prepare_keeps_what_is_given_and_warns() {
    let node = Ledger::default().start();
    let request =
        transfer(&json!({"nonce": null, "last_n_operation": 3, "amount": "10 PASC", "to": 3521}));
    let run = ask("prepare", &node, &request);
    for warning in
        ["is 7, and this has 4", "balance is 10 PASC, and this can take 10.0001", "private sale"]
    {
        assert!(run.stderr.contains(warning), "{run:?}");
    }
    assert_eq!(run.json(), request);
    let exact = transfer(&json!({"from": 1234, "to": 77, "amount": "99999998.4999 PASC"}));
    assert!(ask("prepare", &node, &exact).stderr.contains("balance is 99999998.4999 PASC"));
}

#[test]
fn prepare_checks_the_account_the_key_and_the_network() {
    let (node, request) = (Ledger::default().start(), example("pascalcoin"));
    let with_key =
        |index| format!("prepare --public-key {}", key(index, "public_key").as_str().unwrap());
    ask(&with_key(0), &node, &request).done();
    ask(&with_key(OTHER), &node, &request).refused("`from`");
    ask("prepare", &node, &transfer(&json!({"from": 5}))).refused("knows no account 5-70");
    ask("prepare", &node, &transfer(&json!({"network": "testnet"}))).refused("`network`");
    let liar = node_with(|method, _| (method == "getaccount").then(|| account(1234)));
    ask("prepare", &liar, &request).refused("another account");
    let public = node_with(|method, _| match method {
        "nodestatus" => Some(Answer::error(1021, "not allowed")),
        "getblockcount" => Some(Answer::result(900)),
        _ => None,
    });
    ask("prepare", &public, &transfer(&json!({"network": "testnet"}))).done();
}

#[test]
fn prepare_finds_keys_and_listings() {
    let node = Ledger::default().start();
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
    let node = Ledger::default().start();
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
    ask("broadcast", &Ledger::default().start(), &gap).refused("not the account's next");
}

#[test]
fn each_operation_of_a_payload_is_followed() {
    let ledger = Ledger::default();
    let (node, first) = (ledger.start(), sign(&example("pascalcoin")));
    let both = |amount| {
        sign(&transfer(&json!({"nonce": 8, "amount": amount, "append_to": first["payload"]})))
    };
    let too_much = both("11 PASC");
    ask("broadcast", &node, &too_much).refused("has 1 of 2 operations, and refused operation 2");
    let status = ask("status", &node, &too_much).json();
    assert_eq!([&status["status"], &status["operations"][0]["status"]], ["unknown", "pending"]);

    *ledger.mined.lock().unwrap() = 1;
    let mended = both("1 PASC");
    assert_eq!(ask("broadcast", &node, &mended).json()["status"], "accepted");
    assert_eq!(ask("status", &node, &mended).json()["status"], "pending");
}

/// A node that lacks our id, and has `found` at our nonce.
fn status_beside(signed: &Value, found: &Value) -> Value {
    let mut found = found.clone();
    let place = json!({"block": 890, "maturation": 0, "fee": -0.0001, "ophash": "AB".repeat(32)});
    found.as_object_mut().unwrap().extend(place.as_object().unwrap().clone());
    let node = node_with(move |method, _| match method {
        "findoperation" => Some(Answer::text(
            json!({"error": {"code": "100", "message": "Blockchain block not found"}}),
        )),
        "findnoperation" => Some(Answer::result(found.clone())),
        _ => None,
    });
    ask("status", &node, signed).json()["status"].clone()
}

#[test]
fn under_another_id_the_contents_decide() {
    let signed = sign(&transfer(&json!({"message": "A"})));
    let status = |to, amount, payload| {
        status_beside(
            &signed,
            &json!({"optype": 1, "payload": payload, "receivers": [{"account": to, "amount": amount}]}),
        )
    };
    assert_eq!([status(1234, 1.5, "41"), status(1234, 1.5, "1141")], ["confirmed"; 2]);
    assert_eq!(
        [status(1235, 1.5, "41"), status(1234, 1.4, "41"), status(1234, 1.5, "")],
        ["nonce_used"; 3]
    );

    let (new_key, guid) = (key(OTHER, "enc_pubkey"), "{00000000-0000-0000-0000-000000000000}");
    let bought = json!([{"account": 3521, "amount": 0}, {"account": 900_001, "amount": 25}]);
    for (kind, mut found) in [
        (
            "change_key",
            json!({"optype": 2, "changers": [{"account": 77, "new_enc_pubkey": new_key}]}),
        ),
        (
            "list_account",
            json!({"optype": 4, "changers": [{"account": 77, "seller_account": 900_001, "account_price": 25, "locked_until_block": 0}]}),
        ),
        ("delist_account", json!({"optype": 5, "changers": [{"account": 77}]})),
        (
            "buy_account",
            json!({"optype": 6, "receivers": bought, "changers": [{"account": 3521, "new_enc_pubkey": new_key}]}),
        ),
        (
            "change_account_info",
            json!({"optype": 8, "changers": [{"account": 77, "new_name": "cold-store"}]}),
        ),
        (
            "data",
            json!({"optype": 10, "receivers": [{"account": 1234, "amount": 0}], "senders": [{"account": 77, "data": {"id": guid, "type": 0, "sequence": 0}}]}),
        ),
    ] {
        let signed =
            sign(&Desk::new().run(&format!("template pascalcoin {kind} --example")).json());
        found["payload"] = "".into();
        assert_eq!(status_beside(&signed, &found), "confirmed", "{kind}");
        found[if kind == "data" { "senders" } else { "changers" }][0]["account"] = 5.into();
        assert_eq!(status_beside(&signed, &found), "nonce_used", "{kind}");
    }
}

#[test]
fn status_copes_with_a_pruned_node_and_a_lying_one() {
    let pruned = node_with(|method, _| {
        (method == "findnoperation").then(|| Answer::error(1003, "no blocks"))
    });
    let status = |nonce| ask("status", &pruned, &sign(&transfer(&json!({"nonce": nonce})))).json();
    assert_eq!([&status(6)["status"], &status(7)["status"]], ["nonce_used", "unknown"]);
    let other = json!({"block": 1, "maturation": 1, "ophash": "AB".repeat(32)});
    let liar = node_with(move |_, _| Some(Answer::result(other.clone())));
    ask("status", &liar, &sign(&example("pascalcoin"))).refused("another operation");
}

#[test]
fn query_follows_each_kind_of_page() {
    let op = |block: &str, id: &str, maturation: Value| json!({"ophash": format!("{block}{id}"), "maturation": maturation});
    let node = node_with(move |method, params| {
        Some(Answer::result(match (method, params["start"].as_i64()) {
            ("getaccountoperations", Some(-1)) => {
                json!([op("00000000", "C", Value::Null), op("01000000", "B", 1.into())])
            }
            ("getaccountoperations", Some(1)) if params["depth"].as_u64() > Some(100) => {
                json!([op("02000000", "C", 0.into()), op("01000000", "A", 2.into())])
            }
            ("findaccounts", None) => json!([{"account": 5}, {"account": 40}]),
            ("findaccounts", Some(41)) => json!([{"account": 77}]),
            ("findaccounts", Some(2)) => json!([{"account": 90}]),
            ("getaccount", _) => return None,
            _ => json!([]),
        }))
    });
    let query =
        |arguments| Desk::new().run(&format!("query pascalcoin {arguments} --node {}", node.url));
    let ops = query(r#"getaccountoperations {"account":77,"start":-1,"max":2} --all"#).json();
    assert_eq!(ops.as_array().unwrap().len(), 3, "{ops}");
    assert_eq!(query(r#"findaccounts {"max":2} --all"#).json()[2]["account"], 77);
    assert_eq!(query(r#"findaccounts {"max":2,"b58_pubkey":"k"} --all"#).json()[2]["account"], 90);
    assert!(query(r#"getaccount {"account":77}"#).done().stdout.contains(r#""balance":10.0000"#));
    query(r#"getaccount {"account":5}"#).refused("Account not found");
    query("sendto").refused("not known here");
}
