//! Type 31, which is a transfer, a message or both (node `RSend.java`, `TransactionAmount.java`).

use super::wire::{Header, Sink, Source, rewritten};
use crate::chains::erachain::{Address, Amount, Message};
use crate::prelude::*;
use crate::transaction::review::AddressBytes;
use crate::values::bytes::Reader;

const VERSION: u8 = 2;
pub(crate) const NO_AMOUNT: u8 = 0x80;
const BACKWARD: u8 = 0x40;
pub(crate) const NO_DATA: u8 = 0x80;
/// Old transactions use this byte for no data and the usual scale.
const OLD_NO_DATA: u8 = 0xff;

/// What a transfer does with its amount.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Hands over ownership.
    #[default]
    Send,
    /// Lends, or repays a loan.
    Lend,
    /// Takes a loan back from the recipient.
    Reclaim,
    /// Takes goods into custody from the recipient.
    Hold,
    /// Consumes.
    Spend,
}

impl Action {
    pub(crate) const NAMES: [(&str, Self); 5] = [
        ("send", Self::Send),
        ("lend", Self::Lend),
        ("reclaim", Self::Reclaim),
        ("hold", Self::Hold),
        ("spend", Self::Spend),
    ];

    pub(crate) fn signs(self) -> Signs {
        Signs {
            negative_asset: matches!(self, Self::Lend | Self::Reclaim | Self::Spend),
            negative_amount: matches!(self, Self::Hold | Self::Spend),
            backward: matches!(self, Self::Reclaim | Self::Hold),
        }
    }
}

/// How an action is encoded. Three of the eight combinations match no [`Action`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signs {
    pub negative_asset: bool,
    pub negative_amount: bool,
    pub backward: bool,
}

impl Signs {
    pub(crate) fn action(self) -> Option<(&'static str, Action)> {
        Action::NAMES.into_iter().find(|(_, action)| action.signs() == self)
    }
}

/// What goes to one recipient.
#[derive(Clone, Debug)]
pub(crate) struct Parcel {
    pub to: Address,
    pub payment: Option<(Amount, Signs)>,
    pub message: Message,
}

impl Parcel {
    pub(crate) fn header(&self) -> Header {
        let (p1, scale_bits) = match self.payment {
            Some((amount, signs)) => {
                (if signs.backward { BACKWARD } else { 0 }, amount.scale_bits())
            }
            None => (NO_AMOUNT, 0),
        };
        let no_data = if self.message.data.is_empty() { NO_DATA } else { 0 };
        Header { version: VERSION, p1, p2: scale_bits | no_data }
    }

    pub(crate) fn write(&self, sink: &mut impl Sink) {
        let signed = |value: u64, negative| if negative { value.wrapping_neg() } else { value };
        sink.put(&self.to.to_bytes());
        if let Some((amount, signs)) = self.payment {
            sink.long(signed(amount.asset, signs.negative_asset));
            sink.long(signed(amount.mantissa, signs.negative_amount));
        }
        let Message { title, data, encrypted, is_text, .. } = &self.message;
        sink.sized::<1>(title);
        if !data.is_empty() {
            sink.sized::<4>(data);
            sink.put(&[*encrypted, *is_text]);
        }
    }

    pub(crate) fn decode(header: Header, reader: &mut Reader<'_>) -> Result<Self> {
        let to = Address::unpack(reader.array()?);
        let payment = (header.p1 & NO_AMOUNT == 0).then(|| payment(header, reader)).transpose()?;
        let mut message = Message { title: reader.text::<1>()?, ..Message::default() };
        if header.p2 & NO_DATA == 0 {
            message.data = reader.sized::<4>()?.to_vec();
            [message.encrypted, message.is_text] = reader.array()?;
            if message.data.is_empty() {
                return Err(rewritten("an empty message"));
            }
        }
        Ok(Self { to, payment, message })
    }
}

/// The byte whose low bits hold the amount's scale.
pub(crate) fn scale_property(p2: u8) -> u8 {
    if p2 == OLD_NO_DATA { 0 } else { p2 }
}

fn payment(Header { version, p1, p2 }: Header, reader: &mut Reader<'_>) -> Result<(Amount, Signs)> {
    let (asset, mantissa) = (reader.long()?.cast_signed(), reader.long()?.cast_signed());
    if mantissa == 0 {
        return Err(rewritten("an amount of zero"));
    }
    let backward = version == 1 || (version > 1 && p1 & BACKWARD != 0);
    Ok((
        Amount::from_wire(asset.unsigned_abs(), mantissa.unsigned_abs(), scale_property(p2)),
        Signs { negative_asset: asset < 0, negative_amount: mantissa < 0, backward },
    ))
}
