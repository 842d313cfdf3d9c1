//! PascalCoin's rules that no vector covers.

use std::collections::BTreeSet;

use coldsign::pascalcoin::{Address, Amount, Builder, CHAIN, Guid, Message, Payer};
use coldsign::{
    BuildContext, Curve, Decryption, Derivation, ErrorKind, Json, Review, SecretKey, Signed,
    Unsigned,
};
use proptest::prelude::*;

use crate::support::{
    Counter, assert_refused, build, cases, json, key, key_of, round_trip, seeded, text, with,
    without,
};

/// The example of a type, with these members set.
fn request(kind: &str, members: &str) -> Json {
    let Json::Object(members) = json(&format!("{{{members}}}")) else { unreachable!() };
    let example = CHAIN.example_request(kind).unwrap();
    members.into_iter().fold(example, |request, (name, value)| with(&request, &name, value))
}

fn review(kind: &str, members: &str) -> Review {
    build(&request(kind, members), &key(CHAIN)).unwrap().review()
}

fn signed(kind: &str, members: &str) -> Signed {
    round_trip(&build(&request(kind, members), &key(CHAIN)).unwrap(), &key(CHAIN))
}

#[track_caller]
fn refused(kind: &str, members: &str, field: &str) {
    assert_refused(&request(kind, members), &key(CHAIN), field);
}

fn other_key() -> SecretKey {
    key_of(CHAIN, &cases(CHAIN, "keys")[1]).unwrap()
}

fn spelt(key: &SecretKey) -> Json {
    CHAIN.spell_public_key(key.public_key()).unwrap().into()
}

fn warns(review: &Review, words: &str) -> bool {
    review.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn single_operations_keep_the_nodes_rules() {
    let own_key = format!(r#""new_public_key":{}"#, spelt(&key(CHAIN)));
    for kind in ["change_key", "list_account", "list_account_swap"] {
        refused(kind, &own_key, "new_public_key");
    }
    refused("list_account", r#""price":"9223372036854775808 molina""#, "price");
    refused("list_coin_swap", r#""to":77"#, "to");
    refused("list_coin_swap", r#""amount":"0 PASC""#, "amount");
    refused("list_coin_swap", r#""hash_lock":"00""#, "hash_lock");
    refused("buy_account", r#""amount":"0 PASC""#, "amount");
    refused("buy_account", r#""price":"0 PASC""#, "price");
    refused("buy_account", r#""seller_account":3521"#, "seller_account");
    signed("buy_account", r#""price":"0 PASC","seller_account":3521,"message":"the secret""#);
    for name in ["ab", "a`b", "a b", "абв", &"a".repeat(65)] {
        refused("change_account_info", &format!(r#""new_name":"{name}""#), "new_name");
    }
    assert_refused(
        &without(&request("change_account_info", ""), "new_name"),
        &key(CHAIN),
        "new_name",
    );
    let no_nonce = without(&request("transfer", ""), "nonce");
    assert_refused(&no_nonce, &key(CHAIN), "nonce");
    assert_refused(&with(&no_nonce, "last_n_operation", u32::MAX), &key(CHAIN), "last_n_operation");
}

#[test]
fn multi_operations_keep_the_nodes_rules() {
    let list = |count: u32, entry: &dyn Fn(u32) -> String| {
        (0..count).map(entry).collect::<Vec<_>>().join(",")
    };
    let paying = |senders, receivers| {
        let senders =
            list(senders, &|n| format!(r#"{{"from":{n},"amount":"10 molina","nonce":1}}"#));
        let receivers = list(receivers, &|_| r#"{"to":500,"amount":"1 molina"}"#.to_owned());
        format!(r#""senders":[{senders}],"receivers":[{receivers}],"fee":"0 PASC""#)
    };
    assert_eq!(signed("multi", &paying(100, 1000)).review().nonces.len(), 100);
    refused("multi", &paying(101, 1000), "senders");
    refused("multi", &paying(100, 1001), "receivers");
    refused("multi", &paying(1, 0), "receivers");
    refused("multi", &paying(0, 0), "senders");
    refused("multi", &paying(1, 11), "fee");
    let renaming = |accounts: [u32; 2], name: &str| {
        let changes =
            accounts.map(|n| format!(r#"{{"account":{n},"nonce":1,"new_name":"{name}"}}"#));
        format!(r#""changes":[{}]"#, changes.join(","))
    };
    signed("multi", &renaming([1, 2], ""));
    for changes in [renaming([1, 2], "abc"), renaming([1, 1], ""), renaming([1, 77], "")] {
        refused("multi", &changes, "changes");
    }
}

#[test]
fn an_epasa_is_read_strictly() {
    let transfer = |to: &str| with(&request("transfer", ""), "to", to);
    let bytes = |request: &Json| build(request, &key(CHAIN)).unwrap().signing_bytes().to_vec();
    let hello = bytes(&request("transfer", r#""message":"Hello""#));
    for to in [r#"1234-44["Hello"]:99dd"#, r#"1234["Hello"]:99dd"#, r#"1234["Hello"]"#] {
        assert_eq!(bytes(&transfer(to)), hello);
    }
    #[rustfmt::skip]
    let misspelt = [
        "1234[]", r#"1234[""]"#, "1234[0x]", "1234[0x4]", "1234[41]", r#"1234["a\""]"#, r#"1234["a\\b"]"#,
        r#"1234["a:b"]"#, r#"1234["é"]"#, r#"1234["a")"#, r#"1234["a"]x"#, r#"1234{"a"}"#, r#"1234{"a":}"#,
        "1234:", "@[3Ghh]", "+1234", "01234", "1234-", "-44", "",
    ];
    for to in misspelt {
        assert_refused(&transfer(to), &key(CHAIN), "to");
    }
    refused("transfer", r#""to":"1234[0x41]","encrypt":false"#, "message");
}

#[test]
fn a_password_is_never_shown_and_never_ignored() {
    for members in [
        r#""to":"1234{\"hi\":hunter2}""#,
        r#""message":"hi","encrypt":"password","payload_password":"hunter2""#,
    ] {
        let unsigned = build(&request("transfer", members), &key(CHAIN)).unwrap();
        let signed = unsigned.sign(&key(CHAIN)).unwrap();
        let shown = format!("{unsigned:?}{}{}", unsigned.to_document(), signed.to_document());
        assert!(!shown.contains("hunter2") && !shown.contains(&hex::encode("hunter2")));
        assert_eq!(signed.decrypt(&Decryption::default().with_password("hunter2")).unwrap(), b"hi");
        assert_eq!(signed.decrypt(&Decryption::default()).unwrap_err().kind(), ErrorKind::Missing);
    }
    for to in [
        r#"1235-44{"hi":hunter2}"#,
        r#"1234{"hi":hunter2}:0000"#,
        r#"1234{"hi":hunter2"#,
        "hunter2",
    ] {
        let error = build(&with(&request("transfer", ""), "to", to), &key(CHAIN)).unwrap_err();
        assert!(!format!("{error:?}").contains("hunter2"), "{error}");
    }
    refused("transfer", r#""message":"hi","payload_password":"p""#, "payload_password");
    refused("transfer", r#""message":"hi","encrypt":"password""#, "payload_password");
    refused("transfer", r#""encrypt":"sender""#, "encrypt");

    let (key, mut entropy) = (key(CHAIN), Counter(0));
    let context = BuildContext::for_key(&key).with_entropy(&mut entropy).with_payload_password("p");
    let unsigned = Unsigned::from_request(
        &request("transfer", r#""message":"hi","encrypt":"password""#),
        context,
    );
    let opened =
        unsigned.unwrap().sign(&key).unwrap().decrypt(&Decryption::default().with_password("p"));
    assert_eq!(opened.unwrap(), b"hi");
}

#[test]
fn reviews_say_what_is_at_stake() {
    let new_key = format!(r#""new_public_key":{}"#, spelt(&other_key()));
    let implies = |kind, members| review(kind, members).operations[0].implies == ["change_key"];
    for kind in ["list_account", "list_account_swap", "change_account_info"] {
        assert!(implies(kind, &new_key), "{kind}");
    }
    for kind in ["list_account", "change_account_info", "change_key", "buy_account"] {
        assert!(!implies(kind, ""), "{kind}");
    }
    let total = |kind, members| review(kind, members).totals()[0].to_string();
    assert_eq!([total("list_coin_swap", ""), total("multi", "")], ["1.5001 PASC"; 2]);
    assert_eq!(total("buy_account", r#""account":77,"amount":"0 PASC""#), "25.0001 PASC");
    assert!(warns(&review("list_account", &new_key), "only while it is locked"));
    assert!(warns(&review("transfer", r#""fee":"0 PASC""#), "relay"));
    assert!(review("transfer", r#""fee":"1 PASC""#).check_fee().is_ok());
    assert!(review("transfer", r#""fee":"1.0001 PASC""#).check_fee().is_err());
    let mislabelled = review("transfer", r#""message":"hi","payload_type":2"#);
    assert_eq!(mislabelled.operations[0].details[0].label, "public message");

    let behind = format!(r#""nonce":8,"append_to":{}"#, signed("change_key", "").payload());
    let appended = review("transfer", &behind);
    assert!(appended.earlier[0].kind == "change_key" && warns(&appended, "changes the key"));
}

#[test]
fn two_keys_complete_a_multi_operation() {
    let (first, second) = (key(CHAIN), other_key());
    let public_keys = format!(r#""public_keys":{{"77":{},"5":{}}}"#, spelt(&first), spelt(&second));
    let members = format!(
        r#"{public_keys},"changes":[{{"account":5,"nonce":1,"new_type":1}}],"append_to":{}"#,
        signed("transfer", r#""nonce":6"#).payload()
    );
    let partial = signed("multi", &members);
    assert_eq!(partial.to_document().get("missing"), Some(&json(r#"["5-70"]"#)));
    assert!(partial.verify().is_err() && warns(&partial.review(), "5-70"));
    assert!(Signed::from_document(&with(&partial.to_document(), "missing", json("[]"))).is_err());

    let cosign = with(&request("cosign", &public_keys), "rawoperations", partial.payload());
    let whole = round_trip(&build(&cosign, &second).unwrap(), &second);
    assert!(whole.verify().is_ok() && whole.id() == partial.id());

    let stranger = SecretKey::from_bytes(Curve::Secp256k1, &[7; 32]).unwrap();
    assert_refused(&cosign, &stranger, "public_keys");
    let incomplete = json(&format!(r#"{{"5":{}}}"#, spelt(&second)));
    assert_refused(&with(&cosign, "public_keys", incomplete), &second, "public_keys");
    let altered = partial.payload().as_str().unwrap().replace("D20400001027", "D30400001027");
    for rawoperations in [altered.into(), signed("transfer", "").payload()] {
        assert_refused(&with(&cosign, "rawoperations", rawoperations), &second, "rawoperations");
    }
}

#[test]
fn a_senders_note_is_encrypted_to_that_senders_key() {
    let (first, second) = (key(CHAIN), other_key());
    let members = format!(
        r#""public_keys":{{"77":{},"5":{}}},"senders":[
            {{"from":77,"amount":"1.5 PASC","nonce":7}},
            {{"from":5,"amount":"1 molina","nonce":1,"message":"mine","encrypt":"sender"}}]"#,
        spelt(&first),
        spelt(&second)
    );
    let partial = signed("multi", &members);
    assert_eq!(partial.decrypt(&Decryption::default().with_key(&second)).unwrap(), b"mine");
    assert!(partial.decrypt(&Decryption::default().with_key(&first)).is_err());
}

#[test]
fn documents_are_held_to_their_bytes() {
    let unsigned =
        |members| build(&request("transfer", members), &key(CHAIN)).unwrap().to_document();
    let signed = signed("transfer", "");
    for payload in
        [unsigned(r#""to":5"#).get("unsigned_payload").unwrap().clone(), signed.payload()]
    {
        assert!(
            Unsigned::from_document(&with(&unsigned(""), "unsigned_payload", payload)).is_err()
        );
    }
    let mined = format!("7a030000{}", signed.id()[8..].to_lowercase());
    assert!(Signed::from_document(&with(&signed.to_document(), "id", mined)).is_ok());
    assert!(Signed::from_document(&with(&signed.to_document(), "id", "00".repeat(32))).is_err());
    let bare = |payload: &str| {
        Signed::from_document(&with(&json(r#"{"chain":"pascalcoin"}"#), "payload", payload))
    };
    let keyless = bare(signed.payload().as_str().unwrap()).unwrap();
    assert_eq!(keyless.verify().unwrap_err().field(), Some("public_key"));
    for payload in ["00000000", "FFFFFFFF", "0100000003000500", "01000000090005000500000000000000"]
    {
        assert!(bare(payload).is_err(), "{payload}");
    }
}

/// Flips each bit that is not a signature's. What still decodes has a review of its own.
#[test]
fn every_bit_shows_in_the_review() {
    for kind in CHAIN.request_types() {
        let unsigned = build(&request(kind, ""), &key(CHAIN)).unwrap();
        let bytes = hex::decode(text(&unsigned.to_document(), "unsigned_payload")).unwrap();
        let signature = if kind == "cosign" { 55..123 } else { 0..0 };
        let mut seen = BTreeSet::new();
        let flips = (0..bytes.len() * 8).filter(|bit| !signature.contains(&(bit / 8)));
        for flip in flips.map(Some).chain([None]) {
            let mut bytes = bytes.clone();
            if let Some(bit) = flip {
                bytes[bit / 8] ^= 1 << (bit % 8);
            }
            let payload = Json::from(hex::encode_upper(bytes));
            let document = with(&json(r#"{"chain":"pascalcoin"}"#), "payload", payload.clone());
            if let Ok(read) = Signed::from_document(&document) {
                assert_eq!(read.payload(), payload);
                assert!(seen.insert(read.review().to_json().to_string()), "{kind}, bit {flip:?}");
            }
        }
        assert!(seen.len() > 64, "{kind}");
    }
}

#[test]
fn only_the_chains_keys_are_taken() {
    let secret = |text: &str| CHAIN.secret_key(text, Derivation::default());
    for bad in ["00".repeat(32), "ff".repeat(32), "ff".repeat(48), "ff".repeat(66), "11".repeat(33)]
    {
        assert!(secret(&bad).is_err(), "{bad}");
    }
    let encrypted = secret(text(&cases(CHAIN, "keystores")[0], "text")).unwrap_err();
    assert!(encrypted.to_string().contains("password"));
    let hex_key = text(&cases(CHAIN, "keys")[0], "enc_pubkey").to_owned();
    assert!(CHAIN.public_key(&hex_key).is_ok() && CHAIN.public_key(&(hex_key + "00")).is_err());
}

#[cfg(not(feature = "sect283k1"))]
#[test]
fn a_sect283k1_key_names_its_feature() {
    let key = format!("D9022400{0}2400{0}", "01".repeat(36));
    let as_secret = CHAIN.secret_key(&"01".repeat(36), Derivation::default()).unwrap_err();
    for error in [CHAIN.public_key(&key).unwrap_err(), as_secret] {
        assert!(error.to_string().contains("`sect283k1` feature"), "{error}");
    }
}

fn curves() -> Vec<(Curve, usize)> {
    let mut curves = vec![(Curve::Secp256k1, 32), (Curve::P384, 48), (Curve::P521, 66)];
    curves.extend(cfg!(feature = "sect283k1").then_some((Curve::Sect283k1, 36)));
    curves
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn accounts_and_guids_round_trip(number: u32, guid in "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}") {
        prop_assert_eq!(Address::new(number).to_string().parse().map(Address::number), Ok(number));
        prop_assert_eq!(format!("{{{guid}}}").parse::<Guid>().unwrap().to_string(), guid);
    }

    #[test]
    fn a_sealed_transfer_round_trips_on_every_curve(
        (curve, size) in prop::sample::select(curves()),
        seed: [u8; 31],
        molina in 1_u64..=1_000_000_000_000,
        plaintext in prop::collection::vec(any::<u8>(), 1..=160),
    ) {
        let secret = [vec![0; size - 32], vec![1], seed.to_vec()].concat();
        let own = SecretKey::from_bytes(curve, &secret).unwrap();
        let message = Message::to_sender(&plaintext, own.public_key(), &mut Counter(seed[0])).unwrap();
        let payer = Payer::new(Address::new(1), 1, Amount::default()).with_message(message);
        let unsigned = Builder::transfer(payer, Address::new(2), Amount::from_base_units(molina)).build(own.public_key());
        let signed = round_trip(&unsigned.unwrap(), &own);
        prop_assert_eq!(signed.decrypt(&Decryption::default().with_key(&own)).unwrap(), plaintext);
        let wrong = signed.decrypt(&Decryption::default().with_key(&other_key()));
        prop_assert_eq!(wrong.unwrap_err().kind(), ErrorKind::WrongKey);
    }
}
