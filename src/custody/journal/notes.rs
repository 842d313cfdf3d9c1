//! Notes are what a record holds beyond the parts of the first format.

use super::record::{field, number, put_field, put_number};
use crate::prelude::*;
use crate::values::bytes::{Reader, undecodable};

/// A note is empty where the record does not have it.
#[derive(Clone, Copy, Default)]
pub(super) struct Notes<'a> {
    pub reference: &'a [u8],
    /// These four are the unsigned transaction. They need no other record.
    pub chain: &'a [u8],
    pub public_key: &'a [u8],
    pub signing_bytes: &'a [u8],
    pub members: &'a [u8],
    pub plaintext_digest: &'a [u8],
    pub signature: &'a [u8],
    pub id: &'a [u8],
    /// The fingerprints of the approvers' keys, separated by spaces.
    pub approvers: &'a [u8],
}

impl<'a> Notes<'a> {
    /// Returns the notes in the order of their tags, which start at 1. A new one goes last.
    fn parts(&mut self) -> impl Iterator<Item = (u64, &mut &'a [u8])> {
        (1..).zip([
            &mut self.reference,
            &mut self.chain,
            &mut self.public_key,
            &mut self.signing_bytes,
            &mut self.members,
            &mut self.plaintext_digest,
            &mut self.signature,
            &mut self.id,
            &mut self.approvers,
        ])
    }

    pub(super) fn decode(bytes: &'a [u8]) -> Result<Self> {
        let (mut notes, mut reader) = (Self::default(), Reader::new(bytes));
        let mut parts = notes.parts();
        while !reader.remaining().is_empty() {
            let tag = number(&mut reader)?;
            let part = parts.find(|(known, _)| *known == tag);
            *part.ok_or_else(|| undecodable("a note is unknown"))?.1 = field(&mut reader)?;
        }
        drop(parts);
        Ok(notes)
    }

    pub(super) fn encode(mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (tag, part) in self.parts().filter(|(_, part)| !part.is_empty()) {
            put_number(&mut bytes, tag);
            put_field(&mut bytes, part);
        }
        bytes
    }
}
