//! A [`Signer`] whose key stays in a PKCS#11 token.
//!
//! # Finding the key
//!
//! The URI may hold `token`, `serial`, `manufacturer`, `model`, `slot-id`, `object`, `id` and
//! `type=private`, and must hold `module-path`. Slots that are empty or hold an unknown card are
//! passed over. So is a slot that fails, if the URI gives `token` or `serial`.
//!
//! Ed25519 may be named by its OID, by `edwards25519`, or by the OID that Thales Luna uses. A point
//! may be bare, or inside an OCTET STRING or a BIT STRING.
//!
//! # Logging in
//!
//! | The token or the key | What happens |
//! | --- | --- |
//! | Wants a login | The PIN is tried once |
//! | Has a PIN pad | The pad asks, unless a PIN that is not empty is given |
//! | Wants no login | None is made, unless the key cannot be found or used without one |
//! | Has `CKA_ALWAYS_AUTHENTICATE` | The same PIN is given for each signature, or the pad asks each time. Such a key makes one signature at a time |
//!
//! In the last case the login comes between `C_SignInit` and the signature, which the `cryptoki`
//! crate allows only if the token signs in parts (`C_SignUpdate`). By their source, OpenSC and
//! Yubico's ykcs11 do that for ECDSA and EdDSA, and tpm2-pkcs11 for ECDSA.
//!
//! On other tokens, such as SoftHSM2, each signature runs OpenSC's `pkcs11-tool` from `PATH`, with
//! the PIN in its environment. The key then needs an id of its own, no other token's label may start
//! with this one's, and an Ed25519 transaction may have at most 1,024 bytes.
//!
//! # Lost sessions
//!
//! When a token drops a session, the key opens a new one, logs in with the PIN that it kept, proves
//! its public key again and repeats the signature. If that fails, it restarts the module and tries
//! once more. If the token is still away, that signature fails and the next one starts afresh.
//!
//! The kept PIN goes only to a token with the same maker, model, serial number and label. It is not
//! sent when the token reports its last try, and never again once the token has refused it.
//!
//! A module is never unloaded. One that other code in the process initialised first is neither
//! finalised nor restarted.

mod failure;
mod link;
mod login;
mod lookup;
mod module;
mod sessions;
mod tool;
mod uri;

use core::fmt;

use zeroize::Zeroizing;

use self::login::AskPin;
use self::module::OpenKey;
use crate::keys::{PublicKey, Scheme, Signature, Signer, ecdsa_digest};
use crate::prelude::*;

/// A key in a token: Ed25519, secp256k1, P-384 or P-521.
///
/// It cannot make Zilliqa's Schnorr signature, and is no [`KeyAgreement`](crate::KeyAgreement).
///
/// Keep one for as long as you sign, and share it among threads: up to eight sign at once. It keeps
/// the PIN, and logs in again when the token has dropped its sessions. Once the token refuses that
/// PIN, the key signs no more, and must be opened anew.
///
/// The last key of a module to be dropped finalises it, unless other code had initialised it first.
pub struct TokenKey {
    key: OpenKey,
    public_key: PublicKey,
}

impl TokenKey {
    /// Logs in and finds the key that an RFC 7512 URI names, such as
    /// `pkcs11:token=cold;object=payouts?module-path=/usr/lib/softhsm/libsofthsm2.so`.
    ///
    /// This loads and runs the library at `module-path`. The PIN is tried once. Leave it empty for
    /// a token that has a PIN pad or needs no login.
    ///
    /// The key signs a fixed text here, which shows what its public key is. `public_key` is needed
    /// only where the token does not hold that.
    ///
    /// # Errors
    /// When the URI does not name exactly one token and one key, the PIN is wrong, no public key at
    /// hand is the key's own, or the token fails.
    pub fn open(uri: &str, pin: &str, public_key: Option<&PublicKey>) -> Result<Self> {
        Self::open_asking(uri, &|_| Ok(Zeroizing::new(pin.into())), public_key)
    }

    /// As [`Self::open`], but asks for the PIN only if the token wants a login.
    pub(crate) fn open_asking(
        uri: &str,
        ask: AskPin<'_>,
        public_key: Option<&PublicKey>,
    ) -> Result<Self> {
        let (key, public_key) = OpenKey::open(uri.parse()?, ask, public_key)?;
        Ok(Self { key, public_key })
    }
}

impl Signer for TokenKey {
    fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    fn check_scheme(&self, scheme: Scheme) -> Result<()> {
        if scheme == Scheme::SchnorrZilliqa {
            return Err(Error::unsupported(
                "PKCS#11 has no mechanism for Zilliqa's Schnorr signature",
                "sign native types with a key file or a keystore; a token can sign the EVM ones",
            ));
        }
        self.public_key.require_curve(scheme.curve())
    }

    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature> {
        self.check_scheme(scheme)?;
        if scheme.is_ecdsa() {
            ecdsa_digest(to_sign)?;
        }
        self.key.sign(to_sign).map_err(|error| failure::with_size(error, to_sign.len()))
    }
}

impl fmt::Debug for TokenKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TokenKey").field("public_key", &self.public_key).finish_non_exhaustive()
    }
}
