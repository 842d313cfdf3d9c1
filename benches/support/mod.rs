//! The transfers that are measured, and the primitives that they are measured against.

use std::hint::black_box;

use coldsign::{AnyChain, Derivation, Json, Scheme, SecretKey};
use ed25519_dalek::Signer;
use secp256k1::ecdsa::RecoverableSignature;

pub(crate) struct Case {
    pub name: &'static str,
    pub chain: AnyChain,
    pub request: Json,
}

/// A transfer on each chain. `zilliqa` is the native one, signed by Schnorr.
pub(crate) fn cases() -> Vec<Case> {
    let case = |name, chain: AnyChain, kind| Case {
        name,
        chain,
        request: chain.example_request(kind).unwrap(),
    };
    let native = AnyChain::all().iter().map(|chain| case(chain.name(), *chain, "transfer"));
    native.chain([case("zilliqa-evm", coldsign::zilliqa::CHAIN, "evm_transfer")]).collect()
}

pub(crate) fn demo_key_path(chain: AnyChain) -> String {
    format!("{}/examples/keys/DEMO-{chain}.key", env!("CARGO_MANIFEST_DIR"))
}

pub(crate) fn demo_key(chain: AnyChain) -> SecretKey {
    chain
        .secret_key(&std::fs::read_to_string(demo_key_path(chain)).unwrap(), Derivation::default())
        .unwrap()
}

pub(crate) fn with(mut object: Json, name: &'static str, value: impl Into<Json>) -> Json {
    if let Json::Object(members) = &mut object {
        members.retain(|(key, _)| key != name);
        members.push((name.into(), value.into()));
    }
    object
}

/// Signs 32 fresh bytes with the bare crate. For Schnorr it computes only k·G.
pub(crate) fn primitive(scheme: Scheme) -> impl FnMut() {
    let edwards = ed25519_dalek::SigningKey::from_bytes(&[7; 32]);
    let koblitz = secp256k1::SecretKey::from_secret_bytes([7; 32]).unwrap();
    let (mut bytes, mut count) = ([1; 32], 0_u64);
    move || {
        count += 1;
        bytes[24..].copy_from_slice(&count.to_be_bytes());
        match scheme {
            Scheme::Ed25519 => {
                black_box(edwards.sign(&bytes));
            }
            Scheme::SchnorrZilliqa => {
                black_box(secp256k1::SecretKey::from_secret_bytes(bytes).unwrap().public_key());
            }
            _ => {
                let digest = secp256k1::Message::from_digest(bytes);
                black_box(RecoverableSignature::sign_ecdsa_recoverable(digest, &koblitz));
            }
        }
    }
}
