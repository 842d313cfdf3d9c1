//! Erachain's calls.

use std::sync::{Arc, Mutex};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use coldsign::erachain::{Address, Builder, CHAIN, Message, Network};
use coldsign::{Derivation, Timestamp};
use serde_json::{Value, json};

use crate::stand_in::{Answer, Asked, StandIn, checked_id};
use crate::support::{Desk, Run, example};

const MAINNET: &str =
    "V5RkNcBrDi88Tbkm71DN1Po7M7yEop9kpu95gxHjPvR7MDa3uMkYotvGJ8awRTmz2abBEGXShZptrVdzmwuMsag";
const SENDER: &str = "7PPq8NTfQUSFsFYbbEWu69izPSto6jm48S";
const SENDERS_KEY: &str = "5foRE58FRk5vdVXrmRjWb8c15j95Hg9C1GaXy2XswJXw";
const RECIPIENT: &str = "7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84";
const RECIPIENTS_KEY: &str = "2S5Vkk7ALXTjnGQHkMfCWudgsNriJ67mz9Ec4S47zBP1";
const RECIPIENTS_SEED: &str = "5kutSDqA2RCZsQuU62K9HkxtkqdsKzg24xqaMYkxAmSX";

/// What a mainnet node holds.
#[derive(Default)]
struct Ledger {
    /// Each transaction's id and confirmations.
    transactions: Vec<(String, u64)>,
    /// As the node describes them.
    telegrams: Vec<Value>,
    last_timestamp: Option<i64>,
}

fn refusal(code: i32, message: &str) -> Answer {
    Answer::text(json!({"error": code, "message": message}))
}

/// The node's JSON for a message from the sender to the recipient, which has no amount.
fn describe(id: &str, payload: &str) -> Value {
    let bytes = BASE64.decode(payload).unwrap();
    let (title, rest) = bytes[143..].split_at(bytes[142].into());
    let mut described = json!({
        "type": bytes[0], "version": bytes[1], "property1": bytes[2], "property2": bytes[3],
        "timestamp": i64::from_be_bytes(bytes[4..12].try_into().unwrap()), "flags": 0,
        "publickey": SENDERS_KEY, "creator": SENDER, "feePow": bytes[52], "signature": id,
        "recipient": RECIPIENT, "title": str::from_utf8(title).unwrap(),
    });
    if let [_, _, _, _, data @ .., encrypted, is_text] = rest {
        (described["encrypted"], described["isText"]) =
            (json!(*encrypted > 0), json!(*is_text > 0));
        match (encrypted, is_text) {
            (0, 1) => described["message"] = str::from_utf8(data).unwrap().into(),
            _ => described["data"] = BASE64.encode(data).into(),
        }
    }
    json!({"transaction": described})
}

impl Ledger {
    fn answer(&mut self, asked: &Asked) -> Answer {
        let segments: Vec<&str> = asked.path().split('/').skip(1).collect();
        let telegram = |id| self.telegrams.iter().find(|t| t["transaction"]["signature"] == id);
        match segments[..] {
            ["api", "height"] => Answer::text(1000),
            ["api", "firstblock"] => Answer::text(json!({"signature": MAINNET})),
            ["api", "addresslastreference", _] => {
                self.last_timestamp.map_or(Answer::text("-"), Answer::text)
            }
            ["api", "addresspublickey", _] => Answer::text(RECIPIENTS_KEY),
            ["api", "addressassetbalance", _, "2"] => {
                Answer::text("[[92233720368.54775807,1.00000000],[0E-8,0E-8],[0,0],[0,0],[0,0]]")
            }
            ["api", "addressassetbalance", ..] => {
                Answer::text("[[1E-8,1E-8],[0,0],[0,0],[0,0],[0,0]]")
            }
            ["api", "asset", "1048600"] => Answer::text(json!({"name": "Grain", "scale": 1})),
            ["api", "asset", _] => refusal(204, "Asset does not exist"),
            ["api", "addresspersonkey", _] => refusal(25, "Creator not personalized"),
            ["api", "tx", id] => match self.transactions.iter().find(|(known, _)| known == id) {
                Some((_, 0)) => Answer::text(json!({"signature": id, "confirmations": 0})),
                Some((_, count)) => Answer::text(
                    json!({"signature": id, "confirmations": count, "height": 998, "seqNo": "998-2"}),
                ),
                None => refusal(2, "Transaction not found"),
            },
            ["api", call @ ("broadcast64" | "broadcasttelegram64")] if asked.method == "POST" => {
                self.admit(str::from_utf8(&asked.body).unwrap(), call != "broadcast64")
            }
            ["apitelegrams", "check", id] => Answer::text(json!({"check": telegram(id).is_some()})),
            ["apitelegrams", "getbysignature", id] => {
                telegram(id).map_or(refusal(541, "Telegram does not exist"), Answer::text)
            }
            ["apitelegrams", "timestamp", from] => Answer::text(self.since(from.parse().unwrap())),
            _ => Answer::Http(404, b"<html>Not found</html>".to_vec()),
        }
    }

    fn admit(&mut self, payload: &str, is_telegram: bool) -> Answer {
        let document = json!({"chain": "erachain", "network": "mainnet", "payload": payload});
        let Some(id) = checked_id(&document) else { return refusal(16, "Invalid signature") };
        if is_telegram && self.telegrams.contains(&describe(&id, payload)) {
            return refusal(214, "Item duplicate");
        } else if is_telegram {
            self.telegrams.push(describe(&id, payload));
        } else if self.transactions.iter().any(|(known, _)| *known == id) {
            return refusal(7, "Invalid timestamp");
        } else {
            self.transactions.push((id.clone(), 0));
        }
        Answer::text(json!({"status": "ok", "signature": id}))
    }

    /// Past the first 100, the node gives only the first telegram of each millisecond.
    fn since(&self, from: i64) -> Value {
        let time = |telegram: &Value| telegram["transaction"]["timestamp"].as_i64().unwrap();
        let mut found: Vec<Value> = Vec::new();
        for telegram in self.telegrams.iter().filter(|telegram| time(telegram) >= from) {
            if found.len() < 100 || found.last().map(time) != Some(time(telegram)) {
                found.push(telegram.clone());
            }
        }
        found.into()
    }
}

struct Scene {
    desk: Desk,
    node: StandIn,
    ledger: Arc<Mutex<Ledger>>,
}

impl Scene {
    fn new() -> Self {
        Self::with(|_| None)
    }

    /// A node that answers as `lie` says, where that says anything.
    fn with(lie: impl Fn(&Asked) -> Option<Answer> + Send + 'static) -> Self {
        let ledger = Arc::<Mutex<Ledger>>::default();
        let held = Arc::clone(&ledger);
        let node = StandIn::start(move |asked| {
            lie(asked).unwrap_or_else(|| held.lock().unwrap().answer(asked))
        });
        Self { desk: Desk::new(), node, ledger }
    }

    fn ask(&self, command: &str, document: &Value) -> Run {
        let arguments = format!("{command} - --node {} --retries 0", self.node.url);
        self.desk.pipe(&arguments, document.to_string())
    }

    fn query(&self, call: &str) -> Run {
        self.desk.run(&format!("query erachain {call} --node {} --retries 0", self.node.url))
    }

    fn request(&self, kind: &str) -> Value {
        let mut request = self.desk.run(&format!("template erachain {kind} --example")).json();
        request.as_object_mut().unwrap().remove("timestamp");
        request["from"] = SENDER.into();
        request
    }

    fn signed(&self, request: &Value) -> Value {
        self.desk.sign(&self.ask("prepare", request).json(), "").json()
    }
}

#[test]
fn a_transfer_goes_from_prepare_to_confirmed() {
    let scene = Scene::new();
    let signed = scene.signed(&scene.request("transfer"));
    let ask = |command| scene.ask(command, &signed).json();
    assert_eq!(ask("status")["status"], "unknown");
    assert_eq!(ask("broadcast"), json!({"id": signed["id"], "status": "accepted"}));
    assert_eq!(ask("broadcast")["status"], "already_known");
    assert_eq!(ask("status")["status"], "pending");
    scene.ledger.lock().unwrap().transactions[0].1 = 3;
    let status = ask("status");
    assert_eq!((&status["status"], &status["record"]), (&json!("confirmed"), &json!("998-2")));
}

#[test]
fn a_spent_timestamp_is_told_from_an_unknown_id() {
    let scene = Scene::new();
    let signed = scene.desk.sign(&example("erachain"), "").json();
    let status = |last| {
        scene.ledger.lock().unwrap().last_timestamp = Some(last);
        let status = scene.ask("status", &signed).json();
        (status["status"].clone(), status["same_timestamp"].clone())
    };
    assert_eq!(status(1_773_480_474_589), (json!("unknown"), Value::Null));
    assert_eq!(status(1_773_480_474_590), (json!("nonce_used"), json!(true)));
    assert_eq!(status(1_773_480_474_591), (json!("nonce_used"), json!(false)));
}

#[test]
fn what_is_stale_or_for_another_network_is_not_sent() {
    let scene = Scene::new();
    let mut request = example("erachain");
    request["timestamp"] = "2020-01-01T00:00:00Z".into();
    scene.ask("broadcast", &scene.desk.sign(&request, "").json()).refused("stale");
    request["timestamp"] = "now".into();
    request["network"] = "testnet".into();
    scene.ask("prepare", &request).refused("`network`");
    scene.ask("broadcast", &scene.desk.sign(&request, "").json()).refused("`network`");
    assert!(scene.node.asked().iter().all(|asked| asked.method == "GET"));
}

#[test]
fn prepare_stamps_after_the_last_transaction_and_warns_of_what_the_chain_knows() {
    let (scene, ahead) = (Scene::new(), Timestamp::now().unix_millis() + 50_000);
    scene.ledger.lock().unwrap().last_timestamp = Some(ahead);
    let mut request = scene.request("transfer");
    let run = scene.ask("prepare", &request);
    assert!(run.stderr.contains("balance is 1 COMPU, and this can take 1.500159 COMPU"), "{run:?}");
    assert_eq!(run.json()["timestamp"], Timestamp::from_unix_millis(ahead + 1).to_string());

    request["timestamp"] = "2020-01-01T00:00:00Z".into();
    request["message"] = "a ".repeat(51).into();
    (request["asset"], request["amount"]) = (1_048_600.into(), "2.25".into());
    let run = scene.ask("prepare", &request);
    for words in ["must be after", "more decimals", "0.00000001 of asset 1048600", "as a person"] {
        assert!(run.stderr.contains(words), "{words}: {run:?}");
    }
    assert_eq!(run.json(), request);
    request["asset"] = 77.into();
    assert!(scene.ask("prepare", &request).done().stderr.contains("no asset 77"));
}

#[test]
fn the_recipients_key_is_checked_against_the_address() {
    let scene = Scene::new();
    let mut request = scene.request("message");
    assert_eq!(scene.ask("prepare", &request).json().get("to_public_key"), None);
    request["encrypt"] = true.into();
    assert_eq!(scene.ask("prepare", &request).json()["to_public_key"], RECIPIENTS_KEY);
    request["to"] = SENDER.into();
    scene.ask("prepare", &request).refused("is not the key of");
    scene.query(&format!("addresspublickey/{SENDER}")).refused("is not the key of");
}

#[test]
fn a_success_that_is_none_is_a_failure() {
    let broadcast = |answer: fn() -> Answer| {
        let scene = Scene::with(move |asked| (asked.method == "POST").then(answer));
        scene.ask("broadcast", &scene.signed(&scene.request("transfer")))
    };
    broadcast(|| refusal(10, "Not enough fee")).refused("too little COMPU");
    broadcast(|| Answer::text(json!({"status": "ok", "error": 11}))).refused("does not cover");
    broadcast(|| Answer::text(json!({"error": {"code": 238}}))).refused("more decimals");
    broadcast(|| Answer::text(json!({"status": "ok", "signature": MAINNET}))).refused("another id");
    broadcast(|| Answer::text(json!({"signature": MAINNET}))).refused("do not sign it again");
    broadcast(|| Answer::Http(500, Vec::new())).refused("unknown asset or order");
}

#[test]
fn an_invoice_travels_as_a_telegram_and_comes_back_as_its_document() {
    let scene = Scene::new();
    let mut request = scene.request("invoice");
    request["encrypt"] = true.into();
    let signed = scene.signed(&request);
    assert_eq!(scene.ask("broadcast", &signed).json()["status"], "accepted");
    assert_eq!(scene.ask("broadcast", &signed).json()["status"], "already_known");
    assert_eq!(scene.ask("status --wait", &signed).json()["telegram"], true);
    assert!(scene.ledger.lock().unwrap().transactions.is_empty());

    let id = signed["id"].as_str().unwrap();
    assert_eq!(scene.query(&format!("apitelegrams/getbysignature/{id}")).json(), signed);
    let found = scene.query(r#"apitelegrams/timestamp {"filter":"5550100"}"#).json_lines();
    assert_eq!(found, [signed]);
    scene.desk.write("bank.key", RECIPIENTS_SEED);
    let opened = scene.desk.pipe("decrypt - --key bank.key", found[0].to_string()).json();
    assert!(opened["text"].as_str().unwrap().contains(r#""sum":10354.3"#));

    scene.ledger.lock().unwrap().telegrams[0]["transaction"]["title"] = "5550101".into();
    let altered = scene.query("apitelegrams/timestamp/0").json();
    assert!(altered["unverified"].is_string() && altered.get("payload").is_none(), "{altered}");
}

#[test]
fn only_a_message_is_sent_as_a_telegram() {
    let scene = Scene::new();
    scene.ask("broadcast --telegram", &scene.signed(&scene.request("message"))).done();
    let transfer = scene.signed(&scene.request("transfer"));
    scene.ask("broadcast --telegram", &transfer).refused("`telegram`");
    assert_eq!(scene.ledger.lock().unwrap().telegrams.len(), 1);
}

#[test]
fn a_foreign_telegram_with_an_amount_is_rebuilt_and_warned_of() {
    let scene = Scene::new();
    let mut request = example("erachain");
    (request["action"], request["amount"]) = ("spend".into(), "2.25".into());
    let signed = scene.desk.sign(&request, "").json();
    scene.ledger.lock().unwrap().telegrams.push(json!({"transaction": {
        "type": 31, "version": 2, "property1": 0, "property2": 0x9a, "flags": 0, "feePow": 0,
        "timestamp": 1_773_480_474_590_i64, "publickey": SENDERS_KEY, "signature": signed["id"],
        "recipient": RECIPIENT, "assetKey": 2, "amount": "-2.25000000", "title": "",
    }}));
    let found = scene.query("apitelegrams/timestamp").json();
    assert_eq!(found["payload"], signed["payload"]);
    assert!(scene.desk.pipe("inspect -", found.to_string()).done().stdout.contains("really moves"));
}

#[test]
fn paging_misses_no_telegram_that_shares_a_millisecond() {
    let scene = Scene::new();
    let key =
        CHAIN.secret_key(scene.desk.read("erachain.key").trim(), Derivation::default()).unwrap();
    let to: Address = RECIPIENT.parse().unwrap();
    let telegrams = (0..130).map(|n| {
        let time = Timestamp::from_unix_millis(1_773_480_474_590 + n / 3);
        let builder = Builder::telegram(to, Message::text(n.to_string()));
        let signed =
            builder.build(Network::Mainnet, key.public_key(), time).unwrap().sign(&key).unwrap();
        describe(&signed.id(), signed.payload().as_str().unwrap())
    });
    scene.ledger.lock().unwrap().telegrams = telegrams.collect();
    let run = scene.query("apitelegrams/timestamp/0 --all");
    assert_eq!(run.stderr, "");
    assert_eq!(run.json_lines().len(), 130);
}

#[test]
fn queries_go_to_the_nodes_paths_and_keep_numbers_exact() {
    let scene = Scene::new();
    let balances = scene.query(&format!("addressassetbalance/{SENDER}/2 --json")).done().stdout;
    assert!(balances.contains("92233720368.54775807") && balances.contains("0E-8"), "{balances}");
    assert_eq!(scene.query(&format!("addresslastreference/{SENDER}")).json(), "-");
    scene.query("asset/77").refused("no such asset");

    let scene = Scene::with(|_| Some(Answer::text("[]")));
    for (call, target) in [
        (r#"tx/raw {"id":"a/b"}"#, "/api/tx/raw/a%2Fb"),
        ("telegrams/address/A", "/telegrams/address/A"),
        ("telegrams/address/A/timestamp/5", "/telegrams/address/A/timestamp/5"),
        (r#"telegrams/timestamp {"filter":"a&b"}"#, "/telegrams/timestamp/0?filter=a%26b"),
        (
            r#"telegrams/deleteToTimestamp/9 {"title":"t"}"#,
            "/telegrams/deleteToTimestamp/9?title=t",
        ),
        (
            r#"telegrams/deleteForRecipient/A {"timestamp":9}"#,
            "/telegrams/deleteForRecipient/A?timestamp=9",
        ),
        ("transactions/network", "/transactions/network"),
        (&format!(r#"telegrams/delete {{"list":["{MAINNET}"]}}"#), "/telegrams/delete"),
    ] {
        scene.query(call).done();
        assert_eq!(scene.node.asked().last().unwrap().target, target);
    }
    assert_eq!(scene.node.asked().last().unwrap().json(), json!({"list": [MAINNET]}));
    scene.query("telegrams/deleteToTimestamp").refused("timestamp`: missing");
    scene.query(r#"telegrams/get/A {"password":"x"}"#).refused("password`: not a field");
}
