//! Each request type for tokens, staking and deploys, judged by the state that it leaves.

use serde_json::{Value, json};

use crate::node::{Hardhat, SENDER, word};
use crate::support::Run;

const PAYEE: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";
const ZIL: u128 = 10_u128.pow(18);

/// Takes a request the whole way, with no warning from `prepare`.
#[track_caller]
fn confirm(node: &Hardhat, fields: &Value) -> Value {
    let prepared = node.prepare(fields);
    assert_eq!(prepared.stderr, "");
    let status = node.run("status", node.send(&prepared.json())).json();
    assert_eq!(status["status"], "confirmed", "{fields}");
    status
}

#[test]
#[ignore = "needs Hardhat"]
fn tokens_are_paid_and_allowed() {
    let node = Hardhat::start();
    let token = node.deploy("Token", &[]);
    token.call("setBalance(address,uint256)", &[SENDER, &word(20_000_000)]);
    let mut pay = json!({"type": "erc20_transfer", "contract": token.address, "to": PAYEE, "amount": "12.5", "decimals": 6});
    confirm(&node, &pay);
    assert_eq!(token.read("balanceOf(address)", &[PAYEE]), 12_500_000);
    pay["decimals"] = 18.into();
    node.prepare(&pay).refused("`decimals`: is 18, and the contract has 6");

    let allow = |amount| json!({"type": "erc20_approve", "contract": token.address, "spender": PAYEE, "amount": amount, "decimals": 6});
    let allowance = json!({"to": token.address, "function": "allowance(address,address)", "args": [SENDER, PAYEE]});
    for (amount, units) in [
        ("99", format!("{:064x}", 99_000_000)),
        ("unlimited", "f".repeat(64)),
        ("0", "0".repeat(64)),
    ] {
        confirm(&node, &allow(amount));
        assert_eq!(query(&node, &allowance, "").json(), format!("0x{units}"));
    }
}

#[test]
#[ignore = "needs Hardhat"]
fn a_stake_goes_in_earns_and_comes_out() {
    let node = Hardhat::start();
    let pool = node.deploy("Pool", &[]);
    let of = |kind| json!({"type": kind, "pool": pool.address});
    let with = |kind, name: &str, amount| json!({"type": kind, "pool": pool.address, name: amount});
    let staked = || pool.read("staked(address)", &[SENDER]) / ZIL;
    node.prepare(&with("stake", "amount", "99 ZIL"))
        .refused(r#"AmountTooLow("99000000000000000000")"#);
    confirm(&node, &with("stake", "amount", "500 ZIL"));
    assert_eq!(staked(), 500);

    pool.call("reward(address,uint256)", &[SENDER, &word(7 * ZIL)]);
    confirm(&node, &of("stake_rewards"));
    assert_eq!(staked(), 507);
    pool.call("reward(address,uint256)", &[SENDER, &word(20 * ZIL)]);
    confirm(&node, &of("withdraw_rewards"));
    assert_eq!(node.balance(&pool.address), 480 * ZIL);

    assert!(node.prepare(&of("claim")).done().stderr.contains("nothing has unbonded"));
    node.prepare(&with("unstake", "shares", "100")).refused("`shares`: this is a plain pool");
    confirm(&node, &with("unstake", "amount", "100 ZIL"));
    confirm(&node, &of("claim"));
    assert_eq!((staked(), node.balance(&pool.address)), (407, 380 * ZIL));
}

#[test]
#[ignore = "needs Hardhat"]
fn a_liquid_pool_takes_shares() {
    let node = Hardhat::start();
    let pool = node.deploy("LiquidPool", &[]);
    let with = |kind, name: &str, amount| json!({"type": kind, "pool": pool.address, name: amount});
    confirm(&node, &with("stake", "amount", "500 ZIL"));
    node.prepare(&with("unstake", "amount", "100 ZIL")).refused("`amount`: this is a liquid pool");
    confirm(&node, &with("unstake", "shares", "95.5"));
    assert_eq!(pool.read("staked(address)", &[SENDER]), 309 * ZIL);
}

#[test]
#[ignore = "needs Hardhat"]
fn a_stake_where_there_is_no_pool_is_refused_and_never_confirmed_in_silence() {
    let node = Hardhat::start();
    let pool = node.deploy("Pool", &[]);
    let stake = |pool: &str| json!({"type": "stake", "pool": pool, "amount": "1000 ZIL"});
    node.prepare(&stake(PAYEE)).refused("`pool`: there is no contract");
    let unstake = json!({"type": "unstake", "pool": PAYEE, "shares": "1"});
    node.prepare(&unstake).refused("`pool`: there is no contract");
    let mut astray = node.prepare(&stake(&pool.address)).json();
    astray["pool"] = PAYEE.into();
    let status = node.run("status", node.send(&astray));
    assert!(status.stderr.contains("has no code"), "{status:?}");
    assert_eq!(status.json()["has_code"], false);
}

fn query(node: &Hardhat, call: &Value, options: &str) -> Run {
    let mut command =
        node.desk.command(&format!("query zilliqa --node {} {options} eth_call", node.url));
    command.arg(call.to_string()).output().unwrap().into()
}

/// Deploys the notary with coldsign, and leaves its ABI in `abi.json`.
fn notary(node: &Hardhat) -> Value {
    let compiled = node.compiled("Notary");
    node.desk.write_json("abi.json", compiled);
    let deploy = json!({
        "type": "evm_deploy", "data": compiled["evm"]["bytecode"]["object"], "amount": "2 ZIL",
        "function": "constructor(string)", "args": ["Zoë"],
    });
    confirm(node, &deploy)["contract_address"].clone()
}

#[test]
#[ignore = "needs Hardhat"]
fn a_contract_is_deployed_called_by_name_and_read_by_its_abi() {
    let node = Hardhat::start();
    let notary = notary(&node);
    assert_eq!(node.balance(notary.as_str().unwrap()), 2 * ZIL);
    let record = |entries: Value| {
        let request = json!({
            "chain": "zilliqa", "network": "mainnet", "from": SENDER, "type": "evm_call",
            "to": notary, "function": "record", "args": [entries],
        });
        node.run("prepare --abi abi.json", request)
    };
    let prepared = record(json!([[PAYEE, -7]])).json();
    assert_eq!(prepared["function"], "record((address,int16)[])");
    node.send(&prepared);

    let answer = query(&node, &json!({"to": notary, "function": "all"}), "--abi abi.json").json();
    let results = json!([
        {"name": "name", "type": "string", "value": "Zoë"},
        {"name": "list", "type": "(address,int16)[]", "value": [[PAYEE, "-7"]]},
    ]);
    assert_eq!(answer["decoded"], results);
    let error = r#"Empty(title "Zoë", known "1")"#;
    record(json!([])).refused(error);
    query(&node, &json!({"to": notary, "function": "record", "args": [[]]}), "--abi abi.json")
        .refused(error);
    query(&node, &json!({"to": PAYEE, "function": "all"}), "--abi abi.json")
        .refused("not what the ABI says");
    query(&node, &json!({"to": notary, "data": "0x12345678"}), "--abi abi.json")
        .refused("no function");
}

#[test]
#[ignore = "needs Hardhat"]
fn a_contract_recovers_the_signer_of_each_message() {
    let node = Hardhat::start();
    let notary = notary(&node);
    let sign = |options: &str, content: String| {
        let command = format!("message sign - --chain zilliqa --key zilliqa.key --yes {options}");
        node.desk.pipe(&command, content).json()["signature"].clone()
    };
    let vote = json!({
        "types": {"Vote": [{"name": "choice", "type": "uint256"}]}, "primaryType": "Vote",
        "domain": {"chainId": 32769, "verifyingContract": notary}, "message": {"choice": 3},
    });
    for (function, args) in [
        ("signerOfText", json!(["é 1", "4", sign("", "é 1".into())])),
        ("signerOfVote", json!([3, sign("--typed-data", vote.to_string())])),
    ] {
        let call = json!({"to": notary, "function": function, "args": args});
        assert_eq!(query(&node, &call, "--abi abi.json").json()["decoded"][0]["value"], SENDER);
    }
}
