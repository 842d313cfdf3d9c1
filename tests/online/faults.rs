//! Nodes that time out, hang up, return HTML, fall behind and lie.

use coldsign::Timestamp;
use serde_json::json;

use crate::adamant::node::{MAINNET, MODEL, answering, refusal, sound, status_at};
use crate::ledger::Ledger;
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{Desk, Run, example};

fn broadcast(nodes: &[&StandIn], options: &str) -> Run {
    let (desk, mut request) = (Desk::new(), example("adamant"));
    request["network"] = "mainnet".into();
    desk.sign(&request, "--out signed.json").done();
    let nodes: Vec<_> = nodes.iter().flat_map(|node| ["--node", &node.url]).collect();
    desk.run(&format!("broadcast signed.json {} {options}", nodes.join(" ")))
}

fn posts(node: &StandIn) -> Vec<Vec<u8>> {
    node.asked()
        .into_iter()
        .filter(|asked| asked.method == "POST")
        .map(|asked| asked.body)
        .collect()
}

/// A sound node, but for what it does with a transaction.
fn on_post(mut answer: impl FnMut(&mut Ledger, &Asked) -> Answer + Send + 'static) -> StandIn {
    let posted = move |ledger: &mut Ledger, asked: &Asked| {
        (asked.method == "POST").then(|| answer(ledger, asked))
    };
    Ledger::new(MODEL).start_with(posted).0
}

#[test]
fn a_lost_reply_is_followed_by_the_same_bytes() {
    let mut is_first = true;
    let node = on_post(move |ledger, asked| {
        let answer = ledger.answer(asked);
        if std::mem::take(&mut is_first) { Answer::hang_up() } else { answer }
    });
    assert_eq!(broadcast(&[&node], "").json()["status"], "already_known");
    let sent = posts(&node);
    assert!(sent.len() == 2 && sent[0] == sent[1]);
}

#[test]
fn with_no_usable_reply_the_outcome_is_unknown() {
    type Fault = (fn() -> Answer, &'static str);
    let answers: [Fault; 5] = [
        (|| Answer::Silence, "timed out"),
        (Answer::hang_up, "the node failed"),
        (|| Answer::Http(502, b"<html>Bad Gateway</html>".to_vec()), "HTTP 502 with a web page"),
        (|| Answer::text(json!({"success": true})), "no id"),
        (|| Answer::text("[".repeat(100_000)), "HTTP 200"),
    ];
    for (answer, words) in answers {
        let node = on_post(move |_, _| answer());
        broadcast(&[&node], "--timeout 1s --retries 1")
            .refused(words)
            .refused("do not sign it again");
        assert_eq!(posts(&node).len(), 2);
    }
    broadcast(&[&on_post(|_, _| Answer::Flood)], "--timeout 1m --retries 0")
        .refused("over the limit");
}

#[test]
fn a_refusal_is_explained_and_not_retried() {
    let (node, spare) =
        (on_post(|_, _| refusal("Account does not have enough ADM: \u{1b}[2J")), sound());
    let run = broadcast(&[&node, &spare], "").refused("the balance does not cover");
    assert!(!run.stderr.contains('\u{1b}') && !run.stderr.contains("unknown"));
    assert_eq!((posts(&node).len(), posts(&spare).len()), (1, 0));
}

#[test]
fn a_refusal_after_a_lost_reply_proves_nothing() {
    let (mute, refusing) =
        (on_post(|_, _| Answer::hang_up()), on_post(|_, _| refusal("Invalid sender")));
    broadcast(&[&mute, &refusing], "").refused("outcome is unknown");
}

#[test]
fn a_refusal_that_may_hide_an_earlier_success_says_so() {
    let node = StandIn::start(|asked| {
        if asked.method == "POST" { refusal("Invalid sender") } else { Answer::hang_up() }
    });
    broadcast(&[&node], "").refused("Invalid sender").refused("before you pay again");
    let sure = broadcast(&[&on_post(|_, _| refusal("Invalid sender"))], "");
    assert!(!sure.refused("Invalid sender").stderr.contains("before you pay again"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_written_still_says_what_was_sent() {
    broadcast(&[&sound()], "--out /dev/full")
        .refused("cannot write")
        .refused("1 of 1 reached a node");
}

#[test]
fn another_id_is_no_success() {
    let node = on_post(|_, _| Answer::text(json!({"success": true, "transactionId": "42"})));
    broadcast(&[&node], "").refused("another id, 42");
}

#[test]
fn only_nodes_in_step_on_the_right_network_are_used() {
    let reporting = |height, nethash| {
        answering("/api/node/status", move |_| {
            status_at(height, nethash, Timestamp::now().unix_millis())
        })
    };
    let unfit = [
        reporting(900, MAINNET),
        reporting(u64::MAX, MAINNET),
        reporting(1000, "00"),
        StandIn::start(|_| Answer::hang_up()),
    ];
    let sound = sound();
    let nodes: Vec<_> = unfit.iter().chain([&sound]).collect();
    assert_eq!(broadcast(&nodes, "").json()["status"], "accepted");
    broadcast(&[&unfit[2]], "").refused("not on mainnet");
    assert!(unfit.iter().all(|node| posts(node).is_empty()));
}

#[test]
fn a_redirect_is_not_followed() {
    let elsewhere = sound();
    let redirect =
        format!("HTTP/1.1 307 Moved\r\nLocation: {}/\r\nContent-Length: 0\r\n\r\n", elsewhere.url);
    let node = StandIn::start(move |_| Answer::Raw(redirect.clone().into_bytes()));
    broadcast(&[&node], "--retries 0").refused("HTTP 307");
    assert!(elsewhere.asked().is_empty());
}

#[test]
fn lines_are_all_verified_then_sent_in_order_and_can_be_sent_again() {
    let (desk, mut request) = (Desk::new(), example("adamant"));
    let lines = ["1 ADM", "2 ADM", "3 ADM"].map(|amount| {
        request["amount"] = amount.into();
        desk.sign(&request, "").done().stdout
    });
    let mut has_refused = false;
    let node = on_post(move |ledger, asked| {
        let is_second = asked.json()["transaction"]["amount"] == 200_000_000;
        if is_second && !std::mem::replace(&mut has_refused, true) {
            refusal("No")
        } else {
            ledger.answer(asked)
        }
    });
    let command = format!("broadcast - --node {}", node.url);
    desk.pipe(&command, lines.concat().replace("300000000", "400000000")).refused("line 3");
    assert!(node.asked().is_empty());

    let stopped = desk.pipe(&command, lines.concat());
    assert_eq!(
        (stopped.status, stopped.stdout.lines().count(), posts(&node).len()),
        (Some(1), 1, 2)
    );
    let again = desk.pipe(&command, lines.concat()).json_lines();
    assert!(again.iter().map(|line| &line["status"]).eq(["already_known", "accepted", "accepted"]));
}

#[test]
fn there_is_no_default_node() {
    let desk = Desk::new();
    desk.sign(&example("adamant"), "--out signed.json").done();
    assert_eq!(desk.run("broadcast signed.json").status, Some(2));
    desk.run("broadcast signed.json --node localhost").refused("`--node`");
}
