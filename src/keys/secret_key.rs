//! A key in memory.

use core::fmt;

use super::{Curve, KeyAgreement, KeyPair, PublicKey, Scheme, SharedSecret, Signature, Signer};
use crate::prelude::*;

/// A secret key in memory, wiped on drop.
///
/// [`AnyChain::secret_key`](crate::AnyChain::secret_key) reads one in the format of a chain's
/// wallets.
pub struct SecretKey {
    secret: Box<dyn KeyPair>,
    public_key: PublicKey,
}

impl SecretKey {
    /// The key of an Ed25519 seed, or of a big-endian scalar of the curve's full size.
    /// Wiping `bytes` is up to the caller.
    ///
    /// # Errors
    /// When the length is wrong, the scalar is out of range, or this build lacks the curve.
    pub fn from_bytes(curve: Curve, bytes: &[u8]) -> Result<Self> {
        let backend = curve.backend()?;
        let secret = (bytes.len() == curve.size()).then(|| backend.secret(bytes)).flatten();
        let secret = secret.ok_or_else(|| {
            Error::malformed(format!("not a {curve} secret key"), "export the key again")
        })?;
        let public_key = PublicKey::from_valid_point(curve, &secret.point());
        Ok(Self { secret, public_key })
    }

    /// Whether `bytes` are this Ed25519 key's seed. The time taken tells nothing of the seed.
    pub(crate) fn has_seed(&self, bytes: &[u8; 32]) -> bool {
        self.secret.has_seed(bytes)
    }

    /// Its public half.
    pub fn public_key(&self) -> &PublicKey {
        &self.public_key
    }
}

impl Signer for SecretKey {
    fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature> {
        self.check_scheme(scheme)?;
        let signature = self.secret.sign(scheme, to_sign)?;
        Ok(Signature::made_here(signature, &self.public_key, scheme, to_sign))
    }

    fn is_deterministic(&self) -> bool {
        // OpenSSL draws the nonces of this curve.
        self.public_key.curve() != Curve::Sect283k1
    }
}

impl KeyAgreement for SecretKey {
    fn own_key(&self) -> &PublicKey {
        &self.public_key
    }

    fn agree(&self, peer: &PublicKey) -> Result<SharedSecret> {
        peer.require_curve(self.public_key.curve())?;
        self.secret.agree(peer.as_bytes())
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey").field("public_key", &self.public_key).finish_non_exhaustive()
    }
}
