//! PascalCoin's calls.

mod broadcast;
pub(crate) mod node;
mod prepare;
mod query;
mod status;

use serde_json::Value;

pub(crate) use self::node::MODEL;
use self::node::changed;
use crate::ledger::Ledger;
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{Desk, Run, example};

/// Account 77 holds 10 PASC, and has signed six operations.
fn ledger() -> Ledger {
    let mut ledger = Ledger::new(MODEL);
    ledger.opening_balance = 10_u64.into();
    ledger
}

fn usual_node() -> StandIn {
    ledger().start().0
}

/// The usual node, but for the calls that `special` answers.
fn node_with(special: impl Fn(&str, &Value) -> Option<Answer> + Send + 'static) -> StandIn {
    let differently = move |_: &mut Ledger, asked: &Asked| {
        let (method, params) = asked.rpc();
        special(&method, &params)
    };
    ledger().start_with(differently).0
}

fn ask(command: &str, node: &StandIn, input: &Value) -> Run {
    Desk::new().pipe(&format!("{command} - --retries 0 --node {}", node.url), input.to_string())
}

/// The example transfer, with these members set, or removed where they are null.
fn transfer(changes: &Value) -> Value {
    changed(example("pascalcoin"), changes)
}

fn sign(request: &Value) -> Value {
    Desk::new().sign(request, "").json()
}

#[test]
fn what_is_reported_as_paid_was_paid_once() {
    crate::property::holds(MODEL);
}
