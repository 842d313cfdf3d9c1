//! What follows the signature, for each type (node `core/transaction/`, one class each).
//!
//! `s1`, `s2` and `s4` are bytes after a length of that many bytes. Flags are in hex, and header
//! bytes that are not named are 0.
//!
//! ```text
//! 31 transfer, message  version 2; p1: 80 no amount, 40 backward; p2: 80 no data, and the scale
//!     recipient (25), asset i64, mantissa i64, title s1, data s4, encrypted u8, is_text u8
//! 50 create_order       p1, p2: the scales
//!     have_asset i64, want_asset i64, have i64, want i64
//! 51 cancel_order
//!     id (64)
//! 52 change_order       p2: 20 for the have side, and the scale
//!     id (64), mantissa i64
//! 40 vouch
//!     height i32, sequence i32
//! 63 vote
//!     poll i64, option i32
//! 41 hashes             p1, p2: the count
//!     url s1, description s4, hashes
//! 36 certify_keys       p1: the count
//!     person i64, keys, days i32
//! 37 set_status         p2: a bit for each part after `end`
//!     status i64, item_type u8, item i64, start i64, end i64, value1 i64, value2 i64,
//!     text1 s1, text2 s1, record, description
//! 35 sign_note          version 3; p2: 80
//!     s4 of: 03, flags, 0000, title s1, recipients, tags s1, JSON s4
//! 21-26, 28 issues
//!     kind u8, subtype u8, maker's key, name s1, icon s2, image s4, description s4,
//!     and the type's own fields
//! 42 issue_asset_series p2: 01 for no original
//!     an issue of kind 2, then quantity i64, 00, 41, the original's id (64)
//! ```
//!
//! A transfer's action is in the signs of its asset and its mantissa, and in the backward flag.

use super::item::Issue;
use super::note::ForeignNote;
use super::order::{self, OrderChange};
use super::send::Parcel;
use super::wire::{Header, Length, Sink, Source, arrays, unsupported};
use crate::chains::erachain::{Amount, Id, Note, Record, Status};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::bytes::Reader;

/// How many days the node certifies a key for, whatever the request says.
pub(crate) const CERTIFIED_DAYS: i32 = 1825;
const NOTE_HEADER: Header = Header { version: 3, p1: 0, p2: 0x80 };

/// The node's numbers for the types.
pub(crate) mod code {
    pub(crate) const ISSUE_ASSET: u8 = 21;
    pub(crate) const ISSUE_IMPRINT: u8 = 22;
    pub(crate) const ISSUE_TEMPLATE: u8 = 23;
    pub(crate) const ISSUE_PERSON: u8 = 24;
    pub(crate) const ISSUE_STATUS: u8 = 25;
    pub(crate) const ISSUE_UNION: u8 = 26;
    pub(crate) const ISSUE_POLL: u8 = 28;
    pub(crate) const SEND: u8 = 31;
    pub(crate) const SIGN_NOTE: u8 = 35;
    pub(crate) const CERTIFY_KEYS: u8 = 36;
    pub(crate) const SET_STATUS: u8 = 37;
    pub(crate) const VOUCH: u8 = 40;
    pub(crate) const HASHES: u8 = 41;
    pub(crate) const ISSUE_ASSET_SERIES: u8 = 42;
    pub(crate) const CREATE_ORDER: u8 = 50;
    pub(crate) const CANCEL_ORDER: u8 = 51;
    pub(crate) const CHANGE_ORDER: u8 = 52;
    pub(crate) const VOTE: u8 = 63;
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Send(Parcel),
    CreateOrder { have: Amount, want: Amount },
    CancelOrder(Id),
    ChangeOrder(OrderChange),
    Vouch(Record),
    Vote { poll: u64, option: u32 },
    Hashes { hashes: Vec<[u8; 32]>, url: Vec<u8>, description: Vec<u8> },
    CertifyKeys { person: u64, keys: Vec<[u8; 32]>, days: i32 },
    SetStatus(Box<Status>),
    Note(Note),
    ForeignNote(Box<ForeignNote>),
    Issue(Box<Issue>),
}

impl Body {
    pub(crate) fn code(&self) -> u8 {
        match self {
            Self::Send(_) => code::SEND,
            Self::CreateOrder { .. } => code::CREATE_ORDER,
            Self::CancelOrder(_) => code::CANCEL_ORDER,
            Self::ChangeOrder(_) => code::CHANGE_ORDER,
            Self::Vouch(_) => code::VOUCH,
            Self::Vote { .. } => code::VOTE,
            Self::Hashes { .. } => code::HASHES,
            Self::CertifyKeys { .. } => code::CERTIFY_KEYS,
            Self::SetStatus(_) => code::SET_STATUS,
            Self::Note(_) | Self::ForeignNote(_) => code::SIGN_NOTE,
            Self::Issue(issue) => issue.code(),
        }
    }

    /// The header that coldsign writes for it. A count that does not fit is refused by the rules.
    pub(crate) fn header(&self) -> Header {
        let properties = |p1, p2| Header { version: 0, p1, p2 };
        match self {
            Self::Send(send) => send.header(),
            Self::CreateOrder { have, want } => properties(have.scale_bits(), want.scale_bits()),
            Self::Hashes { hashes, .. } => {
                let [.., high, low] = hashes.len().to_be_bytes();
                properties(high, low)
            }
            Self::CertifyKeys { keys, .. } => properties(keys.len().to_le_bytes()[0], 0),
            Self::SetStatus(status) => properties(0, status.parts()),
            Self::Note(_) | Self::ForeignNote(_) => NOTE_HEADER,
            Self::ChangeOrder(change) => change.header(),
            Self::Issue(issue) => issue.header(),
            Self::CancelOrder(_) | Self::Vouch(_) | Self::Vote { .. } => Header::default(),
        }
    }

    pub(crate) fn write(&self, sink: &mut impl Sink, creator: &PublicKey) {
        match self {
            Self::Send(send) => send.write(sink),
            Self::CreateOrder { have, want } => {
                for value in [have.asset, want.asset, have.mantissa, want.mantissa] {
                    sink.long(value);
                }
            }
            Self::CancelOrder(Id(order)) => sink.put(order),
            Self::ChangeOrder(change) => change.write(sink),
            Self::Vouch(record) => sink.put(&record.to_wire()),
            Self::Vote { poll, option } => {
                sink.long(*poll);
                sink.put(&option.to_be_bytes());
            }
            Self::Hashes { hashes, url, description } => {
                sink.sized::<1>(url);
                sink.sized::<4>(description);
                sink.put(hashes.as_flattened());
            }
            Self::CertifyKeys { person, keys, days } => {
                sink.long(*person);
                sink.put(keys.as_flattened());
                sink.put(&days.to_be_bytes());
            }
            Self::SetStatus(status) => status.write(sink),
            Self::Note(note) => {
                sink.count::<4>(Length::of(|length| note.write(length)));
                note.write(sink);
            }
            Self::ForeignNote(note) => sink.sized::<4>(&note.bytes),
            Self::Issue(issue) => issue.write(sink, creator),
        }
    }

    pub(crate) fn decode(
        code: u8,
        header: Header,
        creator: &PublicKey,
        reader: &mut Reader<'_>,
    ) -> Result<Self> {
        let Header { version, p1, p2 } = header;
        Ok(match code {
            code::SEND => Self::Send(Parcel::decode(header, reader)?),
            code::CREATE_ORDER => {
                let (have_asset, want_asset) = (reader.long()?, reader.long()?);
                let have = order::amount(have_asset, p1, reader)?;
                let want = order::amount(want_asset, p2, reader)?;
                Self::CreateOrder { have, want }
            }
            code::CANCEL_ORDER => Self::CancelOrder(Id(reader.array()?)),
            code::CHANGE_ORDER => Self::ChangeOrder(OrderChange::decode(p2, reader)?),
            code::VOUCH => Self::Vouch(Record::from_wire(reader.array()?)),
            code::VOTE => {
                Self::Vote { poll: reader.long()?, option: u32::from_be_bytes(reader.array()?) }
            }
            code::HASHES if version == 0 => Self::Hashes {
                url: reader.sized::<1>()?.to_vec(),
                description: reader.sized::<4>()?.to_vec(),
                hashes: arrays(reader, u16::from_be_bytes([p1, p2]).into())?,
            },
            code::CERTIFY_KEYS if version != 1 => Self::CertifyKeys {
                person: reader.long()?,
                keys: arrays(reader, p1.into())?,
                days: i32::from_be_bytes(reader.array()?),
            },
            code::SET_STATUS => Self::SetStatus(Box::new(Status::decode(p2, reader)?)),
            code::SIGN_NOTE if version == NOTE_HEADER.version && p2 & NOTE_HEADER.p2 != 0 => {
                let note = ForeignNote::read(reader.sized::<4>()?);
                note.as_own().cloned().map_or_else(|| Self::ForeignNote(Box::new(note)), Self::Note)
            }
            code::ISSUE_ASSET..=code::ISSUE_UNION | code::ISSUE_POLL | code::ISSUE_ASSET_SERIES => {
                Self::Issue(Box::new(Issue::decode(code, p2, creator, reader)?))
            }
            _ => return Err(unsupported(format_args!("type {code}, version {version},"))),
        })
    }
}
