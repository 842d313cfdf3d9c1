//! Payments of ZIL and of a token, judged by the balances that they leave.

use serde_json::{Value, json};

use crate::node::{Contract, Hardhat, SENDER, word};

const PAYEE: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";
const NOBODY: &str = "0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3";

/// The ways in which the token can behave.
const RETURNS_FALSE: &str = "0x1";
const KEEPS_A_FEE: &str = "0x2";
const DISABLED: &str = "0x3";

/// The sender holds 1000 of its base units.
fn token(node: &Hardhat) -> Contract<'_> {
    let token = node.deploy("Token", &[]);
    token.call("setBalance(address,uint256)", &[SENDER, &word(1000)]);
    token
}

fn payment(token: &Contract<'_>, base_units: u128) -> Value {
    let data = token.data("transfer(address,uint256)", &[PAYEE, &word(base_units)]);
    json!({"type": "evm_call", "to": token.address, "data": data})
}

fn with(mut request: Value, name: &str, value: impl Into<Value>) -> Value {
    request[name] = value.into();
    request
}

#[test]
#[ignore = "needs Hardhat"]
fn zil_is_paid_once_and_the_nodes_record_verifies() {
    let node = Hardhat::start();
    let transfer = json!({"type": "evm_transfer", "to": PAYEE, "amount": "1.5 ZIL"});
    for request in [transfer.clone(), with(transfer, "max_priority_fee_per_gas", "1 gwei")] {
        let prepared = node.prepare(&request);
        assert_eq!(prepared.stderr, "");
        let prepared = prepared.json();
        assert_eq!(prepared["gas_limit"], 21_000);
        let signed = node.send(&prepared);
        assert_eq!(node.run("status", &signed).json()["status"], "confirmed");
        assert_eq!(node.run("broadcast", &signed).json()["status"], "already_known");

        let id = signed["id"].as_str().unwrap();
        let query = format!("query zilliqa eth_getTransactionByHash {id} --node {}", node.url);
        let verdict = node.desk.pipe("verify -", node.desk.run(&query).done().stdout).json();
        assert_eq!(verdict, json!({"valid": true, "id": id, "from": SENDER}));
    }
    assert_eq!(node.balance(PAYEE), 3 * 10_u128.pow(18));
}

#[test]
#[ignore = "needs Hardhat"]
fn a_token_payment_survives_its_recipient_emptying_the_account() {
    let node = Hardhat::start();
    let token = token(&node);
    token.call("setBalance(address,uint256)", &[PAYEE, &word(7)]);
    let prepared = node.prepare(&payment(&token, 100));
    assert_eq!(prepared.stderr, "");
    token.call("setBalance(address,uint256)", &[PAYEE, &word(0)]);
    let signed = node.send(&prepared.json());
    assert_eq!(node.run("status", &signed).json()["status"], "confirmed");
    assert_eq!(token.read("balanceOf(address)", &[PAYEE]), 100);

    let query = |call: String| node.desk.run(&format!("query zilliqa {call} --node {}", node.url));
    let filter = json!([{"address": token.address, "fromBlock": "0x0"}]);
    assert_eq!(query(format!("eth_getLogs {filter}")).json()[0]["transactionHash"], signed["id"]);
    assert_eq!(query(format!("eth_getCode {NOBODY}")).json(), "0x");
}

#[test]
#[ignore = "needs Hardhat"]
fn prepare_finds_what_would_fail_or_go_astray() {
    let node = Hardhat::start();
    let token = token(&node);
    let stake =
        json!({"type": "evm_call", "to": NOBODY, "data": "0x3a4b66f1", "amount": "1000 ZIL"});
    node.prepare(&stake).refused("`to`: there is no contract");
    node.prepare(&with(stake, "gas_limit", 100_000)).refused("`to`: there is no contract");

    // The custom error's two arguments are 1000 and 1001.
    node.prepare(&payment(&token, 1001))
        .refused(&format!("{:064x}{:064x}", 1000, 1001))
        .refused("balance is 1000 base units");
    let to_the_token = json!({"type": "evm_transfer", "to": token.address, "amount": "1 ZIL"});
    node.prepare(&to_the_token).refused("would refuse the call and gives no reason");
    let unallowed = token.data("transferFrom(address,address,uint256)", &[PAYEE, PAYEE, &word(1)]);
    node.prepare(&with(payment(&token, 1), "data", unallowed)).refused("panic 0x11");
    let tight = node.prepare(&with(payment(&token, 1), "gas_limit", 30_000)).done();
    assert!(tight.stderr.contains("may run out of gas"), "{tight:?}");

    for (manner, words) in [(DISABLED, "\"Trading is disabled\""), (RETURNS_FALSE, "returns false")]
    {
        token.call("behave(uint8)", &[manner]);
        node.prepare(&payment(&token, 1)).refused(words);
        let told = node.prepare(&with(payment(&token, 1), "gas_limit", 100_000)).done();
        assert!(told.stderr.contains(words), "{told:?}");
    }
}

#[test]
#[ignore = "needs Hardhat"]
fn only_tokens_that_moved_are_confirmed() {
    let node = Hardhat::start();
    let token = token(&node);
    let request = with(payment(&token, 100), "gas_limit", 100_000);
    for (manner, reason) in [(RETURNS_FALSE, "no Transfer event"), (DISABLED, "reverted")] {
        token.call("behave(uint8)", &[manner]);
        let status = node.complete(&request);
        assert_eq!(status["status"], "failed");
        assert!(status["reason"].as_str().unwrap().contains(reason), "{status}");
    }
    let astray = with(node.prepare(&request).json(), "to", NOBODY);
    let signed = node.send(&astray);
    assert_eq!(node.run("status", &signed).json()["status"], "failed");
    assert!(node.run("broadcast", &signed).done().stderr.contains("where it failed"));
    assert_eq!(token.read("balanceOf(address)", &[PAYEE]), 0);

    token.call("behave(uint8)", &[KEEPS_A_FEE]);
    let short = node.run("status", node.send(&node.prepare(&request).json()));
    assert!(short.status == Some(1) && short.stderr.contains("moved 99 base units"), "{short:?}");
}

#[test]
#[ignore = "needs Hardhat"]
fn a_batch_is_paid_from_a_prepared_template_and_a_lost_row_is_named() {
    let node = Hardhat::start();
    node.rpc("evm_setAutomine", &json!([false]));
    let template = node.prepare(&json!({"type": "evm_transfer"})).json();
    node.desk.write_json("template.json", &template);
    node.desk.write("rows.csv", format!("to,amount\n{PAYEE},1 ZIL\n{NOBODY},2 ZIL\n"));
    let batch = "batch rows.csv --template template.json --key zilliqa.key --yes";
    let rows = node.desk.run(batch).done().stdout;

    let second = rows.lines().nth(1).unwrap();
    node.run("broadcast", second).done();
    node.rpc("evm_mine", &json!([]));
    assert_eq!(node.run("status", second).json()["waits_for_nonce"], 0);

    node.run("broadcast", &rows).done();
    node.rpc("evm_mine", &json!([]));
    let statuses = node.run("status", &rows).json_lines();
    assert!(statuses.iter().map(|line| &line["status"]).eq(["confirmed"; 2]));
    assert_eq!([PAYEE, NOBODY].map(|it| node.balance(it) / 10_u128.pow(18)), [1, 2]);
}
