//! Spellings, keys and bytes.

use coldsign::quarkchain::{
    Address, Builder, CHAIN, FullShardKey, Network, Recipient, Token, TokenAmount, Version,
};
use coldsign::{Derivation, ErrorKind, Json, Result, Signed, U256, Unsigned};
use proptest::prelude::*;

use super::{PAYEE, SENDER, unsigned};
use crate::support::{cases, json, key, round_trip, seeded, text, with, without};

fn read_bare(payload: &[u8]) -> Result<Signed> {
    Signed::from_document(&with(
        &json(r#"{"chain": "quarkchain"}"#),
        "payload",
        hex::encode(payload),
    ))
}

fn bytes(document: &Json, name: &str) -> Vec<u8> {
    hex::decode(text(document, name).trim_start_matches("0x")).unwrap()
}

/// `bytes` cut short at each place, and with each byte changed in three ways.
fn mutations(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len()).flat_map(|place| {
        let changed = [0x01, 0x80, 0xff].map(|mask| {
            let mut changed = bytes.to_vec();
            changed[place] ^= mask;
            changed
        });
        changed.into_iter().chain([bytes[..place].to_vec()])
    })
}

/// Each type in each version.
fn samples() -> impl Iterator<Item = Unsigned> {
    CHAIN.request_types().flat_map(|kind| {
        (0..3).map(move |version| unsigned(kind, &format!(r#""version": {version}"#)))
    })
}

#[test]
fn token_ids_are_the_nodes() {
    let largest = ("ZZZZZZZZZZZZ", 4_873_763_662_273_663_091);
    for (name, id) in [("0", 0), ("Z", 35), ("00", 36), ("QI", 990), ("qkc", 35_760), largest] {
        assert_eq!(name.parse().map(Token::id), Ok(id));
    }
}

#[test]
fn default_addresses_are_the_nodes() {
    for case in cases(CHAIN, "keys") {
        let key = CHAIN.public_key(text(&case, "public_key")).unwrap();
        let recipient = Recipient::from_public_key(&key).unwrap();
        assert_eq!(recipient.at(recipient.default_key()).to_string(), text(&case, "address"));
    }
}

#[test]
fn an_address_has_24_bytes_and_a_checksum_over_20() {
    let kind = |text: &str| text.parse::<Address>().map(|_| ()).map_err(|error| error.kind());
    assert_eq!(kind(&format!("{}0001aBcD", PAYEE[2..].to_uppercase())), Ok(()));
    assert_eq!(kind(&format!("{}0001abcd", PAYEE.replace('C', "c"))), Err(ErrorKind::Checksum));
    assert!(PAYEE.parse::<Address>().unwrap_err().to_string().contains("name no chain"));
    for text in ["", "0x", &format!("{PAYEE}0x000000"), &format!("{}é0000000", &PAYEE[..41])] {
        assert_eq!(kind(text), Err(ErrorKind::Malformed), "{text}");
    }
}

/// The recipients come from ethers 6.13.4, for Hardhat's published test phrase.
#[test]
fn a_phrase_follows_the_wallets_path() {
    let key = |derivation| CHAIN.secret_key(&("test ".repeat(11) + "junk"), derivation);
    let recipient = |derivation| {
        Recipient::from_public_key(key(derivation).unwrap().public_key()).unwrap().to_string()
    };
    let usual = Derivation::default();
    assert_eq!(recipient(usual), "0xebFF8a7F190F8e32990e3D9AA75fd4da0d031247");
    let ethereum = usual.with_path("m/44'/60'/0'/0/0");
    assert_eq!(recipient(ethereum), "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266");
    let second = usual.with_path("m/44'/99999999'/1'/0/0").with_passphrase("pässword");
    assert_eq!(recipient(second), "0x7d14dE9770557E27177531A5621CfAe2C654B6E6");
    assert_eq!(key(usual.with_path("44/60")).unwrap_err().field(), Some("--path"));
    assert_eq!(CHAIN.secret_key(&"11".repeat(32), ethereum).unwrap_err().field(), Some("--path"));
}

#[test]
fn a_bare_payload_says_that_its_sender_was_not_compared() {
    let document = unsigned("transfer", "").sign(&key(CHAIN)).unwrap().to_document();
    let bare = read_bare(&bytes(&document, "payload")).unwrap();
    assert_eq!(bare.to_document(), document);
    let unchecked = bare.verify().unwrap().unchecked;
    assert!(unchecked[0].contains(SENDER) && unchecked[0].contains("nothing was compared"));
}

#[test]
fn a_high_s_is_reviewed_and_does_not_verify() {
    let case = cases(CHAIN, "verify").into_iter().find(|case| text(case, "name") == "high s");
    let signed = Signed::from_document(case.unwrap().get("signed").unwrap()).unwrap();
    assert!(signed.review().from.unwrap().to_string().starts_with(SENDER));
    assert!(signed.review().warnings[0].contains("high S"));
    assert_eq!(signed.verify().unwrap_err().kind(), ErrorKind::BadSignature);
}

#[test]
fn other_signing_bytes_have_another_review() {
    for sample in samples() {
        let document = without(&without(&sample.to_document(), "to_sign"), "typed_data");
        let mut reviews = vec![sample.review().to_json()];
        for changed in mutations(sample.signing_bytes()) {
            let document = with(&document, "signing_bytes", hex::encode(changed));
            if let Ok(read) = Unsigned::from_document(&document) {
                let review = read.review().to_json();
                assert!(!reviews.contains(&review), "{document}");
                reviews.push(review);
            }
        }
        assert!(reviews.len() > 1);
    }
}

#[test]
fn no_other_payload_has_the_same_signer() {
    let key = key(CHAIN);
    for sample in samples() {
        for changed in mutations(&bytes(&sample.sign(&key).unwrap().to_document(), "payload")) {
            let signer = read_bare(&changed).ok().and_then(|signed| signed.public_key());
            assert_ne!(signer.as_ref(), Some(key.public_key()), "{}", hex::encode(changed));
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn token_names_round_trip(name in "[0-9A-Z]{1,12}") {
        prop_assert_eq!(name.parse::<Token>().unwrap().to_string(), name);
    }

    #[test]
    fn transactions_round_trip(
        to in "[0-9a-f]{39}[1-9]000[0-7][0-9a-f]{4}",
        from_key in "000[0-7][0-9a-f]{4}",
        tokens in ["[0-9A-Z]{1,12}", "[0-9A-Z]{1,12}"],
        (nonce, price, limbs, data) in any::<(u64, u128, [u64; 4], Vec<u8>)>(),
        version in prop::sample::select(&[Version::Native, Version::TypedData, Version::Ethereum]),
    ) {
        let (mut to, mut from_key): (Address, FullShardKey) = (to.parse()?, from_key.parse()?);
        prop_assert_eq!(to.to_string().parse(), Ok(to));
        let mut tokens = tokens.map(|name| name.parse().unwrap());
        if version == Version::Ethereum {
            from_key = FullShardKey::of_chain(from_key.chain())?;
            (to, tokens) = (to.recipient().at(from_key), [Token::QKC; 2]);
        }
        let value = TokenAmount::new(tokens[0], U256::from_limbs(limbs));
        let (key, price) = (key(CHAIN), TokenAmount::new(tokens[1], U256::from(price)));
        let builder = Builder::transfer(to, value).with_data(data).with_from_key(from_key);
        let unsigned = builder.with_version(version).build(key.public_key(), Network::Devnet, nonce, price)?;
        prop_assert_eq!(round_trip(&unsigned, &key).review().to_json(), unsigned.review().to_json());
    }
}
