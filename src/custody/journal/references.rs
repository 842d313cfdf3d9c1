//! One reference is paid once.

use alloc::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::ledger::Terms;
use super::notes::Notes;
use super::record::{Fingerprint, Record};
use super::recorder::fingerprint;
use super::store::Store;
use crate::prelude::*;
use crate::transaction::document::{First, Unsigned};
use crate::transaction::review::Review;
use crate::values::bytes::utf8;
use crate::values::text::Quoted;
use crate::values::time::Timestamp;

/// A key is 192 bits of a reference's hash.
type Key = [u8; 24];

fn key(reference: &[u8]) -> Key {
    *Sha256::digest(reference).first_chunk().expect("a key is shorter than a hash")
}

/// Where in the file a reference's latest transaction is, and its signature.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub transaction: u64,
    pub signature: Option<core::num::NonZeroU64>,
}

/// The transactions stay in the file, and are read when their reference comes again.
#[derive(Default)]
pub(super) struct References {
    held: BTreeMap<Key, Held>,
    /// Where each transaction that has a reference is.
    owned: BTreeMap<Fingerprint, u64>,
    /// The references and the fingerprints that wait for the commit, each found by the other.
    admitted: (BTreeMap<Key, Fingerprint>, BTreeMap<Fingerprint, Key>),
}

/// How a transaction stands to the one that its reference has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// The reference has no transaction yet.
    First,
    Same {
        has_expired: bool,
        is_named: bool,
    },
    /// The transaction corrects or renews that one. If they share a nonce, only one can reach the
    /// chain.
    Successor {
        is_rival: bool,
        follows_expired: bool,
    },
}

impl References {
    /// Takes in a record, which has no `offset` if it is not yet committed.
    pub(super) fn note(&mut self, record: &Record<'_>, offset: Option<u64>) -> Result<()> {
        let reference = record.notes()?.reference;
        if reference.is_empty() {
            return Ok(());
        }
        let key = key(reference);
        match (offset, record.is_signature) {
            (Some(offset), false) => {
                self.held.insert(key, Held { transaction: offset, signature: None });
                self.owned.insert(record.fingerprint, offset);
            }
            (Some(offset), true) => {
                self.held.entry(key).and_modify(|held| held.signature = offset.try_into().ok());
            }
            (None, false) => {
                self.admitted.0.insert(key, record.fingerprint);
                self.admitted.1.insert(record.fingerprint, key);
            }
            (None, true) => {}
        }
        Ok(())
    }

    /// Forgets what waits for the commit. A commit calls this too, once its records have been noted
    /// with their offsets.
    pub(super) fn forget_admitted(&mut self) {
        self.admitted = Default::default();
    }

    pub(super) fn held(&self, reference: &str) -> Option<Held> {
        self.held.get(&key(reference.as_bytes())).copied()
    }

    /// Refuses a transaction that would pay `reference` again, or pay two references at once.
    pub(super) fn judge(
        &self,
        (reference, unsigned, review): (&str, &Unsigned, &Review),
        fingerprint: Fingerprint,
        store: &Store,
        terms: &Terms,
    ) -> Result<Claim> {
        match self.admitted.0.get(&key(reference.as_bytes())) {
            Some(admitted) if *admitted == fingerprint => {
                return Ok(Claim::Same { has_expired: false, is_named: false });
            }
            Some(_) => return Err(reused("another payment that waits to be recorded has it", OWN)),
            None if self.admitted.1.contains_key(&fingerprint) => return Err(shared("another")),
            None => {}
        }
        let kept = self.held(reference).map(|held| Kept::read(held, store, terms)).transpose()?;
        if let Some(Kept { first, .. }) = kept.as_ref().filter(|it| it.fingerprint == fingerprint) {
            return Ok(Claim::Same { has_expired: first.has_expired, is_named: first.is_named });
        }
        if let Some(offset) = self.owned.get(&fingerprint) {
            let (body, mut origin) = (store.body_at(*offset)?, Vec::new());
            let owner = utf8(Record::decode(&body, &mut origin)?.notes()?.reference)?;
            if owner != reference {
                return Err(shared(Quoted(owner)));
            }
        }
        kept.map_or(Ok(Claim::First), |kept| kept.succeeded_by(unsigned, review, terms))
    }
}

const OWN: &str = "give this one its own";

fn reused(problem: impl Into<Text>, mend: impl Into<Text>) -> Error {
    Error::new(ErrorKind::ReferenceReused, problem, mend).at("reference")
}

fn shared(owner: impl core::fmt::Display) -> Error {
    let problem = format!("the very same transaction has the reference {owner}, and pays once");
    reused(problem, "if this is a second payment, give it another nonce or `timestamp`")
}

/// Returns the notes that let a transaction with a reference be given back.
pub(super) fn notes_of(unsigned: &Unsigned, reference: &str) -> Vec<u8> {
    let (members, digest) = (unsigned.members_to_keep().to_string(), unsigned.plaintext_digest());
    let notes = Notes {
        reference: reference.as_bytes(),
        chain: unsigned.chain().name().as_bytes(),
        public_key: unsigned.public_key().as_bytes(),
        signing_bytes: unsigned.signing_bytes(),
        members: members.as_bytes(),
        plaintext_digest: digest.as_ref().map_or(&[], |digest| digest),
        ..Notes::default()
    };
    notes.encode()
}

/// A reference's transaction, read back.
pub(super) struct Kept {
    pub first: First,
    reference: String,
    fingerprint: Fingerprint,
    time: Timestamp,
    id: Option<String>,
}

impl Kept {
    pub(super) fn read(held: Held, store: &Store, terms: &Terms) -> Result<Self> {
        let (body, mut origin) = (store.body_at(held.transaction)?, Vec::new());
        let record = Record::decode(&body, &mut origin)?;
        let notes = record.notes()?;
        let restore = || {
            let (chain, members) = (utf8(notes.chain)?.parse()?, utf8(notes.members)?.parse()?);
            Unsigned::restore(chain, notes.public_key, notes.signing_bytes, &members)
        };
        let (mut unsigned, review) = restore().map_err(|error| {
            let problem = format!("its payment in the journal cannot be read: {}", error.problem());
            reused(problem, "use the build of coldsign that signed it")
        })?;
        if fingerprint(unsigned.signing_bytes(), &review) != record.fingerprint {
            return Err(super::store::changed());
        }
        let mut id = None;
        if let Some(offset) = held.signature {
            let (body, mut origin) = (store.body_at(offset.get())?, Vec::new());
            let notes = Record::decode(&body, &mut origin)?.notes()?;
            unsigned.tag.signature = Some(notes.signature.to_vec());
            id = Some(utf8(notes.id)?.to_owned());
        }
        let reference = utf8(notes.reference)?.to_owned();
        let first = First {
            plaintexts: notes.plaintext_digest.try_into().ok(),
            has_expired: review.validity.until.is_some_and(|until| until <= terms.now),
            is_named: terms.renewing.contains(&reference),
            highest_nonce: None,
            unsigned,
            review,
        };
        Ok(Self { first, reference, fingerprint: record.fingerprint, time: record.time, id })
    }

    fn succeeded_by(&self, unsigned: &Unsigned, review: &Review, terms: &Terms) -> Result<Claim> {
        let first = &self.first;
        let is_same = first.is_same_payment(unsigned);
        if is_same && !first.is_renewed_by(review) {
            let mend = "sign through a gate, which gives that one back";
            return Err(reused(format!("the journal has this payment: {}", self.describe()), mend));
        }
        if !is_same && !terms.may_replace {
            let problem = format!("the journal has another payment under it: {}", self.describe());
            let also =
                if first.has_expired { ", which has expired and must be renewed too" } else { "" };
            let mend = format!("{OWN}, or allow replacing if it corrects that one{also}");
            return Err(reused(problem, mend).hinting(Setting::Replace));
        }
        if first.has_expired && !first.is_named {
            let problem = format!("its payment has expired, and may be paid: {}", self.describe());
            let also = if is_same { "" } else { ", still allowing its replacement" };
            let mend = format!("ask a node, and renew it if it was not{also}");
            return Err(
                reused(problem, mend).hinting(Setting::Renew.set_to(self.reference.clone()))
            );
        }
        let own = &first.review;
        let is_rival = (own.chain, &own.network) == (review.chain, &review.network)
            && own.nonces.iter().any(|nonce| review.nonces.contains(nonce));
        match first.kept_nonce() {
            Some((_, nonce)) if !is_rival && first.shares_sequence_with(review) => {
                let problem = format!("both this and its payment could land: {}", self.describe());
                Err(reused(problem, format!("build this one with that one's nonce, {nonce}")))
            }
            _ => Ok(Claim::Successor { is_rival, follows_expired: first.has_expired }),
        }
    }

    fn describe(&self) -> String {
        let Review { chain, kind, operations, .. } = &self.first.review;
        let mut words = vec![format!("{chain} {kind}")];
        if let Some(operation) = operations.first() {
            words.extend(operation.amounts.first().map(|amount| format!("of {amount}")));
            words.extend(operation.to.map(|to| format!("to {to}")));
        }
        words.push(format!("at {}", self.time));
        words.extend(self.id.iter().map(|id| format!("with the id {id}")));
        words.join(" ")
    }
}
