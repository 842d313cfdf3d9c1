//! This module decides whether the journal admits a transaction.

use sha2::{Digest, Sha256};

use super::focus::Focus;
use super::ledger::{Leave, Ledger, Terms};
use super::notes::Notes;
use super::pending::Pending;
use super::record::Record;
use super::references::{self, Claim, Kept};
use super::store::Store;
use super::{Admission, Journal, Remark, Signing};
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::transaction::document::{First, Signed, Unsigned};
use crate::transaction::review::{Approved, Review};

/// How many transactions a caller has for the journal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    One,
    Many,
}

impl Journal {
    /// Does what [`Self::admit`] does, for a caller that already has the review. A message has no
    /// `unsigned`.
    pub(crate) fn judge(
        &mut self,
        signing_bytes: &[u8],
        review: &Review,
        unsigned: Option<&Unsigned>,
    ) -> Result<(Admission, Vec<Remark>)> {
        self.read_clock();
        let Self { store, terms, ledger, recorder, pending, .. } = self;
        let named = unsigned.and_then(|unsigned| Some((unsigned.reference()?, unsigned, review)));
        let notes = named.map(|(reference, unsigned, _)| references::notes_of(unsigned, reference));
        let record = recorder.record(signing_bytes, review, terms.now);
        let mut record = Record { notes: notes.as_deref().unwrap_or_default(), ..record };
        let ledger = for_transaction(ledger, store, pending, terms, &record)?;

        let judge = |named| ledger.references.judge(named, record.fingerprint, store, terms);
        let claim = named.map(judge).transpose()?;
        let is_signed_anew = ledger.has(&record)
            && unsigned.is_some_and(|unsigned| match terms.signing {
                Signing::Repeatable => false,
                Signing::Randomised => unsigned.tag.signature.is_none(),
                Signing::Elsewhere => true,
            });
        let is_in_batch = unsigned.is_some_and(|unsigned| unsigned.tag.is_in_batch);
        let leave = Leave {
            counts_again: is_signed_anew && review.nonces.is_empty(),
            may_replace: match claim {
                Some(Claim::Successor { is_rival, .. }) => Some(is_rival),
                // Correcting some rows must not let a new one push out another.
                Some(_) if is_in_batch => Some(false),
                _ => None,
            },
        };
        let approvers = approvers_of(review);
        if leave.counts_again && !approvers.is_empty() {
            let problem = "the journal has this transaction, and on a chain with no nonce another \
                           signature would be a second payment on the same approvals";
            let mend = "send the first signed document; if there is none, build and approve a new \
                        one, under a new reference if it had one";
            return Err(Error::new(ErrorKind::Denied, problem, mend).at_setting(Setting::Approval));
        }
        let admission = ledger.judge(&record, review, terms, leave)?;

        let mut remarks = claim.map(|it| remarks_on(it, leave)).unwrap_or_default();
        if is_signed_anew {
            remarks.push(if leave.counts_again {
                Remark::CountedAgain
            } else {
                Remark::IdMayDiffer
            });
        } else if matches!(claim, None | Some(Claim::First))
            && admission == Admission::New
            && review.operations.iter().any(|it| it.to.is_some() && !it.amounts.is_empty())
            && ledger.lately.has(&record)?
        {
            remarks.push(claim.map_or(Remark::PaidLately, |_| Remark::PaidLatelyAsAnother));
        }
        if is_in_batch && claim.is_none() && admission == Admission::Replacement {
            remarks.push(Remark::TakesNonce);
        }

        if let Some(Claim::Same { .. }) = claim {
            record.notes = &[];
        }
        let with_approvers = (!approvers.is_empty())
            .then(|| {
                Ok::<_, Error>(
                    Notes { approvers: approvers.as_bytes(), ..record.notes()? }.encode(),
                )
            })
            .transpose()?;
        record.notes = with_approvers.as_deref().unwrap_or(record.notes);
        record.replaces = admission == Admission::Replacement;
        record.repeats = matches!(admission, Admission::Repeat | Admission::RepeatWithRival);
        // A repeat is written only to give it a reference or its approvers.
        if !record.repeats || !record.notes.is_empty() {
            pending.push(&record)?;
            ledger.accept(&record)?;
        }
        Ok((admission, remarks))
    }

    /// Tells whether `unsigned` gets the signature that was kept, so that nothing new is signed.
    pub(crate) fn gives_back(&self, unsigned: &Unsigned) -> bool {
        unsigned.tag.signature.is_some() && self.terms.signing != Signing::Elsewhere
    }

    pub(crate) fn policy(&self) -> Option<&Policy> {
        self.terms.policy.as_ref()
    }

    /// Returns the committed transaction that stands for `reference`.
    pub(crate) fn recall(&mut self, reference: &str, scope: Scope) -> Result<Option<First>> {
        self.read_clock();
        let Self { store, terms, ledger, pending, .. } = self;
        let ledger = for_reference(ledger, store, pending, terms, reference, scope)?;
        let Some(held) = ledger.references.held(reference) else { return Ok(None) };
        let first = Kept::read(held, store, terms)?.first;
        Ok(Some(First { highest_nonce: ledger.highest_nonce(&first.review), ..first }))
    }

    /// Puts the signature of a committed transaction with what waits for the commit, unless it has
    /// no reference or its signature is there. False if there was nothing to add.
    pub(crate) fn keep(&mut self, signed: &Signed) -> Result<bool> {
        let Some(reference) = signed.reference() else { return Ok(false) };
        let Self { store, terms, ledger, pending, .. } = self;
        let stranger = || {
            let problem = "its transaction in the journal is not the one that was signed";
            Error::conflict(problem, "sign what the gate gave").at("reference")
        };
        let ledger = for_reference(ledger, store, pending, terms, reference, Scope::One)?;
        let held = ledger.references.held(reference).ok_or_else(stranger)?;
        let (body, mut origin) = (store.body_at(held.transaction)?, Vec::new());
        let record = Record::decode(&body, &mut origin)?;
        let digest: [u8; 32] = Sha256::digest(record.notes()?.signing_bytes).into();
        let receipt =
            signed.receipt().filter(|receipt| receipt.digest == digest).ok_or_else(stranger)?;
        if held.signature.is_some() {
            return Ok(false);
        }
        let (reference, id) = (reference.as_bytes(), signed.id());
        let notes = Notes {
            reference,
            signature: &receipt.signature,
            id: id.as_bytes(),
            ..Notes::default()
        };
        pending.push(&Record::of_signature(record.fingerprint, &notes.encode(), terms.now))?;
        Ok(true)
    }

    fn read_clock(&mut self) {
        if self.pending.is_empty() {
            self.terms.now = self.terms.now.max((self.clock)());
            self.ledger.iter_mut().flatten().for_each(|ledger| ledger.move_on(self.terms.now));
        }
    }
}

/// Returns the approvers in the format of the record's note.
fn approvers_of(review: &Review) -> String {
    let Approved::By(approvers) = &review.approved else { return String::new() };
    approvers.iter().map(String::as_str).collect::<Vec<_>>().join(" ")
}

fn remarks_on(claim: Claim, leave: Leave) -> Vec<Remark> {
    match claim {
        Claim::First => Vec::new(),
        Claim::Same { has_expired, is_named } => {
            let given_back = (!leave.counts_again).then_some(Remark::GivenBack);
            let age = if has_expired {
                Some(Remark::Expired)
            } else {
                is_named.then_some(Remark::NotRenewed)
            };
            given_back.into_iter().chain(age).collect()
        }
        Claim::Successor { follows_expired: true, .. } => vec![Remark::Renewed],
        Claim::Successor { is_rival: true, .. } => vec![Remark::Mended],
        Claim::Successor { .. } => vec![Remark::BothCanLand],
    }
}

/// One transaction needs only the few records that bear on it. More need an index of all.
fn for_transaction<'l>(
    slot: &'l mut Option<Result<Ledger>>,
    store: &mut Store,
    pending: &mut Pending,
    terms: &Terms,
    record: &Record<'_>,
) -> Result<&'l mut Ledger> {
    let focus = slot.iter().flatten().next().map(|ledger| ledger.focus.as_ref());
    match focus {
        Some(None) => {}
        Some(Some(Focus { fingerprint: Some(_), .. })) => {
            *slot = Some(Ledger::read(store, pending, terms, None, None));
        }
        _ if slot.as_ref().is_some_and(Result::is_err) => {}
        _ => {
            let focus = Focus::on(record)?;
            *slot = Some(Ledger::read(store, pending, terms, Some(&focus), Some(record)));
        }
    }
    opened(slot)
}

fn for_reference<'l>(
    slot: &'l mut Option<Result<Ledger>>,
    store: &mut Store,
    pending: &mut Pending,
    terms: &Terms,
    reference: &str,
    scope: Scope,
) -> Result<&'l mut Ledger> {
    let serves = |focus: &Focus| scope == Scope::One && focus.reference == reference.as_bytes();
    let focus = match slot {
        Some(Err(_)) => return opened(slot),
        Some(Ok(ledger)) if ledger.focus.as_ref().is_none_or(serves) => return opened(slot),
        None if scope == Scope::One => Some(Focus::on_reference(reference)),
        _ => None,
    };
    *slot = Some(Ledger::read(store, pending, terms, focus.as_ref(), None));
    opened(slot)
}

fn opened(slot: &mut Option<Result<Ledger>>) -> Result<&mut Ledger> {
    slot.as_mut().expect("it has just been read").as_mut().map_err(|error| error.clone())
}
