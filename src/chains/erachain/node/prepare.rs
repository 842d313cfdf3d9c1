//! Filling in a request, and warning of what only a node can know.

use super::last_timestamp;
use super::reply::{NO_SUCH_ASSET, NOT_A_PERSON, big_decimal, get, granted};
use crate::chains::erachain::review::ONLY_FROM_A_PERSON;
use crate::chains::erachain::{Address, Amount, COMPU, ERA, keys};
use crate::prelude::*;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{Balance, Draft, Failure, Node, Reply};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json};
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

/// How far ahead of its clock a node can have confirmed a transaction.
const LONGEST_LEAD_MILLIS: i64 = 60_000;
/// The fields that name an asset, each with that of its amount.
const AMOUNTS: [(&str, &str); 3] =
    [("asset", "amount"), ("have_asset", "have_amount"), ("want_asset", "want_amount")];

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    if draft.get("encrypt")? == Some(true) {
        draft
            .fill("to_public_key", |draft| public_key_of(node, draft.read(|r| r.require("to"))?))?;
    }
    // A telegram costs nothing, and takes no place among the account's transactions.
    let is_telegram = matches!(draft.kind(), "telegram" | "invoice");
    let payer = draft.sender(|key| Address::of(key.as_bytes()))?.filter(|_| !is_telegram);
    let last = payer.map(|payer| last_timestamp(node, payer)).transpose()?.flatten();
    stamp(node, draft, last)?;
    // These only advise, so a node that does not answer them has still done its part.
    let checks = check_assets(node, draft)
        .and_then(|()| payer.map_or(Ok(()), |payer| check_payer(node, draft, payer)));
    if checks.is_err() {
        draft.warn("the node did not answer every question about the assets and the balances");
    }
    Ok(())
}

fn public_key_of(node: &Node, address: Address) -> Reply<String> {
    let reply = granted(get(node, &format!("/api/addresspublickey/{address}"))?)?;
    checked_key(&reply, address)
}

/// The key in a reply, which must be that of `address`.
pub(super) fn checked_key(reply: &Json, address: Address) -> Reply<String> {
    let key = keys::parse_public_key(FromJson::from_json(reply)?)?;
    if Address::of(key.as_bytes()) != address {
        return Err(Failure::lie(format_args!(
            "the node's `to_public_key` is not the key of {address}"
        )));
    }
    Ok(keys::spell_public_key(&key))
}

/// `last` is the timestamp of the account's last transaction, which this one's must be above.
fn stamp(node: &Node, draft: &mut Draft, last: Option<i64>) -> Reply<()> {
    if !draft.has("timestamp") && !draft.is_delayed() {
        draft.warn(
            Warning::new(
                "nodes take this for about two minutes: give a delay to have time to sign it",
            )
            .hinting(Setting::Delay),
        );
    }
    draft.fill("timestamp", |draft| {
        let planned = draft.planned_time(node, 1).unix_millis();
        let lead = planned..planned.saturating_add(LONGEST_LEAD_MILLIS);
        let millis = last.filter(|last| lead.contains(last)).map_or(planned, |last| last + 1);
        Ok(Timestamp::from_unix_millis(millis).to_string())
    })?;
    let timestamp =
        draft.get::<String>("timestamp")?.and_then(|text| text.parse::<Timestamp>().ok());
    if let Some((timestamp, last)) = timestamp.zip(last.map(Timestamp::from_unix_millis))
        && timestamp <= last
    {
        draft.warn(format!("`timestamp` must be after the account's last transaction, at {last}"));
    }
    Ok(())
}

/// Only the chain knows an asset's decimals, save those of ERA and COMPU.
fn check_assets(node: &Node, draft: &mut Draft) -> Reply<()> {
    for (asset, amount) in AMOUNTS {
        let Some(key) = draft.get(asset)?.filter(|key| !matches!(*key, ERA | COMPU)) else {
            continue;
        };
        let reply = match get(node, &format!("/api/asset/{key}"))? {
            Err(refusal) if refusal.code == NO_SUCH_ASSET => {
                draft.warn(format!("`{asset}`: the node knows no asset {key}"));
                continue;
            }
            other => granted(other)?,
        };
        let decimals: i32 = Fields::open(&reply)?.require("scale")?;
        if draft.get::<Decimal>(amount)?.is_some_and(|value| i32::from(value.places()) > decimals) {
            draft.warn(format!("`{amount}` has more decimals than the {decimals} of asset {key}"));
        }
    }
    Ok(())
}

pub(super) fn balance(node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>> {
    let key = Amount::try_from(&Quantity::new(0_u8, asset.clone())).map_err(Failure::Final)?.asset;
    match get(node, &format!("/api/addressassetbalance/{account}/{key}"))? {
        Err(refusal) if refusal.code == NO_SUCH_ASSET => Ok(None),
        other => Ok(Some(Balance::confirmed(own_balance(&granted(other)?)?))),
    }
}

fn check_payer(node: &Node, draft: &mut Draft, payer: Address) -> Reply<()> {
    let warnings = draft.review().map(|review| review.warnings).unwrap_or_default();
    if warnings.iter().any(|warning| warning == ONLY_FROM_A_PERSON) {
        match get(node, &format!("/api/addresspersonkey/{payer}"))? {
            Err(refusal) if refusal.code == NOT_A_PERSON => {
                draft.warn(format!("{ONLY_FROM_A_PERSON}, and {payer} is not"));
            }
            other => drop(granted(other)?),
        }
    }
    Ok(())
}

/// The first of five pairs is of what the account owns: all it received, then its balance.
fn own_balance(reply: &Json) -> Reply<Decimal> {
    let balance = reply.as_array().and_then(|pairs| pairs.first()?.as_array()?.get(1));
    let (is_negative, balance) = big_decimal(balance.unwrap_or(&Json::Null))?;
    Ok(if is_negative { Decimal::ZERO } else { balance })
}
