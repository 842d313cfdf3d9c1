//! QuarkChain's calls.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::stand_in::{Answer, Asked, StandIn, checked_id};
use crate::support::{Desk, Run, example};

const SENDER: &str = "0x7c0442213bc82d37a391d7240d1619219a522468";
const SENDERS_KEY: &str = "0x0b2fb512d87eb3b386eaabe8fa2df15978f84ff9d8f335640cbd2c6025d052c5\
                           571aa457c5dd2bdd75bc6dae72abbe3f28aaa73b4ab3513cafc461323d0ff6b8";
const CONTRACT: &str = "0xd3492f6f4d7a1c66ec7c4741c1ebd27f924707c600000000";

/// pyquarkchain with an empty pool. Every account holds 1 QKC, and its nonce is its chain's number.
fn pyquarkchain() -> impl FnMut(&Asked) -> Answer + Send {
    let mut pool = Vec::new();
    move |asked| {
        let (method, params) = asked.rpc();
        let first = params[0].as_str().unwrap_or_default();
        Answer::result(match method.as_str() {
            "networkInfo" => json!({"networkId": "0x1", "chainSize": "0x8", "syncing": false}),
            "getTransactionCount" if first.len() == 50 => json!(format!("0x{}", &first[45..46])),
            "getBalances" if first.len() == 50 => json!({
                "chainId": format!("0x{}", &first[45..46]),
                "balances": [{"tokenId": "0x8bb0", "tokenStr": "QKC", "balance": "0xde0b6b3a7640000"}],
            }),
            "gasPrice" => json!("0x59682f00"),
            "estimateGas" => json!(if params[0]["data"] == "0x" { "0x5208" } else { "0x186a0" }),
            "call" | "getCode" => params,
            "sendRawTransaction" => {
                match checked_id(
                    &json!({"chain": "quarkchain", "public_key": SENDERS_KEY, "payload": first}),
                ) {
                    Some(id) if !pool.contains(&id) => {
                        pool.push(id.clone());
                        json!(id)
                    }
                    _ => zeros(),
                }
            }
            "getTransactionById" if pool.iter().any(|id| id == first) => {
                json!({"id": first, "blockHeight": "0x0"})
            }
            _ if first.len() == 74 => Value::Null,
            _ => {
                let error = json!({"error": {"code": -32602, "message": "Invalid params"}});
                return Answer::Http(400, error.to_string().into_bytes());
            }
        })
    }
}

fn zeros() -> Value {
    json!(format!("0x{}", "00".repeat(36)))
}

/// That node, but for the calls that `differently` answers.
fn node_that(
    mut differently: impl FnMut(&str, &Value) -> Option<Answer> + Send + 'static,
) -> StandIn {
    let mut usually = pyquarkchain();
    StandIn::start(move |asked| {
        let (method, params) = asked.rpc();
        differently(&method, &params).unwrap_or_else(|| usually(asked))
    })
}

/// That node, but for fixed results of some methods.
fn node_with(results: Value) -> StandIn {
    node_that(move |method, _| results.get(method).cloned().map(Answer::result))
}

fn params_of(node: &StandIn, method: &str) -> Value {
    node.asked().iter().map(Asked::rpc).find(|(name, _)| name == method).unwrap().1
}

/// The example transfer with `changes`, of which `null` removes a field.
fn request(changes: &Value) -> Value {
    let mut request = example("quarkchain");
    let fields = request.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    request
}

fn signed(changes: &Value) -> Value {
    Desk::new().sign(&request(changes), "").json()
}

fn run(command: &str, node: &StandIn, input: &Value) -> Run {
    Desk::new().pipe(&format!("{command} - --retries 0 --node {}", node.url), input.to_string())
}

#[test]
fn every_type_goes_from_prepare_to_pending() {
    let (desk, node) = (Desk::new(), StandIn::start(pyquarkchain()));
    for kind in ["transfer", "call", "deploy", "qrc20_transfer"] {
        let mut request = desk.run(&format!("template quarkchain {kind} --example")).json();
        let fields = request.as_object_mut().unwrap();
        fields.retain(|name, _| name != "nonce" && !name.starts_with("gas"));
        let prepared = run(&format!("prepare --public-key {SENDERS_KEY}"), &node, &request).json();
        assert_eq!(prepared["gas_limit"], if kind == "transfer" { 21_000 } else { 100_000 });
        let signed = desk.sign(&prepared, "").json();
        let ask = |command| run(command, &node, &signed).json();
        assert_eq!(ask("status")["status"], "unknown");
        assert_eq!(ask("broadcast"), json!({"id": signed["id"], "status": "accepted"}));
        assert_eq!(ask("broadcast")["status"], "already_known");
        assert_eq!(ask("status")["status"], "pending");
    }
}

#[test]
#[cfg(feature = "qr")]
fn the_documented_payment_crosses_the_gap_and_is_confirmed() {
    use crate::support::shown;

    let receipt = json!({"status": "0x1", "blockHeight": "0x7"});
    let (desk, node) = (Desk::new(), node_with(json!({"getTransactionReceipt": receipt})));
    let nodes = format!("NODE={0} ANOTHER={0}\n", node.url);
    let prepare = shown("docs/air-gap.md", "YOUR ADDRESS").replace("YOUR ADDRESS", SENDER);
    let frames =
        desk.shell(&[nodes.clone(), prepare.replace("THEIR ADDRESS", CONTRACT)].concat()).done();

    let offline = Desk::new();
    let request = offline.pipe("qr read -", frames.stdout).json();
    let signed = offline.sign(&request, "").done().stdout;
    desk.write("scanner", offline.pipe("qr show -", signed).done().stdout);

    let send = ["exec <scanner\n", &nodes, &shown("docs/air-gap.md", "--wait")].concat();
    let results = desk.shell(&send).json_lines();
    assert!(results.iter().map(|line| &line["status"]).eq(["accepted", "confirmed"]));
}

#[test]
fn prepare_asks_about_the_senders_chain() {
    let node = StandIn::start(pyquarkchain());
    let from = format!("{SENDER}00030000");
    let prepared =
        run("prepare", &node, &request(&json!({"from": from, "nonce": null, "gas_price": null})));
    assert!(prepared.stderr.contains("is 1 QKC, and this can take 1.500045 QKC"), "{prepared:?}");
    let filled = json!({"from": from, "nonce": 3, "gas_price": "1.5 gwei", "gas_limit": 30_000});
    assert_eq!(prepared.json(), request(&filled));
    assert_eq!(params_of(&node, "gasPrice"), json!(["0x30000", "0x8bb0"]));
    let estimated = &params_of(&node, "estimateGas")[0];
    assert_eq!([&estimated["from"], &estimated["value"]], [&from, "0x14d1120d7b160000"]);
}

#[test]
fn prepare_keeps_what_is_given_and_needs_the_right_sender_and_network() {
    let node = StandIn::start(pyquarkchain());
    let whole = request(&json!({"from": format!("{SENDER}00020000"), "gas_limit": 50_000}));
    let kept = run("prepare", &node, &whole);
    assert!(kept.stderr.contains("the nonce has been used on chain 2"), "{kept:?}");
    assert_eq!(kept.json(), whole);
    assert_eq!(run("prepare", &node, &example("quarkchain")).json(), example("quarkchain"));
    run("prepare", &node, &request(&json!({"nonce": null}))).refused("`from`");
    run(
        &format!("prepare --public-key {SENDERS_KEY}"),
        &node,
        &request(&json!({"from": CONTRACT})),
    )
    .refused("another account");
    run("prepare", &node, &request(&json!({"network": "devnet"}))).refused("not on devnet");
}

#[test]
fn prepare_handles_tokens_and_a_deploy_that_crosses() {
    let node = StandIn::start(pyquarkchain());
    let in_qi = request(&json!({"from": SENDER, "gas_token": "QI", "gas_price": null}));
    let prepared = run("prepare", &node, &in_qi);
    assert!(prepared.stderr.contains("balance is 0 base units of token QI"), "{prepared:?}");
    assert_eq!(prepared.json()["gas_price"], "1500000000");
    let deploy = json!({
        "type": "deploy", "from": SENDER, "to": null, "data": "00", "to_full_shard_key": "00050000",
    });
    assert_eq!(run("prepare", &node, &request(&deploy)).json()["gas_limit"], 109_000);
}

#[test]
fn prepare_does_not_take_every_answer() {
    let prepare = |results, data: Option<&str>| {
        let request = request(&json!({"from": SENDER, "gas_price": null, "data": data}));
        run("prepare", &node_with(results), &request)
    };
    assert_eq!(prepare(json!({"gasPrice": "0x0"}), None).json()["gas_price"], "1 gwei");
    let dear = prepare(json!({"gasPrice": "0xde0b6b3a7640000"}), None).done();
    assert!(dear.stderr.contains("the fee can reach 21000 QKC"), "{dear:?}");
    assert!(prepare(json!({"estimateGas": null}), None).done().stderr.contains("to fail"));
    prepare(json!({"estimateGas": null}), Some("01")).refused("expects this to fail");
    prepare(json!({"estimateGas": "0xffffffffffffffff"}), None).refused("no block");
    for count in [json!("0x"), json!("0x1_0"), json!(7), json!("0x10000000000000000")] {
        prepare(json!({"getTransactionCount": count}), None).refused("makes no sense");
    }
}

#[test]
fn an_id_of_zeros_is_a_rejection_and_is_explained() {
    let node = node_with(json!({"sendRawTransaction": zeros()}));
    for (changes, words) in [
        (json!({"from_full_shard_key": "00010000"}), "nonce has been used, and the next is 1"),
        (json!({"nonce": 65}), "too far past"),
        (json!({}), "chain 0 is 1 QKC, and it needs 1.500021 QKC"),
        (json!({"amount": "1 wei"}), "gas price is below"),
        (json!({"amount": "1 wei", "gas_price": "2 gwei"}), "no reason"),
    ] {
        run("broadcast", &node, &signed(&changes)).refused(words);
    }
}

#[test]
fn goquarkchains_refusals_are_put_in_plain_words() {
    let broadcast = |words: &'static str| {
        let node = node_that(move |method, _| {
            (method == "sendRawTransaction").then(|| Answer::error(-32000, words))
        });
        run("broadcast", &node, &signed(&json!({})))
    };
    assert_eq!(broadcast("known transaction: a046").json()["status"], "already_known");
    broadcast("nonce too low").refused("the nonce has been used");
    broadcast("replacement transaction underpriced").refused("10% more");
    broadcast("InsufficientBalance 1 < 2").refused("does not cover");
}

#[test]
fn an_answer_about_another_transaction_is_not_believed() {
    let (signed, other) = (signed(&json!({})), format!("0x{}", "11".repeat(36)));
    let ask = |command, results| run(command, &node_with(results), &signed);
    ask("broadcast", json!({"sendRawTransaction": other})).refused("another id");
    ask("broadcast", json!({"sendRawTransaction": null})).refused("outcome is unknown");
    ask("broadcast", json!({"networkInfo": {"networkId": "0xff"}})).refused("not on mainnet");
    ask("status", json!({"getTransactionById": {"id": other}})).refused("another transaction");
    ask("status", json!({"getTransactionReceipt": {"transactionId": other, "status": "0x1"}}))
        .refused("another transaction");
}

#[test]
fn status_tells_a_block_from_a_lost_nonce() {
    let deploy = signed(&json!({"type": "deploy", "to": null, "data": "00", "gas_limit": 60_000}));
    let status = |results| run("status", &node_with(results), &deploy).json();
    let receipt = |status| json!({"status": status, "blockHeight": "0x10", "gasUsed": "0x5208"});
    assert_eq!(
        status(json!({
            "getTransactionReceipt": receipt("0x1"),
            "getTransactionConfirmedByNumberRootBlocks": "0x2",
        })),
        json!({
            "id": deploy["id"], "status": "confirmed", "block": 16, "gas_used": 21_000,
            "root_confirmations": 2, "contract_address": deploy["contract_address"],
        })
    );
    assert_eq!(status(json!({"getTransactionReceipt": receipt("0x0")}))["status"], "failed");
    assert_eq!(status(json!({"getTransactionCount": "0x1"}))["status"], "nonce_used");

    let mut is_mined = false;
    let mined_meanwhile = node_that(move |method, _| {
        is_mined |= method == "getTransactionCount";
        match method {
            "getTransactionCount" => Some(Answer::result("0x1")),
            "getTransactionReceipt" if is_mined => Some(Answer::result(receipt("0x1"))),
            _ => None,
        }
    });
    assert_eq!(run("status", &mined_meanwhile, &deploy).json()["status"], "confirmed");
}

#[test]
fn status_follows_a_transfer_across_chains() {
    let signed = signed(&json!({"to": "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B0007c0de"}));
    let arrival_id = format!("{}0007c0de", &signed["id"].as_str().unwrap()[..66]);
    let arrival = Arc::new(Mutex::new(Value::Null));
    let there = Arc::clone(&arrival);
    let node = node_that(move |method, params| {
        let here = json!({"status": "0x1"});
        let receipt = if params[0] == arrival_id { there.lock().unwrap().clone() } else { here };
        (method == "getTransactionReceipt").then(|| Answer::result(receipt))
    });
    run("status --wait --max-wait 0", &node, &signed).refused("did not settle");
    for (receipt, state, arrived) in [
        (Value::Null, "confirmed", false),
        (json!({"status": "0x1"}), "confirmed", true),
        (json!({"status": "0x0"}), "failed", false),
    ] {
        *arrival.lock().unwrap() = receipt;
        let status = run("status", &node, &signed).json();
        assert_eq!([&status["status"], &status["arrived"]], [&json!(state), &json!(arrived)]);
    }
}

#[test]
fn query_passes_calls_through() {
    let ask = |node: &StandIn, call: &str, params: Value| {
        Desk::new().run(&format!("query quarkchain {call} {params} --node {}", node.url))
    };
    let node = StandIn::start(pyquarkchain());
    assert_eq!(ask(&node, "getCode", json!([CONTRACT])).json(), json!([CONTRACT, "latest"]));
    assert_eq!(ask(&node, "getBalances", json!([SENDER])).json()[7]["chainId"], "0x7");
    ask(&node, "getTransactionCount", json!([SENDER])).refused("24 bytes");
    ask(&node_with(json!({"call": null})), "call", json!({"to": CONTRACT})).refused("call fails");
    #[cfg(feature = "abi")]
    {
        let call = json!({"to": CONTRACT, "function": "balanceOf(address)", "args": [SENDER]});
        let data = format!("0x70a08231{:0>64}", &SENDER[2..]);
        let sent = json!([{"to": CONTRACT, "data": data}, "latest"]);
        assert_eq!(ask(&node, "call", call).json(), sent);
        ask(&node, "call", json!({"function": "f(uint8)", "args": [256]})).refused("args[0]");
    }
}
