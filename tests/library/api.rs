//! The traits, errors and conversions that a program leans on.

use std::collections::HashSet;
use std::error::Error as _;
use std::fmt::Debug;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use coldsign::{
    AnyChain, Curve, Decimal, Derivation, Error, ErrorKind, Json, PublicKey, Result, Scheme,
    SecretKey, Setting, Signature, Signed, Signer, Timestamp, Unsigned, UnsignedNetwork, adamant,
    parallelchain, quarkchain,
};

use crate::support::{build, json, key};

fn transfer(chain: AnyChain) -> Unsigned {
    build(&chain.example_request("transfer").unwrap(), &key(chain)).unwrap()
}

#[test]
fn the_usual_traits_hold() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn unwinds<T: UnwindSafe + RefUnwindSafe>() {}
    fn signs(_: impl Signer) {}
    shared::<Unsigned>();
    shared::<Signed>();
    shared::<coldsign::Review>();
    shared::<Error>();
    unwinds::<Error>();
    let chain = quarkchain::CHAIN;
    signs(&key(chain) as &dyn Signer);
    signs(Box::new(key(chain)) as Box<dyn Signer + Send>);
    let shared: Arc<dyn Signer + Send + Sync> = Arc::new(key(chain));
    let signed = transfer(chain).sign(&shared).unwrap();
    assert_eq!(transfer(chain).attach(signed.signature().unwrap()).unwrap().id(), signed.id());

    let padded = "1.5".parse::<Decimal>().unwrap().checked_mul(Decimal::from(2_u8)).unwrap();
    assert_eq!(HashSet::from([padded, Decimal::from(3_u8)]).len(), 1);
    assert_eq!(AnyChain::all().iter().collect::<HashSet<_>>().len(), 6);
    let tick = Duration::from_micros(1500);
    assert_eq!(Timestamp::from(UNIX_EPOCH + tick).unix_millis(), 1);
    assert_eq!(Timestamp::from(UNIX_EPOCH - tick).unix_millis(), -2);
}

#[test]
#[cfg(all(feature = "journal", feature = "online", feature = "pkcs11"))]
fn what_a_service_holds_can_cross_threads() {
    fn sent<T: Send>() {}
    fn shared<T: Send + Sync>() {}
    sent::<coldsign::gate::Gate>();
    shared::<SecretKey>();
    shared::<coldsign::pkcs11::TokenKey>();
    shared::<coldsign::policy::Policy>();
    shared::<coldsign::online::Client>();
}

#[test]
fn a_width_pads_and_a_precision_cuts_no_digit() {
    let amount: quarkchain::Amount = "1.25 QKC".parse().unwrap();
    assert_eq!(
        format!("{amount:>12}|{amount:*^11}|{amount:.1}"),
        "    1.25 QKC|*1.25 QKC**|1.25 QKC"
    );
    let address: adamant::Address = "U123456".parse().unwrap();
    assert_eq!(format!("{address:9.3}|"), "U123456  |");
}

#[test]
#[cfg(feature = "serde")]
fn serde_carries_values_and_checks_them_on_the_way_in() {
    use serde_json::{from_value, json, to_value};
    fn again<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
    }
    for chain in AnyChain::all() {
        let unsigned = transfer(*chain);
        let signed = unsigned.sign(&key(*chain)).unwrap();
        assert_eq!(again(&unsigned).to_document(), unsigned.to_document());
        assert_eq!((again(&signed).to_document(), again(chain)), (signed.to_document(), *chain));
        assert_eq!(
            to_value(signed.review()).unwrap(),
            to_value(signed.review().to_json()).unwrap()
        );
        let mut altered = to_value(&signed).unwrap();
        altered["id"] = "00".into();
        assert!(from_value::<Signed>(altered).is_err());
    }
    let amount: quarkchain::Amount = "1.5 QKC".parse().unwrap();
    assert_eq!((to_value(amount).unwrap(), again(&amount)), (json!("1.5 QKC"), amount));
    assert!(from_value::<quarkchain::Amount>(json!(1.5)).is_err());
    let tokens = quarkchain::TokenAmount::new("QI".parse().unwrap(), coldsign::U256::MAX);
    assert_eq!(again(&tokens), tokens);
    let asset = coldsign::erachain::Amount::new(1077, "2.5".parse().unwrap()).unwrap();
    assert_eq!(to_value(again(&asset)).unwrap(), json!({"asset": 1077, "amount": "2.5"}));
    assert!(from_value::<adamant::Address>(json!("U1")).is_err());
    assert_eq!(to_value(again(&ErrorKind::NonceReused)).unwrap(), "nonce_reused");
    assert_eq!(
        to_value(again(&Timestamp::from_unix_millis(5))).unwrap(),
        "1970-01-01T00:00:00.005Z"
    );
}

#[test]
fn json_comes_from_serde_unrounded_or_not_at_all() {
    let text = r#"{"a":[1,-2,null,true,"x"],"b":{}}"#;
    assert_eq!(serde_json::from_str::<Json>(text).unwrap(), json(text));
    assert_eq!(Json::from(serde_json::from_str::<serde_json::Value>(text).unwrap()), json(text));
    for unsafe_text in ["0.1", "123456789012345678901234567890", r#"[{"a":1,"a":2}]"#] {
        assert!(serde_json::from_str::<Json>(unsafe_text).is_err(), "{unsafe_text}");
    }
}

fn with_second(object: &Json, name: &'static str) -> Json {
    let Json::Object(mut members) = object.clone() else { unreachable!() };
    members.push((name.into(), object.get(name).unwrap().clone()));
    Json::Object(members)
}

#[test]
fn a_member_that_is_repeated_in_code_is_refused() {
    let repeated = |error: Error| {
        (error.kind() == ErrorKind::RepeatedField)
            .then(|| error.field().map(str::to_owned))
            .flatten()
    };
    for chain in AnyChain::all() {
        let mut request = with_second(&chain.example_request("transfer").unwrap(), "amount");
        assert_eq!(repeated(build(&request, &key(*chain)).unwrap_err()).unwrap(), "amount");
        request.set("amount", request.get("amount").unwrap().clone());
        let unsigned = build(&request, &key(*chain)).unwrap();
        let document = with_second(&unsigned.to_document(), "to_sign");
        assert_eq!(repeated(Unsigned::from_document(&document).unwrap_err()).unwrap(), "to_sign");
        let document = with_second(&unsigned.sign(&key(*chain)).unwrap().to_document(), "payload");
        assert_eq!(repeated(Signed::from_document(&document).unwrap_err()).unwrap(), "payload");
    }
    let mut multi = parallelchain::CHAIN.example_request("multi").unwrap();
    let command = with_second(&multi.remove("commands").unwrap().as_array().unwrap()[0], "amount");
    multi.set("commands", Json::Array(vec![command]));
    let refusal = build(&multi, &key(parallelchain::CHAIN)).unwrap_err();
    assert_eq!(repeated(refusal).unwrap(), "commands[0].amount");
}

#[test]
#[cfg(feature = "batch")]
fn a_row_that_repeats_a_member_is_refused() {
    let (chain, key) = (quarkchain::CHAIN, key(quarkchain::CHAIN));
    let template = chain.example_request("transfer").unwrap();
    for name in ["amount", "network"] {
        let rows = [with_second(&template, name)];
        let context = || coldsign::BuildContext::for_key(&key);
        let faults =
            coldsign::batch::Batch::new().review_rows(&template, rows, context, |_, _| Ok(()));
        assert_eq!(faults.unwrap_err().listed()[0].kind(), ErrorKind::RepeatedField);
    }
}

/// Names one key, and has `inner` sign something else or with another.
struct Ring {
    named: PublicKey,
    inner: SecretKey,
    instead: Option<[u8; 32]>,
}

impl Signer for Ring {
    fn public_key(&self) -> &PublicKey {
        &self.named
    }

    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature> {
        self.inner.sign(scheme, self.instead.as_ref().map_or(to_sign, |other| other))
    }
}

#[test]
fn a_signer_that_wraps_a_secret_key_is_not_taken_at_its_word() {
    for chain in AnyChain::all() {
        let (unsigned, named) = (transfer(*chain), *key(*chain).public_key());
        let other = SecretKey::from_bytes(named.curve(), &[7; 32]).unwrap();
        let sign = |inner, instead| {
            let signed = unsigned.sign_without_self_check(&Ring { named, inner, instead });
            signed.map(|signed| signed.verify().is_ok()).map_err(|error| error.kind())
        };
        assert_eq!(sign(key(*chain), None), Ok(true));
        assert_eq!(sign(other, None), Err(ErrorKind::BadSignature));
        assert_eq!(sign(key(*chain), Some([1; 32])), Err(ErrorKind::BadSignature));
    }
}

#[test]
fn an_error_names_a_setting_and_no_flag() {
    let derivation = Derivation::default().with_path("m/0");
    let error = adamant::CHAIN.secret_key(&"07".repeat(32), derivation).unwrap_err();
    assert_eq!((error.field(), error.place()), (Some("--path"), Some("path")));
    assert_eq!(error.setting(), Some(Setting::Path));
    assert!(error.to_string().starts_with("`path`: "));

    let mut request = quarkchain::CHAIN.example_request("transfer").unwrap();
    request.set("gas_price", "1 QKC");
    let error = build(&request, &key(quarkchain::CHAIN)).unwrap().review().check_fee().unwrap_err();
    assert_eq!((error.place(), error.setting()), (Some("fee"), Some(Setting::AllowHighFee)));
    assert!(!error.to_string().contains("--"));
    assert_eq!(Error::denied("the customer is blocked").kind(), ErrorKind::Denied);
}

#[test]
#[cfg(feature = "journal")]
fn an_error_keeps_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let cause = |path: &str| {
        let error = coldsign::journal::Journal::create(folder.path().join(path)).err()?;
        error.clone().source()?.downcast_ref::<io::Error>().map(io::Error::kind)
    };
    assert_eq!(cause("journal"), None);
    assert_eq!(cause("journal"), Some(io::ErrorKind::AlreadyExists));
    assert_eq!(cause("nowhere/journal"), Some(io::ErrorKind::NotFound));
}

#[test]
fn a_builder_notes_its_network_and_keeps_the_signers_secret() {
    use parallelchain::{Address, Builder, Gas};
    let key = SecretKey::from_bytes(Curve::Ed25519, &[7; 32]).unwrap();
    let gas = Gas::new(200_000, "8 gray".parse().unwrap());
    let pay = |to| Builder::transfer(Address::from_bytes(to), "1 XPLL".parse().unwrap());
    assert_eq!(pay([7; 32]).build(key.public_key(), 0, gas).unwrap_err().field(), Some("to"));
    assert_eq!(pay([7; 32]).build_for(&key, 0, gas).unwrap_err().field(), Some("to"));
    let unsigned = pay([8; 32]).with_network(UnsignedNetwork::Testnet).build_for(&key, 0, gas);
    assert_eq!(unsigned.unwrap().sign(&key).unwrap().network().as_deref(), Some("testnet"));
}

#[test]
fn blinding_draws_from_the_callers_randomness_and_changes_no_signature() {
    let sign = || transfer(quarkchain::CHAIN).sign(&key(quarkchain::CHAIN)).unwrap().id();
    let (before, mut entropy) = (sign(), crate::support::Counter(0));
    Curve::Secp256k1.blind(&mut entropy).unwrap();
    assert_eq!((entropy.0, sign()), (32, before));
}
