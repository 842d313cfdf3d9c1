//! The keys that are served: one file or token for each chain, unlocked once.

use core::ops::Deref;
use std::path::PathBuf;

use clap::Args;

use crate::cli::key_options::{Key, KeyOptions, usual_secret};
use crate::custody::keystore::{Keyring, Secret};
use crate::custody::policy::Policy;
use crate::keys::Scheme;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Unsigned;
use crate::transaction::request::{KeyChoice, RequestType};
use crate::values::json::Json;

#[derive(Args)]
#[command(next_help_heading = "Keys (give an option once for all, or once for each --key)")]
pub(super) struct ServedKeyOptions {
    /// A keystore, a wallet file, a file with the secret as text, or a pkcs11: URI. Repeat it for
    /// other chains
    #[arg(long, value_name = "KEY", required = true)]
    key: Vec<PathBuf>,
    /// The key's chain, unless it is a keystore, or is the only key and the policy has one chain
    #[arg(long, value_name = "CHAIN")]
    chain: Vec<AnyChain>,
    /// A file with the password or PIN that opens the key; without it, a prompt
    #[arg(long, value_name = "FILE")]
    password_file: Vec<PathBuf>,
    /// A file with the phrase's BIP-39 passphrase
    #[arg(long, value_name = "FILE")]
    passphrase_file: Vec<PathBuf>,
    /// Serve only the key at this BIP-32 path of a phrase
    #[arg(long, value_name = "PATH")]
    path: Vec<String>,
    /// Serve only this key of a file that holds several: its name or its public key
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    key_name: Vec<String>,
    /// The public key, for a token that does not tell it
    #[arg(long, value_name = "PK", allow_hyphen_values = true)]
    public_key: Vec<String>,
}

impl ServedKeyOptions {
    pub(super) fn unlock(&self, policy: &Policy) -> Result<ServedKeys> {
        let mut all: Vec<Holder> = Vec::new();
        for (index, key) in self.key.iter().enumerate() {
            let options = KeyOptions {
                key: Some(key.clone()),
                public_key: self.nth(&self.public_key, index).at("--public-key")?,
                password_file: self.nth(&self.password_file, index).at("--password-file")?,
                key_name: self.nth(&self.key_name, index).at("--key-name")?,
                path: self.nth(&self.path, index).at("--path")?,
                passphrase_file: self.nth(&self.passphrase_file, index).at("--passphrase-file")?,
            };
            let implied = policy.only_chain().filter(|_| self.key.len() == 1);
            let chain = self.nth(&self.chain, index).at("--chain")?.or(implied);
            let holder = Holder::unlock(&options, chain).map_err(|error| match self.key.len() {
                1 => error,
                count => error.about(format!("key {} of {count}", index + 1)),
            })?;
            if all.iter().any(|other| other.chain == holder.chain) {
                let problem = format!("two are of {}", holder.chain);
                return Err(Error::conflict(problem, "give one for each chain").at("--key"));
            }
            all.push(holder);
        }
        Ok(ServedKeys(all))
    }

    fn nth<T: Clone>(&self, given: &[T], index: usize) -> Result<Option<T>> {
        match given {
            [] | [_] => Ok(given.first().cloned()),
            _ if given.len() == self.key.len() => Ok(given.get(index).cloned()),
            _ => Err(Error::conflict("does not match the keys", "give it once, or once for each")),
        }
    }
}

pub(super) struct ServedKeys(Vec<Holder>);

/// One chain's file or token.
struct Holder {
    chain: AnyChain,
    /// These are derived at the start, because stretching a phrase takes longer than signing.
    usual: Vec<(Option<Scheme>, Key)>,
    /// A token has no keyring.
    keyring: Option<Keyring>,
    /// Whether the operator has fixed `path`, and whether `key_name`.
    is_fixed: [bool; 2],
    descriptions: Vec<Json>,
}

pub(super) enum Chosen<'k> {
    Usual(&'k Key),
    Derived(Key),
}

impl Deref for Chosen<'_> {
    type Target = Key;

    fn deref(&self) -> &Key {
        match self {
            Self::Usual(key) => key,
            Self::Derived(key) => key,
        }
    }
}

impl Holder {
    fn unlock(options: &KeyOptions, chain: Option<AnyChain>) -> Result<Self> {
        let is_fixed = [options.path.is_some(), options.key_name.is_some()];
        if options.token_uri().is_some() {
            let chain = chain.ok_or_else(|| {
                Error::missing("a token does not know its key's chain", "add it").at("--chain")
            })?;
            let key = options.load(chain, |secret| secret.key(None))?;
            let descriptions = vec![chain.describe_key(key.signer().public_key())?];
            return Ok(Self {
                chain,
                usual: vec![(None, key)],
                keyring: None,
                is_fixed,
                descriptions,
            });
        }
        let keyring = options.keyring(chain)?;
        let named = |secret: &Secret| {
            let mut description = secret.describe()?;
            secret.name().into_iter().for_each(|name| description.set("name", name));
            Ok(description)
        };
        let several = keyring.secrets().nth(1).filter(|_| options.key_name.is_none());
        let (chain, usual, descriptions) = if let Some(secret) = several {
            (secret.chain(), Vec::new(), keyring.secrets().map(named).collect::<Result<_>>()?)
        } else {
            let secret = usual_secret(&keyring)?;
            (secret.chain(), usual_keys(&secret)?, vec![named(&secret)?])
        };
        let stated = options.public_keys(chain)?;
        if stated.is_some_and(|it| !usual.iter().any(|(_, key)| it.has(key.signer().public_key())))
        {
            return Err(
                Error::wrong_key("is not that of `--key`", "leave it out").at("--public-key")
            );
        }
        Ok(Self { chain, usual, keyring: Some(keyring), is_fixed, descriptions })
    }

    fn choose(&self, choice: &KeyChoice, scheme: Option<Scheme>) -> Result<Chosen<'_>> {
        let is_given = [choice.path.is_some(), choice.name.is_some()];
        for ((member, is_given), is_fixed) in
            KeyChoice::MEMBERS.iter().zip(is_given).zip(self.is_fixed)
        {
            if is_given && (is_fixed || self.keyring.is_none()) {
                return Err(Error::denied("the service was started with this fixed").at(member));
            }
        }
        let by = |scheme| self.usual.iter().find(|(signs_by, _)| *signs_by == scheme);
        let usual = by(scheme).or(by(None)).filter(|_| *choice == KeyChoice::default());
        match (usual, &self.keyring) {
            (Some((_, key)), _) => Ok(Chosen::Usual(key)),
            (None, Some(keyring)) => Ok(Chosen::Derived(Key::Memory(keyring.key(choice, scheme)?))),
            (None, None) => Err(no_key(self.chain)),
        }
    }
}

fn usual_keys(secret: &Secret) -> Result<Vec<(Option<Scheme>, Key)>> {
    let mut keys = vec![(None, Key::Memory(secret.key(None)?))];
    for scheme in secret.chain().facts().requests.iter().map(|definition| definition.scheme) {
        if keys.iter().all(|(known, _)| *known != scheme) {
            keys.push((scheme, Key::Memory(secret.key(scheme)?)));
        }
    }
    Ok(keys)
}

fn no_key(chain: AnyChain) -> Error {
    Error::wrong_key(
        format!("this service has no key of {chain}"),
        "`keys` lists those that it has",
    )
    .at("chain")
}

impl ServedKeys {
    fn of(&self, chain: AnyChain) -> Result<&Holder> {
        self.0.iter().find(|holder| holder.chain == chain).ok_or_else(|| no_key(chain))
    }

    pub(super) fn for_request(&self, request: &Json, choice: &KeyChoice) -> Result<Chosen<'_>> {
        let chain = AnyChain::of(request)?;
        self.of(chain)?.choose(choice, RequestType::of(chain.facts().requests, request)?.scheme)
    }

    pub(super) fn for_unsigned(
        &self,
        unsigned: &Unsigned,
        choice: &KeyChoice,
    ) -> Result<Chosen<'_>> {
        let holder = self.of(unsigned.chain())?;
        let is_its = |(_, key): &&(_, Key)| key.signer().public_key() == unsigned.public_key();
        let scheme = holder.usual.iter().find(is_its).map_or(Some(unsigned.scheme()), |it| it.0);
        holder.choose(choice, scheme)
    }

    /// Lists what `key show` prints for each key, with its chain.
    pub(super) fn describe(&self) -> Json {
        Json::array(self.0.iter().flat_map(|holder| {
            holder.descriptions.iter().cloned().map(|mut description| {
                description.set("chain", holder.chain.name());
                description
            })
        }))
    }
}
