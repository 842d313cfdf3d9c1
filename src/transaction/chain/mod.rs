//! What a chain is. Nothing behind these traits does input or output.

mod any;
mod facts;
mod keys;
mod network;
mod public_keys;
mod tree;

use alloc::sync::Arc;
use core::any::Any;

use zeroize::Zeroizing;

pub use self::any::AnyChain;
pub(crate) use self::facts::{Facts, FeeGuard, Pace, Rate, Sequence};
pub use self::keys::Derivation;
pub(crate) use self::keys::{AskPassword, Keys, WalletEntry};
pub use self::network::UnsignedNetwork;
pub(crate) use self::network::unsigned_network;
pub(crate) use self::public_keys::{PublicKeys, ShownAddress};
pub use self::tree::{ChildAccount, Xpub};
pub(crate) use self::tree::{KeyTree, PublicBranch, SecretBranch, not_a_path, steps};
use crate::keys::{Canonical, PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::document::{Decryption, Envelope, Listed, Signed, Unsigned};
use crate::transaction::legend::Legend;
use crate::transaction::message::MessageRules;
use crate::transaction::request::BuildContext;
use crate::transaction::review::{Account, Asset, Review};
use crate::values::entropy::Entropy;
use crate::values::json::{Fields, Json};

/// Members that a chain adds to a document or to `key show`.
pub(crate) type Extras = Vec<(&'static str, Json)>;

/// A chain: its formats, its keys, and the ways into its typed transactions.
pub(crate) trait Chain: Sync {
    fn facts(&self) -> &'static Facts;

    /// The network, named as a [`Review`] of a transaction for it would name it.
    fn parse_network(&self, text: &str) -> Result<Text>;

    /// An address in any format that any of the chain's requests takes.
    fn parse_account(&self, text: &str) -> Result<Account>;

    /// The owner that a request's `from` names, which may say less than an address does.
    fn parse_sender(&self, text: &str) -> Result<Account> {
        self.parse_account(text)
    }

    /// A token or an asset, as a request names it.
    fn parse_asset(&self, _text: &str) -> Result<Asset> {
        Err(Error::unsupported("this chain has no tokens or assets", "leave it out"))
    }

    fn parse_public_key(&self, text: &str) -> Result<PublicKey>;

    /// Formats a key that is on one of the chain's curves.
    fn spell_public_key(&self, key: &PublicKey) -> String;

    /// `address`, and whatever else `key show` tells of a key.
    fn describe_key(&self, key: &PublicKey) -> Result<Extras>;

    /// The same for all the keys of one secret.
    fn describe_keys(&self, keys: &PublicKeys) -> Result<Extras> {
        self.describe_key(&keys.key(None))
    }

    /// The addresses among those, with the one to receive on first.
    fn shown_addresses(&self) -> &'static [ShownAddress] {
        &[ShownAddress::RECEIVING]
    }

    /// Reads a secret in any plain format of the chain's wallets. The text comes trimmed.
    fn parse_secret(&self, text: &str, derivation: Derivation<'_>) -> Result<Keys>;

    /// The BIP-32 paths at which wallets keep account `i` of a phrase.
    fn wallet_paths(&self) -> &'static [&'static str] {
        &[]
    }

    fn key_tree(&self) -> Option<&'static KeyTree> {
        None
    }

    /// A new secret, written so that the chain's wallets can restore it.
    fn new_secret(&self, entropy: &mut dyn Entropy) -> Result<Zeroizing<String>>;

    /// The secrets in one of the chain's wallet files; `None` if `file` is not one.
    /// A text file comes as UTF-8 with no byte-order mark.
    fn open_wallet(&self, _file: &[u8], _ask: AskPassword<'_>) -> Result<Option<Vec<WalletEntry>>> {
        Ok(None)
    }

    /// Builds a request, whose field names have been checked against [`Facts::requests`].
    fn build(&self, request: &Fields<'_>, context: &mut BuildContext<'_>) -> Result<Unsigned>;

    /// Reads an unsigned document's transaction. The caller encodes it again and compares.
    fn read_unsigned(&self, signing_bytes: &[u8], envelope: &Envelope<'_>) -> Result<Unsigned>;

    /// Reads a payload, whoever made it, without judging its signature.
    fn read_signed(&self, payload: &Json, envelope: &Envelope<'_>) -> Result<Signed>;

    /// The transactions in one JSON object that this chain's node gave: a page, a wrapper or a bare
    /// record. `None` unless it surely is one, since every chain is asked. A record that the node
    /// gives without its signature is [`ErrorKind::Unsupported`].
    fn listed_in(&self, _answer: &Json) -> Option<Vec<Listed>> {
        None
    }

    /// Opens a message that a node listed without its transaction.
    fn open_message(&self, _sealed: &[u8], _with: &Decryption<'_>) -> Result<Vec<u8>> {
        Err(Error::unsupported("a message opens only with its transaction", "give that"))
    }

    fn messages(&self) -> Option<&'static dyn MessageRules> {
        None
    }

    /// The first four bytes of a call of the function with this signature.
    fn parse_function(&self, _signature: &str) -> Result<[u8; 4]> {
        Err(Error::unsupported("this chain's calls have no signatures", "leave it out"))
    }

    /// Joins signed transactions into one payload, where [`Facts::packs`].
    fn pack(&self, _transactions: &[Signed]) -> Result<Signed> {
        Err(cannot_pack())
    }
}

pub(crate) fn cannot_pack() -> Error {
    Error::unsupported("this chain takes one transaction at a time", "do not pack them")
}

/// A chain's typed transaction, ready to be signed.
pub(crate) trait Transaction: Any + Send + Sync {
    fn chain(&self) -> AnyChain;

    /// The document's `network`, signed or not.
    fn network(&self) -> Option<Text>;

    /// The key that is to sign.
    fn public_key(&self) -> &PublicKey;

    fn scheme(&self) -> Scheme;

    /// Refuses what the chain would refuse, and whatever its review could not show in full.
    /// Every way to a signature passes here: builders, requests and unsigned documents.
    fn check(&self) -> Result<()>;

    /// This is called only after [`Self::check`] has passed.
    fn signing_bytes(&self) -> Vec<u8>;

    /// What a signer is handed, unless that is the signing bytes themselves.
    fn digest(&self, signing_bytes: &[u8]) -> Option<[u8; 32]>;

    fn review(&self) -> Review;

    /// The review, with what `legend` tells of its calls.
    fn review_with(&self, _legend: &Legend) -> Review {
        self.review()
    }

    /// Adds what a wallet will make of a message that was encrypted into this transaction.
    fn explain_plaintext(&self, _plaintext: &[u8], _review: &mut Review) {}

    /// The chain's own members of the unsigned document.
    fn extras(&self) -> Extras {
        Vec::new()
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed>;
}

/// A chain's typed transaction with its signatures, which may or may not hold.
pub(crate) trait SignedTransaction: Any + Send + Sync {
    fn chain(&self) -> AnyChain;

    /// The document's `network`, signed or not.
    fn network(&self) -> Option<Text>;

    /// The signer: from the payload where it holds or yields a key, else from the document.
    fn public_key(&self) -> Option<PublicKey>;

    /// That signer's signature, as `attach` would take it.
    fn signature(&self) -> Option<Vec<u8>>;

    fn id(&self) -> String;

    /// The ids of the transactions that the payload holds before this one. Counting them hashes
    /// none.
    fn earlier_ids(&self) -> Box<dyn ExactSizeIterator<Item = String> + '_> {
        Box::new(core::iter::empty())
    }

    /// Whether `id`, from a document or a node, names this transaction.
    fn has_id(&self, id: &str) -> bool {
        self.id() == id
    }

    fn payload(&self) -> Json;

    /// The chain's own members of the signed document.
    fn extras(&self) -> Extras {
        Vec::new()
    }

    fn review(&self) -> Review;

    /// The review, with what `legend` tells of its calls.
    fn review_with(&self, _legend: &Legend) -> Review {
        self.review()
    }

    /// Checks every signature. Returns a sentence for each thing that could not be checked.
    /// `key_was_named` says whether anything outside the payload told who the signer must be.
    fn verify(&self, key_was_named: bool) -> Result<Vec<Text>>;

    fn decrypt(&self, _with: &Decryption<'_>) -> Result<Vec<u8>> {
        Err(Error::unsupported("this chain has no encrypted messages", "use `inspect` instead"))
    }
}
