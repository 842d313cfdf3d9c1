//! `function` and `args`.

use coldsign::Json;
use coldsign::quarkchain::CHAIN;
use sha2::{Digest, Sha256};

use super::{blamed, request};
use crate::support::{build, json, key, with, without};

fn call(function: &str, args: &str) -> Json {
    let request = without(&request("call", ""), "data");
    with(&with(&request, "function", function), "args", json(args))
}

/// Each hash is SHA-256 of the call data that ethers 6.13.4 gives, as `0x` and hex.
#[test]
fn edges_encode_as_in_ethers() {
    let least = "-57896044618658097711785492504343953926634992332820282019728792003956564819968";
    for (function, args, hash) in [
        (
            "f(int8,int8,int256)",
            format!(r#"[-128, "127", {least}]"#),
            "d27be1b00e508c884cce92f972766053fa06a93066934eb044818bd51594cad3",
        ),
        (
            "f((uint8),string[2][])",
            r#"[[7], [["a", "b"]]]"#.into(),
            "2562529b7c30bcc19797d674e2384aedaa67340ad12c46a8a1c4f9e5b1840f1d",
        ),
        (
            "f((bool,bytes1)[2],bytes[])",
            r#"[[[true, "01"], [false, "0xff"]], []]"#.into(),
            "8f915aa778d894cf81ece883f265f1cd73891bc0e5ea9ad173a64c71fa3eafff",
        ),
    ] {
        let review = build(&call(function, &args), &key(CHAIN)).unwrap().review();
        let data = review.operations[0].details.iter().find(|detail| detail.label == "data");
        assert_eq!(hex::encode(Sha256::digest(data.unwrap().value.to_string())), hash);
    }
}

#[test]
fn a_signature_must_be_canonical_and_bounded() {
    let misspelt = "f|(bool)|1f()|f(uint)|f(uint08)|f(uint7)|f(bool b)|f(bool, bool)|f(bool,)|f() |\
                    f()[]|f(tuple(bool))|f(())|f(function)|f(bool[0])|f(bool[01])|f(é)|f(bool))|\
                    f(bool[1025])|f(bool[99999999999999999999999])|constructor()";
    let deep = format!("f{}bool{}", "(".repeat(17), ")".repeat(17));
    let wide = format!("f(bool{})", "[]".repeat(17));
    let long = format!("f({}bool)", "bool,".repeat(500));
    for function in misspelt.split('|').chain([&*deep, &wide, &long]) {
        assert_eq!(blamed(&call(function, "[]")), "function", "{function}");
    }
    assert_eq!(blamed(&request("deploy", r#""function": "f()""#)), "function");
}

#[test]
fn a_bad_argument_is_blamed_by_its_place() {
    for (function, args, field) in [
        ("f(bool)", "[]", "args"),
        ("f()", "{}", "args"),
        ("f(bool)", r#"["true"]"#, "args[0]"),
        ("f(int8)", "[128]", "args[0]"),
        ("f(int8)", "[-129]", "args[0]"),
        ("f(int8)", r#"["--1"]"#, "args[0]"),
        ("f(uint8)", "[-1]", "args[0]"),
        ("f(uint8)", "[1.0]", "args[0]"),
        ("f(bytes2)", r#"["00"]"#, "args[0]"),
        ("f(string)", "[1]", "args[0]"),
        ("f(bool[2])", "[[true]]", "args[0]"),
        ("f(bool,(uint8,bool)[])", "[true, [[1, true], [1, 1]]]", "args[1][1][1]"),
        ("f(string)", &format!(r#"["{}"]"#, "x".repeat(33_000)), "args"),
    ] {
        assert_eq!(blamed(&call(function, args)), field, "{function}");
    }
}

#[test]
fn arguments_are_not_code() {
    let changes = r#""data": "", "function": "constructor(bool)", "args": [true]"#;
    assert_eq!(blamed(&request("deploy", changes)), "data");
}
