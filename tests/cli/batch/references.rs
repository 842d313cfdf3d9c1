//! A payment's reference, from its request to its signed document.

use serde_json::{Value, json};

use super::{A, B, template, with};
use crate::support::{CHAINS, Desk, example};

#[test]
fn a_reference_is_carried_and_not_signed() {
    let desk = Desk::new();
    for chain in CHAINS {
        let reference = json!({"reference": "INV-7"});
        let request = with(&example(chain), &reference);
        let signed = desk.sign(&request, "").says(&["reference \"INV-7\" (not signed)"]).json();
        assert_eq!(signed, with(&desk.sign(&example(chain), "").json(), &reference));

        let unsigned = desk.pipe(&format!("build - --key {chain}.key"), request.to_string()).json();
        assert_eq!(desk.sign(&unsigned, "").json(), signed);
        for stage in [request, unsigned, signed] {
            assert_eq!(desk.pipe("inspect -", stage.to_string()).json()["reference"], "INV-7");
        }
    }
}

#[test]
fn a_reference_is_short_and_all_of_it_can_be_seen() {
    let desk = Desk::new();
    for reference in ["", " 7", "7\u{a0}a", "7\u{200b}", "a\nb", &"7".repeat(257)] {
        let request = with(&example("zilliqa"), &json!({"reference": reference}));
        desk.sign(&request, "").refused("`reference`");
    }
}

/// The `row` of each result of `inspect`.
fn rows_of(desk: &Desk, documents: &str) -> Value {
    desk.pipe("inspect -", documents).json_lines().iter().map(|it| it["row"].clone()).collect()
}

#[test]
fn every_row_is_numbered_and_one_with_no_reference_gains_no_new_member() {
    let desk = Desk::new();
    let rows = format!("to,amount,Reference\n{A},1 QKC, 0042 \n\n{B},2 QKC,\n");
    let plain = desk.payments(&["1", "2"]);
    let run = desk.batch(&template(), &rows, "");
    assert_eq!(rows_of(&desk, &run.stdout), json!([2, 4]));
    // The first release refuses `row`, and ignores `$schema`.
    let expected = [
        with(&plain[0], &json!({"reference": "0042", "row": 2})),
        with(&plain[1], &json!({"$schema": "coldsign:row:4"})),
    ];
    assert_eq!(run.json_lines(), expected);
    assert_eq!(desk.batch(&template(), &rows, "--ignore-column Reference").unnumbered(), plain);
}

#[test]
fn an_unsigned_document_keeps_its_row_and_its_line_is_never_taken_for_one() {
    let desk = Desk::new();
    let sign = |lines: &str| desk.pipe("batch - --key quarkchain.key --yes", lines).done().stdout;
    let rows = format!("Payouts\nto,amount\n{A},1 QKC\n\n{B},2 QKC\n");
    let built = desk.batch(&template(), rows, "--build").done().stdout;
    assert_eq!(rows_of(&desk, &sign(&built)), json!([3, 5]));

    let request = with(&example("quarkchain"), &json!({"reference": "a"}));
    let alone = desk.pipe("build - --key quarkchain.key", request.to_string()).json();
    assert_eq!(rows_of(&desk, &sign(&alone.to_string())), json!([null]));
}

#[test]
fn lines_of_json_state_their_rows_in_order_or_not_at_all() {
    let desk = Desk::new();
    let run = |rows: [Option<u64>; 2], options| {
        let line = |row| with(&json!({"to": A, "amount": "1 QKC"}), &json!({"row": row}));
        desk.batch(&template(), format!("{}\n{}", line(rows[0]), line(rows[1])), options)
    };
    assert_eq!(rows_of(&desk, &run([None, None], "").stdout), json!([1, 2]));
    let stated = run([Some(7), Some(9)], "").says(&["2 times (rows 7"]);
    assert_eq!(rows_of(&desk, &stated.stdout), json!([7, 9]));
    run([Some(7), Some(7)], "").refused("`row`: is not a whole number above");
    run([Some(7), None], "").refused("`row`: is on some lines");
    run([Some(7), Some(7)], "--ignore-column row").done();
}

#[test]
fn no_two_rows_share_a_reference() {
    let (desk, rows) = (Desk::new(), format!("to,amount,reference\n{A},1 QKC,a\n{B},2 QKC,a\n"));
    desk.batch(&template(), &rows, "").refused("row 3, `reference`: is that of row 2 too");
    let shared = with(&template(), &json!({"reference": "a"}));
    desk.batch(&shared, &rows, "").refused("would be the same for every row");
}
