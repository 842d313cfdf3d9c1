//! A transaction that waits for its signature.

use alloc::sync::Arc;
use core::fmt;

use super::Signed;
use super::envelope::{Envelope, Head, LastKey, disagreement};
use crate::keys::{PublicKey, Scheme, Signature, Signer};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, Transaction};
use crate::transaction::request::BuildContext;
use crate::transaction::review::{Review, Value};
use crate::values::bytes::to_hex;
use crate::values::json::{Fields, Hex, Json};
use crate::values::serde::serde_as_json;

/// A transaction of any chain that has passed the chain's offline rules.
///
/// It cannot be changed, so its review and the bytes that are signed always belong together.
/// Each chain's `Builder` makes one, and so do requests and unsigned documents.
#[derive(Clone)]
pub struct Unsigned {
    transaction: Arc<dyn Transaction>,
    signing_bytes: Vec<u8>,
    digest: Option<[u8; 32]>,
    /// What a request asked to encrypt. No document holds it.
    plaintexts: Vec<Vec<u8>>,
}

impl Unsigned {
    pub(crate) fn new(transaction: impl Transaction) -> Result<Self> {
        transaction.chain().require_own(transaction.public_key())?;
        transaction.check()?;
        let signing_bytes = transaction.signing_bytes();
        let digest = transaction.digest(&signing_bytes);
        let transaction = Arc::new(transaction);
        Ok(Self { transaction, signing_bytes, digest, plaintexts: Vec::new() })
    }

    /// Builds a JSON request. This applies neither the fee guard nor a policy.
    ///
    /// # Errors
    /// When a field is unknown, missing or malformed, or the chain would refuse the result.
    pub fn from_request(request: &Json, mut context: BuildContext<'_>) -> Result<Self> {
        let chain = AnyChain::of(request)?;
        let fields = Fields::request(request, chain.facts().requests)?;
        chain.require_own(context.public_key())?;
        let unsigned = chain.0.build(&fields, &mut context)?;
        Ok(Self { plaintexts: context.plaintexts, ..unsigned })
    }

    /// Reads an unsigned document, deriving everything again from the transaction's bytes.
    ///
    /// # Errors
    /// When the bytes do not decode, the chain would refuse them, they cannot be reviewed in
    /// full, or any member disagrees with them.
    pub fn from_document(document: &Json) -> Result<Self> {
        let (chain, envelope) = Envelope::open(document)?;
        let Hex(signing_bytes) = envelope.fields.require("signing_bytes")?;
        let unsigned = chain.0.read_unsigned(&signing_bytes, &envelope).or_at("signing_bytes")?;
        if unsigned.signing_bytes != signing_bytes {
            return Err(disagreement("signing_bytes"));
        }
        envelope.confirm(&unsigned.head(), &unsigned.derived_members(), &["signing_bytes"])?;
        unsigned.review().check_complete()?;
        Ok(unsigned)
    }

    /// The unsigned document.
    pub fn to_document(&self) -> Json {
        let mut members = self.derived_members();
        members.insert(1, ("signing_bytes", to_hex(&self.signing_bytes).into()));
        self.head().into_document(members, &mut LastKey::default())
    }

    fn head(&self) -> Head {
        let network = self.transaction.network();
        Head { chain: self.chain(), network, public_key: Some(*self.public_key()) }
    }

    fn derived_members(&self) -> Extras {
        let scheme = ("scheme", self.scheme().to_string().into());
        let mut members = vec![scheme, ("to_sign", to_hex(self.to_sign()).into())];
        members.extend(self.transaction.extras());
        members
    }

    /// Its chain.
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

    /// Exactly what a signer is handed.
    pub fn to_sign(&self) -> &[u8] {
        self.digest.as_ref().map_or(&self.signing_bytes, |digest| digest)
    }

    /// What signing it would mean.
    pub fn review(&self) -> Review {
        let mut review = self.transaction.review();
        for plaintext in &self.plaintexts {
            review.detail("plaintext", "before encryption", Value::text_or_bytes(plaintext));
        }
        review.finished(self.chain().facts())
    }

    /// Has `signer` sign it, and verifies the signature.
    ///
    /// # Errors
    /// When the signer has another key, fails, or returns a signature that does not verify.
    pub fn sign(&self, signer: &dyn Signer) -> Result<Signed> {
        self.attach(self.ask(signer)?)
    }

    /// As [`Self::sign`], but a [`SecretKey`](crate::SecretKey)'s signature is not verified. Any
    /// other signer's still is. The check guards against faulty hardware, where one bad
    /// signature can give a key away.
    ///
    /// # Errors
    /// As [`Self::sign`].
    pub fn sign_without_self_check(&self, signer: &dyn Signer) -> Result<Signed> {
        let signature =
            self.ask(signer)?.trusted(self.public_key(), self.scheme(), self.to_sign())?;
        self.transaction.attach(&signature)
    }

    /// Takes a signature over [`Self::to_sign`] that was made elsewhere.
    ///
    /// # Errors
    /// When it does not verify under [`Self::public_key`].
    pub fn attach(&self, signature: Signature) -> Result<Signed> {
        let signature = signature.verified(self.public_key(), self.scheme(), self.to_sign())?;
        self.transaction.attach(&signature)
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
        signer.sign(self.scheme(), self.to_sign())
    }
}

/// What the transactions of a batch share. With it, each is read back from its own bytes alone.
#[cfg(feature = "batch")]
pub(crate) struct Origin {
    head: Head,
    pub scheme: Scheme,
}

#[cfg(feature = "batch")]
impl Unsigned {
    pub(crate) fn origin(&self) -> Origin {
        Origin { head: self.head(), scheme: self.scheme() }
    }

    /// The chain's own members of its document, which reading it back may need.
    pub(crate) fn carried_fields(&self) -> Option<Json> {
        let members = self.transaction.extras();
        (!members.is_empty()).then(|| Json::object(members))
    }
}

#[cfg(feature = "batch")]
impl Origin {
    pub(crate) fn chain(&self) -> AnyChain {
        self.head.chain
    }

    pub(crate) fn require_same(&self, unsigned: &Unsigned) -> Result<()> {
        let (field, problem) = if unsigned.chain() != self.head.chain {
            ("chain", "is not that of the first row")
        } else if unsigned.scheme() != self.scheme {
            ("type", "is signed by another scheme than the first row, as native and EVM types are")
        } else if unsigned.transaction.network() != self.head.network {
            ("network", "is not that of the first row")
        } else if Some(unsigned.public_key()) != self.head.public_key.as_ref() {
            ("public_key", "is not that of the first row")
        } else {
            return Ok(());
        };
        Err(Error::conflict(problem, "make a batch for each").at(field))
    }

    /// Takes what [`Unsigned::signing_bytes`] and [`Unsigned::carried_fields`] gave.
    pub(crate) fn read(&self, signing_bytes: &[u8], carried: &Json) -> Result<Unsigned> {
        let Head { chain, network, public_key } = &self.head;
        let (network, fields) = (network.as_deref(), Fields::open(carried)?);
        let envelope = Envelope { network, public_key: *public_key, fields, is_own: true };
        let unsigned = chain.0.read_unsigned(signing_bytes, &envelope)?;
        if unsigned.signing_bytes != signing_bytes {
            return Err(disagreement("signing_bytes"));
        }
        self.require_same(&unsigned).map(|()| unsigned)
    }
}

serde_as_json!(Unsigned, Unsigned::to_document, Unsigned::from_document);

impl fmt::Debug for Unsigned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Unsigned").field(&self.transaction.review()).finish()
    }
}
