//! Calls that are read by a name which came beside the bytes.

use coldsign::{Abi, BuildContext, ErrorKind, Unsigned, zilliqa};

use super::{CHAINS, OTHER, PAYEE, assert_row, assert_warns, bare, blank_call, call, data};
use crate::support::{build, json, key, round_trip, with, without};

const ABI: &str = r#"[
  {"type": "constructor", "inputs": [{"name": "supply", "type": "uint256"}]},
  {"type": "event", "name": "Paid", "inputs": []},
  {"type": "function", "name": "order", "outputs": [], "inputs": [
    {"name": "terms", "type": "tuple[]", "components": [
      {"name": "buyer", "type": "address"}, {"name": "change", "type": "int16"}]},
    {"name": "note", "type": "string"}]},
  {"type": "function", "name": "set", "inputs": [{"name": "", "type": "bool"}]},
  {"type": "function", "name": "set", "inputs": [{"name": "", "type": "uint8"}]}
]"#;
const ORDER: &str = "order((address,int16)[],string)";

fn order_args() -> String {
    format!(r#"[[["{PAYEE}", -7]], "é\u202e"]"#)
}

#[test]
fn every_argument_is_shown_however_long_the_data_is() {
    let payees = format!(r#"{}"{OTHER}""#, format!(r#""{PAYEE}","#).repeat(19));
    let amounts: Vec<_> = (1..=20).collect();
    for chain in CHAINS {
        let unsigned =
            call(chain, "pay(address[],uint256[])", &format!("[[{payees}], {amounts:?}]"));
        let review = Unsigned::from_document(&unsigned.to_document()).unwrap().review();
        assert_row(&review, "function", "pay(address[],uint256[]) (not signed)");
        assert_row(&review, "arg 1[19]", OTHER);
        assert_row(&review, "arg 2[19]", "20");
        assert!(review.not_signed.iter().any(|it| it.contains("same selector")));
        assert!(round_trip(&unsigned, &key(chain)).review().field("function").is_none());
    }
}

#[test]
fn an_abi_names_bare_data_in_each_kind_of_file() {
    let files = [
        ABI.to_owned(),
        format!(r#"{{"_format": "hh-sol-artifact-1", "abi": {ABI}, "bytecode": "0x6000"}}"#),
        format!(
            r#"{{"abi": {ABI}, "bytecode": {{"object": "0x6000"}}, "ast": {}{}}}"#,
            "[".repeat(100),
            "]".repeat(100)
        ),
    ];
    for (chain, file) in
        CHAINS.into_iter().flat_map(|chain| files.iter().map(move |it| (chain, it)))
    {
        let abi: Abi = file.parse().unwrap();
        let unsigned = bare(chain, &data(ORDER, &order_args()));
        let signed = unsigned.sign(&key(chain)).unwrap().with_abi(&abi);
        for review in [unsigned.with_abi(&abi).review(), signed.review()] {
            assert_row(&review, "arg 1 terms[0][0]", PAYEE);
            assert_row(&review, "arg 1 terms[0][1]", "-7");
            assert_row(&review, "arg 2 note", r#""é\u{202e}""#);
        }
    }
    for broken in ["{}", "[1]", r#"[{"type": "function"}]"#, r#"{"abi": 5}"#, ""] {
        assert!(broken.parse::<Abi>().is_err(), "{broken}");
    }
}

#[test]
fn beside_an_abi_a_request_may_give_the_bare_name() {
    let abi: Abi = ABI.parse().unwrap();
    for chain in CHAINS {
        let key = key(chain);
        let named = |name: &str| {
            let request =
                with(&with(&blank_call(chain), "function", name), "args", json(&order_args()));
            Unsigned::from_request(&request, BuildContext::for_key(&key).with_abi(&abi))
        };
        assert_eq!(
            named("order").unwrap().to_document(),
            call(chain, ORDER, &order_args()).to_document()
        );
        assert!(named("set").unwrap_err().to_string().contains("set(bool), set(uint8)"));
        assert_eq!(named("odrer").unwrap_err().field(), Some("function"));
    }
}

#[test]
fn only_bytes_that_the_arguments_encode_back_to_are_decoded() {
    let (abi, exact) = (ABI.parse::<Abi>().unwrap(), data(ORDER, &order_args()));
    let bytes = hex::decode(&exact[2..]).unwrap();
    let shown = |data: &[u8]| {
        let review = bare(zilliqa::CHAIN, &hex::encode(data)).with_abi(&abi).review();
        let details = review.operations[0].details.iter().filter(|it| it.name == "args");
        details.map(|it| format!("{} {:?}", it.label, it.value)).collect::<Vec<_>>()
    };
    let original = shown(&bytes);
    assert_eq!(original.len(), 3);
    assert!(shown(&[&bytes[..], &[0; 32]].concat()).is_empty());
    assert!(shown(&bytes[..bytes.len() - 1]).is_empty());
    for (place, mask) in (0..bytes.len()).flat_map(|place| [(place, 1), (place, 0x20)]) {
        let mut altered = bytes.clone();
        altered[place] ^= mask;
        assert_ne!(shown(&altered), original, "byte {place} is not shown");
    }
}

/// The two have one selector.
#[test]
fn our_table_outranks_a_name_that_was_given() {
    let transfer = data("transfer(address,uint256)", &format!(r#"["{PAYEE}", 5]"#));
    assert!(data("many_msg_babbage(bytes1)", r#"["00"]"#).starts_with(&transfer[..10]));
    for chain in CHAINS {
        let review = call(chain, "many_msg_babbage(bytes1)", r#"["00"]"#).review();
        assert!(!review.to_string().contains("function  many_msg"), "{review}");
        assert_eq!(review.operations.len(), 2, "the tokens that it may move are counted");

        let review = call(
            chain,
            "sign_szabo_bytecode(bytes16,uint128)",
            &format!(r#"["{}", 5]"#, "00".repeat(16)),
        )
        .review();
        assert_row(&review, "function", "approve(address,uint256)");
        assert_warns(&review, "has the selector of approve");
    }
}

#[test]
fn a_document_whose_function_is_not_that_of_its_bytes_is_refused() {
    for chain in CHAINS {
        let document =
            call(chain, "transferOwnership(address)", &format!(r#"["{PAYEE}"]"#)).to_document();
        assert_row(&Unsigned::from_document(&document).unwrap().review(), "arg 1", PAYEE);
        for altered in [
            with(&document, "function", "register(address)"),
            with(&document, "function", "transferOwnership(address"),
            with(&document, "code_length", 4_u8),
        ] {
            let error = Unsigned::from_document(&altered).unwrap_err();
            assert_eq!((error.kind(), error.field()), (ErrorKind::Conflict, Some("function")));
        }
    }
}

#[test]
fn a_constructor_s_arguments_are_shown() {
    let artifact: coldsign::Abi =
        format!(r#"{{"abi": {ABI}, "bytecode": "0x6000"}}"#).parse().unwrap();
    for (chain, kind) in CHAINS.into_iter().zip(["deploy", "evm_deploy"]) {
        let (blank, key) = (
            without(&without(&chain.example_request(kind).unwrap(), "function"), "args"),
            key(chain),
        );
        let request =
            with(&with(&blank, "function", "constructor(uint256)"), "args", json("[1000]"));
        let unsigned = build(&with(&request, "data", "6000"), &key).unwrap();
        assert_row(&unsigned.review(), "arg 1", "1000");
        let signed = round_trip(&unsigned, &key);
        assert!(signed.to_document().get("contract_address").is_some());
        assert_row(&signed.with_abi(&artifact).review(), "arg 1 supply", "1000");
    }
}

#[test]
fn a_type_that_stands_for_two_values_is_refused() {
    let error = ABI.replace("int16", "int16,bool").parse::<Abi>().unwrap_err();
    assert!(error.to_string().contains("components[1].type`: holds a comma"), "{error}");
}

#[test]
fn an_abi_has_limits_that_keep_a_review_small() {
    use coldsign::limits::{ABI_ITEMS, ABI_LIST_BYTES, ABI_NAME_BYTES};
    let named = |bytes| ABI.replace("note", &"n".repeat(bytes));
    let listing = |items| format!("[{}]", vec![r#"{"name": "f"}"#; items].join(","));
    let padded = |bytes: usize| format!("[{}]", " ".repeat(bytes - 2));
    for (most, more) in [
        (named(ABI_NAME_BYTES), named(ABI_NAME_BYTES + 1)),
        (listing(ABI_ITEMS), listing(ABI_ITEMS + 1)),
        (padded(ABI_LIST_BYTES), padded(ABI_LIST_BYTES + 1)),
    ] {
        assert!(most.parse::<Abi>().is_ok());
        assert_eq!(more.parse::<Abi>().unwrap_err().kind(), ErrorKind::OutOfRange);
    }
}
