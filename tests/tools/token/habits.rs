//! The command, before one habit of a token at a time.

use serde_json::json;

use super::Token;
use crate::support::example;

const SIGN: &str = "sign request.json --yes";

/// A token with `habit`, and a request that its key `ed` can sign.
fn asked_to_pay(habit: &str) -> Token {
    let token = Token::with_habit(habit);
    token.0.write_json("request.json", &example("parallelchain"));
    token
}

fn signs_a_batch(token: &Token, object: &str, rows: usize) {
    let lines: Vec<_> = (1..=rows).map(|n| format!("{n} XPLL\n")).collect();
    token.0.write("rows.csv", format!("amount\n{}", lines.concat()));
    token.run("batch rows.csv --template request.json --yes --out signed.jsonl", object).done();
    assert_eq!(token.0.run("verify signed.jsonl").json_lines().len(), rows);
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn ed25519_keys_are_read_in_every_spelling() {
    let token = asked_to_pay("");
    let signed = token.run(SIGN, "ed").json();
    for habit in ["Luna's curve name", "point in a bit string"] {
        token.0.write("habit", habit);
        assert_eq!(token.run(SIGN, "ed").json(), signed, "{habit}");
    }
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_module_with_a_thread_is_finalised_after_success_and_after_failure() {
    let token = asked_to_pay("keeps a thread");
    for _ in 0..5 {
        token.run(SIGN, "ed").done();
    }
    token.run(SIGN, "absent").refused("no private key matches");
    assert_eq!((token.count("initialize"), token.count("finalize")), (6, 6));
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_batch_outlasts_its_sessions() {
    let token = asked_to_pay("drops sessions");
    signs_a_batch(&token, "ed", 100);
    assert_eq!((token.count("login"), token.count("initialize")), (3, 1));

    let token = asked_to_pay("needs restarts");
    signs_a_batch(&token, "ed", 100);
    assert_eq!((token.count("login"), token.count("initialize")), (3, 3));
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_pin_pad_is_left_to_ask() {
    let token = asked_to_pay("PIN pad");
    assert!(token.run_without_pin(SIGN, "ed").done().stderr.contains("token's own pad"));
    token.0.write("pin", "");
    token.run(SIGN, "ed").done();
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_token_that_demands_no_login_gets_one_only_for_a_key_that_it_hides() {
    let token = asked_to_pay("no login");
    token.run_without_pin(SIGN, "ed").done();
    token.run(SIGN, "ed").done();
    assert_eq!(token.count("login"), 0);

    token.0.write("habit", "login for some keys");
    token.run_without_pin(SIGN, "ed").refused("with no PIN given, no private key matches");
    token.run(SIGN, "ed").done();
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_failed_login_is_not_repeated() {
    for (habit, words) in [("new PIN", "not tried again"), ("vague about PINs", "FunctionFailed")] {
        let token = asked_to_pay(habit);
        token.run(SIGN, "ed").refused(words);
        assert_eq!(token.count("login"), 1);
    }
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_neighbour_is_passed_over_unless_it_may_be_the_one_that_is_meant() {
    let token = asked_to_pay("beside a stranger");
    let unnamed = format!(
        "coldsign {SIGN} --password-file pin --key 'pkcs11:object=ed?module-path=./front.so'"
    );
    token.run(SIGN, "ed").done();
    token.0.shell(&unnamed).done();

    token.0.write("habit", "beside a broken token");
    token.run(SIGN, "ed").done();
    token.0.shell(&unnamed).refused("DeviceError");
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_transaction_that_is_too_long_is_told_by_its_size() {
    let token = Token::with_habit("short messages");
    let mut call = token.0.run("template parallelchain call --example").json();
    call.as_object_mut().unwrap().remove("arguments");
    call["arguments_hex"] = json!(["ab".repeat(5000)]);
    call["gas_limit"] = json!(5_000_000);
    token.0.write_json("request.json", &call);
    let built = token.run("build request.json", "ed").done();
    let said = built.stderr.clone();
    let size = format!("of {} bytes", built.json()["to_sign"].as_str().unwrap().len() / 2);
    assert!(said.contains(&format!("{size}, which is more than some HSMs")), "{said}");
    token.run(SIGN, "ed").refused(&size).refused("make it shorter");
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_key_that_wants_its_pin_at_each_use_gets_it() {
    let token = asked_to_pay("signs in parts");
    token.tool("--keypairgen --key-type EC:edwards25519 --label wary --id 03 --always-auth");
    token.tool("--keypairgen --key-type EC:secp256k1 --label wary-k1 --id 04 --always-auth");
    signs_a_batch(&token, "wary", 10);
    // The one more is for the proof of the public key.
    assert_eq!((token.count("login"), token.count("login for one use")), (1, 11));
    token.0.write_json("request.json", &example("quarkchain"));
    token.run(SIGN, "wary-k1").done();
}

/// Bare SoftHSM2 signs only in one call.
fn with_wary_keys() -> Token {
    let token = Token::new();
    token.tool("--keypairgen --key-type EC:edwards25519 --label wary --id 03 --always-auth");
    token.tool("--keypairgen --key-type EC:secp256k1 --label wary-k1 --id 04 --always-auth");
    token.0.write_json("request.json", &example("parallelchain"));
    token
}

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn such_a_key_signs_on_a_token_that_takes_no_parts() {
    let token = with_wary_keys();
    signs_a_batch(&token, "wary", 10);
    token.0.write_json("request.json", &example("quarkchain"));
    let signed = token.run(SIGN, "wary-k1").json();
    assert_eq!(token.0.pipe("verify -", signed.to_string()).json()["valid"], true);
}

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn the_tool_gets_no_pin_in_an_argument_and_none_after_a_refusal() {
    let token = with_wary_keys();
    let sign = |tool: &str| {
        token.0.write("pkcs11-tool", format!("#!/bin/sh\necho \"$@\" >>arguments\n{tool}\n"));
        let key = super::uri("wary", token.1);
        token.0.shell(&format!(
            "chmod +x pkcs11-tool; PATH=.:$PATH coldsign {SIGN} --password-file pin --key '{key}'"
        ))
    };
    sign("echo 'error: C_Login failed' >&2; exit 1").refused("not tried again");
    let arguments = std::fs::read_to_string(token.0.path("arguments")).unwrap();
    assert!(arguments.lines().count() == 1 && !arguments.contains("4711"), "{arguments}");
    sign("echo 'error: no room' >&2; exit 1").refused("error: no room");
    sign("head -c 64 /dev/zero").refused("belongs to another");
}

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn the_tool_is_not_run_where_it_could_take_another_key_or_token() {
    let token = with_wary_keys();
    token.tool("--keypairgen --key-type EC:edwards25519 --label twin --id 04");
    token.0.run("journal init journal").done();
    let before = std::fs::read(token.0.path("journal")).unwrap();
    token.0.write_json("request.json", &example("quarkchain"));
    token.run(&format!("{SIGN} --journal journal"), "wary-k1").refused("an id of its own");
    assert_eq!(std::fs::read(token.0.path("journal")).unwrap(), before);

    token.0.write_json("request.json", &example("parallelchain"));
    let init = "softhsm2-util --init-token --free --label 'cold room 2' --pin 1234 --so-pin 0815";
    token.0.shell(init).done();
    token.run(SIGN, "wary").refused("another token's label");
}
