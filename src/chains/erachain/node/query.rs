//! The read calls. What the node takes in the path can be given there or by name.

use super::prepare::checked_key;
use super::reply::{get, granted};
use super::telegrams::{self, Selection};
use crate::chains::erachain::signed::described;
use crate::chains::erachain::{Address, Id, Network, Record};
use crate::prelude::*;
use crate::transport::node::{
    Call, Failure, Node, Page, Query, Reply, path_segments, query_string,
};
use crate::values::json::{Fields, FromJson, Json};

pub(super) const TELEGRAMS: &str = "apitelegrams/timestamp";
pub(super) const INBOX: &str = "tx/listbyaddressandtype";
/// The most of an account's transactions that the node gives a remote caller at once.
const INBOX_PAGE: u8 = 100;

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("height", "", "the number of blocks"),
    Call::new("info", "", "the node's version and last block; a status of 1 is catching up"),
    Call::new("firstblock", "", "the block whose signature tells the network"),
    Call::new("addresslastreference", r#"{"address"}"#, "the timestamp of an account's last transaction, or \"-\""),
    Call::new("addresspublickey", r#"{"address"}"#, "its public key, checked against the address"),
    Call::new("addressassetbalance", r#"{"address", "asset"}"#, "its [received, balance] as owner, debtor, holder, spender and pledger"),
    Call::new("addresspersonkey", r#"{"address"}"#, "the key of the person whose account it is"),
    Call::new("asset", r#"{"asset"}"#, "an asset's name, scale and quantity"),
    Call::new("apipoll", r#"{"poll"}"#, "a poll, with its options"),
    Call::new("apiexchange/order", r#"{"id"}"#, "an order, with its assets and how much of it is filled"),
    Call::new("tx", r#"{"id"}"#, "a transaction"),
    Call::new("tx/raw", r#"{"id"}"#, "its payload"),
    Call::new(INBOX, r#"{"address", "type", "creator", "from", "limit"}"#, "an account's confirmed transactions of one type, from that record on: those that it signed, or else those that it received").paged(),
    Call::new("apitelegrams/check", r#"{"id"}"#, "whether the node has a telegram"),
    Call::new("apitelegrams/getbysignature", r#"{"id", "network"}"#, "a telegram, as a signed document").giving_documents(),
    Call::new(TELEGRAMS, r#"{"timestamp", "address", "filter", "outcomes", "limit", "network"}"#, "telegrams and invoices from that millisecond on, by recipient and exact title, as signed documents").paged().giving_documents(),
    Call::new("telegrams/timestamp", r#"{"timestamp", "filter", "limit", "network"}"#, "RPC port: telegrams, as signed documents").paged().giving_documents(),
    Call::new("telegrams/address", r#"{"address", "timestamp", "filter", "limit", "network"}"#, "RPC port: a recipient's telegrams, as signed documents").paged().giving_documents(),
    Call::new("telegrams/get", r#"{"id", "network"}"#, "RPC port: a telegram, as a signed document").giving_documents(),
    Call::new("telegrams/delete", r#"{"list"}"#, "RPC port: delete these ids from that node; gives those not found").changing(),
    Call::new("telegrams/deleteToTimestamp", r#"{"timestamp", "address", "title"}"#, "RPC port: delete telegrams before that millisecond; gives the count").changing(),
    Call::new("telegrams/deleteForRecipient", r#"{"address", "timestamp", "title"}"#, "RPC port: delete a recipient's telegrams; gives the count").changing(),
    Call::new("transactions/signature", r#"{"id"}"#, "RPC port: a transaction"),
    Call::new("transactions/network", "", "RPC port: up to 100 transactions of the pool"),
];

/// The parameters that go in a call's path, in order. The others go in its query string.
fn in_path(call: &Call) -> &'static [&'static str] {
    match call.name {
        "height" | "info" | "firstblock" | "telegrams/delete" | "transactions/network" => &[],
        "addressassetbalance" => &["address", "asset"],
        "telegrams/address" => &["address", "timestamp"],
        INBOX => &["address", "type"],
        "asset" => &["asset"],
        "apipoll" => &["poll"],
        "telegrams/deleteForRecipient" => &["address"],
        TELEGRAMS | "telegrams/timestamp" | "telegrams/deleteToTimestamp" => &["timestamp"],
        name if name.starts_with("address") => &["address"],
        _ => &["id"],
    }
}

/// All of a query's parameters by name. Only those that the call lists are taken, so that no
/// password reaches a node, and a misspelt filter does not widen a deletion.
fn parameters(query: &Query<'_>) -> Result<Json> {
    let mut params = query.params.clone().unwrap_or(Json::Object(Vec::new()));
    Fields::open(&params)?.allow_only(query.call.parameters.split('"').skip(1).step_by(2))?;
    let mut slots = in_path(query.call).iter();
    for segment in query.path.iter().filter(|segment| **segment != "timestamp") {
        let too_long = || Error::malformed("the path has too many parts", "see the list of calls");
        let name = *slots.next().ok_or_else(too_long)?;
        match params.get(name) {
            None => params.set(name, *segment),
            // A later page has a start of its own.
            Some(_) if query.call.paged && name == "timestamp" => {}
            Some(named) if text(named).is_ok_and(|named| named == *segment) => {}
            Some(_) => return Err(Error::conflict("is in the path too", "keep one").at(name)),
        }
    }
    // Without this parameter the node joins two lists, and its pages skip some records.
    if query.call.name == INBOX && !Fields::open(&params)?.has("creator") {
        params.set("creator", false);
    }
    check_values(&Fields::open(&params)?, query.call).map(|()| params)
}

/// The node answers a mistyped address with an empty list, and a mistyped number with a 404.
fn check_values(params: &Fields<'_>, call: &Call) -> Result<()> {
    for (name, value) in params.members() {
        match (name.as_ref(), value) {
            (_, Json::Null) if call.is_a_change => Err(Error::malformed("is null", "leave it out")),
            (_, Json::Null) => Ok(()),
            ("address", _) => Address::from_json(value).map(drop),
            ("timestamp", _) => i64::from_json(value).map(drop),
            ("from", _) => Record::from_json(value).map(drop),
            ("asset" | "poll" | "limit" | "type", _) => u64::from_json(value).map(drop),
            _ => Ok(()),
        }
        .at(name)?;
    }
    Ok(())
}

fn text(value: &Json) -> Result<&str> {
    match value {
        Json::Number(number) => Ok(number.as_str()),
        other => FromJson::from_json(other),
    }
}

fn target(call: &Call, params: &Fields<'_>) -> Result<String> {
    let roots = ["api", "telegrams/", "transactions/"];
    let is_rooted = roots.iter().any(|root| call.name.starts_with(root));
    let mut target = format!("{}/{}", if is_rooted { "" } else { "/api" }, call.name);
    for &name in in_path(call) {
        let segments = match (call.name, name, params.get_with(name, text)?) {
            ("telegrams/address", "timestamp", None) => continue,
            ("telegrams/address", "timestamp", Some(value)) => vec![name, value],
            (_, "timestamp", None) if call.paged => vec!["0"],
            (.., Some(value)) => vec![value],
            (.., None) => return Err(Error::missing("missing", "add it").at(name)),
        };
        target += &path_segments(segments).at(name)?;
    }
    let rest = params.members().iter().map(|(name, value)| (name.as_ref(), value));
    let is_sent = |name: &str| params.has(name) && name != "network";
    let rest = rest.filter(|(name, _)| is_sent(name) && !in_path(call).contains(name));
    Ok(target + &query_string(rest))
}

pub(super) fn ask(node: &Node, query: &Query<'_>) -> Reply<Json> {
    let misuse = |error| query.misuse(error);
    let named = parameters(query).map_err(misuse)?;
    let params = Fields::open(&named)?;
    if query.call.is_a_change {
        return delete(node, query, &params);
    }
    let network: Option<Network> = params.get("network").map_err(misuse)?;
    let answer = granted(get(node, &target(query.call, &params).map_err(misuse)?)?)?;
    match query.call {
        Call { name: "addresspublickey", .. } => {
            checked_key(&answer, params.require("address").map_err(misuse)?).map(Json::from)
        }
        Call { gives_documents: true, paged: true, .. } => {
            // The node leaves out some of the telegrams past its limit.
            let limit = params.get("limit").map_err(misuse)?.filter(|limit| *limit > 0);
            let all =
                Vec::<&Json>::from_json(&answer)?.into_iter().take(limit.unwrap_or(usize::MAX));
            Ok(Json::array(all.map(|telegram| telegrams::to_document(telegram, network))))
        }
        Call { gives_documents: true, .. } => {
            if described::unwrapped(&answer).get("signature") != named.get("id") {
                return Err(Failure::lie("the node answers about another telegram"));
            }
            Ok(telegrams::to_document(&answer, network))
        }
        _ => Ok(answer),
    }
}

fn delete(node: &Node, query: &Query<'_>, params: &Fields<'_>) -> Reply<Json> {
    let misuse = |error| query.misuse(error);
    if query.call.name == "telegrams/delete" {
        return telegrams::delete(node, &params.require::<Vec<Id>>("list").map_err(misuse)?);
    }
    let target = target(query.call, params).map_err(misuse)?;
    if params.members().len() == in_path(query.call).len() {
        return granted(get(node, &target).map_err(telegrams::perhaps_in_part)?);
    }
    let owned = |name| Ok(params.get_with(name, text).map_err(misuse)?.map(str::to_owned));
    // We read `timestamp` as the node does. One call stops before that millisecond, and the other
    // takes 0 to mean no limit.
    let until = match (query.call.name, params.get_or_default::<i64>("timestamp").map_err(misuse)?)
    {
        ("telegrams/deleteToTimestamp", millis) => millis.saturating_sub(1),
        (_, ..=0) => i64::MAX,
        (_, millis) => millis,
    };
    let [recipient, title]: [Reply<_>; 2] = ["address", "title"].map(owned);
    telegrams::delete_matching(node, &Selection { recipient: recipient?, title: title?, until })
}

/// The whole list is wanted, and a small `limit` could only lose telegrams, so none is sent.
pub(super) fn page(node: &Node, query: &Query<'_>) -> Reply<Page> {
    let misuse = |error| query.misuse(error);
    let mut named = parameters(query).map_err(misuse)?;
    named.remove("limit");
    if query.call.name == INBOX {
        return inbox_page(node, query, named);
    }
    let params = Fields::open(&named)?;
    let network = params.get("network").map_err(misuse)?;
    let answer = granted(get(node, &target(query.call, &params).map_err(misuse)?)?)?;
    // Only the web port has a limit of its own.
    Ok(telegrams::page(&answer, named, network, query.call.name.starts_with("api"))?)
}

/// A page starts with the record that `from` names, so the next starts with this one's last.
fn inbox_page(node: &Node, query: &Query<'_>, mut params: Json) -> Reply<Page> {
    params.set("limit", INBOX_PAGE);
    let target =
        target(query.call, &Fields::open(&params)?).map_err(|error| query.misuse(error))?;
    let answer = granted(get(node, &target)?)?;
    let records = Vec::<&Json>::from_json(&answer)?;
    let item = |record: &&Json| {
        Ok((Fields::open(record)?.require::<Id>("signature")?.to_string(), (*record).clone()))
    };
    let page = Page::last(records.iter().map(item).collect::<Result<_>>()?);
    let Some(last) = records.last().filter(|_| records.len() >= INBOX_PAGE.into()) else {
        return Ok(page);
    };
    params.set("from", Fields::open(last)?.require::<&str>("seqNo")?);
    Ok(Page { next: Some(params), ..page })
}
