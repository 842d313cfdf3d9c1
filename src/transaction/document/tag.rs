//! What the user knows a payment by. None of it is signed.

use core::fmt::Write;

use super::envelope::disagreement;
use crate::prelude::*;
use crate::transaction::chain::Extras;
use crate::values::json::{Fields, Json};
use crate::values::limits::REFERENCE_BYTES;
use crate::values::text::is_deceptive;

/// The first release refuses a document with any member that it does not know, and ignores
/// `$schema`. So a row with no reference travels there, as this prefix and its number, and an older
/// online machine can still broadcast the batch. A pack lists its rows, with commas between.
const ROW_URI: &str = "coldsign:row:";

/// The unsigned data that travels beside a transaction, from its request to its signed document.
#[derive(Clone, Default)]
pub(crate) struct Tag {
    pub reference: Option<String>,
    /// The transaction's row in a batch, as a spreadsheet numbers it.
    pub row: Option<u64>,
    /// The tags of the transactions before this one in a pack, or none if they have none.
    pub earlier: Vec<Self>,
    /// Whether it is judged as part of a batch. No document has this.
    pub is_in_batch: bool,
    /// The signature that a journal kept, which is used in place of a new one. No document has it.
    pub signature: Option<Vec<u8>>,
    /// If this is a journal's transaction that stands in for another, this is the other's approval
    /// digest.
    pub asked_digest: Option<[u8; 32]>,
}

impl Tag {
    /// Reads the tag of a request or an unsigned document.
    pub(crate) fn read(fields: &Fields<'_>) -> Result<Self> {
        let reference = fields.get_with("reference", reference)?;
        let listed = listed_rows(fields)?.and_then(|mut rows| rows.next_back()).flatten();
        Ok(Self { reference, row: fields.get("row")?.or(listed), ..Self::default() })
    }

    /// Reads the tag of a signed document whose payload has `before` transactions before its own.
    pub(super) fn read_signed(fields: &Fields<'_>, before: usize) -> Result<Self> {
        let earlier: Vec<Self> = if let Some(all) = fields.get::<Vec<&Json>>("earlier")? {
            let read = |json| {
                let fields = Fields::open(json)?;
                fields
                    .allow_only(["reference", "row"].into_iter())
                    .and_then(|()| Self::read(&fields))
            };
            all.into_iter().take(before + 1).map(read).collect::<Result<_>>().at("earlier")?
        } else {
            let mut rows = listed_rows(fields)?.into_iter().flatten();
            rows.next_back();
            rows.take(before + 1).map(|row| Self { row, ..Self::default() }).collect()
        };
        if ![0, before].contains(&earlier.len()) {
            return Err(disagreement(if fields.has("earlier") { "earlier" } else { "$schema" }));
        }
        Ok(Self { earlier, ..Self::read(fields)? })
    }

    /// The tag of a pack. Each part comes with the number of transactions before its own.
    pub(super) fn of_pack<'a>(parts: impl Iterator<Item = (&'a Self, usize)>) -> Self {
        let mut all = Vec::new();
        for (tag, before) in parts {
            all.extend((0..before).map(|at| tag.earlier.get(at).cloned().unwrap_or_default()));
            all.push(Self { reference: tag.reference.clone(), row: tag.row, ..Self::default() });
        }
        let last = all.pop().unwrap_or_default();
        if all.iter().all(|tag| tag.reference.is_none() && tag.row.is_none()) {
            all.clear();
        }
        Self { earlier: all, ..last }
    }

    /// The members that the tag adds to a document.
    pub(crate) fn members(&self) -> Extras {
        let all = || self.earlier.iter().chain([self]);
        if all().any(|tag| tag.reference.is_some()) {
            let earlier = self.earlier.iter().map(|tag| Json::object(tag.own_members()));
            let earlier = (!self.earlier.is_empty()).then(|| ("earlier", Json::array(earlier)));
            return self.own_members().chain(earlier).collect();
        }
        if all().all(|tag| tag.row.is_none()) {
            return Vec::new();
        }
        let mut uri = String::with_capacity(2 * ROW_URI.len()) + ROW_URI;
        for tag in all() {
            let _ = tag.row.map(|row| write!(uri, "{row}"));
            uri.push(',');
        }
        uri.pop();
        vec![("$schema", uri.into())]
    }

    fn own_members(&self) -> impl Iterator<Item = (&'static str, Json)> {
        let reference = self.reference.as_deref().map(|text| ("reference", text.into()));
        reference.into_iter().chain(self.row.map(|row| ("row", row.into())))
    }
}

/// The rows that `$schema` lists, if it lists any.
fn listed_rows<'a>(
    fields: &Fields<'a>,
) -> Result<Option<impl DoubleEndedIterator<Item = Option<u64>> + use<'a>>> {
    let schema = fields.get::<&Json>("$schema")?.and_then(Json::as_str);
    let list = schema.and_then(|uri| uri.strip_prefix(ROW_URI));
    Ok(list.map(|list| list.split(',').map(|row| row.parse().ok())))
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
