//! With a journal, one reference is paid once.

use std::fmt::Write;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use super::{A, B, C, template, with};
use crate::support::{CHAINS, Desk, Run, example, project_file, project_json};

const JOURNAL: &str = "--journal journal";
const UNITS: [&str; 6] = [" ADM", "", " XPLL", " PASC", " QKC", " ZIL"];
const SAME: &str = "the same transaction again";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.run("journal init journal").done();
    desk
}

fn records(desk: &Desk) -> u64 {
    desk.run("journal verify journal").json()["records"].as_u64().unwrap()
}

/// The chain's example as `prepare` would give it after `steps` more seconds or payments.
fn moved_on(chain: &str, steps: u64) -> Value {
    let request = example(chain);
    match request["nonce"].as_u64() {
        Some(nonce) => with(&request, &json!({"nonce": nonce + steps})),
        None => with(&request, &json!({"timestamp": format!("2080-01-01T00:00:{steps:02}Z")})),
    }
}

/// Each reference with an amount.
fn sheet(rows: &[(&str, u32)], unit: &str) -> String {
    rows.iter().fold("reference,amount\n".to_owned(), |mut sheet, (reference, amount)| {
        writeln!(sheet, "{reference},{amount}{unit}").unwrap();
        sheet
    })
}

fn review(desk: &Desk, document: &Value) -> Value {
    desk.pipe("inspect -", document.to_string()).json()
}

fn nonces(desk: &Desk, documents: &[Value]) -> Vec<u64> {
    let nonce = |it| review(desk, it)["nonces"][0]["nonce"].as_str().unwrap().parse().unwrap();
    documents.iter().map(nonce).collect()
}

#[test]
fn a_mended_sheet_pays_no_other_row_again() {
    for (chain, unit) in CHAINS.into_iter().zip(UNITS) {
        let desk = desk();
        let run = |steps, second, more: &str| {
            let rows = sheet(&[("a", 1), ("b", second), ("c", 3)], unit);
            desk.batch(&moved_on(chain, steps), rows, &format!("{JOURNAL} {more}"))
        };
        let first = run(0, 20, "").json_lines();
        assert_eq!(run(1, 20, "").says(&[SAME]).json_lines(), first, "{chain}");
        let id = first[1]["id"].as_str().unwrap();
        run(1, 2, "").refused("row 3, `reference`").says(&["of 20", id, "`--replace`"]);

        let rivalry = if chain == "adamant" { "both this and" } else { "takes the place" };
        let mended = run(1, 2, "--replace").says(&[rivalry, "(row 3)"]).json_lines();
        assert_eq!((&mended[0], &mended[2]), (&first[0], &first[2]), "{chain}");
        let (old, new) = (review(&desk, &first[1]), review(&desk, &mended[1]));
        assert_eq!(new["nonces"], old["nonces"], "{chain}");
        assert_eq!(new["operations"][0]["amounts"][0]["value"], "2");
        assert_eq!(run(2, 2, "--replace").json_lines(), mended, "{chain}");
        assert_eq!(run(2, 2, "").json_lines(), mended, "{chain}");
        assert_eq!(records(&desk), 4);

        // Taking the mend back makes no third transaction.
        run(3, 20, "").refused("another payment");
        assert_eq!(run(3, 20, "--replace").json_lines(), first, "{chain}");
        assert_eq!(run(4, 20, "").json_lines(), first, "{chain}");
        assert_eq!(desk.run("journal show journal").json()[4]["repeats"], true);
    }
}

#[test]
fn a_new_row_takes_no_other_row_s_nonce() {
    let desk = desk();
    let run = |nonce: u64, rows: &[(&str, u32)]| {
        desk.batch(
            &moved_on("quarkchain", nonce),
            sheet(rows, " QKC"),
            "--journal journal --replace",
        )
    };
    run(0, &[("a", 1), ("b", 2), ("c", 3)]).done();
    let inserted = run(0, &[("a", 1), ("x", 9), ("c", 3), ("b", 2), ("y", 8)]).json_lines();
    assert_eq!(nonces(&desk, &inserted), [0, 3, 2, 1, 4]);
    assert_eq!(inserted[2]["row"], 4);
    run(0, &[("z", 7), ("a", 1)]).refused("row 2, `nonce`").says(&["start the template at"]);
    assert_eq!(nonces(&desk, &run(5, &[("z", 7), ("a", 1), ("w", 6)]).json_lines()), [5, 0, 6]);
}

#[test]
fn a_new_reference_in_a_file_of_documents_replaces_nothing() {
    let desk = desk();
    let request =
        |reference, to| with(&example("quarkchain"), &json!({"reference": reference, "to": to}));
    desk.sign(&request("a", A), JOURNAL).done();
    let built = desk.pipe("build - --key quarkchain.key", request("b", B).to_string()).json();
    desk.pipe("batch - --key quarkchain.key --yes --journal journal --replace", built.to_string())
        .refused("the journal has another transaction");
}

#[test]
fn neither_the_fee_nor_the_encryption_makes_another_payment() {
    let desk = desk();
    let key = |chain: coldsign::AnyChain| {
        let other = coldsign::SecretKey::from_bytes(coldsign::Curve::Ed25519, &[7; 32]).unwrap();
        chain.spell_public_key(other.public_key()).unwrap()
    };
    let keys = [coldsign::adamant::CHAIN, coldsign::erachain::CHAIN].map(key);
    for (chain, how) in [
        ("adamant", json!({"to": null, "to_public_key": keys[0], "type": "message"})),
        ("erachain", json!({"to": null, "to_public_key": keys[1], "encrypt": true})),
        ("pascalcoin", json!({"encrypt": "sender"})),
    ] {
        let sign = |steps, message| {
            let own = json!({"reference": chain, "message": message});
            desk.sign(&with(&with(&moved_on(chain, steps), &own), &how), JOURNAL)
        };
        let first = sign(0, "one").json();
        assert_eq!(sign(9, "one").says(&[SAME]).json(), first, "{chain}");
        sign(9, "two").refused("another payment");
    }
    for (chain, fee) in [
        ("erachain", json!({"fee_power": 2})),
        ("parallelchain", json!({"gas_limit": 400_000, "max_base_fee_per_gas": "9 gray"})),
        ("pascalcoin", json!({"fee": "0.0002 PASC"})),
        ("quarkchain", json!({"gas_price": "2 gwei", "gas_limit": 30000})),
        ("zilliqa", json!({"gas_price": "9000 gwei"})),
    ] {
        let reference = json!({"reference": format!("{chain} fee")});
        let first = desk.sign(&with(&moved_on(chain, 20), &reference), JOURNAL).json();
        let dearer = with(&with(&moved_on(chain, 21), &reference), &fee);
        assert_eq!(desk.sign(&dearer, "--journal journal --replace").json(), first, "{chain}");
    }
}

#[test]
fn an_invoice_that_is_dated_by_its_timestamp_is_given_back() {
    let (desk, invoice) = (desk(), project_json("examples/requests/erachain-invoice.json"));
    let sign = |time: &str| {
        desk.sign(
            &with(&invoice, &json!({"reference": "a", "date": null, "timestamp": time})),
            JOURNAL,
        )
    };
    assert_eq!(sign("2080-01-01T00:00:00Z").json(), sign("2090-01-01T00:01:00Z").json());
}

#[test]
fn what_has_expired_is_signed_anew_only_when_it_is_named() {
    let (desk, old, today) = (desk(), example("erachain"), moved_on("erachain", 0));
    let run = |template: &Value, amounts: [u32; 2], more: &str| {
        let rows = sheet(&[("a", amounts[0]), ("b", amounts[1])], "");
        desk.batch(template, rows, &format!("{JOURNAL} {more}"))
    };
    let first = run(&old, [1, 2], "").json_lines();
    let again = run(&today, [1, 2], "--replace").says(&["has expired", "`--renew REFERENCE`"]);
    assert_eq!(again.json_lines(), first);
    run(&today, [1, 5], "--replace").refused("has expired, and may be paid").says(&["`--renew b`"]);
    run(&today, [1, 5], "--renew b").refused("another payment");

    let renewed = run(&today, [1, 2], "--renew b").says(&["signed anew"]).json_lines();
    assert_eq!(renewed[0], first[0]);
    assert!(review(&desk, &renewed[1])["valid_until"].as_str().unwrap().starts_with("2080"));
    let later = run(&moved_on("erachain", 9), [1, 2], "--renew b").says(&["not renewed"]);
    assert_eq!(later.json_lines(), renewed);
    assert_eq!(records(&desk), 3);
}

#[test]
fn renewing_what_has_a_nonce_changes_its_fee_and_keeps_the_nonce() {
    let desk = desk();
    let sign = |nonce: u64, price: &str, more: &str| {
        let terms = json!({"reference": "a", "nonce": nonce, "gas_price": price});
        desk.sign(&with(&example("quarkchain"), &terms), &format!("{JOURNAL} {more}")).json()
    };
    let first = sign(0, "1 gwei", "");
    assert_eq!(sign(7, "1 gwei", "--renew a"), first);
    let dearer = sign(7, "2 gwei", "--renew a");
    assert_ne!(dearer, first);
    assert_eq!(nonces(&desk, std::slice::from_ref(&dearer)), [0]);
    assert_eq!([sign(8, "2 gwei", "--renew a"), sign(8, "1 gwei", "")], [dearer.clone(), dearer]);
}

#[test]
fn a_document_that_mends_a_payment_must_have_its_nonce() {
    let desk = desk();
    let build = |members: Value, more: &str| {
        let request = with(&with(&example("quarkchain"), &json!({"reference": "a"})), &members);
        desk.pipe(&format!("build - --key quarkchain.key {more}"), request.to_string()).json()
    };
    let unsigned = build(json!({}), JOURNAL);
    assert_eq!(build(json!({"nonce": 3}), JOURNAL), unsigned);
    let first = desk.sign(&unsigned, JOURNAL).json();
    assert_eq!(desk.sign(&build(json!({"nonce": 3}), ""), JOURNAL).json(), first);
    let mend = |nonce| {
        desk.sign(&build(json!({"nonce": nonce, "to": B}), ""), "--journal journal --replace")
    };
    mend(3).refused("with that one's nonce, 0");
    mend(0).done();
}

#[test]
fn a_reference_is_one_across_chains_and_a_transaction_has_one_reference() {
    let desk = desk();
    let sign = |chain, reference: Value, more: &str| {
        let request = with(&example(chain), &json!({"reference": reference}));
        desk.sign(&request, &format!("{JOURNAL} {more}"))
    };
    sign("adamant", Value::Null, "").done();
    sign("adamant", "a".into(), "").done().says(&["counts it once"]);
    sign("adamant", "b".into(), "--replace").refused("has the reference \"a\", and pays once");
    sign("zilliqa", "a".into(), "").refused("adamant transfer of");
    sign("zilliqa", "a".into(), "--replace").done().says(&["both this and"]);
}

#[test]
fn rows_with_no_reference_are_warned_of_when_they_were_lately_paid() {
    let desk = desk();
    let run = |nonce: u64, rows: String| {
        let template = with(&template(), &json!({"nonce": nonce}));
        desk.batch(&template, format!("to,amount,reference\n{rows}"), JOURNAL).done()
    };
    let is_quiet = |run: Run| assert!(!run.stderr.contains("lately"), "{}", run.stderr);
    let rows = format!("{A},1 QKC,\n{A},1 QKC,\n{B},2 QKC,\n");
    is_quiet(run(0, rows.clone()));
    is_quiet(run(0, rows));
    run(3, format!("{C},1 QKC,\n{B},2 QKC,\n{B},3 QKC,\n")).says(&["lately", "twice (row 3)"]);
    run(6, format!("{A},1 QKC,\n")).says(&["lately"]);
    is_quiet(run(7, format!("{A},5 QKC,new\n")));
    run(8, format!("{A},5 QKC,\n")).says(&["lately"]);

    let sign = |steps| desk.sign(&moved_on("adamant", steps), JOURNAL).done();
    is_quiet(sign(0));
    sign(1).says(&["lately"]);
}

#[test]
fn a_reference_that_was_added_or_retyped_is_warned_of() {
    let desk = desk();
    let mut steps = 0..;
    let mut is_warned = |reference: &str, amount| {
        let (request, rows) =
            (moved_on("adamant", steps.next().unwrap()), sheet(&[(reference, amount)], " ADM"));
        let run = if amount % 2 == 0 {
            let own = json!({"amount": format!("{amount} ADM"), "reference": reference});
            desk.sign(&with(&request, &own), JOURNAL)
        } else {
            desk.batch(&request, rows, JOURNAL)
        };
        run.done().stderr.contains("this reference is new")
    };
    assert!(!is_warned("", 1));
    assert!(is_warned("added", 1));
    for (amount, first, second, expected) in [
        (2, "0041", "41", true),
        (3, "INV-007", "inv 7", true),
        (4, "10", "100", false),
        (5, "INV-1", "INV-2", false),
    ] {
        assert!(!is_warned(first, amount));
        assert_eq!(is_warned(second, amount), expected, "{second}");
    }
}

#[test]
fn a_row_with_no_reference_is_named_when_it_replaces_another() {
    let desk = desk();
    let run = |rows| desk.batch(&moved_on("quarkchain", 0), rows, "--journal journal --replace");
    run(sheet(&[("a", 1), ("b", 2)], " QKC")).done();
    run(sheet(&[("a", 1), ("", 3)], " QKC")).done().says(&["in the journal (row 3)"]);
}

#[test]
fn a_repeat_that_is_signed_elsewhere_counts_again_where_there_is_no_nonce() {
    let desk = desk();
    let rule = "max_total = { amount = '4 ADM', per = '24h' }\n[[allow]]\nchain = 'quarkchain'";
    desk.write("policy.toml", format!("[[allow]]\nchain = 'adamant'\n{rule}"));
    let build = |chain: &str, amount: &str| {
        let command = format!("build - --key {chain}.key {JOURNAL} --policy policy.toml");
        desk.pipe(&command, with(&example(chain), &json!({"amount": amount})).to_string())
    };
    build("adamant", "1.5 ADM").done();
    build("adamant", "1.5 ADM").done().says(&["counts it again"]);
    build("adamant", "1.5 ADM").refused("from 4 to 6");
    assert!(!build("quarkchain", "1 QKC").done().stderr.contains("follow both"));
    build("quarkchain", "1 QKC").done().says(&["may give it another id"]);
    assert_eq!(records(&desk), 3);
}

/// Each place in a journal where a record ends.
fn boundaries(journal: &[u8]) -> Vec<usize> {
    let next = |start: &usize| {
        let length = u32::from_le_bytes(*journal[*start..].first_chunk()?);
        Some(start + 8 + length as usize + 16)
    };
    std::iter::successors(Some("coldsign journal 1\n".len()), next).collect()
}

#[test]
fn a_run_that_was_cut_short_at_any_step_ends_with_one_payment_for_each_row() {
    for (chain, unit) in [("adamant", " ADM"), ("quarkchain", " QKC")] {
        let (desk, rows) = (desk(), sheet(&[("a", 1), ("b", 2), ("c", 3)], unit));
        let first = desk.batch(&moved_on(chain, 0), &rows, JOURNAL).json_lines();
        let whole = fs::read(desk.path("journal")).unwrap();
        let ends = boundaries(&whole);
        assert_eq!(ends.len(), 7);
        for (kept, end) in ends.iter().enumerate().take(6) {
            for torn in [0, 70] {
                desk.write("journal", &whole[..end + torn]);
                // Nothing was sent, so the node's nonce has not moved. The clock has.
                let template = moved_on(chain, u64::from(chain == "adamant"));
                let again = desk.batch(&template, &rows, JOURNAL).json_lines();
                assert_eq!(again[..kept.min(3)], first[..kept.min(3)]);
                let shown =
                    desk.pipe("journal show -", fs::read(desk.path("journal")).unwrap()).json();
                let pairs = |all: &[Value]| -> Vec<Value> {
                    all.iter().map(|it| json!([it["reference"], it["id"]])).collect()
                };
                assert_eq!(pairs(shown.as_array().unwrap()), pairs(&again), "{chain} {kept}");
            }
        }
    }
}

#[test]
fn whatever_a_killed_batch_gave_out_it_gives_again() {
    let desk = desk();
    let rows = (1..=400)
        .fold("reference,amount\n".to_owned(), |rows, n| rows + &format!("r{n},{n} ADM\n"));
    desk.write("rows", &rows);
    let mut given = Vec::new();
    for round in 0..8 {
        desk.write_json("template.json", &moved_on("adamant", round));
        let mut command = desk.command(&format!(
            "batch rows --template template.json --key adamant.key --yes {JOURNAL}"
        ));
        let mut batch = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The summary comes just before the commit, and the first line just after a sync.
        let mut lines = BufReader::new(batch.stdout.take().unwrap()).lines();
        BufReader::new(batch.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        let early = lines
            .by_ref()
            .take(usize::try_from(round.saturating_sub(4)).unwrap() * 100)
            .collect::<Vec<_>>();
        std::thread::sleep(std::time::Duration::from_millis(round * round));
        batch.kill().unwrap();
        batch.wait().unwrap();
        given.extend(
            early.into_iter().chain(lines).filter_map(|line| line.unwrap().parse::<Value>().ok()),
        );
    }
    let last = desk.batch(&moved_on("adamant", 30), &rows, JOURNAL).json_lines();
    assert!(given.len() >= 300 && given.iter().all(|document| last.contains(document)));
    assert_eq!((last.len(), records(&desk)), (400, 400));
}

#[test]
fn a_released_journal_grows_and_keeps_its_head() {
    let (desk, stored) = (Desk::new(), project_json("tests/fixtures/journal-v1.json"));
    let released = fs::read(project_file("tests/fixtures/journal-v1.bin")).unwrap();
    let request = with(&moved_on("quarkchain", 500), &json!({"reference": "a"}));
    let signed = desk.write("journal", &released).sign(&request, JOURNAL).json();
    assert!(fs::read(desk.path("journal")).unwrap().starts_with(&released));
    desk.run(&format!("journal verify journal --head {}", stored["head"].as_str().unwrap())).done();
    let shown = desk.run("journal show journal").json();
    let (last, before) = shown.as_array().unwrap().split_last().unwrap();
    assert_eq!((&json!(before), &last["id"]), (&stored["shown"], &signed["id"]));
}

#[test]
fn a_stored_journal_gives_its_documents_back() {
    let (desk, stored) = (Desk::new(), project_json("tests/fixtures/journal-references.json"));
    desk.write("journal", fs::read(project_file("tests/fixtures/journal-references.bin")).unwrap());
    assert_eq!(desk.run("journal show journal").json(), stored["shown"]);
    for case in stored["cases"].as_array().unwrap() {
        assert_eq!(desk.sign(&case["request"], JOURNAL).json(), case["signed"]);
    }
    assert_eq!(desk.run("journal verify journal").json()["head"], stored["head"]);
}
