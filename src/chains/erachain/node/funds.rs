//! What an account can give away, and what a transaction takes (node `Account.getForSale`,
//! `TransactionAmount.isValidAction`).

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;

use super::holdings::Stock;
use super::orders;
use super::referent::Referent;
use super::reply::{NO_SUCH_ASSET, find};
use crate::chains::erachain::review::THAT_IT_IS_A_TELEGRAM;
use crate::chains::erachain::transaction::item::FIRST_ACCOUNTING_TYPE;
use crate::chains::erachain::{Address, Amount, COMPU, ERA, keys};
use crate::prelude::*;
use crate::transaction::review::{Account, Asset, Operation, Quantity, Review};
use crate::transport::node::{Draft, Failure, Node, Reply, Spend};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

/// A telegram takes nothing, so nobody pays for it.
fn payer(review: &Review) -> Option<Account> {
    let is_telegram = review.not_signed.iter().any(|part| part == THAT_IT_IS_A_TELEGRAM);
    review.from.filter(|_| !is_telegram)
}

/// Loans are left to [`spending_by_ledger`]. A reclaim or a hold takes from the recipient.
pub(super) fn spending(review: &Review) -> Vec<Spend> {
    let Some(from) = payer(review) else { return Vec::new() };
    let drawing = review.operations.iter().filter(|it| matches!(it.action, None | Some("spend")));
    let amounts = drawing.flat_map(|operation| &operation.amounts);
    amounts.chain([&review.fee.quantity]).map(|quantity| (from, quantity.clone())).collect()
}

/// Returns what loans and changed orders take. A loan comes first from what the sender has
/// borrowed, and only the rest comes from what it owns.
pub(super) fn spending_by_ledger(
    node: &Node,
    reviews: &mut dyn Iterator<Item = (usize, Review)>,
) -> Reply<BTreeMap<usize, Spend>> {
    let (mut spending, mut borrowed) = (BTreeMap::new(), BTreeMap::new());
    for (place, review) in reviews {
        let (Some(from), Some(operation)) = (payer(&review), review.operations.first()) else {
            continue;
        };
        if let (Some("lend"), [loan]) = (operation.action, operation.amounts.as_slice()) {
            let key = key_of(&loan.asset)?;
            let left = match borrowed.entry((from, key)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(stock(node, from, key)?.unwrap_or_default().borrowed)
                }
            };
            let of_its_own = loan.value.checked_sub(*left).unwrap_or_default();
            *left = left.checked_sub(loan.value).unwrap_or_default();
            spending.insert(place, (from, Quantity::new(of_its_own, loan.asset.clone())));
        } else if let Some(more) = orders::offered_more(node, operation)? {
            spending.insert(place, more);
        }
    }
    Ok(spending)
}

/// Warns of what the node asks of a loan, a reclaim or a hold, beside the sender's free balance.
pub(super) fn check_action(node: &Node, draft: &mut Draft) -> Reply<()> {
    let Some(Review { from, operations, .. }) = draft.review() else { return Ok(()) };
    let Some(Operation { action: Some(action), to: Some(to), amounts, .. }) = operations.first()
    else {
        return Ok(());
    };
    let giver = match *action {
        "lend" => from,
        "reclaim" | "hold" => Some(*to),
        _ => None,
    };
    let (Some(giver), [amount]) = (giver.filter(Account::is_known), &amounts[..]) else {
        return Ok(());
    };
    let Some(stock) = stock(node, giver, key_of(&amount.asset)?)? else { return Ok(()) };
    let of_asset = |value| Quantity::new(value, amount.asset.clone());
    let lacks = |has, place| {
        format!("`amount`: {to} has {} {place}, and this takes {amount} from it", of_asset(has))
    };
    match *action {
        // No call tells from whom an account has borrowed.
        "lend" if stock.owned() < amount.value && amount.value <= stock.usable() => draft.warn(format!(
            "`amount`: the sender owns {}, and nodes take the rest only if it repays the recipient",
            of_asset(stock.owned())
        )),
        "reclaim" if stock.usable() < amount.value => draft.warn(lacks(stock.usable(), "in use")),
        "hold" if stock.held < amount.value => draft.warn(lacks(stock.held, "in its custody")),
        _ => {}
    }
    Ok(())
}

pub(super) fn key_of(asset: &Asset) -> Reply<u64> {
    let zero = Quantity::new(0_u8, asset.clone());
    Ok(Amount::try_from(&zero).map_err(Failure::Final)?.asset)
}

/// Returns what the account owns and has not lent. It is `None` if the asset is unknown, or if the
/// account may overdraw it.
pub(super) fn free(node: &Node, account: Account, key: u64) -> Reply<Option<Decimal>> {
    Ok(stock(node, account, key)?.map(|stock| stock.free()))
}

fn stock(node: &Node, account: Account, key: u64) -> Reply<Option<Stock>> {
    if !matches!(key, ERA | COMPU) {
        match Referent::Asset(key).look_up(node)? {
            Ok(asset) if !is_unlimited(&asset, account)? => {}
            _ => return Ok(None),
        }
    }
    let path = format!("/api/addressassetbalance/{account}/{key}");
    let Some(pairs) = find(node, &path, NO_SUCH_ASSET)? else { return Ok(None) };
    Ok(Some(Stock::read(&pairs)?))
}

/// Anybody may overdraw an accounting asset. The maker of an asset with no set quantity may
/// overdraw that asset.
fn is_unlimited(asset: &Json, account: Account) -> Result<bool> {
    let asset = Fields::open(asset)?;
    let maker = asset.get_with("maker_public_key", keys::parse_public_key)?;
    let is_maker = maker.is_some_and(|key| account == Address::of(key.as_bytes()).into());
    Ok(asset.get::<u8>("assetTypeKey")?.is_some_and(|kind| kind >= FIRST_ACCOUNTING_TYPE)
        || (is_maker && asset.get::<i64>("quantity")? == Some(0)))
}
