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

use core::fmt;
use core::time::Duration;
use std::path::PathBuf;

use super::journal::{Admission, Journal};
use super::policy::Policy;
use crate::keys::Signer;
use crate::prelude::*;
use crate::transaction::document::{Signed, Unsigned};
use crate::transaction::message::Message;
use crate::transaction::review::Review;
use crate::values::setting::Warning;

const USUAL_WAIT_LIMIT: Duration = Duration::from_secs(10);
const RIVAL: &str =
    "the journal has another transaction with the same nonce: either one can reach the chain";

/// What a [`Gate`] is to apply. With nothing added, that is the fee guard alone.
#[derive(Clone, Debug)]
#[must_use]
pub struct Controls {
    allows_high_fee: bool,
    allows_replacing: bool,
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
    /// The fee guard alone.
    pub fn new() -> Self {
        let (policy, journal, wait_limit) = (None, None, USUAL_WAIT_LIMIT);
        Self { allows_high_fee: false, allows_replacing: false, policy, journal, wait_limit }
    }

    /// Refuses whatever `policy` does not allow.
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Records in the journal at `path`, which [`Journal::create`] made, and refuses a nonce that
    /// it has.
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
    /// chain.
    pub fn allow_replacing(self) -> Self {
        Self { allows_replacing: true, ..self }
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
                Judge::Journal(Box::new(journal))
            }
        };
        let (admissions, warnings) = (Vec::new(), Vec::new());
        Ok(Gate {
            allows_high_fee: self.allows_high_fee,
            judge,
            about_policy,
            admissions,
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
    /// Each kind among the transactions that wait for the commit.
    admissions: Vec<Admission>,
    warnings: Vec<Warning>,
}

enum Judge {
    Nobody,
    Policy(Policy),
    /// With the policy inside, if there is one.
    Journal(Box<Journal>),
}

/// Judges one more transaction of an [`Admitted`].
pub(crate) type Admit<'a> = &'a mut (dyn FnMut(&Unsigned, &Review) -> Result<()> + Send);

impl Gate {
    /// Admits, commits and signs, for a flow in which nobody reads the review in between.
    ///
    /// # Errors
    /// Those of [`Self::admit`], [`Admitted::commit`] and [`Unsigned::sign`]. A signer with another
    /// key is refused before anything is recorded.
    pub fn sign(&mut self, unsigned: Unsigned, signer: &dyn Signer) -> Result<Signed> {
        unsigned.check_signer(signer)?;
        self.admit(unsigned)?.commit()?.sign(signer)
    }

    /// Judges a transaction. Nothing is recorded yet.
    ///
    /// # Errors
    /// [`ErrorKind::HighFee`], [`ErrorKind::Denied`] and [`ErrorKind::NonceReused`], or
    /// [`ErrorKind::Journal`] for damage. The gate serves on after a refusal.
    pub fn admit(&mut self, unsigned: Unsigned) -> Result<Admitted<'_, Unsigned>> {
        self.admit_with(|admit| admit(&unsigned, &unsigned.review()).map(|()| unsigned))
    }

    /// Judges a message. A policy refuses it unless a rule names its type.
    ///
    /// # Errors
    /// [`ErrorKind::Denied`], or [`ErrorKind::Journal`] for damage.
    pub fn admit_message(&mut self, message: Message) -> Result<Admitted<'_, Message>> {
        self.discard();
        let turn = Turn(self);
        turn.0.judge(&message.identity(), message.review())?;
        Ok(Admitted { turn, held: message })
    }

    /// Has `gather` put transactions to the gate, and holds its result until they are committed.
    pub(crate) fn admit_with<T, E>(
        &mut self,
        gather: impl FnOnce(Admit<'_>) -> Result<T, E>,
    ) -> Result<Admitted<'_, T>, E> {
        // An `Admitted` that was leaked has left its transactions behind.
        self.discard();
        let turn = Turn(self);
        let held = gather(&mut |unsigned, review| turn.0.judge(unsigned.signing_bytes(), review))?;
        Ok(Admitted { turn, held })
    }

    /// What needs a second look, since this was last called: a rule that allows more than it seems
    /// to, a journal that a crash left torn, a clock that is behind, or a nonce signed twice.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        core::mem::take(&mut self.warnings)
    }

    fn judge(&mut self, signing_bytes: &[u8], review: &Review) -> Result<()> {
        if !self.allows_high_fee {
            review.check_fee()?;
        }
        let of_chain = self.about_policy.extract_if(.., |(chain, _)| *chain == review.chain);
        self.warnings.extend(of_chain.map(|(_, warning)| warning));
        let admission = match &mut self.judge {
            Judge::Nobody => Admission::New,
            Judge::Policy(policy) => policy.check(review).map(|()| Admission::New)?,
            Judge::Journal(journal) => {
                let admission = journal.admit_reviewed(signing_bytes, review);
                if self.admissions.is_empty() {
                    for warning in journal.warnings() {
                        warn_once(&mut self.warnings, warning);
                    }
                }
                admission?
            }
        };
        if !self.admissions.contains(&admission) {
            self.admissions.push(admission);
            if matches!(admission, Admission::Replacement | Admission::RepeatWithRival) {
                warn_once(&mut self.warnings, RIVAL.into());
            }
        }
        Ok(())
    }

    fn discard(&mut self) {
        self.admissions.clear();
        if let Judge::Journal(journal) = &mut self.judge {
            journal.discard();
        }
    }
}

/// The list stays short although nobody takes it.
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
    /// Writes the journal and syncs it, and gives up what was admitted, to be signed.
    ///
    /// # Errors
    /// When the journal cannot be written. Then nothing can be signed.
    pub fn commit(self) -> Result<T> {
        if let Judge::Journal(journal) = &mut self.turn.0.judge {
            journal.record()?;
        }
        Ok(self.held)
    }

    /// How its transactions stand to those in the journal, each kind once.
    pub fn admissions(&self) -> &[Admission] {
        &self.turn.0.admissions
    }

    /// [`Gate::take_warnings`].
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
