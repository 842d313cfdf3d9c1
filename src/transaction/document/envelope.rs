//! What a document says around the transaction's bytes. None of it is trusted.

use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras};
use crate::values::bytes::strip_0x;
use crate::values::json::{Fields, Json};

const FORMAT: u32 = 1;
const SHARED_FIELDS: [&str; 7] =
    ["$schema", "format", "chain", "network", "public_key", "reference", "row"];

/// A document's members, for a chain to read its transaction by.
pub(crate) struct Envelope<'a> {
    /// The network as the document gives it. A chain that signs the network reads it from the bytes
    /// where it can.
    pub network: Option<&'a str>,
    /// The signer's key, which is on one of the chain's curves.
    pub public_key: Option<PublicKey>,
    /// The document's members, from which the chain reads its
    /// [`carried_fields`](crate::transaction::chain::Facts::carried_fields).
    pub fields: Fields<'a>,
    /// This process made the bytes, and has already put them through every check.
    pub is_own: bool,
}

impl<'a> Envelope<'a> {
    pub(super) fn open(document: &'a Json) -> Result<(AnyChain, Self)> {
        let (chain, fields) = (AnyChain::of(document)?, Fields::open(document)?);
        if fields.get::<u32>("format")?.is_some_and(|format| format != FORMAT) {
            let problem = format!("this release reads format {FORMAT} only");
            return Err(Error::unsupported(problem, "upgrade coldsign").at("format"));
        }
        let public_key = fields.get_with("public_key", |text| chain.public_key(text))?;
        Ok((chain, Self { network: fields.get("network")?, public_key, fields, is_own: false }))
    }

    pub(crate) fn require_public_key(&self) -> Result<&PublicKey> {
        self.public_key.as_ref().ok_or_else(|| {
            Error::missing("the bytes do not hold the signer's key", "add it").at("public_key")
        })
    }

    /// Refuses a document that says anything but what follows from its transaction.
    ///
    /// `derived` are the members that the transaction yields, and `sources` those it was read from.
    pub(super) fn confirm(&self, head: &Head, derived: &Extras, sources: &[&str]) -> Result<()> {
        let carried = head.chain.facts().carried_fields;
        let known = SHARED_FIELDS.iter().chain(sources).chain(carried).copied();
        self.fields.allow_only(known.chain(derived.iter().map(|(name, _)| *name)))?;
        if let Some(network) = self.network
            && Some(head.chain.0.parse_network(network).at("network")?) != head.network
        {
            return Err(disagreement("network"));
        }
        if self.public_key.is_some() && self.public_key != head.public_key {
            let problem = "the transaction is not that key's, or was altered";
            return Err(Error::wrong_key(problem, MEND).at("public_key"));
        }
        for (name, value) in derived.iter().filter(|(name, _)| !carried.contains(name)) {
            if self.fields.get::<&Json>(name)?.is_some_and(|given| !is_same(given, value)) {
                return Err(disagreement(name));
            }
        }
        Ok(())
    }
}

const MEND: &str = "do not use this document; get it again from where it was made";

pub(crate) fn disagreement(field: &str) -> Error {
    Error::conflict("disagrees with the transaction's own bytes", MEND).at(field)
}

/// Whether two values are equal, ignoring the order of members and how hex is written.
fn is_same(given: &Json, derived: &Json) -> bool {
    match (given, derived) {
        (Json::String(given), Json::String(derived)) => {
            let digits = strip_0x(derived);
            let is_hex = || digits.bytes().all(|byte| byte.is_ascii_hexdigit());
            given == derived || (strip_0x(given).eq_ignore_ascii_case(digits) && is_hex())
        }
        (Json::Array(given), Json::Array(derived)) => {
            given.len() == derived.len() && given.iter().zip(derived).all(|(a, b)| is_same(a, b))
        }
        (Json::Object(members), Json::Object(derived)) => {
            let matches = |(name, b): &(Text, Json)| given.get(name).is_some_and(|a| is_same(a, b));
            members.len() == derived.len() && derived.iter().all(matches)
        }
        _ => given == derived,
    }
}

/// The key of the last document, which the next may share. Base58 is too slow to repeat for each.
#[derive(Default)]
pub(crate) struct LastKey(Option<(AnyChain, PublicKey, String)>);

impl LastKey {
    fn spell(&mut self, chain: AnyChain, key: &PublicKey) -> &str {
        self.0.take_if(|(last_chain, last_key, _)| (*last_chain, &*last_key) != (chain, key));
        &self.0.get_or_insert_with(|| (chain, *key, chain.0.spell_public_key(key))).2
    }
}

/// The members that every document starts with.
pub(super) struct Head {
    pub chain: AnyChain,
    pub network: Option<Text>,
    pub public_key: Option<PublicKey>,
}

impl Head {
    pub(super) fn into_document(
        self,
        body: impl IntoIterator<Item = (&'static str, Json)>,
        last_key: &mut LastKey,
    ) -> Json {
        let Self { chain, network, public_key } = self;
        let fixed = [("format", FORMAT.into()), ("chain", chain.name().into())];
        let network = network.map(|name| ("network", name.into_owned().into()));
        let public_key = public_key.map(|key| ("public_key", last_key.spell(chain, &key).into()));
        Json::object(fixed.into_iter().chain(network).chain(public_key).chain(body))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_order_and_the_spelling_of_hex_are_free() {
        let same = |given: &str, derived: &str| {
            is_same(&given.parse().unwrap(), &derived.parse().unwrap())
        };
        assert!(same(r#"{"b": ["0xAB", 1], "a": "zil1"}"#, r#"{"a": "zil1", "b": ["ab", 1]}"#));
        for (given, derived) in [
            (r#""ab""#, r#""ac""#),
            (r#""Zil1""#, r#""zil1""#),
            (r#""1""#, "1"),
            ("[1]", "[1, 2]"),
            ("[1, 3]", "[1, 2]"),
            (r#"{"a": 1, "b": 2}"#, r#"{"a": 1}"#),
            (r#"{"a": 2}"#, r#"{"a": 1}"#),
            (r#"{"b": 1}"#, r#"{"a": 1}"#),
        ] {
            assert!(!same(given, derived), "{given} passes for {derived}");
        }
    }
}
