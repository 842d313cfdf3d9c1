//! The transaction that a reference already has, and what that means for another.

use sha2::{Digest, Sha256};

use super::Unsigned;
use super::envelope::Envelope;
use super::tag::Tag;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Sequence};
use crate::transaction::request::RequestType;
use crate::transaction::review::{Account, Detail, Operation, Review, Value};
use crate::values::json::{Fields, Json};

/// The details that say when a payment is made and at what cost, or that follow from its nonce.
/// Any other detail is part of the payment, so a name that is missing here only causes a refusal.
const TERMS: [&str; 10] = [
    "timestamp",
    "fee_power",
    "gas_limit",
    "gas_price",
    "max_fee_per_gas",
    "max_priority_fee_per_gas",
    "max_base_fee_per_gas",
    "priority_fee_per_gas",
    "format",
    "contract_address",
];
/// These differ at each encryption of one message.
const SEALED: [&str; 2] = ["ciphertext", "ciphertext_nonce"];

/// A request, and the way to build it again with another nonce or time.
pub(crate) type Rebuild<'a> = (&'a Json, &'a dyn Fn(&Json) -> Result<Unsigned>);

/// The transaction that stands for a reference: the first, until that is corrected or renewed.
pub(crate) struct First {
    /// The transaction, with its signature if that was kept.
    pub unsigned: Unsigned,
    pub review: Review,
    /// The transaction's [`Unsigned::plaintext_digest`].
    pub plaintexts: Option<[u8; 32]>,
    pub has_expired: bool,
    /// The user asked for this reference to be renewed.
    pub is_named: bool,
    /// The highest nonce that is on record for its account.
    pub highest_nonce: Option<u64>,
}

impl First {
    /// What is to be signed when `candidate` is asked for: this transaction if the payment is the
    /// same, and otherwise `candidate`, moved to this one's nonce or time.
    pub(crate) fn settle(
        &self,
        mut candidate: Unsigned,
        rebuild: Option<Rebuild<'_>>,
    ) -> Result<Unsigned> {
        let review = candidate.transaction.review();
        let mut stands = self.stands_for(&candidate, &review);
        if !stands
            && let Some((request, build)) = rebuild
            && let Some(moved) = self.moved(request, &review)
        {
            // The time can be part of the payment, as it is of an invoice that gives no date.
            candidate = build(&moved)?;
            stands = self.stands_for(&candidate, &candidate.transaction.review());
        }
        Ok(if stands { self.unsigned.in_place_of(candidate) } else { candidate })
    }

    fn stands_for(&self, candidate: &Unsigned, review: &Review) -> bool {
        let is_identical = candidate.signing_bytes() == self.unsigned.signing_bytes();
        self.is_same_payment(candidate) && (is_identical || !self.is_renewed_by(review))
    }

    /// A transaction with a nonce never expires, and is renewed only to change its fee.
    pub(crate) fn is_renewed_by(&self, review: &Review) -> bool {
        let waits_on_nonce = self.review.validity.until.is_none() && !review.nonces.is_empty();
        let changes_fee = review.fee.quantity != self.review.fee.quantity;
        self.is_named && (self.has_expired || (waits_on_nonce && changes_fee))
    }

    /// The account and the nonce that its successor must keep, so that only one of them counts.
    pub(crate) fn kept_nonce(&self) -> Option<(Account, u64)> {
        let nonce = self.review.nonces.first().filter(|_| !self.is_left_behind())?;
        Some((nonce.account, nonce.value))
    }

    fn is_left_behind(&self) -> bool {
        self.is_named && self.has_expired
    }

    pub(crate) fn shares_sequence_with(&self, review: &Review) -> bool {
        let own = &self.review;
        (own.chain, &own.network, own.from) == (review.chain, &review.network, review.from)
    }

    /// Returns `request` with this transaction's nonce or time.
    fn moved(&self, request: &Json, review: &Review) -> Option<Json> {
        if self.is_left_behind() || !self.shares_sequence_with(review) {
            return None;
        }
        let (facts, mut request) = (self.unsigned.chain().facts(), request.clone());
        let (name, place): (_, Json) = if let Sequence::Nonce { previous } = facts.sequence {
            previous.and_then(|name| request.remove(name));
            ("nonce", self.kept_nonce()?.1.into())
        } else {
            let time = self.review.details.iter().find(|detail| detail.name == "timestamp")?;
            let Value::Time(time) = time.data() else { return None };
            ("timestamp", time.to_string().into())
        };
        RequestType::of(facts.requests, &request).ok()?.fields().find(|it| it.name == name)?;
        request.set(name, place);
        Some(request)
    }

    /// Both are reviewed now by the same code, so a change in a review's wording cannot make them
    /// differ.
    pub(crate) fn is_same_payment(&self, candidate: &Unsigned) -> bool {
        let plaintexts = self.plaintexts.zip(candidate.plaintext_digest());
        let sealed: &[&str] = if plaintexts.is_some() { &SEALED } else { &[] };
        let counts = |it: &&Detail| !TERMS.contains(&it.name) && !sealed.contains(&it.name);
        let same_details = |own: &[Detail], other: &[Detail]| {
            own.iter().filter(counts).eq(other.iter().filter(counts))
        };
        let same_operation = |(own, other): (&Operation, &Operation)| {
            (own.kind, own.action, own.to, &own.amounts)
                == (other.kind, other.action, other.to, &other.amounts)
                && same_details(&own.details, &other.details)
        };
        let (own, other) = (&self.review, candidate.transaction.review());
        self.shares_sequence_with(&other)
            && self.unsigned.public_key() == candidate.public_key()
            && plaintexts.is_none_or(|(own, other)| own == other)
            && (&own.not_signed, &own.earlier) == (&other.not_signed, &other.earlier)
            && same_details(&own.details, &other.details)
            && own.operations.len() == other.operations.len()
            && own.operations.iter().zip(&other.operations).all(same_operation)
    }
}

impl Unsigned {
    /// Tells apart the messages that requests encrypt. The reference salts it.
    pub(crate) fn plaintext_digest(&self) -> Option<[u8; 32]> {
        let salted = Sha256::new_with_prefix(Sha256::digest(self.reference()?));
        let hash = self.plaintexts.iter().map(Sha256::digest).fold(salted, Sha256::chain_update);
        (!self.plaintexts.is_empty()).then(|| hash.finalize().into())
    }

    /// What [`Self::restore`] needs besides the chain, the key and the signing bytes.
    pub(crate) fn members_to_keep(&self) -> Json {
        let network = self.transaction.network().map(|name| ("network", name.into_owned().into()));
        Json::object(network.into_iter().chain(self.transaction.extras()))
    }

    /// A transaction that was kept, and its review with nothing but the bytes to go by.
    pub(crate) fn restore(
        chain: AnyChain,
        public_key: &[u8],
        signing_bytes: &[u8],
        members: &Json,
    ) -> Result<(Self, Review)> {
        let (fields, public_key) = (Fields::open(members)?, chain.public_key_from(public_key)?);
        let network = fields.get("network")?;
        let envelope = Envelope { network, public_key: Some(public_key), fields, is_own: false };
        let unsigned = Self::read(chain, signing_bytes, &envelope)?;
        let review = unsigned.transaction.review();
        Ok((unsigned, review))
    }

    /// Returns this transaction with all that came beside the bytes of `other`, which is the same
    /// payment.
    fn in_place_of(&self, other: Self) -> Self {
        let (signature, asked_digest) = (self.tag.signature.clone(), Some(other.approval_digest()));
        let tag = Tag { signature, asked_digest, ..other.tag };
        Self { tag, plaintexts: other.plaintexts, legend: other.legend, ..self.clone() }
    }
}
