//! QuarkChain's rules that no vector covers.

#[cfg(feature = "abi")]
mod abi;
mod encoding;
mod review;
mod rules;

use coldsign::quarkchain::CHAIN;
use coldsign::{Json, Unsigned};

use crate::support::{build, json, key, with};

const SENDER: &str = "0x7C0442213Bc82d37A391D7240d1619219a522468";
const PAYEE: &str = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B";
const CONTRACT: &str = "0xd3492f6f4D7A1C66EC7C4741C1eBD27F924707C6";
const NOBODY: &str = "0x0000000000000000000000000000000000000000";

/// A type's example, with the members of `changes`: JSON without its braces.
fn request(kind: &str, changes: &str) -> Json {
    let Json::Object(changes) = json(&format!("{{{changes}}}")) else { unreachable!() };
    let example = CHAIN.example_request(kind).unwrap();
    changes.into_iter().fold(example, |request, (name, value)| with(&request, &name, value))
}

fn unsigned(kind: &str, changes: &str) -> Unsigned {
    build(&request(kind, changes), &key(CHAIN)).unwrap()
}

/// The field that the refusal of a request blames.
#[track_caller]
fn blamed(request: &Json) -> String {
    build(request, &key(CHAIN)).unwrap_err().field().unwrap().to_owned()
}
