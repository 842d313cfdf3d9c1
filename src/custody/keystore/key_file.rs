//! Telling key files apart by their content, and opening them.

use zeroize::Zeroizing;

use super::{Keystore, Secret, require_chain};
use crate::keys::keystore::is_keystore;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::limits::{KEY_FILE_BYTES, MIB};
use crate::values::text::decode;

/// The secrets of an opened file: our keystore, a chain's own wallet file, or a secret as text.
#[derive(Debug)]
pub struct KeyFile {
    secrets: Vec<Secret>,
    is_keystore: bool,
    was_locked: bool,
}

impl KeyFile {
    /// Opens a file's bytes. `chain` may be `None` for our keystore, which names its own.
    /// `password` is called only if the file needs one, so it may prompt.
    ///
    /// # Errors
    /// When the file is damaged or is of another chain, or the password is wrong or fails to come.
    pub fn open<P: AsRef<str>>(
        file: &[u8],
        chain: Option<AnyChain>,
        mut password: impl FnMut() -> Result<P>,
    ) -> Result<Self> {
        if file.len() > KEY_FILE_BYTES {
            let problem = format!("a key file has at most {} MiB", KEY_FILE_BYTES / MIB);
            return Err(Error::too_large(problem, "check that it is the right file"));
        }
        let text = decode(file);
        if let Some(text) = text.as_ref().filter(|text| is_keystore(text)) {
            let keystore: Keystore = text.parse()?;
            chain.map_or(Ok(()), |wanted| require_chain("keystore", keystore.chain(), wanted))?;
            let secrets = vec![keystore.open_secret(password()?.as_ref())?];
            return Ok(Self { secrets, is_keystore: true, was_locked: true });
        }
        let chain = chain.ok_or_else(|| {
            Error::missing("only a coldsign keystore names its own chain", "name the chain")
                .hinting(Setting::Chain)
        })?;
        let mut was_locked = false;
        let mut ask = || {
            was_locked = true;
            Ok(Zeroizing::new(password()?.as_ref().to_owned()))
        };
        let content = text.as_ref().map_or(file, |text| text.as_bytes());
        let secrets = match chain.0.open_wallet(content, &mut ask)? {
            Some(entries) => entries.into_iter().map(|one| Secret::of_wallet(chain, one)).collect(),
            None => vec![Secret::unchecked(chain, &text.ok_or_else(|| not_a_key(chain))?)],
        };
        Ok(Self { secrets, is_keystore: false, was_locked })
    }

    /// Every secret in it. Watch-only keys are left out.
    pub fn secrets(&self) -> &[Secret] {
        &self.secrets
    }

    /// Whether it was coldsign's own [`Keystore`].
    pub fn is_keystore(&self) -> bool {
        self.is_keystore
    }

    /// Whether it took a password. If not, whoever can read the file has its keys.
    pub fn was_locked(&self) -> bool {
        self.was_locked
    }

    /// The secret with that name or public key or, with `None`, the only one.
    ///
    /// # Errors
    /// When none fits, or several do.
    pub fn pick(&self, wanted: Option<&str>) -> Result<&Secret> {
        let is_wanted = |secret: &&Secret| {
            wanted.is_none_or(|wanted| secret.name() == Some(wanted) || has_key(secret, wanted))
        };
        the_only(self.secrets.iter().filter(is_wanted), wanted.is_some())
    }

    pub(super) fn into_secrets(self) -> Vec<Secret> {
        self.secrets
    }
}

/// Requires that exactly one secret was `found`. The error depends on whether it `was_named`.
pub(super) fn the_only<T>(mut found: impl Iterator<Item = T>, was_named: bool) -> Result<T> {
    let unnamed = |kind: ErrorKind, problem: &'static str| {
        let mend = "give a name or a public key that `coldsign key list` shows";
        Err(Error::new(kind, problem, mend).hinting(Setting::KeyName))
    };
    match (found.next(), found.next()) {
        (Some(secret), None) => Ok(secret),
        (Some(_), Some(_)) => unnamed(ErrorKind::Ambiguous, "the file holds several keys"),
        (None, _) if was_named => unnamed(ErrorKind::Missing, "no key has that name"),
        (None, _) => Err(Error::missing("the file holds no key", "check that it is the right one")),
    }
}

fn has_key(secret: &Secret, public_key: &str) -> bool {
    secret.chain().public_key(public_key).is_ok_and(|wanted| secret.has_key(&wanted))
}

fn not_a_key(chain: AnyChain) -> Error {
    let problem = format!("neither text nor a wallet file of {chain}");
    Error::malformed(problem, "check that it is the right file")
}
