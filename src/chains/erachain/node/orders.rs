//! What `prepare` finds out about an order that is to be cancelled or changed.

use super::funds;
use super::prepare::{check_decimals, record_of};
use super::referent::Referent;
use crate::chains::erachain::amount::asset;
use crate::chains::erachain::signed::described::big_decimal;
use crate::chains::erachain::{Address, OrderSide};
use crate::prelude::*;
use crate::transaction::review::Quantity;
use crate::transport::node::{Draft, Node, Reply};
use crate::values::decimal::Decimal;
use crate::values::json::Fields;

pub(super) fn check(node: &Node, draft: &mut Draft, payer: Option<Address>) -> Reply<()> {
    let Some(id) = draft.get("order_id")? else { return Ok(()) };
    let Some(order) = record_of(node, draft, "order_id", Referent::Order(id))? else {
        return Ok(());
    };
    let order = Fields::open(&order)?;
    let creator: Address = order.require("creator")?;
    if payer.is_some_and(|payer| payer != creator) {
        draft.warn(format!("`order_id`: the order is not the sender's, but that of {creator}"));
    }
    if !order.get_or_default::<bool>("active")? {
        draft.warn("`order_id`: the order is filled, cancelled, or changed and so under a new id");
    }
    for side in [OrderSide::Have, OrderSide::Want] {
        if let Some(total) = draft.get(side.field())? {
            check_change(node, draft, &order, side, total)?;
        }
    }
    Ok(())
}

fn check_change(
    node: &Node,
    draft: &mut Draft,
    order: &Fields<'_>,
    side: OrderSide,
    total: Decimal,
) -> Reply<()> {
    let (field, is_have) = (side.field(), side == OrderSide::Have);
    let amount = |name| order.require_with(name, big_decimal).map(|(_, value)| value);
    let present = amount(if is_have { "amountHave" } else { "amountWant" })?;
    if total == present {
        draft.warn(format!("`{field}`: the order has that amount already"));
    }
    // The node holds either side to the decimals of the wanted asset.
    check_decimals(node, draft, ("order_id", order.require("wantAssetKey")?), field)?;
    if !is_have {
        return Ok(());
    }
    let (key, filled) = (order.require("haveAssetKey")?, amount("fulfilledHave")?);
    let offered = |value| Quantity::new(value, asset(key));
    if total <= filled {
        draft.warn(format!("`{field}` must be above the {} that are filled", offered(filled)));
    }
    let creator: Address = order.require("creator")?;
    if let Some(more) = total.checked_sub(present)
        && let Some(free) = funds::free(node, creator.into(), key)?.filter(|free| *free < more)
    {
        let (free, more) = (offered(free), offered(more));
        draft.warn(format!("{creator}: its balance is {free}, and this offers {more} more"));
    }
    Ok(())
}
