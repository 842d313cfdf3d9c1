//! Sequences, twins, the summary and the output.

use std::fmt::Write;

use serde_json::{Value, json};

use super::{A, B, C, template, with};
use crate::support::{Desk, example, project_json};

const SENDER: &str = "0x7C0442213Bc82d37A391D7240d1619219a522468";

#[test]
fn each_chain_counts_up_its_own_way() {
    let desk = Desk::new();
    for (chain, unit, second) in [
        ("adamant", " ADM", json!({})),
        ("erachain", "", json!({"timestamp": "2026-03-14T09:27:54.591Z"})),
        ("parallelchain", " XPLL", json!({"nonce": 8})),
        ("pascalcoin", " PASC", json!({"nonce": 8})),
        ("quarkchain", " QKC", json!({"nonce": 1})),
        ("zilliqa", " ZIL", json!({"nonce": example("zilliqa")["nonce"].as_u64().unwrap() + 1})),
    ] {
        let amount = |n| json!({"amount": format!("{n}{unit}")});
        let expected = desk.singly(&example(chain), &[amount(1), with(&second, &amount(2))]);
        let run = desk.batch(&example(chain), format!("amount\n1{unit}\n2{unit}\n"), "");
        assert_eq!(run.unnumbered(), expected, "{chain}");
    }
}

#[test]
fn each_account_has_its_own_nonces_however_it_is_spelt() {
    let (desk, template) = (Desk::new(), with(&template(), &json!({"to": A, "amount": "1 QKC"})));
    let rows = [
        json!({"nonce": 0}),
        json!({"nonce": 0, "from_full_shard_key": "00010000"}),
        json!({"nonce": 1, "from": format!("{SENDER}00007cd7")}),
        json!({"nonce": 1, "from": format!("{SENDER}00010000")}),
    ];
    let lines =
        rows.each_ref().map(|row| with(row, &json!({"nonce": null})).to_string()).join("\n");
    assert_eq!(desk.batch(&template, lines, "").unnumbered(), desk.singly(&template, &rows));

    let template = with(&example("pascalcoin"), &json!({"nonce": null, "last_n_operation": 6}));
    let run = desk.batch(&template, "from,nonce\n77,\n1000,30\n77-44,\n1000,\n", "");
    run.done().says(&["from 77-44 nonces 7 to 8", "nonces 30 to 31"]);
}

#[test]
fn twins_are_refused_and_gaps_are_shown() {
    let desk = Desk::new();
    let rows = |nonce| format!("to,amount,nonce\n{A},1 QKC,\n{B},1 QKC,\n{C},1 QKC,{nonce}");
    desk.batch(&template(), rows(0), "").refused("row 4, `nonce`: has the same nonce as row 2");
    desk.batch(&template(), rows(3), "").done().says(&["the nonces have a gap"]);
    let twins = "amount\n1 ADM\n2 ADM\n100000000 sat";
    desk.batch(&example("adamant"), twins, "")
        .refused("row 4, `timestamp`: has the same id as row 2");
    let twins = "timestamp\n2026-03-14T09:00:00Z\n2026-03-14T12:00:00+03:00";
    desk.batch(&example("erachain"), twins, "").refused("has the same time as row 2");
    let last = with(&template(), &json!({"nonce": u64::MAX}));
    desk.batch(&last, rows(0), "").refused("row 3, `nonce`");
}

#[test]
fn the_clock_is_read_once() {
    let template = with(&example("adamant"), &json!({"timestamp": "now"}));
    let rows = (1..400).fold("amount (sat)\n".to_owned(), |rows, n| rows + &n.to_string() + "\n");
    let run = Desk::new().batch(&template, rows + "1", "");
    run.refused("row 401, `timestamp`: has the same id as row 2");
}

#[test]
fn the_summary_hides_nothing() {
    let rows = format!(
        "type,to,amount (QKC),data,gas_limit\n,{A},1.5,,\n,{B},700,,\nTransfer,{A},20,,\n\
         call,{C},,0xd09de08a,90000\n,{B},1,0x00ff,\n,{}00010000,2,,",
        &C[..42]
    );
    Desk::new().batch(&template(), rows, "").done().says(&[
        "quarkchain on mainnet: a batch of 6",
        SENDER,
        "nonces 0 to 5",
        "type call (rows 5, 6)",
        "call: data 0xd09de08a (row 5)",
        &format!("largest 700 QKC to {B} (row 3) largest 20 QKC"),
        &format!("repeated {A}, 2 times (rows 2, 4)"),
        &format!("NOT A PLAIN PAYMENT call to {B} (row 6)"),
        "expects it there (row 7)",
        "amounts 724.5 QKC",
        "fees at most 0.000204072 QKC",
    ]);
}

#[test]
fn order_and_bytes_do_not_depend_on_the_threads() {
    let (desk, template) = (Desk::new(), example("erachain"));
    // Long enough to leave memory, with rows that the output must escape among the others.
    let mut rows = "amount,message\n".to_owned();
    for n in 1..=600 {
        writeln!(rows, "{n},{}", "я\u{202e}".repeat(if n % 100 == 0 { 160_000 } else { 1 }))
            .unwrap();
    }
    let alone = desk.batch(&template, &rows, "--jobs 1").done();
    desk.batch(&template, &rows, "--jobs 7 --no-self-check --out signed").done();
    assert!(desk.read("signed") == alone.stdout);
    let last =
        json!({"amount": "599", "message": "я\u{202e}", "timestamp": "2026-03-14T09:27:55.188Z"});
    assert_eq!(alone.unnumbered()[598], desk.singly(&template, &[last])[0]);

    let template = with(
        &example("adamant"),
        &json!({"type": "state", "key": "k", "to": null, "amount": null}),
    );
    let rows = ["a", "b\u{202e}b", "c"].map(|value| json!({"value": value}));
    let run = desk.batch(&template, "value\na\nb\u{202e}b\nc", "");
    assert!(run.stdout.is_ascii());
    assert_eq!(run.unnumbered(), desk.singly(&template, &rows));
}

#[test]
fn a_refusal_leaves_the_output_as_it_was() {
    let desk = Desk::new();
    let rows = format!("to,amount,gas_price\n{A},1 QKC,\n{B},1 QKC,1 QKC");
    desk.write("signed", "earlier");
    desk.batch(&template(), &rows, "--out signed").refused("row 3, `fee`");
    assert_eq!(desk.read("signed"), "earlier");
    desk.batch(&template(), &rows, "--out rows").refused("`--out`");
    let command = "batch - --template template.json --key quarkchain.key --yes --allow-high-fee";
    desk.pipe(&format!("{command} --out signed"), &rows).done();
    assert_eq!(desk.run("verify signed").json_lines().len(), 2);
}

#[test]
fn long_checked_runs_give_what_short_ones_do() {
    let (desk, rows) = (Desk::new(), "amount (gray)\n".to_owned() + &"1\n".repeat(4300));
    let [long, short] = ["--jobs 1", "--no-self-check"]
        .map(|option| desk.batch(&example("parallelchain"), &rows, option).done().stdout);
    assert!(long == short && long.lines().count() == 4300);
}

#[test]
fn a_pack_is_the_operations_in_one_payload() {
    let (desk, template) = (Desk::new(), example("pascalcoin"));
    let rows = "amount (PASC)\n1\n2\n3";
    let apart = desk.batch(&template, rows, "").json_lines();
    let operation = |signed: &Value| signed["payload"].as_str().unwrap()[8..].to_owned();
    let joined: String = apart.iter().map(operation).collect();
    let packed = desk.batch(&template, rows, "--pack").json();
    assert_eq!(packed["payload"], format!("03000000{joined}"));
    assert_eq!(desk.pipe("verify -", packed.to_string()).json()["valid"], true);

    desk.batch(&template, "nonce\n7\n9", "--pack").refused("row 3, `nonce`: does not follow");
    desk.batch(&example("adamant"), "amount\n1 ADM", "--pack").refused("`--pack`");
}

#[test]
fn a_pack_keeps_what_each_payment_is_known_by() {
    let (desk, template) = (Desk::new(), example("pascalcoin"));
    let known_by = |payment: &Value| ["reference", "row", "id"].map(|name| payment[name].clone());
    for rows in ["amount (PASC)\n1\n2\n\n3", "reference,amount (PASC)\nA,1\nB,2\n,3"] {
        let apart = desk.pipe("inspect -", desk.batch(&template, rows, "").stdout).json_lines();
        let packed = desk.batch(&template, rows, "--pack").json();
        let review = desk.pipe("inspect -", packed.to_string()).json();
        let payments = review["payments"].as_array().unwrap();
        assert!(payments.iter().map(known_by).eq(apart.iter().map(known_by)), "{review}");
    }
    // The first release refuses a member that it does not know.
    let plain = desk.batch(&template, "amount (PASC)\n1\n2", "--pack").json();
    assert_eq!(json!([plain["$schema"], plain.get("earlier")]), json!(["coldsign:row:2,3", null]));

    let mut packed = desk.batch(&template, "reference,amount (PASC)\nA,1\nB,2", "--pack").json();
    assert_eq!(packed["earlier"], json!([{"reference": "A", "row": 2}]));
    packed["earlier"] = json!([{"reference": "A"}, {"reference": "C"}]);
    desk.pipe("inspect -", packed.to_string()).refused("`earlier`");
}

#[test]
fn encrypted_messages_open_again() {
    let desk = Desk::new();
    desk.write("password", "open sesame");
    let option = "--payload-password-file password";
    let run = desk.batch(&example("pascalcoin"), "message,encrypt\nhello,Password", option);
    let signed = run.says(&["\"hello\""]).json();
    assert_eq!(
        desk.pipe(&format!("decrypt - {option}"), signed.to_string()).json()["text"],
        "hello"
    );
}

#[test]
fn the_first_row_picks_the_key_of_a_zilliqa_phrase() {
    let desk = Desk::new();
    desk.write(
        "zilliqa.key",
        project_json("vectors/adamant.json")["keys"][0]["secret"].as_str().unwrap(),
    );
    let template = json!({"chain": "zilliqa", "network": "mainnet", "nonce": 1, "amount": "1 ZIL"});
    let evm = json!({"type": "evm_transfer", "to": "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562"});
    let native = json!({"type": "escrow_deposit"});
    for row in [&evm, &native] {
        let expected = desk.singly(&template, std::slice::from_ref(row));
        assert_eq!(desk.batch(&template, row.to_string(), "").unnumbered(), expected);
    }
    desk.batch(&template, format!("{evm}\n{native}"), "").refused("row 2, `type`");
}
