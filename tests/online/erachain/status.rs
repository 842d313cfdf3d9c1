use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde_json::{Value, json};

use super::node::{ORDER, in_block, recorded, recorded_json};
use super::{SENDER, STRANGER, Scene, in_millis};
use crate::ledger::Entry;
use crate::stand_in::Answer;

#[test]
fn a_transfer_goes_from_prepare_to_confirmed() {
    let scene = Scene::new();
    let signed = scene.signed("transfer", &json!({}));
    let ask = |command| scene.ask(command, &signed).json();
    let told = |command| ["id", "status", "settled"].map(|name| ask(command)[name].clone());
    assert_eq!(json!(told("status")), json!([signed["id"], "unknown", false]));
    let sent = ask("broadcast");
    assert_eq!(json!([sent["id"], sent["status"]]), json!([signed["id"], "accepted"]));
    assert_eq!(ask("broadcast")["status"], "already_known");
    assert_eq!(ask("status")["status"], "pending");
    scene.ledger().mine();
    let status = ask("status");
    assert_eq!((&status["status"], &status["record"]), (&json!("confirmed"), &json!("1001-1")));
    assert_eq!(ask("broadcast")["status"], "already_known");
}

#[test]
fn every_action_and_other_types_are_confirmed() {
    let scene = Scene::new();
    let actions =
        ["lend", "reclaim", "hold", "spend"].map(|it| ("transfer", json!({"action": it})));
    for (kind, changes) in actions.into_iter().chain([("vote", json!({})), ("message", json!({}))])
    {
        let signed = scene.signed(kind, &changes);
        scene.ask("broadcast", &signed).done();
        scene.ledger().mine();
        assert_eq!(scene.ask("status", &signed).json()["status"], "confirmed", "{changes}");
    }
}

#[test]
fn rows_of_changes_and_series_are_confirmed() {
    let scene = Scene::new();
    for (kind, rows) in [
        ("change_order", "have_amount,want_amount\n250,\n,0.61\n"),
        ("issue_asset_series", "name,quantity\nDawn,5\nDusk,100\n"),
    ] {
        let blank = json!({"want_amount": null, "name": null, "quantity": null});
        let template = scene.ask("prepare", &scene.request(kind, &blank)).json();
        scene.desk.write_json("template.json", &template).write("rows.csv", rows);
        let batch = "batch rows.csv --template template.json --key erachain.key --yes";
        let signed = scene.desk.run(batch).done().stdout;
        scene.ask("broadcast", &signed).done();
        scene.ledger().mine();
        let statuses = scene.ask("status", &signed).json_lines();
        assert!(statuses.iter().map(|it| &it["status"]).eq(["confirmed"; 2]), "{statuses:?}");
    }
}

/// The real node's test network, which gives `record` and `raw` for any id.
fn status_of_recorded(record: Value, raw: &'static str) -> crate::support::Run {
    let scene = Scene::with(move |asked| match asked.path() {
        "/api/firstblock" => Some(Answer::text(json!({"signature": ORDER}))),
        path if path.starts_with("/api/tx/raw") => Some(match raw {
            "" => recorded("its payload").answer(),
            other => Answer::text(other),
        }),
        path => path.starts_with("/api/tx").then(|| Answer::text(&record)),
    });
    scene.ask("status", &json!({"chain": "erachain", "payload": recorded("its payload").body}))
}

#[test]
fn a_record_is_believed_only_if_it_is_the_document() {
    let real = recorded_json("a confirmed transfer");
    assert_eq!(status_of_recorded(real.clone(), "").json()["record"], "7-1");
    for (member, value) in [
        ("amount", json!("0.28")),
        ("recipient", json!(STRANGER)),
        ("assetKey", json!(2)),
        ("creator", json!(SENDER)),
        ("timestamp", json!(5)),
    ] {
        let mut record = real.clone();
        record[member] = value;
        let run = status_of_recorded(record, "");
        assert!(
            run.status == Some(1) && run.stderr.contains(&format!("its {member} is")),
            "{run:?}"
        );
    }
    let run = status_of_recorded(real, "HwIAmgAAAaKL0fMl");
    assert!(run.status == Some(1) && run.stderr.contains("other bytes"), "{run:?}");
}

#[test]
fn the_twin_of_a_paid_transfer_is_not_called_paid() {
    let (scene, timestamp) = (Scene::new(), in_millis(0).to_string());
    let paid = scene.signed("transfer", &json!({"timestamp": timestamp, "amount": "1"}));
    let twin =
        scene.signed("transfer", &json!({"timestamp": timestamp, "to": STRANGER, "amount": "7"}));
    scene.ask("broadcast", &paid).done();
    scene.ask("broadcast", &twin).refused("timestamp is not after");
    scene.ledger().mine();
    let status = scene.ask("status", &twin).json();
    assert_eq!(
        (&status["status"], &status["same_timestamp"]),
        (&json!("nonce_used"), &json!(true))
    );
    assert_eq!(status["used_by"], paid["id"]);

    let earlier = scene.signed("transfer", &json!({"timestamp": in_millis(-60_000).to_string()}));
    let status = scene.ask("status", &earlier).json();
    assert_eq!(
        (&status["status"], &status["same_timestamp"]),
        (&json!("nonce_used"), &json!(false))
    );
    assert_eq!(status.get("used_by"), None);
}

#[test]
fn a_transfer_under_a_rewritten_signature_is_confirmed_by_its_bytes() {
    let signed = Scene::new().signed("transfer", &json!({}));
    let entry = Entry::of(&signed).unwrap();
    // The last byte of the signature, and that of the amount.
    for (changed, state) in [(&[116][..], "confirmed"), (&[116, 157], "nonce_used")] {
        let mut bytes = BASE64.decode(signed["payload"].as_str().unwrap()).unwrap();
        for place in changed {
            bytes[*place] ^= 0x10;
        }
        let (id, mut record) =
            (bs58::encode(&bytes[53..117]).into_string(), in_block(&entry.signed, 900, 3));
        record["signature"] = id.clone().into();
        let (other, last) = (id.clone(), entry.nonce);
        let scene = Scene::with(move |asked| match asked.path().strip_prefix("/api/")? {
            path if path.starts_with("addresslastreference") => Some(Answer::text(last)),
            path if path.starts_with("tx/lastbyaddress") => {
                Some(Answer::text(json!({"0": record})))
            }
            path if path.starts_with("tx/raw") => Some(Answer::text(BASE64.encode(&bytes))),
            path => path.ends_with(&other).then(|| Answer::text(&record)),
        });
        let status = scene.ask("status", &signed).json();
        assert_eq!(status["status"], state);
        assert_eq!(status[if state == "confirmed" { "confirmed_as" } else { "used_by" }], id);
    }
}

#[test]
fn one_that_can_no_longer_be_sent_is_not_called_dead() {
    let scene = Scene::new();
    let signed = scene.signed("transfer", &json!({"timestamp": in_millis(-200_000).to_string()}));
    let run = scene.ask("status", &signed);
    assert!(run.stderr.contains("a block may still take it"), "{run:?}");
    let status = run.json();
    assert_eq!((&status["expired"], &status["settled"]), (&json!(true), &json!(false)));
}
