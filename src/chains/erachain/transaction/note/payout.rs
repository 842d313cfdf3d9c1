//! What a note pays out of its creator's account (node `core/exdata/exActions/`).

use crate::chains::erachain::Address;
use crate::chains::erachain::amount::{LARGEST, shift};
use crate::chains::erachain::transaction::send::Signs;
use crate::chains::erachain::transaction::wire::{Source, part};
use crate::prelude::*;
use crate::values::bytes::Reader;
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

const TO_HOLDERS: u8 = 0;
const SAME_TO_EACH: u8 = 1;
const TO_A_LIST: u8 = 2;
const MOST_PAYEES: usize = 65_536;
/// With mantissas of 128 bits, this keeps any total far inside a [`Decimal`].
const WIDEST_SCALE: u8 = 38;

/// The parts of a payout to holders.
mod has {
    pub(super) const AMOUNT: u8 = 0x80;
    pub(super) const LEAST: u8 = 0x40;
    pub(super) const MOST: u8 = 0x20;
    pub(super) const HOLDING: u8 = 0x10;
    pub(super) const LEAST_BALANCE: u8 = 0x08;
    pub(super) const MOST_BALANCE: u8 = 0x04;
    pub(super) const FROM: u8 = 0x02;
    pub(super) const UNTIL: u8 = 0x01;
}

#[derive(Clone, Debug)]
pub(crate) struct Payout {
    pub asset: u64,
    pub payees: Payees,
}

#[derive(Clone, Debug)]
pub(crate) enum Payees {
    Listed(Vec<Payee>),
    /// The chain picks the payees among the holders of an asset.
    Holders(Box<Holders>),
}

#[derive(Clone, Debug)]
pub(crate) struct Payee {
    pub to: Address,
    pub amount: Decimal,
    pub signs: Signs,
    pub memo: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Holders {
    pub signs: Signs,
    pub method: Method,
    pub value: Decimal,
    /// The least and the most that one account is paid.
    pub bounds: [Option<Decimal>; 2],
    /// The holding that picks the payees. Without one, they are the holders of COMPU.
    pub holding: Option<Holding>,
    /// The period in which an account must have made a transaction.
    pub active: [Option<Timestamp>; 2],
    /// The type that this transaction must have, where 0 is any.
    pub transaction_type: u8,
    pub who: &'static str,
    pub pays_creator: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// The value is the total, which is shared out.
    Shared,
    /// Each payee gets its balance times the value.
    Rate,
    /// Each payee gets the value.
    Each,
}

/// The balance by which accounts are picked and weighed.
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    pub asset: u64,
    pub position: &'static str,
    pub side: &'static str,
    pub bounds: [Option<Decimal>; 2],
}

impl Payout {
    /// Reads a payout. Gives `None` if any bit or byte has no known meaning.
    pub(super) fn read(kind: u8, reader: &mut Reader<'_>) -> Option<Self> {
        let (flags, asset) = (reader.array().ok()?, asset_key(reader)?);
        let payees = match (kind, flags) {
            (TO_HOLDERS, [0xff, 0xff, 0xff, flags]) if flags & has::AMOUNT != 0 => {
                Payees::Holders(Box::new(Holders::read(flags, reader)?))
            }
            (SAME_TO_EACH | TO_A_LIST, [0, 0, 0, 0]) => Payees::Listed(listed(kind, reader)?),
            _ => return None,
        };
        Some(Self { asset, payees })
    }
}

fn listed(kind: u8, reader: &mut Reader<'_>) -> Option<Vec<Payee>> {
    let position = reader.byte().ok()?.cast_signed();
    let common = part(kind == SAME_TO_EACH, || decimal(reader))?;
    let count = reader.count::<4>().ok().filter(|count| (1..=MOST_PAYEES).contains(count))?;
    let payee = |_| {
        let to = Address::from_hash(reader.array().ok()?);
        let ((is_negative, amount), memo) = match common {
            Some(amount) => (amount, String::new()),
            None => (decimal(reader)?, reader.text::<1>().ok()?),
        };
        let signs = signs(position.unsigned_abs(), (position < 0) != is_negative)?;
        Some(Payee { to, amount, signs, memo })
    };
    (0..count).map(payee).collect()
}

impl Holders {
    fn read(flags: u8, reader: &mut Reader<'_>) -> Option<Self> {
        let [position, backward @ (0 | 1), method] = reader.array().ok()? else { return None };
        let method = nth(&[Method::Shared, Method::Rate, Method::Each], method)?;
        let (false, value) = decimal(reader)? else { return None };
        let bounds = bounds(reader, flags & has::LEAST != 0, flags & has::MOST != 0)?;
        let holding = part(flags & has::HOLDING != 0, || Holding::read(flags, reader))?;
        if holding.is_none() && flags & (has::LEAST_BALANCE | has::MOST_BALANCE) != 0 {
            return None;
        }
        let mut date = |flag: u8| part(flags & flag != 0, || reader.date().ok());
        let active = [date(has::FROM)?, date(has::UNTIL)?];
        let [transaction_type, who, itself @ (0 | 1)] = reader.array().ok()? else { return None };
        Some(Self {
            signs: signs(position, backward != 0)?,
            method,
            value,
            bounds,
            holding,
            active,
            transaction_type,
            who: nth(&["any account", "persons", "men", "women"], who)?,
            pays_creator: itself != 0,
        })
    }
}

impl Holding {
    fn read(flags: u8, reader: &mut Reader<'_>) -> Option<Self> {
        let (asset, [position, side]) = (asset_key(reader)?, reader.array().ok()?);
        Some(Self {
            asset,
            position: nth(
                &["owned", "owed", "held", "spent", "pledged"],
                position.checked_sub(1)?,
            )?,
            side: nth(
                &["all that went out", "the balance", "all that came in"],
                side.checked_sub(1)?,
            )?,
            bounds: bounds(
                reader,
                flags & has::LEAST_BALANCE != 0,
                flags & has::MOST_BALANCE != 0,
            )?,
        })
    }
}

fn nth<T: Copy>(choices: &[T], index: u8) -> Option<T> {
    choices.get(usize::from(index)).copied()
}

fn asset_key(reader: &mut Reader<'_>) -> Option<u64> {
    reader.long().ok().filter(|key| (1..=LARGEST).contains(key))
}

/// The signs of the transfer that the node makes for each payment. `position` picks the balance:
/// owned, owed, held or spent.
fn signs(position: u8, backward: bool) -> Option<Signs> {
    let (negative_asset, negative_amount) = (matches!(position, 2 | 4), matches!(position, 3 | 4));
    (1..=4).contains(&position).then_some(Signs { negative_asset, negative_amount, backward })
}

fn bounds(
    reader: &mut Reader<'_>,
    has_least: bool,
    has_most: bool,
) -> Option<[Option<Decimal>; 2]> {
    let mut bound = |is_there| {
        part(is_there, || {
            decimal(reader).and_then(|(is_negative, value)| (!is_negative).then_some(value))
        })
    };
    Some([bound(has_least)?, bound(has_most)?])
}

/// Reads a Java `BigDecimal` as a sign and a magnitude. Only the shortest encoding is accepted,
/// because the node assumes it when it looks for the next field.
fn decimal(reader: &mut Reader<'_>) -> Option<(bool, Decimal)> {
    let scale = reader.byte().ok()?.cast_signed();
    let digits = reader.sized::<1>().ok().filter(|digits| digits.len() <= size_of::<i128>())?;
    if scale.unsigned_abs() > WIDEST_SCALE
        || matches!(digits, [0, 0..=0x7f, ..] | [0xff, 0x80..=0xff, ..])
    {
        return None;
    }
    let (first, rest) = digits.split_first()?;
    let high = i128::from(first.cast_signed());
    let mantissa = rest.iter().fold(high, |high, byte| high << 8 | i128::from(*byte));
    Some((mantissa < 0, shift(mantissa.unsigned_abs().into(), -scale)?))
}
