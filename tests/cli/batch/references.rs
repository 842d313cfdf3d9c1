//! A payment's reference, from its request to its signed document.

use serde_json::json;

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

#[test]
fn a_row_is_numbered_if_it_has_a_reference_or_that_is_asked_for() {
    let desk = Desk::new();
    let rows = format!("to,amount,Reference\n{A},1 QKC, 0042 \n\n{B},2 QKC,\n");
    let plain = desk.payments(&["1", "2"]);
    let first = with(&plain[0], &json!({"reference": "0042", "row": 2}));
    assert_eq!(desk.batch(&template(), &rows, "").json_lines(), [first.clone(), plain[1].clone()]);
    let numbered = desk.batch(&template(), &rows, "--number-rows").json_lines();
    assert_eq!(numbered, [first, with(&plain[1], &json!({"row": 4}))]);
    assert_eq!(desk.batch(&template(), &rows, "--ignore-column Reference").json_lines(), plain);
}

#[test]
fn no_two_rows_share_a_reference() {
    let (desk, rows) = (Desk::new(), format!("to,amount,reference\n{A},1 QKC,a\n{B},2 QKC,a\n"));
    desk.batch(&template(), &rows, "").refused("row 3, `reference`: is that of row 2 too");
    let shared = with(&template(), &json!({"reference": "a"}));
    desk.batch(&shared, &rows, "").refused("would be the same for every row");
}
