//! The options that name a key, and the key that they lead to.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::Resettable;
use zeroize::Zeroizing;

use super::{input, public_key, terminal};
use crate::custody::keystore::{KeyFile, Keyring, Secret};
use crate::keys::{PublicKey, SecretKey, Signer};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Derivation, PublicKeys};
use crate::transaction::document::Unsigned;
use crate::transaction::request::{BuildContext, RequestType};
use crate::values::json::Json;

#[derive(Args)]
#[command(next_help_heading = "Key")]
pub(super) struct KeyOptions {
    /// A keystore, a wallet file, a file with the secret as text, or a pkcs11: URI. On a terminal,
    /// - asks for the secret
    #[arg(long, value_name = "KEY")]
    pub key: Option<PathBuf>,
    /// The signer's public key: as the chain writes it, SEC 1 hex, or a file: PEM, DER, or what
    /// `key show` prints
    #[arg(long, value_name = "PK", allow_hyphen_values = true)]
    pub public_key: Option<String>,
    /// A file with the password or PIN that opens the key; without it, a prompt
    #[arg(long, value_name = "FILE", requires = "key")]
    pub password_file: Option<PathBuf>,
    /// Which key of a file that holds several: its name or its public key
    #[arg(long, value_name = "NAME", requires = "key", allow_hyphen_values = true)]
    pub key_name: Option<String>,
    /// The BIP-32 path of the key in a phrase
    #[arg(long, value_name = "PATH", requires = "key")]
    pub path: Option<String>,
    /// A file with the phrase's BIP-39 passphrase
    #[arg(long, value_name = "FILE", requires = "key")]
    pub passphrase_file: Option<PathBuf>,
}

/// Makes `--key` required, in a command's `mut_arg`.
pub(super) fn required(key: clap::Arg) -> clap::Arg {
    key.required(true)
}

/// Lets `--key` be left out, in a command's `mut_args`.
pub(super) fn key_may_be_typed(option: clap::Arg) -> clap::Arg {
    match option.get_id().as_str() {
        "key" => option.required(false),
        "path" | "passphrase_file" | "password_file" => option.requires(Resettable::Reset),
        _ => option,
    }
}

/// A key that can sign.
pub(super) enum Key {
    Memory(SecretKey),
    #[cfg(feature = "pkcs11")]
    Token(crate::keys::pkcs11::TokenKey),
}

impl Key {
    pub(super) fn signer(&self) -> &(dyn Signer + Sync) {
        match self {
            Self::Memory(key) => key,
            #[cfg(feature = "pkcs11")]
            Self::Token(key) => key,
        }
    }

    /// The key itself, which encrypting needs.
    #[cfg_attr(not(feature = "pkcs11"), expect(clippy::unnecessary_wraps))]
    pub(super) fn in_memory(&self) -> Option<&SecretKey> {
        match self {
            Self::Memory(key) => Some(key),
            #[cfg(feature = "pkcs11")]
            Self::Token(_) => None,
        }
    }

    pub(super) fn context(&self) -> BuildContext<'_> {
        self.in_memory()
            .map_or_else(|| BuildContext::new(self.signer().public_key()), BuildContext::for_key)
    }
}

impl KeyOptions {
    /// The files that a result must not replace.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.key, &self.password_file, &self.passphrase_file]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
    }

    pub(super) fn names_a_signer(&self) -> bool {
        self.key.is_some() || self.public_key.is_some()
    }

    pub(super) fn token_uri(&self) -> Option<&str> {
        self.key.as_deref()?.to_str().filter(|key| key.starts_with("pkcs11:"))
    }

    /// What `--public-key` gives.
    pub(super) fn public_keys(&self, chain: AnyChain) -> Result<Option<PublicKeys>> {
        let read = |text| public_key::read(chain, text);
        self.public_key.as_deref().map(read).transpose().at("--public-key")
    }

    /// Returns the key of `--public-key` that signs `request`.
    pub(super) fn public_key_for(&self, request: &Json) -> Result<Option<PublicKey>> {
        self.public_key.as_deref().map(|text| public_key::for_request(request, text)).transpose()
    }

    /// The key that signs requests of this one's chain and type.
    pub(super) fn for_request(&self, request: &Json) -> Result<Key> {
        let chain = AnyChain::of(request)?;
        // A wrong type is reported before a password is asked for.
        RequestType::of(chain.facts().requests, request)?;
        self.load(chain, |secret| secret.key_for_request(request))
    }

    /// Refuses a transaction that is for another key than the options name.
    pub(super) fn require_for(&self, unsigned: &Unsigned) -> Result<()> {
        let (chain, wanted) = (unsigned.chain(), unsigned.public_key());
        match self.public_keys(chain)?.filter(|_| self.key.is_none()) {
            Some(stated) if stated.has(wanted) => Ok(()),
            Some(_) => Err(chain.built_for(wanted)),
            None => {
                unsigned.check_signer(self.load(chain, |secret| secret.key_of(wanted))?.signer())
            }
        }
    }

    /// `choose` picks among the keys of a phrase.
    pub(super) fn load(
        &self,
        chain: AnyChain,
        choose: impl FnOnce(&Secret) -> Result<SecretKey>,
    ) -> Result<Key> {
        self.load_with(chain, || choose(&self.secret(Some(chain))?))
    }

    /// Unlocks every key of the file, unless it is a token, and has `choose` pick one.
    pub(super) fn load_all(
        &self,
        chain: AnyChain,
        choose: impl FnOnce(&Keyring) -> Result<SecretKey>,
    ) -> Result<(Key, Option<Keyring>)> {
        let mut all = None;
        let key = self.load_with(chain, || choose(all.insert(self.keyring(Some(chain))?)))?;
        Ok((key, all))
    }

    /// Opens the keyring. `--key-name` and `--path` pick its key where nothing else does.
    pub(super) fn keyring(&self, chain: Option<AnyChain>) -> Result<Keyring> {
        let (file, passphrase) = (self.open(chain)?, self.passphrase()?);
        let passphrase = passphrase.as_deref().map(String::as_str);
        let keyring = Keyring::from(file)
            .with_derivation(Derivation { path: self.path.as_deref(), passphrase });
        Ok(match &self.key_name {
            Some(name) => keyring.with_usual_name(name),
            None => keyring,
        })
    }

    fn passphrase(&self) -> Result<Option<Zeroizing<String>>> {
        let passphrase = self.passphrase_file.as_deref().map(input::password);
        passphrase.transpose().at_setting(Setting::Passphrase)
    }

    fn load_with(
        &self,
        chain: AnyChain,
        in_memory: impl FnOnce() -> Result<SecretKey>,
    ) -> Result<Key> {
        let stated = self.public_keys(chain)?;
        if self.key.is_none() {
            return Err(Error::missing("missing", "name a key file").at("--key"));
        }
        let key = match self.token_uri() {
            Some(uri) => {
                let stated = stated.as_ref().map(|stated| stated.key(None));
                self.open_token(uri, stated.as_ref()).map_err(blame_key)?
            }
            None => Key::Memory(in_memory()?),
        };
        chain.require_own(key.signer().public_key()).at("--key")?;
        if stated.is_some_and(|stated| !stated.has(key.signer().public_key())) {
            return Err(
                Error::wrong_key("is not that of `--key`", "leave it out").at("--public-key")
            );
        }
        Ok(key)
    }

    #[cfg(feature = "pkcs11")]
    fn open_token(&self, uri: &str, public_key: Option<&PublicKey>) -> Result<Key> {
        if self.key_name.is_some() {
            let error = Error::unsupported("does not pick a token's key", "use object= in the URI");
            return Err(error.at_setting(Setting::KeyName));
        }
        let passphrase = self.passphrase_file.as_ref().map(|_| "given");
        Derivation { path: self.path.as_deref(), passphrase }.require_none()?;
        let ask = |has_pad| {
            if has_pad && self.password_file.is_none() {
                terminal::note("Enter the PIN on the token's own pad.");
                return Ok(Zeroizing::default());
            }
            self.password("PIN: ")
        };
        crate::keys::pkcs11::TokenKey::open_asking(uri, &ask, public_key).map(Key::Token)
    }

    #[cfg(not(feature = "pkcs11"))]
    #[allow(clippy::unused_self)]
    fn open_token(&self, _: &str, _: Option<&PublicKey>) -> Result<Key> {
        Err(Error::needs_feature("a key in a token", "pkcs11"))
    }

    /// The one secret that the options mean.
    pub(super) fn secret(&self, chain: Option<AnyChain>) -> Result<Secret> {
        self.derive(self.pick(&self.open(chain)?)?)
    }

    pub(super) fn pick<'a>(&self, file: &'a KeyFile) -> Result<&'a Secret> {
        file.pick(self.key_name.as_deref()).map_err(blame_key)
    }

    /// `secret` with the path and the passphrase of the options.
    pub(super) fn derive(&self, secret: &Secret) -> Result<Secret> {
        let passphrase = self.passphrase()?;
        let passphrase = passphrase.as_deref().map(String::as_str);
        let asked = Derivation { path: self.path.as_deref(), passphrase };
        secret.clone().derived(asked).map_err(blame_key)
    }

    pub(super) fn open(&self, chain: Option<AnyChain>) -> Result<KeyFile> {
        let is_typed = |path: &Path| input::is_stdin(path) && io::stdin().is_terminal();
        let Some(path) = self.key.as_deref().filter(|path| !is_typed(path)) else {
            return self.open_typed(chain);
        };
        if self.token_uri().is_some() {
            return Err(Error::unsupported("a token keeps its keys to itself", "name a key file")
                .at("--key"));
        }
        let file = input::secret_bytes(path)
            .and_then(|bytes| {
                KeyFile::open(&bytes, chain, || self.password("Password of the key: "))
            })
            .map_err(blame_key)?;
        if !file.was_locked() {
            input::warn_if_exposed(path);
        }
        Ok(file)
    }

    /// Asks for the secret as for a password, so that it reaches neither the screen nor a disk.
    fn open_typed(&self, chain: Option<AnyChain>) -> Result<KeyFile> {
        let chain = chain.ok_or_else(|| {
            Error::missing("a typed secret does not tell its chain", "add it").at("--chain")
        })?;
        let text =
            terminal::password("Phrase or secret key, on one line (not shown): ", "--key")
                .map_err(|error| error.map_problem(|_| "no secret came from a terminal".into()))?;
        let file =
            KeyFile::open(text.as_bytes(), Some(chain), || self.password("Password of the key: "));
        let checked = file.and_then(|file| {
            file.secrets().iter().try_for_each(|secret| secret.describe().map(drop)).map(|()| file)
        });
        // The other lines of a pasted phrase would go to the shell, and into its history.
        checked.inspect_err(|_| terminal::drop_unread_keys())
    }

    fn password(&self, prompt: &str) -> Result<Zeroizing<String>> {
        match &self.password_file {
            Some(path) => input::password(path).at_setting(Setting::Password),
            None => terminal::password(prompt, "--password-file"),
        }
    }
}

/// Returns the secret that the options alone pick, once it is known to be valid.
pub(super) fn usual_secret(keyring: &Keyring) -> Result<Secret> {
    keyring.usual().and_then(|it| it.clone().derived(Derivation::default())).map_err(blame_key)
}

/// Puts `--key` in front of an error, unless it is about another option.
fn blame_key(error: Error) -> Error {
    match error.place().map(str::to_owned) {
        _ if error.setting_at_fault().is_some() => error,
        Some(field) => error.blame(format_args!("--key: {field}")),
        None => error.at_setting(Setting::Key),
    }
}
