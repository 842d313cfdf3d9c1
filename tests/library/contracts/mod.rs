//! Contract calls and signed messages, on the two chains that have them.

mod known;
mod messages;
mod named;
mod safe;

use coldsign::{AnyChain, Json, Review, Unsigned, quarkchain, zilliqa};

use crate::support::{build, json, key, with, without};

const CHAINS: [AnyChain; 2] = [quarkchain::CHAIN, zilliqa::CHAIN];
const PAYEE: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";
const OTHER: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";
const NOBODY: &str = "0x0000000000000000000000000000000000000000";
const MOST: &str = "115792089237316195423570985008687907853269984665640564039457584007913129639935";

/// The chain's example of a call, with no data.
fn blank_call(chain: AnyChain) -> Json {
    let example = chain.example_request(if chain == zilliqa::CHAIN { "evm_call" } else { "call" });
    let example = with(&example.unwrap(), "gas_limit", 2_000_000_u32);
    ["data", "function", "args"].iter().fold(example, |request, name| without(&request, name))
}

fn call(chain: AnyChain, function: &str, args: &str) -> Unsigned {
    let request = with(&with(&blank_call(chain), "function", function), "args", json(args));
    build(&request, &key(chain)).unwrap()
}

/// The hex of a call's data.
fn data(function: &str, args: &str) -> String {
    call(zilliqa::CHAIN, function, args).review().field("data").unwrap().to_string()
}

/// A call that comes with no name.
fn bare(chain: AnyChain, data: &str) -> Unsigned {
    build(&with(&blank_call(chain), "data", data), &key(chain)).unwrap()
}

/// Asserts that the text has a row with that label, whose value starts so.
#[track_caller]
fn assert_row(review: &Review, label: &str, value: &str) {
    let text = review.to_string();
    let mut values = text.lines().filter_map(|line| line.trim().strip_prefix(label));
    let is_it = |rest: &str| rest.starts_with("  ") && rest.trim().starts_with(value);
    assert!(values.any(is_it), "no row {label}: {value} in\n{text}");
}

#[track_caller]
fn assert_warns(review: &Review, words: &str) {
    assert!(review.warnings.iter().any(|it| it.contains(words)), "no {words:?} in\n{review}");
}
