//! Telling key files apart by their content, and opening them.

use std::path::Path;

use zeroize::Zeroizing;

use super::{input, terminal};
use crate::keys::keystore::{Contents, Keystore};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, AskPassword, Derivation, WalletEntry};

/// The secrets of an opened file.
pub(super) struct KeyFile {
    pub chain: AnyChain,
    pub entries: Vec<WalletEntry>,
    /// Where it was our keystore, which may have a path and a passphrase of its own.
    stored: Option<Contents>,
}

impl KeyFile {
    /// `chain` may be left out for our keystore, which names its own.
    pub(super) fn open(path: &Path, chain: Option<AnyChain>, ask: AskPassword<'_>) -> Result<Self> {
        let bytes = input::secret_bytes(path)?;
        let text = input::decode(&bytes);
        if let Some(text) = text.as_ref().filter(|text| Keystore::is_keystore(text)) {
            return Self::from_keystore(&text.parse()?, chain, ask);
        }
        let chain = chain.ok_or_else(|| {
            Error::missing("only a coldsign keystore names its own chain", "pass `--chain`")
        })?;
        let mut was_locked = false;
        let mut ask_and_note = || {
            was_locked = true;
            ask()
        };
        let content = text.as_ref().map_or(bytes.as_slice(), |text| text.as_bytes());
        let entries = match chain.0.open_wallet(content, &mut ask_and_note)? {
            Some(entries) => entries,
            None => vec![WalletEntry { name: None, secret: text.ok_or_else(|| not_a_key(chain))? }],
        };
        if !was_locked {
            warn_if_exposed(path);
        }
        Ok(Self { chain, entries, stored: None })
    }

    fn from_keystore(
        keystore: &Keystore,
        wanted: Option<AnyChain>,
        ask: AskPassword<'_>,
    ) -> Result<Self> {
        let chain = keystore.chain();
        if let Some(wanted) = wanted.filter(|wanted| *wanted != chain) {
            let problem = format!("the keystore is for {chain}");
            return Err(Error::wrong_key(problem, format!("use a key for {wanted}")));
        }
        let contents = keystore.contents(&ask()?)?;
        let entry =
            WalletEntry { name: None, secret: Zeroizing::new(contents.secret().to_owned()) };
        Ok(Self { chain, entries: vec![entry], stored: Some(contents) })
    }

    pub(super) fn is_keystore(&self) -> bool {
        self.stored.is_some()
    }

    /// What the options ask for, and otherwise what the keystore remembers.
    pub(super) fn derivation<'a>(&'a self, asked: Derivation<'a>) -> Derivation<'a> {
        let stored = self.stored.as_ref().map(Contents::derivation).unwrap_or_default();
        Derivation {
            path: asked.path.or(stored.path),
            passphrase: asked.passphrase.or(stored.passphrase),
        }
    }

    /// The secret with that name or public key, or the only one.
    pub(super) fn pick(&self, wanted: Option<&str>) -> Result<&str> {
        let is_wanted = |entry: &&WalletEntry| {
            wanted.is_none_or(|wanted| {
                entry.name.as_deref() == Some(wanted) || self.has_key(entry, wanted)
            })
        };
        let mut found = self.entries.iter().filter(is_wanted);
        let mend = "give `--key-name` a name or a public key that `key list` shows";
        match (found.next(), found.next()) {
            (Some(entry), None) => Ok(entry.secret.trim()),
            (Some(_), Some(_)) => {
                Err(Error::new(ErrorKind::Ambiguous, "the file holds several keys", mend))
            }
            (None, _) if wanted.is_some() => Err(Error::missing("no key has that name", mend)),
            (None, _) => {
                Err(Error::missing("the file holds no key", "check that it is the right one"))
            }
        }
    }

    fn has_key(&self, entry: &WalletEntry, public_key: &str) -> bool {
        self.chain.public_key(public_key).is_ok_and(|wanted| {
            let key = self.chain.secret_key(&entry.secret, Derivation::default());
            key.is_ok_and(|key| *key.public_key() == wanted)
        })
    }
}

fn not_a_key(chain: AnyChain) -> Error {
    let problem = format!("neither text nor a wallet file of {chain}");
    Error::malformed(problem, "check that it is the right file")
}

fn warn_if_exposed(path: &Path) {
    #[cfg(unix)]
    if let Ok(file) = std::fs::metadata(path)
        && file.is_file()
        && std::os::unix::fs::MetadataExt::mode(&file) & 0o044 != 0
    {
        terminal::warning(format_args!(
            "{} is not encrypted and is readable by others; chmod 600 it",
            path.display()
        ));
    }
    #[cfg(not(unix))]
    let _ = path;
}
