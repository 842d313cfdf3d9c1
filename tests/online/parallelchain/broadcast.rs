//! Getting files through.

use super::node::{MODEL, no_such_path, node_with, ok, sound};
use super::{OTHER, payouts, run, sign, with};
use crate::ledger::Ledger;
use crate::stand_in::{Answer, Asked};
use crate::support::example;

#[test]
fn a_node_of_protocol_0_4_takes_no_version_2() {
    let signed = sign(&with(example("parallelchain"), "version", 2));
    run("broadcast", &node_with("/submit_transaction/v2", |_| no_such_path()), &signed)
        .refused("does not take version 2");
}

#[test]
fn an_answer_that_is_not_borsh_leaves_the_outcome_unknown() {
    let signed = sign(&example("parallelchain"));
    for reply in [&b""[..], &[0, 0], &[2], &[1, 3], b"<html>Welcome</html>"] {
        let node = node_with("/submit_transaction", move |_| ok(&[reply]));
        run("broadcast", &node, &signed).refused("do not sign it again");
    }
    let node = node_with("/submit_transaction", |_| Answer::Http(400, Vec::new()));
    run("broadcast", &node, &signed).refused("cannot decode");
}

#[test]
fn a_node_with_no_such_path_has_taken_nothing() {
    let node = node_with("/submit_transaction", |_| no_such_path());
    let sent = run("broadcast", &node, sign(&example("parallelchain"))).refused("does not serve");
    assert!(!sent.stderr.contains("unknown"), "{sent:?}");
}

#[test]
fn a_file_waits_for_room_and_for_the_nonce_to_move() {
    for pool_size in [2, 1000] {
        let mining_after_a_refusal = |ledger: &mut Ledger, asked: &Asked| {
            let (taken, answer) = (ledger.taken.len(), ledger.answer(asked));
            if asked.path() == "/submit_transaction" && ledger.taken.len() == taken {
                ledger.mine();
            }
            Some(answer)
        };
        let ledger = Ledger { pool_size, ..Ledger::new(MODEL) };
        let (node, books) = ledger.start_with(mining_after_a_refusal);
        let sent = run("broadcast", &node, payouts(12)).json_lines();
        assert!(sent.len() == 12 && sent.iter().all(|line| line["status"] == "accepted"));
        assert_eq!(books.lock().unwrap().taken.len(), 12);
    }
    let stuck = run("broadcast --max-wait 0", &sound(), payouts(6));
    assert_eq!((stuck.status, stuck.stdout.lines().count()), (Some(1), 4));
    assert!(stuck.stderr.contains(&format!("3 XPLL to {OTHER} (line 5")), "{stuck:?}");
    // Nothing that was sent would bring the account's nonce to this one.
    run("broadcast", &sound(), sign(&(MODEL.payment)(9, 1))).refused("ahead of the account's, 7");
}

#[test]
fn a_file_that_the_balance_does_not_cover_is_not_sent() {
    let (node, books) = Ledger { opening_balance: 10_u64.into(), ..Ledger::new(MODEL) }.start();
    run("broadcast", &node, payouts(4)).refused("(line 4").refused("can take 12.064 XPLL");
    assert!(books.lock().unwrap().taken.is_empty());

    run("broadcast", &node, payouts(2)).done();
    books.lock().unwrap().mine();
    let again = run("broadcast", &node, payouts(3)).json_lines();
    let expected = ["already_known", "already_known", "accepted"];
    assert!(again.iter().map(|line| &line["status"]).eq(expected));
}
