//! A secret as a chain's wallets write it, with what picks its key.

use core::fmt;

use zeroize::Zeroizing;

use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::transaction::chain::{
    AnyChain, Derivation, Keys, SecretBranch, WalletEntry, Xpub, steps,
};
use crate::transaction::request::RequestType;
use crate::values::entropy::Entropy;
use crate::values::json::Json;
use crate::values::setting::Warning;

/// A phrase or a private key of one chain, as text that its wallets restore. It is wiped on drop.
///
/// One secret can hold several keys: a Zilliqa phrase has one for each kind of account. So ask for
/// the key by what it is to sign.
#[derive(Clone)]
pub struct Secret {
    chain: AnyChain,
    name: Option<String>,
    text: Zeroizing<String>,
    path: Option<String>,
    passphrase: Option<Zeroizing<String>>,
}

impl Secret {
    /// Makes a new one.
    ///
    /// # Errors
    /// When the randomness fails.
    pub fn generate(chain: AnyChain, entropy: &mut dyn Entropy) -> Result<Self> {
        Ok(Self::unchecked(chain, &chain.0.new_secret(entropy)?))
    }

    /// Reads one in any plain form of the chain's wallets.
    ///
    /// # Errors
    /// When it is no secret of the chain, or `derivation` does not apply to it.
    #[doc(alias = "import")]
    pub fn new(chain: AnyChain, text: &str, derivation: Derivation<'_>) -> Result<Self> {
        Self::unchecked(chain, text).derived(derivation)
    }

    pub(super) fn unchecked(chain: AnyChain, text: &str) -> Self {
        let text = Zeroizing::new(text.trim().to_owned());
        Self { chain, name: None, text, path: None, passphrase: None }
    }

    pub(super) fn of_wallet(chain: AnyChain, entry: WalletEntry) -> Self {
        Self { name: entry.name, ..Self::unchecked(chain, &entry.secret) }
    }

    /// The same secret with another path or passphrase. What `derivation` leaves open stays.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn derived(self, derivation: Derivation<'_>) -> Result<Self> {
        let derived = self.with(derivation);
        derived.keys().map(|_| derived)
    }

    pub(crate) fn with(self, Derivation { path, passphrase }: Derivation<'_>) -> Self {
        let path = path.map(str::to_owned).or(self.path);
        let passphrase = passphrase.map(|text| Zeroizing::new(text.to_owned())).or(self.passphrase);
        Self { path, passphrase, ..self }
    }

    pub(crate) fn derivation(&self) -> Derivation<'_> {
        let passphrase = self.passphrase.as_deref().map(String::as_str);
        Derivation { path: self.path.as_deref(), passphrase }
    }

    fn keys(&self) -> Result<Keys> {
        self.chain.keys(&self.text, self.derivation())
    }

    /// Its chain.
    pub fn chain(&self) -> AnyChain {
        self.chain
    }

    /// What its wallet file calls it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The secret in clear, for a backup or a wallet. It holds no path and no passphrase:
    /// [`Self::export_warnings`] says when those are needed too.
    #[doc(alias = "export")]
    pub fn expose(&self) -> &str {
        &self.text
    }

    /// What whoever gets [`Self::expose`] must also be told, to reach the same key.
    pub fn export_warnings(&self) -> Vec<Warning> {
        let at_path = |path| format!("the key is at {path} in this phrase: tell the wallet so");
        let passphrase = "the key also needs its BIP-39 passphrase, which is not exported";
        let passphrase = self.passphrase.as_ref().map(|_| passphrase.into());
        self.path.iter().map(|path| at_path(path).into()).chain(passphrase).collect()
    }

    /// A note for someone who may have meant another key, where the text can be read in two ways.
    pub fn caution(&self) -> Option<Warning> {
        self.keys().ok()?.caution
    }

    /// What `coldsign key show` prints: its public keys and its addresses.
    ///
    /// # Errors
    /// When it came from a file, and is no secret of the chain.
    pub fn describe(&self) -> Result<Json> {
        self.keys()?.public_keys(self.chain).describe()
    }

    /// The key that signs a request of this one's `type`, as the command picks it.
    ///
    /// # Errors
    /// As [`Self::describe`], and when the request is of another chain or of no known type.
    /// [`ErrorKind::WrongKey`] when `from` is an account that wallets derive at another path.
    pub fn key_for_request(&self, request: &Json) -> Result<SecretKey> {
        self.require_chain(AnyChain::of(request)?)?;
        let scheme = RequestType::of(self.chain.facts().requests, request)?.scheme;
        self.key_for_sender(scheme, request.get("from"))
    }

    /// The key that signs by `scheme`.
    ///
    /// # Errors
    /// As [`Self::describe`], and when it has no key on that scheme's curve.
    pub fn key_for(&self, scheme: Scheme) -> Result<SecretKey> {
        self.chain.secret_key_for(&self.text, self.derivation(), scheme)
    }

    /// The key with that public half, such as an [`Unsigned`](crate::Unsigned) names.
    ///
    /// # Errors
    /// As [`Self::describe`], and [`ErrorKind::WrongKey`] when it has no such key.
    pub fn key_of(&self, public_key: &PublicKey) -> Result<SecretKey> {
        self.keys()?.into_key_of(public_key).ok_or_else(|| {
            let elsewhere = self.at_another_path(|key| key == public_key);
            elsewhere.map_or_else(|| self.chain.built_for(public_key), |it| it.at("public_key"))
        })
    }

    /// The xpub at `path`. With `None` it is the parent of the secret's own path if it has one, and
    /// otherwise the chain's usual parent of deposit accounts.
    ///
    /// # Errors
    /// When the chain has no BIP-32 tree, the secret is no phrase, or the path is malformed.
    pub fn xpub(&self, path: Option<&str>) -> Result<Xpub> {
        let (tree, own) = (self.chain.key_tree()?, self.path.as_deref());
        let root = self.root()?.ok_or_else(|| {
            Error::unsupported("only a phrase has an xpub", "make one with `coldsign key new`")
        })?;
        let parent = own.and_then(|own| own.rsplit_once('/')).map(|(parent, _)| parent);
        let path = path.or(parent).unwrap_or(tree.deposits);
        let descend = |steps: Vec<&str>| steps.iter().try_fold(root, |it, step| it.branch(step));
        let branch = steps(path).and_then(descend).at_setting(Setting::Path)?;
        Xpub::new(self.chain, &branch.xpub(), Some(path))
    }

    /// The root of its tree, if it is a phrase of a chain that has one.
    pub(super) fn root(&self) -> Result<Option<Box<dyn SecretBranch>>> {
        let tree = self.chain.0.key_tree().filter(|_| self.text.contains(char::is_whitespace));
        let passphrase = self.derivation().passphrase.unwrap_or_default();
        tree.map(|tree| (tree.root)(&self.text, passphrase)).transpose()
    }

    pub(super) fn public_keys(&self) -> Vec<PublicKey> {
        let Ok(Keys { usual, by_scheme, .. }) = self.keys() else { return Vec::new() };
        let all = by_scheme.iter().map(|(_, key)| key).chain([&usual]);
        all.map(|key| *key.public_key()).collect()
    }

    pub(super) fn has_key(&self, public_key: &PublicKey) -> bool {
        self.public_keys().contains(public_key)
    }

    /// The key for a request type's own scheme, and otherwise the usual one.
    pub(crate) fn key(&self, scheme: Option<Scheme>) -> Result<SecretKey> {
        Ok(self.keys()?.into_key(scheme))
    }

    fn require_chain(&self, wanted: AnyChain) -> Result<()> {
        super::require_chain("secret", self.chain, wanted)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Secret");
        fields.field("chain", &self.chain).field("name", &self.name).finish_non_exhaustive()
    }
}
