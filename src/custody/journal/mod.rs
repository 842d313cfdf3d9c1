//! An append-only, hash-chained record of what was signed.
//!
//! It refuses a second transaction for a nonce, and counts for a policy's `max_total`. The order
//! is always the same: admit, commit, and only then sign.
//!
//! ```
//! # #[cfg(feature = "quarkchain")] {
//! use coldsign::journal::Journal;
//! use coldsign::quarkchain::{self, Amount, Builder, Network};
//! use coldsign::{Derivation, ErrorKind};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("signed.journal");
//! // A published test key. Never keep coins on it.
//! let secret = "0x0d1824d876bf7caf0e9ccd9806f193a1943c55cd16b462e2802a4d7971630d68";
//! let key = quarkchain::CHAIN.secret_key(secret, Derivation::default())?;
//! let to = "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000".parse()?;
//! let gas_price: Amount = "1 gwei".parse()?;
//! let pay = |amount: Amount| {
//!     Builder::transfer(to, amount).build(key.public_key(), Network::Mainnet, 0, gas_price)
//! };
//!
//! Journal::create(&path)?;
//! let (mut journal, unsigned) = (Journal::open(&path)?, pay("1 QKC".parse()?)?);
//! journal.admit(&unsigned)?;
//! journal.commit()?;
//! let signed = unsigned.sign(&key)?;
//!
//! let refusal = Journal::open(&path)?.admit(&pay("2 QKC".parse()?)?).unwrap_err();
//! assert_eq!(refusal.kind(), ErrorKind::NonceReused);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
mod draft;
mod entry;
mod frames;
mod ledger;
mod pending;
mod record;
mod store;
mod tally;
#[cfg(test)]
#[cfg(feature = "pascalcoin")]
mod tests;

use core::fmt;
use std::path::Path;

pub use self::audit::Summary;
pub(crate) use self::audit::{Audit, Head};
use self::draft::Draft;
use self::ledger::{Ledger, Terms};
use self::pending::Pending;
use self::store::Store;
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::review::Review;
use crate::values::time::Timestamp;

/// A journal, locked against every other user until it is committed or dropped. Dropping it
/// records nothing.
pub struct Journal {
    store: Store,
    terms: Terms,
    /// Read at the first admission. An error here fails every one.
    ledger: Option<Result<Ledger>>,
    draft: Draft,
    pending: Pending,
}

/// How a transaction stands to those in a journal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Admission {
    /// It is new, and so are its nonces.
    New,
    /// It is new, and another transaction has one of its nonces.
    Replacement,
    /// It is there already, and is neither recorded nor counted again.
    Repeat,
    /// A [`Self::Repeat`] of one that replaced another, or was replaced.
    RepeatWithRival,
}

impl Journal {
    /// Makes an empty journal that only its owner can read.
    ///
    /// # Errors
    /// When the file exists or cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<()> {
        crate::values::file::private(path.as_ref(), frames::HEADER)?.create()
    }

    /// Opens a journal to sign with, waiting for any other user, and then reads the clock.
    ///
    /// # Errors
    /// When the file is missing, is no journal, or cannot be written or locked.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_telling(path.as_ref(), || ())
    }

    /// [`Self::open`], calling `on_wait` before it waits.
    pub(crate) fn open_telling(path: &Path, on_wait: impl FnOnce()) -> Result<Self> {
        let store = Store::open(path, on_wait)?;
        let terms = Terms { now: Timestamp::now(), policy: None, may_replace: false };
        Ok(Self { store, terms, ledger: None, draft: Draft::default(), pending: Pending::new() })
    }

    /// Checks every record of a journal, and changes nothing.
    ///
    /// # Errors
    /// [`ErrorKind::Journal`], naming the first record that is damaged or was edited.
    pub fn verify(path: impl AsRef<Path>) -> Result<Summary> {
        Audit::open(path.as_ref(), || ())?.finish()
    }

    /// From here on, admits only what `policy` allows, with its `max_total`s.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        (self.terms.policy, self.ledger) = (Some(policy), None);
        self
    }

    /// From here on, admits a transaction whose nonce another one has. Either can still reach the
    /// chain, so the larger counts towards a total.
    #[must_use]
    pub fn allow_replacing(mut self) -> Self {
        (self.terms.may_replace, self.ledger) = (true, None);
        self
    }

    /// Judges a transaction against those recorded and those admitted since. A refusal leaves no
    /// trace. This writes nothing to the journal, and does not apply the fee guard.
    ///
    /// # Errors
    /// [`ErrorKind::NonceReused`], the policy's refusal, or [`ErrorKind::Journal`] for damage.
    pub fn admit(&mut self, unsigned: &Unsigned) -> Result<Admission> {
        self.admit_reviewed(unsigned, &unsigned.review())
    }

    /// [`Self::admit`], for a caller that has the review at hand.
    pub(crate) fn admit_reviewed(
        &mut self,
        unsigned: &Unsigned,
        review: &Review,
    ) -> Result<Admission> {
        let Self { store, terms, ledger, draft, pending } = self;
        let mut record = draft.record(unsigned.signing_bytes(), review, terms.now);
        // One transaction needs only the few records that bear on it. More need an index of all.
        let ledger = match ledger {
            Some(Err(error)) => return Err(error.clone()),
            Some(Ok(ledger)) if ledger.is_complete() => ledger,
            _ => {
                let focus = ledger.is_none().then_some(&record);
                let read = ledger.insert(Ledger::read(store, pending, terms, focus));
                read.as_mut().map_err(|error| error.clone())?
            }
        };
        let (admission, charges) = ledger.judge(&record, review, terms)?;
        if matches!(admission, Admission::New | Admission::Replacement) {
            record.replaces = admission == Admission::Replacement;
            pending.push(&record)?;
            ledger.accept(&record, &charges)?;
        }
        Ok(admission)
    }

    /// Records all that was admitted, syncs the file and its directory, and unlocks it. Release
    /// no signature until this has succeeded.
    ///
    /// # Errors
    /// When the journal cannot be written. Then nothing may be signed.
    pub fn commit(self) -> Result<()> {
        // The clock is read again, as a prompt may have been open for hours.
        let now = Timestamp::now().max(self.terms.now);
        self.commit_at(now)
    }

    fn commit_at(mut self, now: Timestamp) -> Result<()> {
        self.ledger.transpose()?;
        self.store.append(&mut self.pending, now)
    }

    /// What a person should know of the journal, once something has been admitted.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let latest = self.ledger.iter().flatten().map(Ledger::latest);
        let ahead = latest.filter(|latest| *latest > self.terms.now).map(|latest| {
            format!(
                "this machine's clock is behind the journal, which has a record of {latest}: \
                 what is signed now counts towards totals as if it were signed then"
            )
        });
        self.store.torn_warning().into_iter().chain(ahead).collect()
    }
}

impl fmt::Debug for Journal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal").field("path", &self.store.path()).finish_non_exhaustive()
    }
}
