//! ADAMANT's calls.

mod broadcast;
mod listed;
pub(crate) mod node;
mod prepare;
mod query;
mod status;

use serde_json::Value;

pub(crate) use self::node::MODEL;
use crate::ledger::Ledger;
use crate::property;
use crate::stand_in::StandIn;
use crate::support::{Desk, Run};

const SENDER: &str = "U5395174368521532551";
const SENDERS_KEY: &str = "1175a34af6b25a2fa18947f089deff4c69831995c1f9d05015193f662741c9b0";
const PAYEE: &str = "U15915297755869803838";
/// The account that most of the recorded exchanges are about, which is the delegate `my.pool`.
const RECORDED: &str = "U11525783051055310828";

fn run(command: &str, node: &StandIn, input: impl std::fmt::Display) -> Run {
    Desk::new().pipe(&format!("{command} - --node {}", node.url), format!("{input}"))
}

fn sign(request: &Value) -> Value {
    Desk::new().sign(request, "").json()
}

/// A file of `count` transfers of `amount`, to U100001 and those after it.
fn payouts(count: u32, amount: &str) -> String {
    let rows: Vec<String> =
        (1..=count).map(|row| format!("U{},{amount}\n", 100_000 + row)).collect();
    let desk = Desk::new();
    desk.write_json("template.json", &(MODEL.payment)(0, 1));
    let batch = "batch - --template template.json --key adamant.key --yes";
    desk.pipe(batch, format!("to,amount\n{}", rows.concat())).done().stdout
}

fn statuses(run: &Run) -> Vec<String> {
    let status = |line: &str| line.parse::<Value>().unwrap()["status"].as_str().unwrap().to_owned();
    run.stdout.lines().map(status).collect()
}

#[test]
fn every_type_goes_from_prepare_to_confirmed() {
    let (node, books) = Ledger { opening_balance: 5000_u64.into(), ..Ledger::new(MODEL) }.start();
    for kind in ["transfer", "message", "state", "vote", "register_delegate"] {
        let mut request = Desk::new().run(&format!("template adamant {kind} --example")).json();
        request.as_object_mut().unwrap().remove("timestamp");
        let signed = sign(&run("prepare", &node, &request).json());
        let ask = |command| run(command, &node, &signed).json()["status"].take();
        assert_eq!(ask("broadcast"), "accepted");
        assert_eq!(ask("broadcast"), "already_known");
        assert_eq!(ask("status"), "pending");
        books.lock().unwrap().mine();
        assert_eq!(ask("status"), "confirmed");
        assert_eq!(ask("broadcast"), "already_known");
    }
}

#[test]
fn what_is_reported_as_paid_was_paid_once() {
    property::holds(MODEL);
}
