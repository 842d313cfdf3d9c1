//! What coldsign asks of whatever holds a key.

use alloc::sync::Arc;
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

    /// Refuses a scheme that it could never sign by. This is asked before a journal records
    /// anything. By default it takes every scheme of its key's curve.
    ///
    /// # Errors
    /// When it cannot sign that way.
    fn check_scheme(&self, scheme: Scheme) -> Result<()> {
        self.public_key().require_curve(scheme.curve())
    }

    /// Whether the same bytes always get the same signature, and so a transaction the same id. The
    /// default is false.
    fn is_deterministic(&self) -> bool {
        false
    }
}

/// These are for `dyn Signer` only, since a blanket implementation could clash with a user's own.
macro_rules! signer_behind_pointers {
    ($($($bound:ident)*;)*) => {$(
        signer_behind_pointers!(@ &(dyn Signer $(+ $bound)* + '_));
        signer_behind_pointers!(@ Box<dyn Signer $(+ $bound)* + '_>);
        signer_behind_pointers!(@ Arc<dyn Signer $(+ $bound)* + '_>);
    )*};
    (@ $pointer:ty) => {
        impl Signer for $pointer {
            fn public_key(&self) -> &PublicKey {
                (**self).public_key()
            }

            fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature> {
                (**self).sign(scheme, to_sign)
            }

            fn check_scheme(&self, scheme: Scheme) -> Result<()> {
                (**self).check_scheme(scheme)
            }

            fn is_deterministic(&self) -> bool {
                (**self).is_deterministic()
            }
        }
    };
}

signer_behind_pointers! {
    ;
    Send;
    Sync;
    Send Sync;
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
