//! A transaction that waits for its signature.

use alloc::sync::Arc;
use core::fmt;

use sha2::{Digest, Sha256};

use super::envelope::{Envelope, Head, LastKey, disagreement};
use super::signed::{Receipt, Signed};
use super::tag::{self, Tag};
use crate::keys::{Canonical, PublicKey, Scheme, Signature, Signer};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, Transaction};
use crate::transaction::legend::{Abi, Legend};
use crate::transaction::request::BuildContext;
use crate::transaction::review::{Review, Value};
use crate::values::bytes::to_hex;
use crate::values::json::{Fields, Hex, Json};
use crate::values::limits::fits_a_document;
use crate::values::serde::serde_as_json;

/// A transaction of any chain that has passed the chain's offline rules.
///
/// It cannot be changed, so its review and the bytes that are signed always belong together.
/// Each chain's `Builder` makes one, and so do requests and unsigned documents.
#[derive(Clone)]
pub struct Unsigned {
    pub(super) transaction: Arc<dyn Transaction>,
    pub(super) signing_bytes: Vec<u8>,
    pub(super) digest: Option<[u8; 32]>,
    /// What a request asked to encrypt. No document holds it.
    pub(super) plaintexts: Vec<Vec<u8>>,
    pub(super) legend: Legend,
    pub(crate) tag: Tag,
}

impl Unsigned {
    pub(crate) fn new(transaction: impl Transaction) -> Result<Self> {
        transaction.chain().require_own(transaction.public_key())?;
        transaction.check()?;
        let signing_bytes = transaction.signing_bytes();
        fits_a_document(signing_bytes.len())?;
        let digest = transaction.digest(&signing_bytes);
        let transaction = Arc::new(transaction);
        Ok(Self {
            transaction,
            signing_bytes,
            digest,
            plaintexts: Vec::new(),
            legend: Legend::default(),
            tag: Tag::default(),
        })
    }

    pub(crate) fn with_legend(self, legend: Legend) -> Self {
        Self { legend, ..self }
    }

    /// Makes the review name the calls that `abi` knows. This changes nothing that is signed or
    /// judged.
    #[must_use]
    pub fn with_abi<'a>(mut self, abi: impl Into<Option<&'a Abi>>) -> Self {
        self.legend.abi = abi.into().cloned();
        self
    }

    /// Gives it your own id for the payment, as a request's `reference` does. That is not signed.
    /// A journal lets one reference be paid once.
    ///
    /// # Errors
    /// When it is empty or [too long](crate::limits::REFERENCE_BYTES), has a space at either end,
    /// or has a character that cannot be seen.
    pub fn with_reference(mut self, reference: &str) -> Result<Self> {
        self.tag.reference = Some(tag::reference(reference).at("reference")?);
        Ok(self)
    }

    /// The user's own id for the payment, which is not signed.
    pub fn reference(&self) -> Option<&str> {
        self.tag.reference.as_deref()
    }

    /// The transaction's row in a batch, as [`Signed::row`] gives it.
    pub fn row(&self) -> Option<u64> {
        self.tag.row
    }

    /// Builds a JSON request. This applies neither the fee guard nor a policy.
    ///
    /// # Errors
    /// When a field is unknown, missing or malformed, or the chain would refuse the result.
    pub fn from_request(request: &Json, mut context: BuildContext<'_>) -> Result<Self> {
        let chain = AnyChain::of(request)?;
        let fields = Fields::request(request, chain.facts().requests)?;
        chain.require_own(context.public_key())?;
        let tag = Tag::read(&fields)?;
        let unsigned = chain.0.build(&fields, &mut context)?;
        let legend = Legend { abi: context.abi.cloned(), ..unsigned.legend };
        Ok(Self { plaintexts: context.plaintexts, legend, tag, ..unsigned })
    }

    /// Reads an unsigned document, deriving everything again from the transaction's bytes.
    ///
    /// # Errors
    /// When the bytes do not decode, the chain would refuse them, they cannot be reviewed in
    /// full, or any member disagrees with them.
    pub fn from_document(document: &Json) -> Result<Self> {
        let (chain, envelope) = Envelope::open(document)?;
        let Hex(signing_bytes) = envelope.fields.require("signing_bytes")?;
        let unsigned = Self::read(chain, &signing_bytes, &envelope)?;
        envelope.confirm(&unsigned.head(), &unsigned.derived_members(), &["signing_bytes"])?;
        unsigned.review().check_complete()?;
        Ok(unsigned)
    }

    /// Decodes, and refuses bytes that are not what the result encodes to.
    pub(super) fn read(
        chain: AnyChain,
        signing_bytes: &[u8],
        envelope: &Envelope<'_>,
    ) -> Result<Self> {
        fits_a_document(signing_bytes.len()).at("signing_bytes")?;
        let unsigned = chain.0.read_unsigned(signing_bytes, envelope).or_at("signing_bytes")?;
        if unsigned.signing_bytes == signing_bytes {
            Ok(Self { tag: Tag::read(&envelope.fields)?, ..unsigned })
        } else {
            Err(disagreement("signing_bytes"))
        }
    }

    /// The unsigned document.
    pub fn to_document(&self) -> Json {
        let mut members = self.derived_members();
        members.insert(1, ("signing_bytes", to_hex(&self.signing_bytes).into()));
        members.extend(self.tag.members());
        self.head().into_document(members, &mut LastKey::default())
    }

    pub(super) fn head(&self) -> Head {
        let network = self.transaction.network();
        Head { chain: self.chain(), network, public_key: Some(*self.public_key()) }
    }

    fn derived_members(&self) -> Extras {
        let scheme = ("scheme", self.scheme().to_string().into());
        let mut members = vec![scheme, ("to_sign", to_hex(self.to_sign()).into())];
        members.extend(self.transaction.extras());
        members.extend(self.legend.members());
        members
    }

    /// The transaction's chain.
    pub fn chain(&self) -> AnyChain {
        self.transaction.chain()
    }

    /// The key that must sign.
    pub fn public_key(&self) -> &PublicKey {
        self.transaction.public_key()
    }

    /// How that key must sign.
    pub fn scheme(&self) -> Scheme {
        self.transaction.scheme()
    }

    /// The chain's encoding of the transaction, before any hashing.
    pub fn signing_bytes(&self) -> &[u8] {
        &self.signing_bytes
    }

    /// What an approval covers. The `approval` module gives the layout, which never changes.
    pub(crate) fn approval_digest(&self) -> [u8; 32] {
        let network = self.transaction.network();
        let parts = [
            self.chain().name().as_bytes(),
            network.as_deref().unwrap_or_default().as_bytes(),
            self.public_key().as_bytes(),
            &self.signing_bytes,
            self.reference().unwrap_or_default().as_bytes(),
        ];
        let add = |hash: Sha256, part: &[u8]| {
            hash.chain_update((part.len() as u64).to_be_bytes()).chain_update(part)
        };
        parts.into_iter().fold(Sha256::new(), add).finalize().into()
    }

    /// Exactly what a signer is handed.
    pub fn to_sign(&self) -> &[u8] {
        self.digest.as_ref().map_or(&self.signing_bytes, |digest| digest)
    }

    /// What signing it would mean.
    pub fn review(&self) -> Review {
        let mut review = self.transaction.review_with(&self.legend);
        self.legend.scale(&mut review);
        review.reference.clone_from(&self.tag.reference);
        let signed_details = review.details.len();
        for plaintext in &self.plaintexts {
            review.detail("plaintext", "before encryption", Value::text_or_bytes(plaintext));
            self.transaction.explain_plaintext(plaintext, &mut review);
        }
        review.details[signed_details..].iter_mut().for_each(|detail| detail.is_signed = false);
        review.finished(self.chain().facts())
    }

    /// The review that it will have once it is signed, when no plaintext is known.
    pub(crate) fn review_of_bytes(&self) -> Review {
        let reference = self.tag.reference.clone();
        Review { reference, ..self.transaction.review() }.finished(self.chain().facts())
    }

    /// The network that its documents name, whether or not it is signed.
    pub(crate) fn network(&self) -> Option<Text> {
        self.transaction.network()
    }

    /// Has `signer` sign it, and verifies the signature. If a gate gave this back for its
    /// reference with the first signature, that is used and `signer` is not asked.
    ///
    /// # Errors
    /// When the signer has another key, fails, or returns a signature that does not verify.
    pub fn sign(&self, signer: &dyn Signer) -> Result<Signed> {
        self.attach(self.ask(signer)?)
    }

    /// Signs as [`Self::sign`] does, but does not verify a [`SecretKey`](crate::SecretKey)'s
    /// signature. Any other signer's is still verified. The check guards against faulty hardware,
    /// where one bad signature can give a key away.
    ///
    /// # Errors
    /// As [`Self::sign`].
    pub fn sign_without_self_check(&self, signer: &dyn Signer) -> Result<Signed> {
        let signature =
            self.ask(signer)?.trusted(self.public_key(), self.scheme(), self.to_sign())?;
        self.signed_with(signature)
    }

    /// [`Self::sign`] for each of `all`, which is quicker as they share one self-check. An error
    /// comes with its place among them.
    #[cfg(feature = "batch")]
    pub(crate) fn sign_group<'k>(
        all: &[Self],
        signer_of: impl Fn(&Self) -> Result<&'k dyn Signer>,
    ) -> Result<Vec<Signed>, (usize, Error)> {
        let (mut group, mut signed) =
            (crate::keys::Group::default(), Vec::with_capacity(all.len()));
        for (place, one) in all.iter().enumerate() {
            let made = signer_of(one)
                .and_then(|signer| one.ask(signer))
                .and_then(|made| {
                    group.take(place, made, one.public_key(), one.scheme(), one.to_sign())
                })
                .and_then(|signature| one.signed_with(signature));
            signed.push(made.map_err(|error| (place, error))?);
        }
        group.verify().map_err(|place| (place, Error::bad_signature()))?;
        Ok(signed)
    }

    /// Takes a signature over [`Self::to_sign`] that was made elsewhere.
    ///
    /// # Errors
    /// When it does not verify under [`Self::public_key`].
    pub fn attach(&self, signature: Signature) -> Result<Signed> {
        let signature = signature.verified(self.public_key(), self.scheme(), self.to_sign())?;
        self.signed_with(signature)
    }

    fn signed_with(&self, signature: Canonical) -> Result<Signed> {
        let mut signed = Arc::clone(&self.transaction).attach(&signature)?;
        signed.tag.clone_from(&self.tag);
        signed.receipt = self.reference().map(|_| Receipt {
            digest: Sha256::digest(&self.signing_bytes).into(),
            signature: signature.bytes,
        });
        Ok(signed)
    }

    /// Refuses a signer that has another key, or cannot sign by this scheme.
    pub(crate) fn check_signer(&self, signer: &dyn Signer) -> Result<()> {
        if signer.public_key() != self.public_key() {
            return Err(self.chain().built_for(self.public_key()));
        }
        signer.check_scheme(self.scheme())
    }

    fn ask(&self, signer: &dyn Signer) -> Result<Signature> {
        self.check_signer(signer)?;
        match &self.tag.signature {
            Some(kept) => Ok(Signature::from_bytes(kept)),
            None => signer.sign(self.scheme(), self.to_sign()),
        }
    }
}

serde_as_json!(Unsigned, Unsigned::to_document, Unsigned::from_document);

impl fmt::Debug for Unsigned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Unsigned").field(&self.transaction.review()).finish()
    }
}
