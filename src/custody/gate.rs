//! The one safe order: fee guard, policy, journal, commit, and only then a signature.
//!
//! ```
//! # #[cfg(feature = "quarkchain")] {
//! use coldsign::gate::Controls;
//! use coldsign::journal::Journal;
//! use coldsign::{BuildContext, Curve, SecretKey, Unsigned, quarkchain};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("signed.journal");
//! # let key = SecretKey::from_bytes(Curve::Secp256k1, &[7; 32])?;
//! # let request = quarkchain::CHAIN.example_request("transfer")?;
//! let policy = "[[allow]]\nchain = 'quarkchain'\nmax_amount = '10 QKC'".parse()?;
//! Journal::create(&path)?;
//! let mut gate = Controls::new().with_policy(policy).with_journal(&path).open()?;
//!
//! let admitted = gate.admit(Unsigned::from_request(&request, BuildContext::for_key(&key))?)?;
//! assert_eq!(admitted.review().totals()[0].to_string(), "1.500021 QKC");
//! let signed = admitted.commit()?.sign(&key)?;
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What is admitted cannot be signed until it is committed:
//!
//! ```compile_fail,E0599
//! # use coldsign::{SecretKey, Unsigned, gate::Gate};
//! fn pay(gate: &mut Gate, unsigned: Unsigned, key: &SecretKey) -> coldsign::Result<()> {
//!     gate.admit(unsigned)?.sign(key).map(drop)
//! }
//! ```

#[cfg(test)]
#[cfg(all(
    feature = "approvals",
    feature = "adamant",
    feature = "erachain",
    feature = "quarkchain"
))]
mod tests;

use alloc::collections::BTreeSet;
use core::fmt;
use core::time::Duration;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::approval::{Approval, Shown};
use super::journal::{Admission, Journal, Remark, Scope, Signing, Summary, Syncer};
use super::policy::Policy;
use crate::keys::Signer;
use crate::prelude::*;
use crate::transaction::chain::Sequence;
use crate::transaction::document::{First, Rebuild, Signed, Unsigned};
use crate::transaction::message::Message;
use crate::transaction::review::{Approved, Review};
use crate::values::json::Json;
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

const USUAL_WAIT_LIMIT: Duration = Duration::from_secs(10);
const RIVAL: &str =
    "the journal has another transaction with the same nonce: either one can reach the chain";

/// What a [`Gate`] is to apply. With nothing added, that is the fee guard alone.
#[derive(Clone, Debug)]
#[must_use]
pub struct Controls {
    allows_high_fee: bool,
    allows_replacing: bool,
    renewing: BTreeSet<String>,
    signing: Signing,
    policy: Option<Policy>,
    journal: Option<PathBuf>,
    wait_limit: Duration,
}

impl Default for Controls {
    fn default() -> Self {
        Self::new()
    }
}

impl Controls {
    /// Starts with the fee guard alone.
    pub fn new() -> Self {
        let (policy, journal, wait_limit) = (None, None, USUAL_WAIT_LIMIT);
        Self {
            allows_high_fee: false,
            allows_replacing: false,
            renewing: BTreeSet::new(),
            signing: Signing::Repeatable,
            policy,
            journal,
            wait_limit,
        }
    }

    /// Refuses whatever `policy` does not allow.
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Records in the journal at `path`, which [`Journal::create`] made, and refuses a nonce or
    /// a reference that it has for another payment.
    pub fn with_journal(self, path: impl Into<PathBuf>) -> Self {
        Self { journal: Some(path.into()), ..self }
    }

    /// How long [`Self::open`] waits for another user of the journal; ten seconds by default.
    pub fn with_wait_limit(self, wait_limit: Duration) -> Self {
        Self { wait_limit, ..self }
    }

    /// Lifts the fee guard. A policy's `max_fee` still holds.
    pub fn allow_high_fee(self) -> Self {
        Self { allows_high_fee: true, ..self }
    }

    /// Admits a transaction whose nonce the journal has for another. Either can then reach the
    /// chain. It also lets a reference's payment be corrected.
    pub fn allow_replacing(self) -> Self {
        Self { allows_replacing: true, ..self }
    }

    /// Lets the payment of `reference` be signed anew if it has expired, or with another fee if it
    /// has a nonce and never expires. Ask a node first: one that has expired may have been paid.
    ///
    /// A gate renews an expired payment once. If that expires too, the gate gives it back.
    pub fn renewing(mut self, reference: impl Into<String>) -> Self {
        self.renewing.insert(reference.into());
        self
    }

    /// Says how what is committed will be signed; by default, by a key in memory. [`Gate::sign`]
    /// asks its signer instead.
    pub fn with_signing(self, signing: Signing) -> Self {
        Self { signing, ..self }
    }

    /// Opens the gate. Its journal stays locked until it is dropped.
    ///
    /// # Errors
    /// [`ErrorKind::Busy`] past the wait limit, and those of [`Journal::open`].
    pub fn open(self) -> Result<Gate> {
        let about_policy = self.policy.iter().flat_map(Policy::warnings_by_chain).collect();
        let judge = match self.journal {
            None => self.policy.map_or(Judge::Nobody, Judge::Policy),
            Some(path) => {
                let mut journal = Journal::open_within(path, self.wait_limit)?;
                if let Some(policy) = self.policy {
                    journal = journal.with_policy(policy);
                }
                if self.allows_replacing {
                    journal = journal.allow_replacing();
                }
                journal.set_signing(self.signing);
                Judge::Journal(Box::new(journal.renewing(self.renewing)))
            }
        };
        let (admissions, warnings) = (Vec::new(), Vec::new());
        Ok(Gate {
            allows_high_fee: self.allows_high_fee,
            judge,
            about_policy,
            offered: Vec::new(),
            shown: Shown::default(),
            admissions,
            renewals: Vec::new(),
            renewed: BTreeSet::new(),
            warnings,
        })
    }
}

/// Judges transactions, and records them before they are signed.
///
/// Keep one for as long as you sign. It indexes its journal at the second payment and does not
/// read it again. It is `Send`, so threads can share one in a `Mutex`.
pub struct Gate {
    allows_high_fee: bool,
    judge: Judge,
    /// The policy's warnings, each kept until a transaction of its chain comes.
    about_policy: Vec<(&'static str, Warning)>,
    /// The approvals for the next turn.
    offered: Vec<Approval>,
    /// The approvals of this turn.
    shown: Shown,
    /// The admissions of the transactions that wait for the commit, with each kind listed once.
    admissions: Vec<Admission>,
    /// The references whose renewal waits for the commit.
    renewals: Vec<String>,
    /// The references that this gate has renewed. A late retry must not pay one of them again.
    renewed: BTreeSet<String>,
    warnings: Vec<Warning>,
}

enum Judge {
    Nobody,
    Policy(Policy),
    /// The journal holds the policy, if there is one.
    Journal(Box<Journal>),
}

/// A gate, as the threads of a batch share it.
pub(crate) struct Clerk<'g>(Mutex<&'g mut Gate>);

impl<'g> Clerk<'g> {
    /// Judges one more transaction of an [`Admitted`], and gives the warnings for its row.
    pub(crate) fn admit(&self, unsigned: &Unsigned, review: &Review) -> Result<Vec<&'static str>> {
        let remarks = self.gate().judge(unsigned.signing_bytes(), review, Some(unsigned))?;
        Ok(remarks.into_iter().map(Remark::text).collect())
    }

    pub(crate) fn recall(&self, reference: &str) -> Result<Option<First>> {
        self.gate().recall(reference, Scope::Many)
    }

    /// A panic on another thread ends the batch, and nothing is committed.
    fn gate(&self) -> MutexGuard<'_, &'g mut Gate> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Gate {
    /// Shows `approvals` to the next admission, of a transaction or of a batch, and to no later one.
    /// The policy counts the keys that it lists, and the journal records them.
    pub fn with_approvals(&mut self, approvals: impl IntoIterator<Item = Approval>) -> &mut Self {
        self.offered = approvals.into_iter().collect();
        self
    }

    /// Admits, commits, signs and keeps, for a flow in which nobody reads the review in between.
    ///
    /// # Errors
    /// Those of [`Self::admit`], [`Admitted::commit`] and [`Unsigned::sign`]. A signer with another
    /// key is refused before anything is recorded.
    pub fn sign(&mut self, unsigned: Unsigned, signer: &dyn Signer) -> Result<Signed> {
        unsigned.check_signer(signer).inspect_err(|_| self.offered.clear())?;
        let usual = self.set_signing(Signing::by(signer));
        let committed = self.admit(unsigned).and_then(Admitted::commit);
        usual.map(|usual| self.set_signing(usual));
        committed?.sign(signer).and_then(|document| self.keep([&document]).map(|()| document))
    }

    /// Judges a transaction. Nothing is recorded yet.
    ///
    /// If the journal has the same payment under its reference, what is admitted is the journal's
    /// transaction, and not this one. So sign what the commit gives, and then [keep](Self::keep) it.
    ///
    /// # Errors
    /// [`ErrorKind::HighFee`], [`ErrorKind::Denied`], [`ErrorKind::NonceReused`] and
    /// [`ErrorKind::ReferenceReused`], or [`ErrorKind::Journal`] for damage. The gate serves on
    /// after a refusal.
    pub fn admit(&mut self, unsigned: Unsigned) -> Result<Admitted<'_, Unsigned>> {
        self.admit_built(unsigned, None)
    }

    /// Builds and admits a request. `build` may be called twice, because a payment that corrects
    /// its reference's earlier one gets that one's nonce or time.
    ///
    /// # Errors
    /// Those of `build` and of [`Self::admit`].
    pub fn admit_request(
        &mut self,
        request: &Json,
        build: impl Fn(&Json) -> Result<Unsigned>,
    ) -> Result<Admitted<'_, Unsigned>> {
        let unsigned = build(request).inspect_err(|_| self.offered.clear())?;
        self.admit_built(unsigned, Some((request, &build)))
    }

    pub(crate) fn admit_built(
        &mut self,
        mut unsigned: Unsigned,
        rebuild: Option<Rebuild<'_>>,
    ) -> Result<Admitted<'_, Unsigned>> {
        let turn = self.begin();
        let first = unsigned.reference().map(|reference| turn.0.recall(reference, Scope::One));
        if let Some(first) = first.transpose()?.flatten() {
            unsigned = first.settle(unsigned, rebuild)?;
        }
        let remarks = turn.0.judge(unsigned.signing_bytes(), &unsigned.review(), Some(&unsigned));
        for remark in remarks.iter().flatten() {
            warn_once(&mut turn.0.warnings, remark.text().into());
        }
        turn.end(remarks.map(|_| unsigned))
    }

    /// Records the signature and the id of each transaction that has a reference, and syncs them.
    /// Do so before you let a document go: a repeat then gets that very document, from any signer.
    ///
    /// # Errors
    /// When one was not signed from what this gate committed, or the journal cannot be written.
    /// Then give none of them out.
    pub fn keep<'s>(&mut self, signed: impl IntoIterator<Item = &'s Signed>) -> Result<()> {
        self.discard();
        let turn = Turn(self);
        let Some(journal) = turn.0.journal() else { return Ok(()) };
        let mut has_new = false;
        for signed in signed {
            has_new |= journal.keep(signed)?;
        }
        if has_new { journal.record() } else { Ok(()) }
    }

    /// Judges a message. A policy refuses it unless a rule names its type.
    ///
    /// # Errors
    /// [`ErrorKind::Denied`], or [`ErrorKind::Journal`] for damage.
    pub fn admit_message(&mut self, message: Message) -> Result<Admitted<'_, Message>> {
        let turn = self.begin();
        let remarks = turn.0.judge(&message.identity(), message.review(), None);
        turn.end(remarks.map(|_| message))
    }

    /// Has `gather` put transactions to the gate, and holds its result until they are committed.
    pub(crate) fn admit_with<T, E: From<Error>>(
        &mut self,
        gather: impl FnOnce(&Clerk<'_>) -> Result<T, E>,
    ) -> Result<Admitted<'_, T>, E> {
        let turn = self.begin();
        let held = gather(&Clerk(Mutex::new(turn.0)));
        turn.end(held)
    }

    fn begin(&mut self) -> Turn<'_> {
        // An `Admitted` that was leaked has left its transactions behind.
        self.discard();
        let warn = |warning| warn_once(&mut self.warnings, warning);
        self.shown = Shown::new(core::mem::take(&mut self.offered), Timestamp::now(), warn);
        Turn(self)
    }

    /// Takes the warnings that arose since the last call: a rule that allows more than it seems
    /// to, a journal that a crash left torn, a clock that is behind, or a nonce signed twice.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        core::mem::take(&mut self.warnings)
    }

    /// Returns the earlier setting, or `None` if there is no journal and so no need for one.
    pub(crate) fn set_signing(&mut self, signing: Signing) -> Option<Signing> {
        self.journal().map(|journal| journal.set_signing(signing))
    }

    /// Readies the gate for a service. A commit and [`Self::keep`] then do not sync, so wait on
    /// the result before a signature leaves the process.
    pub(crate) fn share(&mut self) -> Result<Syncer> {
        let journal = self.journal().ok_or_else(no_journal)?;
        let about_policy = journal.policy().map(Policy::warnings).unwrap_or_default();
        let (found, syncer) = journal.share()?;
        self.about_policy.clear();
        self.warnings.extend(about_policy.into_iter().chain(found));
        Ok(syncer)
    }

    pub(crate) fn journal_end(&mut self) -> Result<Summary> {
        self.journal().and_then(|journal| journal.end()).ok_or_else(no_journal)
    }

    fn journal(&mut self) -> Option<&mut Journal> {
        if let Judge::Journal(journal) = &mut self.judge { Some(journal) } else { None }
    }

    fn recall(&mut self, reference: &str, scope: Scope) -> Result<Option<First>> {
        let first = self.journal().map_or(Ok(None), |journal| journal.recall(reference, scope))?;
        let may_renew = !self.renewed.contains(reference);
        Ok(first.map(|first| First { is_named: first.is_named && may_renew, ..first }))
    }

    /// Finds whose approvals count for `unsigned`, or returns `None` if nobody's does.
    fn approved(&mut self, unsigned: &Unsigned) -> Result<Option<Approved>> {
        let (policy, journal) = match &self.judge {
            Judge::Nobody => (None, None),
            Judge::Policy(policy) => (Some(policy), None),
            Judge::Journal(journal) => (journal.policy(), Some(journal)),
        };
        let chain = unsigned.chain();
        let is_listed = |key: &str| policy.is_some_and(|it| it.lists(chain.name(), key));
        let warn = |warning| warn_once(&mut self.warnings, warning);
        let approvers = self.shown.approvers_of(unsigned, is_listed, warn);
        if journal.is_some_and(|journal| journal.gives_back(unsigned)) {
            return Ok(Some(Approved::Needless));
        }
        if approvers.is_empty() {
            return Ok(None);
        }
        if journal.is_none() && chain.facts().sequence == Sequence::Unordered {
            let problem =
                format!("{chain} has no nonce, so approvals need a journal to pay only once");
            let error = Error::new(ErrorKind::Denied, problem, "sign with one");
            return Err(error.hinting(Setting::Journal.set_to("FILE")));
        }
        Ok(Some(Approved::By(approvers)))
    }

    /// Applies every control to a transaction, or to a message if `unsigned` is `None`.
    fn judge(
        &mut self,
        signing_bytes: &[u8],
        review: &Review,
        unsigned: Option<&Unsigned>,
    ) -> Result<Vec<Remark>> {
        let approved = unsigned.map(|unsigned| self.approved(unsigned)).transpose()?.flatten();
        let approved = approved.map(|approved| Review { approved, ..review.clone() });
        let review = approved.as_ref().unwrap_or(review);
        if !self.allows_high_fee {
            review.check_fee()?;
        }
        let of_chain = self.about_policy.extract_if(.., |(chain, _)| *chain == review.chain);
        self.warnings.extend(of_chain.map(|(_, warning)| warning));
        let (admission, remarks) = match &mut self.judge {
            Judge::Nobody => (Admission::New, Vec::new()),
            Judge::Policy(policy) => policy.check(review).map(|()| (Admission::New, Vec::new()))?,
            Judge::Journal(journal) => {
                let admission = journal.judge(signing_bytes, review, unsigned);
                if self.admissions.is_empty() {
                    for warning in journal.warnings() {
                        warn_once(&mut self.warnings, warning);
                    }
                }
                admission?
            }
        };
        if remarks.contains(&Remark::Renewed) {
            self.renewals.extend(review.reference.clone());
        }
        if !self.admissions.contains(&admission) {
            self.admissions.push(admission);
            if matches!(admission, Admission::Replacement | Admission::RepeatWithRival) {
                warn_once(&mut self.warnings, RIVAL.into());
            }
        }
        for advice in remarks.iter().filter_map(|remark| remark.advice()) {
            warn_once(&mut self.warnings, advice);
        }
        Ok(remarks)
    }

    fn discard(&mut self) {
        self.admissions.clear();
        self.renewals.clear();
        self.shown = Shown::default();
        if let Some(journal) = self.journal() {
            journal.discard();
        }
    }
}

fn no_journal() -> Error {
    Error::missing("no journal has been read", "name one").at_setting(Setting::Journal)
}

/// Skips duplicates, so that the list stays short even if nobody takes it.
fn warn_once(warnings: &mut Vec<Warning>, warning: Warning) {
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

impl fmt::Debug for Gate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gate")
            .field("allows_high_fee", &self.allows_high_fee)
            .finish_non_exhaustive()
    }
}

/// One use of a gate. What it leaves uncommitted is forgotten.
#[derive(Debug)]
struct Turn<'g>(&'g mut Gate);

impl<'g> Turn<'g> {
    /// Checks the approvals of a file, whose digest is known only at its end.
    fn end<T, E: From<Error>>(self, held: Result<T, E>) -> Result<Admitted<'g, T>, E> {
        for warning in self.0.shown.unused() {
            warn_once(&mut self.0.warnings, warning);
        }
        let held = held?;
        self.0.shown.close(Timestamp::now())?;
        Ok(Admitted { turn: self, held })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.discard();
    }
}

/// A transaction or a batch that has passed a [`Gate`], and is not yet recorded. This is the moment
/// to show its review. Dropping it records nothing, and frees its nonces and its share of totals.
#[derive(Debug)]
#[must_use = "it can be signed only after `commit`"]
pub struct Admitted<'g, T> {
    turn: Turn<'g>,
    held: T,
}

impl<T> Admitted<'_, T> {
    /// Writes the journal and syncs it, and returns what was admitted, so that it can be signed.
    ///
    /// # Errors
    /// When the journal cannot be written, or an approval has expired meanwhile. Then nothing can
    /// be signed.
    pub fn commit(self) -> Result<T> {
        let gate = &mut *self.turn.0;
        gate.shown.close(Timestamp::now())?;
        gate.journal().map_or(Ok(()), Journal::record)?;
        gate.renewed.extend(gate.renewals.drain(..));
        Ok(self.held)
    }

    /// How its transactions stand to those in the journal, each kind once.
    pub fn admissions(&self) -> &[Admission] {
        &self.turn.0.admissions
    }

    /// Takes the gate's warnings, as [`Gate::take_warnings`] does.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.turn.0.take_warnings()
    }

    pub(crate) fn held(&self) -> &T {
        &self.held
    }
}

impl Admitted<'_, Unsigned> {
    /// What signing it would mean.
    pub fn review(&self) -> Review {
        self.held.review()
    }
}

impl Admitted<'_, Message> {
    /// What signing it would mean.
    pub fn review(&self) -> &Review {
        self.held.review()
    }
}
