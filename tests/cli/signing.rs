//! `sign`, `build`, `attach`, `inspect`, `verify`, `decrypt` and `template`.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::support::{CHAINS, Desk, example, project_file, project_json};

fn changed(chain: &str, changes: Value) -> Value {
    let (mut request, Value::Object(changes)) = (example(chain), changes) else { panic!() };
    request.as_object_mut().unwrap().extend(changes);
    request
}

#[test]
fn the_three_ways_to_a_signature_agree() {
    let desk = Desk::new();
    for chain in CHAINS {
        let signed = desk.sign(&example(chain), "").json();
        let public_key = signed["public_key"].as_str().unwrap();
        desk.pipe(
            &format!("build - --public-key {public_key} --out unsigned.json"),
            example(chain).to_string(),
        )
        .done();
        assert_eq!(desk.run(&format!("sign unsigned.json --key {chain}.key --yes")).json(), signed);

        let hex = signed["signature"].as_str().unwrap();
        let base64 = BASE64_STANDARD.encode(hex::decode(hex).unwrap());
        desk.write("raw.sig", hex::decode(hex).unwrap())
            .write("text.sig", format!("vault:v1:{base64}\r\n"));
        for signature in [hex, &base64, "raw.sig", "text.sig"] {
            assert_eq!(
                desk.run(&format!("attach unsigned.json --signature {signature}")).json(),
                signed
            );
        }
        desk.run(&format!("attach unsigned.json --signature {}", "11".repeat(64)))
            .refused("`--signature`");
        assert_eq!(desk.pipe("verify -", signed.to_string()).json()["id"], signed["id"]);
    }
}

#[test]
fn every_stage_is_reviewed_alike() {
    let desk = Desk::new();
    for chain in CHAINS {
        let signed = desk
            .write_json("request.json", &example(chain))
            .sign(&example(chain), "--out signed.json");
        assert!(!signed.done().stderr.contains('\u{1b}'), "colour belongs on a terminal");
        desk.run(&format!("build request.json --key {chain}.key --out unsigned.json")).done();
        let document: Value = serde_json::from_str(&desk.read("signed.json")).unwrap();
        let payload = &document["payload"];
        desk.write("payload", payload.as_str().map_or(payload.to_string(), str::to_owned));

        let review = desk.run("inspect signed.json").json();
        assert_eq!((&review["valid"], &review["id"]), (&json!(true), &document["id"]));
        for other in ["request.json", "unsigned.json", &format!("payload --chain {chain}")] {
            let other = desk.run(&format!("inspect {other}")).json();
            assert_eq!(
                (&other["operations"], &other["totals"]),
                (&review["operations"], &review["totals"]),
                "{chain}"
            );
        }
        assert_eq!(desk.run("inspect unsigned.json").json()["from"], review["from"]);
    }
}

#[test]
fn a_request_is_reviewed_without_inventing_a_sender() {
    let desk = Desk::new();
    for chain in CHAINS {
        for kind in desk.run(&format!("template {chain}")).json().as_array().unwrap() {
            let request =
                desk.run(&format!("template {chain} {} --example", kind.as_str().unwrap())).json();
            let review = desk.pipe("inspect -", request.to_string()).json();
            assert!(
                review["from"].is_null() || chain == "pascalcoin" || request.get("from").is_some(),
                "{review}"
            );
        }
    }
}

#[test]
fn a_template_cannot_be_signed_before_it_is_filled_in() {
    let desk = Desk::new();
    for chain in CHAINS {
        desk.sign(&desk.run(&format!("template {chain} transfer")).json(), "").refused("error: `");
        assert!(desk.run(&format!("schema {chain}")).json()["oneOf"].is_array());
    }
    assert!(desk.run("completions bash").done().stdout.contains("--allow-high-fee"));
    desk.run("man --out pages").done();
    assert!(desk.read("pages/coldsign-key-new.1").contains("keystore"));
}

#[test]
fn misspellings_get_a_suggestion() {
    let desk = Desk::new();
    let refusal = |changes| desk.sign(&changed("quarkchain", changes), "");
    refusal(json!({"gas_limt": 1}))
        .refused("`gas_limt`: not a field of transfer; did you mean `gas_limit`?");
    refusal(json!({"type": "tranfser"})).refused("did you mean `transfer`?");
    refusal(json!({"amount": "1 QCK"})).refused("`amount`").refused("QKC");
    refusal(json!({"amount": 1.5})).refused("`amount`: not a string");
    desk.pipe("inspect -", r#"{"chain":"zilliqa","chain":"adamant"}"#)
        .refused("`chain`: given twice");
    desk.pipe("inspect -", r#"{"chain":"ziliqa"}"#).refused("did you mean `zilliqa`?");
    assert_eq!(desk.run("sign request.json").status, Some(2));
}

#[test]
fn the_fee_guard_holds_even_with_yes() {
    let desk = Desk::new();
    for (chain, at_the_guard, field, above) in [
        ("pascalcoin", json!({"fee": "1 PASC"}), "fee", "1.0001 PASC"),
        (
            "quarkchain",
            json!({"gas_limit": 100_000, "gas_price": "100000 gwei"}),
            "gas_price",
            "100001 gwei",
        ),
        (
            "parallelchain",
            json!({"gas_limit": 1_000_000, "priority_fee_per_gas": "0 gray", "max_base_fee_per_gas": "10000 gray"}),
            "priority_fee_per_gas",
            "1 gray",
        ),
        (
            "zilliqa",
            json!({"gas_limit": 100_000, "gas_price": "0.01 ZIL"}),
            "gas_price",
            "0.011 ZIL",
        ),
    ] {
        let mut request = changed(chain, at_the_guard);
        desk.sign(&request, "").done();
        request[field] = above.into();
        desk.sign(&request, "").refused("--allow-high-fee");
        let build = format!("build - --key {chain}.key");
        desk.pipe(&build, request.to_string()).refused("--allow-high-fee");
        let unsigned = desk.pipe(&format!("{build} --allow-high-fee"), request.to_string()).json();
        desk.sign(&unsigned, "").refused("--allow-high-fee");
        desk.sign(&unsigned, "--allow-high-fee").done();
    }
}

#[test]
fn text_cannot_steer_the_terminal() {
    let desk = Desk::new();
    let value = "a\u{1b}[2J\u{9b}\u{202e}b\n  to  U1";
    let request = json!({"chain": "adamant", "type": "state", "key": "k", "value": value, "timestamp": "now"});
    let run = desk.sign(&request, "").done();
    assert!(run.stderr.contains(r#""a\u{1b}[2J\u{9b}\u{202e}b\n  to  U1""#), "{}", run.stderr);
    assert!(run.stdout.is_ascii());
    assert_eq!(run.json()["payload"]["asset"]["state"]["value"], value);
}

#[test]
fn a_message_is_encrypted_or_refused() {
    let desk = Desk::new();
    let recipient = &project_json("vectors/adamant.json")["keys"][1];
    let request = json!({"chain": "adamant", "type": "message", "timestamp": "now", "message": "тайна 🔑",
                         "to_public_key": recipient["public_key"]});
    assert!(desk.sign(&request, "--out signed.json").done().stderr.contains("тайна 🔑"));
    desk.write("recipient.key", recipient["secret"].as_str().unwrap());
    assert_eq!(desk.run("decrypt signed.json --key recipient.key").json()["text"], "тайна 🔑");
    desk.run("decrypt signed.json --key adamant.key").refused("`--peer`");
    desk.run("decrypt signed.json").refused("`--key`");
    let build = format!("build - --public-key {}", recipient["public_key"].as_str().unwrap());
    desk.pipe(&build, request.to_string()).refused("`--key`");
}

#[test]
fn lines_verify_together_or_not_at_all() {
    let desk = Desk::new();
    let lines = CHAINS.map(|chain| desk.sign(&example(chain), "").done().stdout).concat();
    assert_eq!(desk.pipe("verify -", &lines).json_lines().len(), 6);
    assert_eq!(desk.pipe("inspect -", &lines).json_lines().len(), 6);
    let mut forged = desk.sign(&example("adamant"), "").json();
    forged["payload"]["amount"] = 1.into();
    forged.as_object_mut().unwrap().remove("id");
    desk.pipe("verify -", format!("{lines}\n{forged}"))
        .refused("line 8, `payload`: the signature does not verify");
    assert_eq!(desk.pipe("inspect -", forged.to_string()).json()["valid"], false);
}

#[test]
fn documents_of_format_1_still_open() {
    let desk = Desk::new();
    let read = |stage| {
        std::fs::read_to_string(project_file(&format!("tests/fixtures/{stage}-v1.jsonl"))).unwrap()
    };
    assert!(desk.pipe("verify -", read("signed")).json_lines().len() >= CHAINS.len());
    for (unsigned, signed) in read("unsigned").lines().zip(read("signed").lines()) {
        let signed: Value = serde_json::from_str(signed).unwrap();
        let attach = format!("attach - --signature {}", signed["signature"].as_str().unwrap());
        assert_eq!(desk.pipe(&attach, unsigned).json(), signed);
    }
}

#[test]
fn stored_references_rows_and_approvals_still_open() {
    let read = |name| std::fs::read_to_string(project_file("tests/fixtures").join(name)).unwrap();
    let mut known_by = Vec::new();
    for line in read("signed-references.jsonl").lines() {
        let signed = coldsign::Signed::from_document(&line.parse().unwrap()).unwrap();
        assert!(signed.verify().is_ok() && signed.to_document().to_string() == line);
        known_by.extend(signed.payments().into_iter().map(|it| (it.reference, it.row.unwrap())));
    }
    let named = [(Some("INV-1".to_owned()), 2), (None, 3)];
    assert_eq!(known_by, [named.clone(), named, [(None, 2), (None, 3)]].concat());

    let mut subject = coldsign::approval::Subject::default();
    for line in read("unsigned-references.jsonl").lines() {
        subject.add(&coldsign::Unsigned::from_document(&line.parse().unwrap()).unwrap());
    }
    let approval = read("approval-v1.json").parse().unwrap();
    assert!(coldsign::approval::Approval::from_document(&approval).unwrap().is_of(&subject));
}

#[test]
#[cfg(not(feature = "broadcast"))]
fn online_commands_name_their_feature() {
    for command in
        ["prepare x", "broadcast x --node http://127.0.0.1:1", "status x", "query adamant"]
    {
        Desk::new().run(command).refused("`broadcast` feature");
    }
}

#[test]
fn a_message_cannot_pose_as_rows_or_scroll_the_payment_away() {
    let review = |message: String| {
        let mut request = example("erachain");
        request["message"] = message.into();
        Desk::new().sign(&request, "").done().stderr
    };
    assert!(review(format!("hi{}to", " ".repeat(60))).contains(r#""hi\{60 spaces}to""#));
    let escapes = review("\u{1b}".repeat(1000));
    assert!(escapes.contains("1000 bytes") && escapes.len() < 2500, "{escapes}");
}

#[test]
fn build_tells_what_an_outside_signer_must_know() {
    let desk = Desk::new();
    for (chain, is_whole, second_signature) in [
        ("adamant", false, "a second payment"),
        ("erachain", true, "another id"),
        ("parallelchain", true, "another id"),
        ("quarkchain", false, "another id"),
    ] {
        let request = example(chain);
        let built = desk.pipe(&format!("build - --key {chain}.key"), request.to_string()).done();
        let said = built.stderr.clone();
        let bytes = built.json()["to_sign"].as_str().unwrap().len() / 2;
        assert_eq!(said.contains(&format!("whole transaction, of {bytes} bytes\n")), is_whole);
        assert!(said.contains(second_signature), "{said}");
        assert!(!desk.sign(&request, "").done().stderr.contains(second_signature));
    }
}
