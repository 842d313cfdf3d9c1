//! A note as the wallets write it, with all of its parts. coldsign reads these but never builds
//! them.

use super::content::Content;
use super::payout::Payout;
use super::{
    HAS_RECIPIENTS, HAS_TAGS, MOST_LISTED, MOST_RECIPIENTS, Note, ONLY_RECIPIENTS_VOUCH, VERSION,
};
use crate::chains::erachain::Record;
use crate::chains::erachain::transaction::Link;
use crate::chains::erachain::transaction::wire::{Source, arrays, part};
use crate::prelude::*;
use crate::values::bytes::{Reader, utf8};
use crate::values::limits::MIB;

const HAS_LINK: u8 = 0x80;
const IS_ENCRYPTED: u8 = 0x20;
const HAS_AUTHORS: u8 = 0x10;
const HAS_SOURCES: u8 = 0x08;
const HAS_PAYOUT: u8 = 0x02;
const UNASSIGNED: u8 = 0x01;
const AUTHOR: u8 = 7;
const SOURCE: u8 = 6;
/// No network takes a longer note. Its review would hold the message many times over.
const LONGEST: usize = 64 * MIB;

#[derive(Clone, Debug)]
pub(crate) struct ForeignNote {
    /// The note's bytes. The node checks the signature over them, whatever they hold.
    pub bytes: Vec<u8>,
    /// The decoded parts, or `None` if their layout is unknown.
    pub parts: Option<Parts>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parts {
    /// The parts that coldsign also writes.
    pub basic: Note,
    pub link: Option<Link>,
    pub payout: Option<Payout>,
    /// The authors, each named by a person's key.
    pub authors: Vec<Credit<u64>>,
    pub sources: Vec<Credit<Record>>,
    pub content: Content,
}

/// An author or a source. Its weight pays nothing.
#[derive(Clone, Debug)]
pub(crate) struct Credit<T> {
    pub subject: T,
    pub weight: u16,
    pub memo: String,
}

impl ForeignNote {
    pub(crate) fn read(bytes: &[u8]) -> Self {
        Self {
            bytes: bytes.to_vec(),
            parts: Some(bytes).filter(|it| it.len() <= LONGEST).and_then(Parts::read),
        }
    }

    /// The note that coldsign would write as these very bytes, if there is one.
    pub(crate) fn as_own(&self) -> Option<&Note> {
        let (note, mut written) = (&self.parts.as_ref()?.basic, Vec::new());
        note.write(&mut written);
        (written == self.bytes).then_some(note)
    }

    /// The title of a note whose parts could not be read, and whether it makes a payout.
    pub(crate) fn glance(&self) -> (Option<&str>, bool) {
        let Some(([_, flags, ..], rest)) = self.bytes.split_first_chunk::<4>() else {
            return (None, false);
        };
        (Reader::new(rest).sized::<1>().and_then(utf8).ok(), flags & HAS_PAYOUT != 0)
    }
}

impl Parts {
    fn read(bytes: &[u8]) -> Option<Self> {
        let reader = &mut Reader::new(bytes);
        let [VERSION, flags, kind, 0] = reader.array().ok()? else { return None };
        let has = |flag: u8| flags & flag != 0;
        if has(UNASSIGNED) || (kind != 0 && !has(HAS_PAYOUT)) {
            return None;
        }
        let mut basic = Note::new(&reader.text::<1>().ok()?, "");
        let link = part(has(HAS_LINK), || Link::decode(reader).ok())?;
        let payout = part(has(HAS_PAYOUT), || Payout::read(kind, reader))?;
        if has(HAS_RECIPIENTS) {
            let setting @ (0 | ONLY_RECIPIENTS_VOUCH) = reader.byte().ok()? else { return None };
            basic.only_recipients_vouch = setting != 0;
            let count = reader.count::<3>().ok().filter(|count| *count <= MOST_RECIPIENTS)?;
            basic.recipients = arrays(reader, count).ok()?;
        }
        let authors = part(has(HAS_AUTHORS), || credits(reader, AUTHOR, u64::from_be_bytes))?;
        let sources = part(has(HAS_SOURCES), || credits(reader, SOURCE, Record::from_wire))?;
        basic.tags = part(has(HAS_TAGS), || reader.short_text().ok())?.unwrap_or_default();
        let content = if has(IS_ENCRYPTED) {
            Content::sealed(reader.rest(), basic.recipients.len())
        } else {
            Content::clear(reader.rest(), &mut basic.message)
        };
        let (authors, sources) = (authors.unwrap_or_default(), sources.unwrap_or_default());
        Some(Self { basic, link, payout, authors, sources, content })
    }
}

fn credits<T>(
    reader: &mut Reader<'_>,
    kind: u8,
    subject: fn([u8; 8]) -> T,
) -> Option<Vec<Credit<T>>> {
    let 0 = reader.byte().ok()? else { return None };
    // Each entry takes a few bytes here, but far more in a review.
    let count = reader.count::<3>().ok().filter(|count| *count <= MOST_LISTED)?;
    let credit = |_| {
        let [first, 0, weight @ ..] = reader.array::<4>().ok()? else { return None };
        let (subject, memo) = (subject(reader.array().ok()?), reader.short_text().ok()?);
        (first == kind).then_some(Credit { subject, weight: u16::from_be_bytes(weight), memo })
    };
    (0..count).map(credit).collect()
}
