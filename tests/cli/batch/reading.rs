//! Files as people save them.

use std::fs;

use serde_json::json;

use super::{A, B, C, sheet, template, with};
use crate::support::{Desk, example, project_file};

#[test]
fn every_way_to_save_the_example_signs_the_same() {
    let desk = Desk::new();
    let expected = desk.payments(&["1.5", "1234.25", "20"]);
    let fixtures = fs::read_dir(project_file("tests/fixtures/rows")).unwrap();
    let is_text = |kind: &std::ffi::OsStr| ["xlsx", "xls", "ods"].iter().all(|it| kind != *it);
    let fixtures = fixtures.map(|entry| entry.unwrap().path()).filter(|path| {
        path.extension().is_some_and(|kind| cfg!(feature = "workbook") || is_text(kind))
    });
    for path in fixtures.chain([project_file("examples/payouts.csv")]) {
        println!("{}", path.display());
        assert_eq!(desk.batch(&template(), fs::read(path).unwrap(), "").unnumbered(), expected);
    }
}

#[test]
fn an_open_number_is_settled_by_its_column_or_by_the_option() {
    let desk = Desk::new();
    let run = |rows: String, options| desk.batch(&template(), rows, options);
    let lone = || format!("to,amount (QKC)\n{A},\"1,500\"\n");
    run(lone(), "").refused("row 2, `amount`").says(&["--decimal-separator"]);
    assert_eq!(run(lone(), "--decimal-separator point").unnumbered(), desk.payments(&["1500"]));
    assert_eq!(run(lone(), "--decimal-separator ,").unnumbered(), desk.payments(&["1.5"]));
    assert_eq!(run(lone() + B + ",2.5", "").unnumbered(), desk.payments(&["1500", "2.5"]));

    let gas = |amount| run(format!("to;amount (QKC);gas_limit\n{A};{amount};21.000"), "");
    assert_eq!(gas("2,5").unnumbered(), desk.payments(&["2.5"]));
    gas("2").refused("row 2, `gas_limit`: 21.000 is ambiguous");

    let point = |delimiter| format!("to{delimiter}amount (QKC)\n{A}{delimiter}1.500\n");
    let open = run(point(','), "").says(&["WARNING a number like 1.500", "(every row)"]);
    assert_eq!(open.unnumbered(), desk.payments(&["1.5"]));
    for (rows, options) in
        [(point(',') + B + ",2.5", ""), (point(','), "--decimal-separator point")]
    {
        assert!(!run(rows, options).done().stderr.contains("WARNING"));
    }
    run(point(';'), "").refused("--decimal-separator");
    assert_eq!(run(point(';') + B + ";2,5", "").unnumbered(), desk.payments(&["1500", "2.5"]));
    run(point(',') + B + ",\"2,500\"", "").refused("row 2, `amount`");
    run(format!("to;amount (QKC)\n{A};2.5\n{B};1,25"), "")
        .refused("row 3, `amount`: is not written");
}

#[test]
fn three_decimals_beside_a_whole_number_may_be_thousands() {
    let (desk, rows) = (Desk::new(), sheet("german-whole-amounts.csv"));
    let with_tabs = String::from_utf8(rows.clone()).unwrap().replace(',', "\t");
    for rows in [rows, with_tabs.into()] {
        desk.batch(&template(), &rows, "").refused("row 2, `amount`: 1.500 is ambiguous");
        let settled = desk.batch(&template(), &rows, "--decimal-separator comma");
        assert_eq!(settled.unnumbered(), desk.payments(&["1500", "2250", "20"]));
    }
}

#[test]
fn what_could_pay_the_wrong_sum_is_refused() {
    let desk = Desk::new();
    let paying = with(&template(), &json!({"to": C, "amount": "9 QKC"}));
    for (rows, words) in [
        (format!("to,amount\n{A},1.5"), "row 2, `amount`: the amount has no unit"),
        (format!("to,amount (wei)\n{A},1.23457E+18"), "may have rounded it"),
        (format!("to,amount (QKC)\n{A},5 gwei"), "its heading says QKC"),
        (format!("to,amount (USD)\n{A},5"), "\"USD\" is not known"),
        (format!("to,amount (QKC)\n{A},-5"), "row 2, `amount`"),
        (format!("to,amount (QKC)\n{A},1,500"), "a comma may have split this number"),
        (format!("to,amount (QKC),note\n{A},1,500,"), "a comma may have split this number"),
        (format!("to,amount (QKC)\n{A},"), "row 2, `amount`: the cell is empty"),
        (format!("to,amount (QKC)\n{A}"), "row 2, `amount`: the cell is empty"),
        (format!("to,amount (QKC)\n{A},1\n,1"), "row 3, `to`: the cell is empty"),
        (format!("{{\"to\":\"{A}\",\"amount\":null}}"), "row 1, `amount`"),
        (format!("to,amount (QKC)\n{A},1\nTotal:,1"), "row 3: is a row of totals"),
        ("note,amount (QKC)\nrent,1\nTOTAL,1".into(), "row 3: is a row of totals"),
        ("note,gas_limit\nrent,".into(), "only ignored columns"),
        (format!("{A},1\nto,amount (QKC)\n{B},2"), "row 1, `to`: has a recipient"),
        (format!("to,note\n{A},\"rent\n{B},fuel\n"), "row 2: a quote is not closed"),
        (format!("to,note\n{A},\"rent\n{B},\"fuel\n"), "row 2: a quote is not closed"),
        (format!("to,amount,Amount\n{A},1 QKC,2 QKC"), "columns B and C both give it"),
        (format!("to,network\n{A},devnet"), "row 2, `network`: is not the template's"),
        (format!("to,chain\n{A},zilliqa"), "row 2, `chain`"),
        (format!("{A},1 QKC"), "no header"),
        ("to,amount\n".into(), "there are no rows"),
        (String::new(), "is empty"),
        ("[{\"amount\": \"1 QKC\"}]".into(), "JSON array"),
        ("// March\n{\"amount\": \"1 QKC\"}".into(), "row 1: not valid JSON"),
        ("PK\x03\x04".into(), "workbook"),
    ] {
        desk.batch(&paying, rows, "--ignore-column Note").refused(words);
    }
}

#[test]
fn a_column_that_is_no_field_is_dropped_only_on_request() {
    let desk = Desk::new();
    let rows = format!("Recipient,Ammount (QKC)\n{A},1");
    let run = desk.batch(&template(), rows, "").refused("2 faults");
    run.says(&["did you mean `to`?", "did you mean `amount`?", "--column to=\"Recipient\""]);

    let rows = format!("Full Name,to,amount\nAda,{A},1 QKC,paid");
    desk.batch(&template(), &rows, "--ignore-column full_name").refused("--ignore-column D");
    let run = desk.batch(&template(), &rows, "--ignore-column full_name --ignore-column D");
    assert_eq!(run.unnumbered(), desk.payments(&["1"]));
}

#[test]
fn every_fault_has_the_row_that_a_spreadsheet_shows() {
    let rows = format!(
        "sep=,\r\nMarch\r\n\r\nto,amount,note\r\n{A},1 QKC,\"two\r\nlines\"\r\n\r\n\r\n\
         0x12,1 QCK\r\n{B},0.5 wei\n{C},1 QKC\r0x34,0.5 wei"
    );
    Desk::new().batch(&template(), rows, "--ignore-column note").refused("5 faults").says(&[
        "row 7, `to`",
        "row 7, `amount`",
        "row 8, `amount`",
        "row 10, `to`",
        "row 10, `amount`",
    ]);
}

#[test]
fn past_some_hundreds_faults_are_counted() {
    let rows = "to,amount\n".to_owned() + &"nobody,1 QKC\n".repeat(700);
    let run =
        Desk::new().batch(&template(), rows, "").refused("700 faults, of which 500 are listed");
    assert!(run.stderr.contains("row 501,") && !run.stderr.contains("row 502,"));
}

#[test]
fn a_code_page_must_be_named_when_it_changes_a_message() {
    let (desk, template) = (Desk::new(), example("erachain"));
    let rows = b"Message;Encrypt\n\xcf\xf0\xe8\xe2\xe5\xf2 ;No";
    desk.batch(&template, rows, "").refused("row 2, `message`").says(&["--encoding"]);
    let expected = desk.singly(&template, &[json!({"message": "Привет "})]);
    assert_eq!(desk.batch(&template, rows, "--encoding cp1251").unnumbered(), expected);
    desk.batch(&template, b"\xff\xfem\0e\0s\0s\0a\0g\0e\0\n\0\0\xd8", "")
        .refused("row 2, `message`");
    desk.batch(&template, "message\n1.23457E+18", "").refused("may have rounded it");
}

#[test]
fn a_time_needs_its_zone() {
    let (desk, template) = (Desk::new(), example("adamant"));
    let expected = desk.singly(&template, &[json!({"timestamp": "2026-03-14T14:30:00Z"})]);
    let rows = "timestamp\n2026-03-14 09:30";
    desk.batch(&template, rows, "").refused("--time-zone");
    assert_eq!(desk.batch(&template, rows, "--time-zone -05:00").unnumbered(), expected);
    assert_eq!(
        desk.batch(&template, "Timestamp (UTC)\n14.03.2026 14:30", "").unnumbered(),
        expected
    );
}

#[test]
fn a_unit_beside_an_asset_must_name_it() {
    let (desk, template) = (Desk::new(), example("erachain"));
    let expected = desk.singly(&template, &[json!({"amount": "3"})]);
    assert_eq!(desk.batch(&template, "Amount (COMPU)\n3", "").unnumbered(), expected);
    desk.batch(&template, "Amount (ERA)\n3", "").refused("row 2, `amount`");
    desk.batch(&template, "Amount (COMPU),asset\n3,1", "").refused("row 2, `amount`");
}

#[test]
fn a_number_that_looks_cut_is_pointed_out() {
    let rows = format!("to,amount (wei)\n{A},1234567890123450000\n{B},1500000000000000000");
    Desk::new().batch(&template(), rows, "").done().says(&["spreadsheet has cut (row 2)"]);
}

#[test]
fn endless_input_ends() {
    let desk = Desk::new();
    let after_header = |byte: &str| "to,amount\n".to_owned() + &byte.repeat(6_000_000);
    desk.batch(&template(), after_header("x"), "").refused("row 2: is longer than the limit");
    desk.batch(&template(), "{}".to_owned() + &"\n".repeat(6_000_000), "").refused("5000000 rows");
    let run = desk.run("batch /dev/zero --template template.json --key quarkchain.key --yes");
    run.refused("no header");
}
