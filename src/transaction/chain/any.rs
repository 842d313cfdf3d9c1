//! A chain chosen at run time.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::str::FromStr;

use super::{Chain, Derivation, Facts, Keys, PublicKeys};
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::transaction::request::{self, Filling, RequestType};
use crate::transaction::review::{Account, Asset, Quantity};
use crate::values::bytes::from_hex;
use crate::values::json::{Fields, Json, Textual};
use crate::values::serde::serde_as_text;
use crate::values::text::{debug_as_display, not_one_of};

/// One of the chains of this build. It parses from its name, and each chain's module has its own
/// as `CHAIN`.
#[derive(Clone, Copy)]
pub struct AnyChain(pub(crate) &'static dyn Chain);

impl AnyChain {
    /// Every chain of this build.
    pub fn all() -> &'static [Self] {
        crate::CHAINS
    }

    /// The chain's name in requests and documents.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    pub(crate) fn facts(self) -> &'static Facts {
        self.0.facts()
    }

    /// The chain that a request or a document names. Each is read from here on, so this is where
    /// a repeated member is refused.
    pub(crate) fn of(object: &Json) -> Result<Self> {
        object.check_members()?;
        Fields::open(object)?.get("chain")?.ok_or_else(|| {
            Error::missing("missing", "check that this is a request or a document").at("chain")
        })
    }

    /// The values that a request's `type` can have.
    pub fn request_types(self) -> impl Iterator<Item = &'static str> {
        self.facts().requests.iter().map(|definition| definition.name)
    }

    /// A valid request of that type, between made-up accounts.
    ///
    /// # Errors
    /// When the chain has no such type.
    pub fn example_request(self, request_type: &str) -> Result<Json> {
        self.template(request_type, Filling::Example)
    }

    pub(crate) fn template(self, request_type: &str, filling: Filling) -> Result<Json> {
        let definition = RequestType::named(self.facts().requests, request_type)?;
        Ok(request::template(self.name(), definition, filling))
    }

    /// The JSON Schema of its requests.
    pub fn schema(self) -> Json {
        request::schema(self.name(), self.facts().requests)
    }

    /// Whether a signature holds on one network only.
    pub fn signs_network(self) -> bool {
        self.facts().signs_network
    }

    /// The largest fee that [`Review::check_fee`](crate::Review::check_fee) lets pass. It is
    /// `None` where the node sets the fee.
    pub fn fee_guard(self) -> Option<Quantity> {
        let (guard, unit) = self.facts().fee_guard.zip(self.facts().units.first())?;
        Some(Quantity::new(guard.coins, Asset::Coin(unit.coin)))
    }

    /// Checks an address, in any format that one of the chain's requests takes. A request's own
    /// type may take fewer: an EVM payment on Zilliqa refuses a `zil1` address.
    ///
    /// # Errors
    /// When it is no address of this chain, or fails its checksum.
    #[doc(alias = "address", alias = "validate")]
    pub fn account(self, address: &str) -> Result<Account> {
        self.0.parse_account(address)
    }

    /// Reads a public key as the chain's users write it, or as hex of its bytes or its SPKI.
    ///
    /// # Errors
    /// When it is no valid key of this chain.
    pub fn public_key(self, text: &str) -> Result<PublicKey> {
        self.0.parse_public_key(text).or_else(|error| {
            from_hex(text).ok().and_then(|bytes| self.public_key_from(&bytes).ok()).ok_or(error)
        })
    }

    /// Reads SPKI, or a bare point on whichever of the chain's curves its length implies.
    pub(crate) fn public_key_from(self, bytes: &[u8]) -> Result<PublicKey> {
        let mut curves = self.facts().curves.iter();
        let key = match curves.find_map(|curve| PublicKey::from_bytes(*curve, bytes).ok()) {
            Some(key) => key,
            None => PublicKey::from_spki(bytes)?,
        };
        self.require_own(&key).map(|()| key)
    }

    /// Formats a public key as the chain's users write it.
    ///
    /// # Errors
    /// When the chain does not use the key's curve.
    #[doc(alias = "format", alias = "encode")]
    pub fn spell_public_key(self, key: &PublicKey) -> Result<String> {
        self.require_own(key).map(|()| self.0.spell_public_key(key))
    }

    /// The error for signing with another key than `wanted`.
    pub(crate) fn built_for(self, wanted: &PublicKey) -> Error {
        let wanted = self.spell_public_key(wanted).unwrap_or_else(|_| "its own key".to_owned());
        Error::wrong_key("it was built for another key", format!("sign with {wanted}"))
            .at("public_key")
    }

    pub(crate) fn require_own(self, key: &PublicKey) -> Result<()> {
        match self.facts().curves {
            curves if curves.contains(&key.curve()) => Ok(()),
            curves => key.require_curve(curves[0]),
        }
    }

    /// Reads a secret in any plain format of the chain's wallets.
    ///
    /// A Zilliqa phrase has two keys, and this gives the retired native one. To pay from the EVM
    /// account that wallets show, use [`Self::secret_key_for`].
    ///
    /// # Errors
    /// When it is no secret of this chain, or `derivation` does not apply to it.
    pub fn secret_key(self, secret: &str, derivation: Derivation<'_>) -> Result<SecretKey> {
        Ok(self.keys(secret, derivation)?.usual)
    }

    /// The key of a secret that the chain's wallets sign with by `scheme`.
    ///
    /// # Errors
    /// As [`Self::secret_key`], and when that key cannot sign by the scheme.
    pub fn secret_key_for(
        self,
        secret: &str,
        derivation: Derivation<'_>,
        scheme: Scheme,
    ) -> Result<SecretKey> {
        let key = self.keys(secret, derivation)?.into_key(Some(scheme));
        key.public_key().require_curve(scheme.curve()).map(|()| key)
    }

    pub(crate) fn keys(self, secret: &str, derivation: Derivation<'_>) -> Result<Keys> {
        self.0.parse_secret(secret.trim(), derivation)
    }

    /// What `coldsign key show` prints: `public_key`, `address`, and whatever the chain adds.
    ///
    /// # Errors
    /// When the chain does not use the key's curve.
    pub fn describe_key(self, key: &PublicKey) -> Result<Json> {
        PublicKeys::of(self, *key).describe()
    }
}

impl Textual for AnyChain {}

impl FromStr for AnyChain {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match Self::all().iter().find(|chain| chain.name() == name) {
            Some(chain) => Ok(*chain),
            None if crate::CHAIN_FEATURES.contains(&name) => Err(Error::needs_feature(name, name)),
            None => Err(not_one_of(name, Self::all().iter().map(|chain| chain.name()))),
        }
    }
}

impl PartialEq for AnyChain {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for AnyChain {}

impl Hash for AnyChain {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for AnyChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

debug_as_display!(AnyChain);
serde_as_text!(AnyChain);
