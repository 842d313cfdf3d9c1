//! SoftHSM2 as it is.

use serde_json::json;

use super::Token;
use crate::support::{Desk, example, shown};

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn a_token_shows_signs_and_batches_on_every_curve() {
    let token = Token::new();
    let keys: [(&str, &[&str]); 4] = [
        ("edwards25519", &["adamant", "erachain", "parallelchain"]),
        ("secp256k1", &["pascalcoin", "quarkchain", "zilliqa"]),
        ("secp384r1", &["pascalcoin"]),
        ("secp521r1", &["pascalcoin"]),
    ];
    for (id, (curve, chains)) in keys.into_iter().enumerate() {
        token.tool(&format!("--keypairgen --key-type EC:{curve} --label {curve} --id 0{id}"));
        for chain in chains {
            let request = example(chain);
            let shown = token.run(&format!("key show --chain {chain}"), curve).json();
            token.0.write_json("request.json", &request);
            assert_eq!(
                token.run("sign request.json --yes", curve).json()["public_key"],
                shown["public_key"]
            );

            let unit = request["amount"]
                .as_str()
                .unwrap()
                .trim_start_matches(|c: char| !c.is_whitespace());
            let rows: Vec<_> = (1..=20)
                .map(|coins| json!({"amount": format!("{coins}{unit}")}).to_string())
                .collect();
            token.0.write("rows.jsonl", rows.join("\n"));
            token.run("batch rows.jsonl --template request.json --yes --no-self-check --out signed.jsonl", curve).done();
            assert_eq!(
                token.0.run("verify signed.jsonl").json_lines().len(),
                20,
                "{chain} {curve}"
            );
        }
    }
}

#[test]
#[ignore = "needs softhsm2, opensc and openssl"]
fn an_imported_key_is_found_with_or_without_its_public_half() {
    let token = Token::new();
    token.0.shell("openssl genpkey -algorithm ed25519 -out key.pem; openssl pkey -in key.pem -pubout -out public.pem").done();
    token.0.shell("softhsm2-util --import key.pem --token 'cold room' --label imported --id 0a --pin 4711",
    )
    .done();
    token.0.write_json("request.json", &example("parallelchain"));
    let signed = token.run("sign request.json --yes", "imported").json();
    token.tool("--delete-object --type pubkey --id 0a");
    token.run("sign request.json --yes", "imported").refused("`--public-key`");
    assert_eq!(
        token.run("sign request.json --yes --public-key public.pem", "imported").json(),
        signed
    );
    let another = format!(
        "sign request.json --yes --public-key {}",
        token.0.sign(&example("parallelchain"), "").json()["public_key"]
    );
    token.run(&another, "imported").refused("does not verify");
}

#[test]
#[ignore = "needs softhsm2, opensc and openssl"]
fn no_address_is_shown_or_recorded_that_the_token_cannot_sign_for() {
    let token = Token::new();
    let make = |name: &str| {
        token.0.shell(&format!("openssl genpkey -algorithm ec -pkeyopt ec_paramgen_curve:secp256k1 -out {name}.pem
            openssl pkey -in {name}.pem -pubout -out {name}.pub
            softhsm2-util --import {name}.pem --token 'cold room' --label {name} --id 08 --pin 4711 --force")).done();
    };
    let show = |options: &str| token.run(&format!("key show --chain quarkchain {options}"), "new");
    make("new");
    let own = show("").json();
    token.tool("--delete-object --type pubkey --id 08");

    // A rotation that was left half done.
    make("old");
    show("").refused("belongs to another");
    show("--public-key old.pub").refused("`--public-key`").refused("does not verify");
    assert_eq!(show("--public-key new.pub").json(), own);

    token.0.write_json("request.json", &example("quarkchain")).run("journal init journal").done();
    let before = std::fs::read(token.0.path("journal")).unwrap();
    token.run("sign request.json --yes --journal journal", "new").refused("belongs to another");
    assert_eq!(std::fs::read(token.0.path("journal")).unwrap(), before);
    token.run("sign request.json --yes --public-key new.pub", "new").done();

    // With both public halves under one id, the signature picks.
    token.tool("--delete-object --type privkey --label new");
    make("new");
    token.run("key show --chain quarkchain", "old").done();
    assert_ne!(show("").json(), token.run("key show --chain quarkchain", "old").json());
}

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn without_a_journal_it_is_said_that_a_second_signature_may_differ() {
    let token = Token::new();
    token.tool("--keypairgen --key-type EC:secp256k1 --label k1 --id 01");
    token.tool("--keypairgen --key-type EC:edwards25519 --label ed --id 02");
    let said = |arguments, object| token.run(arguments, object).done().stderr;
    token.0.write_json("request.json", &example("quarkchain")).run("journal init journal").done();
    assert!(said("sign request.json --yes", "k1").contains("another id"));
    assert!(!said("sign request.json --yes --journal journal", "k1").contains("another id"));
    token.0.write_json("request.json", &example("adamant")).write("rows.csv", "amount\n1 ADM\n");
    assert!(said("sign request.json --yes", "ed").contains("a second payment"));
    assert!(said("batch rows.csv --template request.json --yes", "ed").contains("second payment"));
}

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn what_a_token_cannot_do_is_said() {
    let token = Token::new();
    token.tool("--keypairgen --key-type EC:secp256k1 --label k1 --id 01");
    token.tool("--keypairgen --key-type EC:edwards25519 --label ed --id 02");
    token.0.run("template zilliqa escrow_deposit --example --out deposit.json").done();
    token.0.run("template adamant message --example --out message.json").done();
    token.run("sign deposit.json --yes", "k1").refused("Schnorr").refused("the EVM ones");
    token.run("sign message.json --yes", "ed").refused("`encrypt`").refused("key file");
    token.run("sign message.json --yes", "k1").refused("use a key on Ed25519");
    token.run("key show --chain adamant", "absent").refused("no private key matches");
    token.run("key export --chain adamant", "ed").refused("keeps its keys");
    token.0.write("pin", "0000");
    token.run("key show --chain adamant", "ed").refused("not tried again");
}

#[test]
#[ignore = "needs softhsm2 and opensc"]
fn the_documented_steps_work() {
    let desk = Desk::new();
    desk.write("softhsm.conf", format!("directories.tokendir = {}\n", desk.path("").display()))
        .write("pin", "4711");
    let answering_prompts = r#"
        softhsm2-util() { command softhsm2-util "$@" --pin 4711 --so-pin 0815 >&2; }
        pkcs11-tool() { command pkcs11-tool "$@" --pin 4711 >&2; }
        coldsign() { command coldsign "$@" --password-file pin; }
    "#;
    let key =
        desk.shell(&[answering_prompts, &shown("docs/custody.md", "--init-token")].concat()).json();

    desk.write_json("request.json", &example("quarkchain"))
        .write("policy.toml", "[[allow]]\nchain = 'quarkchain'");
    desk.run("journal init signed.journal").done();
    let unattended = shown("docs/custody.md", "--journal").replace("/run/credentials/", "");
    assert_eq!(desk.shell(&unattended).json()["public_key"], key["public_key"]);
}
