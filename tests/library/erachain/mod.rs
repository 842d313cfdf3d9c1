//! Erachain's rules that no vector covers.

mod orders_and_series;
mod wallet_notes;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use coldsign::erachain::{Action, Address, Amount, Builder, CHAIN, Item, Message, Network};
use coldsign::{
    Curve, Decryption, Derivation, ErrorKind, Json, Result, Review, SecretKey, Signed, Signer,
    Timestamp, Unsigned,
};
use proptest::prelude::*;

use crate::support::{
    assert_refused, build, cases, json, key, key_of, round_trip, seeded, text, with, without,
};

/// Where a transfer's parts lie in its signing bytes.
const FEE_POWER: usize = 52;
const BODY: usize = 53;

type Edit = fn(&mut [u8]);

fn time() -> Timestamp {
    "2026-03-14T09:27:54.590Z".parse().unwrap()
}

/// The type's example, with the members of `changes`.
fn request(kind: &str, changes: &str) -> Json {
    let Json::Object(changes) = json(changes) else { panic!() };
    let example = CHAIN.example_request(kind).unwrap();
    changes.into_iter().fold(example, |request, (name, value)| with(&request, &name, value))
}

fn unsigned(request: &Json) -> Unsigned {
    build(request, &key(CHAIN)).unwrap()
}

fn review(kind: &str, changes: &str) -> Review {
    unsigned(&request(kind, changes)).review()
}

fn warns(review: &Review, words: &str) -> bool {
    review.warnings.iter().any(|warning| warning.contains(words))
}

fn read(network: Option<&str>, payload: &str) -> Result<Signed> {
    let document = with(&json(r#"{"chain":"erachain"}"#), "payload", payload);
    Signed::from_document(&with(&document, "network", network))
}

/// What other software could write: a mainnet request's bytes, edited and then signed. Gives the
/// verdict on its unsigned document too.
fn foreign(request: &Json, edit: Edit) -> (Result<Unsigned>, Result<Signed>) {
    let original = unsigned(request);
    let mut bytes = original.signing_bytes().to_vec();
    edit(&mut bytes);
    let document = with(&original.to_document(), "signing_bytes", hex::encode(&bytes));
    let signature = key(CHAIN).sign(original.scheme(), &bytes).unwrap();
    let payload = [&bytes[..BODY], signature.as_bytes(), &bytes[BODY..bytes.len() - 4]].concat();
    (Unsigned::from_document(&without(&document, "to_sign")), read(None, &BASE64.encode(payload)))
}

/// The signed transaction of the `verify` vector with this name.
fn vector(name: &str) -> Signed {
    let case = cases(CHAIN, "verify").into_iter().find(|case| text(case, "name") == name);
    Signed::from_document(case.unwrap().get("signed").unwrap()).unwrap()
}

/// The review of a mainnet transaction of the demo key with this header and body. The same bytes
/// must not be signed.
fn read_only(header: [u8; 4], body: &[u8]) -> Review {
    let original = unsigned(&request("vote", "{}"));
    let start = [&header, &original.signing_bytes()[4..BODY]].concat();
    let bytes = [&start, body, &9046_u32.to_be_bytes()].concat();
    let document = with(&original.to_document(), "signing_bytes", hex::encode(&bytes));
    assert!(Unsigned::from_document(&without(&document, "to_sign")).is_err());
    let signature = key(CHAIN).sign(original.scheme(), &bytes).unwrap();
    let signed = read(None, &BASE64.encode([&start, signature.as_bytes(), body].concat())).unwrap();
    assert!(signed.verify().is_ok());
    signed.review()
}

#[track_caller]
fn assert_shows(review: &Review, rows: &[&str]) {
    let text = review.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    for row in rows {
        assert!(text.contains(row), "no {row:?} in\n{review}");
    }
}

#[test]
fn addresses_are_those_of_the_vectors() {
    for case in cases(CHAIN, "keys") {
        let address = Address::from_public_key(key_of(CHAIN, &case).unwrap().public_key());
        assert_eq!(address.unwrap().to_string(), text(&case, "address"));
    }
}

#[test]
fn bad_secrets_are_refused_unquoted() {
    let keys = cases(CHAIN, "keys");
    let (seed, pair) = (text(&keys[0], "secret"), text(&keys[4], "secret"));
    let mismatched = format!("{}Y", &pair[..pair.len() - 1]);
    let indexed = ["", "-1", "+1", "2147483648", "0/0"].map(|index| format!("{seed}/{index}"));
    let others = [mismatched, format!("{pair}/0"), seed[..40].to_owned(), seed.repeat(100_000)];
    for secret in indexed.iter().chain(&others) {
        let error = CHAIN.secret_key(secret, Derivation::default()).unwrap_err();
        assert!(!error.to_string().contains(&secret[..8]), "{error}");
    }
}

#[test]
fn fees_follow_the_nodes_measure() {
    let photograph = "00".repeat(10_240);
    let living = format!(r#"{{"died":"2100-01-01T00:00:00Z","image":"{photograph}"}}"#);
    for (kind, changes, fee) in [
        ("transfer", "{}", "0.000159"),
        ("transfer", r#"{"fee_power":6}"#, "0.00181111"),
        ("create_order", "{}", "0"),
        ("create_order", r#"{"have_asset":100,"want_asset":101}"#, "0.001"),
        ("change_order", "{}", "0.00025"),
        ("issue_asset_series", "{}", "0.025185"),
        ("issue_asset", "{}", "0.1"),
        ("issue_asset", r#"{"asset_type":123,"quantity":0}"#, "0.02"),
        ("issue_imprint", "{}", "0.005"),
        ("issue_person", "{}", "0.1"),
        ("issue_person", &living, "0.05"),
    ] {
        assert_eq!(
            review(kind, changes).fee.quantity.to_string(),
            format!("{fee} COMPU"),
            "{kind}"
        );
    }
}

#[test]
fn each_rule_names_its_field() {
    let long = |bytes: usize| format!("\"{}\"", "a".repeat(bytes));
    let sidechain = bs58::encode([[7; 60].as_slice(), &[0, 0, 0x23, 0x56]].concat()).into_string();
    let key_list = r#""2S5Vkk7ALXTjnGQHkMfCWudgsNriJ67mz9Ec4S47zBP1""#;
    for (kind, field, value) in [
        ("transfer", "timestamp", r#""2026-03-14T09:27:54.5901Z""#),
        ("transfer", "timestamp", r#""1969-12-31T23:59:59Z""#),
        ("transfer", "network", &format!(r#""sidechain:{sidechain}""#)),
        ("transfer", "asset", "0"),
        ("transfer", "asset", "999"),
        ("transfer", "asset", "9223372036854775808"),
        ("transfer", "amount", r#""1.5 COMPU""#),
        ("transfer", "amount", r#""0.000000000000000000000001""#),
        ("transfer", "encrypt", "true"),
        ("message", "asset", "2"),
        ("invoice", "timestamp", r#""2026-03-14T09:27:54.5901Z""#),
        ("invoice", "currency", "1000"),
        ("invoice", "sum", r#""0.0""#),
        ("invoice", "user", r#""""#),
        ("create_order", "want_amount", r#""0.000000001""#),
        ("create_order", "have_amount", r#""0""#),
        ("change_order", "want_amount", r#""0""#),
        ("change_order", "want_amount", r#""9223372036854775808""#),
        ("change_order", "want_amount", r#""1 ERA""#),
        ("issue_asset_series", "quantity", "101"),
        ("issue_asset_series", "name", &long(255)),
        ("issue_asset_series", "original_id", r#""1048602""#),
        ("issue_asset_series", "decimals", "0"),
        ("vouch", "record", r#""2-0""#),
        ("vouch", "record", r#""2147483648-1""#),
        ("vote", "option", "2147483648"),
        ("hashes", "hashes", "[]"),
        ("hashes", "url", &long(255)),
        ("certify_keys", "public_keys", &format!("[{}]", [key_list; 4].join(","))),
        ("set_status", "text2", &long(256)),
        ("sign_note", "tags", &long(128)),
        ("sign_note", "only_recipients_vouch", "true"),
        ("issue_asset", "asset_type", "3"),
        ("issue_asset", "decimals", "24"),
        ("issue_asset", "quantity", "1"),
        ("issue_asset", "icon", &long(2 * 65_536)),
        ("issue_imprint", "name", &long(41)),
        ("issue_union", "name", r#""\u0001Guild""#),
        ("issue_union", "image", &long(2 * 1_500_001)),
        ("issue_poll", "options", r#"["a",""]"#),
        ("issue_person", "gender", "3"),
        ("issue_person", "latitude", r#""-90.01""#),
        ("issue_person", "longitude", r#""1e2""#),
        ("issue_person", "description", &long(32_769)),
    ] {
        assert_refused(&request(kind, &format!(r#"{{"{field}":{value}}}"#)), &key(CHAIN), field);
    }
    let key = key(CHAIN);
    assert_refused(&request("issue_asset", r#"{"asset_type":123}"#), &key, "quantity");
    assert_refused(&without(&request("issue_asset", "{}"), "decimals"), &key, "decimals");
    assert_refused(&without(&request("issue_person", "{}"), "died"), &key, "image");
    assert_refused(&request("sign_note", r#"{"title":"","message":""}"#), &key, "message");
}

#[test]
fn only_spending_and_messages_may_go_to_oneself() {
    let own = r#""to":"7PPq8NTfQUSFsFYbbEWu69izPSto6jm48S""#;
    let spend = review("transfer", &format!(r#"{{{own},"action":"spend"}}"#));
    assert_eq!(spend.operations[0].action, Some("spend"));
    assert_eq!(review("message", &format!("{{{own}}}")).operations[0].to, spend.from);
    assert_refused(
        &request("transfer", &format!(r#"{{{own},"action":"lend"}}"#)),
        &key(CHAIN),
        "to",
    );
}

#[test]
fn public_text_is_warned_of_as_the_node_judges_it() {
    let needs_person = |kind, field, value: String| {
        let request = with(&request(kind, "{}"), field, value);
        warns(&unsigned(&request).review(), "as a person")
    };
    assert!(needs_person("message", "message", "я".repeat(100) + "-"));
    assert!(!needs_person("message", "message", "я".repeat(99) + "-"));
    assert!(!needs_person("message", "message", "я".repeat(200)));
    assert!(!needs_person("telegram", "message", "a ".repeat(200)));
    assert!(needs_person("message", "title", "hello ".repeat(21)));
    assert!(!needs_person("message", "title", "abcde, ".repeat(30)));
    assert!(needs_person("payment_notice", "callback", "https://my-bank.example".into()));
    assert!(needs_person("hashes", "url", "x".into()));
}

#[test]
fn a_telegram_differs_from_a_message_only_in_its_document() {
    let [message, telegram] = ["message", "telegram"].map(|kind| unsigned(&request(kind, "{}")));
    assert_eq!(telegram.signing_bytes(), message.signing_bytes());
    assert_eq!(message.to_document().get("telegram"), None);
    let signed = round_trip(&telegram, &key(CHAIN));
    assert_eq!(signed.to_document().get("telegram"), Some(&true.into()));
    assert!(signed.review().not_signed[0].contains("telegram"));
    assert_eq!(signed.review().validity.until, "2026-03-14T09:31:14.590Z".parse().ok());
    assert_eq!(message.review().validity.until, "2026-03-14T09:29:54.590Z".parse().ok());

    let transfer = with(&unsigned(&request("transfer", "{}")).to_document(), "telegram", true);
    assert_eq!(Unsigned::from_document(&transfer).unwrap_err().field(), Some("telegram"));
}

#[test]
fn an_invoice_is_shown_field_by_field_whoever_wrote_it() {
    let shown = |review: Review| {
        let details = review.operations[0].details.iter().chain(&review.details);
        details
            .filter(|detail| detail.is_shown)
            .map(|detail| format!("{}={}", detail.label, detail.value))
            .collect::<Vec<_>>()
            .join(";")
    };
    let ours = review("invoice", "{}");
    assert_eq!(ours.kind, "invoice");
    assert!(
        shown(ours).contains(r#"order="A17";user="5550100";currency=643;sum=10354.3;timestamp"#)
    );

    let text =
        r#"{"order": "1", "curr": "643", "sum": 9007199254740993.10, "paymentDetails": "BIK"}"#;
    let theirs = shown(unsigned(&with(&request("message", "{}"), "message", text)).review());
    assert!(theirs.contains(r#"sum=9007199254740993.10;payment details="BIK";public message="#));

    let key = "2S5Vkk7ALXTjnGQHkMfCWudgsNriJ67mz9Ec4S47zBP1";
    let sealed = review("invoice", &format!(r#"{{"encrypt":true,"to_public_key":"{key}"}}"#));
    assert!(warns(&sealed, "title is not encrypted"));
    assert!(shown(sealed).contains(r#"before encryption="sum: 10354.3""#));
}

#[test]
fn what_no_request_builds_is_read_and_not_signed() {
    let transfer = request("transfer", "{}");
    let edits: [(Edit, &str); 5] = [
        (|bytes| bytes[1] = 1, "unknown"),
        (|bytes| bytes[1] = 0, "version"),
        (|bytes| bytes[3] = 0xff, "0.00000015 COMPU"),
        (|bytes| bytes[3] = 0x96, "1500 COMPU"),
        (|bytes| bytes[19] = 1, "flags"),
    ];
    for (edit, words) in edits {
        let (unsigned, signed) = foreign(&transfer, edit);
        assert_eq!(unsigned.unwrap_err().kind(), ErrorKind::Unsupported);
        let signed = signed.unwrap();
        assert!(signed.verify().is_ok() && signed.review().to_string().contains(words), "{words}");
    }
}

#[test]
fn a_signature_holds_over_a_bad_recipient_which_is_never_signed() {
    let (unsigned, signed) = foreign(&request("transfer", "{}"), |bytes| bytes[BODY + 24] ^= 1);
    assert_eq!(unsigned.unwrap_err().field(), Some("to"));
    let signed = signed.unwrap();
    assert!(signed.verify().is_ok() && warns(&signed.review(), "not a valid address"));
}

#[test]
fn what_the_node_would_rewrite_or_we_cannot_show_is_not_read() {
    let edits: [(&str, Edit); 10] = [
        ("transfer", |bytes| bytes[FEE_POWER] = 7),
        ("transfer", |bytes| bytes[BODY + 40] = 0),
        ("transfer", |bytes| bytes[12] = 0x80),
        ("transfer", |bytes| bytes[2] = 0x10),
        ("create_order", |bytes| bytes[2] |= 0x40),
        ("change_order", |bytes| bytes[2] |= 0x40),
        ("change_order", |bytes| bytes[BODY + 64] = 0x80),
        ("issue_asset_series", |bytes| bytes[BODY] = 1),
        ("vouch", |bytes| bytes[3] = 0xff),
        ("set_status", |bytes| bytes[3] = 32),
    ];
    for (kind, edit) in edits {
        let (unsigned, signed) = foreign(&request(kind, "{}"), edit);
        assert!(unsigned.is_err() && signed.is_err(), "{kind}");
    }
}

#[test]
fn a_note_with_an_unknown_payout_says_so_and_is_not_signed() {
    let (unsigned, signed) = foreign(&request("sign_note", "{}"), |bytes| bytes[BODY + 5] = 0x02);
    assert_eq!(unsigned.unwrap_err().kind(), ErrorKind::Unreviewable);
    let review = signed.unwrap().review();
    assert!(review.unread.iter().any(|part| part.contains("mass payouts")));
    assert!(review.to_string().contains("\"Act 12\""));
}

#[test]
fn a_bare_payload_tells_its_network_by_its_signature() {
    let sidechain = format!("sidechain:{}", bs58::encode([7; 64]).into_string());
    for (network, is_found) in [("mainnet", true), ("testnet", true), (&sidechain, false)] {
        let request = with(&request("transfer", "{}"), "network", network);
        let payload = round_trip(&unsigned(&request), &key(CHAIN)).payload();
        let bare = read(None, payload.as_str().unwrap()).unwrap();
        assert_eq!(bare.review().network.as_deref(), is_found.then_some(network));
        assert_eq!(bare.verify().is_ok(), is_found);
    }
}

#[test]
fn the_largest_message_signs_and_a_long_base58_payload_is_refused() {
    let (message, key) = (request("message", "{}"), key(CHAIN));
    let largest = unsigned(&with(&message, "message", "x".repeat(8 << 20)));
    let payload = largest.sign(&key).unwrap().payload();
    assert!(read(Some("mainnet"), payload.as_str().unwrap()).unwrap().verify().is_ok());
    let larger = with(&message, "message", "x".repeat((8 << 20) + 1));
    assert_eq!(build(&larger, &key).unwrap_err().field(), Some("message"));
    assert!(build(&with(&larger, "network", "testnet"), &key).is_ok());
    assert_eq!(read(None, &"z".repeat(65_537)).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn the_largest_issue_has_a_document_that_can_be_read() {
    let item = Item::new(&"n".repeat(254))
        .with_description(&"d".repeat(64 << 20))
        .with_icon(vec![1; 65_535])
        .with_image(vec![2; 32 << 20]);
    let builder = Builder::issue_template(item);
    let largest = builder.build(Network::Testnet, key(CHAIN).public_key(), time()).unwrap();
    let text = largest.to_document().to_string();
    let read = Unsigned::from_document(&text.parse().unwrap()).unwrap();
    assert!(read.signing_bytes() == largest.signing_bytes());
}

#[test]
fn a_poll_whose_document_could_not_be_read_is_not_built() {
    let option = "o".repeat(255);
    let options = vec![option.as_str(); coldsign::limits::TRANSACTION_BYTES / option.len()];
    let builder = Builder::issue_poll(Item::new("Where do we meet?"), options);
    let built = builder.build(Network::Testnet, key(CHAIN).public_key(), time());
    assert_eq!(built.err().map(|error| error.kind()), Some(ErrorKind::TooLarge));
}

#[test]
fn every_changed_byte_changes_the_review() {
    let ours = cases(CHAIN, "sign").into_iter().map(|case| {
        let network = text(case.get("request").unwrap(), "network").to_owned();
        with(&case, "network", network)
    });
    let theirs =
        cases(CHAIN, "verify").into_iter().filter(|it| it.get("valid") == Some(&true.into()));
    let theirs = theirs.map(|case| with(case.get("signed").unwrap(), "name", text(&case, "name")));
    for case in
        &ours.chain(theirs).filter(|case| text(case, "payload").len() < 900).collect::<Vec<_>>()
    {
        let network = case.get("network").and_then(Json::as_str);
        let original = read(network, text(case, "payload")).unwrap();
        let (bytes, original) =
            (BASE64.decode(original.payload().as_str().unwrap()).unwrap(), original.review());
        // The creator's key and the signature are no part of what this tests.
        let key_start = if bytes[0] == 22 { 12 } else { 20 };
        let fee_power = key_start + if bytes[2] & 0x20 == 0 { 32 } else { 44 };
        for index in
            (0..key_start).chain(key_start + 32..=fee_power).chain(fee_power + 65..bytes.len())
        {
            let mut changed = bytes.clone();
            changed[index] ^= 1 << (index % 8);
            let payload = BASE64.encode(changed);
            if let Ok(signed) = read(network, &payload) {
                assert_eq!(signed.payload().as_str(), Some(&*payload));
                assert_ne!(signed.review(), original, "{} at {index}", text(case, "name"));
            }
        }
    }
}

#[test]
fn a_message_goes_only_to_whom_it_is_encrypted() {
    let (sender, to) = (key(CHAIN), "7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84".parse().unwrap());
    let sealed = Message::text("hi").encrypt(sender.public_key(), &sender).unwrap();
    let built = Builder::message(to, sealed).build(Network::Mainnet, sender.public_key(), time());
    assert_eq!(built.unwrap_err().field(), Some("to_public_key"));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn transfers_round_trip(
        seed: [u8; 32],
        asset in 1000_u64..1 << 63,
        mantissa in 1_u64..1 << 63,
        decimals in 0_usize..=23,
        action in prop::sample::select(&[Action::Send, Action::Lend, Action::Reclaim, Action::Hold, Action::Spend]),
        title in ".{0,60}",
    ) {
        let to = Address::from_public_key(SecretKey::from_bytes(Curve::Ed25519, &seed).unwrap().public_key()).unwrap();
        prop_assert_eq!(to.to_string().parse(), Ok(to));
        let digits = format!("{mantissa:024}");
        let value = format!("{}.{}0", &digits[..24 - decimals], &digits[24 - decimals..]).parse().unwrap();
        let builder = Builder::transfer_with(to, Amount::new(asset, value).unwrap(), action, Message::default().with_title(&title));
        let key = key(CHAIN);
        let review = round_trip(&builder.build(Network::Testnet, key.public_key(), time()).unwrap(), &key).review();
        prop_assert_eq!(review.operations[0].amounts[0].to_string(), format!("{value} of asset {asset}"));
        prop_assert_eq!(review.operations[0].action.unwrap_or("send"), format!("{action:?}").to_lowercase());
    }

    #[test]
    fn both_sides_open_a_message(seed: [u8; 32], plaintext in prop::collection::vec(any::<u8>(), 1..100)) {
        let (sender, recipient) = (key(CHAIN), SecretKey::from_bytes(Curve::Ed25519, &seed).unwrap());
        let to = recipient.public_key();
        let message = Message::bytes(plaintext.clone()).encrypt(to, &sender).unwrap();
        let builder = Builder::message(Address::from_public_key(to).unwrap(), message);
        let signed = round_trip(&builder.build(Network::Mainnet, sender.public_key(), time()).unwrap(), &sender);
        let as_sender = Decryption::default().with_key(&sender);
        prop_assert_eq!(&signed.decrypt(&Decryption::default().with_key(&recipient)).unwrap(), &plaintext);
        prop_assert_eq!(&signed.decrypt(&as_sender.with_peer(to)).unwrap(), &plaintext);
        prop_assert_eq!(signed.decrypt(&as_sender).unwrap_err().kind(), ErrorKind::WrongKey);
    }
}
