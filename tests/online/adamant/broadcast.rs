//! Getting files through.

use coldsign::Timestamp;
use serde_json::json;

use super::node::{MODEL, answer_at, answering, recorded, sound};
use super::{payouts, run, sign, statuses};
use crate::ledger::Ledger;
use crate::stand_in::Answer;
use crate::support::{Desk, example};

#[test]
fn a_file_that_the_balance_does_not_cover_is_not_sent() {
    let (node, books) = Ledger { opening_balance: 10_u64.into(), ..Ledger::new(MODEL) }.start();
    let file = payouts(5, "3 ADM");
    run("broadcast", &node, &file).refused("3 ADM to U100003").refused("can take 17.5 ADM");
    assert!(books.lock().unwrap().taken.is_empty());

    let sent = run("broadcast --allow-short-balance", &node, &file).done();
    assert!(sent.stderr.contains("`accepted` may be undone"), "{sent:?}");
    books.lock().unwrap().mine();
    let waited = run("status --wait --max-wait 0", &node, &file);
    assert_eq!(statuses(&waited), ["confirmed", "confirmed", "unknown", "unknown", "unknown"]);
    assert!(waited.status == Some(1) && waited.stderr.contains("the node does not have it"));

    // Only what is not yet paid has to be covered.
    books.lock().unwrap().balances.insert(super::SENDER.into(), 11_u64.into());
    let again = run("broadcast", &node, &file).done();
    assert_eq!(statuses(&again)[1..3], ["already_known", "accepted"]);
}

#[test]
fn a_payment_that_fails_is_named_by_its_recipient_and_amount() {
    let (node, _) = Ledger::new(MODEL).start_with(|_, asked| {
        let is_second = asked.json()["transaction"]["recipientId"] == "U100002";
        is_second.then(|| recorded("balance too small").answer())
    });
    let sent = run("broadcast", &node, payouts(3, "2 ADM"));
    assert_eq!((sent.status, statuses(&sent).len()), (Some(1), 1));
    assert!(sent.stderr.contains("the transfer of 2 ADM to U100002 (line 2"), "{sent:?}");
    assert!(sent.stderr.contains("of the file), from row 3 of the sheet"), "{sent:?}");
}

#[test]
fn a_full_queue_is_waited_for() {
    let small = || Ledger { pool_size: 3, ..Ledger::new(MODEL) };
    let file = payouts(10, "1 ADM");
    let (node, books) = Ledger { requests_per_block: 5, ..small() }.start();
    assert_eq!(statuses(&run("broadcast --retries 0", &node, &file).done()), ["accepted"; 10]);
    assert_eq!(books.lock().unwrap().taken.len(), 10);

    let stuck = run("broadcast --max-wait 0", &small().start().0, &file);
    assert_eq!((stuck.status, statuses(&stuck).len()), (Some(1), 3));
    assert!(stuck.stderr.contains("pool is full") && stuck.stderr.contains("it was not taken"));
}

#[test]
fn the_window_is_kept_by_the_nodes_clock() {
    let a_day_behind = |ledger: &mut Ledger, asked: &_| {
        Some(answer_at(ledger, asked, Timestamp::now().unix_millis() - 86_400_000))
    };
    let (node, books) = Ledger::new(MODEL).start_with(a_day_behind);
    let request = json!({"chain": "adamant", "type": "state", "key": "k", "value": "v"});
    let delayed = |delay| sign(&run(&format!("prepare --delay {delay}"), &node, &request).json());

    run("broadcast --max-wait 1m", &node, delayed("10m")).refused("in the future");
    let signed = delayed("2s");
    assert_eq!(run("broadcast --retries 0", &node, &signed).json()["status"], "accepted");

    let (today, todays_books) = Ledger::new(MODEL).start();
    run("broadcast", &today, &signed).refused("stale");
    assert!(today.asked().iter().all(|asked| asked.method == "GET"));
    assert_eq!(run("status", &today, &signed).json()["expired"], true);
    todays_books.lock().unwrap().pool = books.lock().unwrap().pool.clone();
    assert_eq!(run("broadcast", &today, &signed).json()["status"], "already_known");
}

#[test]
fn sure_refusals_are_explained_and_leave_no_doubt() {
    let signed = sign(&example("adamant"));
    for (note, words) in [
        ("message sent late", "ten seconds have passed"),
        ("sent early", "in the future"),
        ("vote already cast", "votes for one of them already"),
        ("name taken", "the name is taken"),
        ("an unknown path", "does not serve this call"),
    ] {
        let node = answering("/api/transactions/process", move |_| recorded(note).answer());
        let said = run("broadcast --retries 0", &node, &signed).refused(words).stderr;
        assert!(!said.contains("unknown"), "{said}");
    }
    let loading = json!({"success": false, "error": "Blockchain is loading"}).to_string();
    for (status, body) in [(500, loading), (404, r#"{"message":"no route"}"#.to_owned())] {
        let answer = move |_: &_| Answer::Http(status, body.clone().into_bytes());
        let node = answering("/api/transactions/process", answer);
        let sent = run("broadcast --retries 0", &node, &signed);
        assert!(sent.status == Some(1) && !sent.stderr.contains("unknown"), "{sent:?}");
    }
}

#[test]
fn a_node_that_rebuilds_its_accounts_is_catching_up() {
    let node = answering("/api/node/status", |_| recorded("still rebuilding").answer());
    let signed = sign(&example("adamant"));
    assert!(run("status", &node, &signed).done().stderr.contains("catching up"));
    let well = sound();
    let sent = run(&format!("broadcast --node {}", node.url), &well, &signed).done();
    assert!(sent.stderr.contains("leaving out"), "{sent:?}");
    assert!(node.asked().iter().all(|asked| asked.method == "GET"));
}

#[test]
fn a_hundred_payments_with_a_comment_get_through_a_slow_link() {
    let desk = Desk::new();
    let mut template = desk.run("template adamant message --example").json();
    template["timestamp"] = "2026-03-14T09:26:55Z".into();
    desk.write_json("template.json", &template);
    let rows = "amount\n".to_owned() + &"1 ADM\n".repeat(100);
    let file = desk.pipe("batch - --template template.json --key adamant.key --yes", rows).done();

    // The node's clock moves by 200 ms a call, and does not depend on how fast the test runs.
    let mut now = "2026-03-14T09:26:55.500Z".parse::<Timestamp>().unwrap().unix_millis();
    let (node, books) = Ledger::new(MODEL).start_with(move |ledger, asked| {
        let answer = answer_at(ledger, asked, now);
        now += if asked.method == "POST" { 200 } else { 0 };
        Some(answer)
    });
    for line in file.stdout.lines() {
        assert_eq!(run("broadcast --max-wait 0", &node, line).json()["status"], "accepted");
    }
    assert_eq!(books.lock().unwrap().taken.len(), 100);
}
