//! A signed transaction meets its own request, and no other.

use coldsign::{AnyChain, ErrorKind, Json, SecretKey, Signed};

use crate::support::{build, cases, key_of, text, with};

/// Whether a field goes into the message alone, which the check cannot read if it is encrypted.
fn is_in_message(request: &Json, name: &str) -> bool {
    if text(request, "type") == "invoice" {
        return !["to", "title", "timestamp", "network", "encrypt"].contains(&name);
    }
    ["message", "message_hex", "payload_password", "to_public_key"].contains(&name)
}

fn signed(request: &Json, key: &SecretKey) -> Option<Signed> {
    let signed = build(request, key).ok()?.sign(key).unwrap();
    let read = Signed::from_document(&signed.to_document()).unwrap();
    // A multi-operation may wait for other signers.
    read.verify().is_ok().then_some(read)
}

#[test]
fn every_vector_meets_its_request() {
    let mut sealed = 0;
    for &chain in AnyChain::all() {
        for case in cases(chain, "sign") {
            let (request, name) = (case.get("request").unwrap(), text(&case, "name"));
            let key = key_of(chain, &case).unwrap();
            let Some(signed) = signed(request, &key) else { continue };
            let verified = signed.verify_against(request);
            let unchecked = verified.unwrap_or_else(|error| panic!("{name}: {error}")).unchecked;
            let unsigned = build(request, &key).unwrap();
            let encrypts = unsigned.review().field("plaintext").is_some();
            assert_eq!(unchecked.len(), usize::from(encrypts), "{name}");
            sealed += unchecked.len();
        }
    }
    assert!(sealed > 10, "{sealed}");
}

#[test]
fn a_change_of_any_one_field_is_refused() {
    for &chain in AnyChain::all() {
        let (all, mut refused) = (cases(chain, "sign"), 0);
        for (case, next) in all.iter().zip(all.iter().cycle().skip(1)) {
            let (request, key) = (case.get("request").unwrap(), key_of(chain, case).unwrap());
            let document = |request: &Json| build(request, &key).ok().map(|it| it.to_document());
            let Some(Json::Object(members)) = next.get("request") else { panic!() };
            for (name, value) in members.iter().filter(|it| request.get(&it.0) != Some(&it.1)) {
                let changed = with(request, name, value.clone());
                let other =
                    signed(&changed, &key).filter(|_| document(&changed) != document(request));
                let Some(other) = other else { continue };
                match other.verify_against(request) {
                    Err(_) => refused += 1,
                    Ok(verified) => assert!(
                        is_in_message(request, name) && !verified.unchecked.is_empty(),
                        "{chain}, {}: `{name}` passes as {value}",
                        text(case, "name")
                    ),
                }
            }
        }
        assert!(refused > 20, "{chain}: {refused}");
    }
}

#[test]
fn an_encrypted_message_hides_no_other_change() {
    let chain = coldsign::erachain::CHAIN;
    let key = crate::support::key(chain);
    let is_sealed = |request: &&Json| {
        request.get("encrypt") == Some(&true.into()) && text(request, "type") == "message"
    };
    let all = cases(chain, "sign");
    let request = all.iter().filter_map(|case| case.get("request")).find(is_sealed).unwrap();
    for (name, value) in [
        ("type", Json::from("telegram")),
        (
            "network",
            if text(request, "network") == "mainnet" { "testnet" } else { "mainnet" }.into(),
        ),
        ("timestamp", "2026-05-01T00:00:00Z".into()),
        ("title", "another".into()),
        ("encrypt", false.into()),
        ("message", "longer ".repeat(99).into()),
    ] {
        let other = signed(&with(request, name, value), &key).unwrap_or_else(|| panic!("{name}"));
        assert_eq!(
            other.verify_against(request).unwrap_err().kind(),
            ErrorKind::Conflict,
            "{name}"
        );
    }
}
