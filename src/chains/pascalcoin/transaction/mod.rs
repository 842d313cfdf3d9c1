//! An operation that waits for one key's signature, behind any that are already signed.

pub(super) mod change;
pub(super) mod data;
pub(super) mod decode;
pub(super) mod encode;
pub(super) mod message;
pub(super) mod multi;
pub(super) mod operation;
pub(super) mod payload;
pub(super) mod slot;

use alloc::sync::Arc;

use sha2::{Digest, Sha256};

use self::operation::{Body, Op};
use self::payload::{Nonces, Payload};
use self::slot::Slot;
use super::signed::SignedTx;
use super::{CHAIN, keys, review, rules};
use crate::keys::{Canonical, PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, Transaction};
use crate::transaction::document::{Envelope, Signed, Unsigned};
use crate::transaction::review::Review;
use crate::values::limits::fits_a_document;

pub(super) struct Tx {
    pub payload: Payload,
    pub signer: PublicKey,
    /// Whether the key is a placeholder, because the request is only being reviewed.
    pub is_stand_in: bool,
    pub source: Source,
}

/// Where a payload came from, which decides the field that its errors name.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Fields,
    /// A `cosign` request's `rawoperations`.
    Cosigned,
    Document,
}

impl Source {
    fn of_earlier(self) -> &'static str {
        match self {
            Self::Fields => "append_to",
            Self::Cosigned => "rawoperations",
            Self::Document => "unsigned_payload",
        }
    }

    fn place_last(self, checked: Result<()>) -> Result<()> {
        if matches!(self, Self::Cosigned) { checked.at("rawoperations") } else { checked }
    }
}

/// Reads an unsigned document.
pub(super) fn read(envelope: &Envelope<'_>) -> Result<Unsigned> {
    let payload = envelope.fields.require_with("unsigned_payload", Payload::decode)?;
    let (payload, signer) = (payload.in_document(envelope)?, *envelope.require_public_key()?);
    let tx = Tx { payload, signer, is_stand_in: false, source: Source::Document };
    Unsigned::new(tx).or_at("unsigned_payload")
}

impl Tx {
    fn known_signer(&self) -> Option<&PublicKey> {
        (!self.is_stand_in).then_some(&self.signer)
    }

    /// Refuses `public_keys` that leave a signer out, or give this key nothing to sign.
    fn check_keys(&self) -> Result<()> {
        let Payload { last, public_keys, .. } = &self.payload;
        if public_keys.is_empty() {
            return Ok(());
        }
        public_keys.values().try_for_each(|key| CHAIN.require_own(key)).at("public_keys")?;
        let mut accounts = self.payload.ops().flat_map(Op::slots).map(|slot| slot.account);
        if let Some(account) = accounts.find(|account| !public_keys.contains_key(account)) {
            let mend = "list every account that signs, your own too";
            return Err(Error::missing(format!("has no key for {account}"), mend).at("public_keys"));
        }
        if !self.is_stand_in && !last.slots().any(|slot| self.payload.is_for(slot, &self.signer)) {
            let problem = "this key is listed for no account that is to sign";
            return Err(Error::wrong_key(problem, "use one of theirs").at("public_keys"));
        }
        if let Body::Single(payer, action) = &last.body
            && let Some(key) = action.owned_account().and_then(|account| public_keys.get(&account))
            && Some(key) != public_keys.get(&payer.slot.account)
        {
            let problem = "has another key than `from` in `public_keys`";
            return Err(Error::wrong_key(problem, "pay from an account of its key").at("account"));
        }
        Ok(())
    }

    /// Verifies these slots of `op`, except those whose key is unknown without the real signer.
    fn check_signatures<'a>(&self, op: &Op, slots: impl Iterator<Item = &'a Slot>) -> Result<()> {
        let mut digest = None;
        for slot in slots {
            if let Some(key) = self.payload.key_of(slot.account, self.known_signer()) {
                slot.verify(key, digest.get_or_insert_with(|| op.digest()))?;
            }
        }
        Ok(())
    }

    fn check_earlier(&self) -> Result<()> {
        let Payload { earlier, last, .. } = &self.payload;
        if earlier.is_empty() {
            return Ok(());
        }
        // The signing bytes are those of the last operation alone, and a document holds them all.
        fits_a_document(self.payload.encode().len() / 2).at(self.source.of_earlier())?;
        earlier
            .iter()
            .try_for_each(|op| self.check_signatures(op, op.slots()))
            .at(self.source.of_earlier())?;
        let mut nonces = Nonces::after(earlier);
        self.source.place_last(last.slots().try_for_each(|slot| nonces.advance(slot)))
    }
}

impl Transaction for Tx {
    fn chain(&self) -> AnyChain {
        CHAIN
    }

    fn network(&self) -> Option<Text> {
        self.payload.network.map(Text::from)
    }

    fn public_key(&self) -> &PublicKey {
        &self.signer
    }

    fn scheme(&self) -> Scheme {
        keys::scheme(&self.signer)
    }

    fn check(&self) -> Result<()> {
        let last = &self.payload.last;
        self.source.place_last(rules::check(last, self.known_signer()))?;
        self.check_keys()?;
        self.check_earlier()?;
        let signed = last.slots().filter(|slot| slot.is_signed());
        self.source.place_last(self.check_signatures(last, signed))
    }

    fn signing_bytes(&self) -> Vec<u8> {
        encode::signing_bytes(&self.payload.last)
    }

    fn digest(&self, signing_bytes: &[u8]) -> Option<[u8; 32]> {
        Some(Sha256::digest(signing_bytes).into())
    }

    fn review(&self) -> Review {
        let mut review = review::review(&self.payload);
        if self.payload.last.messages().iter().any(|message| message.has_non_ascii_password) {
            review.warn(
                "the message's password is not ASCII, so the chain's own daemon cannot open it; \
                 choose an ASCII one unless the reader uses coldsign",
            );
        }
        if let Some(signer) = self.known_signer() {
            let others = self.payload.last.slots().filter(|s| !self.payload.is_for(s, signer));
            review::warn_of_unsigned(&mut review, others);
        }
        review
    }

    fn extras(&self) -> Extras {
        let mut extras = vec![("unsigned_payload", self.payload.encode().into())];
        extras.extend(self.payload.public_keys_member());
        extras
    }

    fn attach(self: Arc<Self>, signature: &Canonical) -> Result<Signed> {
        let mut payload = self.payload.clone();
        for slot in payload.last.slots_mut().filter(|slot| self.payload.is_for(slot, &self.signer))
        {
            slot.fill(&signature.bytes);
        }
        Ok(Signed::new(SignedTx { payload, signer: Some(self.signer) }))
    }
}
