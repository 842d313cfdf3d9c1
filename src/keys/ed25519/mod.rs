//! Ed25519, and X25519 on the same keys.

#[cfg(feature = "aws-lc")]
mod quick;

use ed25519_dalek::{Signature, SigningKey, VerifyingKey};
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

#[cfg(feature = "batch")]
use super::group::Unverified;
use super::{Backend, Canonical, Curve, KeyPair, PublicKey, Scheme, SecretKey, SharedSecret};
use crate::prelude::*;

pub(super) struct Ed25519;

impl Backend for Ed25519 {
    fn point(&self, encoded: &[u8]) -> Option<Vec<u8>> {
        let key = VerifyingKey::try_from(encoded).ok()?;
        (!key.is_weak()).then(|| encoded.to_vec())
    }

    fn secret(&self, bytes: &[u8]) -> Option<Box<dyn KeyPair>> {
        let key = SigningKey::try_from(bytes).ok()?;
        Some(Box::new(Seed {
            #[cfg(not(feature = "aws-lc"))]
            expanded: key.as_bytes().into(),
            #[cfg(feature = "aws-lc")]
            quick: quick::QuickKey::new(bytes)?,
            key,
        }))
    }

    /// The check is strict, like libsodium's: S is below the group order, and R is not of small
    /// order.
    fn verify(&self, point: &[u8], _: Scheme, message: &[u8], signature: &[u8]) -> bool {
        let check = || {
            VerifyingKey::try_from(point)?
                .verify_strict(message, &Signature::from_slice(signature)?)
        };
        check().is_ok()
    }
}

/// Verifies all of these at once. It is not strict, so it is only for signatures that we made.
#[cfg(feature = "batch")]
pub(super) fn verify_group(unverified: &[Unverified<'_>]) -> bool {
    let check = |unverified: &[Unverified<'_>]| {
        let (mut keys, mut signatures) = (Vec::<VerifyingKey>::new(), Vec::new());
        for one in unverified {
            // Decoding a key takes a square root, and most groups have one key.
            let point = one.key.as_bytes();
            let same = keys.last().copied().filter(|last| last.as_bytes() == point);
            keys.push(same.map_or_else(|| VerifyingKey::try_from(point), Ok)?);
            signatures.push(Signature::from_slice(&one.signature)?);
        }
        let messages: Vec<&[u8]> = unverified.iter().map(|one| one.message).collect();
        ed25519_dalek::verify_batch(&messages, &signatures, &keys)
    };
    // At 95 signatures the crate switches to a method that is quicker only for many hundreds.
    let size = if unverified.len() < 500 { 64 } else { unverified.len() };
    unverified.chunks(size).all(|some| check(some).is_ok())
}

struct Seed {
    key: SigningKey,
    /// We keep this because `key` would hash its seed again for every signature.
    #[cfg(not(feature = "aws-lc"))]
    expanded: ed25519_dalek::hazmat::ExpandedSecretKey,
    #[cfg(feature = "aws-lc")]
    quick: quick::QuickKey,
}

impl KeyPair for Seed {
    fn point(&self) -> Vec<u8> {
        self.key.verifying_key().to_bytes().to_vec()
    }

    fn sign(&self, _: Scheme, message: &[u8]) -> Result<Canonical> {
        #[cfg(feature = "aws-lc")]
        let signature = self.quick.sign(message)?;
        #[cfg(not(feature = "aws-lc"))]
        // The hazard of this call is a public key that is not the secret's. Both come from `key`.
        let signature = ed25519_dalek::hazmat::raw_sign::<sha2::Sha512>(
            &self.expanded,
            message,
            self.key.as_ref(),
        )
        .to_bytes()
        .to_vec();
        Ok(Canonical::new(signature))
    }

    /// The result is never zero: a [`PublicKey`] is not of small order.
    fn agree(&self, point: &[u8]) -> Result<SharedSecret> {
        let peer = VerifyingKey::try_from(point).map_err(Error::signer)?.to_montgomery();
        let scalar = Zeroizing::new(self.key.to_scalar_bytes());
        Ok(SharedSecret::new(Zeroizing::new(peer.mul_clamped(*scalar)).as_bytes()))
    }

    fn has_seed(&self, bytes: &[u8; 32]) -> bool {
        // `subtle` takes as long over a byte as over a word.
        let words = |seed: &[u8; 32]| -> [u64; 4] {
            core::array::from_fn(|at| u64::from_ne_bytes(seed.as_chunks().0[at]))
        };
        Zeroizing::new(words(self.key.as_bytes())).ct_eq(&words(bytes)).into()
    }
}

/// Reads a seed, or the 64 bytes of a seed and its public key.
pub(crate) fn secret_key(bytes: &[u8]) -> Result<SecretKey> {
    let (seed, public_key) = bytes.split_at(if bytes.len() == 64 { 32 } else { bytes.len() });
    let key = SecretKey::from_bytes(Curve::Ed25519, seed)?;
    if !public_key.is_empty() && public_key != key.public_key().as_bytes() {
        let problem = "the second half of the secret is not the public key of the first";
        return Err(Error::checksum(problem, "export the key again"));
    }
    Ok(key)
}

/// The 32 bytes of an Ed25519 key.
pub(crate) fn key_bytes(key: &PublicKey) -> Result<[u8; 32]> {
    key.require_curve(Curve::Ed25519)?;
    Ok(key.as_bytes().try_into().expect("an Ed25519 key has 32 bytes"))
}

/// The key inside a transaction, which must be `expected` where a document names one.
pub(crate) fn embedded_key(bytes: &[u8], expected: Option<&PublicKey>) -> Result<PublicKey> {
    match expected {
        // A key that is known to be valid is not decompressed again.
        Some(key) if key.as_bytes() == bytes => Ok(*key),
        _ => PublicKey::from_bytes(Curve::Ed25519, bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_is_told_from_bytes_that_differ_in_one_bit() {
        let seed: [u8; 32] = core::array::from_fn(|at| at.try_into().unwrap());
        let key = secret_key(&seed).unwrap();
        assert!(key.has_seed(&seed));
        for bit in 0..256 {
            let mut other = seed;
            other[bit / 8] ^= 1 << (bit % 8);
            assert!(!key.has_seed(&other), "bit {bit}");
        }
    }
}
