//! Starting, stopping and being killed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::sync::mpsc;

use serde_json::{Value, json};

use super::{Client, KEY, POLICY, SERVE, Service, desk, payment};
use crate::support::Desk;

fn recorded(desk: &Desk) -> Vec<Value> {
    desk.run("journal show journal").json().as_array().unwrap().clone()
}

#[test]
fn a_live_socket_stops_a_start_and_a_stale_one_does_not() {
    let desk = desk(POLICY);
    let mode = || fs::metadata(desk.path("socket")).unwrap().permissions().mode() & 0o777;
    desk.write("socket", "mine").run(&format!("{SERVE} {KEY}")).refused("is no socket");
    fs::remove_file(desk.path("socket")).unwrap();

    let service = Service::start(&desk, KEY);
    assert_eq!(mode(), 0o600);
    desk.run(&format!("{SERVE} {KEY}")).refused("something listens there");
    assert!(fs::File::open(desk.path("journal")).unwrap().try_lock().is_err());
    let first = service.connect().sign(&payment(0, 1, "a"));
    drop(service);

    assert!(desk.path("socket").exists());
    let mut service = Service::start(&desk, &format!("{KEY} --socket-mode 0660"));
    assert_eq!((mode(), service.connect().sign(&payment(1, 1, "a"))), (0o660, first));
    assert_eq!((service.terminate(), desk.path("socket").exists()), (Some(0), false));
    assert_eq!(service.log().last().unwrap()["event"], "stopped");
}

#[test]
fn a_journal_that_is_replaced_stops_the_service_with_nothing_given_out() {
    let desk = desk(POLICY);
    let mut service = Service::start(&desk, KEY);
    desk.shell("cp journal copy; mv copy journal").done();
    assert_eq!(
        service.connect().refusal("sign", &json!({"request": payment(0, 1, "a")})),
        "journal -"
    );
    assert_eq!(service.process.wait().unwrap().code(), Some(1));
    assert_eq!(recorded(&desk), [] as [Value; 0]);
}

/// Has eight clients ask for payments until the service is gone, which `end` sees to after
/// `count` answers. They compete for each reference and for each nonce. Gives what was signed.
fn under_load(desk: &Desk, round: u64, count: usize, end: impl FnOnce()) -> Vec<Value> {
    let (sender, answers) = mpsc::channel();
    std::thread::scope(|scope| {
        for number in 0..8 {
            let (sender, mut client) = (sender.clone(), Client::to(desk).unwrap());
            scope.spawn(move || {
                for step in round * 5.. {
                    let request =
                        payment(step * 2 + number % 3, 1, &format!("{step}/{}", number % 4));
                    let Some(answer) = client.try_call("sign", &json!({"request": request})) else {
                        return;
                    };
                    sender.send(answer).unwrap();
                }
            });
        }
        drop(sender);
        let mut all: Vec<Value> = answers.iter().take(count).collect();
        end();
        all.extend(answers);
        all.iter().filter_map(|answer| answer.get("result").cloned()).collect()
    })
}

#[test]
fn through_kills_under_load_nothing_is_spent_twice_and_every_answer_is_on_record() {
    let desk = desk(&format!("{POLICY}max_total = {{ amount = '60.5 QKC', per = '24h' }}"));
    let mut given = BTreeMap::new();
    for round in 0..10 {
        let service = Service::start(&desk, KEY);
        let count = 60 + 7 * usize::try_from(round).unwrap();
        for document in under_load(&desk, round, count, || drop(service)) {
            let first = given.entry(document["reference"].to_string()).or_insert(document.clone());
            assert_eq!(*first, document);
        }
    }
    let records = recorded(&desk);
    let distinct =
        |member| records.iter().map(|it| it[member].to_string()).collect::<BTreeSet<_>>();
    assert_eq!([records.len(), distinct("nonces").len(), distinct("reference").len()], [60; 3]);
    assert!(given.len() > 30);
    for document in given.values() {
        let is_its =
            |it: &Value| (&it["reference"], &it["id"]) == (&document["reference"], &document["id"]);
        assert!(records.iter().any(is_its), "{document}");
    }
}

#[test]
fn a_stop_under_load_answers_all_that_was_recorded() {
    let desk = desk(POLICY);
    let mut service = Service::start(&desk, KEY);
    let given = under_load(&desk, 0, 100, || {
        desk.run("journal verify journal").done();
        assert_eq!(service.terminate(), Some(0));
    });
    let ids = |all: &[Value]| all.iter().map(|it| it["id"].to_string()).collect::<BTreeSet<_>>();
    assert_eq!(ids(&given), ids(&recorded(&desk)));
}
