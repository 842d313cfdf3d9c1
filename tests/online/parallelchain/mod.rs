//! ParallelChain's calls.

mod broadcast;
pub(crate) mod node;
mod prepare;
mod query;
mod status;

use serde_json::{Value, json};

pub(crate) use self::node::MODEL;
use self::node::no_such_path;
use crate::ledger::Ledger;
use crate::property;
use crate::stand_in::StandIn;
use crate::support::{Desk, Run};

const SENDER: &str = "7zC41PBx1ScHmXohocrdJ1ZtGTP4fnt68CdjwTfHI6I";
const OTHER: &str = "dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g";

fn run(command: &str, node: &StandIn, document: impl std::fmt::Display) -> Run {
    Desk::new().pipe(&format!("{command} - --node {} --retries 0", node.url), format!("{document}"))
}

fn sign(request: &Value) -> Value {
    Desk::new().sign(request, "").json()
}

fn with(mut request: Value, name: &str, value: impl Into<Value>) -> Value {
    request[name] = value.into();
    request
}

fn bare_transfer() -> Value {
    json!({"chain": "parallelchain", "type": "transfer", "from": SENDER, "to": OTHER, "amount": "0.5 XPLL"})
}

/// A file of `count` transfers of 3 XPLL, from nonce 7.
fn payouts(count: usize) -> String {
    let desk = Desk::new();
    desk.write_json("template.json", &(MODEL.payment)(0, 3));
    let batch = "batch - --template template.json --key parallelchain.key --yes";
    desk.pipe(batch, "{}\n".repeat(count)).done().stdout
}

#[test]
fn a_transfer_goes_from_prepare_to_confirmed_on_either_protocol() {
    for (serves_old, serves_v2, version, gas) in
        [(true, false, 1, 166_350), (false, true, 1, 166_350), (true, true, 2, 166_380)]
    {
        let (node, books) = Ledger::new(MODEL).start_with(move |_, asked| {
            let is_served = if asked.path().ends_with("/v2") { serves_v2 } else { serves_old };
            (asked.method == "POST" && !is_served).then(no_such_path)
        });
        let request = run("prepare", &node, with(bare_transfer(), "version", version)).json();
        assert_eq!((&request["nonce"], &request["gas_limit"]), (&json!(7), &json!(gas)));
        assert_eq!(request["max_base_fee_per_gas"], "18 gray");

        let (signed, rival) = (sign(&request), sign(&with(request, "amount", "1 gray")));
        let status = |command, document| run(command, &node, document).json()["status"].clone();
        assert_eq!(status("broadcast", &signed), "accepted");
        assert_eq!(status("status", &signed), "unknown");
        run("broadcast", &node, &signed).refused("may have this very transaction waiting");
        books.lock().unwrap().mine();
        assert_eq!(status("status", &signed), "confirmed");
        assert_eq!(status("broadcast", &signed), "already_known");
        assert_eq!(status("status", &rival), "nonce_used");
        run("broadcast", &node, &rival).refused("the nonce is used");
    }
}

#[test]
fn what_is_reported_as_paid_was_paid_once() {
    property::holds(MODEL);
}
