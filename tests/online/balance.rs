//! `balance`, on every chain.

use serde_json::{Value, json};

use crate::ledger::{Ledger, Model};
use crate::replies::noted;
use crate::stand_in::{Answer, StandIn};
use crate::support::{Desk, Run, example};

const HOLDER: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";
const TOKEN: &str = "0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3";

fn ask(node: &StandIn, arguments: &str) -> Run {
    Desk::new().run(&format!("balance {arguments} --retries 0 --node {}", node.url))
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item["text"].as_str().unwrap()).collect()
}

fn holding(model: Model, coins: &str) -> StandIn {
    let mut ledger = Ledger::new(model);
    ledger.opening_balance = coins.parse().unwrap();
    ledger.start().0
}

/// The chain's stand-in, but for the JSON-RPC calls that `answer` takes.
fn overriding(model: Model, answer: fn(&str, &Value) -> Option<Answer>) -> StandIn {
    let (node, _) = Ledger::new(model).start_with(move |_, asked| {
        let (method, params) = asked.rpc();
        answer(&method, &params)
    });
    node
}

#[test]
fn a_coin_is_given_in_coins() {
    for (chain, model, coin) in [
        ("adamant", crate::adamant::node::MODEL, "ADM"),
        ("parallelchain", crate::parallelchain::node::MODEL, "XPLL"),
        ("pascalcoin", crate::pascalcoin::MODEL, "PASC"),
        ("zilliqa", crate::zilliqa::node::MODEL, "ZIL"),
    ] {
        let (node, request) = (holding(model, "1234.5678"), example(chain));
        let address = request.get("from").unwrap_or(&request["to"]).clone();
        let result = ask(&node, &format!("{chain} {}", address.as_str().unwrap())).json();
        assert_eq!(texts(&result["balances"]), [format!("1234.5678 {coin}")]);
        assert_eq!(result["balances"][0]["address"], address);
        ask(&node, &format!("{chain} 0x12")).refused("`address`");
    }
}

#[test]
fn a_key_file_means_the_address_to_receive_on_and_the_network_is_checked() {
    let (desk, node) = (Desk::new(), holding(crate::zilliqa::node::MODEL, "7"));
    let shown = desk.run("key show --chain zilliqa --key zilliqa.key").json();
    desk.write_json("me", &shown);
    let on =
        |network| desk.run(&format!("balance zilliqa me --network {network} --node {}", node.url));
    assert_eq!(on("mainnet").json()["address"], shown["evm_address"]);
    on("testnet").refused("testnet");
}

#[test]
fn quarkchain_lists_every_chain_and_native_token() {
    let node = overriding(crate::quarkchain::node::MODEL, |method, params| {
        let is_held = params[0].as_str()?.ends_with("00020000");
        let note = if is_held { "two native tokens" } else { "an empty account" };
        (method == "getBalances").then(|| noted("quarkchain", note).answer())
    });
    for key in ["", "00050000"] {
        let result = ask(&node, &format!("quarkchain {HOLDER}{key}")).json();
        let tokens = "10000000000000000000000 base units of token QI";
        let mut expected = vec!["0 QKC"; 7];
        expected.splice(2..2, ["1000000 QKC", tokens]);
        assert_eq!(texts(&result["balances"]), expected);
        assert_eq!(texts(&result["totals"]), ["1000000 QKC", tokens]);
        let held = &result["balances"][3];
        assert_eq!(held["shard_chain"], 2);
        assert_eq!(held["address"], format!("{HOLDER}00020000"));
    }
}

#[test]
fn a_chain_that_does_not_answer_is_not_taken_for_an_empty_one() {
    let node = overriding(crate::quarkchain::node::MODEL, |method, params| {
        (method == "getBalances" && params[0].as_str()?.ends_with("00070000"))
            .then(|| Answer::result(Value::Null))
    });
    ask(&node, &format!("quarkchain {HOLDER}")).refused("error");
}

#[test]
fn a_token_comes_with_its_contracts_decimals() {
    let token = |method: &str, params: &Value| {
        let call = params[0].to_string();
        let word = match () {
            () if !matches!(method, "call" | "eth_call") => return None,
            () if !call.contains(&TOKEN.to_lowercase()) => return Some(Answer::result("0x")),
            () if call.contains(&HOLDER[2..].to_lowercase()) => 12_500_000,
            () => 6,
        };
        Some(Answer::result(format!("0x{word:064x}")))
    };
    for (chain, model, key) in [
        ("zilliqa", crate::zilliqa::node::MODEL, ""),
        ("quarkchain", crate::quarkchain::node::MODEL, "00030000"),
    ] {
        let node = overriding(model, token);
        let of = |contract| ask(&node, &format!("{chain} {HOLDER} --contract {contract}{key}"));
        let held = &of(TOKEN).json()["balances"][0];
        assert_eq!(
            [&held["value"], &held["decimals"], &held["tokens"], &held["address"]],
            [&json!("12500000"), &json!(6), &json!("12.5"), &json!(format!("{HOLDER}{key}"))]
        );
        of(HOLDER).refused("tells no balance");
    }
}

#[test]
fn erachain_lists_each_asset_less_what_is_lent() {
    let (node, _) = Ledger::new(crate::erachain::node::MODEL).start_with(|_, asked| {
        let era = noted("erachain", "a balance").body;
        let rest = "[0,0],[0,0],[0,0]]";
        asked.path().starts_with("/api/addressassets/").then(|| {
            Answer::text(format!(
                r#"{{"1048600":[[0,-5],[0,0],{rest},"1":{},"12":[[9,0E-8],[0,0],{rest},
                "95":[[100,1E+2],[0,-30.5],{rest}}}"#,
                era.as_str().unwrap()
            ))
        })
    });
    let address = "erachain 78HCuHzs7FK4ZVHvgmHhHLDXKbtPK4qFVP";
    let result = ask(&node, address).json();
    assert_eq!(
        texts(&result["balances"]),
        ["9764.475 ERA", "0 COMPU", "69.5 of asset 95", "0 of asset 1048600"]
    );
    assert_eq!(result["balances"][2]["note"], "30.5 more is lent");
    assert_eq!(result["balances"][3]["note"], "overdrawn by 5");
    ask(&node, &format!("{address} --contract 95")).refused("every asset is listed");
}
