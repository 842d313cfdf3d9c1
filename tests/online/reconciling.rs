//! Results that a clerk can match with a sheet.

use serde_json::{Value, json};

use crate::stand_in::{Answer, StandIn};
use crate::support::{CHAINS, Desk, example};

const HEADING: &str = "reference,row,from,to,amount,asset,fee,id,status,fee_asset,type,action,note";

/// The rows under the heading, cut at every comma.
pub(crate) fn rows(csv: &str) -> Vec<Vec<&str>> {
    assert_eq!(csv.lines().next(), Some(HEADING));
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

/// Signs payments of 31 and 32 as `signed.jsonl`, and gives the documents.
fn two_payments(desk: &Desk, chain: &str) -> Vec<Value> {
    let units = [" ADM", "", " XPLL", " PASC", " QKC", " ZIL"];
    let unit = units[CHAINS.iter().position(|it| *it == chain).unwrap()];
    let mut template = example(chain);
    if template.get("timestamp").is_some() {
        template["timestamp"] = "now".into();
    }
    desk.write_json("template.json", &template);
    let batch = format!("batch - --template template.json --key {chain}.key --yes");
    let run = desk.pipe(&batch, format!("reference,amount\n007,31{unit}\n=A1,32{unit}\n"));
    desk.write("signed.jsonl", &run.stdout);
    run.json_lines()
}

#[test]
fn every_chain_has_a_row_for_each_payment_and_the_same_in_json() {
    let desk = Desk::new();
    for chain in CHAINS {
        let signed = two_payments(&desk, chain);
        let run = desk.run("inspect signed.jsonl --csv").done();
        let (rows, json) = (rows(&run.stdout), desk.run("inspect signed.jsonl").json_lines());
        let short: Vec<_> = rows.iter().map(|row| [row[0], row[1], row[4], row[8]]).collect();
        assert_eq!(
            short,
            [[r#""=""007""""#, "2", "31", "signed"], [r#""'=A1""#, "3", "32", "signed"]]
        );
        let id = signed[0]["id"].as_str().unwrap();
        let cell = if chain == "adamant" { format!(r#""=""{id}""""#) } else { id.to_owned() };
        assert_eq!(rows[0][7], cell);
        let told = ["reference", "row", "amount", "status"].map(|name| &json[1][name]);
        assert_eq!(json!(told), json!(["=A1", 3, "32", "signed"]));
        assert!(rows[1][3].contains(json[1]["to"].as_str().unwrap()));
        assert!(json[1]["fee"]["value"] == rows[1][6]);
        assert!(run.stderr.contains("2 payments, 63 "), "{}", run.stderr);
    }
}

#[test]
fn the_totals_say_how_sure_the_fees_are() {
    let desk = Desk::new();
    for (chain, words) in [
        ("adamant", "fees of 1 "),
        ("erachain", "fees of about "),
        ("quarkchain", "fees of at most "),
    ] {
        two_payments(&desk, chain);
        let said = desk.run("inspect signed.jsonl --csv").done().stderr;
        assert!(said.split_whitespace().collect::<Vec<_>>().join(" ").contains(words), "{said}");
    }
}

#[test]
fn only_a_file_that_is_not_ascii_has_a_byte_order_mark() {
    let mut request = example("quarkchain");
    request["reference"] = "Счёт-5".into();
    let csv = Desk::new().pipe("inspect - --csv", request.to_string()).done().stdout;
    assert_eq!(rows(csv.strip_prefix('\u{feff}').unwrap())[0][0], "Счёт-5");
}

#[test]
fn a_run_that_stops_still_has_every_row() {
    let desk = Desk::new();
    two_payments(&desk, "quarkchain");
    for (command, code, expected) in [
        ("broadcast", 401, ["not_sent", "not_sent"]),
        ("broadcast", 500, ["outcome_unknown", "not_sent"]),
        ("status", 401, ["no_answer", "no_answer"]),
    ] {
        let node = StandIn::start(move |_| Answer::Http(code, Vec::new()));
        let options = format!("--csv --out out.csv --retries 0 --node {}", node.url);
        desk.run(&format!("{command} signed.jsonl {options}")).refused(expected[0]);
        let csv = desk.read("out.csv");
        assert_eq!(rows(&csv).iter().map(|row| row[8]).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_fee_is_on_one_row_and_an_allowance_in_no_total() {
    let desk = Desk::new();
    let request = |name| desk.run(&format!("template {name} --example")).done().stdout;
    let several = request("pascalcoin multi");
    let csv = desk.pipe("inspect - --csv", &several).done().stdout;
    let has_fee: Vec<bool> = rows(&csv).iter().map(|row| !row[6].is_empty()).collect();
    assert!(has_fee.len() > 1 && has_fee[0] && !has_fee[1..].contains(&true), "{csv}");
    let json = desk.pipe("inspect -", &several).json();
    assert_eq!(json["payments"].as_array().unwrap().len(), has_fee.len());

    let run = desk.pipe("inspect - --csv", request("zilliqa erc20_approve")).done();
    assert_eq!(rows(&run.stdout)[0][10..12], ["erc20_approve", "allow"]);
    assert!(run.stderr.contains("1 payment, fees"), "{}", run.stderr);
}
