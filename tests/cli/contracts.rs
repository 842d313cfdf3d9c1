//! Contract calls under a policy, in a journal and in a batch, and `--abi`.
#![cfg(feature = "abi")]

use serde_json::{Value, json};

use crate::policy::{sample, sign_under};
use crate::support::Desk;

const TOKEN: &str = "0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3";
const PAYEE: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";
const OTHER: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";

fn request(kind: &str, changes: &Value) -> Value {
    let mut request = sample("zilliqa", kind);
    let fields = request.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    request
}

fn call(function: &str, args: &Value) -> Value {
    request("evm_call", &json!({"data": null, "function": function, "args": args}))
}

fn transfer(units: u64) -> Value {
    call("transfer(address,uint256)", &json!([PAYEE, units]))
}

fn approve(amount: &str) -> Value {
    request("erc20_approve", &json!({"amount": amount, "decimals": 0}))
}

fn capped(scope: &str, cap: &str) -> String {
    format!("{scope}\n[[allow.assets]]\nasset = '{TOKEN}'\n{cap}")
}

#[test]
fn a_rule_for_token_transfers_allows_nothing_else_however_it_was_requested() {
    let rule = capped("types = 'erc20_transfer'", "max_amount = '1000'");
    sign_under(&rule, &transfer(1000)).done();
    sign_under(&rule, &request("erc20_transfer", &json!({"amount": "0.001"}))).done();
    sign_under(&rule, &transfer(1001)).refused("above its `max_amount`");
    let data = format!("a9059cbb{:0>64}{:064x}", &PAYEE[2..], 5);
    for other in [
        approve("unlimited"),
        approve("1"),
        call("transferFrom(address,address,uint256)", &json!([OTHER, PAYEE, 5])),
        request("evm_call", &json!({"data": data, "amount": "1 wei"})),
        request("evm_call", &json!({"data": format!("{data}00")})),
        request("evm_transfer", &json!({})),
    ] {
        sign_under(&rule, &other).refused("its `types` do not name");
    }
    sign_under(&rule, &request("erc20_transfer", &json!({"contract": OTHER})))
        .refused("the policy refuses");
}

#[test]
fn under_approve_the_recipient_is_the_spender_and_the_cap_bounds_the_allowance() {
    let rule = capped(&format!("types = 'erc20_approve'\nto = '{PAYEE}'"), "max_amount = '1000'");
    sign_under(&rule, &approve("1000")).done();
    sign_under(&rule, &approve("0")).done();
    for amount in ["1001", "unlimited"] {
        sign_under(&rule, &approve(amount)).refused("above its `max_amount`");
    }
    sign_under(&rule, &call("approve(address,uint256)", &json!([OTHER, 1])))
        .refused("its `to` does not list");
    for other in [transfer(1), call("increaseAllowance(address,uint256)", &json!([PAYEE, 1]))] {
        sign_under(&rule, &other).refused("its `types` do not name");
    }
}

#[test]
fn a_rule_for_one_staking_type_allows_that_one_at_its_pools() {
    let kinds = ["stake", "unstake", "claim", "withdraw_rewards", "stake_rewards"];
    for (named, signed) in kinds.into_iter().flat_map(|named| kinds.map(|signed| (named, signed))) {
        let run =
            sign_under(&format!("types = '{named}'\nto = '{TOKEN}'"), &sample("zilliqa", signed));
        assert_eq!(run.status == Some(0), named == signed, "{}", run.stderr);
    }
    let stake = sample("zilliqa", "stake");
    sign_under(&format!("types = 'stake'\nto = '{OTHER}'"), &stake)
        .refused("its `to` does not list");
    sign_under("types = 'stake'\nmax_amount = '99 ZIL'", &stake).refused("above its `max_amount`");
}

#[test]
fn functions_limit_a_rule_to_their_selectors() {
    let rule = "types = 'evm_call'\nfunctions = ['deposit()', 'withdraw(uint256)']";
    sign_under(rule, &sample("zilliqa", "evm_call")).done();
    sign_under(rule, &call("withdraw(uint256)", &json!([1]))).done();
    sign_under(rule, &approve("1")).refused("none with the selector 0x095ea7b3");
    sign_under(rule, &request("evm_call", &json!({"data": "d0e30d"}))).refused("this calls none");
    sign_under("types = 'call'\nfunctions = 'deposit()'", &sample("quarkchain", "call"))
        .refused("its `functions`");
    for (rule, chain) in [
        ("types = 'evm_call'\nfunctions = 'withdraw(uint)'", "zilliqa"),
        ("functions = 'deposit()'", "zilliqa"),
        ("types = 'call'\nfunctions = 'deposit()'", "parallelchain"),
    ] {
        sign_under(rule, &sample(chain, "transfer")).refused("functions");
    }
}

#[test]
fn a_rule_for_bare_calls_allows_what_it_did_and_explain_names_the_mend() {
    let rule = capped("types = 'evm_call'", "max_amount = '1000'");
    sign_under(&rule, &transfer(1001)).refused("above its `max_amount`");
    for allowed in [transfer(1000), approve("unlimited"), sample("zilliqa", "claim")] {
        assert!(!sign_under(&rule, &allowed).done().stderr.contains("walked round"));
    }
    sign_under(&rule, &sample("zilliqa", "evm_deploy")).refused("its `types` do not name");
    let explained = |chain: &str, rule: &str| {
        let desk = Desk::new();
        desk.write("p.toml", format!("[[allow]]\nchain = '{chain}'\n{rule}"));
        let run = desk.run("policy explain p.toml").done();
        run.stdout + &run.stderr
    };
    assert!(
        explained("zilliqa", &rule).contains("Name erc20_transfer in `types` instead of evm_call")
    );
    let on_quarkchain =
        rule.replace("evm_call", "call").replace(TOKEN, &format!("{TOKEN}00000000"));
    assert!(explained("quarkchain", &on_quarkchain).contains("Name qrc20_transfer"));
    assert!(
        !explained("zilliqa", &rule.replace("evm_call", "erc20_transfer")).contains("walked round")
    );
}

#[test]
fn a_total_counts_allowances_only_where_its_rule_names_them() {
    for (types, second) in [("['erc20_approve', 'erc20_transfer']", 1), ("'evm_call'", 0)] {
        let desk = Desk::new();
        let rule =
            capped(&format!("types = {types}"), "max_total = { amount = '1000', per = '1d' }");
        desk.write("p.toml", format!("[[allow]]\nchain = 'zilliqa'\n{rule}"));
        desk.run("journal init j").done();
        desk.sign(&approve("600"), "--policy p.toml --journal j").done();
        let mut next = transfer(401);
        next["nonce"] = 1.into();
        let run = desk.sign(&next, "--policy p.toml --journal j");
        assert_eq!(run.status, Some(second), "{}", run.stderr);
        desk.run("journal verify j").done();
        assert!(desk.run("journal show j").done().stdout.contains("erc20_approve"));
    }
}

#[test]
fn a_sheet_pays_tokens_and_sums_them_in_whole_ones() {
    let desk = Desk::new();
    let batch = |kind: &str, rows: String| {
        desk.write_json(
            "t.json",
            &request(kind, &json!({"to": null, "spender": null, "amount": null})),
        );
        desk.write("rows.csv", rows).run("batch rows.csv --template t.json --key zilliqa.key --yes")
    };
    let run = batch("erc20_transfer", format!("to,amount\n{PAYEE},12.5\n{OTHER},0.25\n")).done();
    assert!(run.stderr.contains("12750000 base units"), "{}", run.stderr);
    assert!(run.stderr.contains("12.75, if it has 6 decimals (not signed)"), "{}", run.stderr);
    assert_eq!(run.unnumbered()[0], desk.sign(&sample("zilliqa", "erc20_transfer"), "").json());

    let mixed = batch("erc20_transfer", format!("to,amount,decimals\n{PAYEE},1,6\n{OTHER},1,18\n"));
    assert!(mixed.done().stderr.contains("from 6 to 18 decimals"));
    let run =
        batch("erc20_approve", format!("spender,amount\n{PAYEE},Unlimited\n{OTHER},0.25\n")).done();
    assert!(run.stderr.contains("unlimited (row 2)") && run.stderr.contains("250000 base units"));
}

#[test]
fn every_command_that_reviews_takes_an_abi() {
    let desk = Desk::new();
    desk.write(
        "abi.json",
        r#"[{"name": "adopt", "inputs": [{"name": "heir", "type": "address"}]}]"#,
    );
    desk.write_json("call.json", &call("adopt", &json!([PAYEE])));
    desk.run("sign call.json --key zilliqa.key --yes").refused("`function`");
    let mut reviews = vec![
        desk.run("sign call.json --key zilliqa.key --yes --abi abi.json --out s.json")
            .done()
            .stderr,
    ];
    desk.run("build call.json --key zilliqa.key --abi abi.json --out u.json").done();
    for file in ["call.json", "u.json", "s.json"] {
        reviews.push(desk.run(&format!("inspect {file} --abi abi.json")).done().stdout);
    }
    desk.write("row.jsonl", "{}\n");
    reviews.push(
        desk.run("batch row.jsonl --template call.json --key zilliqa.key --yes --abi abi.json")
            .done()
            .stderr,
    );
    for review in reviews {
        assert!(
            review.contains("arg 1 heir") && review.contains("adopt(address) (not signed)"),
            "{review}"
        );
    }
    desk.run("inspect s.json --abi call.json").refused("--abi");
    desk.run("inspect s.json --abi abi.json --out abi.json").refused("this command reads");
}
