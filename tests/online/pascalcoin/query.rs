//! Whole lists, searches that answer what was asked, and lists that go into `decrypt`.

use std::ops::Range;

use serde_json::{Value, json};

use super::node::{OTHER, changed, find, key, recorded, result_of};
use super::{ask, ledger, node_with, sign, transfer, usual_node};
use crate::stand_in::{Answer, StandIn};
use crate::support::{Desk, Run};

fn query(node: &StandIn, call: &str, params: &Value) -> Run {
    Desk::new().run(&format!("query pascalcoin {call} {params} --retries 0 --node {}", node.url))
}

fn count(node: &StandIn, call: &str, params: &Value) -> usize {
    query(node, &format!("--all {call}"), params).json().as_array().unwrap().len()
}

/// The parameter `name`, or the node's default.
fn or(params: &Value, name: &str, default: usize) -> usize {
    params[name].as_u64().map_or(default, |number| number.try_into().unwrap())
}

fn operations(numbers: Range<usize>, maturation: &Value) -> Vec<Value> {
    numbers.map(|it| json!({"ophash": format!("{it:064X}"), "maturation": maturation})).collect()
}

/// A history with one mined operation in a block. Build 5.7 counts those it skips towards `max`.
fn history(is_5_7: bool, pending: usize, mined: usize) -> StandIn {
    node_with(move |method, params| {
        let (start, max) = (or(params, "start", 0), or(params, "max", 100));
        let pending = if params["start"] == -1 { pending.min(max) } else { 0 };
        let end = if is_5_7 { max } else { start + max }.min(mined).min(or(params, "depth", 100));
        let mut list = operations(1000..1000 + pending, &Value::Null);
        list.extend(operations(start..if pending < max { end } else { 0 }, &1.into()));
        method.ends_with("operations").then(|| Answer::result(list))
    })
}

#[test]
fn a_history_is_whole_on_both_builds() {
    for is_5_7 in [false, true] {
        let all = |pending, mined, params| {
            count(&history(is_5_7, pending, mined), "getaccountoperations", &params)
        };
        assert_eq!(all(0, 130, json!({"account": 22})), 130);
        assert_eq!(all(0, 200, json!({"account": 22})), 200);
        assert_eq!(all(0, 130, json!({"account": 22, "max": 500})), 130);
        assert_eq!(all(0, 130, json!({"account": 22, "start": 100, "max": 20})), 30);
        assert_eq!(all(0, 130, json!({"account": 22, "depth": 110})), 110);
        assert_eq!(all(130, 150, json!({"account": 22, "start": -1})), 280);
        assert_eq!(all(100, 0, json!({"account": 22, "start": -1})), 100);
    }
    assert_eq!(count(&history(false, 0, 130), "finddataoperations", &json!({"target": 77})), 130);
}

#[test]
fn a_node_without_old_blocks_gives_no_whole_history() {
    let node = node_with(|method, _| match method {
        "getaccountoperations" => Some(recorded("build 5.7: start 1").answer()),
        "getblock" => Some(Answer::result(changed(
            result_of("that block exists"),
            &json!({"operations": null}),
        ))),
        "getblockoperations" => Some(recorded("a block with no operations").answer()),
        _ => None,
    });
    let run = query(&node, "--all getaccountoperations", &json!({"account": 22}));
    assert!(run.status == Some(1) && run.stdout.contains("ophash"), "{run:?}");
    assert!(run.stderr.contains("lacks old blocks, such as 4,"), "{run:?}");
    assert_eq!(count(&node, "getaccountoperations", &json!({"account": 22, "depth": 5})), 1);
    query(&node, "getblockoperations", &json!({"block": 300})).refused("does not keep");
}

/// Its block 537 has `stated` operations by its header, of which it can load `loaded`.
fn block_of(stated: usize, loaded: usize) -> StandIn {
    node_with(move |method, params| {
        let (start, max) = (or(params, "start", 0), or(params, "max", 100));
        Some(match method {
            "getblock" if params["block"] == 999_999 => Answer::error(1003, "Cannot load Block"),
            "getblock" => Answer::result(changed(
                result_of("that block exists"),
                &json!({"operations": stated}),
            )),
            "getblockoperations" if start >= loaded => recorded("past its last operation").answer(),
            "getblockoperations" => {
                Answer::result(operations(start..loaded.min(start + max), &0.into()))
            }
            _ => return None,
        })
    })
}

#[test]
fn a_blocks_list_ends_only_where_its_header_agrees() {
    let block = json!({"block": 537});
    for length in [0, 100, 130] {
        assert_eq!(count(&block_of(length, length), "getblockoperations", &block), length);
    }
    assert_eq!(query(&block_of(0, 0), "getblockoperations", &block).json(), json!([]));
    query(&block_of(0, 0), "getblockoperations", &json!({"block": 999_999})).refused("Cannot load");
    query(&block_of(3, 0), "getblockoperations", &block).refused("try again later");
    let short = query(&block_of(5, 3), "--all getblockoperations", &block);
    assert!(short.status == Some(1) && short.stderr.contains("has 5 operations"), "{short:?}");
}

#[test]
fn searches_and_the_pool_are_whole() {
    let node = node_with(|method, params| {
        let (start, max) = (or(params, "start", 0), or(params, "max", 100));
        let (member, numbers): (_, Vec<usize>) = match method {
            // `start` is a place among all of the key's accounts, of which one in three passes.
            "findaccounts" if params["b58_pubkey"].is_string() => {
                ("account", (start..879).filter(|place| place % 3 == 2).map(|it| it * 7).collect())
            }
            "findaccounts" if params["name"].is_string() => ("account", (0..150).collect()),
            "findaccounts" => ("account", (start..1000).filter(|it| it % 4 == 0).collect()),
            "findblocks" => ("block", (start..1000).filter(|it| it % 5 == 0).collect()),
            "getpendings" => ("opblock", (start..120).collect()),
            _ => return None,
        };
        let page = numbers.iter().take(if max == 0 { usize::MAX } else { max });
        Some(Answer::result(page.map(|number| json!({member: number})).collect::<Vec<_>>()))
    });
    let of_key = json!({"b58_pubkey": key(0, "public_key"), "min_balance": 15, "max_balance": 25});
    assert_eq!(count(&node, "findaccounts", &of_key), 293);
    assert_eq!(
        count(&node, "findaccounts", &json!({"name": "a", "namesearchtype": "startswith"})),
        150
    );
    assert_eq!(count(&node, "findaccounts", &json!({"type": 1})), 250);
    assert_eq!(count(&node, "findblocks", &json!({"payload": "test"})), 200);
    assert_eq!(count(&node, "getpendings", &json!({})), 120);
}

#[test]
fn a_filter_that_the_node_would_drop_or_misread_is_refused() {
    let node = usual_node();
    let mistyped = recorded("a key with a bad checksum").request["params"].clone();
    let two_keys =
        json!({"b58_pubkey": key(0, "public_key"), "enc_pubkey": key(OTHER, "enc_pubkey")});
    for (call, params, field) in [
        ("findaccounts", mistyped.clone(), "b58_pubkey"),
        ("findblocks", mistyped, "b58_pubkey"),
        ("findaccounts", two_keys, "enc_pubkey"),
        ("findaccounts", json!({"b58_pubky": "k"}), "b58_pubky"),
        ("findaccounts", json!({"min_balance": "15PASC"}), "min_balance"),
        ("findaccounts", json!({"type": "shop"}), "type"),
        ("findaccounts", json!({"statustype": "for-sale-swap"}), "statustype"),
        ("findaccounts", json!({"name": "ob", "namesearchtype": "endswith"}), "namesearchtype"),
        ("findaccounts", json!({"b58_pubkey": null}), "b58_pubkey"),
        ("findblocks", json!({"payload": "Pool"}), "payload"),
        ("findblocks", json!({"start": 1_u64 << 31}), "start"),
        ("finddataoperations", json!({"target": 77, "start": -1}), "start"),
        ("finddataoperations", json!({"sender": "77-45", "target": 1234}), "sender"),
        ("finddataoperations", json!({"sender": 99_999_999, "target": 1234}), "sender"),
    ] {
        query(&node, call, &params).refused(&format!("{call}.{field}"));
    }
    assert!(node.asked().iter().all(|asked| !asked.rpc().0.starts_with("find")));
    query(&node, "sendto", &json!({})).refused("not known here");
}

#[test]
fn filters_are_spelt_as_the_node_reads_them() {
    let node = node_with(|method, params| {
        (method.starts_with("find") || method == "decodeophash")
            .then(|| Answer::result(params.clone()))
    });
    let sent = |call, params| query(&node, call, &params).json();
    assert_eq!(sent("findaccounts", json!({"listed": true})), json!({"statustype": "for-sale"}));
    let swapped = json!({"b58_pubkey": key(0, "enc_pubkey"), "enc_pubkey": key(0, "public_key")});
    let right = json!({"b58_pubkey": key(0, "public_key"), "enc_pubkey": key(0, "enc_pubkey")});
    assert_eq!(sent("findaccounts", swapped), right);
    let data = json!({"target": 77, "guid": "00112233-4455-6677-8899-aabbccddeeff"});
    assert_eq!(sent("finddataoperations", data)["guid"], "{00112233-4455-6677-8899-AABBCCDDEEFF}");
    assert_eq!(sent("decodeophash", json!({"ophash": "AB"})), json!({"ophash": "AB"}));
}

#[test]
fn an_answer_is_passed_on_as_the_node_wrote_it() {
    let node = usual_node();
    let run = query(&node, "getaccount", &json!({"account": 58})).done();
    assert!(run.stdout.contains(r#""price":5.0000"#), "{run:?}");
    query(&node, "getaccount", &json!({"account": 99_999_999})).refused("does not exist");
}

#[test]
fn a_history_goes_into_decrypt_and_is_not_called_verified() {
    let (node, books) = ledger().start();
    let rent = sign(&transfer(&json!({"message": "rent", "encrypt": "sender"})));
    ask("broadcast", &node, &rent).done();
    let sealed = find(&books.lock().unwrap(), rent["id"].as_str().unwrap()).unwrap();
    // The daemon's `hello` under `pässwörd`, which stands before ours in a multi-operation.
    let other =
        json!({"payload": "53616C7465645F5F37D846892CB3BF7FAEE1CCDC03D59347A15CFE38AEF98F8D"});
    let multi = json!({"optype": 9, "senders": [other], "receivers": sealed["receivers"]});
    let (desk, list) = (Desk::new(), json!([sealed, result_of("mined"), multi]).to_string());

    let opened = desk.pipe("decrypt - --key pascalcoin.key", &list).json_lines();
    assert!(opened.iter().map(|it| it["text"].as_str()).eq([Some("rent"), None, Some("rent")]));
    assert!(opened.iter().all(|it| it["valid"] == false) && opened[0]["id"] == rent["id"]);
    desk.write("word", "pässwörd");
    let hello = desk.pipe("decrypt - --payload-password-file word", multi.to_string()).json();
    assert_eq!(hello["text"], "hello");

    let verified = desk.pipe("verify -", &list);
    assert_eq!(
        (verified.status, verified.stdout.matches("without its signature").count()),
        (Some(1), 3)
    );
}

#[test]
fn a_saved_list_is_read_item_by_item_or_refused_with_its_cause() {
    let (desk, mined) = (Desk::new(), result_of("mined"));
    let decrypt = |text: &[u8]| desk.pipe("decrypt - --key pascalcoin.key", text);
    let text = format!("\u{feff}{:#}", json!([mined, mined])).replace('\n', "\r\n");
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [text.as_bytes(), &wide, format!("{mined}\n{mined}").as_bytes()] {
        assert_eq!(decrypt(saved).json_lines().len(), 2);
    }
    let odd = decrypt(json!([null, mined, {"id": "7"}]).to_string().as_bytes());
    let results: Vec<Value> = odd.stdout.lines().map(|it| it.parse().unwrap()).collect();
    assert!(results.iter().map(|it| it["error"].is_string()).eq([true, false, true]), "{odd:?}");
    assert!(odd.status == Some(1) && odd.stderr.contains("2 of the 3"), "{odd:?}");
    for command in ["verify -", "inspect -", "decrypt - --chain pascalcoin"] {
        let accounts = result_of("`statustype` finds sales");
        desk.pipe(command, accounts.to_string()).refused("the list holds no transactions");
        desk.pipe(command, format!("{mined:#}\n{mined:#}")).refused("`jq -c`");
    }
}
