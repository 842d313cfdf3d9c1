//! What the user knows a payment by. None of it is signed.

use crate::prelude::*;
use crate::transaction::chain::Extras;
use crate::values::json::{Fields, Json};
use crate::values::limits::REFERENCE_BYTES;
use crate::values::text::is_deceptive;

/// The first release refuses a document with any member that it does not know, and ignores
/// `$schema`. So a row with no reference travels there, as this prefix and its number, and an older
/// online machine can still broadcast the batch.
const ROW_URI: &str = "coldsign:row:";

/// The unsigned data that travels beside a transaction, from its request to its signed document.
#[derive(Clone, Default)]
pub(crate) struct Tag {
    pub reference: Option<String>,
    /// The transaction's row in a batch, as a spreadsheet numbers it.
    pub row: Option<u64>,
    /// Whether it is judged as part of a batch. No document has this.
    pub is_in_batch: bool,
    /// The signature that a journal kept, which is used in place of a new one. No document has it.
    pub signature: Option<Vec<u8>>,
    /// If this is a journal's transaction that stands in for another, this is the other's approval
    /// digest.
    pub asked_digest: Option<[u8; 32]>,
}

impl Tag {
    /// Reads the tag of a request or a document.
    pub(crate) fn read(fields: &Fields<'_>) -> Result<Self> {
        let reference = fields.get_with("reference", reference)?;
        let schema = fields.get::<&Json>("$schema")?.and_then(Json::as_str);
        let row = fields.get("row")?.or_else(|| schema?.strip_prefix(ROW_URI)?.parse().ok());
        Ok(Self { reference, row, ..Self::default() })
    }

    /// The members that the tag adds to a document.
    pub(crate) fn members(&self) -> Extras {
        let reference = self.reference.as_deref().map(|text| ("reference", text.into()));
        let row = self.row.map(|row| match reference {
            Some(_) => ("row", row.into()),
            None => ("$schema", format!("{ROW_URI}{row}").into()),
        });
        reference.into_iter().chain(row).collect()
    }
}

/// Checks a reference. Two that differed only in invisible characters would each be paid.
pub(super) fn reference(text: &str) -> Result<String> {
    if text.is_empty() {
        Err(Error::malformed("is empty", "give the payment's own id, or leave it out"))
    } else if text.len() > REFERENCE_BYTES {
        Err(Error::too_large(format!("is longer than {REFERENCE_BYTES} bytes"), "shorten it"))
    } else if text.trim() != text {
        Err(Error::malformed("starts or ends with a space", "remove it"))
    } else if text.contains(|c: char| is_deceptive(c) || (c.is_whitespace() && c != ' ')) {
        Err(Error::malformed("has a control or an invisible character", "type it again"))
    } else {
        Ok(text.to_owned())
    }
}
