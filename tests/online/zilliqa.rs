//! Zilliqa's calls.

pub(crate) mod node;

use serde_json::{Value, json};

pub(crate) use self::node::MODEL;
use self::node::{EVM, KEY, NATIVE, account};
use crate::ledger::{Entry, Ledger, Outcome};
use crate::property;
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{Desk, Run, example};

const OTHER_ID: &str = "0x741b86b06f65a0a16f42a7cd5981b32c68899a5719875658374e84cc0bf60c7e";

/// Both accounts of the key hold 100 ZIL, with six transactions in blocks and one in the pool.
fn ledger() -> Ledger {
    let mut ledger = Ledger::new(MODEL);
    let waiting = Entry::of(&Desk::new().sign(&(MODEL.payment)(6, 1), "").json()).unwrap();
    for from in [NATIVE, EVM].map(account) {
        ledger.balances.insert(from.clone(), 100_u64.into());
        ledger.nonces.insert(from.clone(), 6);
        ledger.pool.push(Entry { from, ..waiting.clone() });
    }
    ledger
}

/// A node of that ledger. `instead` may answer a call first.
fn node(mut instead: impl FnMut(&str, &Value) -> Option<Answer> + Send + 'static) -> StandIn {
    let answer = move |_: &mut Ledger, asked: &Asked| instead(&asked.rpc().0, &asked.rpc().1);
    ledger().start_with(answer).0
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
fn what_is_reported_as_paid_was_paid_once() {
    property::holds(MODEL);
}

#[test]
fn both_kinds_go_from_prepare_to_pending() {
    for (kind, nonce, price, gas_limit) in [
        ("escrow_deposit", 8, "2000000016 Qa", Value::Null),
        ("evm_transfer", 7, "4761904800000 wei", json!(21_000)),
        ("evm_call", 7, "4761904800000 wei", json!(75_000)),
    ] {
        let node = honest();
        let run = prepare(&node, &blank(kind));
        assert_eq!(run.stderr, "");
        let request = run.json();
        assert_eq!((&request["nonce"], &request["gas_price"]), (&json!(nonce), &json!(price)));
        assert_eq!(request["gas_limit"], gas_limit);
        assert!(request["from"].is_string());
        let signed = Desk::new().sign(&request, "").json();
        assert_eq!(ask("status", &node, &signed).json()["status"], "unknown");
        assert_eq!(ask("broadcast", &node, &signed).json()["status"], "accepted");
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
    assert_eq!(run.json(), with(request, "from", account(EVM)));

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

    let no_code = refusing("eth_getCode", -32600, "eth_getCode is disabled");
    assert!(prepare(&no_code, &blank("evm_call")).done().stderr.contains("does not tell whether"));
    let no_estimate = refusing("eth_estimateGas", -32600, "eth_estimateGas is disabled");
    prepare(&no_estimate, &blank("evm_call")).refused("turned this call off");
    let untried = prepare(&no_estimate, &with(blank("evm_call"), "gas_limit", 50_000)).done();
    assert!(untried.stderr.contains("was not tried"), "{untried:?}");
}

#[test]
fn a_revert_is_the_contracts_refusal_whatever_it_says() {
    let reverting = |message: String, data: Option<&'static str>| {
        let reply = json!({"error": {"code": 3, "message": message, "data": data}});
        node(move |method, _| (method == "eth_estimateGas").then(|| Answer::text(&reply)))
    };
    for reason in [
        "Trading is disabled",
        "Daily limit has been exceeded",
        "Insufficient funds",
        "caller has insufficient funds",
        "Deposits are no longer accepted",
        "RPC_RATE_LIMIT",
    ] {
        let node = reverting(format!("execution reverted: {reason}"), None);
        prepare(&node, &blank("evm_call"))
            .refused(&format!("the contract would refuse the call with the reason \"{reason}\""));
        assert_eq!(node.asked().iter().filter(|it| it.rpc().0 == "eth_estimateGas").count(), 1);
    }
    let node = reverting("execution reverted".into(), Some("0x7640cbd7"));
    prepare(&node, &blank("evm_call")).refused("0x7640cbd7");
    let told = prepare(&node, &with(blank("evm_call"), "gas_limit", 50_000)).done();
    assert!(told.stderr.contains("0x7640cbd7"), "{told:?}");
}

#[test]
fn prepare_names_the_balance_that_a_call_lacks() {
    let holding = |zil: &str| {
        let mut ledger = ledger();
        ledger.balances.insert(account(EVM), zil.parse().unwrap());
        ledger.start().0
    };
    for zil in ["0", "0.15"] {
        let short = prepare(&holding(zil), &blank("evm_call"));
        assert!(short.stderr.contains(&format!("balance is {zil} ZIL")), "{short:?}");
        assert_eq!(short.json()["gas_limit"], 75_000);
    }
    prepare(&holding("1"), &with(blank("evm_call"), "amount", "2 ZIL")).refused("balance is 1 ZIL");
}

#[test]
fn prepare_checks_contracts_of_both_kinds() {
    let (node, nobody) = (honest(), account(NATIVE));
    let stake = with(with(blank("evm_call"), "to", nobody.as_str()), "amount", "10 ZIL");
    prepare(&node, &stake).refused("`to`: there is no contract");
    let tokens = with(blank("zrc2_transfer"), "gas_limit", 2000);
    prepare(&node, &with(tokens.clone(), "token", nobody)).refused("`token`: there is no contract");
    prepare(&node, &with(tokens.clone(), "decimals", 9)).refused("the contract has 6");
    assert!(prepare(&node, &tokens).done().stderr.contains("balance is 10000000 base units"));
}

#[test]
fn prepare_fills_in_the_template_of_a_batch() {
    for (kind, nonce) in [("evm_transfer", 7), ("evm_call", 7), ("transfer", 8), ("call", 8)] {
        let template = json!({"chain": "zilliqa", "network": "mainnet", "type": kind});
        let filled = prepare(&honest(), &template);
        assert!(filled.stderr.contains("not yet ready to sign"), "{filled:?}");
        let filled = filled.json();
        assert_eq!([&filled["nonce"], &filled["to"]], [&json!(nonce), &Value::Null]);
    }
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
    for signed in [signed("escrow_deposit", 8), signed("evm_transfer", 7)] {
        for (fate, expected) in [
            (Outcome::Paid, "confirmed"),
            (Outcome::Failed, "failed"),
            (Outcome::Altered, "unknown"),
        ] {
            let mut ledger = ledger();
            ledger.balances.clear();
            ledger.fates.insert(signed["id"].as_str().unwrap().into(), fate);
            let (node, books) = ledger.start();
            ask("broadcast", &node, &signed).done();
            books.lock().unwrap().mine();
            let run = ask("status", &node, &signed);
            let status: Value = serde_json::from_str(&run.stdout).unwrap();
            assert_eq!(status["status"], expected);
            let again = ask("broadcast", &node, &signed);
            assert_eq!(again.stderr.contains("where it failed"), fate == Outcome::Failed);
            if fate == Outcome::Altered {
                assert!(run.stderr.contains("is not this transaction"), "{run:?}");
                assert_eq!([run.status, again.status], [Some(1); 2]);
            } else {
                assert_eq!(status["block"], 1001);
            }
        }
    }
    let (deposit, transfer) = (signed("escrow_deposit", 8), signed("evm_transfer", 7));
    let failed = json!({"ID": deposit["id"], "status": 255, "success": false});
    let status = ask("status", &saying("GetTransactionStatus", failed), &deposit).json();
    assert_eq!(status["status"], "failed");
    let other = json!({"ID": OTHER_ID, "transactionHash": OTHER_ID, "status": 3, "success": true});
    ask("status", &saying("GetTransactionStatus", other.clone()), &deposit)
        .refused("another transaction");
    ask("status", &saying("eth_getTransactionReceipt", other), &transfer)
        .refused("another transaction");
}

#[test]
fn a_scilla_token_payment_needs_its_event() {
    let request = with(with(blank("zrc2_transfer"), "gas_limit", 2000), "nonce", 8);
    let signed = Desk::new().sign(&request, "").json();
    let data: Value = serde_json::from_str(signed["payload"]["data"].as_str().unwrap()).unwrap();
    let status = |amount: Option<&str>| {
        let event = |amount| {
            json!({"_eventname": "TransferSuccess", "params": [
                {"vname": "recipient", "type": "ByStr20", "value": data["params"][0]["value"]},
                {"vname": "amount", "type": "Uint128", "value": amount},
            ]})
        };
        let record = json!({"receipt": {"event_logs": Vec::from_iter(amount.map(event))}});
        let node = node(move |method, _| match method {
            "GetTransactionStatus" => Some(Answer::result(json!({"status": 3, "success": true}))),
            "GetTransaction" => Some(Answer::result(record.clone())),
            _ => None,
        });
        ask("status", &node, &signed)
    };
    assert_eq!(status(Some("12500000")).json()["status"], "confirmed");
    assert_eq!(status(None).json()["status"], "failed");
    assert!(status(Some("1")).stderr.contains("the token moved 1 base units"));
}

#[test]
fn status_names_the_nonce_that_is_missing() {
    for (kind, next) in [("escrow_deposit", 8), ("evm_transfer", 7)] {
        let (node, stuck) = (honest(), signed(kind, next + 2));
        ask("broadcast", &node, &stuck).done();
        assert_eq!(ask("status", &node, &stuck).json()["waits_for_nonce"], next);
        let waited = ask("status --wait --max-wait 0", &node, &stuck);
        assert!(waited.stderr.contains(&format!("waits for nonce {next}")), "{waited:?}");
    }
}

#[test]
fn a_nodes_record_goes_into_verify() {
    let (desk, (node, books)) = (Desk::new(), Ledger::new(MODEL).start());
    for (signed, call, amount) in [
        (signed("escrow_deposit", 1), "GetTransaction", "amount"),
        (signed("evm_transfer", 0), "eth_getTransactionByHash", "value"),
    ] {
        ask("broadcast", &node, &signed).done();
        books.lock().unwrap().mine();
        let id = signed["id"].as_str().unwrap();
        let record = desk.run(&format!("query zilliqa {call} {id} --node {}", node.url)).json();
        assert_eq!(desk.pipe("verify -", record.to_string()).json()["id"], id);
        let more = format!("{}0", record[amount].as_str().unwrap());
        let altered = desk.pipe("verify -", with(record, amount, more).to_string());
        assert!(
            altered.status == Some(1) && altered.stdout.contains("do not trust"),
            "{altered:?}"
        );
    }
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
    assert_eq!(query("eth_getCode 0xab").json()[1], json!(["0xab", "latest"]));
    query(r#"eth_getLogs [{"address":"0xab"}]"#).refused("only the newest block");
    query("CreateTransaction").refused("not known here");

    let deposit = query(r#"escrow_balance ["zil1423q3wx7v8ztegdyqr96hrduwqyranzghfx55q"]"#).json();
    assert_eq!(deposit["balance"], "1.5 ZIL");
    let call = json!({"to": "0x00000000005a494c31455343524f5750524f5859", "data": format!("0x70a08231{:0>64}", &NATIVE[2..])});
    assert_eq!(node.asked().last().unwrap().rpc().1, json!([call, "latest"]));
}

#[test]
fn prepare_takes_the_evm_key_from_what_key_show_prints() {
    let (desk, (node, _)) = (Desk::new(), Ledger::new(MODEL).start());
    desk.write(
        "phrase",
        "legal winner thank year wave sausage worth useful legal winner thank yellow",
    );
    let shown = desk.run("key show --chain zilliqa --key phrase").json();
    let command = format!("prepare - --public-key me --node {}", node.url);
    let prepared = desk.write_json("me", &shown).pipe(&command, example("zilliqa").to_string());
    assert_eq!(prepared.json()["from"], shown["evm_address"]);
}
