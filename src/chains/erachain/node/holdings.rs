//! What an account has of each asset (node `webserver/API.java`, `addressassets`).

use alloc::collections::BTreeMap;

use super::reply::{get, granted};
use crate::chains::erachain::amount::asset;
use crate::chains::erachain::signed::described::big_decimal;
use crate::chains::erachain::{COMPU, ERA};
use crate::prelude::*;
use crate::transaction::review::{Account, Quantity};
use crate::transport::node::{Holding, Node, Reply};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json};

/// The node lists five balances. These are the places of the three that we read.
const OWNED: usize = 0;
const OWED: usize = 1;
const HELD: usize = 2;

/// An account's stock of one asset.
#[derive(Default)]
pub(super) struct Stock {
    owned: Decimal,
    is_overdrawn: bool,
    lent: Decimal,
    pub borrowed: Decimal,
    /// What it has in its custody, whoever owns it.
    pub held: Decimal,
}

impl Stock {
    /// Each of the node's pairs holds the total that was received, and then the balance.
    pub(super) fn read(pairs: &Json) -> Result<Self> {
        let at = |place: usize| {
            let balance = pairs.as_array().and_then(|pairs| pairs.get(place)?.as_array()?.get(1));
            big_decimal(balance.unwrap_or(&Json::Null))
        };
        let ((is_overdrawn, owned), (has_lent, debt)) = (at(OWNED)?, at(OWED)?);
        let (lent, borrowed) = if has_lent { (debt, Decimal::ZERO) } else { (Decimal::ZERO, debt) };
        let (is_negative, held) = at(HELD)?;
        let held = if is_negative { Decimal::ZERO } else { held };
        Ok(Self { owned, is_overdrawn, lent, borrowed, held })
    }

    /// Returns what the account owns and has not lent.
    pub(super) fn free(&self) -> Decimal {
        self.owned.checked_sub(self.lent).filter(|_| !self.is_overdrawn).unwrap_or_default()
    }

    /// Returns what is free plus what is borrowed (node `Account.getBalanceUSE`).
    pub(super) fn usable(&self) -> Decimal {
        let overdraft = if self.is_overdrawn { self.owned } else { Decimal::ZERO };
        let sum = self.free().checked_add(self.borrowed);
        sum.and_then(|sum| sum.checked_sub(overdraft)).unwrap_or_default()
    }

    /// What it owns, whether or not that is lent.
    pub(super) fn owned(&self) -> Decimal {
        if self.is_overdrawn { Decimal::ZERO } else { self.owned }
    }

    fn note(&self) -> Option<Text> {
        match self {
            Self { is_overdrawn: true, owned, .. } => Some(format!("overdrawn by {owned}").into()),
            Self { lent, .. } if !lent.is_zero() => Some(format!("{lent} more is lent").into()),
            _ => None,
        }
    }
}

/// Lists ERA, COMPU, and every other asset that the account owns or has overdrawn.
pub(super) fn all(node: &Node, account: Account) -> Reply<Vec<Holding>> {
    let reply = granted(get(node, &format!("/api/addressassets/{account}"))?)?;
    let mut stocks = BTreeMap::from([ERA, COMPU].map(|key| (key, Stock::default())));
    for (key, pairs) in Fields::open(&reply)?.members() {
        let stock = Stock::read(pairs)?;
        if !stock.owned.is_zero() {
            stocks.insert(u64::from_json(&key.as_ref().into())?, stock);
        }
    }
    let holding = |(key, stock): (u64, Stock)| Holding {
        note: stock.note(),
        ..Holding::new(account, Quantity::new(stock.free(), asset(key)))
    };
    Ok(stocks.into_iter().map(holding).collect())
}
