//! A batch that goes through a [`Gate`].

use super::{Batch, Faults, Reviewed, Row, Summary, Template};
use crate::custody::gate::{Admitted, Gate};
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::legend::Abi;
use crate::transaction::request::BuildContext;
use crate::transaction::review::Review;
use crate::values::json::Json;

impl Batch {
    /// [`Self::review`], with `gate` as the judge. All are recorded together, or none is.
    ///
    /// # Errors
    /// As [`Self::review`], with every refusal of the gate.
    pub fn admit<'g>(
        &self,
        gate: &'g mut Gate,
        transactions: impl IntoIterator<Item = Unsigned, IntoIter: Send>,
    ) -> Result<Admitted<'g, Reviewed>, Faults> {
        gate.admit_with(|clerk| {
            self.judge(transactions, |it| clerk.recall(it), |it, review| clerk.admit(it, review))
        })
    }

    /// [`Self::review_documents`], with `gate` as the judge, as in [`Self::admit`]. With a
    /// `public_key`, every one must be for that key.
    ///
    /// # Errors
    /// As [`Self::review_documents`], with every refusal of the gate.
    pub fn admit_documents<'g>(
        &self,
        gate: &'g mut Gate,
        documents: impl Iterator<Item = Result<Json>> + Send,
        abi: Option<&Abi>,
        public_key: Option<&PublicKey>,
    ) -> Result<Admitted<'g, Reviewed>, Faults> {
        gate.admit_with(|clerk| {
            let admit = |unsigned: &Unsigned, review: &Review| {
                if public_key.is_some_and(|key| key != unsigned.public_key()) {
                    return Err(unsigned.chain().built_for(unsigned.public_key()));
                }
                clerk.admit(unsigned, review)
            };
            self.judge_documents(documents, abi, |it| clerk.recall(it), admit)
        })
    }

    /// [`Self::review_over`], with `gate` as the judge. All are recorded together, or none is.
    ///
    /// A row whose reference the journal has keeps its nonce, and its whole transaction if its
    /// payment is the same. Have the gate [keep](Gate::keep) what is signed before it is given out.
    ///
    /// # Errors
    /// As [`Self::review_over`], with every refusal of the gate.
    pub fn admit_rows<'g, 'k>(
        &self,
        gate: &'g mut Gate,
        template: &Template,
        rows: impl Iterator<Item = Result<Row>> + Send,
        context: impl Fn() -> BuildContext<'k> + Sync,
    ) -> Result<Admitted<'g, Reviewed>, Faults> {
        gate.admit_with(|clerk| {
            let recall = |reference: &str| clerk.recall(reference);
            let context = |_: Option<&_>| Some(context());
            self.judge_over(template, rows, context, recall, |it, review| clerk.admit(it, review))
        })
    }

    /// [`Self::review_with_keys`], with `gate` as the judge, as in [`Self::admit_rows`].
    ///
    /// # Errors
    /// As [`Self::review_with_keys`], with every refusal of the gate.
    #[cfg(feature = "keystore")]
    pub fn admit_with_keys<'g, 'k>(
        &self,
        gate: &'g mut Gate,
        template: &Template,
        rows: impl Iterator<Item = Result<Row>> + Send,
        keyring: &crate::custody::keystore::Keyring,
        extend: impl Fn(BuildContext<'k>) -> BuildContext<'k> + Sync,
    ) -> Result<Admitted<'g, Reviewed>, Faults> {
        gate.admit_with(|clerk| {
            let recall = |reference: &str| clerk.recall(reference);
            self.judge_with_keys(template, rows, keyring, extend, recall, |it, review| {
                clerk.admit(it, review)
            })
        })
    }
}

impl Admitted<'_, Reviewed> {
    /// The summary of what signing the batch would do.
    pub fn summary(&self) -> &Summary {
        self.held().summary()
    }

    /// How every transaction must be signed. Ask a signer whether it can, before the commit.
    pub fn scheme(&self) -> Scheme {
        self.held().scheme()
    }
}
