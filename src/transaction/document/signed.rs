//! A transaction with its signature.

use alloc::sync::Arc;
use core::any::Any;
use core::fmt;

use super::envelope::{Envelope, Head, LastKey, disagreement};
use super::tag::Tag;
use crate::keys::{KeyAgreement, PublicKey, Signature};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::legend::{Abi, Legend};
use crate::transaction::review::Review;
use crate::values::bytes::to_hex;
use crate::values::json::Json;
use crate::values::serde::serde_as_json;

/// A signed transaction of any chain.
///
/// One that was read from a document has been decoded, not judged: call [`Self::verify`].
#[derive(Clone)]
pub struct Signed {
    transaction: Arc<dyn SignedTransaction>,
    /// Whether anything besides the payload says who the signer is.
    key_was_named: bool,
    abi: Option<Abi>,
    pub(super) tag: Tag,
    pub(super) receipt: Option<Receipt>,
}

/// What a journal keeps of a signature that this process made or checked for a reference.
#[derive(Clone)]
pub(crate) struct Receipt {
    /// The SHA-256 of the signing bytes.
    pub digest: [u8; 32],
    pub signature: Vec<u8>,
}

/// The verdict that a transaction's signatures hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// A sentence for each thing that could not be checked from the document alone.
    pub unchecked: Vec<Cow<'static, str>>,
}

impl Signed {
    pub(crate) fn new(transaction: impl SignedTransaction) -> Self {
        Self {
            transaction: Arc::new(transaction),
            key_was_named: true,
            abi: None,
            tag: Tag::default(),
            receipt: None,
        }
    }

    pub(crate) fn receipt(&self) -> Option<&Receipt> {
        self.receipt.as_ref()
    }

    /// Makes the review name the calls that `abi` knows.
    #[must_use]
    pub fn with_abi<'a>(self, abi: impl Into<Option<&'a Abi>>) -> Self {
        Self { abi: abi.into().cloned(), ..self }
    }

    /// The chain's own type, if it is a `T`.
    pub(crate) fn typed<T: SignedTransaction>(&self) -> Option<&T> {
        (&*self.transaction as &dyn Any).downcast_ref()
    }

    /// Reads a signed document. It needs `chain` and `payload`, and `network` or `public_key`
    /// where the payload does not tell them.
    ///
    /// # Errors
    /// When the payload does not decode, or any member disagrees with it.
    pub fn from_document(document: &Json) -> Result<Self> {
        let (chain, envelope) = Envelope::open(document)?;
        let payload = envelope.fields.require("payload")?;
        let signed = chain.0.read_signed(payload, &envelope).or_at("payload")?;
        let mut derived = signed.transaction.extras();
        derived.extend(signed.signature_member());
        envelope.confirm(&signed.head(), &derived, &["id", "payload", "earlier"])?;
        if envelope.fields.get("id")?.is_some_and(|id| !signed.has_id(id)) {
            return Err(disagreement("id"));
        }
        let tag = Tag::read_signed(&envelope.fields, signed.transaction.earlier_ids().len())?;
        Ok(Self { key_was_named: envelope.public_key.is_some(), tag, ..signed })
    }

    /// Joins signed transactions into one payload, which PascalCoin's nodes take in one call.
    /// Its id, reference and row are those of the last, and [`Self::payments`] gives each its own.
    ///
    /// # Errors
    /// When there are none, their chain has no such payload, or an account's nonces do not follow
    /// each other.
    pub fn pack(transactions: &[Self]) -> Result<Self> {
        let none = || Error::missing("there is nothing to pack", "give at least one");
        let chain = transactions.first().ok_or_else(none)?.chain();
        if transactions.iter().any(|signed| signed.chain() != chain) {
            return Err(Error::conflict("is not that of the first", "pack each apart").at("chain"));
        }
        let parts = transactions.iter().map(|it| (&it.tag, it.part_count() - 1));
        Ok(Self { tag: Tag::of_pack(parts), ..chain.0.pack(transactions)? })
    }

    /// The signed document.
    pub fn to_document(&self) -> Json {
        self.to_next_document(&mut LastKey::default())
    }

    /// Does what [`Self::to_document`] does, for one of many documents.
    pub(crate) fn to_next_document(&self, last_key: &mut LastKey) -> Json {
        let body = [("id", self.id().into()), ("payload", self.payload())];
        let mut extras: Extras = self.transaction.extras();
        extras.extend(self.tag.members());
        self.head()
            .into_document(self.signature_member().into_iter().chain(body).chain(extras), last_key)
    }

    fn head(&self) -> Head {
        Head { chain: self.chain(), network: self.network(), public_key: self.public_key() }
    }

    fn signature_member(&self) -> Option<(&'static str, Json)> {
        self.transaction.signature().map(|signature| ("signature", to_hex(signature).into()))
    }

    /// The transaction's chain.
    pub fn chain(&self) -> AnyChain {
        self.transaction.chain()
    }

    /// The network that the document names, whether or not the signature binds to it.
    pub fn network(&self) -> Option<Cow<'static, str>> {
        self.transaction.network()
    }

    /// The signer's key, where the payload or the document tells it.
    pub fn public_key(&self) -> Option<PublicKey> {
        self.transaction.public_key()
    }

    /// That signer's signature, as [`Unsigned::attach`](crate::Unsigned::attach) would take it.
    pub fn signature(&self) -> Option<Signature> {
        self.transaction.signature().map(|bytes| Signature::from_bytes(&bytes))
    }

    /// The id that the chain's explorers show.
    pub fn id(&self) -> String {
        self.transaction.id()
    }

    /// The user's own id for the payment. It is not signed, so whoever had the document could have
    /// changed it.
    pub fn reference(&self) -> Option<&str> {
        self.tag.reference.as_deref()
    }

    /// The transaction's row in a batch, as a spreadsheet numbers it. The command's `batch` always
    /// gives it, and the library's does when it is asked to number its rows. It is not signed.
    pub fn row(&self) -> Option<u64> {
        self.tag.row
    }

    /// How many transactions the payload has.
    pub(crate) fn part_count(&self) -> usize {
        self.transaction.earlier_ids().len() + 1
    }

    /// The id and the row of each transaction in the payload, in order.
    pub(crate) fn parts(&self) -> Vec<(String, Option<u64>)> {
        let rows = self.tag.earlier.iter().map(|tag| tag.row).chain(core::iter::repeat(None));
        let earlier = self.transaction.earlier_ids().zip(rows);
        earlier.chain([(self.id(), self.row())]).collect()
    }

    pub(crate) fn has_id(&self, id: &str) -> bool {
        self.transaction.has_id(id)
    }

    /// Exactly what the chain's node takes: a string or an object.
    pub fn payload(&self) -> Json {
        self.transaction.payload()
    }

    /// What it does. This does not check the signature.
    pub fn review(&self) -> Review {
        let legend = Legend { abi: self.abi.clone(), ..Legend::default() };
        let mut review = self.transaction.review_with(&legend);
        review.reference.clone_from(&self.tag.reference);
        for (earlier, tag) in review.earlier.iter_mut().zip(&self.tag.earlier) {
            earlier.reference.clone_from(&tag.reference);
        }
        review.finished(self.chain().facts())
    }

    /// Checks its signatures. Balances, nonces and the time play no part.
    ///
    /// # Errors
    /// When a signature is missing or does not hold, or the key to check it by is not known.
    pub fn verify(&self) -> Result<Verified> {
        let unchecked = self.transaction.verify(self.key_was_named).or_at("payload")?;
        Ok(Verified { unchecked })
    }

    /// Opens its encrypted message.
    ///
    /// # Errors
    /// When it has none, or `with` does not open it.
    pub fn decrypt(&self, with: &Decryption<'_>) -> Result<Vec<u8>> {
        self.transaction.decrypt(with)
    }
}

serde_as_json!(Signed, Signed::to_document, Signed::from_document);

impl fmt::Debug for Signed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signed")
            .field("chain", &self.chain())
            .field("id", &self.id())
            .finish_non_exhaustive()
    }
}

/// What an encrypted message is to be opened with.
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Decryption<'a> {
    pub(crate) key: Option<&'a dyn KeyAgreement>,
    pub(crate) peer: Option<PublicKey>,
    pub(crate) password: Option<&'a str>,
}

impl<'a> Decryption<'a> {
    /// The recipient's key, or the sender's.
    pub fn with_key(self, key: &'a dyn KeyAgreement) -> Self {
        Self { key: Some(key), ..self }
    }

    /// The other side's key, which a sender needs where the payload holds only an address.
    pub fn with_peer(self, peer: &PublicKey) -> Self {
        Self { peer: Some(*peer), ..self }
    }

    /// The password of a PascalCoin message.
    pub fn with_password(self, password: &'a str) -> Self {
        Self { password: Some(password), ..self }
    }

    /// Finds one's own key and the other side's, for a message between `sender` and the account
    /// whose key `is_recipient` recognises.
    pub(crate) fn parties(
        &self,
        sender: &PublicKey,
        is_recipient: impl Fn(&PublicKey) -> bool,
    ) -> Result<(&'a dyn KeyAgreement, PublicKey)> {
        let key = self.key.ok_or_else(|| {
            Error::missing("a key opens this message", "give the recipient's or the sender's")
                .at_setting(Setting::Key)
        })?;
        let other = if is_recipient(key.own_key()) {
            *sender
        } else if key.own_key() == sender {
            self.peer.filter(is_recipient).ok_or_else(|| {
                let problem = "the sender needs the public key of the address in the payload";
                Error::wrong_key(problem, "give the recipient's key").at_setting(Setting::Peer)
            })?
        } else {
            let problem = "the key is neither the recipient's nor the sender's";
            return Err(Error::wrong_key(problem, "use one of theirs").at_setting(Setting::Key));
        };
        Ok((key, other))
    }
}

impl fmt::Debug for Decryption<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryption").field("peer", &self.peer).finish_non_exhaustive()
    }
}
