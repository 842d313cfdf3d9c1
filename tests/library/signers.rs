//! Signers other than a key in memory, and documents that lie.

use coldsign::{AnyChain, Curve, Error, ErrorKind, Json, KeyAgreement, PublicKey, Result};
use coldsign::{Scheme, SecretKey, Signature, Signed, Signer, U256, Unsigned};

use crate::support::{build, key, text, with, without};

/// A device that passes a real signature through `alter`.
struct Device<F>(SecretKey, F);

impl<F: Fn(Vec<u8>) -> Result<Vec<u8>>> Signer for Device<F> {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature> {
        let bytes = self.0.sign(scheme, to_sign)?.as_bytes().to_vec();
        Ok(Signature::from_bytes(&self.1(bytes)?))
    }
}

fn transfer(chain: AnyChain) -> Unsigned {
    build(&chain.example_request("transfer").unwrap(), &key(chain)).unwrap()
}

fn der(raw: &[u8]) -> Vec<u8> {
    let integer = |half: &[u8]| {
        let digits: Vec<u8> = half.iter().copied().skip_while(|byte| *byte == 0).collect();
        let digits = [vec![0; usize::from(digits[0] >> 7)], digits].concat();
        [vec![2, u8::try_from(digits.len()).unwrap()], digits].concat()
    };
    let body: Vec<u8> = raw.chunks(32).flat_map(integer).collect();
    [vec![0x30, u8::try_from(body.len()).unwrap()], body].concat()
}

fn high_s(raw: &[u8]) -> Vec<u8> {
    let order: U256 =
        "0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141".parse().unwrap();
    [&raw[..32], &(order - U256::from_be_slice(&raw[32..])).to_be_bytes::<32>()].concat()
}

#[test]
fn every_spelling_of_an_ecdsa_signature_gives_one_payload() {
    for chain in [coldsign::quarkchain::CHAIN, coldsign::pascalcoin::CHAIN] {
        let (key, mut short_halves) = (key(chain), 0);
        for nonce in 1..300_u32 {
            let request = with(&chain.example_request("transfer").unwrap(), "nonce", nonce);
            let unsigned = build(&request, &key).unwrap();
            let expected = unsigned.sign_without_self_check(&key).unwrap().payload();
            let raw = key.sign(unsigned.scheme(), unsigned.to_sign()).unwrap().as_bytes().to_vec();
            short_halves += u32::from(raw[0] == 0 || raw[32] == 0);
            let with_wrong_v = [&raw[..], &[0x63]].concat();
            for spelling in [der(&raw), der(&high_s(&raw)), high_s(&raw), with_wrong_v, raw] {
                assert_eq!(
                    unsigned.attach(Signature::from_bytes(&spelling)).unwrap().payload(),
                    expected
                );
            }
        }
        assert!(short_halves > 0);
    }
}

#[test]
fn an_outside_signature_is_always_checked() {
    type Fault = fn(Vec<u8>) -> Result<Vec<u8>>;
    let faults: [Fault; 4] = [
        |bytes| Ok(bytes.into_iter().map(|byte| byte ^ 1).collect()),
        |bytes| Ok(bytes[1..].to_vec()),
        |bytes| Ok([bytes, vec![0, 0]].concat()),
        |_| Ok(vec![0; 64]),
    ];
    for &chain in AnyChain::all() {
        let unsigned = transfer(chain);
        let expected = unsigned.sign(&key(chain)).unwrap().to_document();
        assert_eq!(unsigned.sign(&Device(key(chain), Ok)).unwrap().to_document(), expected);
        for fault in faults {
            let refusal = unsigned.sign_without_self_check(&Device(key(chain), fault)).unwrap_err();
            assert_eq!(refusal.kind(), ErrorKind::BadSignature, "{chain}");
        }
        let unplugged = Device(key(chain), |_| Err(Error::signer("unplugged")));
        assert_eq!(unsigned.sign(&unplugged).unwrap_err().kind(), ErrorKind::Signer);
    }
}

#[test]
fn only_ecdsa_signatures_are_repaired() {
    for chain in [coldsign::adamant::CHAIN, coldsign::zilliqa::CHAIN] {
        let with_v = Device(key(chain), |raw| Ok([raw, vec![27]].concat()));
        assert!(transfer(chain).sign(&with_v).is_err());
    }
    let (adamant, zilliqa) = (coldsign::adamant::CHAIN, coldsign::zilliqa::CHAIN);
    assert!(transfer(adamant).sign(&Device(key(adamant), |raw: Vec<u8>| Ok(der(&raw)))).is_err());
    assert!(
        transfer(zilliqa).sign(&Device(key(zilliqa), |raw: Vec<u8>| Ok(high_s(&raw)))).is_err()
    );
}

#[test]
fn another_key_does_not_sign() {
    for &chain in AnyChain::all() {
        let unsigned = transfer(chain);
        let other = SecretKey::from_bytes(unsigned.public_key().curve(), &[7; 32]).unwrap();
        assert_eq!(
            unsigned.sign_without_self_check(&other).unwrap_err().kind(),
            ErrorKind::WrongKey
        );
        let signature = other.sign(unsigned.scheme(), unsigned.to_sign()).unwrap();
        assert_eq!(unsigned.attach(signature).unwrap_err().kind(), ErrorKind::BadSignature);
    }
}

#[test]
fn keys_keep_to_their_curves_and_their_secrets() {
    let [edwards, koblitz] =
        [Curve::Ed25519, Curve::Secp256k1].map(|c| SecretKey::from_bytes(c, &[0xab; 32]).unwrap());
    assert!(edwards.sign(Scheme::EcdsaSecp256k1, &[1; 32]).is_err());
    assert!(koblitz.sign(Scheme::EcdsaSecp256k1, &[1; 33]).is_err());
    assert!(edwards.agree(koblitz.public_key()).is_err());
    assert!(coldsign::quarkchain::CHAIN.spell_public_key(edwards.public_key()).is_err());
    assert!(!format!("{edwards:?} {koblitz:?}").contains("abab"));
    assert!(SecretKey::from_bytes(Curve::Secp256k1, &[0; 32]).is_err());

    let mut identity = [0; 32];
    identity[0] = 1;
    assert!(PublicKey::from_bytes(Curve::Ed25519, &identity).is_err());
    let point = koblitz.public_key().as_bytes();
    assert_eq!(
        PublicKey::from_bytes(Curve::Secp256k1, &point[1..]).as_ref(),
        Ok(koblitz.public_key())
    );
    let hybrid = [&[6 + (point[64] & 1)], &point[1..]].concat();
    assert!(PublicKey::from_bytes(Curve::Secp256k1, &hybrid).is_err());
}

/// The same spelling with its last character changed.
fn altered(document: &Json, name: &str) -> Json {
    let mut value = text(document, name).to_owned();
    let last = if value.pop() == Some('2') { '3' } else { '2' };
    with(document, name, format!("{value}{last}"))
}

#[test]
fn a_document_that_disagrees_with_its_bytes_is_refused() {
    for &chain in AnyChain::all() {
        let unsigned = transfer(chain).to_document();
        let signed = transfer(chain).sign(&key(chain)).unwrap().to_document();
        for name in ["to_sign", "scheme", "signing_bytes"] {
            assert!(Unsigned::from_document(&altered(&unsigned, name)).is_err(), "{chain} {name}");
        }
        for name in ["id", "signature"] {
            assert_eq!(
                Signed::from_document(&altered(&signed, name)).unwrap_err().field(),
                Some(name)
            );
        }
        for (name, value) in [("amount", Json::from("1")), ("format", 2_u8.into())] {
            assert_eq!(
                Unsigned::from_document(&with(&unsigned, name, value.clone())).unwrap_err().field(),
                Some(name)
            );
            assert_eq!(
                Signed::from_document(&with(&signed, name, value)).unwrap_err().field(),
                Some(name)
            );
        }
        let other = SecretKey::from_bytes(key(chain).public_key().curve(), &[7; 32]).unwrap();
        let renamed =
            with(&signed, "public_key", chain.spell_public_key(other.public_key()).unwrap());
        assert!(
            Signed::from_document(&renamed).and_then(|signed| signed.verify()).is_err(),
            "{chain}"
        );
        if transfer(chain).review().network.is_some() {
            let network = if chain.name() == "erachain" { "testnet" } else { "devnet" };
            assert!(
                Unsigned::from_document(&with(&unsigned, "network", network)).is_err(),
                "{chain}"
            );
        }
        let upper_case =
            with(&unsigned, "to_sign", format!("0x{}", text(&unsigned, "to_sign").to_uppercase()));
        assert!(Unsigned::from_document(&upper_case).is_ok());
    }
}

#[test]
fn a_document_is_held_to_the_key_that_it_names() {
    for &chain in AnyChain::all() {
        let signed = transfer(chain).sign(&key(chain)).unwrap().to_document();
        let verified = Signed::from_document(&signed).unwrap().verify().unwrap();
        assert!(verified.unchecked.is_empty(), "{chain}");
        // PascalCoin's payload does not tell the key, so only verifying can refuse another.
        if chain.name() != "pascalcoin" {
            let other = SecretKey::from_bytes(key(chain).public_key().curve(), &[7; 32]).unwrap();
            let other = chain.spell_public_key(other.public_key()).unwrap();
            let error = Signed::from_document(&with(&signed, "public_key", other)).unwrap_err();
            assert_eq!(error.field(), Some("public_key"), "{chain}: {error}");
        }
    }
}

#[test]
fn a_recovered_sender_proves_nothing_until_a_key_is_named() {
    let unnamed = |chain: AnyChain, kind| {
        let unsigned = build(&chain.example_request(kind).unwrap(), &key(chain)).unwrap();
        let document = without(&unsigned.sign(&key(chain)).unwrap().to_document(), "public_key");
        Signed::from_document(&document).unwrap().verify()
    };
    assert_eq!(unnamed(coldsign::quarkchain::CHAIN, "transfer").unwrap().unchecked.len(), 1);
    let refusal = unnamed(coldsign::zilliqa::CHAIN, "evm_transfer").unwrap_err();
    assert_eq!(refusal.field(), Some("public_key"));
}

#[test]
fn a_public_key_is_read_from_spki_on_the_curve_that_it_names() {
    for (curve, prefix) in [
        (Curve::Ed25519, "302a300506032b6570032100"),
        (Curve::Secp256k1, "3056301006072a8648ce3d020106052b8104000a034200"),
    ] {
        let key = *SecretKey::from_bytes(curve, &[7; 32]).unwrap().public_key();
        let spki = [&hex::decode(prefix).unwrap(), key.as_bytes()].concat();
        assert_eq!(PublicKey::from_spki(&spki), Ok(key));
        assert!(PublicKey::from_spki(&spki[..spki.len() - 1]).is_err());
        assert!(format!("{key:?}").contains(&hex::encode(key.as_bytes())));
    }
}

#[test]
fn a_list_in_a_document_must_agree_item_by_item() {
    let chain = coldsign::parallelchain::CHAIN;
    let unsigned = build(&chain.example_request("deploy").unwrap(), &key(chain)).unwrap();
    let signed = unsigned.sign(&key(chain)).unwrap().to_document();
    for list in [vec![], vec![Json::from(text(&signed, "public_key"))]] {
        let error = Signed::from_document(&with(&signed, "contract_addresses", Json::Array(list)));
        assert_eq!(error.unwrap_err().field(), Some("contract_addresses"));
    }
}

#[test]
fn only_typed_data_to_the_zero_address_leaves_a_doubt() {
    let chain = coldsign::quarkchain::CHAIN;
    let transfer = chain.example_request("transfer").unwrap();
    for request in [with(&transfer, "version", 1_u8), with(&transfer, "to", "0".repeat(48))] {
        let signed = build(&request, &key(chain)).unwrap().sign(&key(chain)).unwrap();
        assert!(signed.verify().unwrap().unchecked.is_empty());
    }
}
