//! A [`Signer`] whose key stays in a PKCS#11 token.

mod lookup;
mod uri;

use core::fmt;
use std::sync::{Mutex, PoisonError};

use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error as TokenError, RvError};
use cryptoki::mechanism::Mechanism;
use cryptoki::mechanism::eddsa::{EddsaParams, EddsaSignatureScheme};
use cryptoki::object::ObjectHandle;
use cryptoki::session::{Session, UserType};
use cryptoki::types::AuthPin;

use self::uri::Uri;
use crate::keys::{PublicKey, Scheme, Signature, Signer, ecdsa_digest};
use crate::prelude::*;

/// A key in a token: Ed25519, secp256k1, P-384 or P-521.
///
/// It cannot make Zilliqa's Schnorr signature, and is no [`KeyAgreement`](crate::KeyAgreement).
pub struct TokenKey {
    session: Mutex<Session>,
    handle: ObjectHandle,
    public_key: PublicKey,
}

impl TokenKey {
    /// Logs in and finds the key that an RFC 7512 URI names, such as
    /// `pkcs11:token=cold;object=payouts?module-path=/usr/lib/softhsm/libsofthsm2.so`.
    ///
    /// This loads and runs the library at `module-path`. The PIN is tried once. `public_key` is
    /// needed only where the token holds no public half.
    ///
    /// # Errors
    /// When the URI does not name exactly one token and one key, the PIN is wrong, or the token fails.
    pub fn open(uri: &str, pin: &str, public_key: Option<&PublicKey>) -> Result<Self> {
        let uri: Uri = uri.parse()?;
        let module = Pkcs11::new(&uri.module_path).map_err(|cause| {
            let error = Error::new(ErrorKind::Signer, cause.to_string(), "check the path");
            error.with_source(cause).at("module-path")
        })?;
        let initialized = module.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK));
        done_already(initialized, RvError::CryptokiAlreadyInitialized)?;
        let session = module.open_ro_session(lookup::slot(&module, &uri)?).map_err(failed)?;
        let login = session.login(UserType::User, Some(&AuthPin::from(pin)));
        done_already(login, RvError::UserAlreadyLoggedIn)?;

        let handle = lookup::private_key(&session, &uri)?;
        let curve = lookup::curve(&session, handle)?;
        let public_key = match (lookup::public_key(&session, handle, curve), public_key) {
            (Err(_), Some(given)) => given.require_curve(curve).map(|()| *given)?,
            (found, _) => found?,
        };
        Ok(Self { session: Mutex::new(session), handle, public_key })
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
        let session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        let signature = if scheme == Scheme::Ed25519 {
            let pure = Mechanism::Eddsa(EddsaParams::new(EddsaSignatureScheme::Pure));
            session.sign(&pure, self.handle, to_sign)
        } else {
            session.sign(&Mechanism::Ecdsa, self.handle, &ecdsa_digest(to_sign)?)
        };
        Ok(Signature::from_bytes(&signature.map_err(failed)?))
    }
}

impl fmt::Debug for TokenKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TokenKey").field("public_key", &self.public_key).finish_non_exhaustive()
    }
}

/// For a step that another key of this process may have taken first.
fn done_already(result: Result<(), TokenError>, already: RvError) -> Result<()> {
    match result {
        Err(TokenError::Pkcs11(code, _)) if code == already => Ok(()),
        other => other.map_err(failed),
    }
}

fn failed(cause: TokenError) -> Error {
    let error = match &cause {
        TokenError::Pkcs11(RvError::PinIncorrect | RvError::PinLenRange, _) => Error::new(
            ErrorKind::WrongPassword,
            "the token refused the PIN, and it was not tried again",
            "check it first: tokens lock after a few wrong tries",
        ),
        TokenError::Pkcs11(code, call) => {
            Error::signer(format_args!("the token's {call} gave {code:?}"))
        }
        other => Error::signer(other),
    };
    error.with_source(cause)
}
