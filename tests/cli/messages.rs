//! `message sign` and `message verify`.
#![cfg(feature = "abi")]

use std::fs;

use serde_json::json;

use crate::support::{Desk, Run, project_file};

const FORMS: [(&str, &str); 4] = [
    ("quarkchain", "text"),
    ("zilliqa", "text"),
    ("zilliqa", "text --native"),
    ("zilliqa", "safe.json --typed-data"),
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("text", "I own this\n");
    desk.write("safe.json", fs::read(project_file("examples/messages/safe.json")).unwrap());
    desk
}

fn sign(desk: &Desk, chain: &str, arguments: &str) -> Run {
    desk.run(&format!("message sign {arguments} --chain {chain} --key {chain}.key --yes"))
}

#[test]
fn each_form_is_reviewed_signed_and_verified() {
    let desk = desk();
    for (chain, arguments) in FORMS {
        let run = sign(&desk, chain, arguments).done();
        assert!(
            run.stderr.contains(r"I own this\n") || run.stderr.contains("1.5 ZIL"),
            "{}",
            run.stderr
        );
        let mut document = run.json();
        let verdict = desk.pipe("message verify -", document.to_string()).json();
        assert_eq!((&verdict["valid"], &verdict["address"]), (&json!(true), &document["address"]));
        desk.pipe("verify -", document.to_string()).refused("message verify");
        document["address"] = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562".into();
        desk.pipe("message verify -", document.to_string()).refused("`signature`");
    }
}

#[test]
fn a_phrase_signs_each_form_with_that_form_s_account() {
    let desk = desk();
    desk.write("zilliqa.key", format!("{}about", "abandon ".repeat(11)));
    let shown = desk.run("key show --chain zilliqa --key zilliqa.key").json();
    assert_eq!(sign(&desk, "zilliqa", "text").json()["address"], shown["evm_address"]);
    assert_eq!(sign(&desk, "zilliqa", "text --native").json()["address"], shown["address"]);
}

#[test]
fn a_policy_refuses_a_message_unless_a_rule_names_its_type() {
    let desk = desk();
    for (chain, arguments) in FORMS {
        let kind = if arguments.contains("typed") { "sign_typed_data" } else { "sign_message" };
        let under = |rule: &str| {
            desk.write("p.toml", format!("[[allow]]\nchain = '{chain}'\n{rule}"));
            sign(&desk, chain, &format!("{arguments} --policy p.toml"))
        };
        under("").refused(&format!("its `types` do not name {kind}"));
        under("types = 'call'").refused("its `types` do not name");
        under(&format!("types = '{kind}'")).done();
    }
    let typed = |rule: &str| {
        desk.write("p.toml", format!("[[allow]]\nchain = 'zilliqa'\n{rule}"));
        sign(&desk, "zilliqa", "safe.json --typed-data --policy p.toml")
    };
    typed("types = 'sign_message'").refused("sign_typed_data");
    typed("types = 'sign_typed_data'\nnetwork = 'testnet'").refused("`network`");
    typed("types = 'sign_typed_data'\nto = '0x5afe5afE5afE5afE5afE5aFe5aFe5Afe5Afe5AfE'").done();
    typed("types = 'sign_typed_data'\nto = '0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562'")
        .refused("`to`");
}

#[test]
fn a_rule_for_one_network_does_not_sign_typed_data_for_another_chain() {
    let desk = desk();
    desk.write(
        "p.toml",
        "[[allow]]\nchain = 'zilliqa'\nnetwork = 'mainnet'\ntypes = 'sign_typed_data'",
    );
    sign(&desk, "zilliqa", "safe.json --typed-data --policy p.toml").done();
    desk.write("safe.json", desk.read("safe.json").replace("32769", "1"));
    sign(&desk, "zilliqa", "safe.json --typed-data --policy p.toml").refused("`network`");
}

#[test]
fn a_journal_records_that_it_was_signed_and_not_its_text() {
    let desk = desk();
    desk.run("journal init j").done();
    for (chain, arguments) in FORMS {
        sign(&desk, chain, &format!("{arguments} --journal j")).done();
    }
    assert_eq!(desk.run("journal show j").json().as_array().unwrap().len(), FORMS.len());
    assert!(!String::from_utf8_lossy(&fs::read(desk.path("j")).unwrap()).contains("I own"));
}

#[test]
fn what_cannot_be_reviewed_or_confirmed_is_not_signed() {
    let desk = desk();
    sign(desk.write("digest", [0xe4; 32]), "zilliqa", "digest").refused("as a digest is");
    sign(&desk, "adamant", "text").refused("has no signed messages");
    desk.shell("setsid coldsign message sign text --chain zilliqa --key zilliqa.key")
        .refused("--yes");
}
