//! Zilliqa's calls.

use serde_json::{Value, json};

use crate::stand_in::{Answer, StandIn, checked_id};
use crate::support::{Desk, Run, example};

const KEY: &str = "029ab7fad9560b8dd8c268dee5d2fbcee3c1f51a44aa5178936386729d7b50849f";
const NATIVE: &str = "0xaaa208b8de61c4bca1a400cbab8dbc70083ecc48";
const EVM: &str = "0xf15c53a026e41737c84c892792806827dead0f98";
const OTHER_ID: &str = "0x741b86b06f65a0a16f42a7cd5981b32c68899a5719875658374e84cc0bf60c7e";

/// A mainnet node on which both accounts of the key hold 100 ZIL, with six transactions in blocks
/// and one in the pool. `instead` may answer a call first.
fn node(mut instead: impl FnMut(&str, &Value) -> Option<Answer> + Send + 'static) -> StandIn {
    let mut pool = Vec::new();
    StandIn::start(move |asked| {
        let (method, params) = asked.rpc();
        instead(&method, &params).unwrap_or_else(|| answer(&method, &params, &mut pool))
    })
}

fn answer(method: &str, params: &Value, pool: &mut Vec<String>) -> Answer {
    let first = params[0].as_str().unwrap_or_default().to_lowercase();
    let (is_pooled, is_ours) = (pool.contains(&first), [NATIVE, EVM].contains(&&*first));
    Answer::result(match method {
        "GetNetworkId" => json!("1"),
        "eth_chainId" => json!("0x8001"),
        "GetLatestTxBlock" => json!({"header": {"BlockNum": "1000"}}),
        "GetMinimumGasPrice" => json!("2000000016"),
        "eth_gasPrice" => json!("0x454b7a4e100"),
        "GetBalance" if is_ours => json!({"balance": "100000000000000", "nonce": 6}),
        "GetBalance" => return Answer::error(-5, "Account is not created"),
        "eth_getBalance" => json!("0x56bc75e2d63100000"),
        "eth_getTransactionCount" if !is_ours => json!("0x0"),
        "eth_getTransactionCount" => json!(if params[1] == "pending" { "0x7" } else { "0x6" }),
        "eth_estimateGas" => json!(if params[0]["data"] == "0x" { "0x5208" } else { "0xc350" }),
        "GetTransactionStatus" if is_pooled => json!({"ID": first[2..], "status": 4}),
        "GetTransactionStatus" => return Answer::error(-20, "Txn Hash not found"),
        "eth_getTransactionByHash" if is_pooled => json!({"hash": first}),
        "eth_getTransactionByHash" | "eth_getTransactionReceipt" => Value::Null,
        "CreateTransaction" | "eth_sendRawTransaction" => return admit(&params[0], pool),
        _ => return Answer::error(-32601, "Method not found"),
    })
}

fn admit(payload: &Value, pool: &mut Vec<String>) -> Answer {
    let document =
        json!({"chain": "zilliqa", "network": "mainnet", "public_key": KEY, "payload": payload});
    let Some(id) = checked_id(&document) else { return Answer::error(-26, "signature") };
    if payload["toAddr"].as_str().is_some_and(|to| !to.starts_with("0x0000000000")) {
        let words = "Zilliqa transactions are only accepted when addressed to the escrow contract";
        return Answer::error(-26, words);
    }
    let info = if pool.contains(&id) { "Txn already present" } else { "Txn processed" };
    pool.push(id.clone());
    Answer::result(if payload.is_string() {
        json!(id)
    } else {
        json!({"Info": info, "TranID": id})
    })
}

fn honest() -> StandIn {
    node(|_, _| None)
}

/// A node that gives `result` for `method`.
fn saying(method: &'static str, result: Value) -> StandIn {
    node(move |asked, _| (asked == method).then(|| Answer::result(result.clone())))
}

fn refusing(method: &'static str, code: i64, words: &'static str) -> StandIn {
    node(move |asked, _| (asked == method).then(|| Answer::error(code, words)))
}

fn with(mut request: Value, name: &str, value: impl Into<Value>) -> Value {
    request[name] = value.into();
    request
}

/// A request that leaves out all that a node can tell.
fn blank(kind: &str) -> Value {
    let mut request = Desk::new().run(&format!("template zilliqa {kind} --example")).json();
    request.as_object_mut().unwrap().retain(|name, _| name != "nonce" && name != "gas_limit");
    request
}

fn prepare(node: &StandIn, request: &Value) -> Run {
    Desk::new()
        .pipe(&format!("prepare - --public-key {KEY} --node {}", node.url), request.to_string())
}

fn signed(kind: &str, nonce: u64) -> Value {
    Desk::new().sign(&with(blank(kind), "nonce", nonce), "").json()
}

fn ask(command: &str, node: &StandIn, signed: &Value) -> Run {
    Desk::new().pipe(&format!("{command} - --retries 1 --node {}", node.url), signed.to_string())
}

#[test]
fn both_kinds_go_from_prepare_to_pending() {
    for (kind, nonce, price, gas_limit) in [
        ("escrow_deposit", 8, "2000000016 Qa", Value::Null),
        ("evm_transfer", 7, "4761904800000 wei", json!(21_000)),
        ("evm_call", 7, "4761904800000 wei", json!(50_000)),
    ] {
        let node = honest();
        let run = prepare(&node, &blank(kind));
        assert_eq!(run.stderr, "");
        let request = run.json();
        assert_eq!((&request["nonce"], &request["gas_price"]), (&json!(nonce), &json!(price)));
        assert_eq!(request["gas_limit"], gas_limit);
        let signed = Desk::new().sign(&request, "").json();
        assert_eq!(ask("status", &node, &signed).json()["status"], "unknown");
        assert_eq!(
            ask("broadcast", &node, &signed).json(),
            json!({"id": signed["id"], "status": "accepted"})
        );
        assert_eq!(ask("broadcast", &node, &signed).json()["status"], "already_known");
        assert_eq!(ask("status", &node, &signed).json()["status"], "pending");
    }
}

#[test]
fn prepare_keeps_what_is_given_and_warns() {
    let request =
        with(with(example("zilliqa"), "max_fee_per_gas", "5000 gwei"), "gas_limit", 30_000);
    let request = with(request, "amount", "100 ZIL");
    let run = prepare(&honest(), &request);
    assert!(run.stderr.contains("balance is 100 ZIL, and this can take 100.15 ZIL"), "{run:?}");
    assert!(run.stderr.contains("nonce 0 is used"), "{run:?}");
    assert_eq!(run.json(), request);

    let tipped = with(blank("evm_transfer"), "max_priority_fee_per_gas", "1 wei");
    assert_eq!(prepare(&honest(), &tipped).json()["max_fee_per_gas"], "4761904800001 wei");
    let run = prepare(&honest(), &with(blank("escrow_deposit"), "amount", "100 ZIL"));
    assert!(run.done().stderr.contains("can take 100.1000000008 ZIL"));
}

#[test]
fn prepare_knows_new_and_frozen_accounts() {
    let new = with(blank("escrow_deposit"), "from", "zil12uk6wnk9mtdjy484yuvygx7383lmmep7k09qz7");
    let by_address =
        Desk::new().pipe(&format!("prepare - --node {}", honest().url), new.to_string());
    assert_eq!(by_address.json()["nonce"], 1);
    prepare(&honest(), &new).refused("`from`: is not that of the public key");
    let frozen = saying("GetBalance", json!({"balance": "0", "nonce": u64::MAX}));
    prepare(&frozen, &blank("escrow_deposit")).refused("frozen");
    let frozen_recipient = node(|method, params| {
        (method == "eth_getTransactionCount" && params[0] != EVM)
            .then(|| Answer::result("0xffffffffffffffff"))
    });
    assert!(
        prepare(&frozen_recipient, &blank("evm_transfer"))
            .done()
            .stderr
            .contains("recipient is frozen")
    );
    let node = honest();
    Desk::new()
        .pipe(&format!("prepare - --node {}", node.url), blank("evm_transfer").to_string())
        .refused("`from`");
}

#[test]
fn prepare_copes_with_what_a_node_refuses() {
    let no_evm = refusing("eth_getTransactionCount", -32600, "eth_getTransactionCount is disabled");
    assert_eq!(prepare(&no_evm, &blank("escrow_deposit")).json()["nonce"], 7);
    let no_native = refusing("GetNetworkId", -32600, "GetNetworkId is disabled");
    assert_eq!(prepare(&no_native, &blank("evm_transfer")).json()["nonce"], 7);
    ask(
        "broadcast",
        &no_native,
        &Desk::new().sign(&with(example("zilliqa"), "network", "testnet"), "").json(),
    )
    .refused("`network`");

    let reverting = refusing("eth_estimateGas", 3, "execution reverted");
    prepare(&reverting, &blank("evm_call")).refused("would refuse the call");
    assert!(
        prepare(&reverting, &blank("evm_transfer"))
            .done()
            .stderr
            .contains("expects this transfer to fail")
    );
}

#[test]
fn prepare_does_not_believe_everything() {
    prepare(&honest(), &with(blank("escrow_deposit"), "network", "testnet")).refused("`network`");
    prepare(&saying("eth_chainId", json!("0x1")), &blank("evm_transfer")).refused("`network`");
    let greedy =
        prepare(&saying("eth_gasPrice", json!("0xde0b6b3a7640000")), &blank("evm_transfer"));
    Desk::new().sign(&greedy.json(), "").refused("--allow-high-fee");
    for count in
        [json!("0x"), json!("7"), json!("0x1_0"), json!("0x10000000000000000"), json!(null)]
    {
        let node = saying("eth_getTransactionCount", count);
        let command = format!("prepare - --public-key {KEY} --retries 0 --node {}", node.url);
        Desk::new().pipe(&command, blank("evm_transfer").to_string()).refused("makes no sense");
    }
}

#[test]
fn a_result_is_not_always_a_success() {
    let deposit = signed("escrow_deposit", 8);
    let info =
        |info: &str, id: &Value| saying("CreateTransaction", json!({"Info": info, "TranID": id}));
    for (words, meaning) in [
        (
            "Another transaction exists with the same nonce but a higher gas price",
            "holds this nonce",
        ),
        ("Nonce (7) lower than current (9)", "has been used"),
        ("Something new", "do not sign it again"),
    ] {
        ask("broadcast", &info(words, &deposit["id"]), &deposit).refused(meaning);
    }
    ask("broadcast", &info("Txn processed", &json!(OTHER_ID)), &deposit).refused("another id");

    let (outbid, elsewhere) = (signed("evm_transfer", 6), signed("evm_transfer", 7));
    let dropping = |signed: &Value| saying("eth_sendRawTransaction", signed["id"].clone());
    ask("broadcast", &dropping(&outbid), &outbid).refused("another holds its nonce");
    assert_eq!(ask("broadcast", &dropping(&elsewhere), &elsewhere).json()["status"], "accepted");
    ask("broadcast", &dropping(&outbid), &elsewhere).refused("another id");
}

#[test]
fn a_refusal_is_explained_and_a_rate_limit_is_waited_out() {
    let sends =
        |node: &StandIn| node.asked().iter().filter(|a| a.rpc().0 == "CreateTransaction").count();
    let strict = honest();
    ask("broadcast", &strict, &signed("transfer", 8)).refused("pay with evm_transfer");
    assert_eq!(sends(&strict), 1);

    let mut is_limited = true;
    let limited = node(move |method, _| {
        (method == "CreateTransaction" && std::mem::take(&mut is_limited))
            .then(|| Answer::error(-32000, "RPC_RATE_LIMIT"))
    });
    assert_eq!(
        ask("broadcast", &limited, &signed("escrow_deposit", 8)).json()["status"],
        "accepted"
    );
    assert_eq!(sends(&limited), 2);
}

#[test]
fn status_reads_each_outcome() {
    let (deposit, transfer) = (signed("escrow_deposit", 8), signed("evm_transfer", 7));
    for (code, success, expected) in
        [(1, true, "pending"), (3, true, "confirmed"), (3, false, "failed"), (255, false, "failed")]
    {
        let found =
            json!({"ID": deposit["id"], "status": code, "success": success, "epochInserted": "42"});
        let status = ask("status", &saying("GetTransactionStatus", found), &deposit).json();
        assert_eq!(status["status"], expected);
        assert_eq!(status["block"].as_u64(), (code != 1).then_some(42));
    }
    for (code, expected) in [("0x1", "confirmed"), ("0x0", "failed")] {
        let receipt =
            json!({"transactionHash": transfer["id"], "status": code, "blockNumber": "0x2a"});
        let status = ask("status", &saying("eth_getTransactionReceipt", receipt), &transfer).json();
        assert_eq!((&status["status"], &status["block"]), (&json!(expected), &json!(42)));
    }
    let other = json!({"ID": OTHER_ID, "transactionHash": OTHER_ID, "status": 3, "success": true});
    ask("status", &saying("GetTransactionStatus", other.clone()), &deposit)
        .refused("another transaction");
    ask("status", &saying("eth_getTransactionReceipt", other), &transfer)
        .refused("another transaction");
}

#[test]
fn a_spent_nonce_is_told_from_an_unknown_id() {
    let node = honest();
    for (kind, last_used) in [("escrow_deposit", 6), ("evm_transfer", 5)] {
        assert_eq!(ask("status", &node, &signed(kind, last_used)).json()["status"], "nonce_used");
        assert_eq!(ask("status", &node, &signed(kind, last_used + 1)).json()["status"], "unknown");
    }
}

#[test]
fn a_transaction_mined_between_two_questions_is_confirmed() {
    let mut is_mined = false;
    let node = node(move |method, _| {
        is_mined |= method == "eth_getTransactionCount";
        (is_mined && method == "eth_getTransactionReceipt")
            .then(|| Answer::result(json!({"status": "0x1"})))
    });
    assert_eq!(ask("status", &node, &signed("evm_transfer", 5)).json()["status"], "confirmed");
}

#[test]
fn query_passes_read_calls_through() {
    let node = StandIn::start(|asked| match asked.rpc() {
        (method, _) if method == "eth_call" => {
            Answer::result(format!("0x{:064x}", 15 * 10_u64.pow(17)))
        }
        (method, params) => {
            Answer::text(format!(r#"{{"result":["{method}",{params},18446744073709551616.10]}}"#))
        }
    });
    let query = |arguments: &str| {
        Desk::new().run(&format!("query zilliqa {arguments} --node {}", node.url))
    };
    let answer = query(r#"GetSmartContractSubState ["a","balances",["b"]]"#).done().stdout;
    assert_eq!(
        answer.trim(),
        r#"["GetSmartContractSubState",["a","balances",["b"]],18446744073709551616.10]"#
    );
    assert_eq!(query("GetNetworkId").json()[1], json!([]));
    query(r#"GetBalance {"address":"a"}"#).refused("JSON list");
    query("GetDsBlock").refused("did you mean `GetDSBlock`?");
    query("CreateTransaction").refused("not known here");

    let deposit = query(r#"escrow_balance ["zil1423q3wx7v8ztegdyqr96hrduwqyranzghfx55q"]"#).json();
    assert_eq!(deposit["balance"], "1.5 ZIL");
    let call = json!({"to": "0x00000000005a494c31455343524f5750524f5859", "data": format!("0x70a08231{:0>64}", &NATIVE[2..])});
    assert_eq!(node.asked().last().unwrap().rpc().1, json!([call, "latest"]));
}
