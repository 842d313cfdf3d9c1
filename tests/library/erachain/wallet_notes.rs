//! The notes that wallets make, which are read and never signed.

use coldsign::erachain::CHAIN;
use coldsign::{Curve, Decryption, ErrorKind, Review, SecretKey};

use super::{assert_shows, read_only, vector, warns};
use crate::support::{cases, key, key_of};

/// The hash in `7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84`.
const PAYEE: &str = "863a2bf50037b6314135a81c52e3d4a1473e66ce";
const ERA: &str = "0000000000000001";

/// `parts` is hex, and follows an empty title.
fn note(flags: u8, kind: u8, parts: &str, content: &[u8]) -> Review {
    let parts = parts.replace('@', PAYEE).replace('$', ERA).replace(' ', "");
    let note = [&[3, flags, kind, 0, 0], &*hex::decode(parts).unwrap(), content].concat();
    read_only([35, 3, 0, 0x80], &sized(&note))
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [&u32::try_from(bytes.len()).unwrap().to_be_bytes(), bytes].concat()
}

fn with_content(json: &str, files: &[u8]) -> Review {
    note(0, 0, "", &[&sized(json.as_bytes()), files].concat())
}

/// Of all but the fee.
fn paid(review: &Review) -> Vec<String> {
    let amounts = review.operations.iter().flat_map(|operation| &operation.amounts);
    amounts.map(ToString::to_string).collect()
}

#[test]
fn fees_count_every_part() {
    for (name, more_bytes) in [
        ("sdk_note_message_only", 100),
        // A link, an author, a source, five registered hashes and a template.
        ("sdk_note_with_every_part", 2800),
        ("wallet_note_with_zipped_file", 300),
        ("wallet_note_encrypted", 0),
        ("wallet_note_pays_a_list", 50),
    ] {
        let signed = vector(name);
        let payload = base64::Engine::decode(&super::BASE64, signed.payload().as_str().unwrap());
        let fee = format!("0.{:06}", payload.unwrap().len() + more_bytes);
        assert_eq!(signed.review().fee.quantity.value, fee.parse().unwrap(), "{name}");
    }
}

#[test]
fn files_authors_and_parameters_are_public_text() {
    let needs_person = |review: Review| warns(&review, "as a person");
    assert!(needs_person(vector("sdk_note_message_only").review()));
    assert!(needs_person(vector("wallet_note_with_zipped_file").review()));
    assert!(needs_person(note(0x10, 0, "00 000001 0700 0001 $ 00", &[])));
    assert!(!needs_person(vector("wallet_note_pays_a_list").review()));
}

#[test]
fn each_payment_is_an_operation_with_its_direction() {
    let review = vector("wallet_note_pays_each_the_same").review();
    assert!(review.kind == "sign_note" && review.operations[0].kind == "sign_note");
    assert_eq!(paid(&review), ["7.25 ERA", "7.25 ERA"]);
    assert!(review.operations[1..].iter().all(|it| it.kind == "transfer" && it.to.is_some()));

    let actions = |position| {
        let rows = format!("00000000 $ {position} 00000002 @ fe 01 05 00 @ 01 01 fb 00");
        let review = note(2, 2, &rows, &[]);
        assert_eq!(paid(&review), ["500 ERA", "0.5 ERA"]);
        [1, 2].map(|place| review.operations[place].action.unwrap_or("send"))
    };
    assert_eq!(actions("01"), ["send", "unknown"]);
    assert_eq!(actions("02"), ["lend", "reclaim"]);
    assert_eq!(actions("fe"), ["reclaim", "lend"]);
    assert_eq!(actions("fd")[0], "hold");
    assert_eq!(actions("04")[0], "spend");
}

#[test]
fn a_payout_to_holders_has_a_total_only_where_it_is_shared_out() {
    let shared = vector("wallet_note_pays_holders").review();
    assert_eq!(paid(&shared), ["640.5 COMPU"]);
    assert!(warns(&shared, "picks the payees") && !warns(&shared, "totals leave it out"));

    let filters = "$ 02 03 000101 000109 00000000000003e8 00000000000007d0 1f 01 01";
    let by_rate = note(2, 0, &format!("ffffffff $ 01 00 01 020103 000102 000107 {filters}"), &[]);
    assert_shows(
        &by_rate,
        &[
            "for each unit held 0.03 ERA to each at least 2 ERA to each at most 7 ERA",
            "holders of ERA judged by all that came in of what is owed that at least 1 that at most 9",
            "active from 1970-01-01T00:00:01",
            "active until 1970-01-01T00:00:02",
            "active with type 31 who counts persons the creator too yes",
        ],
    );
    let to_each = note(2, 0, "ffffff80 $ 01 00 02 000104 00 00 00", &[]);
    assert_shows(&to_each, &["to each 4 ERA to the holders of COMPU"]);
    for review in [by_rate, to_each] {
        assert!(paid(&review).is_empty() && warns(&review, "totals leave it out"));
    }
}

#[test]
fn parts_of_no_known_meaning_stay_unread() {
    assert!(note(2, 1, "00000000 $ 01 000105 00000001 @", &[]).unread.is_empty());
    for (flags, kind, parts) in [
        (1, 0, ""),
        (0, 1, ""),
        (2, 3, "00000000 $ 01 000105 00000001 @"),
        (2, 1, "00000001 $ 01 000105 00000001 @"),
        (2, 1, "00000000 $ 05 000105 00000001 @"),
        (2, 1, "00000000 $ 01 00020005 00000001 @"),
        (2, 1, "00000000 $ 01 800105 00000001 @"),
        (2, 1, "00000000 $ 01 0000 00000001 @"),
        (2, 1, "00000000 $ 01 000105 00000002 @"),
        (2, 1, "00000000 $ 01 000105 ffffffff @"),
        (2, 0, "ffffff80 $ 01 00 03 000104 00 00 00"),
        (2, 0, "ffffff88 $ 01 00 02 000104 00 00 00"),
        (0x10, 0, "00 000001 0600 0001 $ 00"),
        (0x04, 0, &format!("80{}", "61".repeat(128))),
        (0x20, 0, "00 31"),
    ] {
        let review = note(flags, kind, parts, &[]);
        assert!(!review.unread.is_empty() && paid(&review).is_empty(), "{parts}");
        assert_eq!(warns(&review, "totals leave that out"), flags == 2, "{parts}");
    }
}

#[test]
fn content_is_read_whole_or_not_at_all() {
    let old = r#"{"Message":"a\/b","Template":"7","Statement_Params":{"k":"v"},"Hashes":{},
        "F":{"1":{"FN":"two","ZP":"true","SZ":"2"},"0":{"FN":"one","ZP":"false","SZ":"1"}}}"#;
    let review = with_content(old, b"abc");
    let files = r#"file "one" its bytes 1 their SHA-256 0xca978112"#;
    assert_shows(&review, &[r#""a/b" template 7 parameter "k" its value "v""#, files]);
    assert!(review.unread.is_empty() && with_content("", b"").unread.is_empty());

    for (json, files) in [
        (r#"{"MS":"a","X":1}"#, ""),
        (r#"{"MS":"a","MS":"b"}"#, ""),
        (r#"{"MS":null,"Message":"b"}"#, ""),
        (r#"{"MS":"a"}"#, "x"),
        (r#"{"HS":{"no hash":""}}"#, ""),
        (r#"{"F":[{"FN":"a","ZP":false,"SZ":2}]}"#, "x"),
        (r#"{"F":{"1":{"FN":"a","ZP":false,"SZ":1}}}"#, "x"),
    ] {
        let review = with_content(json, files.as_bytes());
        assert_shows(&review, &["NOT READ the note's content"]);
        assert!(!review.to_string().contains("public message"), "{json}");
    }
    let unread = note(2, 1, "00000000 $ 01 000105 00000001 @", b"?");
    assert!(paid(&unread) == ["5 ERA"] && !unread.unread.is_empty());
}

#[test]
fn its_recipient_and_its_creator_open_an_encrypted_note() {
    let signed = vector("wallet_note_encrypted");
    let open = |key: &SecretKey| signed.decrypt(&Decryption::default().with_key(key));
    let content = open(&key_of(CHAIN, &cases(CHAIN, "keys")[1]).unwrap()).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&content).unwrap();
    assert!(json["MS"].is_string(), "{json}");
    assert_eq!(open(&key(CHAIN)).unwrap(), content);
    let stranger = SecretKey::from_bytes(Curve::Ed25519, &[7; 32]).unwrap();
    assert_eq!(open(&stranger).unwrap_err().kind(), ErrorKind::WrongKey);
}

#[test]
fn a_note_with_a_list_too_long_to_show_is_left_unread() {
    let unread = |count: usize| {
        let authors = format!("00 {count:06x} {}", "0700 0001 $ 00".repeat(count));
        note(0x10, 0, &authors, &[]).unread.len()
    };
    assert_eq!((unread(65_536), unread(65_537)), (0, 1));
    let parameters: Vec<_> = (0..=65_536).map(|name| format!(r#""{name}":"""#)).collect();
    let content = format!(r#"{{"PR":{{{}}}}}"#, parameters.join(","));
    assert_eq!(with_content(&content, &[]).unread.len(), 1);
}
