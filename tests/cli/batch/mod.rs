mod columns;
mod library;
mod many_keys;
mod once;
mod pace;
mod reading;
mod references;
mod signing;
#[cfg(feature = "workbook")]
mod workbooks;

use serde_json::{Value, json};

use crate::support::{Desk, Run, project_file, project_json};

const A: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000";
const B: &str = "0x39aC41B0516334727C1249f17465428184cF4E0100000000";
const C: &str = "0xCFE24C6E94CdF396ac3a683F9e8F5a64E4C2893600000000";

/// QuarkChain transfers from nonce 0.
fn template() -> Value {
    project_json("examples/payouts-template.json")
}

fn sheet(name: &str) -> Vec<u8> {
    std::fs::read(project_file("tests/fixtures/sheets").join(name)).unwrap()
}

/// `request` with those members, less any that is null.
fn with(request: &Value, members: &Value) -> Value {
    let mut all = request.as_object().unwrap().clone();
    all.extend(members.as_object().unwrap().clone());
    all.retain(|_, value| !value.is_null());
    all.into()
}

impl Desk {
    fn batch(&self, template: &Value, rows: impl AsRef<[u8]>, options: &str) -> Run {
        let chain = template["chain"].as_str().unwrap();
        self.write_json("template.json", template).write("rows", rows);
        self.run(&format!("batch rows --template template.json --key {chain}.key --yes {options}"))
    }

    /// What `sign` makes of each row over the template.
    fn singly(&self, template: &Value, rows: &[Value]) -> Vec<Value> {
        rows.iter().map(|row| self.sign(&with(template, row), "").json()).collect()
    }

    /// The same for payments of QKC to A, B and C in turn.
    fn payments(&self, amounts: &[&str]) -> Vec<Value> {
        let row = |(nonce, (to, amount))| json!({"to": to, "amount": format!("{amount} QKC"), "nonce": nonce});
        let rows: Vec<Value> = [A, B, C].iter().zip(amounts).enumerate().map(row).collect();
        self.singly(&template(), &rows)
    }
}

impl Run {
    /// Asserts each of `phrases` on standard error, however it is aligned and wrapped.
    #[track_caller]
    fn says(self, phrases: &[&str]) -> Self {
        let said = self.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
        for phrase in phrases {
            assert!(said.contains(phrase), "no {phrase:?} in: {}", self.stderr);
        }
        self
    }
}

#[test]
fn verify_keeps_the_order_of_many_lines_and_names_the_first_bad_one() {
    let desk = Desk::new();
    let rows = "amount\n".to_owned() + &"1\n".repeat(400);
    let signed = desk.batch(&crate::support::example("erachain"), rows, "").json_lines();
    let mut lines: Vec<String> = signed.iter().map(ToString::to_string).collect();
    // Long lines take another way than short ones.
    for long in [0, 200, 201, 399] {
        lines[long] += &" ".repeat(2 << 20);
    }
    let ids = |all: &[Value]| all.iter().map(|it| it["id"].clone()).collect::<Vec<_>>();
    assert_eq!(ids(&desk.pipe("verify -", lines.join("\n")).json_lines()), ids(&signed));

    for bad in [350, 201, 90] {
        lines[bad] = lines[bad].replace("mainnet", "testnet");
        desk.pipe("verify -", lines.join("\n")).refused(&format!("line {}", bad + 1));
    }
}
