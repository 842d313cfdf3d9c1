//! The BIP-32 tree of a phrase, on the chains that have one.

use core::fmt;

use super::{AnyChain, PublicKeys};
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::values::json::{Fields, Json};

/// How a chain reaches the keys of a phrase.
pub(crate) struct KeyTree {
    /// The parent of the accounts that take deposits. Its first child is the phrase's usual one.
    pub deposits: &'static str,
    /// What those accounts sign by, where a chain has several kinds.
    pub scheme: Option<Scheme>,
    /// The root of a phrase under a passphrase.
    pub root: fn(&str, &str) -> Result<Box<dyn SecretBranch>>,
    /// Reads the xpub that is said to be at a path.
    pub public_branch: fn(&str, &str) -> Result<Box<dyn PublicBranch>>,
}

/// An extended secret key. A `step` is one part of a path, such as `44'`.
pub(crate) trait SecretBranch: Send + Sync {
    fn branch(&self, step: &str) -> Result<Box<dyn SecretBranch>>;
    fn leaf(&self, step: &str) -> Result<SecretKey>;
    fn xpub(&self) -> String;
}

pub(crate) trait PublicBranch: Send + Sync {
    fn leaf(&self, index: u32) -> Result<PublicKey>;
}

pub(crate) fn not_a_path() -> Error {
    Error::malformed("not a BIP-32 path", "write it as in m/44'/60'/0'/0/0")
}

/// The steps of a path.
pub(crate) fn steps(path: &str) -> Result<Vec<&str>> {
    let mut steps = path.split('/');
    if steps.next() == Some("m") { Ok(steps.collect()) } else { Err(not_a_path()) }
}

impl AnyChain {
    pub(crate) fn key_tree(self) -> Result<&'static KeyTree> {
        self.0.key_tree().ok_or_else(|| {
            let problem = format!("the keys of {self} do not come from a BIP-32 tree");
            Error::unsupported(problem, "make each key by itself")
        })
    }
}

/// An extended public key, from which deposit addresses come with no secret.
///
/// It shows every one of them to whoever has it. **With the secret key of any one child, it gives
/// away the secret keys of all the others.**
pub struct Xpub {
    chain: AnyChain,
    scheme: Option<Scheme>,
    text: String,
    path: String,
    branch: Box<dyn PublicBranch>,
}

/// One child of an [`Xpub`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChildAccount {
    /// The path that picks its key from the phrase.
    pub path: String,
    /// The child's public key.
    pub public_key: PublicKey,
    /// The address to receive on. On Zilliqa it is the EVM one.
    pub address: String,
}

impl Xpub {
    /// How many children it has.
    pub const CHILDREN: u32 = 1 << 31;

    /// Reads one that is at `path`, or else at the chain's usual path for deposits. An xpub holds
    /// only its depth and its last step, so the rest of the path cannot be checked.
    ///
    /// # Errors
    /// When the chain has no such keys, `text` is no xpub, or it cannot be at that path.
    pub fn new(chain: AnyChain, text: &str, path: Option<&str>) -> Result<Self> {
        let tree = chain.key_tree()?;
        let (text, path) = (text.trim(), path.unwrap_or(tree.deposits));
        let branch = (tree.public_branch)(text, path)?;
        Ok(Self { chain, scheme: tree.scheme, text: text.into(), path: path.into(), branch })
    }

    /// Reads what [`Self::to_json`] wrote.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn from_json(chain: AnyChain, json: &Json) -> Result<Self> {
        let fields = Fields::open(json)?;
        fields.allow_only(["xpub", "path"].into_iter())?;
        Self::new(chain, fields.require("xpub")?, Some(fields.require("path")?))
    }

    /// What `coldsign key xpub` prints: `xpub` and `path`.
    pub fn to_json(&self) -> Json {
        Json::object([("xpub", self.text.as_str().into()), ("path", self.path.as_str().into())])
    }

    /// The xpub's BIP-32 path in its phrase.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The account at `index` below it.
    ///
    /// # Errors
    /// When `index` is not below [`Self::CHILDREN`].
    pub fn child(&self, index: u32) -> Result<ChildAccount> {
        let public_key = self.branch.leaf(index)?;
        let address = PublicKeys::of(self.chain, public_key).address(self.scheme)?;
        Ok(ChildAccount { path: format!("{}/{index}", self.path), public_key, address })
    }
}

impl fmt::Display for Xpub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// It leaves out the key, which is not for logs.
impl fmt::Debug for Xpub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Xpub");
        fields.field("chain", &self.chain).field("path", &self.path).finish_non_exhaustive()
    }
}
