//! The second pass: read back, sign, and hand over in order.

use core::fmt;
use core::num::NonZeroUsize;

use super::picked::PickedKeys;
use super::spool::{Spool, Stored};
use super::{Summary, pipeline};
use crate::keys::{Scheme, Signer};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Series, Signed, Unsigned};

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
    /// What signing it would mean.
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
    /// `take` in row order.
    ///
    /// # Errors
    /// The first of [`Unsigned::sign`] or of `take`, or when the temporary file fails or was
    /// altered. `take` may have had earlier rows by then.
    pub fn sign<E: From<Error> + Send>(
        self,
        signer: &(dyn Signer + Sync),
        take: impl FnMut(Signed) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        self.each(|unsigned| unsigned.sign(signer), take)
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
        self.each(|unsigned| unsigned.sign_without_self_check(signer), take)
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
        self.each(
            |unsigned| unsigned.sign(keys.find(unsigned.public_key()).ok_or_else(none)?),
            take,
        )
    }

    /// The very transactions that were reviewed, each after its row's number, for a signer that is
    /// elsewhere or is `async`. An item is an error if the temporary file failed or was altered.
    pub fn into_transactions(self) -> impl Iterator<Item = Result<(u64, Unsigned)>> + Send + use<> {
        let Self { series, spool, .. } = self;
        let read = move |stored: Result<Stored>| -> Result<Vec<(u64, Unsigned)>> {
            let placed = |(row, unsigned): (u32, Result<Unsigned>)| {
                Ok((row.into(), unsigned.map_err(|error| error.in_row(row.into()))?))
            };
            stored?.transactions(&series)?.map(placed).collect()
        };
        spool.into_blocks().map(read).flat_map(|block| match block {
            Ok(transactions) => transactions.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    fn each<E: From<Error> + Send>(
        self,
        sign: impl Fn(&Unsigned) -> Result<Signed> + Sync,
        mut take: impl FnMut(Signed) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let add = |run: &mut Vec<Signed>, unsigned: &Unsigned| sign(unsigned).map(|s| run.push(s));
        self.in_runs(add, |run| run.into_iter().try_for_each(&mut take))
    }

    /// Gathers runs of rows with `add`, in parallel, and hands each run to `take` in order.
    pub(crate) fn in_runs<R: Default, E: From<Error> + Send>(
        self,
        add: impl Fn(&mut R, &Unsigned) -> Result<()> + Sync,
        mut take: impl FnMut(R) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let work = |stored: Result<Stored>| {
            let mut run = R::default();
            for (row, unsigned) in stored?.transactions(&self.series)? {
                let added = unsigned.and_then(|unsigned| add(&mut run, &unsigned));
                added.map_err(|error| error.in_row(row.into()))?;
            }
            Ok(run)
        };
        pipeline::run(self.jobs, self.spool.into_blocks(), work, |run: Result<R>| take(run?))
    }
}

impl fmt::Debug for Reviewed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reviewed").field("summary", &self.summary).finish_non_exhaustive()
    }
}
