//! What `prepare` finds out about an order that is to be cancelled or changed.

use super::prepare::{check_decimals, record_of};
use super::referent::Referent;
use crate::chains::erachain::amount::asset;
use crate::chains::erachain::signed::described::big_decimal;
use crate::chains::erachain::{Address, OrderSide};
use crate::prelude::*;
use crate::transaction::review::{Operation, Quantity, Value};
use crate::transport::node::{Draft, Node, Reply, Spend};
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
    // The node limits the amount on either side to the decimals of the wanted asset.
    check_decimals(node, draft, ("order_id", order.require("wantAssetKey")?), field)?;
    if !is_have {
        return Ok(());
    }
    let (key, filled) = (order.require("haveAssetKey")?, amount("fulfilledHave")?);
    if total <= filled {
        let filled = Quantity::new(filled, asset(key));
        draft.warn(format!("`{field}` must be above the {filled} that are filled"));
    }
    Ok(())
}

/// What a `change_order` takes from the order's creator, if it raises what an open order offers.
pub(super) fn offered_more(node: &Node, operation: &Operation) -> Reply<Option<Spend>> {
    let (Some(Value::Words(id)), Some(Value::Number(total))) =
        (operation.field("order_id"), operation.field(OrderSide::Have.field()))
    else {
        return Ok(None);
    };
    let Ok(order) = Referent::Order(id.parse()?).look_up(node)? else { return Ok(None) };
    let order = Fields::open(&order)?;
    let (_, present) = order.require_with("amountHave", big_decimal)?;
    let (creator, key): (Address, _) = (order.require("creator")?, order.require("haveAssetKey")?);
    let is_open: bool = order.get_or_default("active")?;
    let more = total.checked_sub(present).filter(|_| is_open);
    Ok(more.map(|more| (creator.into(), Quantity::new(more, asset(key)))))
}
