//! Changing an order (node `ChangeOrderTransaction.java`).

use super::wire::{Header, Sink, Source};
use crate::chains::erachain::{Amount, Id};
use crate::prelude::*;
use crate::values::bytes::{Reader, undecodable};
use crate::values::decimal::Decimal;

const OF_HAVE: u8 = 0x20;
/// No asset has this key. Only the chain knows the assets of the order.
const UNNAMED_ASSET: u64 = 0;

/// One of an order's two amounts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OrderSide {
    /// What it offers.
    Have,
    /// What it asks for in return.
    Want,
}

impl OrderSide {
    /// The request's field for its amount.
    pub(crate) fn field(self) -> &'static str {
        match self {
            Self::Have => "have_amount",
            Self::Want => "want_amount",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OrderChange {
    pub order: Id,
    pub side: OrderSide,
    pub total: Amount,
}

impl OrderChange {
    pub(crate) fn new(order: Id, side: OrderSide, total: Decimal) -> Result<Self> {
        Ok(Self { order, side, total: Amount::new(UNNAMED_ASSET, total).at(side.field())? })
    }

    pub(crate) fn header(&self) -> Header {
        let side = if self.side == OrderSide::Have { OF_HAVE } else { 0 };
        Header { p2: side | self.total.scale_bits(), ..Header::default() }
    }

    pub(crate) fn write(&self, sink: &mut impl Sink) {
        sink.put(&self.order.0);
        sink.long(self.total.mantissa);
    }

    pub(crate) fn decode(p2: u8, reader: &mut Reader<'_>) -> Result<Self> {
        let side = if p2 & OF_HAVE == 0 { OrderSide::Want } else { OrderSide::Have };
        let order = Id(reader.array()?);
        Ok(Self { order, side, total: amount(UNNAMED_ASSET, p2, reader)? })
    }
}

/// One side of an order, whose scale is in `property`.
pub(crate) fn amount(asset: u64, property: u8, reader: &mut Reader<'_>) -> Result<Amount> {
    let mantissa = u64::try_from(reader.long()?.cast_signed())
        .map_err(|_| undecodable("the order has a negative amount"))?;
    Ok(Amount::from_wire(asset, mantissa, property))
}
