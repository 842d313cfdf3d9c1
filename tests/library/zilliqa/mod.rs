//! Zilliqa's rules that no vector covers.

mod evm;
mod native;

use coldsign::zilliqa::{Address, CHAIN, EvmAddress, Network};
use coldsign::{Derivation, ErrorKind, Json, Review, Unsigned};

use crate::support::{assert_refused, build, json, key, text, with};

fn example(kind: &str) -> Json {
    CHAIN.example_request(kind).unwrap()
}

fn review(request: &Json) -> Review {
    build(request, &key(CHAIN)).unwrap().review()
}

fn warns(request: &Json, words: &str) -> bool {
    review(request).warnings.iter().any(|warning| warning.contains(words))
}

/// The recipient and the amounts of each operation.
fn payments(review: &Review) -> Vec<(String, Vec<String>)> {
    let each = review.operations.iter().map(|operation| {
        let amounts = operation.amounts.iter().map(ToString::to_string).collect();
        (operation.to.unwrap().to_string(), amounts)
    });
    each.collect()
}

/// Those of the only operation.
fn payment(review: &Review) -> (String, Vec<String>) {
    let [only] = payments(review).try_into().unwrap();
    only
}

#[track_caller]
fn assert_edge(request: &Json, field: &str, last: impl Into<Json>, beyond: impl Into<Json>) {
    build(&with(request, field, last), &key(CHAIN)).unwrap();
    assert_refused(&with(request, field, beyond), &key(CHAIN), field);
}

/// Reads a hand-made document: that of `request`, with the hex of its bytes edited.
fn edited(request: &Json, edit: impl Fn(&str) -> String) -> coldsign::Result<Unsigned> {
    let document = build(request, &key(CHAIN)).unwrap().to_document();
    let bytes = edit(text(&document, "signing_bytes"));
    assert_ne!(bytes, text(&document, "signing_bytes"));
    let bare = with(&json(r#"{"chain": "zilliqa"}"#), "public_key", text(&document, "public_key"));
    Unsigned::from_document(&with(&bare, "signing_bytes", bytes))
}

fn vectors(section: &str) -> Vec<Json> {
    json(include_str!("../../../vectors/zilliqa.json"))
        .get(section)
        .unwrap()
        .as_array()
        .unwrap()
        .to_vec()
}

#[test]
fn phrases_give_the_accounts_of_the_vectors() {
    for case in vectors("derivations") {
        let derivation = Derivation::default()
            .with_path(text(&case, "path"))
            .with_passphrase(text(&case, "passphrase"));
        let key = CHAIN.secret_key(text(&case, "mnemonic"), derivation).unwrap();
        let key = key.public_key();
        assert_eq!(CHAIN.spell_public_key(key).unwrap(), text(&case, "public_key"));
        assert_eq!(Address::from_public_key(key).unwrap().to_string(), text(&case, "address"));
        assert_eq!(
            EvmAddress::from_public_key(key).unwrap().to_string(),
            text(&case, "evm_address")
        );
    }
}

#[test]
fn each_kind_of_address_takes_only_its_own_spellings() {
    for case in vectors("keys") {
        let address: Address = text(&case, "address").parse().unwrap();
        assert_eq!(text(&case, "hex_address").parse(), Ok(address));
        assert_eq!(
            text(&case, "hex_address").parse::<EvmAddress>().unwrap_err().kind(),
            ErrorKind::Unsupported
        );
        assert!(text(&case, "evm_address").to_lowercase().parse::<EvmAddress>().is_err());
    }
    let bytes = [7; 20];
    let prefix = |text| bech32::Hrp::parse(text).unwrap();
    for text in [
        bech32::encode::<bech32::Bech32m>(prefix("zil"), &bytes).unwrap(),
        bech32::encode::<bech32::Bech32>(prefix("zim"), &bytes).unwrap(),
        bech32::encode::<bech32::Bech32>(prefix("zil"), &bytes[1..]).unwrap(),
        "zil1QED89n3e9yk2kxkc8an47jwzgccwhrv9hsq4cc".to_owned(),
    ] {
        assert!(text.parse::<Address>().is_err(), "{text}");
    }
}

#[test]
fn a_network_has_one_spelling_in_a_review() {
    assert_eq!(review(&with(&example("transfer"), "network", "333")).network.unwrap(), "testnet");
    assert_eq!(
        review(&with(&example("evm_transfer"), "network", "32767")).network.unwrap(),
        "32767"
    );
    for text in ["0", "01", "+1", "32768", "65537", "Mainnet", ""] {
        assert!(text.parse::<Network>().is_err(), "{text}");
    }
    assert!("33101".parse::<Network>().unwrap_err().to_string().contains("\"testnet\""));
}

#[test]
fn the_fee_is_guarded_at_1000_zil() {
    let is_guarded = |kind, gas_limit: u32, price: &str| {
        let request = with(&with(&example(kind), "gas_limit", gas_limit), "gas_price", price);
        review(&request).check_fee().is_err()
    };
    for kind in ["transfer", "evm_transfer"] {
        assert!(!is_guarded(kind, 100_000, "0.01 ZIL"));
        assert!(is_guarded(kind, 100_001, "0.01 ZIL"));
    }
}

#[test]
fn a_changed_bit_is_refused_or_shows_in_the_review() {
    let eip_1559 = with(&example("evm_call"), "max_fee_per_gas", "5000 gwei");
    for request in CHAIN.request_types().map(example).chain([eip_1559]) {
        let unsigned = build(&request, &key(CHAIN)).unwrap();
        let bare = crate::support::without(&unsigned.to_document(), "to_sign");
        let bare = crate::support::without(&bare, "network");
        for place in 0..unsigned.signing_bytes().len() {
            for bit in [0x01, 0x20] {
                let mut bytes = unsigned.signing_bytes().to_vec();
                bytes[place] ^= bit;
                if let Ok(other) =
                    Unsigned::from_document(&with(&bare, "signing_bytes", hex::encode(bytes)))
                {
                    assert_ne!(
                        other.review().to_json(),
                        unsigned.review().to_json(),
                        "{place} of {request}"
                    );
                }
            }
        }
    }
}
