//! The files in `vectors/`. Each says in `made_with` which node or SDK gave its expected values.

use coldsign::{AnyChain, Decryption, Json, Signature, Signed};

use crate::support::{build, cases, key_of, names, round_trip, text};

fn each_case(section: &str, check: impl Fn(AnyChain, &Json)) {
    for &chain in AnyChain::all() {
        for case in cases(chain, section) {
            println!("{chain}/{section}/{}", text(&case, "name"));
            check(chain, &case);
        }
    }
}

/// Compared as `serde_json` values, in which the order of members is free.
#[track_caller]
fn assert_members(document: &Json, case: &Json, members: &[&str]) {
    let value = |json: &Json| serde_json::to_value(json).unwrap();
    for member in members {
        if let Some(expected) = case.get(member) {
            assert_eq!(document.get(member).map(value), Some(value(expected)), "`{member}`");
        }
    }
}

#[test]
fn keys() {
    each_case("keys", |chain, case| {
        let key = key_of(chain, case).unwrap();
        assert_eq!(chain.spell_public_key(key.public_key()).unwrap(), text(case, "public_key"));
        assert_eq!(chain.public_key(text(case, "public_key")).unwrap(), *key.public_key());
    });
}

#[test]
fn sign() {
    each_case("sign", |chain, case| {
        let key = key_of(chain, case).unwrap();
        let unsigned = build(case.get("request").unwrap(), &key).unwrap();
        assert_members(&unsigned.to_document(), case, &["signing_bytes", "to_sign", "typed_data"]);
        let document = round_trip(&unsigned, &key).to_document();
        assert_members(
            &document,
            case,
            &["id", "payload", "contract_address", "contract_addresses"],
        );

        let signature = case.get("wallet_signature").or(document.get("signature")).unwrap();
        let signature = hex::decode(signature.as_str().unwrap().trim_start_matches("0x")).unwrap();
        assert_eq!(
            unsigned.attach(Signature::from_bytes(&signature)).unwrap().to_document(),
            document
        );
        assert_members(
            &unsigned.sign_without_self_check(&key).unwrap().to_document(),
            case,
            &["id", "payload"],
        );
    });
}

#[test]
fn verify() {
    each_case("verify", |_, case| {
        let signed = Signed::from_document(case.get("signed").unwrap());
        let id = signed.and_then(|signed| signed.verify().map(|_| signed.id()));
        assert_eq!(case.get("valid"), Some(&Json::Bool(id.is_ok())), "{id:?}");
        if let (Ok(id), Some(expected)) = (id, case.get("id")) {
            assert_eq!(Json::from(id), *expected);
        }
    });
}

#[test]
fn shows() {
    each_case("verify", |_, case| {
        let Some(wanted) = case.get("shows").and_then(Json::as_array) else { return };
        let review = Signed::from_document(case.get("signed").unwrap()).unwrap().review();
        let text = review.to_string();
        assert!(review.unread.is_empty(), "{text}");
        for words in wanted {
            assert!(text.contains(words.as_str().unwrap()), "no {words} in\n{text}");
        }
    });
}

#[test]
fn decrypt() {
    each_case("decrypt", |chain, case| {
        let key = case.get("secret").map(|_| key_of(chain, case).unwrap());
        let mut with = Decryption::default();
        if let Some(key) = &key {
            with = with.with_key(key);
        }
        if let Some(peer) = case.get("peer").and_then(Json::as_str) {
            with = with.with_peer(&chain.public_key(peer).unwrap());
        }
        if let Some(password) = case.get("password").and_then(Json::as_str) {
            with = with.with_password(password);
        }
        let plaintext = Signed::from_document(case.get("signed").unwrap()).unwrap().decrypt(&with);
        assert_eq!(hex::encode(plaintext.unwrap()), text(case, "plaintext_hex"));
    });
}

#[test]
fn refuse() {
    each_case("refuse", |chain, case| {
        let error = key_of(chain, case)
            .and_then(|key| build(case.get("request").unwrap(), &key))
            .unwrap_err();
        assert!(names(&error, text(case, "field")), "{error}");
    });
}
