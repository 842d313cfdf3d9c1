//! The fee, which the node works out and nothing signs (node `Transaction.calcFee`).
//!
//! This is an estimate. Outside sidechains, a block's first transaction is free if it is under
//! 1,024 bytes and issues nothing. Test networks also take 0.1%, with a floor, of transfers of
//! assets 1, 12, 18 and 95. Neither is counted here.

use crate::chains::erachain::amount::COIN_DECIMALS;
use crate::chains::erachain::transaction::Tx;
use crate::chains::erachain::transaction::body::Body;
use crate::chains::erachain::transaction::item::{Class, FIRST_ACCOUNTING_TYPE};
use crate::chains::erachain::transaction::note::content::Content;
use crate::chains::erachain::transaction::note::foreign::Parts;
use crate::chains::erachain::transaction::note::payout::{Payees, Payout};
use crate::chains::erachain::{Amount, COMPU};

/// The fee for one byte, in hundred-millionths of a COMPU.
const PER_BYTE: u64 = 100;
/// An order is free if either of its assets has a key below this.
const FIRST_PAID_ASSET: u64 = 100;

pub(crate) fn fee(tx: &Tx) -> Amount {
    let size = tx.size() as u64;
    let base = match &tx.body {
        Body::CreateOrder { have, want } if have.asset.min(want.asset) < FIRST_PAID_ASSET => 0,
        Body::CreateOrder { .. } => 1000 * PER_BYTE,
        Body::ChangeOrder(_) => 250 * PER_BYTE,
        Body::ForeignNote(note) => (size + note.parts.as_ref().map_or(0, surcharge)) * PER_BYTE,
        Body::Issue(issue) => match &issue.class {
            Class::Asset { asset_type: FIRST_ACCOUNTING_TYPE.., .. } => size.max(20_000) * PER_BYTE,
            // A transaction made elsewhere can hold any count. No node accepts one near this bound.
            Class::Series(series) => (size + 5000 * series.copies.min(u32::MAX.into())) * PER_BYTE,
            Class::Imprint => size.max(5000) * PER_BYTE,
            Class::Person(person) if person.is_alive(tx.timestamp) => {
                size.max(100_000) * PER_BYTE / 2
            }
            _ => size.max(100_000) * PER_BYTE,
        },
        _ => size * PER_BYTE,
    };
    // The fee is multiplied by 1.5 to the fee power, which is at most 6.
    let mantissa = (base * 3_u64.pow(tx.fee_power.into())).div_ceil(1 << tx.fee_power);
    Amount { asset: COMPU, mantissa, scale: COIN_DECIMALS.cast_signed() }
}

/// The extra bytes that a note's parts are charged as. Payees that the chain picks cost more, which
/// this leaves out.
fn surcharge(Parts { link, payout, authors, sources, content, .. }: &Parts) -> u64 {
    let (hashes, templates) = match content {
        Content::Clear(clear) => {
            (clear.registered.iter().map(|(_, count)| count).sum(), clear.template.iter().len())
        }
        Content::Sealed { .. } | Content::Unread => (0, 0),
    };
    let payees = match payout {
        Some(Payout { payees: Payees::Listed(payees), .. }) => payees.len(),
        _ => 0,
    };
    let entries = link.iter().len() + authors.len() + sources.len() + hashes;
    (100 * entries + 25 * payees + 2000 * templates) as u64
}
