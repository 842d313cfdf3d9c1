//! Signed messages. The signatures are those of ethers 6.17.0 and `@zilliqa-js/crypto` 3.5.0.

use coldsign::message::{Form, Message, SignedMessage};
use coldsign::{AnyChain, Curve, ErrorKind, Json, Result, SecretKey, adamant, quarkchain, zilliqa};

use super::{CHAINS, MOST, OTHER, PAYEE, assert_row, assert_warns};
use crate::support::{json, text, with, without};

const SIGNER: &str = "0x7e9fb40f66c4e132Fa5E64E49f307E02B76540f8";
const TEXT: &str = "I own this: é 1";
const PERMIT: &str = include_str!("../../../examples/messages/permit.json");
const SAFE_TX: &str = include_str!("../../../examples/messages/safe.json");

fn key() -> SecretKey {
    SecretKey::from_bytes(Curve::Secp256k1, &[0x17; 32]).unwrap()
}

fn message(chain: AnyChain, form: Form, content: impl AsRef<[u8]>) -> Result<Message> {
    Message::new(chain, form, content.as_ref(), key().public_key())
}

fn typed(content: &str) -> Result<Message> {
    message(zilliqa::CHAIN, Form::TypedData, content)
}

/// The example permit, for our key.
fn permit() -> String {
    PERMIT.replace(text(json(PERMIT).get("message").unwrap(), "owner"), SIGNER)
}

#[track_caller]
fn assert_signs(message: &Message, digest: &str, signature: &str) {
    assert_eq!(hex::encode(message.to_sign()), digest);
    let document = message.sign(&key()).unwrap().to_document();
    assert_eq!(text(&document, "signature"), format!("0x{signature}"));
    assert_eq!(text(&document, "address"), SIGNER);
    assert_eq!(SignedMessage::verify(&document).unwrap().to_document(), document);
}

#[test]
fn text_is_signed_by_its_length_in_bytes() {
    for chain in CHAINS {
        assert_signs(
            &message(chain, Form::Personal, TEXT).unwrap(),
            "42955bc9dc332abca62828425f623d0931107b4d329af12d96d1ef712c0d5e42",
            "01886b0f2055e0e52972e3d165ec9612cc279d766e87c9d95fd0a0fa115834430d8a6a79c5cbfa79782c2cad3a2a626b6f9ecbc796742acbe1ba35b1203000be1c",
        );
    }
}

#[test]
fn a_safe_s_transaction_is_put_in_words() {
    let message = typed(SAFE_TX).unwrap();
    assert_signs(
        &message,
        "e40d708331aa6865b8b6fc37a3f3742d8a7e672470b00ed9a2d7292cd5509709",
        "555cdf505afef5fbff3e66c4cda65ff4d029ac1a5656bf0cb9f4e50430dedbac4fea1b28445c845124aa98cdcf6c0e83c398958d33aebc543b7c3424f83f85b81b",
    );
    let review = message.review();
    assert_row(review, "inner to", PAYEE);
    assert_row(review, "inner amount", "1.5 ZIL");
    assert_eq!((review.network.as_deref(), review.warnings.len()), (Some("mainnet"), 0));
    assert_warns(
        typed(&SAFE_TX.replace(r#""operation": 0"#, r#""operation": 1"#)).unwrap().review(),
        "gives the Safe",
    );
    assert_warns(typed(&SAFE_TX.replace("32769", "1")).unwrap().review(), "not Zilliqa");
}

#[test]
fn a_permit_is_put_in_words() {
    let message = typed(&permit()).unwrap();
    assert_signs(
        &message,
        "d3e44d72e08180624756ffe7c1801189c7409aadef625340e053eda25d39d583",
        "3c842d7fca6552cb51fb66d7590b379e794df347abca40920fbf452bd3d1d499502c624fc4d9ff78c26649b00faee07c4b519f19b7f615cbba83fdbdb560b18d1c",
    );
    assert_row(message.review(), "spender", PAYEE);
    assert_row(message.review(), "allowance", "12500000 base units");
    assert_row(message.review(), "can be used until", "2027-01-15T08:00:00");
    assert_warns(typed(&permit().replace("12500000", MOST)).unwrap().review(), "unlimited");
    assert_warns(typed(PERMIT).unwrap().review(), "not the account that signs");
    // Under other members' names it is another type, whatever it is called.
    let other = typed(&permit().replace("deadline", "expiry")).unwrap();
    assert_row(other.review(), "message.expiry", "1800000000");
    assert_warns(other.review(), "looks like a permit");
}

#[test]
fn typed_data_that_could_be_read_two_ways_is_refused() {
    for (from, to, field) in [
        (r#""nonce": 0"#, r#""nonce": 0, "memo": "a refund""#, "message"),
        (r#""nonce": 0,"#, "", "message"),
        (r#""12500000""#, r#""1 ether""#, "message"),
        (r#""12500000""#, "1.5", "message"),
        (r#""12500000""#, r#""-1""#, "message"),
        ("bCb2a562", "bCb2A562", "message"),
        (r#""version": "1""#, r#""version": "1", "site": "x""#, "domain"),
        (r#""primaryType": "Permit""#, r#""primaryType": "EIP712Domain""#, "primaryType"),
        (r#""name": "deadline""#, r#""name": "a,uint256 b""#, "types"),
        (r#""name": "deadline""#, r#""name": "nonce""#, "types"),
        (r#""deadline", "type": "uint256""#, r#""deadline", "type": "uint""#, "types"),
    ] {
        assert!(PERMIT.contains(from), "{from}");
        let error = typed(&PERMIT.replace(from, to)).err().unwrap_or_else(|| panic!("took {to}"));
        assert!(error.to_string().starts_with(&format!("`{field}")), "{to}: {error}");
    }
    let looped = r#"{"types": {"A": [{"name": "a", "type": "A[]"}]}, "primaryType": "A", "domain": {}, "message": {"a": [{"a": []}]}}"#;
    assert!(
        typed(looped)
            .map_or_else(|error| error.field().is_some(), |it| !it.review().warnings.is_empty())
    );
}

#[test]
fn a_wallet_s_native_signature_verifies_and_so_does_ours() {
    let wallets = json(&format!(
        r#"{{"chain": "zilliqa", "message": "{TEXT}",
        "publicKey": "0257eb3638f51f4dc5c8d5a7324b47df99e816cfcc5b5eb1245bc8c98029f9e674",
        "signature": "dbcc417a3c1f9d90de3bc41e8a8300ff237690efaa675749df3302d9bdc078022b4795803eaf6890d9b2301d63575be340deeeae6dccb0240f6260a1d0b3a4ef"}}"#
    ));
    let ours = message(zilliqa::CHAIN, Form::Native, TEXT).unwrap();
    assert_eq!(
        hex::encode(ours.to_sign()),
        "515b2f0b56f67d2be3b7de91195dffb0d7eee2709694715aeb8b2f6f426882cf"
    );
    for document in [wallets, ours.sign(&key()).unwrap().to_document()] {
        let verified = SignedMessage::verify(&document).unwrap();
        assert_eq!(verified.address(), "zil1s2dsanswd2l2a7xsgceqc83zyuz8agumdx52ky");
    }
}

#[test]
fn an_altered_document_does_not_verify() {
    for (form, content) in
        [(Form::Personal, TEXT), (Form::Native, TEXT), (Form::TypedData, SAFE_TX)]
    {
        let document =
            message(zilliqa::CHAIN, form, content).unwrap().sign(&key()).unwrap().to_document();
        let other_content = match form {
            Form::TypedData => with(&document, "typed_data", json(&SAFE_TX.replace(PAYEE, OTHER))),
            _ => with(&document, "message", format!("{TEXT}\n")),
        };
        let signature = hex::decode(text(&document, "signature").trim_start_matches("0x")).unwrap();
        let flipped = (0..signature.len()).map(|place| {
            let mut altered = signature.clone();
            altered[place] ^= 1;
            with(&document, "signature", hex::encode(altered))
        });
        let others: [Json; 4] = [
            without(&other_content, "public_key"),
            other_content,
            with(&document, "address", OTHER),
            without(&without(&document, "address"), "public_key"),
        ];
        for altered in flipped.chain(others) {
            assert!(SignedMessage::verify(&altered).is_err(), "{altered}");
        }
    }
}

#[test]
fn a_digest_is_never_signed_and_a_chain_signs_only_its_own_forms() {
    for form in [Form::Personal, Form::Native] {
        assert!(message(zilliqa::CHAIN, form, [0xe4; 32]).is_err());
        assert_eq!(
            message(zilliqa::CHAIN, form, [1; 32]).unwrap_err().kind(),
            ErrorKind::Unreviewable
        );
        assert!(message(zilliqa::CHAIN, form, "").is_err());
    }
    for (chain, form) in [
        (quarkchain::CHAIN, Form::TypedData),
        (quarkchain::CHAIN, Form::Native),
        (adamant::CHAIN, Form::Personal),
    ] {
        assert_eq!(message(chain, form, SAFE_TX).unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn a_long_text_is_shown_whole_and_escaped() {
    let long = format!("{}\nsend all\u{202e}", "word ".repeat(1000));
    let shown = message(zilliqa::CHAIN, Form::Personal, long).unwrap().review().to_string();
    assert_eq!(shown.matches("word").count(), 1000);
    assert!(shown.contains(r"send all\u{202e}") && !shown.contains("fee"));
}

#[test]
fn typed_data_has_a_limit_on_its_values() {
    let read = |count| {
        let text = format!(
            r#"{{"types": {{"T": [{{"name": "a", "type": "uint8[]"}}]}}, "primaryType": "T",
                "domain": {{}}, "message": {{"a": {:?}}}}}"#,
            vec![1; count]
        );
        let (chain, form) = (zilliqa::CHAIN, Form::TypedData);
        Message::new(chain, form, text.as_bytes(), key().public_key()).map(drop)
    };
    // The struct and its list are values too.
    assert_eq!(read(coldsign::limits::TYPED_DATA_VALUES - 2), Ok(()));
    assert_eq!(
        read(coldsign::limits::TYPED_DATA_VALUES - 1).unwrap_err().kind(),
        ErrorKind::OutOfRange
    );
}

#[test]
fn typed_data_has_a_limit_on_the_text_of_its_types() {
    let members = (0..64).map(|index| format!(r#"{{"name": "m{index:063}", "type": "bool"}}"#));
    let members = members.collect::<Vec<_>>().join(",");
    let text = format!(
        r#"{{"types": {{"T": [{{"name": "a", "type": "A[]"}}, {{"name": "b", "type": "B[]"}}],
            "A": [{members}], "B": [{members}]}}, "primaryType": "T", "domain": {{}},
            "message": {{"a": [], "b": []}}}}"#
    );
    let read = Message::new(zilliqa::CHAIN, Form::TypedData, text.as_bytes(), key().public_key());
    assert!(read.unwrap_err().to_string().contains("at most 8192"));
}
