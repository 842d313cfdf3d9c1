//! The journal is an append-only, hash-chained record of what was signed.
//!
//! It refuses a second transaction for a nonce or a reference, and counts for a policy's
//! `max_total`. The order is always the same: admit, commit, and only then sign. A
//! [`Gate`](crate::gate::Gate) keeps that order for you, and gives back a reference's first
//! document. An [`Audit`] reads the records back.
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
//!
//! # Cost
//!
//! There is no index on disk to trust, so each run reads and hashes the whole file. A transfer
//! takes about 150 bytes. A reference adds the whole transaction and its signature, one more
//! reading and one more sync. A batch reads the file twice, and its new records wait in a temporary
//! file. It syncs once, and again for every 128 rows that have references. A total needs a second
//! reading while a replacement is in its period.
//!
//! # File format
//!
//! The file starts with the line `coldsign journal 1`. Each record has these parts:
//!
//! | Bytes | Part |
//! | --- | --- |
//! | 4, 4 | The body's length, little-endian, and its bitwise complement |
//! | At most 64 MiB | The body |
//! | 16 | The seal: the start of the SHA-256 of every byte of the file before it |
//!
//! In a body, a *number* is unsigned LEB128, and `[x]` is the length of `x` as a number and then
//! `x`. A `*` repeats to the end of its part.
//!
//! ```text
//! body      = time fingerprint flags [note*] [origin] [nonce*] [type] fee operation*
//!           | time fingerprint flags [note*]   a signature
//! note      = number [bytes]                   a tag and its value, by rising tags
//! origin    = [chain] [network] party          empty: as in the record before
//! party     = [identity] [address]             in a nonce, both empty: the origin's
//! nonce     = party number
//! operation = [type] [action] [to] [amount*]   an empty type is the record's
//! fee       = amount
//! amount    = [asset] [decimal]                or, for a token, [asset] [address] [decimal]
//! ```
//!
//! - `time` is Unix milliseconds in 8 bytes, little-endian.
//! - `identity` is the bytes that tell an account from others.
//! - `asset` is a coin's symbol, `#` and an Erachain key, `$` and a token's name, or `@` and a
//!   contract's identity. All else is UTF-8.
//! - `fingerprint` is the first 24 bytes of the SHA-256 of `[chain]`, the number of nonces, each
//!   nonce's `[identity]`, and the signing bytes.
//!
//! | Bit of `flags` | Meaning |
//! | --- | --- |
//! | 1 | An earlier record has one of its nonces |
//! | 2 | It has `[note*]`, which is otherwise left out |
//! | 4 | An earlier record has this transaction, which here gets a reference or approvers and is not counted again. `journal show` marks it `repeats` |
//! | 8 | It is the signature of its reference's latest transaction. It has no number, and is not among the `records` |
//!
//! | Tag | Note |
//! | --- | --- |
//! | 1 | The reference |
//! | 2, 3, 4 | The chain's name, the public key, and the signing bytes |
//! | 5 | The unsigned document's `network` and the chain's own members, as JSON |
//! | 6 | The SHA-256 of the SHA-256s of the reference and of each plaintext |
//! | 7, 8 | The signature, and the id |
//! | 9 | The fingerprints of the keys that approved it, separated by spaces |
//!
//! Release 0.1.0 knows only bit 1, and refuses a journal that has any other bit as damaged. Its own
//! journals are added to and never rewritten, so their heads stay valid.

mod admit;
mod audit;
mod entry;
mod focus;
mod frames;
mod lately;
mod ledger;
mod notes;
mod pending;
mod record;
mod recorder;
mod references;
mod remark;
mod store;
mod syncer;
mod tallies;
mod tally;
#[cfg(test)]
#[cfg(feature = "pascalcoin")]
mod tests;
mod window;

use alloc::collections::BTreeSet;
use core::fmt;
use core::time::Duration;
use std::path::Path;

pub(crate) use self::admit::Scope;
pub use self::audit::{Audit, Checked as Summary};
pub use self::entry::{Entry, RecordedOperation, RecordedQuantity};
use self::ledger::{Ledger, Terms};
use self::pending::Pending;
use self::recorder::Recorder;
pub(crate) use self::remark::Remark;
use self::store::Store;
pub(crate) use self::syncer::Syncer;
use crate::custody::policy::Policy;
use crate::keys::Signer;
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

/// A journal, locked against every other user until it is committed or dropped. Dropping it
/// records nothing.
pub struct Journal {
    store: Store,
    terms: Terms,
    clock: fn() -> Timestamp,
    /// The ledger is read at the first admission. An error here fails every admission.
    ledger: Option<Result<Ledger>>,
    recorder: Recorder,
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

/// How transactions get their signatures. Every chain's id covers the signature, and where there
/// is no nonce a second id is a second payment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signing {
    /// The same bytes always get the same signature, as from a key in memory.
    Repeatable,
    /// They may get another each time, as from a token. A signature that was kept is used again.
    Randomised,
    /// Unsigned documents are handed out, and the journal never sees a signature.
    Elsewhere,
}

impl Signing {
    /// Returns the way in which `signer` signs.
    pub fn by(signer: &dyn Signer) -> Self {
        if signer.is_deterministic() { Self::Repeatable } else { Self::Randomised }
    }
}

impl Journal {
    /// Makes an empty journal that only its owner can read.
    ///
    /// # Errors
    /// When the file exists or cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<()> {
        crate::values::file::private(path.as_ref(), frames::HEADER)?.create()
    }

    /// Opens a journal to sign with, waiting with no limit for any other user, even one in this
    /// process.
    ///
    /// # Errors
    /// When the file is missing, is no journal, or cannot be written or locked.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_within(path, Duration::MAX)
    }

    /// Does what [`Self::open`] does, without waiting.
    ///
    /// # Errors
    /// As [`Self::open_within`].
    pub fn try_open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_within(path, Duration::ZERO)
    }

    /// Does what [`Self::open`] does, and waits no longer than `wait_limit`.
    ///
    /// # Errors
    /// [`ErrorKind::Busy`] if it is still in use then, and those of [`Self::open`].
    pub fn open_within(path: impl AsRef<Path>, wait_limit: Duration) -> Result<Self> {
        Ok(Self {
            store: Store::open(path.as_ref(), wait_limit)?,
            terms: Terms {
                now: Timestamp::now(),
                policy: None,
                may_replace: false,
                renewing: BTreeSet::new(),
                signing: Signing::Repeatable,
            },
            clock: Timestamp::now,
            ledger: None,
            recorder: Recorder::default(),
            pending: Pending::new(),
        })
    }

    /// Checks every record of a journal, and changes nothing.
    ///
    /// # Errors
    /// [`ErrorKind::Journal`], naming the first record that is damaged or was edited.
    pub fn verify(path: impl AsRef<Path>) -> Result<Summary> {
        Audit::open(path, Duration::MAX)?.finish()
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

    pub(crate) fn renewing(mut self, references: BTreeSet<String>) -> Self {
        (self.terms.renewing, self.ledger) = (references, None);
        self
    }

    /// Gives back the way that it had.
    pub(crate) fn set_signing(&mut self, signing: Signing) -> Signing {
        core::mem::replace(&mut self.terms.signing, signing)
    }

    /// Judges a transaction against those recorded and those admitted since. A refusal leaves no
    /// trace. This writes nothing to the journal, and does not apply the fee guard.
    ///
    /// # Errors
    /// [`ErrorKind::NonceReused`], [`ErrorKind::ReferenceReused`], the policy's refusal, or
    /// [`ErrorKind::Journal`] for damage.
    pub fn admit(&mut self, unsigned: &Unsigned) -> Result<Admission> {
        Ok(self.judge(unsigned.signing_bytes(), &unsigned.review(), Some(unsigned))?.0)
    }

    /// Records all that was admitted, syncs the file and its directory, and unlocks it. Release
    /// no signature until this has succeeded.
    ///
    /// # Errors
    /// When the journal cannot be written. Then nothing may be signed.
    pub fn commit(mut self) -> Result<()> {
        self.record()
    }

    /// Commits as [`Self::commit`] does, but the journal stays open and locked, and keeps what it
    /// has read. So a service's next payment does not read the file again.
    ///
    /// # Errors
    /// As [`Self::commit`]. What was admitted is then dropped.
    pub fn record(&mut self) -> Result<()> {
        // The clock is read again, as a prompt may have been open for hours.
        self.terms.now = self.terms.now.max((self.clock)());
        self.record_at(self.terms.now)
    }

    fn record_at(&mut self, now: Timestamp) -> Result<()> {
        let mut pending = core::mem::replace(&mut self.pending, Pending::new());
        let mut ledger = self.ledger.take().transpose()?;
        self.store.append(&mut pending, now, |record, offset| {
            ledger.iter_mut().try_for_each(|ledger| ledger.references.note(record, Some(offset)))
        })?;
        if let Some(ledger) = &mut ledger {
            ledger.commit(now);
        }
        self.ledger = ledger.map(Ok);
        Ok(())
    }

    /// Readies it for a service: indexes every record, drops a torn end, and lets readers in. Gives
    /// what was found, and what to wait on after each [`Self::record`], which no longer syncs.
    pub(crate) fn share(&mut self) -> Result<(Vec<Warning>, Syncer)> {
        let Self { store, pending, terms, .. } = self;
        self.ledger = Some(Ok(Ledger::read(store, pending, terms, None, None)?));
        let warnings = self.warnings();
        self.record()?;
        Ok((warnings, self.store.share()?))
    }

    /// Returns what [`Self::verify`] would find, if the file has been read.
    pub(crate) fn end(&self) -> Option<Summary> {
        self.store.end().map(Summary::of)
    }

    /// Forgets all that was admitted and not recorded.
    pub fn discard(&mut self) {
        if !self.pending.is_empty() {
            self.pending = Pending::new();
            self.ledger.iter_mut().flatten().for_each(Ledger::discard);
        }
        // A reading that failed is tried again, so that one bad moment does not end a service.
        self.ledger.take_if(|ledger| ledger.is_err());
    }

    /// Returns what a person should know of the journal, once something has been put to it: a
    /// record that a crash left unfinished, or a clock that is behind.
    pub fn warnings(&self) -> Vec<Warning> {
        let latest = self.ledger.iter().flatten().map(Ledger::latest);
        let ahead = latest.filter(|latest| *latest > self.terms.now).map(|latest| {
            format!(
                "this machine's clock is behind the journal, which has a record of {latest}: \
                 what is signed now counts towards totals as if it were signed then"
            )
        });
        self.store.torn_warning().into_iter().chain(ahead).map(Warning::new).collect()
    }
}

impl fmt::Debug for Journal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal").field("path", &self.store.path()).finish_non_exhaustive()
    }
}
