//! What coldsign asks of whatever holds a key.

use core::fmt;

use zeroize::Zeroizing;

use super::{PublicKey, Scheme, Signature};
use crate::prelude::*;

/// Something that has a public key and signs bytes: a [`SecretKey`](crate::SecretKey), an HSM,
/// a key service.
pub trait Signer {
    /// The key that its signatures verify under.
    fn public_key(&self) -> &PublicKey;

    /// Signs `to_sign` as it is. Any hashing that the chain asks for has been done.
    ///
    /// # Errors
    /// [`Error::signer`], when it cannot or will not sign.
    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature>;
}

/// Diffie-Hellman with one's own key, which encrypted messages need and signing does not.
pub trait KeyAgreement {
    /// The signing key that this agreement belongs to.
    fn own_key(&self) -> &PublicKey;

    /// The raw shared secret, with no key derivation applied.
    ///
    /// On Ed25519 it is X25519 between the first half of SHA-512 of one's seed and the peer's key
    /// in Montgomery form. Elsewhere it is the x of the ECDH point, padded to the curve's size.
    ///
    /// # Errors
    /// [`Error::signer`], when it cannot or will not.
    fn agree(&self, peer: &PublicKey) -> Result<SharedSecret>;
}

/// The result of a [`KeyAgreement`], wiped on drop.
pub struct SharedSecret(Zeroizing<Vec<u8>>);

impl SharedSecret {
    /// Copies the secret. Wiping `bytes` is up to the caller.
    pub fn new(bytes: &[u8]) -> Self {
        Self(Zeroizing::new(bytes.to_vec()))
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for SharedSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedSecret").finish_non_exhaustive()
    }
}
