//! `request`, with no terminal. `tests/tools` answers its questions.

use serde_json::{Value, json};

use crate::support::{CHAINS, Desk, Run, example};

const PAYEE: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";

/// Gives each field of `request` as its flag.
fn from_flags(desk: &Desk, request: &Value, options: &str) -> Run {
    let (chain, kind) = (request["chain"].as_str().unwrap(), request["type"].as_str().unwrap());
    let mut command = desk.command(&format!("request {chain} {kind} {options}"));
    for (name, value) in fields(request) {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        command.arg(flag(name)).arg(text);
    }
    command.output().unwrap().into()
}

fn fields(request: &Value) -> impl Iterator<Item = (&String, &Value)> {
    request.as_object().unwrap().iter().filter(|(name, _)| *name != "chain" && *name != "type")
}

fn flag(field: &str) -> String {
    format!("--{}", field.replace('_', "-"))
}

fn without(request: &Value, field: &str) -> Value {
    let mut request = request.clone();
    request.as_object_mut().unwrap().remove(field);
    request
}

fn examples() -> impl Iterator<Item = Value> {
    coldsign::AnyChain::all().iter().flat_map(|chain| {
        let of_type = |kind| chain.example_request(kind).unwrap().to_string().parse().unwrap();
        chain.request_types().map(of_type)
    })
}

#[test]
fn every_type_comes_back_from_its_flags() {
    let desk = Desk::new();
    for request in examples() {
        assert_eq!(from_flags(&desk, &request, "").json(), request);
    }
}

#[test]
fn with_no_type_it_is_the_usual_payment_and_a_missing_field_is_named() {
    let desk = Desk::new();
    for chain in CHAINS {
        let kind = if chain == "zilliqa" { "evm_transfer" } else { "transfer" };
        let help = desk.run(&format!("request {chain} --help")).done().stdout;
        assert!(help.contains(&format!("it is {kind}")) && help.contains("--amount"), "{help}");
        let request = desk.run(&format!("template {chain} {kind} --example")).json();
        for (name, _) in fields(&request) {
            from_flags(&desk, &without(&request, name), "").refused(&format!("`{}`", flag(name)));
        }
    }
    let run = desk
        .run(&format!("request zilliqa --network testnet --to {PAYEE} --amount 2 ZIL --nonce 7"));
    let request = run.json();
    assert_eq!([&request["type"], &request["amount"]], ["evm_transfer", "2 ZIL"]);
    desk.run("request zilliqa").refused("`--amount`, `--network`, `--nonce`");
    assert_eq!(desk.run("request").status, Some(2));
}

#[test]
fn what_a_node_knows_is_left_out_only_when_asked() {
    let desk = Desk::new();
    for chain in CHAINS {
        let request = without(&without(&example(chain), "nonce"), "timestamp");
        from_flags(&desk, &request, "").refused("--for-prepare");
        assert_eq!(from_flags(&desk, &request, "--for-prepare").json(), request);
        from_flags(&desk, &without(&request, "amount"), "--for-prepare").refused("`--amount`");
    }
    // A node gives the key of a recipient, but not the recipient.
    desk.run("request adamant message --message hi --for-prepare").refused("`--to`");
    desk.run("request adamant message --message hi --to U15915297755869803838 --for-prepare")
        .done();
}

#[test]
fn a_wrong_value_is_blamed_on_its_flag() {
    let desk = Desk::new();
    let pay = |rest: &str| desk.run(&format!("request zilliqa --network mainnet {rest}"));
    pay(&format!("--to {PAYEE} --amount 25")).refused("`--amount`: the amount has no unit");
    pay(&format!("--to {} --amount 1ZIL", PAYEE.replace("562", "563"))).refused("checksum");
    pay(&format!("--to {PAYEE} --amount 1ZIL --nonce -1")).refused("`--nonce`: is negative");
    pay(&format!("--to {PAYEE} --amount 1ZIL --gas-price 5 --for-prepare"))
        .refused("`--gas-price`");
    pay(&format!("--to {PAYEE} --amount 1 500ZIL")).refused("`--amount`");
    desk.run("request adamant vote --votes +9c62").refused("write it as JSON");
    desk.run(r#"request adamant vote --votes ["+9c"]"#).refused("`--votes[0]`");
    for wrong in ["--amount 1ZIL --amount 2ZIL", "--gas_price 1wei", "--nonce 1 evm_call"] {
        assert_eq!(pay(wrong).status, Some(2), "{wrong}");
    }
}

#[test]
fn a_password_has_no_flag_and_text_swallows_none() {
    let desk = Desk::new();
    let pay = |rest: &str| from_flags(&desk, &without(&example("pascalcoin"), "message"), rest);
    assert_eq!(pay("--message hi --encrypt password --payload-password x").status, Some(2));
    assert_eq!(pay("--message hi --encrypt password").json()["encrypt"], "password");
    assert_eq!(pay("--message --encrypt").status, Some(2));
    assert_eq!(pay("--message=-5%").json()["message"], "-5%");
}

#[test]
fn completions_and_man_pages_have_the_fields() {
    let desk = Desk::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = desk.run(&format!("completions {shell}")).done().stdout;
        assert!(script.contains("max-base-fee-per-gas"), "{shell}");
    }
    desk.run("man --out man").done();
    assert!(desk.read("man/coldsign-request-zilliqa-evm_call.1").contains(r"gas\-limit"));
}

#[test]
fn what_key_show_prints_names_a_sender_and_a_signer() {
    let desk = Desk::new();
    for chain in CHAINS {
        desk.run(&format!("key show --chain {chain} --key {chain}.key --out {chain}.pub")).done();
        desk.write_json("request.json", &example(chain));
        let build = |signer: &str| desk.run(&format!("build request.json {signer}"));
        assert_eq!(
            build(&format!("--public-key {chain}.pub")).json(),
            build(&format!("--key {chain}.key")).json()
        );
        let from = format!("--from {chain}.pub");
        let run = from_flags(&desk, &without(&example(chain), "from"), &from);
        if chain == "pascalcoin" {
            assert_eq!(run.refused("account's number").status, Some(1));
        } else {
            desk.sign(&run.json(), "").done();
        }
    }
    desk.run("request adamant --from zilliqa.pub").refused("for a key of adamant");
    let secret = desk.read("adamant.key");
    let run = desk.run("request adamant --from adamant.key").refused("key show");
    assert!(!run.stderr.contains(secret.trim()));
}

#[test]
fn of_a_phrases_two_accounts_the_type_picks_one() {
    let desk = Desk::new();
    desk.write(
        "phrase",
        "legal winner thank year wave sausage worth useful legal winner thank yellow",
    );
    let shown = desk.run("key show --chain zilliqa --key phrase").json();
    desk.write_json("me", &shown);
    let rest = "--network mainnet --nonce 1 --amount 1ZIL --from me";
    for (kind, address, key) in [
        (format!("--to {PAYEE}"), "evm_address", "evm_public_key"),
        ("escrow_deposit".to_owned(), "address", "public_key"),
    ] {
        let request = desk.run(&format!("request zilliqa {kind} {rest}")).json();
        assert_eq!(request["from"], shown[address]);
        let unsigned = desk.pipe("build - --public-key me", request.to_string()).json();
        assert_eq!(unsigned["public_key"], shown[key]);
        let signed = desk.pipe("sign - --key phrase --public-key me --yes", request.to_string());
        let payload = signed.json()["payload"].to_string();
        assert_eq!(
            desk.pipe("inspect - --chain zilliqa --public-key me", payload).json()["valid"],
            true
        );
    }
    let mut swapped = shown;
    swapped["evm_address"] = json!(PAYEE);
    desk.write_json("me", &swapped);
    desk.run("request zilliqa --to me").refused("`evm_address` is not that of its key");
}

#[test]
#[cfg(feature = "abi")]
fn a_bare_function_name_is_checked_against_an_abi() {
    let desk = Desk::new();
    desk.write("abi", r#"[{"type": "function", "name": "poke", "inputs": []}]"#);
    let call = format!("request zilliqa evm_call --network mainnet --to {PAYEE} --for-prepare");
    assert_eq!(desk.run(&format!("{call} --abi abi --function poke")).json()["function"], "poke");
    desk.run(&format!("{call} --abi abi --function peek")).refused("`--function`");
    desk.run(&format!("{call} --function poke")).refused("`--function`");
}
