//! The demo key is the shop, and the recipient's is the bank.

use coldsign::Signed;
use serde_json::{Value, json};

use super::node::{in_block, parameter};
use super::{RECIPIENT, RECIPIENTS_SEED, SENDER, STRANGER, Scene, in_millis};
use crate::stand_in::Answer;
use crate::support::{Desk, Run};

fn sign(key: &str, mut request: Value, more: &Value) -> Value {
    let desk = Desk::new();
    desk.write("bank.key", RECIPIENTS_SEED).write("other.key", format!("{RECIPIENTS_SEED}/1"));
    let common = json!({"chain": "erachain", "network": "mainnet", "timestamp": "now"});
    for members in [&common, more] {
        request.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
    }
    request.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    desk.pipe(&format!("sign - --key {key}.key --yes"), request.to_string()).json()
}

fn invoice(order: &str, more: &Value) -> Value {
    let request = json!({
        "type": "invoice", "to": RECIPIENT, "order": order, "user": "1", "currency": 643, "sum": "10.5",
    });
    sign("erachain", request, more)
}

fn notice(key: &str, invoice: &Value, more: &Value) -> Value {
    let request = json!({"type": "payment_notice", "to": SENDER, "invoice_id": invoice["id"], "currency": 643});
    sign(key, request, more)
}

fn read(document: &Value) -> Signed {
    Signed::from_document(&document.to_string().parse().unwrap()).unwrap()
}

fn mined(document: &Value) -> Value {
    in_block(&read(document), 5, 1)
}

/// A node that relays `invoices`, and whose blocks each hold one of the records in `inbox`.
fn scene(invoices: &[&Value], mut inbox: Vec<Value>) -> Scene {
    for (record, height) in inbox.iter_mut().zip(1..) {
        record["seqNo"] = format!("{height}-1").into();
    }
    let scene = Scene::with(move |asked| {
        asked.path().strip_prefix("/api/tx/listbyaddressandtype/")?;
        let first: usize = parameter(asked, "from")?.strip_suffix("-1")?.parse().ok()?;
        Some(Answer::text(inbox.iter().skip(first - 1).take(100).cloned().collect::<Value>()))
    });
    for invoice in invoices {
        scene.relay().add(&read(invoice));
    }
    scene
}

fn list(scene: &Scene, options: &str) -> Run {
    let node = &scene.node.url;
    scene
        .desk
        .run(&format!("invoices erachain {SENDER} --bank {RECIPIENT} --node {node} {options}"))
}

fn column(found: &Value, name: &str) -> Value {
    found["invoices"].as_array().unwrap().iter().map(|it| it[name].clone()).collect()
}

#[test]
fn each_invoice_stands_as_the_banks_notices_say() {
    let none = json!({});
    let [open, part, paid, whole] = ["A", "B", "C", "D"].map(|order| invoice(order, &none));
    let expired = invoice("E", &json!({"date": in_millis(-3_700_000).to_string()}));
    let any_sum = invoice("F", &json!({"sum": null}));
    let forgotten = invoice("G", &none);
    let inbox = [
        notice("other", &open, &none),
        notice("bank", &open, &json!({"currency": 840})),
        notice("bank", &part, &json!({"sum": "10.49"})),
        notice("bank", &paid, &json!({"sum": "10.4"})),
        notice("bank", &paid, &json!({"sum": "0.1"})),
        notice("bank", &whole, &none),
        notice("bank", &any_sum, &json!({"sum": "3"})),
        notice("bank", &forgotten, &none),
    ];
    let request =
        json!({"type": "invoice", "to": SENDER, "order": "X", "user": "1", "currency": 643});
    let by_another = sign("other", request, &none);
    let listed = [&open, &part, &paid, &whole, &expired, &any_sum, &by_another];
    let scene = scene(&listed, inbox.iter().map(mined).collect());

    let found = list(&scene, "").json();
    assert_eq!(
        column(&found, "status"),
        json!(["open", "part_paid", "paid", "paid", "expired", "paid"])
    );
    assert_eq!(column(&found, "paid"), json!(["0", "10.49", "10.5", "10.5", "0", "3"]));
    assert!(found["invoices"][0]["doubts"][0].as_str().unwrap().contains("another currency"));
    assert_eq!(found["invoices"][2]["doubts"], json!([]));
    assert_eq!((&found["ignored"], &found["totals"]["paid"]), (&json!(1), &json!(3)));
    assert_eq!(found["unmatched"][0]["invoice_id"], forgotten["id"]);
    assert!(list(&scene, "--csv").done().stdout.contains("\r\nB,1,643,10.5,10.49,"));

    scene.desk.write("saved.jsonl", format!("{forgotten}\n{paid}\n"));
    let found = list(&scene, "--saved saved.jsonl").json();
    assert_eq!((&found["totals"]["paid"], &found["unmatched"]), (&json!(4), &json!([])));
    scene.desk.write_json("saved.jsonl", &by_another);
    list(&scene, "--saved saved.jsonl").refused("no invoice of this shop");
    list(&scene, "--network testnet").refused("testnet");
}

#[test]
fn a_notice_that_the_node_misreports_pays_nothing() {
    let bill = invoice("A", &json!({}));
    let honest = mined(&notice("bank", &bill, &json!({"sum": "1"})));
    let changed = |mut record: Value, name: &str, value: Value| {
        record[name] = value;
        record
    };
    let raised = honest["message"].as_str().unwrap().replace(":1}", ":11}");
    for record in [
        changed(honest.clone(), "message", raised.into()),
        changed(honest, "confirmations", 0.into()),
        changed(mined(&notice("other", &bill, &json!({}))), "creator", RECIPIENT.into()),
        mined(&notice("bank", &bill, &json!({"network": "testnet"}))),
        mined(&notice("bank", &bill, &json!({"to": STRANGER}))),
    ] {
        let run = list(&scene(&[&bill], vec![record]), "");
        let found: Value = run.stdout.parse().unwrap();
        assert_eq!((run.status, column(&found, "status")), (Some(1), json!(["open"])));
        assert!(
            found["unread"][0]["id"].is_string() && found["invoices"][0]["doubts"][0].is_string()
        );
    }
}

#[test]
fn what_is_encrypted_is_counted_and_left_for_decrypt() {
    let to = |key| json!({"encrypt": true, "to_public_key": key});
    let (clear, sealed) = (invoice("A", &json!({})), invoice("B", &to(super::RECIPIENTS_KEY)));
    let scene =
        scene(&[&clear, &sealed], vec![mined(&notice("bank", &clear, &to(super::SENDERS_KEY)))]);
    let found = list(&scene, "").json();
    assert_eq!(column(&found, "status"), json!(["open", "encrypted"]));
    assert!(found["invoices"][0]["doubts"][0].as_str().unwrap().contains("encrypted"));
    let decrypt = format!("decrypt - --key erachain.key --peer {}", super::RECIPIENTS_KEY);
    let opened = scene.desk.pipe(&decrypt, found["encrypted"].to_string()).json_lines();
    assert!(opened[1]["text"].as_str().unwrap().contains(clear["id"].as_str().unwrap()));
}

#[test]
fn a_notice_behind_pages_of_others_is_found_and_counted_once() {
    let bill = invoice("A", &json!({}));
    let spam = mined(&notice("other", &bill, &json!({})));
    let copy = |n: u8| {
        let mut record = spam.clone();
        record["signature"] = bs58::encode([n; 64]).into_string().into();
        record
    };
    let mut inbox: Vec<Value> = (1..=150).map(copy).collect();
    inbox.insert(99, mined(&notice("bank", &bill, &json!({"sum": "5"}))));
    inbox.push(mined(&notice("bank", &bill, &json!({"sum": "5"}))));
    let scene = scene(&[&bill], inbox);
    let found = list(&scene, "").json();
    assert_eq!((column(&found, "paid"), &found["ignored"]), (json!(["10"]), &json!(150)));
    assert!(found["invoices"][0]["doubts"][0].as_str().unwrap().contains("may repeat"));
    assert_eq!(column(&list(&scene, "--first-block 101").json(), "paid"), json!(["5"]));
}

#[test]
fn a_payment_is_followed_from_its_reference_to_its_state() {
    let scene = Scene::new();
    let signed =
        scene.signed("transfer", &json!({"reference": "INV-7", "asset": 2, "amount": "3"}));
    for (command, status) in [("status", "unknown"), ("broadcast", "accepted")] {
        let run = scene.ask(&format!("{command} --csv"), &signed).done();
        let row = &crate::reconciling::rows(&run.stdout)[0];
        assert_eq!([row[0], row[2], row[4], row[8]], ["INV-7", SENDER, "3", status]);
    }
    let told = scene.ask("status", &signed).json();
    assert_eq!([&told["reference"], &told["amount"], &told["asset"]], ["INV-7", "3", "COMPU"]);
}
