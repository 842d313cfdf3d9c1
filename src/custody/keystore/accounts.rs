//! Finding a sender among the accounts that wallets derive from a phrase.

use super::Secret;
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::{Derivation, PublicKeys};
use crate::values::json::Json;

/// Wallets stop looking for used accounts after this many.
const ACCOUNTS_SEARCHED: u32 = 20;

impl Secret {
    /// The key for a request type's `scheme`. Where `from` is another well-known account of this
    /// phrase, the error has its path. Any other wrong sender is left for the chain to refuse.
    pub(crate) fn key_for_sender(
        &self,
        scheme: Option<Scheme>,
        from: Option<&Json>,
    ) -> Result<SecretKey> {
        let (chain, key) = (self.chain(), self.key(scheme)?);
        let from = from.and_then(|from| chain.0.parse_sender(from.as_str()?).ok());
        let is_sender = |key: &PublicKey| {
            let address = PublicKeys::of(chain, *key).address(scheme);
            address.and_then(|address| chain.account(&address)).ok() == from
        };
        if from.is_some()
            && !is_sender(key.public_key())
            && let Some(error) = self.at_another_path(is_sender)
        {
            return Err(error.at("from"));
        }
        Ok(key)
    }

    /// Makes an error that names the path of the wanted key, if wallets use that path.
    pub(super) fn at_another_path(&self, is_wanted: impl Fn(&PublicKey) -> bool) -> Option<Error> {
        for index in 0..ACCOUNTS_SEARCHED {
            for pattern in self.chain().0.wallet_paths() {
                let path = pattern.replace('i', &index.to_string());
                let derivation = Derivation { path: Some(&path), ..self.derivation() };
                // Only a phrase takes a path.
                if is_wanted(self.chain().secret_key(self.expose(), derivation).ok()?.public_key())
                {
                    let problem = "is of another account of this phrase";
                    let error = Error::wrong_key(problem, "if that one is meant, name its path");
                    return Some(error.hinting(Setting::Path.set_to(format!("\"{path}\""))));
                }
            }
        }
        None
    }
}
