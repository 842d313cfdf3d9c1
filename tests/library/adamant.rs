//! ADAMANT's rules that no vector covers.

use coldsign::adamant::{Address, Amount, Builder, CHAIN, MessageType, SealedMessage};
use coldsign::{
    Curve, Decryption, Derivation, ErrorKind, Json, Result, SecretKey, Signed, Signer, Timestamp,
    Unsigned,
};
use proptest::prelude::*;
use sha2::{Digest, Sha256};

use crate::support::{
    Counter, assert_refused, build, cases, json, key, key_of, round_trip, seeded, text, with,
    without,
};

fn time() -> Timestamp {
    "2026-03-14T09:26:53Z".parse().unwrap()
}

fn fee(request: &Json) -> String {
    build(request, &key(CHAIN)).unwrap().review().fee.quantity.to_string()
}

/// What other software could sign: the type's example with another asset, as JSON and as bytes.
fn foreign(kind: &str, asset: &str, asset_bytes: &[u8]) -> Result<Signed> {
    let key = key(CHAIN);
    let original = build(&CHAIN.example_request(kind).unwrap(), &key).unwrap();
    let digest = Sha256::digest([&original.signing_bytes()[..53], asset_bytes].concat());
    let signature = hex::encode(key.sign(original.scheme(), &digest).unwrap().as_bytes());
    let payload = with(&original.sign(&key).unwrap().payload(), "asset", json(asset));
    let payload = with(&payload, "signature", signature);
    let signed = Signed::from_document(&with(&json(r#"{"chain":"adamant"}"#), "payload", payload))?;
    signed.verify().map(|_| signed)
}

#[test]
fn verify_takes_a_state_as_the_node_does() {
    assert!(foreign("state", r#"{"state":{"value":"v","type":0}}"#, b"v\0\0\0\0").is_ok());
    let untrimmed =
        foreign("state", r#"{"state":{"key":"k","value":"v ","type":0}}"#, b"v k\0\0\0\0");
    assert_eq!(untrimmed.unwrap_err().field(), Some("payload.value"));
}

#[test]
fn only_a_legacy_message_may_lack_a_nonce() {
    for (nonce, bytes) in [("null", &[1, 0, 0, 0, 0][..]), (r#""02""#, &[1, 2, 0, 0, 0, 0])] {
        let asset = format!(r#"{{"chat":{{"message":"01","own_message":{nonce},"type":0}}}}"#);
        let legacy = foreign("message", &asset, bytes).unwrap();
        assert_eq!(legacy.review().fee.quantity.to_string(), "0.005 ADM");
        let opened = legacy.decrypt(&Decryption::default().with_key(&recipient()));
        assert_eq!(opened.unwrap_err().kind(), ErrorKind::Unsupported);
    }
    let basic = foreign("message", r#"{"chat":{"message":"01","type":1}}"#, &[1, 1, 0, 0, 0]);
    assert_eq!(basic.unwrap_err().field(), Some("payload.own_message"));
}

/// The key that the example requests are addressed to.
fn recipient() -> SecretKey {
    let keys = cases(CHAIN, "keys");
    let case = keys.iter().find(|case| text(case, "address") == "U15915297755869803838");
    key_of(CHAIN, case.unwrap()).unwrap()
}

#[test]
fn an_asset_may_have_only_null_members_that_are_not_signed() {
    assert!(foreign("transfer", r#"{"chat":null}"#, &[]).is_ok());
    let error = foreign("transfer", r#"{"chat":{}}"#, &[]).unwrap_err();
    assert_eq!(error.field(), Some("payload.asset"));
}

#[test]
fn too_many_bytes_are_blamed_on_their_own_field() {
    let message = without(&CHAIN.example_request("message").unwrap(), "message");
    assert!(build(&with(&message, "message_hex", "00".repeat(10_224)), &key(CHAIN)).is_ok());
    assert_refused(&with(&message, "message_hex", "00".repeat(10_225)), &key(CHAIN), "message_hex");
}

#[test]
fn a_rich_amount_is_any_number_in_a_string() {
    let builds = |amount| {
        let rich = with(&CHAIN.example_request("message").unwrap(), "message_type", "rich");
        let text = format!(r#"{{"type":"eth_transaction","amount":"{amount}"}}"#);
        build(&with(&rich, "message", text), &key(CHAIN)).is_ok()
    };
    assert!(["1.5", ".5", "1e-7", "-1"].into_iter().all(builds));
    assert!(!["", "one", "NaN", "inf", "1 ETH"].into_iter().any(builds));
}

fn rich(text: &str) -> Json {
    let message = with(&CHAIN.example_request("message").unwrap(), "message_type", "rich");
    with(&message, "message", text)
}

#[test]
fn replies_reactions_and_files_are_sealed_as_typed_and_put_in_words() {
    let files = r#"{"files":[{"id":"f1","name":"a.png","size":9,"nonce":"00","resolution":[1.5,2]}],"storage":{"id":"ipfs"}}"#;
    let reply = |with: &str| format!(r#"{{"replyto_id":"42","reply_message":{with}}}"#);
    for (text, words) in [
        (reply(r#""Agreed""#), r#"replies to "42""#),
        (r#"{"reactto_id":"42","react_message":"👍"}"#.into(), r#"reacts to "42""#),
        (r#"{"reactto_id":"42","react_message":""}"#.into(), r#"ends its reaction to "42""#),
        (files.into(), r#"links to the file "a.png" which must be stored in "ipfs""#),
        (reply(files), r#"replies to "42" links to the file "a.png""#),
        (reply(r#"{"type":"eth_transaction","amount":"1"}"#), r#"replies to "42""#),
        (r#"{"type":7}"#.into(), "message type rich"),
    ] {
        let (key, own) = (key(CHAIN), hex::encode(key(CHAIN).public_key().as_bytes()));
        let unsigned = build(&with(&rich(&text), "to_public_key", own), &key).unwrap();
        let review = unsigned.review();
        let shown = review.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(shown.contains(words) && review.warnings.len() == 1, "{shown}");
        let signed = unsigned.sign(&key).unwrap();
        assert!(signed.payload().to_string().contains(r#""type":2"#));
        assert_eq!(signed.decrypt(&Decryption::default().with_key(&key)).unwrap(), text.as_bytes());
    }
}

#[test]
fn a_rich_message_is_any_object_and_a_faulty_form_draws_a_warning() {
    let nested = r#"{"replyto_id":"4","reply_message":{"type":"ETH_transaction"}}"#;
    for text in ["[]", r#""hi""#, r#"{"a":1,"a":2}"#, nested] {
        assert_refused(&rich(text), &key(CHAIN), "message");
    }
    let reaction = rich(r#"{"reactto_id":"42","react_message":"x"}"#);
    for (request, words) in [
        (rich(r#"{"replyto_id":42,"reply_message":"x"}"#), "a reply needs"),
        (rich(r#"{"reactto_id":"42"}"#), "a reaction needs"),
        (rich(r#"{"files":[{"id":"f1"}],"storage":{"id":"ipfs"}}"#), "files need"),
        (with(&reaction, "amount", "1 ADM"), "should carry no coins"),
    ] {
        let warnings = build(&request, &key(CHAIN)).unwrap().review().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(words)), "{warnings:?}");
    }
    let basic = build(&with(&reaction, "message_type", "basic"), &key(CHAIN)).unwrap();
    assert_eq!(basic.review().field("reactto_id"), None);
}

#[test]
fn coins_in_a_message_get_the_warning_about_the_address() {
    let warns = |amount| {
        let request = with(&CHAIN.example_request("message").unwrap(), "amount", amount);
        build(&request, &key(CHAIN)).unwrap().review().to_string().contains("no checksum")
    };
    assert!(warns("1 sat") && !warns("0 sat"));
}

#[test]
fn fees_follow_the_nodes_measure() {
    let message = CHAIN.example_request("message").unwrap();
    assert_eq!(fee(&with(&message, "message", "x".repeat(748))), "0.001 ADM");
    assert_eq!(fee(&with(&message, "message", "x".repeat(749))), "0.002 ADM");
    assert_eq!(fee(&with(&message, "amount", "1 sat")), "0.5 ADM");
    let state = CHAIN.example_request("state").unwrap();
    assert_eq!(fee(&with(&state, "value", "x".repeat(2000))), "0.001 ADM");
    assert_eq!(fee(&with(&state, "value", "\u{430}".repeat(1530))), "0.002 ADM");
    assert_eq!(fee(&CHAIN.example_request("vote").unwrap()), "50 ADM");
    assert_eq!(fee(&CHAIN.example_request("register_delegate").unwrap()), "3000 ADM");
}

#[test]
fn only_messages_and_states_expire() {
    let validity = |kind| {
        let request = with(&CHAIN.example_request(kind).unwrap(), "timestamp", time().to_string());
        build(&request, &key(CHAIN)).unwrap().review().validity
    };
    assert_eq!(validity("state").from, "2026-03-14T09:26:50Z".parse().ok());
    assert_eq!(validity("message").until, "2026-03-14T09:27:00Z".parse().ok());
    assert_eq!(validity("transfer").until, None);
}

#[test]
fn a_state_is_trimmed_as_javascript_trims() {
    let (state, key) = (CHAIN.example_request("state").unwrap(), key(CHAIN));
    assert!(build(&with(&state, "value", "a\u{85}"), &key).is_ok());
    assert_refused(&with(&state, "value", "a\u{3000}"), &key, "value");
    assert_refused(&with(&state, "value", "a\0b"), &key, "value");
    assert_refused(&with(&state, "key", ""), &key, "key");
    assert_refused(&with(&state, "value", "😀".repeat(10_241)), &key, "value");
    assert_refused(&with(&state, "state_type", 2_u8), &key, "state_type");
}

#[test]
fn a_states_document_says_where_its_key_starts() {
    let unsigned = Builder::state("ключ", "value", 0).build(key(CHAIN).public_key(), time());
    let document = unsigned.unwrap().to_document();
    assert_eq!(document.get("state_key_bytes"), Some(&json("8")));
    assert!(Unsigned::from_document(&without(&document, "state_key_bytes")).is_err());
    assert!(Unsigned::from_document(&with(&document, "state_key_bytes", 200_u8)).is_err());
}

#[test]
fn a_payload_may_not_say_more_than_its_bytes() {
    let key = key(CHAIN);
    let vote = build(&CHAIN.example_request("vote").unwrap(), &key).unwrap().sign(&key).unwrap();
    let altered = |name, value| {
        let payload = with(&vote.payload(), name, json(value));
        Signed::from_document(&with(&vote.to_document(), "payload", payload)).map(|_| ())
    };
    assert_eq!(altered("height", "7"), Ok(()));
    for (name, value) in
        [("amount", "1"), ("recipientId", r#""U123456""#), ("id", r#""1""#), ("type", "4")]
    {
        assert_eq!(altered(name, value).unwrap_err().field(), Some(&*format!("payload.{name}")));
    }
}

#[test]
fn a_bad_passphrase_is_never_quoted() {
    let phrase = "bridge pudding net pottery state front peanut shop cotton group lock Crater";
    let message = CHAIN.secret_key(phrase, Derivation::default()).unwrap_err().to_string();
    assert!(message.contains("`passphrase`: word 12") && !message.contains("rater"), "{message}");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn transfers_round_trip(seed: [u8; 32], to in 100_000_u64.., sats in 1_u64..1 << 53) {
        let key = SecretKey::from_bytes(Curve::Ed25519, &seed).unwrap();
        let address: Address = format!("U{to}").parse().unwrap();
        let unsigned = Builder::transfer(address, Amount::from_base_units(sats)).build(key.public_key(), time());
        let payload = round_trip(&unsigned.unwrap(), &key).payload();
        prop_assert_eq!(text(&payload, "recipientId"), format!("U{to}"));
        prop_assert_eq!(payload.get("amount"), Some(&sats.into()));
    }

    #[test]
    fn both_sides_open_a_message(seed: [u8; 32], plaintext: Vec<u8>) {
        let (sender, recipient) = (key(CHAIN), SecretKey::from_bytes(Curve::Ed25519, &seed).unwrap());
        let to = recipient.public_key();
        let sealed = SealedMessage::seal(&plaintext, MessageType::Signal, to, &sender, &mut Counter(0));
        let unsigned = Builder::message(sealed.unwrap(), Amount::default()).build(sender.public_key(), time());
        let signed = round_trip(&unsigned.unwrap(), &sender);
        let as_sender = Decryption::default().with_key(&sender);
        prop_assert_eq!(&signed.decrypt(&Decryption::default().with_key(&recipient)).unwrap(), &plaintext);
        prop_assert_eq!(&signed.decrypt(&as_sender.with_peer(to)).unwrap(), &plaintext);
        let wrong_peer = signed.decrypt(&as_sender.with_peer(sender.public_key()));
        prop_assert_eq!(wrong_peer.unwrap_err().kind(), ErrorKind::WrongKey);
    }
}
