//! What an account can give away, and what a transaction takes (node `Account.getForSale`,
//! `TransactionAmount.isValidAction`).

use super::holdings::Stock;
use super::referent::Referent;
use super::reply::{NO_SUCH_ASSET, find};
use crate::chains::erachain::review::THAT_IT_IS_A_TELEGRAM;
use crate::chains::erachain::transaction::item::FIRST_ACCOUNTING_TYPE;
use crate::chains::erachain::{Address, COMPU, ERA, keys};
use crate::prelude::*;
use crate::transaction::review::{Account, Review};
use crate::transport::node::{Node, Reply, Spend};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

/// A telegram takes nothing. Reclaiming and holding draw on the other side, and a loan may repay
/// what was borrowed, so those take only the fee.
pub(super) fn spending(review: &Review) -> Vec<Spend> {
    let is_telegram = review.not_signed.iter().any(|part| part == THAT_IT_IS_A_TELEGRAM);
    let Some(from) = review.from.filter(|_| !is_telegram) else { return Vec::new() };
    let drawing = review.operations.iter().filter(|it| matches!(it.action, None | Some("spend")));
    let amounts = drawing.flat_map(|operation| &operation.amounts);
    amounts.chain([&review.fee.quantity]).map(|quantity| (from, quantity.clone())).collect()
}

/// What it owns and has not lent. `None` where the asset is unknown, or has no limit for it.
pub(super) fn free(node: &Node, account: Account, key: u64) -> Reply<Option<Decimal>> {
    if !matches!(key, ERA | COMPU) {
        match Referent::Asset(key).look_up(node)? {
            Ok(asset) if !is_unlimited(&asset, account)? => {}
            _ => return Ok(None),
        }
    }
    let path = format!("/api/addressassetbalance/{account}/{key}");
    let Some(pairs) = find(node, &path, NO_SUCH_ASSET)? else { return Ok(None) };
    Ok(Some(Stock::read(&pairs)?.free()))
}

/// Anybody may overdraw an accounting asset, and its maker one that has no set quantity.
fn is_unlimited(asset: &Json, account: Account) -> Result<bool> {
    let asset = Fields::open(asset)?;
    let maker = asset.get_with("maker_public_key", keys::parse_public_key)?;
    let is_maker = maker.is_some_and(|key| account == Address::of(key.as_bytes()).into());
    Ok(asset.get::<u8>("assetTypeKey")?.is_some_and(|kind| kind >= FIRST_ACCOUNTING_TYPE)
        || (is_maker && asset.get::<i64>("quantity")? == Some(0)))
}
