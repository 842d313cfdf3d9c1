//! A batch whose transactions were built before, and come as unsigned documents.

use super::first_pass::{self, Admit, Built};
use super::{Batch, Faults, Reviewed, silently};
use crate::prelude::*;
use crate::transaction::document::{First, Unsigned};
use crate::transaction::legend::Abi;
use crate::transaction::review::Review;
use crate::values::json::Json;

impl Batch {
    /// [`Self::review`] of unsigned documents, each of which is checked against its bytes. They may
    /// be for several keys. `abi` names their calls in the summary.
    ///
    /// # Errors
    /// As [`Self::review`], and every document that is at fault. An error among `documents` ends
    /// the reading.
    pub fn review_documents(
        &self,
        documents: impl Iterator<Item = Result<Json>> + Send,
        abi: Option<&Abi>,
        admit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send,
    ) -> Result<Reviewed, Faults> {
        self.judge_documents(documents, abi, |_| Ok(None), silently(admit))
    }

    pub(super) fn judge_documents(
        &self,
        documents: impl Iterator<Item = Result<Json>> + Send,
        abi: Option<&Abi>,
        recall: impl Fn(&str) -> Result<Option<First>> + Sync,
        admit: impl Admit,
    ) -> Result<Reviewed, Faults> {
        let items = (1..).zip(documents).map(|(row, document)| {
            let document = document?;
            let text = |name| document.get(name).and_then(Json::as_str);
            let first = text("reference").map(&recall).transpose()?.flatten().map(Box::new);
            let weight = text("signing_bytes").map_or(0, str::len);
            Ok(((row, document, first), weight))
        });
        let build = |(row, document, first): (u64, Json, Option<Box<First>>)| {
            let unsigned = Unsigned::from_document(&document).and_then(|unsigned| {
                let unsigned = unsigned.with_abi(abi);
                match first {
                    Some(first) => first.settle(unsigned, None),
                    None => Ok(unsigned),
                }
            });
            let unsigned = unsigned.map_err(|error| vec![error.in_row(row)])?;
            // Any line may have another key than the first, so each keeps its own.
            Ok(Built { row, unsigned, cautions: Vec::new(), key_index: Some(1) })
        };
        // A document keeps the row that it has. Its line in this file is not a row of any sheet.
        first_pass::run(&Self { numbers_rows: false, ..self.clone() }, items, build, admit)
    }
}
