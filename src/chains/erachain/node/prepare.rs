//! Filling in a request, and warning of what only a node can know.

use super::referent::Referent;
use super::reply::{NOT_A_PERSON, find, get, granted};
use super::status::{last_timestamp, timestamp_if_by};
use super::{funds, orders};
use crate::chains::erachain::review::ONLY_FROM_A_PERSON;
use crate::chains::erachain::transaction::item::NFT;
use crate::chains::erachain::{Address, COMPU, ERA, keys};
use crate::prelude::*;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json};
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

/// How far ahead of their clocks nodes pass a transaction on.
const LONGEST_LEAD_MILLIS: i64 = 60_000;
/// The fields that name an asset, each with the field that holds its amount.
const AMOUNTS: [(&str, &str); 3] =
    [("asset", "amount"), ("have_asset", "have_amount"), ("want_asset", "want_amount")];

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    // A batch's template may have no recipient yet.
    if let (Some(true), Some(to)) = (draft.get("encrypt")?, draft.get("to")?) {
        draft.fill("to_public_key", |_| public_key_of(node, to))?;
    }
    // A telegram costs nothing, and takes no place among the account's transactions.
    let is_telegram = matches!(draft.kind(), "telegram" | "invoice");
    let payer = draft.sender(|key| Address::of(key.as_bytes()))?.filter(|_| !is_telegram);
    let last = payer.map(|payer| latest_timestamp(node, draft, payer)).transpose()?.flatten();
    stamp(node, draft, last)?;
    // These checks only give warnings, so `prepare` succeeds even if the node fails to answer them.
    let checks = [
        check_assets(node, draft),
        funds::check_action(node, draft),
        check_vote(node, draft),
        check_subject(node, draft),
        orders::check(node, draft, payer),
        check_original(node, draft, payer),
        payer.map_or(Ok(()), |payer| check_payer(node, draft, payer)),
    ];
    if let Some(failure) = checks.into_iter().find_map(Result::err) {
        draft.warn(format!("not everything was checked: {}", failure.error().problem()));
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

/// Returns the latest timestamp among the account's transactions, in a block or in the pool.
fn latest_timestamp(node: &Node, draft: &mut Draft, account: Address) -> Reply<Option<i64>> {
    // We ask the pool first, so that a block between the two calls hides no transaction.
    let pool = get(node, &format!("/api/tx/unconfirmed?address={account}")).and_then(granted).ok();
    let pool = pool.as_ref().and_then(Json::as_array).unwrap_or_else(|| {
        draft.warn("the node does not list its pool, which may hold a later `timestamp`");
        &[]
    });
    let pooled = pool.iter().filter_map(|record| timestamp_if_by(record, account)).max();
    Ok(last_timestamp(node, account)?.max(pooled))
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
        let planned = draft.planned_time(node, 1);
        let lead = planned.unix_millis()..planned.unix_millis().saturating_add(LONGEST_LEAD_MILLIS);
        let Some(last) = last.filter(|last| lead.contains(last)) else {
            return Ok(planned.to_string());
        };
        draft.warn(
            "the account's last transaction is stamped ahead of the clock, and this just after \
             it: send this before you prepare another, or the two share a `timestamp`",
        );
        Ok(Timestamp::from_unix_millis(last + 1).to_string())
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

/// Returns the node's record of what `field` names, and warns if there is none.
pub(super) fn record_of(
    node: &Node,
    draft: &mut Draft,
    field: &str,
    referent: Referent,
) -> Reply<Option<Json>> {
    let found = referent.look_up(node)?;
    Ok(found.map_err(|problem| draft.warn(format!("`{field}`: {problem}"))).ok())
}

/// Only the chain knows an asset's decimals, except for those of ERA and COMPU.
fn check_assets(node: &Node, draft: &mut Draft) -> Reply<()> {
    for (asset, amount) in AMOUNTS {
        if let Some(key) = draft.get(asset)?.filter(|key| !matches!(*key, ERA | COMPU)) {
            check_decimals(node, draft, (asset, key), amount)?;
        }
    }
    Ok(())
}

/// `field` is the one that the asset's `key` comes from.
pub(super) fn check_decimals(
    node: &Node,
    draft: &mut Draft,
    (field, key): (&str, u64),
    amount: &str,
) -> Reply<()> {
    let Some(asset) = record_of(node, draft, field, Referent::Asset(key))? else { return Ok(()) };
    let (asset, value) = (Fields::open(&asset)?, draft.get::<Decimal>(amount)?);
    let decimals: i32 = asset.require("scale")?;
    if value.is_some_and(|value| i32::from(value.places()) > decimals) {
        draft.warn(format!("`{amount}` has more decimals than the {decimals} of asset {key}"));
    }
    let is_whole_only = draft.kind() == "transfer" && asset.get_or_default("isUnique")?;
    if is_whole_only && value.is_some_and(|value| value != 1_u8.into()) {
        draft.warn(format!("`{amount}` must be 1, as asset {key} is unique"));
    }
    Ok(())
}

fn check_vote(node: &Node, draft: &mut Draft) -> Reply<()> {
    let Some(key) = draft.get("poll")? else { return Ok(()) };
    let Some(poll) = record_of(node, draft, "poll", Referent::Poll(key))? else { return Ok(()) };
    let count = Fields::open(&poll)?.require::<Vec<&Json>>("options")?.len();
    if draft.get::<usize>("option")?.is_some_and(|option| option >= count) {
        draft.warn(format!("`option`: the poll has {count} options, counted from 0"));
    }
    Ok(())
}

/// Warns if the node lacks the record, the person or the status that the request names.
fn check_subject(node: &Node, draft: &mut Draft) -> Reply<()> {
    let (field, subject) = match draft.kind() {
        "vouch" => ("record", draft.get("record")?.map(Referent::Record)),
        "certify_keys" => ("person", draft.get("person")?.map(Referent::Person)),
        "set_status" => ("status", draft.get("status")?.map(Referent::Status)),
        _ => return Ok(()),
    };
    subject.map_or(Ok(()), |subject| record_of(node, draft, field, subject).map(drop))
}

fn check_payer(node: &Node, draft: &mut Draft, payer: Address) -> Reply<()> {
    let warnings = draft.review().map(|review| review.warnings).unwrap_or_default();
    if warnings.iter().any(|warning| warning == ONLY_FROM_A_PERSON)
        && find(node, &format!("/api/addresspersonkey/{payer}"), NOT_A_PERSON)?.is_none()
    {
        draft.warn(format!("{ONLY_FROM_A_PERSON}, and {payer} is not"));
    }
    Ok(())
}

/// A series can copy only a unique NFT that its creator owns.
fn check_original(node: &Node, draft: &mut Draft, payer: Option<Address>) -> Reply<()> {
    let Some(id) = draft.get("original_id")? else { return Ok(()) };
    let Some(issue) = record_of(node, draft, "original_id", Referent::Original(id))? else {
        return Ok(());
    };
    let asset = Fields::open(&issue)?.require_with("item", Fields::open)?;
    let key: u64 = asset.require("key")?;
    if asset.require::<u8>("assetTypeKey")? != NFT || !asset.require::<bool>("isUnique")? {
        draft.warn(format!("`original_id`: asset {key} is not a unique NFT"));
    } else if let Some(payer) = payer
        && funds::free(node, payer.into(), key)?.is_some_and(Decimal::is_zero)
    {
        draft.warn(format!("`original_id`: the sender does not own asset {key}, or has lent it"));
    }
    Ok(())
}
