//! ParallelChain's rules that no vector covers.

use coldsign::parallelchain::{Address, Amount, Argument, Builder, CHAIN, Command, Gas, Version};
use coldsign::{
    BuildContext, Curve, Derivation, ErrorKind, Json, Review, SecretKey, Signed, Unsigned,
};
use proptest::prelude::*;

use crate::support::{
    assert_refused, build, cases, json, key, key_of, names, round_trip, seeded, text, with, without,
};

const SECRET: &str = "x6itq6F2u5_dFMiFiAPMRbq6ne0LOYuN_pyUUvRrBfM";
const SECRET_HEX: &str = "c7a8adaba176bb9fdd14c8858803cc45baba9ded0b398b8dfe9c9452f46b05f3";
const OTHER: &str = "dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g";

fn example(kind: &str) -> Json {
    CHAIN.example_request(kind).unwrap()
}

fn multi(commands: &str) -> Json {
    with(&example("multi"), "commands", json(commands))
}

fn review(request: &Json) -> Review {
    build(request, &key(CHAIN)).unwrap().review()
}

fn warns(request: &Json, words: &str) -> bool {
    review(request).warnings.iter().any(|warning| warning.contains(words))
}

fn refused_field(request: &Json) -> String {
    build(request, &key(CHAIN)).unwrap_err().field().unwrap().to_owned()
}

/// Reads the unsigned document of `request`, after `edit` has changed its bytes.
fn hand_made(request: &Json, edit: impl Fn(&mut Vec<u8>)) -> coldsign::Result<Unsigned> {
    let unsigned = build(request, &key(CHAIN)).unwrap();
    let mut bytes = unsigned.signing_bytes().to_vec();
    edit(&mut bytes);
    let document = without(&unsigned.to_document(), "to_sign");
    Unsigned::from_document(&with(&document, "signing_bytes", hex::encode(bytes)))
}

fn bare(payload: &[u8]) -> coldsign::Result<Signed> {
    let document = json(r#"{"chain": "parallelchain"}"#);
    Signed::from_document(&with(&document, "payload", hex::encode(payload)))
}

fn gray(units: u64) -> Amount {
    Amount::from_base_units(units)
}

#[test]
fn inclusion_gas_is_the_runtimes() {
    for case in cases(CHAIN, "sign") {
        let (key, request) = (key_of(CHAIN, &case).unwrap(), case.get("request").unwrap());
        let gas: u64 = case.get("inclusion_gas").unwrap().to_string().parse().unwrap();
        assert!(build(&with(request, "gas_limit", gas), &key).is_ok());
        let error = build(&with(request, "gas_limit", gas - 1), &key).unwrap_err();
        assert!(names(&error, "gas_limit") && error.to_string().contains(&gas.to_string()));
    }
    assert_eq!(Builder::transfer(OTHER.parse().unwrap(), gray(1)).inclusion_gas(), 133_530);
}

#[test]
fn doubtful_transactions_are_signed_with_a_warning() {
    let gas = |kind, limit: u64| with(&example(kind), "gas_limit", limit);
    assert!(warns(&gas("transfer", 166_349), "166350 that this needs: it will fail"));
    assert!(!warns(&gas("transfer", 166_350), "gas"));
    assert!(warns(&with(&gas("transfer", 166_379), "version", 2_u8), "166380"));
    assert!(warns(&gas("create_pool", 400_000), "will probably fail"));
    assert!(!warns(&gas("transfer", 250_000_000), "gas"));
    assert!(warns(&gas("transfer", 250_000_001), "above a block's"));
    assert!(warns(&with(&example("transfer"), "to", "A".repeat(43)), "network's own"));
    for kind in ["withdraw_deposit", "stake_deposit", "unstake_deposit"] {
        assert!(warns(&with(&example(kind), "amount", "0 gray"), "moves nothing"));
        assert!(!warns(&example(kind), "moves nothing"));
    }
    assert!(CHAIN.request_types().all(|kind| !warns(&example(kind), "gas")));
}

#[test]
fn the_fee_is_guarded_even_past_128_bits() {
    let priced = |price: &str| with(&example("transfer"), "max_base_fee_per_gas", price);
    assert_eq!(review(&priced("50000 gray")).check_fee(), Ok(()));
    let tipped = with(&priced("50000 gray"), "priority_fee_per_gas", "1 gray");
    assert_eq!(review(&tipped).check_fee().unwrap_err().kind(), ErrorKind::HighFee);

    let key = key(CHAIN);
    let signed = build(&example("transfer"), &key).unwrap().sign(&key).unwrap();
    let mut payload = hex::decode(signed.payload().as_str().unwrap()).unwrap();
    payload[85..109].fill(0xff);
    let fee = bare(&payload).unwrap().review().fee.quantity.to_string();
    assert_eq!(fee, "6805647338418769268529622385686.9821645 XPLL");
}

#[test]
fn only_what_leaves_the_balance_is_totalled() {
    let review = review(&example("multi"));
    let kinds: Vec<_> = review.operations.iter().map(|operation| operation.kind).collect();
    assert_eq!((review.kind, kinds), ("multi", vec!["create_deposit", "stake_deposit"]));
    assert_eq!(review.totals()[0].to_string(), "500.4 XPLL");
    assert!(review.to_string().contains("stake up to"));
    assert_eq!(review.network, None);
}

#[test]
fn absent_and_empty_read_differently() {
    let call = without(&example("call"), "arguments");
    assert_eq!(review(&call), review(&with(&call, "arguments", json("[]"))));
    assert_ne!(review(&call), review(&with(&call, "arguments_hex", json("[]"))));
    assert_ne!(review(&call), review(&with(&call, "amount", "0 gray")));
    assert_ne!(review(&call), review(&with(&call, "version", 2_u8)));
}

#[test]
fn an_error_in_a_list_names_its_place() {
    let pool = r#"{"type": "create_pool", "commission_rate": 300}"#;
    for (commands, field) in [
        (format!("[{pool}]"), "commands[0].commission_rate"),
        (format!(r#"[{{"type": "delete_pool"}}, {pool}]"#), "commands[1].commission_rate"),
        (r#"[{"type": "delete_pool", "nonce": 1}]"#.into(), "commands[0].nonce"),
        (r#"[{"type": "multi", "commands": []}]"#.into(), "commands[0].type"),
    ] {
        assert_eq!(refused_field(&multi(&commands)), field);
    }
}

#[test]
fn the_signers_private_key_is_no_address() {
    let key = key(CHAIN);
    let stake =
        format!(r#"[{{"type": "stake_deposit", "operator": "{SECRET}", "amount": "1 gray"}}]"#);
    for (request, field) in [
        (with(&example("transfer"), "to", SECRET), "to"),
        (with(&example("call"), "to", SECRET), "to"),
        (multi(&stake), "commands[0].operator"),
    ] {
        for context in [BuildContext::for_key(&key), BuildContext::new(key.public_key())] {
            let error = Unsigned::from_request(&request, context).unwrap_err();
            assert_eq!(error.field(), Some(field));
            assert!(!format!("{error} {error:?}").contains(SECRET));
        }
    }
    let pasted = hand_made(&example("transfer"), |bytes| {
        bytes[45..77].copy_from_slice(&hex::decode(SECRET_HEX).unwrap());
    });
    assert_eq!(pasted.unwrap_err().field(), Some("to"));
}

#[test]
fn a_hand_made_document_meets_the_same_rules() {
    let field = |kind, index: usize, byte| {
        let error = hand_made(&example(kind), |bytes| bytes[index] = byte).unwrap_err();
        error.field().unwrap().to_owned()
    };
    assert_eq!(field("create_pool", 45, 101), "commission_rate");
    assert_eq!(field("delete_pool", 44, 12), "type");
    assert_eq!(field("delete_pool", 44, 13), "signing_bytes");
    assert_eq!(field("transfer", 93, 7), "max_base_fee_per_gas");
    assert_eq!(field("transfer", 204, 1), "signing_bytes");
    assert_eq!(field("transfer", 0, 0), "public_key");
}

#[test]
fn a_transaction_larger_than_a_block_is_refused() {
    let mut module = b"\0asm\x01\0\0\0".to_vec();
    module.resize(16 << 20, 0);
    let builder = Builder::new(Command::deploy(module, 0));
    let error = builder.build(key(CHAIN).public_key(), 0, Gas::new(1 << 40, gray(8))).unwrap_err();
    assert_eq!((error.kind(), error.field()), (ErrorKind::TooLarge, Some("data")));
}

#[test]
fn arguments_are_those_that_pchain_client_takes() {
    let (call, key) = (example("call"), key(CHAIN));
    let with_argument = |kind: &str, value: &str| {
        let argument = with(&with(&json("{}"), "argument_type", kind), "argument_value", value);
        with(&call, "arguments", Json::Array(vec![argument]))
    };
    for (kind, value) in [
        ("u8", "1.0"),
        ("u8", "-1"),
        ("u64", "\"5\""),
        ("u64", "1e3"),
        ("i8", "128"),
        ("bool", "1"),
        ("String", "5"),
        ("Vec<u8>", "[1, null]"),
        ("Vec<[u8;32]>", "[]"),
        ("Option<Option<u8>>", "null"),
        ("Vec<Vec<Vec<u8>>>", "[]"),
        ("Custom", "[]"),
    ] {
        assert_refused(&with_argument(kind, value), &key, "arguments");
    }

    let typed = Argument::list([Some(-2_i16), None]);
    let to = text(&call, "to").parse().unwrap();
    let unsigned = Builder::new(Command::call(to, "run", Some(vec![typed]), None))
        .build(key.public_key(), 0, Gas::new(5_000_000, gray(8)))
        .unwrap();
    assert_eq!(unsigned.review(), review(&with_argument("Vec< Option<i16> >", "[-2, null]")));
    assert!(unsigned.review().to_string().contains("0x0200000001feff00"));
}

#[test]
fn a_secret_whose_parts_disagree_is_refused_and_never_quoted() {
    for (secret, kind) in [
        (
            format!(
                r#"{{"private_key": "{SECRET}", "public_key": "7yeZFeiRMwxrQ0br5WXlVE46Jynzp7slXMoeZ15Xy9o"}}"#
            ),
            ErrorKind::Conflict,
        ),
        (format!(r#"{{"private_key": "{SECRET}", "keypair": "{OTHER}"}}"#), ErrorKind::Conflict),
        (format!("{SECRET}{}", "A".repeat(43)), ErrorKind::Checksum),
        (format!("{SECRET}="), ErrorKind::Malformed),
        (SECRET_HEX.to_owned(), ErrorKind::Malformed),
        ("abandon ".repeat(12), ErrorKind::Unsupported),
    ] {
        let error = CHAIN.secret_key(&secret, Derivation::default()).unwrap_err();
        assert_eq!(error.kind(), kind, "{secret}");
        assert!(!error.to_string().contains(&SECRET[..8]));
    }
}

fn any_command() -> impl Strategy<Value = Command> {
    let parts = (0..11, any::<(u64, bool, String, Option<Vec<Vec<u8>>>)>(), "[A-Za-z0-9_-]{42}A");
    parts.prop_map(|(choice, (units, flag, method, arguments), address)| {
        let (address, amount): (Address, _) = (address.parse().unwrap(), gray(units));
        let arguments =
            arguments.map(|list| list.into_iter().map(Argument::from_encoded).collect());
        match choice {
            0 => Command::transfer(address, amount),
            1 => Command::call(address, &method, arguments, flag.then_some(amount)),
            2 => Command::create_pool((units % 101).try_into().unwrap()),
            3 => Command::set_pool_settings((units % 101).try_into().unwrap()),
            4 => Command::delete_pool(),
            5 => Command::create_deposit(address, amount, flag),
            6 => Command::set_deposit_settings(address, flag),
            7 => Command::top_up_deposit(address, amount),
            8 => Command::withdraw_deposit(address, amount),
            9 => Command::stake_deposit(address, amount),
            _ => Command::unstake_deposit(address, amount),
        }
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn an_address_has_one_spelling(text in "[A-Za-z0-9_-]{43}") {
        let has_no_spare_bits = text.ends_with(|last| "AEIMQUYcgkosw048".contains(last));
        let spelt = text.parse::<Address>().ok().map(|address| address.to_string());
        prop_assert_eq!(spelt, has_no_spare_bits.then_some(text));
    }

    #[test]
    fn transactions_round_trip_and_no_byte_can_change(
        seed: [u8; 32],
        commands in prop::collection::vec(any_command(), 1..5),
        version in prop::sample::select(vec![Version::V1, Version::V2]),
        nonce: u64,
        tip: u32,
        place: prop::sample::Index,
        flip in 1_u8..,
    ) {
        let key = SecretKey::from_bytes(Curve::Ed25519, &seed).unwrap();
        let gas = Gas::new(50_000_000, gray(8)).with_priority_fee(gray(tip.into()));
        let unsigned = Builder::multi(commands).with_version(version).build(key.public_key(), nonce, gas);
        let signed = round_trip(&unsigned.unwrap(), &key);
        let mut payload = hex::decode(signed.payload().as_str().unwrap()).unwrap();
        prop_assert_eq!(bare(&payload).unwrap().review(), signed.review());
        *place.get_mut(&mut payload) ^= flip;
        prop_assert!(bare(&payload).and_then(|altered| altered.verify()).is_err());
    }
}
