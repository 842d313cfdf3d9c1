//! What `prepare` fills in, and what it warns of.

use coldsign::Timestamp;
use serde_json::{Value, json};

use super::node::{
    MAINNET, MODEL, answering, delegates, recorded, refusal, sound, status_at, success,
};
use super::{PAYEE, RECORDED, SENDER, SENDERS_KEY, run, sign};
use crate::ledger::Ledger;
use crate::stand_in::StandIn;
use crate::support::{Desk, example};

fn warnings(node: &StandIn, request: &Value) -> String {
    run("prepare", node, request).done().stderr
}

fn key_of(name: &str) -> String {
    let delegate = delegates().into_iter().find(|it| it["username"] == name).unwrap();
    delegate["publicKey"].as_str().unwrap().to_owned()
}

fn vote(votes: &[&str]) -> Value {
    json!({"chain": "adamant", "type": "vote", "from": SENDER, "votes": votes})
}

#[test]
fn an_ordinary_payment_draws_no_warning() {
    let request = json!({"chain": "adamant", "type": "transfer", "from": SENDER, "to": PAYEE, "amount": "1 ADM"});
    assert_eq!(warnings(&sound(), &request), "");
}

#[test]
fn what_is_given_is_kept_and_the_sender_is_written() {
    let (node, _) = Ledger { opening_balance: 1_u64.into(), ..Ledger::new(MODEL) }.start();
    let mut request = example("adamant");
    let prepared = run(&format!("prepare --public-key {SENDERS_KEY}"), &node, &request);
    for warning in ["balance is 1 ADM, and this can take 2 ADM", "which is long past"] {
        assert!(prepared.stderr.contains(warning), "{prepared:?}");
    }
    request["from"] = SENDER.into();
    assert_eq!(prepared.json(), request);
}

#[test]
fn only_an_unknown_account_has_a_balance_of_zero() {
    let mut request = example("adamant");
    request["from"] = SENDER.into();
    let node = answering("/api/accounts", |_| recorded("an unknown account").answer());
    assert!(warnings(&node, &request).contains("balance is 0 ADM"));
    let node = answering("/api/accounts", |_| refusal("Account#getAll error"));
    run("prepare", &node, &request).refused("Account#getAll error");
}

#[test]
fn the_same_rent_from_a_template_is_paid_each_time() {
    let (node, books) = Ledger::new(MODEL).start();
    let mut request = Desk::new().run("template adamant transfer").json();
    (request["to"], request["amount"]) = (PAYEE.into(), "1 ADM".into());
    Desk::new().sign(&request, "").refused("placeholder");
    for _ in 0..2 {
        let signed = sign(&run("prepare", &node, &request).json());
        assert_eq!(run("broadcast", &node, signed).json()["status"], "accepted");
    }
    assert_eq!(books.lock().unwrap().taken.len(), 2);
}

#[test]
fn a_delay_moves_only_what_expires_to_the_start_of_a_slot() {
    let now = "2026-03-14T09:26:51.100Z".parse::<Timestamp>().unwrap().unix_millis();
    let node = answering("/api/node/status", move |_| status_at(1, MAINNET, now));
    let time = |kind| {
        let request = json!({"chain": "adamant", "type": kind});
        let time = run("prepare --delay 1m", &node, request).json()["timestamp"].take();
        time.as_str().unwrap().parse::<Timestamp>().unwrap().unix_millis()
    };
    assert_eq!(time("state") % 5000, 0);
    assert_ne!(time("transfer") % 5000, 0);
}

#[test]
fn a_batchs_template_needs_no_recipient() {
    for kind in ["transfer", "message"] {
        let template = json!({"chain": "adamant", "type": kind, "from": SENDER});
        let prepared = run("prepare", &sound(), template);
        assert!(prepared.stderr.contains("not yet ready to sign"), "{prepared:?}");
        assert!(prepared.json()["timestamp"].is_string());
    }
}

#[test]
fn the_network_and_the_recipients_key_are_checked() {
    let node = sound();
    let mut request =
        json!({"chain": "adamant", "type": "message", "to": RECORDED, "message": "hi"});
    let key = recorded("a key").body["publicKey"].take();
    assert_eq!(run("prepare", &node, &request).json()["to_public_key"], key);
    request["to"] = "U1000004".into();
    run("prepare", &node, &request).refused("`to`").refused("must have sent something");
    request["to"] = PAYEE.into();
    run("prepare", &node, &request).refused("is not the key of U15915297755869803838");
    request["network"] = "testnet".into();
    run("prepare", &node, &request).refused("`network`");
}

#[test]
fn delegates_are_found_by_any_name_or_by_address() {
    let node = sound();
    let prepared = run("prepare", &node, vote(&["+2024", "+my.pool"]));
    assert_eq!(prepared.stderr, "");
    let keys = ["2024", "my.pool"].map(|name| format!("+{}", key_of(name)));
    assert_eq!(prepared.json()["votes"], json!(keys));
    assert_eq!(run("prepare", &node, vote(&["+U9781760580710719871"])).json()["votes"][0], keys[0]);
    for unknown in ["+2025", "+a&b"] {
        run("prepare", &node, vote(&[unknown])).refused("`votes[0]`").refused("no such delegate");
    }
    assert!(node.asked().iter().any(|asked| asked.target == "/api/delegates/get?username=a%26b"));
    let node = answering("/api/delegates/get", |_| recorded("a delegate by name").answer());
    run("prepare", &node, vote(&["+other"])).refused("another delegate");
}

#[test]
fn votes_are_compared_with_those_that_are_cast() {
    let said = warnings(&sound(), &vote(&["-my.pool", &format!("+{SENDERS_KEY}")]));
    assert!(said.contains("`votes[0]` removes one that is not cast"), "{said}");
    assert!(said.contains("`votes[1]` is not a delegate's key"), "{said}");

    let node = answering("/api/accounts/delegates", |_| {
        success(json!({"delegates": delegates()[1..102]}))
    });
    assert!(warnings(&node, &vote(&["+my.pool"])).contains("`votes[0]` is cast already"));
    assert!(warnings(&node, &vote(&["+2024"])).contains("would have 102 votes"));
    assert_eq!(warnings(&node, &vote(&["+2024", "-my.pool"])), "");
}

#[test]
fn a_registration_is_compared_with_the_delegates() {
    let (node, _) = Ledger { opening_balance: 3000_u64.into(), ..Ledger::new(MODEL) }.start();
    let said = |from, name| {
        let request = json!({"chain": "adamant", "type": "register_delegate", "from": from, "username": name});
        warnings(&node, &request)
    };
    assert!(said(SENDER, "my.pool").contains("`username` is taken"));
    assert!(said(SENDER, "2024").contains("`username` is taken"));
    assert!(said(RECORDED, "free").contains("a delegate already"));
    assert_eq!(said(SENDER, "2025"), "");
}

#[test]
fn a_prepared_message_is_reviewed_without_a_made_up_ciphertext() {
    let request = json!({"chain": "adamant", "type": "message", "to": RECORDED, "message": "noon"});
    let request = run("prepare", &sound(), request).json();
    let review = |file: &Value| Desk::new().pipe("inspect -", file.to_string()).done().stdout;
    assert!(review(&request).contains("noon") && !review(&request).contains("ciphertext"));
    assert!(review(&sign(&request)).contains("ciphertext"));
}
