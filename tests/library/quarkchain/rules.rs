//! What is refused, and which field is blamed.

use coldsign::quarkchain::{Amount, Builder, CHAIN, Network, Token, TokenAmount};
use coldsign::{ErrorKind, U256, Unsigned};

use super::{CONTRACT, NOBODY, PAYEE, SENDER, blamed, request, unsigned};
use crate::support::{key, text, with, without};

#[test]
fn a_bad_key_is_blamed_on_the_field_that_gave_it() {
    let v2 = r#""version": 2"#;
    for (kind, changes, field) in [
        ("transfer", format!(r#""from": "{SENDER}00080000""#), "from"),
        ("transfer", r#""from_full_shard_key": "00080000""#.into(), "from_full_shard_key"),
        ("transfer", format!(r#"{v2}, "from": "{SENDER}00000001""#), "from"),
        ("transfer", format!(r#"{v2}, "to": "{PAYEE}00000001""#), "to"),
        ("qrc20_transfer", format!(r#"{v2}, "contract": "{CONTRACT}00010000""#), "contract"),
        ("qrc20_transfer", format!(r#""contract": "{CONTRACT}""#), "to_full_shard_key"),
        ("qrc20_transfer", format!(r#""version": 1, "contract": "{NOBODY}00000000""#), "contract"),
        ("deploy", format!(r#"{v2}, "to_full_shard_key": "00010000""#), "to_full_shard_key"),
        ("deploy", r#""to_full_shard_key": "default""#.into(), "to_full_shard_key"),
        (
            "transfer",
            format!(r#"{v2}, "to": "{PAYEE}", "to_full_shard_key": "default""#),
            "to_full_shard_key",
        ),
        (
            "transfer",
            format!(r#""from": "{SENDER}00010000", "from_full_shard_key": "00010001""#),
            "from_full_shard_key",
        ),
    ] {
        assert_eq!(blamed(&request(kind, &changes)), field, "{changes}");
    }
}

#[test]
fn a_token_and_its_amount_must_fit() {
    for (changes, field) in [
        (r#""decimals": 18"#, "decimals"),
        (r#""token": "qkc", "decimals": 18"#, "decimals"),
        (r#""token": "QI", "decimals": 78, "amount": "0""#, "decimals"),
        (r#""token": "QI", "decimals": 18"#, "amount"),
        (r#""token": "QI", "decimals": 1, "amount": "0.05""#, "amount"),
        (r#""token": "QI", "decimals": 77, "amount": "2""#, "amount"),
        (r#""token": "", "decimals": 0, "amount": "1""#, "token"),
        (r#""gas_token": "Q-I""#, "gas_token"),
        (r#""gas_token": "QI""#, "gas_price"),
        (r#""gas_token": "QI", "gas_price": "1.5""#, "gas_price"),
        (r#""gas_token": "QI", "gas_price": "1", "version": 2"#, "gas_token"),
    ] {
        assert_eq!(blamed(&request("transfer", changes)), field, "{changes}");
    }
}

#[test]
fn a_deploy_carries_only_qkc() {
    let token = TokenAmount::new("QI".parse::<Token>().unwrap(), U256::ONE);
    let (deploy, price) = (Builder::deploy([0], 100_000), Amount::default());
    let refusal =
        deploy.with_amount(token).build(key(CHAIN).public_key(), Network::Devnet, 0, price);
    assert_eq!(refusal.unwrap_err().field(), Some("token"));
}

#[test]
fn a_call_needs_data_and_arguments_need_types() {
    assert_eq!(blamed(&without(&request("call", ""), "data")), "data");
    assert_eq!(blamed(&request("call", r#""args": [1]"#)), "args");
}

#[test]
fn a_payload_may_have_32768_bytes() {
    let data = |bytes: usize| format!(r#""data": "{}""#, "00".repeat(bytes));
    let signed = unsigned("transfer", &data(32_637)).sign(&key(CHAIN)).unwrap();
    assert_eq!(signed.payload().as_str().unwrap().len(), 2 + 2 * 32_768);
    assert_eq!(blamed(&request("transfer", &data(32_638))), "data");
    assert_eq!(blamed(&request("transfer", &data(2_000_000))), "data");
}

#[test]
fn the_fee_is_guarded_in_any_token() {
    let verdict = |changes: &str| {
        let review = unsigned("transfer", &format!(r#""gas_limit": 100000, {changes}"#)).review();
        review.check_fee().map_err(|error| error.kind())
    };
    assert_eq!(verdict(r#""gas_price": "100000 gwei""#), Ok(()));
    assert_eq!(verdict(r#""gas_price": "100000000000001 wei""#), Err(ErrorKind::HighFee));
    assert_eq!(verdict(r#""gas_token": "QI", "gas_price": "100000000000000""#), Ok(()));
    assert_eq!(
        verdict(r#""gas_token": "QI", "gas_price": "100000000000001""#),
        Err(ErrorKind::HighFee)
    );
}

#[test]
fn a_hand_made_document_meets_the_same_rules() {
    let document = without(&unsigned("transfer", "").to_document(), "to_sign");
    let bytes = text(&document, "signing_bytes").replace("825208", "825207");
    let error = Unsigned::from_document(&with(&document, "signing_bytes", bytes)).unwrap_err();
    assert_eq!(error.field(), Some("gas_limit"));
}

#[test]
fn typed_data_must_agree_with_the_bytes() {
    let document = |changes| unsigned("transfer", changes).to_document();
    let other = document(r#""version": 1, "nonce": 1"#).get("typed_data").cloned();
    let mixed = with(&document(r#""version": 1"#), "typed_data", other);
    assert_eq!(Unsigned::from_document(&mixed).unwrap_err().field(), Some("typed_data"));
}
