//! Zilliqa's Schnorr signature (node `schnorr.rs`). It is not BIP-340.
//!
//! With secret x, key P and nonce k, it is r = SHA-256(k·G ‖ P ‖ message) and s = k − r·x, modulo
//! the group order. Points are compressed.

use rfc6979::KGenerator;
use rfc6979::bigint::U256;
use schnorr_fun::fun;
use schnorr_fun::fun::marker::{NonZero, Public, Secret, Zero};
use secp256k1::PublicKey;
use secp256k1::constants::CURVE_ORDER;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::{Scalar, Secp256k1Pair};
use crate::prelude::*;

/// RFC 6979's additional data. It keeps these nonces apart from those of ECDSA by the same key,
/// as a nonce must never serve twice.
const NONCE_TAG: &[u8; 16] = b"Schnorr+SHA256  ";

type PublicScalar<Z> = fun::Scalar<Public, Z>;

/// A scalar for constant-time arithmetic. Its crate has no wiping, so it is overwritten on drop.
struct SecretScalar(fun::Scalar<Secret, Zero>);

impl From<&Scalar> for SecretScalar {
    fn from(scalar: &Scalar) -> Self {
        Self(fun::Scalar::from_bytes_mod_order(scalar.0.to_secret_bytes()))
    }
}

impl Drop for SecretScalar {
    fn drop(&mut self) {
        self.0 = fun::Scalar::zero();
        core::hint::black_box(&self.0);
    }
}

pub(super) fn sign(key: &Secp256k1Pair, message: &[u8]) -> Vec<u8> {
    sign_with_tag(key, message, NONCE_TAG)
}

fn sign_with_tag(key: &Secp256k1Pair, message: &[u8], tag: &[u8]) -> Vec<u8> {
    let (order, digest) = (U256::from_be_slice(&CURVE_ORDER), Sha256::digest(message));
    let secret = key.secret.0.as_secret_bytes();
    let mut nonces = KGenerator::<Sha256, U256>::new(secret, &digest, tag, &order);
    let mut nonce = Zeroizing::new([0; 32]);
    loop {
        nonces.fill_next_k(&mut *nonce);
        if let Some(signature) = sign_with_nonce(key, message, &nonce) {
            return signature;
        }
    }
}

/// Returns `None` if r or s would be zero.
fn sign_with_nonce(key: &Secp256k1Pair, message: &[u8], nonce: &[u8; 32]) -> Option<Vec<u8>> {
    let nonce = Scalar::new(nonce)?;
    let r = challenge(&nonce.times_generator(), &key.public, message).non_zero()?;
    let (mut response, mut product) = (SecretScalar::from(&nonce), SecretScalar::from(&key.secret));
    product.0 *= &r;
    response.0 -= &product.0;
    Some([r.to_bytes(), response.0.public().non_zero()?.to_bytes()].concat())
}

/// Returns `Some` if the signature is valid.
pub(super) fn verify(key: &PublicKey, message: &[u8], signature: &[u8]) -> Option<()> {
    let (r, s) = signature.split_at_checked(32)?;
    let (r, s) = (PublicScalar::from_slice(r)?, PublicScalar::from_slice(s)?);
    (challenge(&commitment(key, r, s)?, key, message) == r).then_some(())
}

fn challenge(commitment: &PublicKey, key: &PublicKey, message: &[u8]) -> PublicScalar<Zero> {
    let points = Sha256::new().chain_update(commitment.serialize()).chain_update(key.serialize());
    PublicScalar::from_bytes_mod_order(points.chain_update(message).finalize().into())
}

/// Returns s·G + r·P, unless that is infinity.
fn commitment(
    key: &PublicKey,
    r: PublicScalar<NonZero>,
    s: PublicScalar<NonZero>,
) -> Option<PublicKey> {
    let tweak =
        |scalar: PublicScalar<NonZero>| secp256k1::Scalar::from_be_bytes(scalar.to_bytes()).ok();
    key.mul_tweak(&tweak(r)?).ok()?.add_exp_tweak(&tweak(s)?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::bytes::{array_from_hex, from_hex, to_hex};
    use crate::values::json::Json;

    /// The untagged signatures are wallet-core's, which makes them a check on the generator.
    #[test]
    fn both_forms_match_the_vectors() {
        let vectors: Json = include_str!("../../../vectors/zilliqa.json").parse().unwrap();
        for case in vectors.get("schnorr").and_then(Json::as_array).unwrap() {
            let text = |name| case.get(name).and_then(Json::as_str).unwrap();
            let secret = Scalar::new(&array_from_hex(text("secret")).unwrap()).unwrap();
            let key = Secp256k1Pair { public: secret.times_generator(), secret };
            let message = from_hex(text("message")).unwrap();
            assert_eq!(to_hex(sign_with_tag(&key, &message, b"")), text("signature_untagged"));
            let signature = sign(&key, &message);
            assert_eq!(to_hex(&signature), text("signature_tagged"));
            assert!(verify(&key.public, &message, &signature).is_some());
            assert!(verify(&key.public, &message[1..], &signature).is_none());
            assert!(verify(&key.public.negate(), &message, &signature).is_none());
        }
    }

    #[test]
    fn a_commitment_at_infinity_is_refused() {
        let one = PublicScalar::<NonZero>::one();
        let generator = Scalar::new(&one.to_bytes()).unwrap().times_generator();
        assert_eq!(commitment(&generator, one, -one), None);
    }
}
