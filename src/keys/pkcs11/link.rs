//! A connection to one private key. It lasts as long as the token keeps our sessions.

use std::sync::OnceLock;

use cryptoki::context::{Function, Pkcs11};
use cryptoki::error::{Error as TokenError, RvError};
use cryptoki::mechanism::Mechanism;
use cryptoki::mechanism::eddsa::{EddsaParams, EddsaSignatureScheme};
use cryptoki::object::ObjectHandle;
use cryptoki::session::{Session, UserType};
use cryptoki::slot::Slot;
use sha2::{Digest, Sha256};

use super::failure::failed;
use super::login::Login;
use super::lookup;
use super::sessions::Sessions;
use super::tool::Tool;
use super::uri::Uri;
use crate::keys::{Curve, PublicKey, Scheme, Signature};
use crate::prelude::*;

/// A key signs this to prove its public key. It is no chain's transaction, and too long for a digest.
const PROOF: &[u8] = b"coldsign checks that this key and its public key are a pair.";

pub(super) struct Link {
    sessions: Sessions,
    handle: ObjectHandle,
    curve: Curve,
    /// Whether the key has `CKA_ALWAYS_AUTHENTICATE`.
    pub logs_in_each_time: bool,
    tool: Tool,
    /// This is set once the token has refused to sign in parts.
    needs_tool: OnceLock<()>,
}

impl Link {
    pub(super) fn open(library: &Pkcs11, slot: Slot, uri: &Uri, login: &Login) -> Result<Self> {
        let session = library.open_ro_session(slot).map_err(failed)?;
        login.enter(&session, UserType::User)?;
        let handle = lookup::private_key(&session, uri)?;
        Ok(Self {
            handle,
            curve: lookup::curve(&session, handle)?,
            logs_in_each_time: lookup::always_authenticates(&session, handle)?,
            sessions: Sessions::new(library, slot, session),
            tool: Tool { library: library.clone(), slot, module_path: uri.module_path.clone() },
            needs_tool: OnceLock::new(),
        })
    }

    /// Finds the key's own public key among `given` and those that the token pairs with it. Anybody
    /// can write a public object, so only a signature proves the pair.
    pub(super) fn public_key(&self, login: &Login, given: Option<&PublicKey>) -> Result<PublicKey> {
        let beside = self.sessions.lend(|s| lookup::public_keys(s, self.handle, self.curve));
        let mut candidates = if given.is_some() { beside.unwrap_or_default() } else { beside? };
        candidates.extend(given);
        if candidates.is_empty() {
            let problem = "the token has no public key that pairs with the private one";
            return Err(Error::missing(problem, "give it yourself").hinting(Setting::PublicKey));
        }
        if let Some(own) = self.prove(login, &candidates)? {
            return Ok(own);
        }
        Err(if let Some(given) = given {
            given.require_curve(self.curve)?;
            let problem = "the token's signature does not verify under this key";
            Error::wrong_key(problem, "give the public half of the token's own key")
                .at_setting(Setting::PublicKey)
        } else {
            let problem = "the public key that the token pairs with this key belongs to another";
            Error::wrong_key(problem, "correct the token, or give the right one yourself")
                .hinting(Setting::PublicKey)
        })
    }

    /// Has the key sign, and gives the candidate under which that signature verifies.
    pub(super) fn prove(
        &self,
        login: &Login,
        candidates: &[PublicKey],
    ) -> Result<Option<PublicKey>> {
        let scheme = match self.curve {
            Curve::Ed25519 => Scheme::Ed25519,
            Curve::Secp256k1 => Scheme::EcdsaSecp256k1,
            Curve::P384 => Scheme::EcdsaP384,
            Curve::P521 => Scheme::EcdsaP521,
            Curve::Sect283k1 => Scheme::EcdsaSect283k1,
        };
        let digest = Sha256::digest(PROOF);
        let to_sign = if scheme.is_ecdsa() { &digest[..] } else { PROOF };
        let signature = self.sign(login, to_sign)?;
        let holds = |key: &PublicKey| {
            key.curve() == self.curve && signature.clone().verified(key, scheme, to_sign).is_ok()
        };
        Ok(candidates.iter().copied().find(holds))
    }

    pub(super) fn sign(&self, login: &Login, to_sign: &[u8]) -> Result<Signature> {
        let mechanism = match self.curve {
            Curve::Ed25519 => Mechanism::Eddsa(EddsaParams::new(EddsaSignatureScheme::Pure)),
            _ => Mechanism::Ecdsa,
        };
        let signature = self.sessions.lend(|session| {
            if self.logs_in_each_time && *login != Login::Unneeded {
                self.sign_with_login(session, &mechanism, login, to_sign)
            } else {
                session.sign(&mechanism, self.handle, to_sign).map_err(failed)
            }
        });
        signature.map(|bytes| Signature::from_bytes(&bytes))
    }

    /// The login must come after `C_SignInit`. `cryptoki` has no `C_Sign` apart from that call, so
    /// the signature is asked for in parts, or else through the tool.
    fn sign_with_login(
        &self,
        session: &Session,
        mechanism: &Mechanism<'_>,
        login: &Login,
        to_sign: &[u8],
    ) -> Result<Vec<u8>> {
        if self.needs_tool.get().is_none() {
            session.sign_init(mechanism, self.handle).map_err(failed)?;
            login.enter(session, UserType::ContextSpecific)?;
            match session.sign_update(to_sign).and_then(|()| session.sign_final()) {
                Err(TokenError::Pkcs11(
                    RvError::FunctionNotSupported
                    | RvError::MechanismInvalid
                    | RvError::OperationNotInitialized,
                    Function::SignUpdate,
                )) => _ = self.needs_tool.set(()),
                outcome => return outcome.map_err(failed),
            }
        }
        self.tool.sign(session, (self.handle, self.curve), login, to_sign)
    }
}
