//! What comes out of a secret's text, and out of a wallet file.

use core::fmt;

use zeroize::Zeroizing;

use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;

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

    /// For a secret that nothing is derived from. Ignoring the options would give another key
    /// than the one that was asked for.
    pub(crate) fn require_none(self) -> Result<()> {
        let option = match (self.path, self.passphrase) {
            (Some(_), _) => "--path",
            (_, Some(passphrase)) if !passphrase.is_empty() => "--passphrase-file",
            _ => return Ok(()),
        };
        Err(Error::unsupported("this kind of secret takes none", "leave it out").at(option))
    }
}

impl fmt::Debug for Derivation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Derivation").field("path", &self.path).finish_non_exhaustive()
    }
}

/// The key of one secret; or the two, as a Zilliqa phrase has another for EVM transactions.
pub(crate) struct Keys {
    pub main: SecretKey,
    pub evm: Option<SecretKey>,
    /// What `key show` should tell someone who may have meant another key.
    pub caution: Option<&'static str>,
}

impl From<SecretKey> for Keys {
    fn from(main: SecretKey) -> Self {
        Self { main, evm: None, caution: None }
    }
}

impl Keys {
    pub(crate) fn evm_key(&self) -> &SecretKey {
        self.evm.as_ref().unwrap_or(&self.main)
    }

    /// The key for a [`RequestType::scheme`](crate::transaction::request::RequestType::scheme).
    pub(crate) fn into_key(self, scheme: Option<Scheme>) -> SecretKey {
        self.evm.filter(|_| scheme == Some(Scheme::EcdsaSecp256k1)).unwrap_or(self.main)
    }

    /// The key of `public_key`; if neither is, the main one, for the signing to refuse.
    pub(crate) fn into_key_of(self, public_key: &PublicKey) -> SecretKey {
        self.evm.filter(|key| key.public_key() == public_key).unwrap_or(self.main)
    }
}

/// Gets a wallet's password. It may prompt, so call it once, and only when one is needed.
pub(crate) type AskPassword<'a> = &'a mut dyn FnMut() -> Result<Zeroizing<String>>;

/// One key of a wallet file.
pub(crate) struct WalletEntry {
    pub name: Option<String>,
    /// In a spelling that [`Chain::parse_secret`](super::Chain::parse_secret) reads and the
    /// chain's wallets import.
    pub secret: Zeroizing<String>,
}
