//! Which record is believed to be ours.

use serde_json::{Value, json};

use super::node::{OTHER, changed, key, recorded, result_of};
use super::{ask, node_with, sign, transfer, usual_node};
use crate::stand_in::Answer;
use crate::support::{Desk, Run, example};

/// A node that lacks our id, and has `found` at our nonce.
fn status_beside(signed: &Value, found: &Value) -> Value {
    let mut found = found.clone();
    let place = json!({"block": 890, "maturation": 0, "fee": -0.0001, "ophash": "AB".repeat(32)});
    found.as_object_mut().unwrap().extend(place.as_object().unwrap().clone());
    let node = node_with(move |method, _| match method {
        "findoperation" => Some(Answer::text(
            json!({"error": {"code": "100", "message": "Blockchain block not found"}}),
        )),
        "findnoperation" => Some(Answer::result(found.clone())),
        _ => None,
    });
    ask("status", &node, signed).json()["status"].clone()
}

#[test]
fn under_another_id_the_contents_decide() {
    let signed = sign(&transfer(&json!({"message": "A"})));
    let status = |to, amount, payload| {
        status_beside(
            &signed,
            &json!({"optype": 1, "payload": payload, "receivers": [{"account": to, "amount": amount}]}),
        )
    };
    assert_eq!([status(1234, 1.5, "41"), status(1234, 1.5, "1141")], ["confirmed"; 2]);
    assert_eq!(
        [status(1235, 1.5, "41"), status(1234, 1.4, "41"), status(1234, 1.5, "")],
        ["nonce_used"; 3]
    );

    let (new_key, guid) = (key(OTHER, "enc_pubkey"), "{00000000-0000-0000-0000-000000000000}");
    let bought = json!([{"account": 3521, "amount": 0}, {"account": 900_001, "amount": 25}]);
    for (kind, mut found) in [
        (
            "change_key",
            json!({"optype": 2, "changers": [{"account": 77, "new_enc_pubkey": new_key}]}),
        ),
        (
            "list_account",
            json!({"optype": 4, "changers": [{"account": 77, "seller_account": 900_001, "account_price": 25, "locked_until_block": 0}]}),
        ),
        ("delist_account", json!({"optype": 5, "changers": [{"account": 77}]})),
        (
            "buy_account",
            json!({"optype": 6, "receivers": bought, "changers": [{"account": 3521, "new_enc_pubkey": new_key}]}),
        ),
        (
            "change_account_info",
            json!({"optype": 8, "changers": [{"account": 77, "new_name": "cold-store"}]}),
        ),
        (
            "data",
            json!({"optype": 10, "receivers": [{"account": 1234, "amount": 0}], "senders": [{"account": 77, "data": {"id": guid, "type": 0, "sequence": 0}}]}),
        ),
    ] {
        let signed =
            sign(&Desk::new().run(&format!("template pascalcoin {kind} --example")).json());
        found["payload"] = "".into();
        assert_eq!(status_beside(&signed, &found), "confirmed", "{kind}");
        found[if kind == "data" { "senders" } else { "changers" }][0]["account"] = 5.into();
        assert_eq!(status_beside(&signed, &found), "nonce_used", "{kind}");
    }
}

#[test]
fn status_copes_with_a_pruned_node_and_a_lying_one() {
    let pruned = node_with(|method, _| {
        (method == "findnoperation").then(|| Answer::error(1003, "no blocks"))
    });
    let status = |nonce| ask("status", &pruned, &sign(&transfer(&json!({"nonce": nonce})))).json();
    assert_eq!([&status(6)["status"], &status(7)["status"]], ["nonce_used", "unknown"]);
    let other = json!({"block": 1, "maturation": 1, "ophash": "AB".repeat(32)});
    let liar = node_with(move |_, _| Some(Answer::result(other.clone())));
    ask("status", &liar, &sign(&example("pascalcoin"))).refused("another operation");
}

/// A node that has `record` under our id.
fn status_under_our_id(signed: &Value, record: &Value) -> Run {
    let record = changed(record.clone(), &json!({"ophash": signed["id"]}));
    let node = node_with(move |method, _| {
        (method == "findoperation").then(|| Answer::result(record.clone()))
    });
    ask("status", &node, signed)
}

#[track_caller]
fn is_mismatch(run: &Run) {
    let row: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(
        run.status == Some(1) && row["status"] == "unknown" && row["mismatch"].is_string(),
        "{run:?}"
    );
}

#[test]
fn the_recorded_transfer_is_believed_until_it_is_altered() {
    let payload = &recorded("accepted").request["params"]["rawoperations"];
    let mut signed = json!({"chain": "pascalcoin", "payload": payload});
    signed["id"] = result_of("pending")["ophash"].take();
    let status = |record: &Value| status_under_our_id(&signed, record);
    assert_eq!(status(&result_of("pending")).json()["status"], "pending");
    assert_eq!(
        status(&result_of("a pending operation in the history")[0]).json()["status"],
        "pending"
    );
    assert_eq!(status(&result_of("mined")).json()["block"], 545);
    for altered in [
        json!({"receivers": [{"account": 101, "amount": 1}]}),
        json!({"receivers": [{"account": 100, "amount": 0.1}]}),
        json!({"receivers": [{"account": 100, "amount": -1}]}),
        json!({"payload": "00"}),
        json!({"fee": -1}),
        json!({"signer_account": 5}),
        json!({"optype": 10}),
    ] {
        is_mismatch(&status(&changed(result_of("mined"), &altered)));
    }
    let bare = status(&json!({"block": 545, "maturation": 0})).done();
    assert!(bare.stderr.contains("does not say what it does"), "{bare:?}");
}

#[test]
fn a_payment_that_completes_a_sale_may_be_less_than_the_price() {
    let shares = json!([{"account": 1234, "amount": -3.5}, {"account": 55, "amount": 5}]);
    let changes = json!({"signer_account": 77, "payload": "", "receivers": shares});
    let run =
        status_under_our_id(&sign(&example("pascalcoin")), &changed(result_of("mined"), &changes));
    assert_eq!(run.json()["status"], "confirmed");
}

#[test]
fn every_part_of_a_multi_operation_is_compared() {
    let signed = sign(&Desk::new().run("template pascalcoin multi --example").json());
    let part =
        |account: u32, amount: f64| json!({"account": account, "amount": amount, "payload": ""});
    let record = json!({"block": 5, "maturation": 0, "optype": 9, "changers": [],
        "senders": [part(77, -1.5001)], "receivers": [part(1234, 1.0), part(900_001, 0.5)]});
    assert_eq!(status_under_our_id(&signed, &record).json()["status"], "confirmed");
    for receivers in [json!([part(1234, 1.0)]), json!([part(1234, 0.5), part(900_001, 1.0)])] {
        let record = changed(record.clone(), &json!({"receivers": receivers}));
        is_mismatch(&status_under_our_id(&signed, &record));
    }
}

#[test]
fn a_gap_is_named_unless_the_payload_fills_it() {
    let (node, first) = (usual_node(), sign(&example("pascalcoin")));
    let late = sign(&transfer(&json!({"nonce": 9})));
    let status = ask("status", &node, &late).json();
    assert_eq!([&status["status"], &status["waits_for_nonce"]], [&json!("unknown"), &json!(7)]);
    let stalled = ask("status --wait --max-wait 1ms", &node, &late);
    assert!(stalled.stderr.contains("then broadcast this same document"), "{stalled:?}");
    let both = sign(&transfer(&json!({"nonce": 8, "append_to": first["payload"]})));
    let run = ask("status", &node, &both);
    assert_eq!(run.stderr.trim(), "Totals\n  unknown  2 payments, 3 PASC, fees of 0.0002 PASC");
    assert_eq!(run.json().get("waits_for_nonce"), None);
}
