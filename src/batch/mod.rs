//! Many transactions under one review.
//!
//! A batch takes two passes, both in parallel and in bounded memory. The first builds and judges
//! every transaction, and puts its bytes aside. The second signs those very bytes.
//!
//! ```
//! use coldsign::batch::Batch;
//! use coldsign::{BuildContext, Derivation, Json, quarkchain};
//!
//! // A published test key. Never keep coins on it.
//! let secret = "0x0d1824d876bf7caf0e9ccd9806f193a1943c55cd16b462e2802a4d7971630d68";
//! let key = quarkchain::CHAIN.secret_key(secret, Derivation::default())?;
//!
//! let template: Json = r#"{"chain": "quarkchain", "network": "mainnet", "type": "transfer",
//!     "nonce": 0, "gas_price": "1 gwei"}"#.parse()?;
//! let rows: [Json; 2] = [
//!     r#"{"to": "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000", "amount": "1.5 QKC"}"#.parse()?,
//!     r#"{"to": "0xd3492f6f4D7A1C66EC7C4741C1eBD27F924707C600000000", "amount": "20 QKC"}"#.parse()?,
//! ];
//! let context = || BuildContext::for_key(&key);
//! let reviewed = Batch::new().review_rows(&template, rows, context, |_, review| review.check_fee())?;
//! assert_eq!(reviewed.summary().amounts()[0].to_string(), "21.5 QKC");
//!
//! let mut ids = Vec::new();
//! reviewed.sign(&key, |signed| {
//!     ids.push(signed.id());
//!     Ok::<(), coldsign::Error>(())
//! })?;
//! assert!(ids[0].starts_with("0xa04678ba57aba9ea"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Memory
//!
//! The rows are read once, and a workbook is held in memory whole. The reviewed bytes wait in
//! memory and, past 4 MiB, in a nameless temporary file whose SHA-256 digests stay in memory. That
//! file holds no key, and no plaintext of an encrypted message.
//!
//! A batch keeps 24 bytes for each payment, and as many for each row that expires in another second
//! than the one above it. It also keeps what the journal needs, and each key that a row picks.
//! Duplicates and repeated recipients are found by 64-bit fingerprints under a random key. None is
//! missed. About one run of a million rows in thirty million reports a false one, which the next
//! run does not.

mod documents;
mod faults;
mod first_pass;
#[cfg(feature = "journal")]
mod gated;
pub mod limits;
#[cfg(feature = "keystore")]
mod many_keys;
mod pace;
mod pack;
mod picked;
pub(crate) mod pipeline;
mod repeats;
mod reviewed;
mod rows;
mod sequence;
mod spool;
mod summary;
mod template;

use core::num::NonZeroUsize;

pub use self::faults::Faults;
use self::first_pass::{Admit, Built};
use self::pace::Stagger;
pub use self::reviewed::Reviewed;
#[cfg(feature = "cli")]
pub(crate) use self::reviewed::SelfCheck;
pub use self::rows::{Dialect, Rows};
use self::sequence::Counters;
pub use self::summary::Summary;
pub use self::template::{Row, Template};
use crate::keys::{PublicKey, SecretKey};
use crate::prelude::*;
use crate::transaction::document::{First, Unsigned};
use crate::transaction::request::BuildContext;
use crate::transaction::review::Review;
use crate::values::entropy::OsEntropy;
use crate::values::json::Json;

/// How a batch is to be run.
#[derive(Clone, Debug)]
#[must_use]
#[expect(clippy::struct_excessive_bools, reason = "each is an option of its own")]
pub struct Batch {
    jobs: NonZeroUsize,
    is_packed: bool,
    is_spread: bool,
    allows_late_rows: bool,
    numbers_rows: bool,
}

impl Default for Batch {
    fn default() -> Self {
        Self::new()
    }
}

impl Batch {
    /// A batch that uses every core.
    pub fn new() -> Self {
        Self {
            jobs: pipeline::all_cores(),
            is_packed: false,
            is_spread: false,
            allows_late_rows: false,
            numbers_rows: false,
        }
    }

    /// Uses that many threads, the caller's among them, up to [`limits::JOBS`].
    pub fn with_jobs(mut self, jobs: NonZeroUsize) -> Self {
        self.jobs = jobs;
        self
    }

    /// Also refuses, before anything is recorded or signed, what
    /// [`Signed::pack`](crate::Signed::pack) could not join.
    pub fn for_packing(self) -> Self {
        Self { is_packed: true, ..self }
    }

    /// Moves Erachain's rows past the first 1,000 to later times although the template's time is
    /// fixed. They are then other transactions than without it, so never sign one sheet both ways.
    /// Under `"now"`, and on ADAMANT, rows are spread unasked.
    pub fn spreading(self) -> Self {
        Self { is_spread: true, ..self }
    }

    /// Admits more rows than 10 a second get through in their windows, for a quicker link. They
    /// keep their times, and the summary warns of them.
    pub fn allowing_late_rows(self) -> Self {
        Self { allows_late_rows: true, ..self }
    }

    /// Gives every document its [`row`](crate::Signed::row). Without this, each document is
    /// exactly the one that signing its transaction alone would give.
    pub fn numbering_rows(self) -> Self {
        Self { numbers_rows: true, ..self }
    }

    /// Reviews transactions of one chain, network, key and scheme.
    ///
    /// `admit` sees each in order, and may refuse it with [`Error::denied`]. No fee guard, policy
    /// or journal applies here: `Batch::admit` puts a batch through a gate.
    ///
    /// # Errors
    /// Every transaction that `admit` refuses, that is unlike the first, or that shares a nonce, an
    /// id or a reference with an earlier one; and rows that cannot all be sent before they
    /// expire. Rows count from 1.
    pub fn review(
        &self,
        transactions: impl IntoIterator<Item = Unsigned, IntoIter: Send>,
        admit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send,
    ) -> Result<Reviewed, Faults> {
        self.judge(transactions, |_| Ok(None), silently(admit))
    }

    fn judge(
        &self,
        transactions: impl IntoIterator<Item = Unsigned, IntoIter: Send>,
        recall: impl Fn(&str) -> Result<Option<First>> + Sync,
        admit: impl Admit,
    ) -> Result<Reviewed, Faults> {
        let items = (1..).zip(transactions).map(|(row, unsigned)| {
            let first = unsigned.reference().map(&recall).transpose()?.flatten();
            let weight = unsigned.signing_bytes().len();
            Ok(((row, unsigned, first), weight))
        });
        let build = |(row, unsigned, first): (u64, Unsigned, Option<First>)| {
            let settled = match first {
                Some(first) => first.settle(unsigned, None),
                None => Ok(unsigned),
            };
            let unsigned = settled.map_err(|error| vec![error.in_row(row)])?;
            Ok(Built { row, unsigned, cautions: Vec::new(), key_index: None })
        };
        first_pass::run(self, items, build, admit)
    }

    /// Builds each row, an object of request fields, over `template`, and goes on as
    /// [`Self::review`] does.
    ///
    /// Each account's nonces, or Erachain's milliseconds, count up from the template's, and
    /// rows that one window cannot carry are given later times. `context` gives the key. The
    /// batch adds the system's randomness, and its clock, which is read once.
    ///
    /// # Errors
    /// A fault of the template; or those of [`Self::review`], and every row that does not build.
    pub fn review_rows<'k>(
        &self,
        template: &Json,
        rows: impl IntoIterator<Item = Json, IntoIter: Send>,
        context: impl Fn() -> BuildContext<'k> + Sync,
        admit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send,
    ) -> Result<Reviewed, Faults> {
        self.review_over(&Template::new(template)?, Rows::of(rows), context, admit)
    }

    /// [`Self::review_rows`], for [`Rows`] that were read from a file.
    ///
    /// # Errors
    /// As [`Self::review_rows`]. An error among `rows` ends the reading.
    pub fn review_over<'k>(
        &self,
        template: &Template,
        rows: impl Iterator<Item = Result<Row>> + Send,
        context: impl Fn() -> BuildContext<'k> + Sync,
        admit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send,
    ) -> Result<Reviewed, Faults> {
        self.judge_over(template, rows, |_| Some(context()), |_| Ok(None), silently(admit))
    }

    /// `context` is given the key that a row has picked, if there is one.
    fn judge_over<'k>(
        &self,
        template: &Template,
        rows: impl Iterator<Item = Result<Row>> + Send,
        context: impl Fn(Option<&PublicKey>) -> Option<BuildContext<'k>> + Sync,
        recall: impl Fn(&str) -> Result<Option<First>> + Sync,
        admit: impl Admit,
    ) -> Result<Reviewed, Faults> {
        if self.is_packed {
            pack::Pack::check_chain(template.chain)?;
        }
        let build = |request: &Json, key: Option<&SecretKey>| {
            let mut entropy = OsEntropy;
            let context = context(key.map(SecretKey::public_key)).ok_or_else(|| {
                Error::missing("the row has no key", "give its `path` or `key_name`")
            })?;
            let mut context =
                context.reborrow().with_clock(template.now).with_entropy(&mut entropy);
            if let Some(key) = key {
                context = context.with_secret_key(key);
            }
            Unsigned::from_request(request, context)
        };
        let (mut counters, mut stagger) =
            (Counters::new(template), Stagger::new(template, self.is_spread));
        let items = rows.map(|row| {
            let mut row = row?;
            let reference = row.get("reference").and_then(Json::as_str);
            let first = reference.map(&recall).transpose()?.flatten().map(Box::new);
            let key = row.key.as_ref().map(|picked| picked.key.clone());
            let earliest = stagger.earliest(&mut row, first.as_deref());
            counters.place(&mut row, first.as_deref(), earliest, |request| {
                build(request, key.as_deref())
            })?;
            let weight = template.weight(&row);
            Ok(((row, first), weight))
        });
        let settle = |(row, first): (Row, Option<Box<First>>)| {
            let key = row.key.as_ref().map(|picked| picked.key.clone());
            let build = |request: &Json| build(request, key.as_deref());
            template.build(row, |request| match &first {
                Some(first) => first.settle(build(request)?, Some((request, &build))),
                None => build(request),
            })
        };
        first_pass::run(self, items, settle, admit)
    }
}

/// Wraps a caller's own check, which gives no warnings for the rows that it admits.
fn silently(mut admit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send) -> impl Admit {
    move |unsigned: &Unsigned, review: &Review| admit(unsigned, review).map(|()| Vec::new())
}
