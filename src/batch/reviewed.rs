//! The second pass: read back, sign, and hand over in order.

use core::fmt;
use core::num::NonZeroUsize;

use super::first_pass::CHUNK_ROWS;
use super::picked::PickedKeys;
use super::spool::{Spool, Stored};
use super::{Summary, pipeline};
use crate::keys::{Scheme, Signer};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Series, Signed, Unsigned};

/// Ed25519 signatures take a fifth less time to check by the thousand than by the hundred.
const GROUPED_BLOCKS: usize = 8;

/// Whether the signatures of a key in memory are verified. Those of other signers always are.
#[derive(Clone, Copy)]
pub(crate) enum SelfCheck {
    On,
    Off,
}

/// A batch in which every row has passed. It holds the bytes that were reviewed, and signs those.
#[must_use]
pub struct Reviewed {
    pub(super) jobs: NonZeroUsize,
    pub(super) series: Series,
    pub(super) summary: Summary,
    pub(super) spool: Spool,
    pub(crate) keys: PickedKeys,
}

impl Reviewed {
    /// The summary of what signing the batch would do.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The chain of every transaction.
    pub fn chain(&self) -> AnyChain {
        self.series.chain()
    }

    /// How every transaction must be signed.
    pub fn scheme(&self) -> Scheme {
        self.series.scheme
    }

    /// Has `signer` sign every transaction, verifies each signature, and hands the results to
    /// `take` in row order. The Ed25519 signatures of a key in memory are verified in groups, and
    /// none is handed over before its group has passed.
    ///
    /// # Errors
    /// The first of [`Unsigned::sign`] or of `take`, or when the temporary file fails or was
    /// altered. `take` may have had earlier rows by then.
    pub fn sign<E: From<Error> + Send>(
        self,
        signer: &(dyn Signer + Sync),
        take: impl FnMut(Signed) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.each(SelfCheck::On, |_| Ok(signer), take)
    }

    /// As [`Self::sign`], by way of [`Unsigned::sign_without_self_check`].
    ///
    /// # Errors
    /// As [`Self::sign`].
    pub fn sign_without_self_check<E: From<Error> + Send>(
        self,
        signer: &(dyn Signer + Sync),
        take: impl FnMut(Signed) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.each(SelfCheck::Off, |_| Ok(signer), take)
    }

    /// As [`Self::sign`], for a batch whose rows picked their keys from a keyring.
    ///
    /// # Errors
    /// As [`Self::sign`], and when it is no such batch.
    #[cfg(feature = "keystore")]
    pub fn sign_with_picked_keys<E: From<Error> + Send>(
        self,
        take: impl FnMut(Signed) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let keys = self.keys.clone();
        let none = || Error::missing("the rows picked no keys", "call `sign`, with the signer");
        self.each(SelfCheck::On, |it| Ok(keys.find(it.public_key()).ok_or_else(none)?), take)
    }

    /// The very transactions that were reviewed, each after its row's number, for a signer that is
    /// elsewhere or is `async`. An item is an error if the temporary file failed or was altered.
    pub fn into_transactions(self) -> impl Iterator<Item = Result<(u64, Unsigned)>> + Send + use<> {
        let Self { series, spool, .. } = self;
        let read = move |(run, _): (Result<Vec<Stored>>, usize)| decode(&run?, &series);
        spool.into_runs(1).map(read).flat_map(|run| match run {
            Ok((rows, run)) => rows.into_iter().zip(run).map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    fn each<'k, E: From<Error> + Send>(
        self,
        check: SelfCheck,
        signer_of: impl Fn(&Unsigned) -> Result<&'k dyn Signer> + Sync,
        mut take: impl FnMut(Signed) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.sign_in_runs(
            check,
            signer_of,
            |run| run,
            |run| run.into_iter().try_for_each(&mut take),
        )
    }

    /// Signs runs of rows and passes each through `gather`, in parallel. `take` gets them in order.
    pub(crate) fn sign_in_runs<'k, R, E: From<Error> + Send>(
        self,
        check: SelfCheck,
        signer_of: impl Fn(&Unsigned) -> Result<&'k dyn Signer> + Sync,
        gather: impl Fn(Vec<Signed>) -> R + Sync,
        take: impl FnMut(R) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let unchecked = |(place, one): (usize, &Unsigned)| {
            let signed = signer_of(one).and_then(|signer| one.sign_without_self_check(signer));
            signed.map_err(|error| (place, error))
        };
        let sign = |run: &[Unsigned]| match check {
            SelfCheck::On => Unsigned::sign_group(run, &signer_of),
            SelfCheck::Off => run.iter().enumerate().map(unchecked).collect(),
        };
        let is_grouped = matches!((check, self.scheme()), (SelfCheck::On, Scheme::Ed25519));
        // Long runs must leave no thread idle, as a slow signer needs them all.
        let is_long = self.spool.blocks() / self.jobs >= 4 * GROUPED_BLOCKS;
        let blocks = if is_grouped && is_long { GROUPED_BLOCKS } else { 1 };
        self.in_runs(blocks, |run| sign(run).map(&gather), take)
    }

    /// Passes runs of that many `blocks` of rows through `work`, in parallel, and hands the results
    /// to `take` in order. An error of `work` comes with its place in the run.
    pub(crate) fn in_runs<R, E: From<Error> + Send>(
        self,
        blocks: usize,
        work: impl Fn(&[Unsigned]) -> Result<R, (usize, Error)> + Sync,
        mut take: impl FnMut(R) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let work = |stored: Result<Vec<Stored>>| {
            let (rows, run) = decode(&stored?, &self.series)?;
            work(&run).map_err(|(place, error)| error.in_row(rows[place]))
        };
        pipeline::run(self.jobs, self.spool.into_runs(blocks), work, |run: Result<R>| take(run?))
    }
}

/// The numbers of the blocks' rows, and their transactions.
fn decode(blocks: &[Stored], series: &Series) -> Result<(Vec<u64>, Vec<Unsigned>)> {
    let most = blocks.len() * CHUNK_ROWS;
    let (mut rows, mut run) = (Vec::with_capacity(most), Vec::with_capacity(most));
    for block in blocks {
        for (row, decode) in block.rows(series)? {
            rows.push(row);
            run.push(decode()?);
        }
    }
    Ok((rows, run))
}

impl fmt::Debug for Reviewed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reviewed").field("summary", &self.summary).finish_non_exhaustive()
    }
}
