//! ParallelChain's calls.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::stand_in::{Answer, Asked, StandIn, checked_id};
use crate::support::{Desk, Run, example, project_json};

const SENDER: &str = "7zC41PBx1ScHmXohocrdJ1ZtGTP4fnt68CdjwTfHI6I";
const OTHER: &str = "dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g";

/// Requests and replies that `pchain-types` encoded.
fn samples() -> Vec<Value> {
    project_json("vectors/parallelchain.json")["rpc"].as_array().unwrap().clone()
}

fn bytes(sample: &Value, name: &str) -> Vec<u8> {
    hex::decode(sample[name].as_str().unwrap_or_default()).unwrap()
}

fn sample_reply(name: &str) -> Vec<u8> {
    bytes(samples().iter().find(|sample| sample["name"] == name).unwrap(), "response_hex")
}

fn ok(parts: &[&[u8]]) -> Answer {
    Answer::Http(200, parts.concat())
}

fn no_such_path() -> Answer {
    Answer::Http(404, Vec::new())
}

/// A node with one account, whose nonce starts at 7 and whose balance is 1 XPLL. Its base fee is 9.
#[derive(Clone)]
struct Ledger {
    serves_old: bool,
    serves_v2: bool,
    waiting: Arc<Mutex<Vec<Vec<u8>>>>,
    committed: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Ledger {
    fn new(serves_old: bool, serves_v2: bool) -> Self {
        Self { serves_old, serves_v2, waiting: Arc::default(), committed: Arc::default() }
    }

    fn start(&self) -> StandIn {
        let ledger = self.clone();
        StandIn::start(move |asked| ledger.answer(asked))
    }

    fn commit(&self) {
        self.committed.lock().unwrap().append(&mut self.waiting.lock().unwrap());
    }

    fn nonce(&self) -> u64 {
        7 + self.committed.lock().unwrap().len() as u64
    }

    fn answer(&self, asked: &Asked) -> Answer {
        let (path, body) = (asked.path().trim_end_matches("/v2"), asked.body.as_slice());
        let is_v2 = path != asked.path();
        if (asked.method.as_str(), path) == ("GET", "/highest_committed_block") {
            return ok(&[&sample_reply("highest committed block")]);
        }
        if !(if is_v2 { self.serves_v2 } else { self.serves_old }) {
            return no_such_path();
        }
        let is_committed = || self.committed.lock().unwrap().iter().any(|id| id == body);
        match (path, is_v2) {
            ("/block_header", false) => ok(&[&sample_reply("header: generic phase")]),
            ("/block_header", true) => ok(&[&sample_reply("header v2: version 2")]),
            ("/state", _) => {
                let (nonce, balance) = (self.nonce().to_le_bytes(), 100_000_000_u64.to_le_bytes());
                let tag: &[u8] = if is_v2 { &[0] } else { &[] };
                ok(&[tag, &body[..36], &[1], &nonce, &balance, &[0; 2 + 4 + 32]])
            }
            ("/receipt", _) if !is_committed() => ok(&[body, &[0; 3]]),
            ("/receipt", false) => ok(&[body, &sample_reply("receipt: success")[32..]]),
            ("/receipt", true) => ok(&[body, &sample_reply("receipt v2: success")[32..]]),
            ("/submit_transaction", _) => self.admit(body, is_v2),
            _ => no_such_path(),
        }
    }

    fn admit(&self, body: &[u8], is_v2: bool) -> Answer {
        let tx = &body[usize::from(is_v2)..];
        let payload = hex::encode(if is_v2 && body[0] == 1 { body } else { tx });
        let is_signed =
            checked_id(&json!({"chain": "parallelchain", "payload": payload})).is_some();
        let (id, mut waiting) = (tx[tx.len() - 32..].to_vec(), self.waiting.lock().unwrap());
        if u64::from_le_bytes(tx[32..40].try_into().unwrap()) < self.nonce() {
            return ok(&[&[1, 0]]);
        } else if !is_signed || waiting.contains(&id) {
            return ok(&[&[1, if is_v2 { 4 } else { 2 }]]);
        }
        waiting.push(id);
        ok(&[&[0]])
    }
}

/// A node of protocol 0.4 that answers at `path` as it is told to.
fn node_with(path: &'static str, answer: impl Fn(&Asked) -> Answer + Send + 'static) -> StandIn {
    let ledger = Ledger::new(true, false);
    StandIn::start(
        move |asked| if asked.path() == path { answer(asked) } else { ledger.answer(asked) },
    )
}

fn run(command: &str, node: &StandIn, document: &Value) -> Run {
    Desk::new().pipe(&format!("{command} - --node {} --retries 0", node.url), document.to_string())
}

fn sign(request: &Value) -> Value {
    Desk::new().sign(request, "").json()
}

fn with(mut request: Value, name: &str, value: impl Into<Value>) -> Value {
    request[name] = value.into();
    request
}

fn bare_transfer() -> Value {
    json!({"chain": "parallelchain", "type": "transfer", "from": SENDER, "to": OTHER, "amount": "0.5 XPLL"})
}

#[test]
fn every_sample_is_asked_and_read_as_pchain_types_has_it() {
    let desk = Desk::new();
    for sample in samples() {
        println!("{}", sample["name"]);
        let (path, reply) =
            (sample["path"].as_str().unwrap().to_owned(), bytes(&sample, "response_hex"));
        let (served, request) = (path.clone(), bytes(&sample, "request_hex"));
        let node =
            StandIn::start(
                move |asked| {
                    if asked.path() == served { ok(&[&reply]) } else { no_such_path() }
                },
            );
        if path.starts_with("/submit") {
            let has_v1_tag = sample["request"]["transaction"].get("V1").is_some();
            let payload = hex::encode(&request[usize::from(has_v1_tag)..]);
            let sent =
                run("broadcast", &node, &json!({"chain": "parallelchain", "payload": payload}));
            match sample["response"]["error"].as_str() {
                Some(error) => drop(sent.refused(&format!("says \"{error}\""))),
                None => assert_eq!(sent.json()["status"], "accepted"),
            }
        } else {
            let parameters = sample["request"].as_object().map(|_| sample["request"].to_string());
            let call = format!("{path} {} --node {}", parameters.unwrap_or_default(), node.url);
            assert_eq!(desk.run(&format!("query parallelchain {call}")).json(), sample["response"]);
        }
        let asked = node.asked().into_iter().find(|asked| asked.target == path).unwrap();
        assert_eq!(
            (asked.method.as_str(), &asked.body),
            (sample["method"].as_str().unwrap(), &request)
        );
        assert!(request.is_empty() || asked.content_type == "application/octet-stream");
    }
}

#[test]
fn a_transfer_goes_from_prepare_to_confirmed_on_either_protocol() {
    for (serves_old, serves_v2, version, gas) in
        [(true, false, 1, 166_350), (false, true, 1, 166_350), (true, true, 2, 166_380)]
    {
        let ledger = Ledger::new(serves_old, serves_v2);
        let node = ledger.start();
        let request = run("prepare", &node, &with(bare_transfer(), "version", version)).json();
        assert_eq!((&request["nonce"], &request["gas_limit"]), (&json!(7), &json!(gas)));
        assert_eq!(request["max_base_fee_per_gas"], "18 gray");

        let (signed, rival) = (sign(&request), sign(&with(request, "amount", "1 gray")));
        let status = |command, document| run(command, &node, document).json()["status"].clone();
        assert_eq!(status("broadcast", &signed), "accepted");
        assert_eq!(status("status", &signed), "unknown");
        run("broadcast", &node, &signed).refused("may have this very transaction waiting");
        ledger.commit();
        assert_eq!(status("status", &signed), "confirmed");
        assert_eq!(status("broadcast", &signed), "already_known");
        assert_eq!(status("status", &rival), "nonce_used");
        run("broadcast", &node, &rival).refused("the nonce is used");
    }
}

#[test]
fn a_node_of_protocol_0_4_takes_no_version_2() {
    let signed = sign(&with(example("parallelchain"), "version", 2));
    run("broadcast", &Ledger::new(true, false).start(), &signed).refused("does not take version 2");
}

#[test]
fn prepare_keeps_what_is_given_and_says_what_is_wrong_with_it() {
    let node = Ledger::new(true, false).start();
    let request = with(with(example("parallelchain"), "from", SENDER), "nonce", 6);
    let prepared = run("prepare", &node, &request);
    for warning in ["nonce 6 is used", "base fee is now 9 gray", "balance is 1 XPLL"] {
        assert!(prepared.stderr.contains(warning), "{prepared:?}");
    }
    assert_eq!(prepared.json(), request);

    let prepared = run(
        "prepare",
        &node,
        &json!({"chain": "parallelchain", "type": "delete_pool", "nonce": 0}),
    );
    assert!(prepared.stderr.contains("do not estimate gas"), "{prepared:?}");
    assert_eq!(prepared.json().get("gas_limit"), None);
}

#[test]
fn prepare_needs_the_right_sender_and_network() {
    let node = Ledger::new(true, false).start();
    let mut request = bare_transfer();
    run("prepare", &node, &with(request.clone(), "network", "mainnet")).done();
    run("prepare", &node, &with(request.clone(), "network", "testnet")).refused("chain id 0");
    let with_key = format!("prepare --public-key {SENDER}");
    run(&with_key, &node, &with(request.clone(), "from", OTHER)).refused("`from`");
    request.as_object_mut().unwrap().remove("from");
    run("prepare", &node, &request).refused("`from`");
    assert_eq!(run(&with_key, &node, &request).json()["nonce"], 7);
}

#[test]
fn an_account_that_the_node_leaves_out_is_new_and_another_is_a_lie() {
    let node = node_with("/state", |_| ok(&[&[0; 4 + 4 + 32]]));
    assert_eq!(run("prepare", &node, &bare_transfer()).json()["nonce"], 0);
    let node = node_with("/state", |_| ok(&[&[1, 0, 0, 0], &[9; 32], &[1], &[0; 18 + 4 + 32]]));
    run("prepare", &node, &bare_transfer()).refused("another account");
}

#[test]
fn status_reads_both_kinds_of_receipt() {
    let signed = sign(&example("parallelchain"));
    let status = |path, name: &'static str| {
        let node = node_with(path, |asked| ok(&[&asked.body, &sample_reply(name)[32..]]));
        let status = run("status", &node, &signed).json();
        assert_eq!(node.asked()[0].target, "/state");
        (status["status"].as_str().unwrap().to_owned(), status["gas_used"].as_u64().unwrap())
    };
    assert_eq!(status("/receipt", "receipt: success"), ("confirmed".into(), 166_350));
    assert_eq!(status("/receipt", "receipt: second command failed"), ("failed".into(), 167_410));
    // The old path answers too, and knows nothing.
    assert_eq!(status("/receipt/v2", "receipt v2: deploy failed"), ("failed".into(), 150_000));
}

#[test]
fn a_receipt_that_cannot_be_ours_confirms_nothing() {
    let signed = sign(&example("parallelchain"));
    let node = node_with("/receipt", |_| ok(&[&[9; 32], &sample_reply("receipt: success")[32..]]));
    run("status", &node, &signed).refused("another transaction");
    let node = node_with("/receipt", |asked| ok(&[&asked.body, &[1], &[0; 4 + 2]]));
    run("status", &node, &signed).refused("leaves commands out");
}

#[test]
fn an_answer_that_is_not_borsh_leaves_the_outcome_unknown() {
    let signed = sign(&example("parallelchain"));
    for reply in [&b""[..], &[0, 0], &[2], &[1, 3], b"<html>Welcome</html>"] {
        let node = node_with("/submit_transaction", move |_| ok(&[reply]));
        run("broadcast", &node, &signed).refused("do not sign it again");
    }
    let node = node_with("/submit_transaction", |_| Answer::Http(400, Vec::new()));
    run("broadcast", &node, &signed).refused("cannot decode");
}

fn query(node: &StandIn, call: &str, parameters: &Value) -> Run {
    Desk::new()
        .run(&format!("query parallelchain {call} {parameters} --node {} --retries 0", node.url))
}

#[test]
fn query_sorts_sets_and_takes_typed_arguments() {
    let sorted =
        samples().into_iter().find(|s| s["name"] == "state: contract and storage").unwrap();
    let mut shuffled = sorted["request"].clone();
    shuffled["accounts"].as_array_mut().unwrap().reverse();
    shuffled["storage_keys"][0][1] = json!(["02", "0100", "02"]);
    let node = node_with("/state", |_| ok(&[&sample_reply("state: contract and storage")]));
    query(&node, "state", &shuffled).done();
    assert_eq!(node.asked()[0].body, bytes(&sorted, "request_hex"));

    let view = samples().into_iter().find(|sample| sample["name"] == "view").unwrap();
    let typed = json!([{"argument_type": "u32", "argument_value": "1"}]);
    let node = node_with("/view", |_| ok(&[&sample_reply("view")]));
    // The node lacks the path that is named, so the other serves.
    query(&node, "view/v2", &with(view["request"].clone(), "arguments", typed)).done();
    assert_eq!(node.asked()[1].body, bytes(&view, "request_hex"));
}

#[test]
fn query_refuses_bad_parameters_and_bad_replies() {
    let node = node_with("/pools", |_| ok(&[&[0xff; 4], &[0; 33]]));
    query(&node, "pools", &json!({"operator": [SENDER]})).refused("did you mean `operators`?");
    query(&node, "pools", &json!({"operators": ["x"]})).refused("`pools.operators[0]`");
    query(&node, "pools/v2", &json!({})).refused("no further path");
    query(&node, "submit_transaction", &json!({})).refused("`CALL`");
    assert!(node.asked().is_empty());
    query(&node, "pools", &json!({"operators": [SENDER]})).refused("end too soon");
    query(&node, "stakes", &json!({"stakes": []})).refused("does not serve /stakes");
    assert_eq!(Desk::new().run("query parallelchain").json().as_array().unwrap().len(), 20);
}

#[test]
fn query_reads_every_command() {
    let cases = project_json("vectors/parallelchain.json")["sign"].as_array().unwrap().clone();
    let is_whole = |case: &&Value| case["name"].as_str().unwrap().contains("every command");
    let case = cases.iter().find(is_whole).unwrap();
    let payload = bytes(case, "payload");
    let node = node_with("/transaction/v2", move |_| ok(&[&[1], &payload, &[0; 3]]));
    let reply = query(&node, "transaction/v2", &json!({"transaction_hash": case["id"]})).json();
    let tx = &reply["transaction"]["V2"];
    assert_eq!(tx["hash"], case["id"]);
    let read = tx["commands"].as_array().unwrap().iter().map(|command| {
        let name = command.as_str().or_else(|| Some(command.as_object()?.keys().next()?));
        name.unwrap().to_lowercase()
    });
    let signed = case["request"]["commands"].as_array().unwrap().iter();
    assert!(read.eq(signed.map(|command| command["type"].as_str().unwrap().replace('_', ""))));
}
