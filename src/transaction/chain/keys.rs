//! What comes out of a secret's text, and out of a wallet file.

use core::fmt;

use zeroize::Zeroizing;

use super::{AnyChain, PublicKeys};
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::values::setting::Warning;

/// Which key of a BIP-39 phrase is meant. The default is the one that the chain's wallets use.
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Derivation<'a> {
    pub(crate) path: Option<&'a str>,
    pub(crate) passphrase: Option<&'a str>,
}

impl<'a> Derivation<'a> {
    /// Takes the key at a BIP-32 path, such as `m/44'/60'/0'/0/0`.
    pub fn with_path(self, path: &'a str) -> Self {
        Self { path: Some(path), ..self }
    }

    /// Adds a BIP-39 passphrase.
    pub fn with_passphrase(self, passphrase: &'a str) -> Self {
        Self { passphrase: Some(passphrase), ..self }
    }

    /// Refuses these options for a secret that nothing is derived from. Ignoring them would give
    /// another key than the one that was asked for.
    pub(crate) fn require_none(self) -> Result<()> {
        let setting = match (self.path, self.passphrase) {
            (Some(_), _) => Setting::Path,
            (_, Some(passphrase)) if !passphrase.is_empty() => Setting::Passphrase,
            _ => return Ok(()),
        };
        Err(Error::unsupported("this kind of secret takes none", "leave it out")
            .at_setting(setting))
    }
}

impl fmt::Debug for Derivation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Derivation").field("path", &self.path).finish_non_exhaustive()
    }
}

/// The keys of one secret.
pub(crate) struct Keys {
    /// This key signs by every scheme that has no key of its own.
    pub usual: SecretKey,
    pub by_scheme: Vec<(Scheme, SecretKey)>,
    /// What to tell someone who may have meant another key.
    pub caution: Option<Warning>,
}

impl From<SecretKey> for Keys {
    fn from(usual: SecretKey) -> Self {
        Self { usual, by_scheme: Vec::new(), caution: None }
    }
}

impl Keys {
    pub(crate) fn public_keys(&self, chain: AnyChain) -> PublicKeys {
        let usual = PublicKeys::of(chain, *self.usual.public_key());
        self.by_scheme
            .iter()
            .fold(usual, |all, (scheme, key)| all.with_key(*scheme, *key.public_key()))
    }

    /// The key for a [`RequestType::scheme`](crate::transaction::request::RequestType::scheme).
    pub(crate) fn into_key(self, scheme: Option<Scheme>) -> SecretKey {
        let own = self.by_scheme.into_iter().find(|(signs_by, _)| Some(*signs_by) == scheme);
        own.map_or(self.usual, |(_, key)| key)
    }

    pub(crate) fn into_key_of(self, public_key: &PublicKey) -> Option<SecretKey> {
        let mut all = self.by_scheme.into_iter().map(|(_, key)| key).chain([self.usual]);
        all.find(|key| key.public_key() == public_key)
    }
}

/// Gets a wallet's password. It may prompt, so call it once, and only when one is needed.
pub(crate) type AskPassword<'a> = &'a mut dyn FnMut() -> Result<Zeroizing<String>>;

/// One key of a wallet file.
pub(crate) struct WalletEntry {
    pub name: Option<String>,
    /// The secret, in a format that [`Chain::parse_secret`](super::Chain::parse_secret) reads and
    /// the chain's wallets import.
    pub secret: Zeroizing<String>,
}
