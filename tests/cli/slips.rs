//! The review's warnings of a fee that dwarfs a payment, and of a payment of zero.

use serde_json::{Value, json};

use crate::support::{CHAINS, Desk, example};

const DWARFED: &str = "over 50 times the usual";
const ZERO: &str = "amount is zero";

fn changed(chain: &str, changes: &Value) -> Value {
    let mut request = example(chain);
    request.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    request
}

fn warns(desk: &Desk, request: &Value, words: &str) -> bool {
    desk.pipe("inspect -", request.to_string()).json()["warnings"].to_string().contains(words)
}

#[test]
fn a_fee_is_suspect_only_if_it_is_both_unusual_and_large_beside_the_amount() {
    let desk = Desk::new();
    for (chain, dust, small, large, (field, high)) in [
        ("zilliqa", "1 wei", "0.1 ZIL", "8400 ZIL", ("gas_price", "0.04 ZIL")),
        ("pascalcoin", "1 molina", "0.0001 PASC", "9 PASC", ("fee", "0.9 PASC")),
        ("quarkchain", "1 wei", "1 QKC", "1000 QKC", ("gas_price", "100000 gwei")),
        ("parallelchain", "1 gray", "1 XPLL", "1000 XPLL", ("max_base_fee_per_gas", "8000 gray")),
    ] {
        let is_suspect = |changes| warns(&desk, &changed(chain, &changes), DWARFED);
        assert!(is_suspect(json!({"amount": small, field: high})), "{chain}");
        assert!(!is_suspect(json!({"amount": large, field: high})), "{chain}");
        assert!(!is_suspect(json!({"amount": dust})), "{chain}");
    }
    let at_fee = |fee| changed("pascalcoin", &json!({"amount": "1 molina", "fee": fee}));
    assert!(!warns(&desk, &at_fee("50 molina"), DWARFED));
    assert!(warns(&desk, &at_fee("51 molina"), DWARFED));
}

#[test]
fn a_payment_of_zero_is_warned_of_or_refused() {
    let desk = Desk::new();
    for (chain, zero) in [
        ("parallelchain", "0 XPLL"),
        ("pascalcoin", "0 PASC"),
        ("quarkchain", "0 QKC"),
        ("zilliqa", "0 ZIL"),
        ("adamant", "0 ADM"),
        ("erachain", "0"),
    ] {
        let run = desk.sign(&changed(chain, &json!({"amount": zero})), "");
        let is_refused = matches!(chain, "adamant" | "erachain" | "pascalcoin");
        assert_eq!(run.status, Some(is_refused.into()), "{}", run.stderr);
        assert!(
            run.stderr.contains(if is_refused { "`amount`: is" } else { ZERO }),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn no_example_draws_either_and_nor_does_a_call() {
    let desk = Desk::new();
    let templates = coldsign::AnyChain::all().iter().flat_map(|chain| {
        let of_type = |kind| chain.example_request(kind).unwrap().to_string().parse().unwrap();
        chain.request_types().map(of_type)
    });
    let call =
        changed("quarkchain", &json!({"amount": "0 QKC", "data": "0x00", "gas_limit": 5_000_000}));
    for request in templates.chain(CHAINS.map(example)).chain([call]) {
        let review = desk.pipe("inspect -", request.to_string()).json().to_string();
        assert!(!review.contains(DWARFED) && !review.contains(ZERO), "{request}");
    }
}

#[test]
fn a_batch_names_the_rows() {
    let desk = Desk::new();
    desk.write_json("template.json", &example("zilliqa"));
    desk.write("rows.csv", "amount,gas_price\n1 ZIL,\n0 ZIL,\n0.1 ZIL,0.04 ZIL\n");
    let run = desk.run("batch rows.csv --template template.json --key zilliqa.key --yes").done();
    let review = run.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(review.contains("costs the fee (row 3)") && review.contains("check both (row 4)"));
}
