//! ECDSA and ECDH on secp256k1, through libsecp256k1.

#[cfg(feature = "fast")]
mod fast;
#[cfg(feature = "_schnorr")]
mod schnorr;

use secp256k1::ecdsa::{self, RecoverableSignature, RecoveryId};
use secp256k1::{Message, ecdh};
use zeroize::Zeroizing;

use super::{Backend, Canonical, Curve, KeyPair, PublicKey, Scheme, SharedSecret, ecdsa_digest};
use crate::prelude::*;
use crate::values::entropy::Entropy;

pub(super) struct Secp256k1;

impl Backend for Secp256k1 {
    fn point(&self, encoded: &[u8]) -> Option<Vec<u8>> {
        // libsecp256k1 also takes X9.62's hybrid forms, which no chain does.
        encoded.first().filter(|tag| matches!(tag, 2..=4))?;
        Some(secp256k1::PublicKey::from_slice(encoded).ok()?.serialize_uncompressed().to_vec())
    }

    fn secret(&self, bytes: &[u8]) -> Option<Box<dyn KeyPair>> {
        let secret = Scalar::new(bytes.try_into().ok()?)?;
        Some(Box::new(Secp256k1Pair { public: secret.times_generator(), secret }))
    }

    fn verify(&self, point: &[u8], scheme: Scheme, message: &[u8], signature: &[u8]) -> bool {
        let Ok(key) = secp256k1::PublicKey::from_slice(point) else { return false };
        #[cfg(feature = "_schnorr")]
        if scheme == Scheme::SchnorrZilliqa {
            return schnorr::verify(&key, message, signature).is_some();
        }
        match (scheme, ecdsa_digest(message), low_s(signature)) {
            (Scheme::EcdsaSecp256k1, Ok(digest), Some(signature)) => {
                ecdsa::verify(&signature, Message::from_digest(digest), &key).is_ok()
            }
            _ => false,
        }
    }

    fn blind(&self, entropy: &mut dyn Entropy) -> Result<()> {
        secp256k1::rerandomize_global_context(&Zeroizing::new(entropy.array()?));
        Ok(())
    }

    fn lower_s(&self, signature: &[u8]) -> Option<Vec<u8>> {
        Some(low_s(signature)?.serialize_compact().to_vec())
    }

    fn recovery_bit(
        &self,
        point: &[u8],
        digest: &[u8],
        signature: &[u8],
        likely: bool,
    ) -> Option<bool> {
        let (digest, signature) = (digest.try_into().ok()?, signature.try_into().ok()?);
        let recovers =
            |bit: &bool| recover(digest, signature, *bit).is_ok_and(|k| k.as_bytes() == point);
        [likely, !likely].into_iter().find(recovers)
    }
}

#[cfg(feature = "std")]
std::thread_local!(static IS_BLINDED: core::cell::Cell<bool> = const { core::cell::Cell::new(false) });

/// Call it before any use of a secret. Each thread has a context of its own, which the crate
/// blinds only after an operation, and from that operation's inputs.
pub(crate) fn blind_this_thread() {
    // A signature is sound without it, so a system with no randomness can still sign.
    #[cfg(feature = "std")]
    if !IS_BLINDED.get() {
        IS_BLINDED.set(Secp256k1.blind(&mut crate::values::entropy::OsEntropy).is_ok());
    }
}

fn low_s(signature: &[u8]) -> Option<ecdsa::Signature> {
    let mut signature = ecdsa::Signature::from_compact(signature).ok()?;
    signature.normalize_s();
    Some(signature)
}

/// The key that made an ECDSA signature. A high S is refused.
pub(crate) fn recover(digest: &[u8; 32], signature: &[u8; 64], bit: bool) -> Result<PublicKey> {
    let is_low = low_s(signature).is_some_and(|low| low.serialize_compact() == *signature);
    if is_low { recover_either_s(digest, signature, bit) } else { Err(Error::bad_signature()) }
}

/// As [`recover`], for telling who sent a transaction that a node took with a high S.
pub(crate) fn recover_either_s(
    digest: &[u8; 32],
    signature: &[u8; 64],
    bit: bool,
) -> Result<PublicKey> {
    let key = RecoverableSignature::from_compact(signature, RecoveryId::from_u8_masked(bit.into()))
        .and_then(|signature| signature.recover(Message::from_digest(*digest)))
        .map_err(|_| Error::bad_signature())?;
    Ok(PublicKey::from_valid_point(Curve::Secp256k1, &key.serialize_uncompressed()))
}

/// A secret scalar that is erased on drop, which libsecp256k1's own type is not.
struct Scalar(secp256k1::SecretKey);

impl Scalar {
    fn new(bytes: &[u8; 32]) -> Option<Self> {
        secp256k1::SecretKey::from_secret_bytes(*bytes).ok().map(Self)
    }

    fn times_generator(&self) -> secp256k1::PublicKey {
        #[cfg(feature = "fast")]
        if let Some(point) = fast::times_generator(&self.0) {
            return point;
        }
        blind_this_thread();
        secp256k1::PublicKey::from_secret_key(&self.0)
    }

    fn sign_ecdsa(&self, digest: [u8; 32]) -> RecoverableSignature {
        #[cfg(feature = "fast")]
        if let Some(signature) = fast::sign(&digest, &self.0) {
            return signature;
        }
        blind_this_thread();
        RecoverableSignature::sign_ecdsa_recoverable(Message::from_digest(digest), &self.0)
    }
}

impl Drop for Scalar {
    fn drop(&mut self) {
        self.0.non_secure_erase();
    }
}

struct Secp256k1Pair {
    secret: Scalar,
    public: secp256k1::PublicKey,
}

impl KeyPair for Secp256k1Pair {
    fn point(&self) -> Vec<u8> {
        self.public.serialize_uncompressed().to_vec()
    }

    fn sign(&self, scheme: Scheme, message: &[u8]) -> Result<Canonical> {
        #[cfg(feature = "_schnorr")]
        if scheme == Scheme::SchnorrZilliqa {
            return Ok(Canonical::new(schnorr::sign(self, message)));
        }
        if scheme != Scheme::EcdsaSecp256k1 {
            return Err(Error::needs_feature("a Schnorr signature", "zilliqa"));
        }
        let (recovery, bytes) = self.secret.sign_ecdsa(ecdsa_digest(message)?).serialize_compact();
        Ok(Canonical { bytes: bytes.to_vec(), recovery_bit: recovery == RecoveryId::One })
    }

    fn agree(&self, point: &[u8]) -> Result<SharedSecret> {
        let peer = secp256k1::PublicKey::from_slice(point).map_err(Error::signer)?;
        let point = Zeroizing::new(ecdh::shared_secret_point(&peer, &self.secret.0));
        Ok(SharedSecret::new(&point[..32]))
    }
}

#[cfg(test)]
#[cfg(all(feature = "std", not(feature = "fast")))]
mod tests {
    use super::*;

    #[test]
    fn each_thread_is_blinded_by_its_first_use_of_a_secret() {
        let pair = Secp256k1.secret(&[7; 32]).unwrap();
        assert!(IS_BLINDED.get());
        let sign = || {
            assert!(!IS_BLINDED.get());
            let signature = pair.sign(Scheme::EcdsaSecp256k1, &[1; 32]).unwrap();
            assert!(IS_BLINDED.get());
            signature
        };
        let signatures = [(); 2].map(|()| std::thread::scope(|s| s.spawn(sign).join().unwrap()));
        assert_eq!(signatures[0], signatures[1]);
    }
}
