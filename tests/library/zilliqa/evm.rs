use coldsign::zilliqa::{Address, CHAIN, EvmAddress, EvmAmount, EvmBuilder, Network};
use coldsign::{Curve, Json, SecretKey, Signed};
use proptest::prelude::*;

use super::{assert_edge, edited, example, payment, payments, review, vectors, warns};
use crate::support::{assert_refused, build, json, key, round_trip, seeded, text, with, without};

const ESCROW: &str = "0x00000000005A494c31455343524f5750524f5859";
const RECIPIENT: &str = "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562";
const CONTRACT: &str = "0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3";
/// The native address of the first key, spelt as an EVM one.
const OWN_NATIVE: &str = "0xaAa208B8de61C4bcA1A400CbAb8dbc70083EcC48";

/// Signed by ethers 6.17.0 with the first key: EIP-2930 and EIP-1559 with an access list.
/// Beside each are its signing bytes.
const NEVER_BUILT: [(&str, &str); 2] = [
    (
        "0x01f8a382800103860454b7a4e10083015f909454c429bc9dea05c791e9883a4852b7f7bcb2a5620580f838f79454c429bc9dea05c791e9883a4852b7f7bcb2a562e1a0000000000000000000000000000000000000000000000000000000000000000101a0633ef171e48abc63ec8dca8ecd8f1590b80c3a5ff4aaaf23cfdeea2683d16a54a07cc84f2c5e6c95d99682136be951623cd8f0bd718694e6aeb60094181ee48002",
        "0x01f86082800103860454b7a4e10083015f909454c429bc9dea05c791e9883a4852b7f7bcb2a5620580f838f79454c429bc9dea05c791e9883a4852b7f7bcb2a562e1a00000000000000000000000000000000000000000000000000000000000000001",
    ),
    (
        "0x02f8a48280010301860454b7a4e10083015f909454c429bc9dea05c791e9883a4852b7f7bcb2a5620580f838f79454c429bc9dea05c791e9883a4852b7f7bcb2a562e1a0000000000000000000000000000000000000000000000000000000000000000101a021fc6b4ce457bdbbcc9f4eec36f9df3092fde628c22d376e7a566f22ac9878dfa006aab33015a5caf53f2c0ef766a18eb0b18373d2be50db98f37ae7f5dfb647e8",
        "0x02f8618280010301860454b7a4e10083015f909454c429bc9dea05c791e9883a4852b7f7bcb2a5620580f838f79454c429bc9dea05c791e9883a4852b7f7bcb2a562e1a00000000000000000000000000000000000000000000000000000000000000001",
    ),
];

fn word(hex: &str) -> String {
    format!("{:0>64}", hex.trim_start_matches("0x"))
}

fn claim(old: &str, new: &str, evm_chain_id: &str) -> Json {
    let words = [old, new, evm_chain_id, "1"].map(word).concat();
    let data = format!("cf1c9461{}{words}", "11".repeat(256));
    with(&with(&example("evm_call"), "to", ESCROW), "data", data)
}

fn bare(payload: &str) -> Json {
    with(&json(r#"{"chain": "zilliqa"}"#), "payload", payload)
}

#[test]
fn a_claim_is_decoded() {
    let review = review(&claim(OWN_NATIVE, RECIPIENT, "8001"));
    let shown: Vec<_> = review.operations[0].details.iter().map(|d| d.value.to_string()).collect();
    let old = OWN_NATIVE.parse::<Address>().unwrap().to_string();
    assert_eq!(shown[..3], [&old, RECIPIENT, "32769"]);
    assert!(review.warnings.is_empty());
}

#[test]
fn ways_to_lose_zil_are_warned_of() {
    let transfer = example("evm_transfer");
    assert!(review(&transfer).warnings.is_empty());
    assert!(warns(&with(&transfer, "to", OWN_NATIVE), "own retired native account"));
    assert!(warns(&with(&transfer, "to", ESCROW), "not a claim"));
    assert!(warns(&with(&transfer, "gas_price", "4761904799999 wei"), "below 4761904800000 wei"));
    assert!(warns(&with(&transfer, "max_fee_per_gas", "1 gwei"), "below 4761904800000 wei"));

    let good = claim(OWN_NATIVE, RECIPIENT, "8001");
    assert!(warns(&with(&good, "data", "a5ea4ae4"), "not a claim"));
    assert!(warns(&with(&good, "data", format!("{}00", text(&good, "data"))), "not a claim"));
    assert!(warns(&with(&good, "to", CONTRACT), "cannot decode"));
    assert!(warns(&with(&good, "amount", "1 wei"), "carries ZIL"));
    assert!(warns(&claim(OWN_NATIVE, RECIPIENT, "814d"), "another network"));
    assert!(warns(&claim(RECIPIENT, RECIPIENT, "8001"), "back to the retired account"));
}

#[test]
fn a_token_transfer_shows_its_tokens() {
    let data = format!("a9059cbb{}{}", word(RECIPIENT), word("ff"));
    let call = with(&example("evm_call"), "data", data.as_str());
    let tokens = format!("255 base units of token {CONTRACT}");
    assert_eq!(review(&call).kind, "evm_call");
    assert_eq!(payment(&review(&call)), (RECIPIENT.into(), vec![tokens.clone()]));
    let transfer = (RECIPIENT.into(), vec![tokens]);
    for inexact in [data.replace("a9059cbb00", "a9059cbb01"), data + "00"] {
        let shown = payments(&review(&with(&call, "data", inexact)));
        assert_eq!(shown, [(CONTRACT.into(), vec![]), transfer.clone()]);
    }
    let with_zil = review(&with(&call, "amount", "2 ZIL"));
    assert_eq!(payments(&with_zil), [(CONTRACT.into(), vec!["2 ZIL".into()]), transfer]);
}

#[test]
fn limits_hold_to_the_unit() {
    let (transfer, key) = (example("evm_transfer"), key(CHAIN));
    assert_edge(&transfer, "nonce", u64::MAX - 1, u64::MAX);
    assert_edge(&transfer, "gas_limit", 84_000_000_u32, 84_000_001_u32);
    assert_edge(&transfer, "amount", "20999999999 ZIL", "21000000000 ZIL");
    for price in ["gas_price", "max_fee_per_gas"] {
        assert_edge(&transfer, price, "21000000000 ZIL", "21000000000.000000000000000001 ZIL");
    }
    let call = with(&example("evm_call"), "gas_limit", 84_000_000_u32);
    assert_edge(&call, "data", "00".repeat(131_072), "00".repeat(131_073));
    assert_edge(&call, "data", "00", "0x");
    assert_refused(&with(&transfer, "amount", "1 Qa"), &key, "amount");
    assert_refused(&with(&transfer, "to", "0".repeat(40)), &key, "to");
    let tip = "max_priority_fee_per_gas";
    assert_refused(&with(&transfer, tip, "0 wei"), &key, tip);
}

#[test]
fn what_other_wallets_make_is_read_and_never_signed() {
    let key = key(CHAIN);
    let public_key = CHAIN.spell_public_key(key.public_key()).unwrap();
    for (payload, signing_bytes) in NEVER_BUILT {
        let signed =
            Signed::from_document(&with(&bare(payload), "public_key", &*public_key)).unwrap();
        signed.verify().unwrap();
        let review = signed.review();
        assert_eq!(review.operations[0].amounts[0].to_string(), "0.000000000000000005 ZIL");
        assert!(review.to_string().contains("storage slot"));
        let refusal = edited(&example("evm_transfer"), |_| signing_bytes.to_owned()).unwrap_err();
        assert!(refusal.to_string().contains("does not sign"), "{refusal}");
    }
}

/// ethers 6.17.0 signed this one with the first key.
#[test]
fn a_deploy_has_the_bytes_that_ethers_makes() {
    let code = EvmBuilder::deploy([0x60, 0], 90_000).with_amount(EvmAmount::from_base_units(5));
    let key = key(CHAIN);
    let signed = round_trip(&code.build(key.public_key(), Network::MAINNET, 3).unwrap(), &key);
    let payload = "0xf85703860454b7a4e10083015f90800582600083010025a09ae941e9c804164af6846272aa4911e8eccab2a388247d1ff5034e04ce92f723a05a7fe32798acf1454070c84b0569eeb03b5a39a13e0420c0e8f8083df28bd46a";
    assert_eq!(signed.payload().as_str(), Some(payload));

    let deploy = with(&example("evm_deploy"), "gas_limit", 84_000_000_u32);
    assert_edge(&deploy, "data", "00".repeat(49_152), "00".repeat(49_153));
    assert_edge(&deploy, "data", "00", "0x");
    assert_edge(&with(&deploy, "data", "6000"), "gas_limit", 53_022_u32, 53_021_u32);
}

#[test]
fn a_hand_made_document_is_held_to_the_same_rules() {
    let transfer = example("evm_transfer");
    let signed = build(&transfer, &key(CHAIN)).unwrap().sign(&key(CHAIN)).unwrap();
    assert!(edited(&transfer, |hex| hex.replace("825208", "825209")).is_ok());
    assert!(edited(&transfer, |hex| hex.replace("825208", "825207")).is_err());
    assert!(edited(&transfer, |hex| hex.replace("8280018080", "8200018080")).is_err());
    assert!(
        edited(&transfer, |hex| hex.replace(&RECIPIENT[2..].to_lowercase(), &"0".repeat(40)))
            .is_err()
    );
    assert!(edited(&transfer, |_| signed.payload().as_str().unwrap().to_owned()).is_err());
}

#[test]
fn a_payload_that_cannot_be_verified_can_still_be_reviewed() {
    let cases = vectors("verify");
    let document =
        |name| cases.iter().find(|case| text(case, "name") == name).unwrap().get("signed").unwrap();
    let keyless = Signed::from_document(&without(document("EVM legacy"), "public_key")).unwrap();
    assert_eq!(keyless.verify().unwrap_err().field(), Some("public_key"));
    let high_s = Signed::from_document(document("EVM high s")).unwrap();
    assert!(high_s.verify().is_err());
    assert_eq!(high_s.review().from, keyless.review().from);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn calls_round_trip(
        secret: [u8; 32], wei in 0..21 * 10_u128.pow(27), nonce in 0..u64::MAX, id in 1_u16..32768,
        data in prop::collection::vec(any::<u8>(), 1..300), tip: Option<u32>,
    ) {
        let key = SecretKey::from_bytes(Curve::Secp256k1, &secret).unwrap();
        let to = EvmAddress::from_public_key(key.public_key()).unwrap();
        let amount = EvmAmount::from_base_units;
        let mut builder = EvmBuilder::call(to, data, 100_000).with_amount(amount(wei));
        if let Some(tip) = tip {
            builder = builder.with_max_fees(amount(1 << 43), amount(tip.into()));
        }
        let unsigned = builder.build(key.public_key(), Network::from_id(id).unwrap(), nonce).unwrap();
        let payload = round_trip(&unsigned, &key).payload();
        prop_assert_eq!(to.to_string().parse(), Ok(to));
        prop_assert_eq!(Signed::from_document(&bare(payload.as_str().unwrap())).unwrap().review(), unsigned.review());
    }
}
