//! The public side of a secret, as `key show` prints it.

use super::AnyChain;
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::values::json::{Fields, Json};

const USUAL_KEY: &str = "public_key";

/// A member of a key's description that is an address.
pub(crate) struct ShownAddress {
    pub member: &'static str,
    /// The scheme that spends from it and the member with its key, where a secret may have a key
    /// for that scheme alone.
    pub own_key: Option<(Scheme, &'static str)>,
    /// What its owner should know before handing it out.
    pub advice: &'static str,
}

impl ShownAddress {
    pub(crate) const RECEIVING: Self = Self::new("address", "receive on this address");

    pub(crate) const fn new(member: &'static str, advice: &'static str) -> Self {
        Self { member, own_key: None, advice }
    }
}

/// The public keys of one secret.
pub(crate) struct PublicKeys {
    chain: AnyChain,
    usual: PublicKey,
    by_scheme: Vec<(Scheme, PublicKey)>,
}

impl PublicKeys {
    pub(crate) fn of(chain: AnyChain, usual: PublicKey) -> Self {
        Self { chain, usual, by_scheme: Vec::new() }
    }

    /// Reads a description. Every member is derived again from the keys, so it holds nothing else,
    /// and no address that is not theirs.
    pub(crate) fn read(chain: AnyChain, description: &Json) -> Result<Self> {
        const MEND: &str = "save what `coldsign key show` prints, unchanged";
        let foreign = || {
            let problem = format!("the file is not what `key show` prints for a key of {chain}");
            Error::malformed(problem, MEND)
        };
        let key = |member: &str| {
            let text = description.get(member).and_then(Json::as_str);
            text.and_then(|text| chain.0.parse_public_key(text).ok()).ok_or_else(foreign)
        };
        let mut public_keys = Self::of(chain, key(USUAL_KEY)?);
        for (scheme, member) in chain.0.shown_addresses().iter().filter_map(|shown| shown.own_key) {
            if description.get(member).is_some() {
                public_keys = public_keys.with_key(scheme, key(member)?);
            }
        }
        let derived = public_keys.describe()?;
        let (derived, stated) = (Fields::open(&derived)?, Fields::open(description)?);
        if derived.members().len() != stated.members().len() {
            return Err(foreign());
        }
        for (name, value) in derived.members() {
            if description.get(name).ok_or_else(foreign)? != value {
                let problem = format!("the file's `{name}` is not that of its key");
                return Err(Error::conflict(problem, MEND));
            }
        }
        Ok(public_keys)
    }

    /// Whether `text` is one description, of any chain, and so holds no secret.
    pub(crate) fn is_described_by(text: &str) -> bool {
        // Each is a few hundred bytes, and a long file is not worth parsing.
        let json = Some(text).filter(|text| text.len() < 4096).and_then(|text| text.parse().ok());
        json.is_some_and(|json| AnyChain::all().iter().any(|it| Self::read(*it, &json).is_ok()))
    }

    pub(crate) fn with_key(mut self, scheme: Scheme, key: PublicKey) -> Self {
        self.by_scheme.push((scheme, key));
        self
    }

    /// The key for a [`RequestType::scheme`](crate::transaction::request::RequestType::scheme).
    pub(crate) fn key(&self, scheme: Option<Scheme>) -> PublicKey {
        let own = self.by_scheme.iter().find(|(signs_by, _)| Some(*signs_by) == scheme);
        own.map_or(self.usual, |(_, key)| *key)
    }

    pub(crate) fn has(&self, key: &PublicKey) -> bool {
        self.usual == *key || self.by_scheme.iter().any(|(_, own)| own == key)
    }

    pub(crate) fn describe(&self) -> Result<Json> {
        let spelt = (USUAL_KEY, self.chain.spell_public_key(&self.usual)?.into());
        Ok(Json::object([spelt].into_iter().chain(self.chain.0.describe_keys(self)?)))
    }

    /// The address that [`Self::key`] spends from.
    pub(crate) fn address(&self, scheme: Option<Scheme>) -> Result<String> {
        let mut all = self.chain.0.shown_addresses().iter();
        let shown = all.find(|shown| shown.own_key.map(|(signs_by, _)| signs_by) == scheme);
        let description = self.describe()?;
        let address = shown.and_then(|shown| description.get(shown.member)?.as_str());
        address.map(str::to_owned).ok_or_else(|| {
            let problem = format!("on {} a key does not tell its account", self.chain);
            Error::missing(problem, "give the account's number")
        })
    }
}
