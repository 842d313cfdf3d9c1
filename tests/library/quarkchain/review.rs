//! What a reader, a policy and a journal are told.

use coldsign::Review;

use super::{CONTRACT, NOBODY, PAYEE, SENDER, unsigned};

fn review(kind: &str, changes: &str) -> Review {
    unsigned(kind, changes).review()
}

/// Each operation's kind, receiver and amounts.
fn operations(review: &Review) -> Vec<String> {
    let lines = review.operations.iter().map(|operation| {
        let amounts: Vec<_> = operation.amounts.iter().map(ToString::to_string).collect();
        let to = operation.to.map(|to| to.to_string()).unwrap_or_default();
        format!("{} {to}: {}", operation.kind, amounts.join(", "))
    });
    lines.collect()
}

/// The data of a QRC-20 transfer of 5 base units.
fn token_transfer() -> String {
    format!("a9059cbb{:0>64}{:064x}", &PAYEE[2..], 5)
}

#[test]
fn the_kind_is_that_of_the_bytes() {
    let kind = |kind, data: &str| review(kind, &format!(r#""data": "{data}""#)).kind;
    assert_eq!(kind("transfer", "00"), "call");
    assert_eq!(kind("call", ""), "transfer");
    assert_eq!(kind("call", &token_transfer()), "qrc20_transfer");
    assert_eq!(kind("call", &(token_transfer() + "00")), "call");
    assert_eq!(kind("call", &token_transfer().replace("a9059cbb00", "a9059cbb01")), "call");
    assert_eq!(kind("deploy", &token_transfer()), "deploy");
}

#[test]
fn tokens_go_to_their_recipient_on_the_contracts_chain() {
    let call = format!(r#""to": "{CONTRACT}00030001", "data": "{}""#, token_transfer());
    let tokens =
        format!("qrc20_transfer {PAYEE}00030001: 5 base units of token {CONTRACT}00030001");
    assert_eq!(operations(&review("call", &call)), [tokens.as_str()]);

    let with_value = review("call", &format!(r#"{call}, "amount": "2 QKC""#));
    assert_eq!(with_value.kind, "call");
    assert_eq!(operations(&with_value), [format!("call {CONTRACT}00030001: 2 QKC"), tokens]);
}

#[test]
fn an_inexact_transfer_still_counts_its_tokens() {
    let exact = token_transfer();
    let (padded, cut) = (exact.replace("a9059cbb00", "a9059cbb01"), exact.replace("0005", "05"));
    for (data, units) in [(exact + "00", 5), (padded, 5), (cut, 5 << 8)] {
        let call = review("call", &format!(r#""to": "{CONTRACT}00000000", "data": "{data}""#));
        let tokens = format!("{PAYEE}00000000: {units} base units of token {CONTRACT}00000000");
        assert_eq!(operations(&call)[1], format!("qrc20_transfer {tokens}"));
    }
}

#[test]
fn native_tokens_are_counted_in_base_units() {
    let changes =
        r#""token": "qi", "amount": "1.5", "decimals": 2, "gas_token": "007", "gas_price": "3""#;
    let totals = review("transfer", changes).totals();
    let totals: Vec<_> = totals.iter().map(ToString::to_string).collect();
    assert_eq!(totals, ["63000 base units of token 007", "150 base units of token QI"]);
}

#[test]
fn a_nonce_belongs_to_a_recipient_on_a_chain() {
    let account =
        |key| review("transfer", &format!(r#""from": "{SENDER}{key}""#)).nonces[0].account;
    assert_eq!(account("00010000"), account("0001ffff"));
    assert_ne!(account("00010000"), account("00020000"));
}

#[test]
fn each_hazard_has_one_warning() {
    assert!(review("transfer", "").warnings.is_empty());
    assert!(review("qrc20_transfer", "").warnings.is_empty());
    assert!(review("deploy", r#""version": 1"#).warnings.is_empty());
    for (kind, changes, words) in [
        ("transfer", format!(r#""to": "{PAYEE}00050000""#), "from chain 0 to chain 5"),
        ("transfer", format!(r#""to": "{NOBODY}00000000""#), "zero address"),
        ("transfer", r#""gas_token": "QI", "gas_price": "1""#.into(), "gas is paid in QI"),
        ("call", r#""token": "QI", "amount": "1", "decimals": 0"#.into(), "native token"),
        ("call", r#""data": "095ea7b3""#.into(), "approve(address,uint256)"),
        ("qrc20_transfer", format!(r#""to": "{NOBODY}""#), "zero address"),
        ("qrc20_transfer", format!(r#""to": "{CONTRACT}""#), "their own contract"),
        ("deploy", r#""version": 1, "amount": "1 wei""#.into(), "amount can be lost"),
        ("deploy", format!(r#""data": "{}""#, "00".repeat(24_577)), "24576 bytes"),
    ] {
        let warnings = review(kind, &changes).warnings;
        assert!(matches!(&warnings[..], [only] if only.contains(words)), "{words}: {warnings:?}");
    }
}
