//! The review cannot lie, and no change to a signed transaction goes unnoticed.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use coldsign::{AnyChain, Json, SecretKey, Signed, Unsigned};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{build, cases, key, key_of, seeded, text, with, without};

/// How many places of a long transaction are changed.
const PLACES: usize = 400;

/// Each type's example, and each vector; with how many places of it to change.
fn each_transaction(check: impl Fn(&Json, &Unsigned, &SecretKey, usize)) {
    for &chain in AnyChain::all() {
        let examples = chain
            .request_types()
            .map(|kind| (chain.example_request(kind).unwrap(), key(chain), PLACES));
        let vectors = cases(chain, "sign").into_iter();
        let vectors = vectors
            .map(|case| (case.get("request").unwrap().clone(), key_of(chain, &case).unwrap(), 24));
        for (request, key, places) in examples.chain(vectors) {
            check(&request, &build(&request, &key).unwrap(), &key, places);
        }
    }
}

/// Copies of `bytes` with one byte changed in its lowest bit, and in seeded others.
fn mutants(bytes: &[u8], places: usize) -> Vec<Vec<u8>> {
    let mut runner = TestRunner::new(seeded());
    let changes = proptest::collection::vec((0..bytes.len(), 2..=u8::MAX), places.min(bytes.len()));
    let mut changes = changes.new_tree(&mut runner).unwrap().current();
    if bytes.len() <= places {
        changes.iter_mut().enumerate().for_each(|(index, change)| change.0 = index);
    }
    let mutant = |place: usize, mask: u8| {
        let mut copy = bytes.to_vec();
        copy[place] ^= mask;
        copy
    };
    changes.into_iter().flat_map(|(place, mask)| [mutant(place, 1), mutant(place, mask)]).collect()
}

fn from_hex(text: &str) -> Vec<u8> {
    hex::decode(text.trim_start_matches("0x")).unwrap()
}

/// The document with only what its transaction is read from.
fn bare(document: &Json) -> Json {
    let derived = [
        "id",
        "signature",
        "to_sign",
        "typed_data",
        "contract_address",
        "contract_addresses",
        "missing",
        "function",
        "code_length",
        "decimals",
    ];
    derived.iter().fold(document.clone(), |document, name| without(&document, name))
}

#[test]
fn different_bytes_have_different_reviews() {
    each_transaction(|request, unsigned, _, places| {
        let document = bare(&unsigned.to_document());
        // PascalCoin's signing bytes cannot be read back. Its payload with no signatures can.
        let is_payload = document.get("unsigned_payload").is_some();
        if is_payload && (request.get("append_to").is_some() || text(request, "type") == "cosign") {
            return;
        }
        let review = |bytes: &[u8]| {
            if is_payload {
                let document = with(&Json::Object(Vec::new()), "chain", unsigned.chain().name());
                Signed::from_document(&with(&document, "payload", hex::encode(bytes)))
                    .map(|signed| signed.review())
            } else {
                let document =
                    with(&without(&document, "network"), "signing_bytes", hex::encode(bytes));
                Unsigned::from_document(&document).map(|unsigned| unsigned.review())
            }
        };
        let original = from_hex(text(
            &document,
            if is_payload { "unsigned_payload" } else { "signing_bytes" },
        ));
        let mut seen = HashMap::from([(review(&original).unwrap().to_string(), original.clone())]);
        for bytes in mutants(&original, places) {
            let Ok(review) = review(&bytes) else { continue };
            let twin = seen.entry(review.to_string()).or_insert_with(|| bytes.clone());
            assert_eq!(hex::encode(twin), hex::encode(&bytes), "both read as\n{review}");
        }
        assert!(seen.len() > 1 || places < PLACES, "no change to {request} could be read");
    });
}

/// Payloads that differ from this one in one byte.
fn altered_payloads(chain: AnyChain, payload: &Json, places: usize) -> Vec<Json> {
    let Some(spelt) = payload.as_str() else {
        let texts = mutants(payload.to_string().as_bytes(), places).into_iter();
        return texts.filter_map(|bytes| String::from_utf8(bytes).ok()?.parse().ok()).collect();
    };
    if chain.name() == "erachain" {
        let altered = mutants(&BASE64_STANDARD.decode(spelt).unwrap(), places);
        return altered.into_iter().map(|bytes| BASE64_STANDARD.encode(bytes).into()).collect();
    }
    let prefix = if spelt.starts_with("0x") { "0x" } else { "" };
    let altered = mutants(&from_hex(spelt), places).into_iter();
    altered.map(|bytes| format!("{prefix}{}", hex::encode(bytes)).into()).collect()
}

#[test]
fn any_changed_byte_fails_verification() {
    each_transaction(|_, unsigned, key, places| {
        let signed = unsigned.sign(key).unwrap();
        let document = bare(&signed.to_document());
        for payload in altered_payloads(signed.chain(), &signed.payload(), places) {
            let Ok(altered) = Signed::from_document(&with(&document, "payload", payload.clone()))
            else {
                continue;
            };
            // JSON can be respelt, as in the case of hex, and still be the same transaction.
            let is_respelling = payload.as_str().is_none() && altered.payload() == signed.payload();
            assert!(
                is_respelling || altered.verify().is_err(),
                "{payload} verifies, as does {}",
                signed.payload()
            );
        }
    });
}
