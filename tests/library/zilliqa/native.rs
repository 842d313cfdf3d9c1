use coldsign::zilliqa::{Address, Amount, Builder, CHAIN, Network, Param, ScillaValue};
use coldsign::{Curve, SecretKey, Signed};
use proptest::prelude::*;

use super::{assert_edge, edited, example, payment, payments, review, warns};
use crate::support::{assert_refused, build, json, key, round_trip, seeded, text, with, without};

const ESCROW: &str = "zil1qqqqqqqqtfy5cv292dp4yn6h2pfy7kzec60lqn";
const RECIPIENT: &str = "zil1qed89n3e9yk2kxkc8an47jwzgccwhrv9hsq4cc";
const CONTRACT: &str = "zil1pxmmx9zavupz75emap7ded5ajq56tm3lhmw8r9";

#[test]
fn what_only_the_public_networks_refuse_is_a_warning() {
    let transfer = example("transfer");
    assert!(warns(&transfer, "refuses every native transaction"));
    assert!(review(&with(&transfer, "network", "700")).warnings.is_empty());
    assert!(warns(&with(&transfer, "gas_price", "2000 Li"), "below 2000000016 Qa"));
    assert!(!warns(&example("escrow_deposit"), "refuses"));
}

#[test]
fn whatever_goes_to_the_escrow_is_a_deposit() {
    let transfer = with(&with(&example("transfer"), "to", ESCROW), "network", "700");
    assert_eq!(review(&transfer).kind, "escrow_deposit");
    assert!(warns(&transfer, "recovery phrase"));
    let call = with(&example("call"), "to", ESCROW);
    assert_eq!(review(&call).operations[0].implies, ["escrow_deposit"]);
    assert!(warns(&call, "recovery phrase"));
}

#[test]
fn a_token_transfer_is_known_by_its_bytes() {
    let params = json(
        r#"[{"type": "Uint128", "vname": "amount", "value": "7"},
            {"vname": "to", "type": "ByStr20", "value": "0x065A72cE39292CAb1aD83F675f49c24630eb8D85"}]"#,
    );
    let call = with(&with(&example("call"), "transition", "Transfer"), "params", params);
    let tokens = format!("7 base units of token {CONTRACT}");
    assert_eq!(review(&call).kind, "zrc2_transfer");
    assert_eq!(payment(&review(&call)), (RECIPIENT.into(), vec![tokens.clone()]));

    let with_zil = review(&with(&call, "amount", "2 ZIL"));
    assert_eq!(with_zil.kind, "call");
    let both = [(CONTRACT.into(), vec!["2 ZIL".into()]), (RECIPIENT.into(), vec![tokens])];
    assert_eq!(payments(&with_zil), both);
    assert_eq!(with_zil.operations[1].kind, "zrc2_transfer");
}

#[test]
fn a_message_is_decoded() {
    let shown = review(&example("call")).to_string();
    assert!(
        shown.contains(r#""SetNote""#) && shown.contains(r#""text: String = hello""#),
        "{shown}"
    );
}

#[test]
fn limits_hold_to_the_unit() {
    let deploy = with(&example("deploy"), "gas_limit", 200_000_u32);
    assert_edge(&deploy, "code", "x".repeat(76_800), "x".repeat(76_801));
    assert_edge(&example("transfer"), "gas_limit", 50_u8, 49_u8);
    assert_edge(
        &example("transfer"),
        "gas_price",
        "8820000000000 ZIL",
        "8820000000000.000000000001 ZIL",
    );
    assert_edge(&with(&example("zrc2_transfer"), "amount", "1"), "decimals", 38_u8, 39_u8);
}

#[test]
fn a_call_says_what_it_calls_in_one_way() {
    let (call, key) = (example("call"), key(CHAIN));
    let bare = without(&without(&call, "transition"), "params");
    assert_refused(&bare, &key, "transition");
    assert_refused(&with(&call, "transition", ""), &key, "transition");
    for data in ["", "[]", r#"{"_tag":"A"}"#, r#"{"_tag":"A","_tag":"B","params":[]}"#] {
        assert_refused(&with(&bare, "data", data), &key, "data");
    }
    let verbatim = with(&bare, "data", r#"{"_tag":"A","params":[]}"#);
    assert_refused(&with(&verbatim, "params", json("[]")), &key, "params");
    assert_refused(&with(&verbatim, "transition", "A"), &key, "transition");
    for params in [
        r#"[{"vname":"a","type":"T"}]"#,
        r#"[{"vname":"a","type":"T","value":"1","more":"1"}]"#,
        r#"[{"vname":"a","type":"T","value":[{"deep":true}]}]"#,
    ] {
        assert_refused(&with(&call, "params", json(params)), &key, "params");
    }
}

#[test]
fn typed_parameters_are_written_as_scilla_reads_them() {
    let key = key(CHAIN);
    let some = ScillaValue::constructor("Some", &["Uint32"], ["5".into()]);
    let map = ScillaValue::map([(RECIPIENT.parse::<Address>().unwrap().into(), some)]);
    let call = Builder::call(CONTRACT.parse().unwrap(), "Set", &[Param::new("m", "M", map)], 1000);
    let signed = round_trip(&call.build(key.public_key(), Network::TESTNET, 1).unwrap(), &key);
    assert_eq!(
        text(&signed.payload(), "data"),
        r#"{"_tag":"Set","params":[{"vname":"m","type":"M","value":[{"key":"0x065a72ce39292cab1ad83f675f49c24630eb8d85","val":{"constructor":"Some","argtypes":["Uint32"],"arguments":["5"]}}]}]}"#
    );
    let deploy =
        |init| Builder::deploy("code", init, 1000).build(key.public_key(), Network::TESTNET, 1);
    let version = [Param::new("_scilla_version", "Uint32", "0")];
    assert_eq!(deploy(&version).unwrap().review().kind, "deploy");
    assert!(deploy(&[]).is_err());
}

#[test]
fn a_hand_made_document_is_held_to_the_same_rules() {
    let (transfer, deploy) = (example("transfer"), example("deploy"));
    assert!(edited(&transfer, |hex| hex.replace("3832", "3833")).is_ok());
    // Code beside a recipient, empty data, an unknown field, and the gas limit again.
    for tail in ["420178", "4a00", "5001", "3832"] {
        assert!(edited(&transfer, |hex| format!("{hex}{tail}")).is_err(), "{tail}");
    }
    assert!(edited(&transfer, |hex| hex.replacen("0881", "0882", 1)).is_err());
    let paying = edited(&deploy, |hex| hex.replace("0032120a10", "0132120a10"));
    assert_eq!(paying.unwrap_err().field(), Some("amount"));
}

#[test]
fn a_payload_is_read_as_the_node_reads_it() {
    let key = key(CHAIN);
    let signed = build(&example("transfer"), &key).unwrap().sign(&key).unwrap();
    let holds = |name, value: &str| {
        let payload = with(&signed.payload(), name, json(value));
        Signed::from_document(&with(&signed.to_document(), "payload", payload))
            .and_then(|s| s.verify())
            .is_ok()
    };
    let with_0x = |name| format!("\"0x{}\"", text(&signed.payload(), name));
    assert!(holds("code", "null") && holds("pubKey", &with_0x("pubKey")));
    assert!(holds("toAddr", r#""065a72cE39292cAb1AD83F675f49c24630Eb8D85""#));
    assert!(
        !holds("toAddr", &format!("\"{RECIPIENT}\"")) && !holds("signature", &with_0x("signature"))
    );
    assert!(!holds("nonce", r#""1""#) && !holds("gasLimit", "50") && !holds("version", "65538"));
    assert!(!holds("memo", r#""not signed""#));
}

#[test]
fn data_that_is_no_message_is_reported_as_unread() {
    let key = key(CHAIN);
    let payload = build(&example("transfer"), &key).unwrap().sign(&key).unwrap().payload();
    let document =
        with(&json(r#"{"chain": "zilliqa"}"#), "payload", with(&payload, "data", "hello"));
    let review = Signed::from_document(&document).unwrap().review();
    assert_eq!((review.kind, review.unread.len()), ("call", 1));
    assert_eq!(payment(&review), (RECIPIENT.into(), vec!["1.5 ZIL".into()]));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn transfers_round_trip(secret: [u8; 32], qa in 0..21 * 10_u128.pow(21), nonce in 1_u64.., id in 1_u16..32768) {
        let key = SecretKey::from_bytes(Curve::Secp256k1, &secret).unwrap();
        let to = Address::from_public_key(key.public_key()).unwrap();
        let builder = Builder::transfer(to, Amount::from_base_units(qa));
        let unsigned = builder.build(key.public_key(), Network::from_id(id).unwrap(), nonce);
        let payload = round_trip(&unsigned.unwrap(), &key).payload();
        prop_assert_eq!(to.to_string().parse(), Ok(to));
        prop_assert_eq!(text(&payload, "toAddr").parse(), Ok(to));
        prop_assert_eq!(text(&payload, "amount"), qa.to_string());
        prop_assert_eq!(payload.get("nonce"), Some(&nonce.into()));
        prop_assert_eq!(payload.get("version"), Some(&(u32::from(id) * 65536 + 1).into()));
    }
}

#[test]
fn tokens_that_go_to_their_own_contract_draw_a_warning() {
    let transfer = example("zrc2_transfer");
    let warns =
        |request| review(&request).warnings.iter().any(|it| it.contains("their own contract"));
    assert!(warns(with(&transfer, "to", transfer.get("token").unwrap().clone())));
    assert!(!warns(transfer));
}
