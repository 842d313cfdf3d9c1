//! ADAMANT's calls.

use std::sync::{Arc, Mutex};

use coldsign::Timestamp;
use serde_json::{Value, json};

use crate::stand_in::{Answer, Asked, StandIn, checked_id};
use crate::support::{Desk, example};

pub(crate) const MAINNET: &str = "bd330166898377fb28743ceef5e43a5d9d0a3efd9b3451fb7bc53530bb0a6d64";
const SENDER: &str = "U5395174368521532551";
const SENDERS_KEY: &str = "1175a34af6b25a2fa18947f089deff4c69831995c1f9d05015193f662741c9b0";
const EPOCH: i64 = 1_504_371_600_000;

/// A node whose pool lives on between calls.
#[derive(Clone)]
pub(crate) struct Ledger {
    pub pool: Arc<Mutex<Vec<String>>>,
    pub height: u64,
    pub nethash: &'static str,
    pub clock_offset: i64,
}

pub(crate) fn refusal(words: &str) -> Answer {
    Answer::text(json!({"success": false, "error": words}))
}

impl Ledger {
    pub(crate) fn new() -> Self {
        Self { pool: Arc::default(), height: 1000, nethash: MAINNET, clock_offset: 0 }
    }

    pub(crate) fn start(&self) -> StandIn {
        let ledger = self.clone();
        StandIn::start(move |asked| ledger.answer(asked))
    }

    pub(crate) fn answer(&self, asked: &Asked) -> Answer {
        let now = Timestamp::now().unix_millis() + self.clock_offset;
        let is_pooled = || self.pool.lock().unwrap().iter().any(|id| asked.target.ends_with(id));
        let mut reply = match (asked.method.as_str(), asked.path()) {
            ("GET", "/api/node/status") => {
                json!({"network": {"height": self.height, "nethash": self.nethash}, "unixTimestampMs": now})
            }
            ("GET", "/api/accounts") => {
                json!({"account": {"balance": "100000000", "secondSignature": 0}})
            }
            ("GET", "/api/accounts/getPublicKey") => json!({"publicKey": SENDERS_KEY}),
            ("GET", "/api/delegates/get") => {
                json!({"delegate": {"username": "a&b", "publicKey": SENDERS_KEY}})
            }
            ("GET", "/api/transactions/unconfirmed/get") if is_pooled() => {
                json!({"transaction": {}})
            }
            ("POST", "/api/transactions/process" | "/api/states/store") => {
                return self.admit(&asked.json()["transaction"], now);
            }
            ("POST", "/api/accounts/delegates" | "/api/delegates") => {
                return self.admit(&asked.json(), now);
            }
            _ => return refusal("Transaction not found"),
        };
        reply["success"] = true.into();
        Answer::text(reply)
    }

    fn admit(&self, payload: &Value, now: i64) -> Answer {
        let Some(id) = checked_id(&json!({"chain": "adamant", "payload": payload})) else {
            return refusal("Failed to verify signature");
        };
        let slot = EPOCH + payload["timestamp"].as_i64().unwrap() / 5 * 5000;
        let mut pool = self.pool.lock().unwrap();
        if now < slot - 500 {
            return refusal("Transaction timestamp is in the future");
        } else if payload["type"].as_u64() >= Some(8) && now >= slot + 10_000 {
            return refusal("Transaction timestamp is more than 5 seconds in the past");
        } else if pool.contains(&id) {
            return refusal(&format!("Transaction is already processed: {id}"));
        }
        pool.push(id.clone());
        Answer::text(match payload["type"].as_u64() {
            Some(2 | 3) => json!({"success": true, "transaction": {"id": id}}),
            _ => json!({"success": true, "transactionId": id}),
        })
    }
}

fn prepare(desk: &Desk, node: &StandIn, request: &Value, options: &str) -> crate::support::Run {
    desk.pipe(&format!("prepare - --node {} {options}", node.url), request.to_string())
}

#[test]
fn every_type_goes_from_prepare_to_pending() {
    let (desk, node) = (Desk::new(), Ledger::new().start());
    for kind in ["transfer", "message", "state", "vote", "register_delegate"] {
        let mut request = desk.run(&format!("template adamant {kind} --example")).json();
        request.as_object_mut().unwrap().remove("timestamp");
        let signed = desk.sign(&prepare(&desk, &node, &request, "").json(), "").json();
        let ask = |command| {
            desk.pipe(&format!("{command} - --node {}", node.url), signed.to_string()).json()
        };
        assert_eq!(ask("status")["status"], "unknown");
        assert_eq!(ask("broadcast"), json!({"id": signed["id"], "status": "accepted"}));
        assert_eq!(ask("broadcast")["status"], "already_known");
        assert_eq!(ask("status")["status"], "pending");
    }
}

#[test]
fn prepare_keeps_what_is_given_and_warns_of_the_balance() {
    let (desk, node) = (Desk::new(), Ledger::new().start());
    let run = prepare(&desk, &node, &example("adamant"), &format!("--public-key {SENDERS_KEY}"));
    assert!(run.stderr.contains("balance is 1 ADM, and this can take 2 ADM"), "{run:?}");
    assert_eq!(run.json(), example("adamant"));
}

#[test]
fn prepare_checks_the_network_and_the_recipients_key() {
    let (desk, node) = (Desk::new(), Ledger::new().start());
    let mut request = json!({"chain": "adamant", "type": "message", "to": SENDER, "message": "hi"});
    assert_eq!(prepare(&desk, &node, &request, "").json()["to_public_key"], SENDERS_KEY);
    request["to"] = "U15915297755869803838".into();
    prepare(&desk, &node, &request, "").refused("is not the key of U15915297755869803838");
    request["network"] = "testnet".into();
    prepare(&desk, &node, &request, "").refused("`network`");
}

#[test]
fn delegates_are_looked_up_by_an_encoded_name() {
    let (desk, node) = (Desk::new(), Ledger::new().start());
    let vote = |name| json!({"chain": "adamant", "type": "vote", "votes": [name]});
    assert_eq!(
        prepare(&desk, &node, &vote("-a&b"), "").json()["votes"][0],
        format!("-{SENDERS_KEY}")
    );
    assert!(node.asked().iter().any(|asked| asked.target == "/api/delegates/get?username=a%26b"));
    prepare(&desk, &node, &vote("+other"), "").refused("another delegate");
}

#[test]
fn the_window_is_kept_by_the_nodes_clock() {
    let ledger = Ledger { clock_offset: -86_400_000, ..Ledger::new() };
    let (desk, node) = (Desk::new(), ledger.start());
    let request = json!({"chain": "adamant", "type": "state", "key": "k", "value": "v"});
    let broadcast = |node: &StandIn, options| {
        desk.run(&format!("broadcast signed.json --node {} {options}", node.url))
    };

    desk.sign(&prepare(&desk, &node, &request, "--delay 10m").json(), "--out signed.json").done();
    broadcast(&node, "--max-wait 1m").refused("in the future");
    desk.sign(&prepare(&desk, &node, &request, "--delay 2s").json(), "--out signed.json").done();
    assert_eq!(broadcast(&node, "--retries 0").json()["status"], "accepted");

    let a_day_later = Ledger::new().start();
    broadcast(&a_day_later, "").refused("stale");
    assert!(a_day_later.asked().iter().all(|asked| asked.method == "GET"));
    assert_eq!(
        broadcast(&Ledger { clock_offset: 0, ..ledger }.start(), "").json()["status"],
        "already_known"
    );
}

#[test]
fn status_waits_for_the_block() {
    let mut polls = 0;
    let node = StandIn::start(move |asked| {
        polls += u32::from(asked.path().contains("queued"));
        match (asked.path(), polls) {
            ("/api/transactions/queued/get", 1) | ("/api/transactions/get", 2) => Answer::text(
                json!({"success": true, "transaction": {"height": 7, "confirmations": 1}}),
            ),
            _ => refusal("Transaction not found"),
        }
    });
    let desk = Desk::new();
    desk.sign(&example("adamant"), "--out signed.json").done();
    let status = desk.run(&format!("status signed.json --wait --node {}", node.url)).json();
    assert_eq!((&status["status"], &status["block"]), (&json!("confirmed"), &json!(7)));
    desk.run(&format!("status signed.json --wait --max-wait 0 --node {}", node.url))
        .refused("do not sign it again");
}

#[test]
fn query_pages_and_keeps_numbers_exact() {
    let node = StandIn::start(|asked| match asked.target.as_str() {
        "/api/transactions?and%3Atype=0" => Answer::text(
            r#"{"success":true,"count":"4","transactions":[{"id":"1","amount":9799999999999999},{"id":"2"}]}"#,
        ),
        "/api/transactions?and%3Atype=0&offset=2" => {
            Answer::text(r#"{"success":true,"count":4,"transactions":[{"id":"2"},{"id":"3"}]}"#)
        }
        target => Answer::text(json!({"success": true, "target": target})),
    });
    let query =
        |arguments| Desk::new().run(&format!("query adamant {arguments} --node {}", node.url));
    let all = query(r#"transactions {"and:type":0} --all"#).done().stdout;
    assert_eq!(all.trim(), r#"[{"id":"1","amount":9799999999999999},{"id":"2"},{"id":"3"}]"#);
    assert_eq!(query("chatrooms/U1?x#").json()["target"], "/api/chatrooms/U1%3Fx%23");
    query("chatrooms/../peers").refused("only dots");
    query("acounts").refused("did you mean `accounts`?");
    assert_eq!(Desk::new().run("query adamant").json()[0]["name"], "node/status");
}

#[test]
fn query_checks_a_key_against_its_address() {
    let (desk, node) = (Desk::new(), Ledger::new().start());
    let query = |address| {
        let params = json!({"address": address});
        desk.run(&format!("query adamant accounts/getPublicKey {params} --node {}", node.url))
    };
    assert_eq!(query(SENDER).json()["publicKey"], SENDERS_KEY);
    query("U15915297755869803838").refused("is not the key of U15915297755869803838");
}

#[test]
fn a_prepared_message_is_reviewed_without_a_made_up_ciphertext() {
    let (desk, node) = (Desk::new(), Ledger::new().start());
    let request = json!({"chain": "adamant", "type": "message", "to": SENDER, "message": "noon"});
    let request = prepare(&desk, &node, &request, "").json();
    let review = |file: &Value| desk.pipe("inspect -", file.to_string()).done().stdout;
    assert!(review(&request).contains("noon") && !review(&request).contains("ciphertext"));
    assert!(review(&desk.sign(&request, "").json()).contains("ciphertext"));
}
