use serde_json::Value;

use super::{BOTH, approve, gated, office, recorded};
use crate::support::{CHAINS, Desk, Run, example};

const COINS: [&str; 6] = ["ADM", "", "XPLL", "PASC", "QKC", "ZIL"];

/// Runs `batch` on `rows`, over the chain's example.
fn batch(desk: &Desk, chain: &str, rows: &str, options: &str) -> Run {
    desk.write_json("template.json", &example(chain));
    desk.pipe(&format!("batch - --template template.json {options}"), rows)
}

fn build(desk: &Desk, chain: &str, rows: &str) -> String {
    batch(desk, chain, rows, &format!("--key {chain}.key --build --out unsigned.json")).done();
    desk.read("unsigned.json")
}

#[test]
fn a_built_file_is_signed_as_its_rows_are_here_or_elsewhere() {
    let desk = Desk::new();
    for (chain, coin) in CHAINS.into_iter().zip(COINS) {
        let rows = format!("reference,amount\nA,1 {coin}\nB,2 {coin}\nC,3 {coin}\n");
        let direct = batch(&desk, chain, &rows, &format!("--key {chain}.key --yes")).json_lines();
        let built = build(&desk, chain, &rows);
        desk.write(
            "key.json",
            desk.run(&format!("key show --chain {chain} --key {chain}.key")).done().stdout,
        );
        assert_eq!(
            batch(&desk, chain, &rows, "--public-key key.json --build").done().stdout,
            built
        );
        let signed = desk.run(&format!("batch unsigned.json --key {chain}.key --yes")).json_lines();
        assert_eq!(signed, direct);

        let attach = |order: &[usize]| {
            let lines = order.iter().map(|at| direct[*at]["signature"].as_str().unwrap());
            desk.write("signatures", lines.collect::<Vec<_>>().join("\n"));
            desk.run("attach unsigned.json --signature signatures")
        };
        assert_eq!(attach(&[0, 1, 2]).json_lines(), direct);
        attach(&[0, 2, 1]).refused("line 2");
        attach(&[0, 1]).refused("fewer signatures");
        attach(&[0, 1, 2, 2]).refused("more signatures");
    }
}

#[test]
fn a_file_that_is_not_as_it_was_built_is_refused() {
    let desk = Desk::new();
    let built = build(&desk, "adamant", "amount\n1 ADM\n2 ADM\n");
    let sign = |file: &str| desk.pipe("batch - --key adamant.key --yes", file);
    sign(&built.repeat(2)).refused("the same id as row 1");
    sign(&built.replacen(r#""to_sign":""#, r#""to_sign":"00"#, 1)).refused("disagrees");
    sign("amount\n1 ADM\n").refused("--template");
    sign(&example("adamant").to_string()).refused("--template");
    desk.write("other.key", "07".repeat(32));
    build(&desk, "quarkchain", "amount\n1 QKC\n2 QKC\n");
    desk.run("journal init journal").done();
    desk.run("batch unsigned.json --key other.key --yes --journal journal").refused("key");
    assert!(recorded(&desk).is_empty());
}

#[test]
fn a_built_call_keeps_what_names_it() {
    let desk = Desk::new();
    let mut template = desk.run("template zilliqa erc20_transfer --example").json();
    template["decimals"] = 6.into();
    desk.write_json("template.json", &template);
    let built =
        desk.pipe("batch - --template template.json --key zilliqa.key --build", "{}").json();
    let mut alone = desk.run("build template.json --key zilliqa.key").json();
    alone["$schema"] = "coldsign:row:1".into();
    assert_eq!(built, alone);
}

#[test]
#[ignore = "needs ssh-keygen"]
fn one_approval_covers_a_file_whole_and_in_order() {
    let desk = office("quarkchain", "QKC");
    let rows = "amount\n1 QKC\n20 QKC\n30 QKC\n";
    let built = build(&desk, "quarkchain", rows);
    let sign = |options| gated(&desk, "batch --yes", "quarkchain", options);
    let said = sign("").refused("row 2").refused("row 3").stderr;
    assert!(!said.contains("row 1"), "{said}");
    approve(&desk, &["ann", "bob"]);

    let lines: Vec<&str> = built.lines().collect();
    let raised = build(&desk, "quarkchain", &rows.replace("30", "300"));
    for other in
        [raised, lines[..2].join("\n"), lines[2].into(), [lines[0], lines[2], lines[1]].join("\n")]
    {
        desk.write("unsigned.json", other);
        sign(BOTH).refused("this is not it");
    }
    desk.write("unsigned.json", lines[2]);
    gated(&desk, "sign --yes", "quarkchain", BOTH).refused("this is not it");
    assert!(recorded(&desk).is_empty());

    desk.write("unsigned.json", &built);
    let signed = sign(BOTH).json_lines();
    assert!(recorded(&desk).iter().all(|it| it["approvers"].as_array().unwrap().len() == 2));
    let options = format!("--key quarkchain.key --yes --policy policy.toml {BOTH}");
    assert_eq!(batch(&desk, "quarkchain", rows, &options).json_lines(), signed);
    assert_eq!(gated(&desk, "batch --build", "quarkchain", BOTH).done().stdout, built);
}

#[test]
#[ignore = "needs ssh-keygen"]
fn a_large_row_can_be_approved_alone() {
    let desk = office("quarkchain", "QKC");
    let built = build(&desk, "quarkchain", "amount\n1 QKC\n20 QKC\n");
    desk.write("unsigned.json", built.lines().nth(1).unwrap());
    approve(&desk, &["ann", "bob"]);
    desk.write("unsigned.json", built);
    gated(&desk, "batch --yes", "quarkchain", BOTH).done();
    let has_approvers = |entry: &Value| entry.get("approvers").is_some();
    assert_eq!(recorded(&desk).iter().map(has_approvers).collect::<Vec<_>>(), [false, true]);
}

#[test]
#[ignore = "needs ssh-keygen"]
fn a_mended_file_is_approved_again_and_pays_only_what_is_new() {
    let desk = office("adamant", "ADM");
    let run = |time: &str, rows: &str| {
        let rows = rows.replace('@', &format!("2026-03-14T09:26:{time}Z"));
        build(&desk, "adamant", &format!("reference,amount,timestamp\n{rows}"));
        approve(&desk, &["ann", "bob"]);
        gated(&desk, "batch --yes", "adamant", BOTH).json_lines()
    };
    let first = run("10", "A,20 ADM,@\nB,30 ADM,@\n");
    let second = run("50", "A,20 ADM,@\nB,30 ADM,@\nC,40 ADM,@\n");
    assert_eq!((&second[..2], recorded(&desk).len()), (&first[..], 3));
}
