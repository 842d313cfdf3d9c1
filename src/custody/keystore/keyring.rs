//! Every key of one unlocked file, by its path or its name.

use alloc::sync::Arc;
use core::fmt;
use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::key_file::the_only;
use super::{KeyFile, Secret};
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Derivation, SecretBranch, steps};
use crate::transaction::request::{KeyChoice, RequestType};
use crate::values::json::Json;

/// The keys of one phrase or wallet file, which was unlocked once. Threads can share it.
///
/// It keeps the branches that lead to the last path, so a sibling costs one step. It keeps no key
/// that it has given out, and so does not grow.
pub struct Keyring {
    secrets: Vec<(Secret, Mutex<Trail>)>,
    usual_name: Option<String>,
    by_name: HashMap<String, Vec<usize>>,
    /// Making this derives every key of the file, so it waits until a public key is asked for.
    by_key: OnceLock<HashMap<PublicKey, Vec<usize>>>,
}

/// The root of a phrase, then each step with the branch that it leads to.
#[derive(Default)]
struct Trail(Vec<(String, Arc<dyn SecretBranch>)>);

impl Trail {
    /// This is `None` if the secret has no BIP-32 tree.
    fn follow(&mut self, secret: &Secret, steps: &[&str]) -> Result<Option<Arc<dyn SecretBranch>>> {
        if self.0.is_empty() {
            self.0.extend(secret.root()?.map(|root| (String::new(), root.into())));
        }
        let shared = self.0.iter().skip(1).zip(steps).take_while(|((had, _), step)| had == *step);
        let shared = shared.count();
        self.0.truncate(shared + 1);
        for step in &steps[shared..] {
            let Some((_, parent)) = self.0.last() else { break };
            self.0.push(((*step).to_owned(), parent.branch(step).at("path")?.into()));
        }
        Ok(self.0.last().map(|(_, branch)| Arc::clone(branch)))
    }
}

impl From<KeyFile> for Keyring {
    fn from(file: KeyFile) -> Self {
        Self::of(file.into_secrets())
    }
}

impl From<Secret> for Keyring {
    fn from(secret: Secret) -> Self {
        Self::of(vec![secret])
    }
}

impl Keyring {
    fn of(secrets: Vec<Secret>) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (index, name) in secrets.iter().enumerate().filter_map(|(i, it)| Some((i, it.name()?)))
        {
            by_name.entry(name.to_owned()).or_default().push(index);
        }
        let secrets = secrets.into_iter().map(|secret| (secret, Mutex::default())).collect();
        Self { secrets, usual_name: None, by_name, by_key: OnceLock::new() }
    }

    /// Gives its phrases a passphrase, and the path for a choice that has none.
    #[must_use]
    pub fn with_derivation(self, derivation: Derivation<'_>) -> Self {
        let secrets = self.secrets.into_iter().map(|(secret, _)| secret.with(derivation));
        Self { usual_name: self.usual_name, ..Self::of(secrets.collect()) }
    }

    /// Names the secret for a choice that names none.
    #[must_use]
    pub fn with_usual_name(self, name: &str) -> Self {
        Self { usual_name: Some(name.to_owned()), ..self }
    }

    /// The key that `choice` picks. `scheme` matters only with no path, where a phrase has a usual
    /// key for each: on Zilliqa, `None` gives the retired native one.
    ///
    /// # Errors
    /// At `key_name` when no secret or several fit, and at `path` when that is malformed or the
    /// secret is no phrase.
    pub fn key(&self, choice: &KeyChoice, scheme: Option<Scheme>) -> Result<SecretKey> {
        let (secret, trail) = self.pick(choice)?;
        let Some(path) = choice.path.as_deref() else { return secret.key(scheme) };
        if let Some((last, parents)) = steps(path).at("path")?.split_last() {
            let parent =
                trail.lock().unwrap_or_else(PoisonError::into_inner).follow(secret, parents)?;
            if let Some(parent) = parent {
                return parent.leaf(last).at("path");
            }
        }
        let key = secret.clone().with(Derivation::default().with_path(path)).key(scheme);
        key.map_err(|error| match error.setting_at_fault() {
            Some(Setting::Path) => error.blame("path"),
            _ => error,
        })
    }

    /// Takes `path` and `key_name` out of `request`, and gives the key that signs what is left.
    ///
    /// # Errors
    /// As [`Self::key`] and [`Secret::key_for_request`].
    pub fn key_for_request(&self, request: &mut Json) -> Result<SecretKey> {
        let choice = KeyChoice::take_from(request)?;
        let (secret, _) = self.pick(&choice)?;
        if choice.path.is_none() {
            return secret.key_for_request(request);
        }
        let chain = AnyChain::of(request)?;
        self.require_chain(chain)?;
        self.key(&choice, RequestType::of(chain.facts().requests, request)?.scheme)
    }

    pub(crate) fn require_chain(&self, wanted: AnyChain) -> Result<()> {
        let check =
            |(secret, _): &(Secret, _)| super::require_chain("secret", secret.chain(), wanted);
        self.secrets.first().map_or(Ok(()), check)
    }

    pub(crate) fn secrets(&self) -> impl Iterator<Item = &Secret> {
        self.secrets.iter().map(|(secret, _)| secret)
    }

    /// Gives the secret that signs when a choice names neither a path nor a key.
    pub(crate) fn usual(&self) -> Result<&Secret> {
        self.find(self.usual_name.as_deref()).map(|(secret, _)| secret)
    }

    fn pick(&self, choice: &KeyChoice) -> Result<&(Secret, Mutex<Trail>)> {
        self.find(choice.name.as_deref().or(self.usual_name.as_deref())).at("key_name")
    }

    fn find(&self, name: Option<&str>) -> Result<&(Secret, Mutex<Trail>)> {
        let Some(name) = name else { return the_only(self.secrets.iter(), false) };
        let key = self.secrets.first().and_then(|(secret, _)| secret.chain().public_key(name).ok());
        let by_key = key.and_then(|key| self.by_key.get_or_init(|| self.index_keys()).get(&key));
        let mut found: Vec<usize> =
            self.by_name.get(name).into_iter().chain(by_key).flatten().copied().collect();
        found.dedup();
        the_only(found.into_iter().map(|index| &self.secrets[index]), true)
    }

    fn index_keys(&self) -> HashMap<PublicKey, Vec<usize>> {
        let mut by_key = HashMap::<_, Vec<_>>::new();
        for (index, (secret, _)) in self.secrets.iter().enumerate() {
            for key in secret.public_keys() {
                by_key.entry(key).or_default().push(index);
            }
        }
        by_key
    }
}

impl fmt::Debug for Keyring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keyring").field("secrets", &self.secrets.len()).finish_non_exhaustive()
    }
}
