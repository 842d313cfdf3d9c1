//! Read calls, and what can be done with their answers.

use serde_json::{Value, json};

use super::node::{SAMPLES, bytes, no_such_path, node_with, ok, sample, sample_reply};
use super::{SENDER, run, with};
use crate::stand_in::StandIn;
use crate::support::{Desk, Run, project_json};

fn last_body(node: &StandIn) -> Vec<u8> {
    node.asked().pop().unwrap().body
}

#[test]
fn every_sample_is_asked_and_read_as_pchain_types_has_it() {
    let desk = Desk::new();
    for sample in SAMPLES.iter() {
        println!("{}", sample["name"]);
        let (path, reply) =
            (sample["path"].as_str().unwrap().to_owned(), bytes(sample, "response_hex"));
        let (served, request) = (path.clone(), bytes(sample, "request_hex"));
        let node =
            StandIn::start(
                move |asked| {
                    if asked.path() == served { ok(&[&reply]) } else { no_such_path() }
                },
            );
        if path.starts_with("/submit") {
            let has_v1_tag = sample["request"]["transaction"].get("V1").is_some();
            let payload = hex::encode(&request[usize::from(has_v1_tag)..]);
            let sent = run(
                "broadcast --max-wait 0",
                &node,
                json!({"chain": "parallelchain", "payload": payload}),
            );
            match sample["response"]["error"].as_str() {
                Some(error) => drop(sent.refused(error)),
                None => assert_eq!(sent.json()["status"], "accepted"),
            }
        } else {
            let parameters = sample["request"].as_object().map(|_| sample["request"].to_string());
            let call = format!("{path} {} --node {}", parameters.unwrap_or_default(), node.url);
            assert_eq!(desk.run(&format!("query parallelchain {call}")).json(), sample["response"]);
        }
        let asked = node.asked().into_iter().rfind(|asked| asked.target == path).unwrap();
        assert_eq!(
            (asked.method.as_str(), &asked.body),
            (sample["method"].as_str().unwrap(), &request)
        );
        assert!(request.is_empty() || asked.content_type == "application/octet-stream");
    }
}

fn query(node: &StandIn, call: &str, parameters: &Value) -> Run {
    Desk::new()
        .run(&format!("query parallelchain {call} {parameters} --node {} --retries 0", node.url))
}

#[test]
fn query_sorts_sets_and_takes_typed_arguments() {
    let sorted = sample("state: contract and storage");
    let mut shuffled = sorted["request"].clone();
    shuffled["accounts"].as_array_mut().unwrap().reverse();
    shuffled["storage_keys"][0][1] = json!(["02", "0100", "02"]);
    let node = node_with("/state", |_| ok(&[&sample_reply("state: contract and storage")]));
    query(&node, "state", &shuffled).done();
    assert_eq!(last_body(&node), bytes(sorted, "request_hex"));

    let view = sample("view");
    let typed = json!([{"argument_type": "u32", "argument_value": "1"}]);
    let node = node_with("/view", |_| ok(&[&sample_reply("view")]));
    // The node lacks the path that is named, so the other serves.
    query(&node, "view/v2", &with(view["request"].clone(), "arguments", typed)).done();
    assert_eq!(last_body(&node), bytes(view, "request_hex"));
}

#[test]
fn query_refuses_bad_parameters_and_bad_replies() {
    let node = node_with("/pools", |_| ok(&[&[0xff; 4], &[0; 33]]));
    query(&node, "pools", &json!({"operator": [SENDER]})).refused("did you mean `operators`?");
    query(&node, "pools", &json!({"operators": ["x"]})).refused("`pools.operators[0]`");
    query(&node, "pools/v2", &json!({})).refused("no further path");
    query(&node, "submit_transaction", &json!({})).refused("`CALL`");
    assert!(node.asked().iter().all(|asked| asked.path() != "/pools"));
    query(&node, "pools", &json!({"operators": [SENDER]})).refused("end too soon");
    query(&node, "validator_sets", &json!({})).refused("does not serve /validator_sets");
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
    assert_eq!(Desk::new().pipe("verify -", reply.to_string()).json()["id"], case["id"]);
    let signed = case["request"]["commands"].as_array().unwrap().iter();
    assert!(read.eq(signed.map(|command| command["type"].as_str().unwrap().replace('_', ""))));
}

#[test]
fn a_views_method_is_text_even_where_it_looks_like_hex() {
    let node = node_with("/view", |_| ok(&[&sample_reply("view")]));
    let view =
        |member, value| query(&node, "view", &with(json!({"target": SENDER}), member, value));
    for (member, value, sent) in [
        ("method", "get_balance", &b"get_balance"[..]),
        ("method", "feed", b"feed"),
        ("method", "1234", b"1234"),
        ("method_hex", "feed", &[0xfe, 0xed]),
        // As the first release had it.
        ("method", "676574", b"get"),
    ] {
        view(member, value).done();
        assert_eq!(last_body(&node)[32 + 4..], [sent, &[0]].concat());
    }
    let both = json!({"target": SENDER, "method": "a", "method_hex": "61"});
    query(&node, "view", &both).refused("method_hex");
}

#[test]
fn what_only_the_new_path_has_is_not_called_missing() {
    let found = sample("transaction v2: version 2");
    let node = node_with("/transaction/v2", |_| ok(&[&bytes(found, "response_hex")]));
    assert_eq!(query(&node, "transaction", &found["request"]).json(), found["response"]);
}

#[test]
fn transactions_and_blocks_go_straight_into_verify_and_inspect() {
    let found = ["transaction: found", "transaction v2: version 1", "transaction v2: version 2"];
    for name in found.into_iter().chain(["block: found", "block v2: version 2"]) {
        for command in ["verify -", "inspect - --json"] {
            let results =
                Desk::new().pipe(command, sample(name)["response"].to_string()).json_lines();
            let all_hold = results.iter().all(|result| result["valid"] == true);
            assert!(!results.is_empty() && all_hold, "{name}: {results:?}");
        }
    }
    let mut altered = sample("transaction: found")["response"].clone();
    altered["transaction"]["commands"][0]["Transfer"]["amount"] = "1".into();
    let unknown = ["transaction: unknown", "block: unknown"].map(|name| &sample(name)["response"]);
    for answer in unknown.into_iter().chain([&altered]) {
        let verified = Desk::new().pipe("verify -", answer.to_string());
        assert!(verified.status == Some(1) && verified.stdout.contains("false"), "{verified:?}");
    }
}
