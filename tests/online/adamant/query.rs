//! Read calls, and whole lists.

use std::cmp::Reverse;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::{Value, json};

use super::node::{all_recorded, answering, parameters, recorded, sound, success};
use super::{PAYEE, RECORDED};
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{Desk, Run};

fn query(node: &StandIn, arguments: &str) -> Run {
    Desk::new().run(&format!("query adamant {arguments} --node {}", node.url))
}

/// Recorded rows, with new ids, in runs of those lengths that each share a second.
fn rows(runs: &[usize]) -> Vec<Value> {
    let row = recorded("neighbouring pages").body["transactions"][0].take();
    let times = (0..).zip(runs).flat_map(|(second, length)| vec![1000 - second; *length]);
    let with = |(id, time): (u32, i32)| {
        let mut row = row.clone();
        (row["id"], row["timestamp"]) = (id.to_string().into(), time.into());
        row
    };
    (0..).zip(times).map(with).collect()
}

/// A list whose ties fall otherwise on each page, unless it is asked for in the order `by_id`.
fn page(mut rows: Vec<Value>, by_id: &str, asked: &Asked) -> Vec<Value> {
    let given = parameters(asked);
    let (offset, limit) = (given["offset"].parse().unwrap(), given["limit"].parse().unwrap());
    if given.get("orderBy").is_some_and(|order| order == by_id) {
        rows.sort_by_key(|row| row["id"].to_string());
    } else {
        rows.sort_by_cached_key(|row| {
            let mut hasher = DefaultHasher::new();
            (row["id"].as_str(), offset).hash(&mut hasher);
            (Reverse(row["timestamp"].as_i64()), hasher.finish())
        });
    }
    rows.into_iter().skip(offset).take(limit).collect()
}

fn listing(path: &'static str, rows: Vec<Value>, count: usize) -> StandIn {
    answering(path, move |asked| {
        let by_id = if path == "/api/transactions" { "id:asc" } else { "" };
        success(json!({"transactions": page(rows.clone(), by_id, asked), "count": count}))
    })
}

#[track_caller]
fn assert_whole(run: Run, count: usize) {
    let list = run.json();
    let records = list.as_array().unwrap().iter().map(|it| it.get("lastTransaction").unwrap_or(it));
    let times: Vec<_> = records.map(|record| Reverse(record["timestamp"].as_i64())).collect();
    assert!(times.len() == count && times.is_sorted(), "{times:?}");
}

#[test]
fn ties_at_the_edge_of_a_page_lose_no_row() {
    let node = listing("/api/chats/get", rows(&[88]), 88);
    assert_whole(query(&node, r#"chats/get {"limit":20} --all"#), 88);
    let node = listing("/api/chats/get", rows(&[70, 60, 99, 1, 30]), 260);
    assert_whole(query(&node, "chats/get --all"), 260);
    assert_whole(query(&node, "chats/get?offset=70 --all"), 190);
}

#[test]
fn ties_that_fill_pages_are_read_by_id_and_keep_their_order() {
    for runs in [&[260, 1][..], &[30, 230, 1]] {
        let node = listing("/api/transactions", rows(runs), 261);
        assert_whole(query(&node, &format!("transactions?inId={RECORDED} --all")), 261);
    }
    let node = answering("/api/chatrooms/U123456", |asked| {
        let rows = page(rows(&[260, 1]), "t_id:asc", asked);
        let chats: Vec<_> = rows.iter().map(|row| json!({"lastTransaction": row})).collect();
        success(json!({"chats": chats, "count": 261}))
    });
    assert_whole(query(&node, "chatrooms/U123456 --all"), 261);
}

#[test]
fn a_list_that_is_short_of_the_count_says_so() {
    let real = all_recorded("neighbouring pages").next().unwrap();
    let nodes = [
        (answering("/api/transactions", move |_| real.answer()), "transactions"),
        (listing("/api/chats/get", rows(&[260]), 260), "chats/get"),
    ];
    for (node, call) in nodes {
        let run = query(&node, &format!("{call} --all"));
        assert!(run.status == Some(1) && run.stderr.contains("the node counts 260"), "{run:?}");
        assert!(run.stdout.starts_with("[{"));
    }
}

#[test]
fn waiting_rows_that_are_counted_twice_are_not_missed() {
    let node = listing("/api/transactions", rows(&[90, 10]), 110);
    assert_whole(query(&node, "transactions?returnUnconfirmed=1 --all"), 100);
    let node = listing("/api/transactions", rows(&[150]), 160);
    let run = query(&node, "transactions?returnUnconfirmed=1 --all");
    assert!(run.status == Some(1) && run.stderr.contains("sort alike"), "{run:?}");
}

#[test]
fn blocks_delegates_and_peers_come_whole() {
    let node = answering("/api/blocks", |asked| {
        let offset: u32 = parameters(asked)["offset"].parse().unwrap();
        let heights = (1..=200 - offset).rev().take(100);
        let blocks: Vec<_> =
            heights.map(|at| json!({"id": at.to_string(), "height": at})).collect();
        success(json!({"blocks": blocks}))
    });
    let length = |run: Run| run.json().as_array().unwrap().len();
    assert_eq!(length(query(&node, "blocks --all")), 200);
    assert_eq!(length(query(&node, "delegates --all")), 103);

    let node = answering("/api/peers", |asked| {
        let limit = parameters(asked).get("limit").map_or(3, |limit| limit.parse().unwrap());
        success(json!({"peers": (0..limit).map(|port| json!({"port": port})).collect::<Vec<_>>()}))
    });
    assert_eq!(length(query(&node, "peers?limit=2 --all")), 3);
}

#[test]
fn filters_that_would_answer_another_question_are_refused() {
    let node = answering("/api/transactions", |_| success(json!({})));
    for (arguments, words) in [
        ("transactions?recipientId=U123456&minAmount=5", "write and: before its name"),
        ("chats/get?senderId=U123456&recipientId=U654321", "names a second account"),
        ("chatrooms/U123456?senderId=U654321", "names a second account"),
        ("chats/get?toHeight=5", "toHeight"),
        ("states/get?senderID=U123456", "did you mean `senderId`?"),
        ("transactions/get?id=1&returnUnconfirmed=1", "transactions/unconfirmed/get"),
        ("chatrooms", "chatrooms/ADDRESS"),
        ("chatrooms/../peers", "only dots"),
        ("acounts", "did you mean `accounts`?"),
    ] {
        query(&node, arguments).refused(words);
    }
    assert!(node.asked().iter().all(|asked| asked.path() == "/api/node/status"));
    query(&node, "transactions?senderId=U123456&recipientId=U123456&limit=5").done();
    query(&node, "transactions?limit=5&inId=U123456&and:type=0&or:type=8").done();
}

#[test]
fn parameters_are_encoded_and_numbers_stay_exact() {
    let reply = r#"{"success":true,"amount":9799999999999999}"#;
    let node = answering("/api/chatrooms/U1%23", move |_| Answer::text(reply));
    assert_eq!(query(&node, r#"chatrooms/U1# {"orderBy":"a&b"}"#).done().stdout.trim(), reply);
    assert_eq!(node.asked()[1].target, "/api/chatrooms/U1%23?orderBy=a%26b");
    assert_eq!(Desk::new().run("query adamant").json()[0]["name"], "node/status");
}

#[test]
fn a_key_is_checked_against_its_address() {
    let key = |address| query(&sound(), &format!("accounts/getPublicKey?address={address}"));
    assert_eq!(key(RECORDED).json(), recorded("a key").body);
    key(PAYEE).refused("is not the key of U15915297755869803838");
}
