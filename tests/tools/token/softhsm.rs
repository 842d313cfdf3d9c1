//! PKCS#11, against SoftHSM2.
#![cfg(feature = "pkcs11")]

use serde_json::json;

use crate::support::{Desk, Run, example, shown};

const MODULE: &str = "/usr/lib/softhsm/libsofthsm2.so";

struct Token(Desk);

impl Token {
    fn new() -> Self {
        let desk = Desk::new();
        desk.write(
            "softhsm.conf",
            format!("directories.tokendir = {}\n", desk.path("tokens").display()),
        );
        desk.shell("mkdir tokens; softhsm2-util --init-token --free --label 'cold room' --pin 4711 --so-pin 0815").done();
        desk.write("pin", "4711\n");
        Self(desk)
    }

    fn tool(&self, arguments: &str) {
        self.0
            .shell(&format!("pkcs11-tool --module {MODULE} --login --pin 4711 {arguments}"))
            .done();
    }

    fn run(&self, arguments: &str, object: &str) -> Run {
        let uri = format!("pkcs11:token=cold%20room;object={object}?module-path={MODULE}");
        self.0.shell(&format!("coldsign {arguments} --key '{uri}' --password-file pin"))
    }
}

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
#[ignore = "needs softhsm2 and opensc"]
fn what_a_token_cannot_do_is_said() {
    let token = Token::new();
    token.tool("--keypairgen --key-type EC:secp256k1 --label k1 --id 01");
    token.tool("--keypairgen --key-type EC:edwards25519 --label ed --id 02");
    token.0.run("template zilliqa escrow_deposit --example --out deposit.json").done();
    token.0.run("template adamant message --example --out message.json").done();
    token.run("sign deposit.json --yes", "k1").refused("Schnorr").refused("evm_transfer");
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
