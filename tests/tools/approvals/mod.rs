//! Approvals, made by OpenSSH's own `ssh-keygen`.

mod files;
mod keys;
mod single;

use serde_json::Value;

use crate::support::{Desk, Run, example};

const BOTH: &str = "--approval ann.json --approval bob.json";

/// A desk with the SSH keys of ann, bob, cy and eve, and a journal. Its policy lets 10 `coin`s pass,
/// and 1000 with the approval of two of the first three.
fn office(chain: &str, coin: &str) -> Desk {
    let desk = Desk::new();
    desk.shell(
        "for name in ann cy eve; do ssh-keygen -q -t ed25519 -N '' -C $name -f $name; done
         ssh-keygen -q -t ecdsa -N '' -C bob -f bob; coldsign journal init journal",
    )
    .done();
    let keys = ["ann.pub", "bob.pub", "cy.pub"].map(|name| desk.read(name).trim().to_owned());
    let rule = |most| format!("[[allow]]\nchain = '{chain}'\nmax_amount = '{most} {coin}'\n");
    let policy = format!("{}{}approvers = {keys:?}\nmin_approvals = 2\n", rule(10), rule(1000));
    desk.write("policy.toml", policy);
    desk
}

fn request(chain: &str, amount: &str) -> Value {
    let mut request = example(chain);
    request["amount"] = amount.into();
    request
}

/// Writes `unsigned.json`.
fn build(desk: &Desk, request: &Value) {
    let chain = request["chain"].as_str().unwrap();
    desk.pipe(&format!("build - --key {chain}.key --out unsigned.json"), request.to_string())
        .done();
}

/// Has each approve `unsigned.json`, as `NAME.json`.
fn approve(desk: &Desk, names: &[&str]) {
    for name in names {
        desk.run(&format!("approve unsigned.json --ssh-key {name} --yes --out {name}.json")).done();
    }
}

/// Puts `unsigned.json` through the policy and the journal.
fn gated(desk: &Desk, command: &str, chain: &str, options: &str) -> Run {
    let controls = "--policy policy.toml --journal journal";
    desk.run(&format!("{command} unsigned.json --key {chain}.key {controls} {options}"))
}

fn recorded(desk: &Desk) -> Vec<Value> {
    desk.run("journal show journal").json().as_array().unwrap().clone()
}
