//! A record's body is read in place. The [parent module](super) gives the layout, which only grows.

use super::notes::Notes;
use crate::prelude::*;
use crate::transaction::review::ALLOW;
use crate::values::bytes::{Reader, undecodable};
use crate::values::time::Timestamp;

/// A fingerprint is 192 bits of a hash, and tells one transaction from another.
pub(super) type Fingerprint = [u8; 24];

/// An asset's key starts with one of these, unless it is a coin's symbol.
pub(super) const NUMBERED: u8 = b'#';
pub(super) const NAMED: u8 = b'$';
pub(super) const CONTRACT: u8 = b'@';

/// The bits of a record's flags. The first release knows only the first.
const REPLACES: u8 = 1;
const HAS_NOTES: u8 = 2;
const REPEATS: u8 = 4;
const SIGNATURE: u8 = 8 | HAS_NOTES;
const FLAGS_AT: usize = size_of::<i64>() + size_of::<Fingerprint>();

/// A signature belongs to its transaction's record, and has no number of its own.
pub(super) fn is_numbered(body: &[u8]) -> bool {
    body.get(FLAGS_AT) != Some(&SIGNATURE)
}

/// Its parts stay encoded until they are asked for, since signing reads little of most records.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub time: Timestamp,
    pub fingerprint: Fingerprint,
    /// Whether a record before it has one of its nonces.
    pub replaces: bool,
    /// Whether a record before it has this transaction, so that it is not counted.
    pub repeats: bool,
    /// A signature's record has only notes, and its `fingerprint` is that of the signed
    /// transaction.
    pub is_signature: bool,
    pub notes: &'a [u8],
    pub origin: &'a [u8],
    pub nonces: &'a [u8],
    pub effects: &'a [u8],
}

/// Where, and by whom, a transaction was signed.
pub(super) struct Origin<'a> {
    pub chain: &'a [u8],
    /// This is empty where the chain does not sign it.
    pub network: &'a [u8],
    pub from: Party<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Party<'a> {
    pub identity: &'a [u8],
    pub spelling: &'a [u8],
}

pub(super) struct RawNonce<'a> {
    /// This is `None` for the origin's own account.
    pub account: Option<Party<'a>>,
    pub value: u64,
}

pub(super) struct Effects<'a> {
    pub kind: &'a [u8],
    pub fee: RawAmount<'a>,
    pub operations: &'a [u8],
}

pub(super) struct RawOperation<'a> {
    /// This is empty where the type is the transaction's own.
    pub kind: &'a [u8],
    pub action: &'a [u8],
    pub to: &'a [u8],
    amounts: &'a [u8],
}

pub(super) struct RawAmount<'a> {
    pub asset_key: &'a [u8],
    /// The address of a [`CONTRACT`], and otherwise empty.
    pub contract: &'a [u8],
    /// A plain decimal number.
    pub value: &'a [u8],
}

impl<'a> Record<'a> {
    /// Returns a record with no flags and no parts.
    pub(super) fn bare(fingerprint: Fingerprint, time: Timestamp) -> Self {
        let (replaces, repeats, is_signature) = (false, false, false);
        let [notes, origin, nonces, effects]: [&[u8]; 4] = Default::default();
        Self { time, fingerprint, replaces, repeats, is_signature, notes, origin, nonces, effects }
    }

    pub(super) fn of_signature(fingerprint: Fingerprint, notes: &'a [u8], time: Timestamp) -> Self {
        Self { is_signature: true, notes, ..Self::bare(fingerprint, time) }
    }

    /// A body with no origin has that of the record before it, which `last_origin` keeps.
    pub(super) fn decode(body: &'a [u8], last_origin: &'a mut Vec<u8>) -> Result<Self> {
        let mut reader = Reader::new(body);
        let time = Timestamp::from_unix_millis(i64::from_le_bytes(reader.array()?));
        let fingerprint = reader.array()?;
        let flags = reader.byte()?;
        let notes = if flags & HAS_NOTES == 0 { &[] } else { field(&mut reader)? };
        if flags == SIGNATURE && reader.remaining().is_empty() {
            return Ok(Self::of_signature(fingerprint, notes, time));
        }
        if flags & !(REPLACES | HAS_NOTES | REPEATS) != 0 {
            return Err(undecodable("a flag is unknown"));
        }
        match field(&mut reader)? {
            [] => {}
            origin => origin.clone_into(last_origin),
        }
        let nonces = field(&mut reader)?;
        Ok(Self {
            time,
            fingerprint,
            replaces: flags & REPLACES != 0,
            repeats: flags & REPEATS != 0,
            is_signature: false,
            notes,
            origin: last_origin,
            nonces,
            effects: reader.rest(),
        })
    }

    pub(super) fn encode(&self, last_origin: &mut Vec<u8>, body: &mut Vec<u8>) {
        body.extend(self.time.unix_millis().to_le_bytes());
        body.extend(self.fingerprint);
        let bits = [
            (self.replaces, REPLACES),
            (!self.notes.is_empty(), HAS_NOTES),
            (self.repeats, REPEATS),
            (self.is_signature, SIGNATURE),
        ];
        body.push(bits.iter().filter(|(is_set, _)| *is_set).fold(0, |all, (_, bit)| all | bit));
        if !self.notes.is_empty() {
            put_field(body, self.notes);
        }
        if self.is_signature {
            return;
        }
        put_field(body, if self.origin == last_origin { &[] } else { self.origin });
        self.origin.clone_into(last_origin);
        put_field(body, self.nonces);
        body.extend(self.effects);
    }

    pub(super) fn notes(&self) -> Result<Notes<'a>> {
        Notes::decode(self.notes)
    }

    pub(super) fn origin(&self) -> Result<Origin<'a>> {
        let reader = &mut Reader::new(self.origin);
        Ok(Origin { chain: field(reader)?, network: field(reader)?, from: party(reader)? })
    }

    pub(super) fn nonces(&self) -> impl Iterator<Item = Result<RawNonce<'a>>> + use<'a> {
        items(self.nonces, |reader| {
            let account = Some(party(reader)?).filter(|account| !account.identity.is_empty());
            Ok(RawNonce { account, value: number(reader)? })
        })
    }

    pub(super) fn effects(&self) -> Result<Effects<'a>> {
        let reader = &mut Reader::new(self.effects);
        Ok(Effects { kind: field(reader)?, fee: amount(reader)?, operations: reader.rest() })
    }

    /// Visits the value of the fee and of each amount that is in the asset.
    pub(super) fn each_value_of(
        &self,
        asset_key: &[u8],
        counts_allowances: bool,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut visit = |amount: &RawAmount<'_>| {
            if amount.asset_key == asset_key { visit(amount.value) } else { Ok(()) }
        };
        let effects = self.effects()?;
        visit(&effects.fee)?;
        effects.operations().try_for_each(|operation| match operation? {
            it if it.action == ALLOW.as_bytes() && !counts_allowances => Ok(()),
            it => it.amounts().try_for_each(|amount| visit(&amount?)),
        })
    }
}

impl<'a> Effects<'a> {
    pub(super) fn operations(&self) -> impl Iterator<Item = Result<RawOperation<'a>>> + use<'a> {
        items(self.operations, |reader| {
            let (kind, action, to) = (field(reader)?, field(reader)?, field(reader)?);
            Ok(RawOperation { kind, action, to, amounts: field(reader)? })
        })
    }
}

impl<'a> RawOperation<'a> {
    pub(super) fn amounts(&self) -> impl Iterator<Item = Result<RawAmount<'a>>> + use<'a> {
        items(self.amounts, amount)
    }
}

/// Items end to end. Stop at the first error.
fn items<'a, T>(
    bytes: &'a [u8],
    read: impl Fn(&mut Reader<'a>) -> Result<T>,
) -> impl Iterator<Item = Result<T>> {
    let mut reader = Reader::new(bytes);
    core::iter::from_fn(move || (!reader.remaining().is_empty()).then(|| read(&mut reader)))
}

#[inline]
fn party<'a>(reader: &mut Reader<'a>) -> Result<Party<'a>> {
    Ok(Party { identity: field(reader)?, spelling: field(reader)? })
}

#[inline]
fn amount<'a>(reader: &mut Reader<'a>) -> Result<RawAmount<'a>> {
    let asset_key = field(reader)?;
    let contract = if asset_key.starts_with(&[CONTRACT]) { field(reader)? } else { &[] };
    Ok(RawAmount { asset_key, contract, value: field(reader)? })
}

/// Reads unsigned LEB128, which has seven bits to a byte, lowest first, with 128 added to all but
/// the last.
#[inline]
pub(super) fn number(reader: &mut Reader<'_>) -> Result<u64> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = reader.byte()?;
        value += u64::from(byte % 128) << shift;
        if byte < 128 {
            return Ok(value);
        }
    }
    Err(undecodable("a number is too long"))
}

pub(super) fn put_number(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 128 {
        bytes.push((value % 128) as u8 + 128);
        value /= 128;
    }
    bytes.push((value % 128) as u8);
}

#[inline]
pub(super) fn field<'a>(reader: &mut Reader<'a>) -> Result<&'a [u8]> {
    let length = number(reader)?;
    reader.take(usize::try_from(length).unwrap_or(usize::MAX))
}

pub(super) fn put_field(bytes: &mut Vec<u8>, field: impl AsRef<[u8]>) {
    put_number(bytes, field.as_ref().len() as u64);
    bytes.extend(field.as_ref());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_leb128() {
        let most = [[0xff; 9].as_slice(), &[1]].concat();
        for (value, expected) in [(0, &[0][..]), (127, &[127]), (128, &[128, 1]), (u64::MAX, &most)]
        {
            let mut bytes = Vec::new();
            put_number(&mut bytes, value);
            assert_eq!((&*bytes, number(&mut Reader::new(&bytes))), (expected, Ok(value)));
        }
        assert!(number(&mut Reader::new(&[0xff; 11])).is_err());
    }
}
