//! Rows that nodes take for a short time only.

use serde_json::{Value, json};

use super::with;
use crate::support::{Desk, example};

/// Payments with a comment, from the start of a slot.
fn comments(desk: &Desk) -> Value {
    let message = desk.run("template adamant message --example").json();
    with(&message, &json!({"timestamp": "2026-03-14T09:26:55Z"}))
}

fn amounts(count: u32) -> String {
    (1..=count).fold("amount (sat)\n".to_owned(), |rows, n| rows + &n.to_string() + "\n")
}

/// Each row's time, in seconds after the first's.
fn delays(lines: &[Value]) -> Vec<u64> {
    let time = |line: &Value| line["payload"]["timestamp"].as_u64().unwrap();
    lines.iter().map(|line| time(line) - time(&lines[0])).collect()
}

#[test]
fn messages_are_spread_over_slots_and_the_review_says_so() {
    let desk = Desk::new();
    for time in ["2026-03-14T09:26:59Z", "now"] {
        let template = with(&comments(&desk), &json!({"timestamp": time}));
        let run = desk.batch(&template, amounts(100), "");
        let run = run.says(&["waits for each (rows 27, 28, 29 and 72 more)", "first valid until"]);
        assert!(!run.stderr.contains("may expire"), "{run:?}");
        assert_eq!(delays(&run.json_lines()), [[0; 25], [5; 25], [10; 25], [15; 25]].concat());
    }
    let few = desk.batch(&comments(&desk), amounts(25), "").says(&["all valid until"]);
    assert_eq!(delays(&few.json_lines()), [0; 25]);
}

#[test]
fn transfers_keep_their_time_and_take_their_turns() {
    let desk = Desk::new();
    let transfers = (1..=60).map(|n| format!("{{\"type\":\"transfer\",\"amount\":\"{n} sat\"}}\n"));
    let rows = transfers.collect::<String>() + "{}";
    let lines = desk.batch(&comments(&desk), rows, "").json_lines();
    assert_eq!(delays(&lines), [&[0; 60][..], &[10]].concat());
}

#[test]
fn rows_that_state_one_time_are_refused_once_its_window_is_full() {
    let desk = Desk::new();
    let rows = |count| "timestamp\n".to_owned() + &"2026-03-14T10:00:00Z\n".repeat(count);
    assert_eq!(delays(&desk.batch(&comments(&desk), rows(50), "").json_lines()), [0; 50]);
    desk.batch(&comments(&desk), rows(100), "")
        .refused("row 52, `timestamp`: 50 rows before it expire at 2026-03-14T10:00:10Z");
    let allowed =
        desk.batch(&comments(&desk), rows(100), "--allow-late-rows").says(&["may expire"]);
    assert_eq!(delays(&allowed.json_lines()), [0; 100]);
}

#[test]
fn messages_that_can_wait_in_the_pool_for_a_block_are_signed() {
    let desk = Desk::new();
    let row = |n: u32| format!("2026-03-14T10:00:{:02}Z,{}\n", n / 40 * 5, n + 1);
    let rows = "timestamp,amount (sat)\n".to_owned() + &(0..120).map(row).collect::<String>();
    let run = desk.batch(&comments(&desk), rows, "").says(&["may expire"]);
    assert_eq!(run.json_lines().len(), 120);
}

#[test]
fn a_row_whose_turn_comes_too_late_is_named() {
    let desk = Desk::new();
    let rows = "timestamp\n2026-03-14T10:00:15Z\n2026-03-14T10:00:10Z\n2026-03-14T10:00:00Z";
    desk.batch(&comments(&desk), rows, "").done().says(&["in a batch of its own (row 4)"]);

    let of = |count| desk.batch(&example("erachain"), ones(count), "--no-self-check").done();
    assert!(!of(1000).stderr.contains("expire"));
    of(2000).says(&[
        "may expire",
        "if no row of this sheet was ever sent, sign it with the option `spread`",
    ]);
}

#[test]
fn a_long_erachain_sheet_is_spread_unless_its_time_is_fixed() {
    let (desk, fixed) = (Desk::new(), example("erachain"));
    let plain = ones(2001);
    let named =
        (0..2001).fold("reference\n".to_owned(), |rows, n| rows + "R" + &n.to_string() + "\n");
    let now = with(&fixed, &json!({"timestamp": "now"}));
    let spread = [999, 100_000, 100_999, 200_000];
    for (template, rows, option, delays) in [
        (&now, &plain, "", spread),
        (&fixed, &named, "", [999, 1000, 1999, 2000]),
        (&fixed, &plain, "--spread", spread),
        (&fixed, &plain, "", [999, 1000, 1999, 2000]),
    ] {
        let run = desk.batch(template, rows, &format!("--no-self-check {option}")).done();
        assert_eq!(run.stderr.contains("may expire"), delays != spread, "{}", run.stderr);
        let lines: Vec<&str> = run.stdout.lines().collect();
        let millis = |row: usize| {
            let signed = coldsign::Signed::from_document(&lines[row].parse().unwrap()).unwrap();
            signed.review().nonces[0].value
        };
        assert_eq!([999, 1000, 1999, 2000].map(|row| millis(row) - millis(0)), delays);
    }
}

/// Erachain transfers whose time is fixed, and still to come.
fn planned() -> Value {
    with(&example("erachain"), &json!({"timestamp": "2099-01-01T00:00:00Z"}))
}

fn ones(count: usize) -> String {
    "amount\n".to_owned() + &"1\n".repeat(count)
}

#[test]
fn a_planned_erachain_sheet_that_its_window_cannot_carry_is_refused_before_anything_is_recorded() {
    let desk = Desk::new();
    desk.run("journal init journal").done();
    let run = |count, options: &str| {
        desk.batch(&planned(), ones(count), &format!("--no-self-check --journal journal {options}"))
    };
    let journal = desk.read("journal");
    run(2000, "")
        .says(&["the option `spread`", "(`--allow-late-rows`)"])
        .refused("`timestamp`: 2000 rows expire by 2099-01-01T00:02:01.999Z");
    assert_eq!(desk.read("journal"), journal);

    let spread = run(2000, "--spread").done();
    assert!(!spread.stderr.contains("may expire"), "{}", spread.stderr);
    assert_eq!(spread.json_lines().len(), 2000);
}

#[test]
fn late_rows_that_are_allowed_keep_their_times_and_get_a_warning() {
    let desk = Desk::new();
    let fitting = desk.batch(&planned(), ones(1500), "--no-self-check").done();
    assert!(!fitting.stderr.contains("may expire"), "{}", fitting.stderr);
    let all = desk.batch(&planned(), ones(2000), "--no-self-check --allow-late-rows");
    let all = all.says(&["may expire"]).done();
    assert!(all.stdout.starts_with(&fitting.stdout));
    let last = json!({"amount": "1", "timestamp": "2099-01-01T00:00:01.999Z"});
    assert_eq!(all.json_lines()[1999]["id"], desk.singly(&planned(), &[last])[0]["id"]);
}

#[test]
fn the_signer_of_a_built_file_must_allow_its_late_rows_too() {
    let desk = Desk::new();
    desk.batch(&planned(), ones(2000), "--build").refused("2000 rows expire");
    desk.batch(&planned(), ones(2000), "--build --allow-late-rows --out built").done();
    let sign = "batch built --key erachain.key --yes --no-self-check";
    desk.run(sign).refused("2000 rows expire");
    assert_eq!(desk.run(&format!("{sign} --allow-late-rows")).json_lines().len(), 2000);
}

#[test]
fn messages_that_take_turns_between_two_windows_are_refused_too() {
    let desk = Desk::new();
    let row = |n: u32| format!("2080-01-01T00:00:0{}Z,{}\n", n % 2 * 5, n + 1);
    let rows = "timestamp,amount (sat)\n".to_owned() + &(0..200).map(row).collect::<String>();
    desk.batch(&comments(&desk), rows, "").refused("200 rows expire by 2080-01-01T00:00:15Z");
}

#[test]
fn rows_whose_windows_have_passed_do_not_delay_a_new_one() {
    let desk = Desk::new();
    desk.run("journal init journal").done();
    let sheet = |count| {
        (1..=count)
            .fold("reference,amount (sat)\n".to_owned(), |rows, n| rows + &format!("R{n},{n}\n"))
    };
    desk.batch(&comments(&desk), sheet(60), "--journal journal").done();
    let next_day = with(&comments(&desk), &json!({"timestamp": "2026-03-15T09:26:55Z"}));
    let lines = desk.batch(&next_day, sheet(61), "--journal journal").json_lines();
    assert_eq!(delays(&lines)[59..], [10, 86_400]);
}
