//! QuarkChain's calls.

pub(crate) mod node;

use serde_json::{Value, json};

pub(crate) use self::node::MODEL;
use self::node::{CALL_GAS, CONTRACT, FALSE_TOKEN, TOKEN, account, recorded};
use crate::ledger::{Entry, Ledger, Outcome, Shared};
use crate::property;
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{Desk, Run, example};

const SENDER: &str = "0x7c0442213bc82d37a391d7240d1619219a522468";
const SENDERS_KEY: &str = "0x0b2fb512d87eb3b386eaabe8fa2df15978f84ff9d8f335640cbd2c6025d052c5\
                           571aa457c5dd2bdd75bc6dae72abbe3f28aaa73b4ab3513cafc461323d0ff6b8";
const PAYEE: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";

fn sender_on(chain: u64) -> String {
    account(&format!("{SENDER}{chain:04}"))
}

/// The sender holds 1 QKC on chain 1 and 1000 on the others, and has used 2 nonces on chain 2.
fn ledger() -> Ledger {
    let mut ledger = Ledger::new(MODEL);
    ledger.balances.insert(sender_on(1), 1_u64.into());
    ledger.nonces.insert(sender_on(2), 2);
    ledger
}

fn honest() -> StandIn {
    ledger().start().0
}

/// That node, but for the calls that `differently` answers.
fn node_that(
    mut differently: impl FnMut(&str, &Value) -> Option<Answer> + Send + 'static,
) -> StandIn {
    let answer = move |_: &mut Ledger, asked: &Asked| differently(&asked.rpc().0, &asked.rpc().1);
    ledger().start_with(answer).0
}

/// That node, but for fixed results of some methods.
fn node_with(results: Value) -> StandIn {
    node_that(move |method, _| results.get(method).cloned().map(Answer::result))
}

/// That node, with `edit` made to each record and receipt that it has.
fn node_editing(edit: impl Fn(&str, &mut Value) + Send + 'static) -> (StandIn, Shared) {
    ledger().start_with(move |ledger, asked| {
        let (method, params) = asked.rpc();
        let mut result = match method.as_str() {
            "getTransactionById" => node::record(ledger, params[0].as_str()?),
            "getTransactionReceipt" => node::receipt(ledger, params[0].as_str()?),
            _ => return None,
        };
        result.as_object()?;
        edit(&method, &mut result);
        Some(Answer::result(result))
    })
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

/// Changes that make the example a payment of 12.5 of the token at `contract`, from chain 3.
fn token_payment(contract: &str, changes: &Value) -> Value {
    let mut all = json!({
        "type": "qrc20_transfer", "from": sender_on(3), "contract": contract, "to": PAYEE,
        "amount": "12.5", "decimals": 6,
    });
    all.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    all
}

/// Sends it, makes a block, and asks.
fn status_in_block((node, books): &(StandIn, Shared), signed: &Value) -> Run {
    run("broadcast", node, signed).done();
    books.lock().unwrap().mine();
    run("status", node, signed)
}

#[test]
fn what_is_reported_as_paid_was_paid_once() {
    property::holds(MODEL);
}

#[test]
fn every_type_goes_from_prepare_to_confirmed() {
    let (desk, (node, books)) = (Desk::new(), ledger().start());
    let call = CALL_GAS + 20_000;
    for (kind, gas) in
        [("transfer", 21_000), ("call", call), ("deploy", 150_000), ("qrc20_transfer", call)]
    {
        let mut request = desk.run(&format!("template quarkchain {kind} --example")).json();
        let fields = request.as_object_mut().unwrap();
        fields.retain(|name, _| name != "nonce" && !name.starts_with("gas"));
        let prepared = run(&format!("prepare --public-key {SENDERS_KEY}"), &node, &request);
        assert_eq!(prepared.stderr, "", "{kind}");
        let prepared = prepared.json();
        assert_eq!(prepared["gas_limit"], gas);
        assert_eq!(prepared["from"].as_str().unwrap()[..42].to_lowercase(), SENDER);
        let signed = desk.sign(&prepared, "").json();
        let ask = |command| run(command, &node, &signed).json();
        assert_eq!(ask("status")["status"], "unknown");
        assert_eq!(ask("broadcast")["status"], "accepted");
        assert_eq!(ask("broadcast")["status"], "already_known");
        assert_eq!(ask("status")["status"], "pending");
        books.lock().unwrap().mine();
        let status = ask("status");
        assert_eq!(status["status"], "confirmed");
        assert_eq!(status["contract_address"], signed["contract_address"]);
    }
}

#[test]
#[cfg(feature = "qr")]
fn the_documented_payment_crosses_the_gap_and_is_confirmed() {
    use crate::support::shown;

    let mut ledger = ledger();
    ledger.requests_per_block = 3;
    let (desk, node) = (Desk::new(), ledger.start().0);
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
    let node = node_with(json!({"gasPrice": "0x59682f00"}));
    let from = sender_on(1);
    let prepared =
        run("prepare", &node, &request(&json!({"from": from, "nonce": null, "gas_price": null})));
    assert!(prepared.stderr.contains("is 1 QKC, and this can take 1.500045 QKC"), "{prepared:?}");
    let filled = json!({"from": from, "nonce": 0, "gas_price": "1.5 gwei", "gas_limit": 30_000});
    assert_eq!(prepared.json(), request(&filled));
    assert_eq!(params_of(&node, "gasPrice"), json!(["0x10000", "0x8bb0"]));
}

#[test]
fn prepare_keeps_what_is_given_and_needs_the_right_sender_and_network() {
    let node = honest();
    for (nonce, words) in [(0, "nonce 0 is used"), (5, "nonce 5 leaves a gap")] {
        let whole = request(&json!({"from": sender_on(2), "nonce": nonce, "gas_limit": 50_000}));
        let kept = run("prepare", &node, &whole);
        assert!(kept.stderr.contains(words), "{kept:?}");
        assert_eq!(kept.json(), whole);
    }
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
fn prepare_fills_in_the_template_of_a_batch() {
    let node = honest();
    let blank = json!({"from": sender_on(2), "to": null, "amount": null, "nonce": null});
    let filled = run("prepare", &node, &request(&blank)).json();
    assert_eq!([&filled["nonce"], &filled["gas_limit"]], [&json!(2), &Value::Null]);
    let calls = json!({"type": "call", "from": sender_on(2), "to": CONTRACT, "nonce": null});
    let filled = run("prepare", &node, &request(&calls)).json();
    assert_eq!([&filled["nonce"], &filled["gas_limit"]], [&json!(2), &Value::Null]);
    let tokens = request(&token_payment(TOKEN, &json!({"to": null, "amount": null})));
    let filled = run("prepare", &node, &tokens).json();
    assert_eq!([&filled["gas_limit"], &filled["to"]], [&json!(CALL_GAS + 20_000), &Value::Null]);
}

#[test]
fn prepare_refuses_a_contract_that_is_not_there_or_has_other_decimals() {
    let (node, on_chain_0) = (honest(), format!("{}00000000", &TOKEN[..42]));
    for gas_limit in [None, Some(100_000)] {
        let prepare = |mut changes: Value| {
            changes["gas_limit"] = gas_limit.into();
            run("prepare", &node, &request(&changes))
        };
        let buy = json!({
            "type": "call", "from": SENDER, "to": on_chain_0, "data": "a6f2ae3a", "amount": "500 QKC",
        });
        prepare(buy).refused("`to`: there is no contract").refused("there is one on chain 3");
        prepare(token_payment(&on_chain_0, &json!({}))).refused("`contract`: there is no contract");
        prepare(token_payment(TOKEN, &json!({"amount": "0.5", "decimals": 9})))
            .refused("`decimals`: is 9, and the contract has 6");
    }
    let mute = node_with(json!({"call": null}));
    let unchecked = run("prepare", &mute, &request(&token_payment(TOKEN, &json!({})))).done();
    assert!(unchecked.stderr.contains("`decimals` was not checked"), "{unchecked:?}");
    let noted = run("prepare", &node, &request(&json!({"from": SENDER, "data": "01"}))).done();
    assert!(noted.stderr.contains("will call nothing"), "{noted:?}");
}

#[test]
fn prepare_tries_a_token_payment_even_with_its_own_gas() {
    let node = honest();
    let too_many = "2000000000000000000";
    for (contract, amount, words) in
        [(FALSE_TOKEN, "12.5", "returns false"), (TOKEN, too_many, "the sender's balance is")]
    {
        let prepare = |gas: Option<u64>| {
            let changes = json!({"amount": amount, "gas_limit": gas});
            run("prepare", &node, &request(&token_payment(contract, &changes)))
        };
        prepare(None).refused(words);
        assert!(prepare(Some(100_000)).done().stderr.contains(words));
    }
}

#[test]
fn prepare_estimates_in_qkc_whatever_pays_for_the_gas() {
    // goquarkchain needs a converted price above zero, and an estimate has no price.
    let node = node_that(|method, params| {
        let is_refused = method == "estimateGas" && params[0]["gas_token_id"] != "0x8bb0";
        is_refused.then(|| Answer::error(-32000, "failed to apply"))
    });
    let in_qi = request(&token_payment(TOKEN, &json!({"gas_token": "QI", "gas_price": null})));
    let prepared = run("prepare", &node, &in_qi);
    assert!(prepared.stderr.contains("balance is 0 base units of token QI"), "{prepared:?}");
    let prepared = prepared.json();
    assert_eq!(prepared["gas_price"], "1000000000");
    assert_eq!(prepared["gas_limit"], CALL_GAS + 20_000);
}

#[test]
fn goquarkchains_estimate_across_chains_is_no_verdict() {
    let node = node_that(|method, _| {
        (method == "estimateGas").then(|| Answer::error(-32000, "failed to apply"))
    });
    let prepare = |changes| run("prepare", &node, &request(&changes));
    let plain = prepare(json!({"from": sender_on(0), "to": format!("{PAYEE}00010000")}));
    assert_eq!(plain.stderr, "");
    assert_eq!(plain.json()["gas_limit"], 30_000);

    let call = |amount: &str| json!({"type": "call", "from": sender_on(3), "to": CONTRACT, "data": "01", "amount": amount});
    prepare(call("5 QKC")).refused("failed to apply");
    prepare(call("5000 QKC")).refused("the balance on chain 3 is 1000 QKC");
    let mut poor_there = ledger();
    poor_there.balances.insert(sender_on(0), 0_u64.into());
    let (node, _) = poor_there.start_with(|_, asked| {
        (asked.rpc().0 == "estimateGas").then(|| Answer::error(-32000, "failed to apply"))
    });
    let untried = run("prepare", &node, &request(&call("5 QKC"))).done();
    assert!(untried.stderr.contains("was not tried") && !untried.stderr.contains("to fail"));
}

#[test]
fn prepare_does_not_take_every_answer() {
    let prepare = |results, to: &str| {
        let request = request(&json!({"from": SENDER, "gas_price": null, "to": to}));
        run("prepare", &node_with(results), &request)
    };
    let payee = &format!("{PAYEE}00000000");
    assert_eq!(prepare(json!({"gasPrice": "0x0"}), payee).json()["gas_price"], "1 gwei");
    let dear = prepare(json!({"gasPrice": "0xde0b6b3a7640000"}), payee).done();
    assert!(dear.stderr.contains("the fee can reach 21000 QKC"), "{dear:?}");
    prepare(json!({"estimateGas": null}), CONTRACT).refused("expects this to fail");
    prepare(json!({"estimateGas": "0xffffffffffffffff"}), CONTRACT).refused("no block");
    assert_eq!(
        prepare(json!({"estimateGas": "0x5b8d7f"}), CONTRACT).json()["gas_limit"],
        6_000_000
    );
    for count in [json!("0x"), json!("0x1_0"), json!(7), json!("0x10000000000000000")] {
        prepare(json!({"getTransactionCount": count}), payee).refused("makes no sense");
    }
    let deploy = json!({
        "type": "deploy", "from": SENDER, "to": null, "data": "00", "to_full_shard_key": "00050000",
    });
    assert_eq!(run("prepare", &honest(), &request(&deploy)).json()["gas_limit"], 109_000 * 3 / 2);
}

#[test]
fn an_id_of_zeros_is_a_rejection_and_is_explained() {
    let zeros = recorded("nonce 65 past the next").body["result"].take();
    let node = node_with(json!({"sendRawTransaction": zeros, "gasPrice": "0x59682f00"}));
    for (changes, words) in [
        (json!({"from": sender_on(2)}), "nonce has been used, and the next is 2"),
        (json!({"nonce": 65}), "too far past"),
        (json!({"from": sender_on(1)}), "chain 1 is 1 QKC, and it needs 1.50003 QKC"),
        (json!({}), "gas price is below"),
        (json!({"gas_price": "2 gwei"}), "no reason"),
    ] {
        run("broadcast", &node, &signed(&changes)).refused(words);
    }
}

#[test]
fn a_hundred_rows_wait_for_the_nonce_to_move() {
    let desk = Desk::new();
    let rows = format!("{PAYEE}00000000,1 QKC\n").repeat(100);
    desk.write("rows.csv", format!("to,amount\n{rows}"));
    desk.write_json("template.json", &request(&json!({"to": null, "amount": null})));
    let batch = "batch rows.csv --template template.json --key quarkchain.key --yes";
    let signed = desk.run(batch).done().stdout;
    // A block comes only once the 66th has been turned away twice.
    let mut sends = 0;
    let (node, books) = ledger().start_with(move |ledger, asked| {
        sends += usize::from(asked.rpc().0 == "sendRawTransaction");
        if sends == 68 {
            ledger.mine();
        }
        None
    });
    let results = desk.pipe(&format!("broadcast - --node {}", node.url), signed).json_lines();
    assert!(results.iter().map(|line| &line["status"]).eq(["accepted"; 100]));
    assert_eq!(books.lock().unwrap().taken.len(), 100);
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
    let full = node_that(|method, _| {
        (method == "sendRawTransaction").then(|| Answer::error(-32000, "txpool queue full"))
    });
    run("broadcast --max-wait 0", &full, &signed(&json!({}))).refused("its pool is full");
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
fn status_compares_the_record_with_the_document() {
    let signed = signed(&json!({}));
    for (name, value) in [
        ("to", &CONTRACT[..42]),
        ("from", &CONTRACT[..42]),
        ("value", "0x1"),
        ("data", "0x01"),
        ("nonce", "0x1"),
        ("toFullShardKey", "0x00010000"),
        ("transferTokenId", "0x3de"),
    ] {
        let node = node_editing(move |_, record| record[name] = value.into());
        let status = status_in_block(&node, &signed);
        assert_eq!(status.status, Some(1));
        assert!(status.stderr.contains(&format!("its `{name}` is")), "{status:?}");
        assert!(!status.stdout.contains("confirmed"));
    }
}

#[test]
fn a_token_payment_is_confirmed_by_its_own_event_alone() {
    let pay = |contract: &str| signed(&token_payment(contract, &json!({"gas_limit": 60_000})));
    for contract in [FALSE_TOKEN, &format!("{}00030000", &CONTRACT[..42])] {
        let node = ledger().start();
        assert_eq!(status_in_block(&node, &pay(contract)).json()["status"], "failed");
        assert!(
            run("broadcast", &node.0, &pay(contract)).done().stderr.contains("where it failed")
        );
    }
    let with_log = |pointer: &'static str, value: String| {
        let node = node_editing(move |_, receipt| {
            if let Some(part) = receipt.pointer_mut(&format!("/logs/0/{pointer}")) {
                *part = value.as_str().into();
            }
        });
        status_in_block(&node, &pay(TOKEN))
    };
    for pointer in ["data", "topics/1", "topics/2"] {
        let other = with_log(pointer, format!("0x{:064x}", 7));
        assert!(other.status == Some(1) && other.stderr.contains("the token moved"), "{other:?}");
    }
    let of_another_contract = with_log("address", CONTRACT[..42].into());
    assert!(of_another_contract.stderr.contains("before you pay again"));
    assert_eq!(of_another_contract.json()["status"], "failed");
}

#[test]
fn status_tells_a_gap_and_a_lost_nonce() {
    let node = ledger().start();
    let stuck = signed(&json!({"nonce": 5}));
    assert_eq!(status_in_block(&node, &stuck).json()["waits_for_nonce"], 0);
    assert!(
        run("status --wait --max-wait 0", &node.0, &stuck).stderr.contains("waits for nonce 0")
    );
    let late = signed(&json!({"from": sender_on(2)}));
    assert_eq!(run("status", &node.0, &late).json()["status"], "nonce_used");

    // It gets into a block between two questions.
    let payment = signed(&json!({"from": sender_on(0)}));
    let mut entry = Entry::of(&payment);
    let (node, _) = ledger().start_with(move |ledger, asked| {
        if asked.rpc().0 == "getTransactionCount" {
            ledger.submit(entry.take()?).unwrap();
            ledger.mine();
        }
        None
    });
    assert_eq!(run("status", &node, &payment).json()["status"], "confirmed");
}

#[test]
fn gas_used_is_derived_on_goquarkchain_and_never_absurd() {
    let gas_used = |is_go: bool, told: u64, total: u64| {
        let node = node_editing(move |_, reply| {
            reply["gasUsed"] = format!("{told:#x}").into();
            reply["cumulativeGasUsed"] = format!("{total:#x}").into();
            reply.as_object_mut().unwrap().retain(|name, _| !is_go || name != "version");
        });
        status_in_block(&node, &signed(&json!({}))).json()["gas_used"].as_u64()
    };
    for (told, total) in [(21_000, 21_000), (0, 42_000), (18_446_744_073_709_530_616, 63_000)] {
        assert_eq!(gas_used(true, told, total), Some(21_000));
        assert_eq!(gas_used(false, told, total), (told == 21_000).then_some(told));
    }
}

#[test]
fn status_follows_a_payment_across_chains() {
    let plain = signed(&json!({"to": format!("{PAYEE}0007c0de")}));
    let tokens = |contract| {
        signed(&token_payment(contract, &json!({"from": sender_on(0), "gas_limit": 70_000})))
    };
    for (signed, fate, on_its_way, at_last) in [
        (plain, Outcome::Paid, "confirmed", "confirmed"),
        (tokens(TOKEN), Outcome::Paid, "pending", "confirmed"),
        (tokens(TOKEN), Outcome::Failed, "pending", "failed"),
        (tokens(FALSE_TOKEN), Outcome::Paid, "pending", "failed"),
    ] {
        // goquarkchain gives an arrival no id.
        let node = node_editing(|_, receipt| receipt["transactionId"] = "".into());
        node.1.lock().unwrap().fates.insert(signed["id"].as_str().unwrap().into(), fate);
        let brief = |status: Value| json!([status["status"], status["arrived"], status["settled"]]);
        assert_eq!(
            brief(status_in_block(&node, &signed).json()),
            json!([on_its_way, false, false])
        );
        assert!(run("status --wait --max-wait 0", &node.0, &signed).stderr.contains("not settle"));
        node.1.lock().unwrap().mine();
        let status = run("status", &node.0, &signed).json();
        assert_eq!(brief(status), json!([at_last, at_last == "confirmed", true]));
    }
}

#[test]
fn a_nodes_record_goes_into_verify_and_inspect() {
    let (desk, record) = (Desk::new(), recorded("pending: height 0").body["result"].take());
    let verdict = desk.pipe("verify -", record.to_string()).json();
    assert_eq!([&verdict["valid"], &verdict["id"]], [&json!(true), &record["id"]]);
    assert_eq!(desk.pipe("inspect -", record.to_string()).json()["id"], record["id"]);
    for (name, value) in [("value", "0x1"), ("from", SENDER)] {
        let mut altered = record.clone();
        altered[name] = value.into();
        assert_eq!(desk.pipe("verify -", altered.to_string()).status, Some(1));
    }
    for version in 0..=2 {
        // goquarkchain does not tell the version.
        let (node, _) = node_editing(|_, it| drop(it.as_object_mut().unwrap().remove("version")));
        let signed = signed(&json!({"version": version}));
        run("broadcast", &node, &signed).done();
        let id = signed["id"].as_str().unwrap();
        let record =
            desk.run(&format!("query quarkchain getTransactionById {id} --node {}", node.url));
        assert_eq!(desk.pipe("verify -", record.done().stdout).json()["id"], id);
    }
}

#[test]
fn query_passes_calls_through() {
    let ask = |node: &StandIn, call: &str, params: Value| {
        let params = params.as_str().map_or_else(|| params.to_string(), str::to_owned);
        Desk::new().run(&format!("query quarkchain {call} {params} --node {}", node.url))
    };
    let node = node_that(|method, params| {
        ["call", "getCode", "getLogs"].contains(&method).then(|| Answer::result(params.clone()))
    });
    assert_eq!(ask(&node, "getCode", json!([CONTRACT])).json(), json!([CONTRACT, "latest"]));
    assert_eq!(ask(&node, "getBalances", json!(SENDER)).json()[7]["chainId"], "0x7");
    ask(&node, "getTransactionCount", json!([SENDER])).refused("24 bytes");
    ask(&node_with(json!({"call": null})), "call", json!({"to": CONTRACT})).refused("call fails");
    ask(&node, "call", json!({"from": sender_on(0), "to": TOKEN})).refused("`to` on chain 3");

    let filter = json!({"address": TOKEN, "fromBlock": "0x1"});
    assert_eq!(ask(&node, "getLogs", filter.clone()).json(), json!([filter, "0x30012"]));
    ask(&node, "getLogs", json!([filter, "0x0"])).refused("is not on chain 0");
    ask(&node, "getLogs", json!({"address": TOKEN})).refused("only the newest block");
    ask(&node, "getLogs", json!({"fromBlock": "0x1", "topics": [null]})).refused("write []");
    #[cfg(feature = "abi")]
    {
        let call = json!({"to": CONTRACT, "function": "balanceOf(address)", "args": [SENDER]});
        let data = format!("0x70a08231{:0>64}", &SENDER[2..]);
        let sent = json!([{"to": CONTRACT, "data": data}, "latest"]);
        assert_eq!(ask(&node, "call", call).json(), sent);
        ask(&node, "call", json!({"function": "f(uint8)", "args": [256]})).refused("args[0]");
    }
}
