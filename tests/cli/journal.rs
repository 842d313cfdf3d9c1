//! `--journal` and `journal`, with real processes that race and die.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::policy::varied;
use crate::support::{CHAINS, Desk, Run, example, project_file, project_json};

const WITH_TOTAL: &str = "--journal journal --policy policy.toml";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.run("journal init journal").done();
    desk
}

fn records(desk: &Desk) -> u64 {
    desk.run("journal verify journal").json()["records"].as_u64().unwrap()
}

fn payment(nonce: u64, amount: &str) -> Value {
    varied("quarkchain", &json!({"nonce": nonce, "amount": format!("{amount} QKC")}))
}

fn total_of(chain: &str, amount: &str) -> String {
    format!("[[allow]]\nchain = '{chain}'\nmax_total = {{ amount = '{amount}', per = '24h' }}\n")
}

/// Starts signing, under a file name of its own.
fn start(desk: &Desk, name: u64, request: &Value, options: &str) -> Child {
    desk.write_json(&format!("{name}.json"), request);
    let mut command =
        desk.command(&format!("sign {name}.json --key quarkchain.key --yes {options}"));
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn finish(child: Child) -> Run {
    child.wait_with_output().unwrap().into()
}

/// How many of twelve signers, started together, succeed. The rest must be refused with `words`.
fn race(desk: &Desk, request: impl Fn(u64) -> Value, options: &str, words: &str) -> u64 {
    let racers: Vec<Child> = (1..=12).map(|n| start(desk, n, &request(n), options)).collect();
    let losers = racers.into_iter().map(finish).filter(|run| run.status != Some(0));
    losers.map(|run| run.refused(words)).fold(12, |winners, _| winners - 1)
}

#[test]
fn a_journal_is_made_once_and_never_by_signing() {
    let (desk, request) = (Desk::new(), example("quarkchain"));
    desk.sign(&request, "--journal journal").refused("`journal init FILE`");
    desk.run("journal verify journal").refused("there is no journal at journal");
    assert_eq!(desk.run("journal init journal").json()["records"], 0);
    assert_eq!(fs::metadata(desk.path("journal")).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(desk.run("journal show journal").json(), json!([]));
    desk.run("journal init journal").refused("never overwritten");
    desk.run("journal init -").refused("must be a file");
    desk.sign(&request, "--journal journal --out journal").refused("`--out`");
    desk.run("journal show journal --out journal").refused("`--out`");
    assert_eq!(desk.sign(&request, "--replace").status, Some(2));
    desk.sign(&request, "--journal /dev/null").refused("not a regular file");
    desk.write("other", "").sign(&request, "--journal other").refused("not a journal");
    desk.write("other", "coldsign journal 2\n").run("journal show other").refused("later format");
}

#[test]
fn each_chain_s_nonce_is_signed_once() {
    let desk = desk();
    let amounts = ["2 ADM", "2", "2 XPLL", "2 PASC", "2 QKC", "2 ZIL"];
    for (chain, amount) in CHAINS.into_iter().zip(amounts) {
        let sign = |request: &Value, more| desk.sign(request, &format!("--journal journal {more}"));
        let (first, rival) = (example(chain), varied(chain, &json!({"amount": amount})));
        assert!(!sign(&first, "").done().stderr.contains("journal"));
        assert!(sign(&first, "").done().stderr.contains("repeats a transaction"));
        if chain == "adamant" {
            sign(&rival, "").done();
            continue;
        }
        let field = if chain == "erachain" { "`timestamp`" } else { "`nonce`" };
        sign(&rival, "").refused(field).refused("`--replace`");
        assert!(sign(&rival, "--replace").done().stderr.contains("either one can reach"));
        assert!(sign(&first, "").done().stderr.contains("either one can reach"));
    }
    assert_eq!(records(&desk), 12);
}

#[test]
fn a_nonce_belongs_to_a_network_an_account_and_its_shard_chain() {
    let desk = desk();
    let sign = |changes| desk.sign(&varied("quarkchain", &changes), "--journal journal");
    sign(json!({})).done();
    sign(json!({"from_full_shard_key": "0000abcd"})).refused("`nonce`");
    sign(json!({"from_full_shard_key": "00010000"})).done();
    sign(json!({"network": "devnet"})).done();
    // Another key signs the very same bytes, and that is another payment.
    desk.write("quarkchain.key", "07".repeat(32));
    sign(json!({})).done();
    assert_eq!(records(&desk), 4);

    desk.sign(&example("pascalcoin"), "--journal journal").done();
    let relabelled = varied("pascalcoin", &json!({"network": "testnet", "to": 5}));
    desk.sign(&relabelled, "--journal journal").refused("`nonce`");
}

#[test]
fn only_what_is_signed_now_is_recorded() {
    let desk = desk();
    let first = desk.sign(&example("pascalcoin"), "").json();
    let second = varied("pascalcoin", &json!({"nonce": 8, "append_to": first["payload"]}));
    desk.write("policy.toml", total_of("pascalcoin", "1.5001 PASC"))
        .sign(&second, WITH_TOTAL)
        .done();
    let shown = desk.run("journal show journal").json();
    assert_eq!(shown[0]["nonces"], json!([{"account": "77-44", "nonce": "8"}]));
    assert_eq!(records(&desk), 1);
}

#[test]
fn build_records_and_signing_its_document_is_a_repeat() {
    let desk = desk();
    desk.write_json("request.json", &payment(0, "1"));
    desk.run("build request.json --key quarkchain.key --journal journal --out unsigned.json")
        .done();
    desk.sign(&payment(0, "2"), "--journal journal").refused("`nonce`");
    desk.run("sign unsigned.json --key quarkchain.key --yes --journal journal").done();
    assert_eq!(records(&desk), 1);
}

#[test]
fn a_total_counts_its_own_chain_network_and_asset_under_every_rule() {
    let desk = desk();
    let capped = total_of("quarkchain", "3.000042 QKC") + "network = 'mainnet'\n";
    let tokens = "assets = { asset = 'QI', max_total = { amount = '9', per = '1h' } }\n";
    let devnet = "[[allow]]\nchain = 'quarkchain'\nnetwork = 'devnet'\n";
    desk.write("policy.toml", [&*capped, &capped, tokens, devnet].concat());
    desk.sign(&payment(0, "1"), "--policy policy.toml").refused("needs a journal");
    desk.sign(&example("zilliqa"), "--journal journal").done();
    desk.sign(&varied("quarkchain", &json!({"network": "devnet"})), WITH_TOTAL).done();
    let token = |nonce, amount| {
        varied(
            "quarkchain",
            &json!({"nonce": nonce, "token": "QI", "decimals": 0, "amount": amount}),
        )
    };
    desk.sign(&token(0, "5"), WITH_TOTAL).done();
    desk.sign(&token(1, "5"), WITH_TOTAL).refused("from 5 to 10");
    desk.sign(&payment(1, "3.000000000000000001"), WITH_TOTAL).refused(
        "its `max_total` is 3.000042 QKC in any 24 hours, fees included, and this takes the total \
         from 0.000021 to 3.000042000000000001; sign less, or wait",
    );
    desk.sign(&payment(1, "3"), WITH_TOTAL).done();
    desk.sign(&payment(2, "0.1"), WITH_TOTAL).refused("`max_total`");
}

#[test]
fn the_head_is_the_file_s_hash_and_shows_a_cut() {
    let desk = desk();
    let head = || desk.run("journal verify journal").json()["head"].as_str().unwrap().to_owned();
    desk.sign(&payment(0, "1"), "--journal journal").done();
    let (first, shorter) = (head(), fs::read(desk.path("journal")).unwrap());
    assert_eq!(first, hex::encode(Sha256::digest(&shorter)));
    desk.sign(&payment(1, "1"), "--journal journal").done();
    assert_eq!(desk.run(&format!("journal verify journal --head {first}")).json()["records"], 2);
    desk.run(&format!("journal verify journal --head {}", head())).done();
    desk.pipe(&format!("journal verify - --head {}", head()), shorter).refused("cut short");
}

#[test]
fn an_edit_stops_verifying_showing_and_signing() {
    let desk = desk();
    for nonce in 0..3 {
        desk.sign(&payment(nonce, &format!("12345{nonce}")), "--journal journal").done();
    }
    let mut bytes = fs::read(desk.path("journal")).unwrap();
    let amount = bytes.windows(6).position(|window| window == b"123451").unwrap();
    bytes[amount] = b'0';
    desk.write("journal", bytes);
    desk.run("journal verify journal").refused("edited, at record 2");
    desk.run("journal show journal").refused("edited, at record 2");
    desk.sign(&payment(3, "1"), "--journal journal").refused("damaged");
}

#[test]
fn of_racers_for_one_nonce_one_wins() {
    let desk = desk();
    assert_eq!(race(&desk, |n| payment(0, &n.to_string()), "--journal journal", "`nonce`"), 1);
    assert_eq!(records(&desk), 1);
}

#[test]
fn racers_share_one_total() {
    let desk = desk();
    desk.write("policy.toml", total_of("quarkchain", "5.5 QKC"));
    assert_eq!(race(&desk, |n| payment(n, "1"), WITH_TOTAL, "`max_total`"), 5);
    assert_eq!(records(&desk), 5);
}

#[test]
fn a_signer_waits_for_a_reader_and_says_so() {
    let desk = desk();
    let reader = File::open(desk.path("journal")).unwrap();
    reader.lock_shared().unwrap();
    let mut signer = start(&desk, 0, &payment(0, "1"), "--journal journal");
    let mut line = String::new();
    BufReader::new(signer.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert!(line.starts_with("waiting for another process"), "{line}");
    assert_eq!(records(&desk), 0);
    reader.unlock().unwrap();
    finish(signer).done();
    assert_eq!(records(&desk), 1);
}

/// Signs until the journal reaches a limit on file size, which cuts a write short.
fn sign_up_to_size_limit(desk: &Desk, shell_setup: &str) -> (u64, Run) {
    let script = format!("{shell_setup} ulimit -f 1; exec \"$0\" \"$@\"");
    let attempt = |nonce| {
        desk.write_json("request.json", &payment(nonce, "1"));
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_coldsign")]).current_dir(desk.path(""));
        command.args("sign request.json --key quarkchain.key --yes --journal journal".split(' '));
        (nonce, Run::from(command.output().unwrap()))
    };
    (0..20).map(attempt).find(|(_, run)| run.status != Some(0)).unwrap()
}

#[test]
fn a_signer_killed_in_mid_write_releases_nothing_and_loses_nothing() {
    let desk = desk();
    let (signed, killed) = sign_up_to_size_limit(&desk, "");
    assert_eq!((killed.status, killed.stdout.as_str()), (None, ""));
    let verified = desk.run("journal verify journal");
    assert!(verified.stderr.contains("unfinished record"));
    assert_eq!(verified.json()["records"], signed);
    desk.sign(&payment(signed - 1, "2"), "--journal journal").refused("`nonce`");
    let recovery = desk.sign(&payment(signed, "2"), "--journal journal").done();
    assert!(recovery.stderr.contains("unfinished record"));
    let verified = desk.run("journal verify journal");
    assert_eq!(verified.stderr, "");
    assert_eq!(verified.json()["records"], signed + 1);
}

#[test]
fn a_write_that_fails_is_undone_and_nothing_is_signed() {
    let desk = desk();
    let (signed, failed) = sign_up_to_size_limit(&desk, "trap '' XFSZ;");
    failed.refused("cannot write");
    let verified = desk.run("journal verify journal").json();
    assert_eq!((&verified["records"], &verified["torn_bytes"]), (&json!(signed), &json!(0)));
}

#[test]
fn whatever_a_killed_signer_released_is_on_record() {
    let desk = desk();
    let start = |nonce| start(&desk, nonce, &payment(nonce, "1"), "--journal journal");
    for nonce in 0..20 {
        let mut signer = start(nonce);
        // The review comes just before the commit, so the kills fall around it.
        BufReader::new(signer.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        std::thread::sleep(std::time::Duration::from_micros(nonce * nonce * 20));
        signer.kill().unwrap();
        let was_released = !finish(signer).stdout.is_empty();
        let was_recorded = finish(start(nonce)).done().stderr.contains("repeats");
        assert!(was_recorded || !was_released);
    }
    assert_eq!(records(&desk), 20);
}

#[test]
fn a_journal_of_the_first_format_keeps_its_meaning() {
    let (desk, stored) = (Desk::new(), project_json("tests/fixtures/journal-v1.json"));
    desk.write("journal", fs::read(project_file("tests/fixtures/journal-v1.bin")).unwrap());
    let shown = desk.run("journal show journal").json();
    assert_eq!(shown, stored["shown"]);
    for (index, request) in stored["requests"].as_array().unwrap().iter().enumerate() {
        let signed = desk.sign(request, "--journal journal").done().stdout;
        let review = desk.pipe("inspect -", signed).json();
        for member in ["chain", "network", "type", "from", "nonces", "fee"] {
            assert_eq!(shown[index][member], review[member], "{member} of {index}");
        }
        for (step, operation) in review["operations"].as_array().unwrap().iter().enumerate() {
            for member in ["type", "action", "to", "amounts"] {
                assert_eq!(shown[index]["operations"][step][member], operation[member]);
            }
        }
    }
    assert_eq!(desk.run("journal verify journal").json()["head"], stored["head"]);
    desk.sign(&payment(0, "7"), "--journal journal").refused("`nonce`");
    let policy = total_of("quarkchain", "1 QKC").replace("24h", "99999w");
    desk.write("policy.toml", policy).sign(&payment(9, "1"), WITH_TOTAL).refused("from 2.500");
}

#[test]
fn a_batch_is_judged_as_a_whole_and_recorded_all_or_not_at_all() {
    let desk = desk();
    desk.write_json("template.json", &varied("quarkchain", &json!({"amount": null})));
    desk.write("policy.toml", total_of("quarkchain", "6.5 QKC"));
    let batch = |amounts: &str| {
        desk.write("rows.csv", format!("amount\n{}", amounts.replace(',', " QKC\n")));
        desk.run(&format!(
            "batch rows.csv --template template.json --key quarkchain.key --yes {WITH_TOTAL}"
        ))
    };
    batch("1,2,4,").refused("from 3.000042 to 7.000063");
    assert_eq!(records(&desk), 0);
    assert_eq!(batch("1,2,").json_lines().len(), 2);
    batch("1,3,").refused("`--replace`");
    assert_eq!(batch("1,2,3,").json_lines().len(), 3);
    assert_eq!(records(&desk), 3);
}
