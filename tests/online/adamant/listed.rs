//! What `query` prints, as the input of `verify`, `inspect` and `decrypt`.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::RECORDED;
use super::node::{all_recorded, answering, recorded};
use crate::support::{Desk, Run};

/// Opens `input` with the key of [`RECORDED`].
fn decrypt(input: impl std::fmt::Display) -> Run {
    let desk = Desk::new();
    desk.write("own.key", hex::encode(Sha256::digest("public test u")));
    desk.pipe("decrypt - --key own.key", format!("{input}"))
}

fn lines(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn every_real_record_is_verified_and_inspected_as_it_is() {
    let notes =
        ["a confirmed", "in the queue", "a page of messages", "one chat", "states", "neighbouring"];
    for exchange in notes.into_iter().flat_map(all_recorded) {
        let ask = |command| Desk::new().pipe(command, exchange.body.to_string()).json_lines();
        for results in [ask("verify -"), ask("inspect - --json")] {
            let all_hold = results.iter().all(|result| result["valid"] == true);
            assert!(!results.is_empty() && all_hold, "{}: {results:?}", exchange.note);
        }
    }
}

#[test]
fn a_chat_is_read_in_one_pipe() {
    let path = "/api/chatrooms/U11525783051055310828/U5338684603617333081";
    let node =
        answering(path, |_| recorded("one chat").edited(|it| it["count"] = 2.into()).answer());
    for all in ["", "--all"] {
        let list =
            Desk::new().run(&format!("query adamant {} {all} --node {}", &path[5..], node.url));
        let opened = decrypt(list.done().stdout).json_lines();
        assert_eq!((opened.len(), &opened[1]["text"]), (2, &"with coins".into()));
        assert_eq!(opened[1]["from"], "U5338684603617333081");
    }
    assert_eq!(decrypt(recorded("no chats").body).done().stdout, "");
}

#[test]
fn a_sender_needs_no_peer_where_the_node_tells_the_right_key() {
    let mut page = recorded("a page of messages").body;
    assert!(lines(&decrypt(&page))[0]["error"].as_str().unwrap().contains("--peer"));
    page["transactions"][0]["recipientPublicKey"] = super::SENDERS_KEY.into();
    assert_eq!(decrypt(&page).status, Some(1));
    let peer = recorded("a confirmed transfer").body["transaction"]["senderPublicKey"].take();
    page["transactions"][0]["recipientPublicKey"] = peer;
    let opened = decrypt(&page).json();
    assert_eq!((&opened["from"], &opened["encrypted"]), (&RECORDED.into(), &true.into()));
}

#[test]
fn a_chats_last_message_opens_and_is_not_called_valid() {
    let page = recorded("lastTransaction has no signature").body;
    let opened = decrypt(&page).json();
    assert_eq!((&opened["text"], &opened["valid"]), (&"".into(), &false.into()));
    let verified = Desk::new().pipe("verify -", page.to_string());
    assert!(verified.status == Some(1) && verified.stdout.contains("without its signature"));
}

#[test]
fn a_bad_record_is_named_and_spoils_no_other() {
    let mut page = recorded("one chat").body;
    page["messages"][0]["amount"] = 5.into();
    let verified = Desk::new().pipe("verify -", page.to_string());
    assert!(lines(&verified).iter().map(|line| &line["valid"]).eq([false, true]));
    assert_eq!(verified.status, Some(1));
    let bare = decrypt(recorded("without returnAsset").body);
    assert!(bare.status == Some(1) && bare.stdout.contains("returnAsset"), "{bare:?}");
}
