//! `--policy` and `policy explain`, on each chain's real reviews.

use std::fs;

use serde_json::{Value, json};

use crate::support::{CHAINS, Desk, Run, example, project_file, project_json};

const QKC_RECIPIENT: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";

/// The chain's example transfer, with `changes` made. A `null` removes a field.
pub(crate) fn varied(chain: &str, changes: &Value) -> Value {
    let mut request = example(chain);
    let fields = request.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    request
}

pub(crate) fn sample(chain: &str, kind: &str) -> Value {
    let request = chain.parse::<coldsign::AnyChain>().unwrap().example_request(kind).unwrap();
    serde_json::from_str(&request.to_string()).unwrap()
}

/// Signs under a policy of one rule, for the request's chain.
pub(crate) fn sign_under(rule: &str, request: &Value) -> Run {
    let policy = format!("[[allow]]\nchain = {}\n{rule}\n", request["chain"]);
    Desk::new().write("policy.toml", policy).sign(request, "--policy policy.toml")
}

#[test]
fn each_chain_s_payment_is_held_to_its_recipient_amount_and_fee() {
    let coins = ["ADM", "COMPU", "XPLL", "PASC", "QKC", "ZIL"];
    for (chain, coin) in CHAINS.into_iter().zip(coins) {
        let request = example(chain);
        let rule = |most| {
            format!("network = 'mainnet'\nto = [{}]\nmax_amount = '{most} {coin}'", request["to"])
        };
        sign_under(&rule("1.5"), &request).done();
        sign_under(&rule("1.4999"), &request).refused("`amount`: the policy refuses this: rule 1");
        sign_under(&format!("max_fee = '0 {coin}'"), &request).refused("above its `max_fee`");
        let sender = Desk::new().sign(&request, "").done().stdout;
        let sender = &Desk::new().pipe("inspect -", sender).json()["from"];
        sign_under(&format!("from = [{sender}]"), &request).done();
        sign_under(&format!("to = [{sender}]"), &request).refused("its `to` does not list");
    }
}

#[test]
fn every_other_type_must_be_named() {
    for chain in coldsign::AnyChain::all() {
        for kind in
            chain.request_types().filter(|kind| !["transfer", "evm_transfer"].contains(kind))
        {
            let request = sample(chain.name(), kind);
            if kind == "multi" || kind == "cosign" {
                continue;
            }
            sign_under("", &request).refused("its `types` do not name");
            // Its tokens, or a type that it implies, may still be refused.
            let named = sign_under(&format!("types = ['{kind}']"), &request);
            let reasons = ["`token`", "`asset`", "do not name change_key"];
            let is_refused_for_more = reasons.iter().any(|words| named.stderr.contains(words));
            assert!(named.status == Some(0) || is_refused_for_more, "{kind}: {}", named.stderr);
        }
    }
}

#[test]
fn a_quarkchain_recipient_is_a_value_that_includes_its_chain() {
    let rule = format!("to = ['{}00000000']", QKC_RECIPIENT.to_lowercase());
    let to = |key| varied("quarkchain", &json!({"to": format!("{QKC_RECIPIENT}{key}")}));
    sign_under(&rule, &to("00000000")).done();
    sign_under(&rule, &to("0000abcd")).done();
    sign_under(&rule, &to("00010000")).refused("`to`");
}

#[test]
fn a_call_is_judged_by_what_its_data_does() {
    let data = format!("0xa9059cbb{:0>64}{:064x}", &QKC_RECIPIENT[2..], 500);
    let contract = sample("quarkchain", "qrc20_transfer")["contract"].clone();
    let changes =
        json!({"type": "call", "to": contract, "data": data, "amount": null, "gas_limit": 90000});
    let call = varied("quarkchain", &changes);
    let rule = |most| {
        let asset = format!("assets = [{{ asset = {contract}, max_amount = '{most}' }}]");
        format!("types = ['qrc20_transfer']\n{asset}")
    };
    sign_under("types = ['call']", &call).refused("do not name qrc20_transfer");
    sign_under("types = ['qrc20_transfer']", &call).refused("`token`");
    sign_under(&rule(499), &call).refused("`amount`");
    sign_under(&rule(500), &call).done();
}

#[test]
fn zilliqa_tokens_need_an_entry() {
    let request = sample("zilliqa", "zrc2_transfer");
    let rule = |most| {
        let asset = format!("assets = {{ asset = {}, max_amount = '{most}' }}", request["token"]);
        format!("types = ['zrc2_transfer']\nto = [{}]\n{asset}", request["to"])
    };
    sign_under(&rule(12_500_000), &request).done();
    sign_under(&rule(12_499_999), &request).refused("`amount`");
}

#[test]
fn erachain_actions_and_assets_must_be_named() {
    let lend = varied("erachain", &json!({"action": "lend"}));
    sign_under("", &lend).refused("its `actions` do not name lend");
    sign_under("actions = ['lend']", &lend).done();
    sign_under("actions = ['lend']", &example("erachain")).refused("do not name send");
    sign_under("types = ['message']\nactions = ['lend']", &sample("erachain", "message")).done();
    let asset = varied("erachain", &json!({"asset": 1077}));
    sign_under("", &asset).refused("no `max_amount` for asset 1077");
    sign_under("[[allow.assets]]\nasset = 1077\nmax_amount = '1.5'", &asset).done();
}

#[test]
fn a_key_change_inside_something_else_must_be_named() {
    let mut request = sample("pascalcoin", "change_account_info");
    request["new_public_key"] = sample("pascalcoin", "change_key")["new_public_key"].clone();
    sign_under("types = ['change_account_info']", &request).refused("do not name change_key");
    sign_under("types = ['change_account_info', 'change_key']", &request).done();
}

#[test]
fn every_command_and_receiver_is_judged() {
    let pay = json!({"type": "transfer", "to": example("parallelchain")["to"], "amount": "1 XPLL"});
    let multi = |commands: Value| {
        let changes = json!({"type": "multi", "commands": commands, "to": null, "amount": null, "gas_limit": 9_000_000});
        varied("parallelchain", &changes)
    };
    let rule = "types = ['multi']\nmax_amount = '2 XPLL'";
    sign_under(rule, &multi(json!([pay, pay]))).done();
    sign_under(rule, &multi(json!([pay, pay, pay]))).refused("3 XPLL is above");
    sign_under(rule, &multi(json!([pay, {"type": "delete_pool"}]))).refused("operation 2 of 2");

    let receivers = json!([{"to": 1, "amount": "1 PASC"}, {"to": 2, "amount": "1 PASC"}]);
    let senders = json!([{"from": 77, "amount": "2.01 PASC", "nonce": 1}]);
    let multi = json!({"chain": "pascalcoin", "type": "multi", "fee": "0.01 PASC", "senders": senders, "receivers": receivers});
    sign_under("types = ['multi']\nto = [1, 2]", &multi).done();
    sign_under("types = ['multi']\nto = [1]", &multi).refused("does not list 2-");
}

#[test]
fn operations_that_travel_ahead_are_judged() {
    let first = Desk::new().sign(&varied("pascalcoin", &json!({"to": 5})), "").json();
    let second = varied("pascalcoin", &json!({"nonce": 8, "append_to": first["payload"]}));
    sign_under("to = [1234]", &second).refused("`earlier[0].to`");
    sign_under("to = [1234, 5]", &second).done();
}

#[test]
fn a_network_limits_a_rule_only_where_it_is_signed() {
    let devnet = varied("quarkchain", &json!({"network": "devnet"}));
    sign_under("network = 'mainnet'", &devnet).refused("it is for mainnet only");
    sign_under("", &devnet).done();
    for chain in ["erachain", "zilliqa"] {
        sign_under("network = 'testnet'", &example(chain)).refused("it is for testnet only");
    }
    for chain in ["adamant", "parallelchain", "pascalcoin"] {
        let warns = |rule| sign_under(rule, &example(chain)).done().stderr.contains("mainnet too");
        assert!(warns("network = 'testnet'") && !warns("network = 'mainnet'"));
    }
}

#[test]
fn build_and_an_unsigned_document_are_judged() {
    let desk = Desk::new();
    desk.write("none.toml", "").write_json("request.json", &example("quarkchain"));
    let build = "build request.json --key quarkchain.key --out unsigned.json";
    desk.run(&format!("{build} --policy none.toml")).refused("no rule for quarkchain");
    assert!(!desk.path("unsigned.json").exists());
    desk.run(build).done();
    desk.run("sign unsigned.json --key quarkchain.key --yes --policy none.toml").refused("no rule");
}

#[test]
fn a_policy_does_not_lift_the_fee_guard() {
    let dear = varied("pascalcoin", &json!({"fee": "2 PASC"}));
    sign_under("max_fee = '5 PASC'", &dear).refused("--allow-high-fee");
}

#[test]
fn a_policy_file_may_come_from_any_editor() {
    let (desk, text) = (Desk::new(), "\u{feff}[[allow]]\r\nchain = \"adamant\"\r\n");
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        desk.write("policy.toml", bytes).sign(&example("adamant"), "--policy policy.toml").done();
    }
    desk.sign(&example("adamant"), "--policy policy.toml --out policy.toml").refused("`--out`");
    desk.sign(&example("adamant"), "--policy absent.toml").refused("cannot read absent.toml");
    desk.run("policy explain /dev/zero").refused("larger than the limit of 4 MiB");
}

#[test]
fn a_key_given_as_a_policy_is_not_shown() {
    let desk = Desk::new();
    for chain in CHAINS {
        let run = desk.run(&format!("policy explain {chain}.key")).refused("not valid TOML");
        assert!(!run.stderr.contains(&desk.read(&format!("{chain}.key"))[..12]), "{}", run.stderr);
    }
}

#[test]
fn a_policy_of_the_first_format_keeps_its_meaning() {
    let desk = Desk::new();
    desk.write("policy.toml", fs::read(project_file("tests/fixtures/policy-v1.toml")).unwrap());
    let explained = desk.run("policy explain policy.toml").json();
    assert_eq!(explained, project_json("tests/fixtures/policy-v1.json"));
    desk.run("journal init journal").done();
    for chain in CHAINS {
        desk.sign(&example(chain), "--policy policy.toml --journal journal").done();
    }
}
