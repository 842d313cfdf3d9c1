//! Turning `"amount": "all"` into a figure.

use super::funds::Spent;
use super::{Api, Draft, Failure, Node, Reply};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::request::{ALL, Kind, preview};
use crate::transaction::review::{Account, Asset, Certainty, Quantity, Review};
use crate::values::decimal::Decimal;
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// The amount of a coin that is tried first. Every chain has enough decimals for it.
const SMALL: Decimal = Decimal::scaled(1, 4);
/// A gas limit for the trial. With a limit of its own, a request is prepared even if the node
/// expects it to fail.
const ANY_GAS: u64 = 200_000;

pub(super) enum Swept {
    Ready(Box<Draft>),
    /// The sender, and its balance, which is too small to sweep.
    Empty(Account, Quantity),
}

/// Has the chain fill `blank` in, and works out its amount if that is [`ALL`]. Earlier requests
/// have `spent` some of the balance.
pub(super) fn prepare(api: &dyn Api, node: &Node, blank: &Draft, spent: &Spent) -> Reply<Swept> {
    let filled = |mut draft: Draft| api.prepare(node, &mut draft).map(|()| draft);
    if blank.request.get("amount").and_then(Json::as_str) != Some(ALL) {
        return Ok(Swept::Ready(filled(blank.clone())?.into()));
    }
    // A small payment shows who pays, in what, and at what fee.
    let coin = coin_of(blank)?;
    let mut probe = blank.clone();
    write(&mut probe, if coin.is_some() { SMALL } else { 1_u8.into() }, coin)?;
    let tried = filled(probe.clone());
    let surveyed = match &tried {
        Ok(draft) => draft.clone(),
        // It may fail only because the account is empty.
        Err(Failure::Final(error)) => {
            probe.resolve("gas_limit", ANY_GAS.into());
            let can_retry = !blank.has("gas_limit") && field_kind(blank, "gas_limit").is_some();
            let retried = can_retry.then(|| filled(probe).ok()).flatten();
            retried.ok_or_else(|| Failure::Final(error.clone()))?
        }
        Err(_) => return tried.map(|draft| Swept::Ready(draft.into())),
    };
    let (account, Quantity { asset, .. }, _) = payment(api, &surveyed)?;
    let held = api.balance(node, account, &asset)?.ok_or_else(|| {
        Failure::verdict("the node does not tell the sender's balance", "give a figure")
            .at("amount")
    })?;
    let earlier = spent.get(&(account, asset.clone())).copied().unwrap_or_default();
    let left = held.value.checked_sub(earlier).unwrap_or_default();
    let empty = Swept::Empty(account, Quantity::new(left, asset.clone()));
    if left.is_zero() || (coin.is_some() && tried.is_err() && left < SMALL) {
        return Ok(empty);
    }

    let mut draft = if matches!(asset, Asset::Contract(_)) {
        // A token's gas may depend on the amount, and is never paid in the token.
        let mut whole = blank.clone();
        write(&mut whole, left, coin)?;
        filled(whole)?
    } else {
        tried?
    };
    let (_, _, fee) = payment(api, &draft)?;
    let Some(amount) = left.checked_sub(fee).filter(|amount| !amount.is_zero()) else {
        return Ok(empty);
    };
    write(&mut draft, amount, coin)?;
    let (_, paid, final_fee) = payment(api, &draft)?;
    if (paid.value, final_fee) != (amount, fee) {
        return Err(cannot_take_all());
    }
    if !fee.is_zero() && reviewed(&draft)?.fee.certainty == Certainty::Estimate {
        draft.warn("the fee is an estimate, and if it is higher nothing is left to pay it");
    }
    Ok(Swept::Ready(draft.into()))
}

fn field_kind(draft: &Draft, name: &str) -> Option<Kind> {
    draft.definition.fields().find(|field| field.name == name).map(|field| field.kind)
}

/// The symbol that the amount must carry, if it is of the chain's coin.
fn coin_of(draft: &Draft) -> Reply<Option<&'static str>> {
    let chain = AnyChain::of(&draft.request).map_err(Failure::Final)?;
    let coin = chain.facts().units.first().map(|unit| unit.coin);
    Ok(match field_kind(draft, "amount") {
        Some(Kind::Coins) => coin,
        Some(Kind::CoinsOrDecimal) => {
            let token = draft.read(|it| it.get_with("token", |name| chain.0.parse_asset(name)))?;
            coin.filter(|_| matches!(token, None | Some(Asset::Coin(_))))
        }
        Some(Kind::Decimal) => None,
        _ => return Err(cannot_take_all()),
    })
}

/// Writes the amount into the request. `value` is in a review's units, which for a token are base
/// units.
fn write(draft: &mut Draft, value: Decimal, coin: Option<&str>) -> Reply<()> {
    let text = match (coin, draft.get::<u8>("decimals")?) {
        (Some(coin), _) => format!("{value} {coin}"),
        (None, decimals) => {
            value.shift_down(decimals.unwrap_or(0)).ok_or_else(cannot_take_all)?.to_string()
        }
    };
    draft.resolve("amount", text.into());
    Ok(())
}

fn reviewed(draft: &Draft) -> Reply<Review> {
    draft.review().ok_or_else(|| {
        let fault = preview(&draft.request, Timestamp::now(), None).err();
        fault.map_or_else(cannot_take_all, Failure::Final)
    })
}

/// The sender, the amount, and the most that the fee and other costs take in the same asset.
fn payment(api: &dyn Api, draft: &Draft) -> Reply<(Account, Quantity, Decimal)> {
    let review = reviewed(draft)?;
    let account = review.from.ok_or_else(Draft::unknown_sender)?;
    let mut amounts = review.operations.iter().flat_map(|operation| &operation.amounts);
    let (Some(amount), None) = (amounts.next(), amounts.next()) else {
        return Err(cannot_take_all());
    };
    let mut spending = api.spending(&review);
    spending.retain(|(payer, quantity)| *payer == account && quantity.asset == amount.asset);
    let total = spending.iter().try_fold(Decimal::ZERO, |sum, (_, it)| sum.checked_add(it.value));
    let beside = total.and_then(|total| total.checked_sub(amount.value));
    Ok((account, amount.clone(), beside.ok_or_else(cannot_take_all)?))
}

fn cannot_take_all() -> Failure {
    let problem = "cannot be \"all\", as this request does not simply pay it out of a balance";
    Failure::Final(Error::unsupported(problem, "give a figure").at("amount"))
}
