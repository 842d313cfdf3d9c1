//! The read calls. What the node takes in the path can be given there or by name.

use super::prepare::checked_key;
use super::reply::{get, granted, verdict};
use super::telegram;
use crate::chains::erachain::{Id, Network};
use crate::prelude::*;
use crate::transport::node::{
    Call, Failure, Node, Page, Query, Reply, path_segments, query_string,
};
use crate::values::json::{Fields, FromJson, Json};

/// How many telegrams a node gives a remote caller in full.
const PAGE_SIZE: usize = 100;

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("height", "", "the number of blocks"),
    Call::new("firstblock", "", "the block whose signature tells the network"),
    Call::new("addresslastreference", r#"{"address"}"#, "the timestamp of an account's last transaction, or \"-\""),
    Call::new("addresspublickey", r#"{"address"}"#, "its public key, checked against the address"),
    Call::new("addressassetbalance", r#"{"address", "asset"}"#, "its [received, balance] as owner, debtor, holder, spender and pledger"),
    Call::new("addresspersonkey", r#"{"address"}"#, "the key of the person whose account it is"),
    Call::new("asset", r#"{"asset"}"#, "an asset's name, scale and quantity"),
    Call::new("tx", r#"{"id"}"#, "a transaction"),
    Call::new("tx/raw", r#"{"id"}"#, "its payload"),
    Call::new("apitelegrams/check", r#"{"id"}"#, "whether the node has a telegram"),
    Call::new("apitelegrams/getbysignature", r#"{"id", "network"}"#, "a telegram, as a signed document").giving_documents(),
    Call::new("apitelegrams/timestamp", r#"{"timestamp", "address", "filter", "outcomes", "limit", "network"}"#, "telegrams and invoices from that millisecond on, by recipient and exact title, as signed documents").paged().giving_documents(),
    Call::new("telegrams/timestamp", r#"{"timestamp", "filter", "limit", "network"}"#, "RPC port: telegrams, as signed documents").paged().giving_documents(),
    Call::new("telegrams/address", r#"{"address", "timestamp", "filter", "limit", "network"}"#, "RPC port: a recipient's telegrams, as signed documents").paged().giving_documents(),
    Call::new("telegrams/get", r#"{"id", "network"}"#, "RPC port: a telegram, as a signed document").giving_documents(),
    Call::new("telegrams/delete", r#"{"list"}"#, "RPC port: delete these ids from that node; gives those not found"),
    Call::new("telegrams/deleteToTimestamp", r#"{"timestamp", "address", "title"}"#, "RPC port: delete telegrams up to that millisecond; gives the count"),
    Call::new("telegrams/deleteForRecipient", r#"{"address", "timestamp", "title"}"#, "RPC port: delete a recipient's telegrams; gives the count"),
    Call::new("transactions/signature", r#"{"id"}"#, "RPC port: a transaction"),
    Call::new("transactions/network", "", "RPC port: up to 100 transactions of the pool"),
];

/// The parameters that go in a call's path, in order. The others go in its query string.
fn in_path(call: &Call) -> &'static [&'static str] {
    match call.name {
        "height" | "firstblock" | "telegrams/delete" | "transactions/network" => &[],
        "addressassetbalance" => &["address", "asset"],
        "telegrams/address" => &["address", "timestamp"],
        "asset" => &["asset"],
        "telegrams/deleteForRecipient" => &["address"],
        "apitelegrams/timestamp" | "telegrams/timestamp" | "telegrams/deleteToTimestamp" => {
            &["timestamp"]
        }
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
        if params.get(name).is_none() {
            params.set(name, *segment);
        }
    }
    Ok(params)
}

fn target(call: &Call, params: &Fields<'_>) -> Result<String> {
    let mut target = match call.name.split_once('/') {
        Some(("apitelegrams" | "telegrams" | "transactions", _)) => format!("/{}", call.name),
        _ => format!("/api/{}", call.name),
    };
    for &name in in_path(call) {
        let value = params.get_with(name, |value: &Json| match value {
            Json::Number(number) => Ok(number.as_str()),
            other => FromJson::from_json(other),
        })?;
        let segments = match (call.name, name, value) {
            ("telegrams/address", "timestamp", None) => continue,
            ("telegrams/address", "timestamp", Some(value)) => vec![name, value],
            (_, "timestamp", None) if call.paged => vec!["0"],
            (.., Some(value)) => vec![value],
            (.., None) => return Err(Error::missing("missing", "add it").at(name)),
        };
        target += &path_segments(segments).at(name)?;
    }
    let rest = params.members().iter().map(|(name, value)| (name.as_ref(), value));
    let rest = rest.filter(|(name, _)| *name != "network" && !in_path(call).contains(name));
    Ok(target + &query_string(rest))
}

pub(super) fn ask(node: &Node, query: &Query<'_>) -> Reply<Json> {
    let misuse = |error| query.misuse(error);
    let named = parameters(query).map_err(misuse)?;
    let params = Fields::open(&named)?;
    if query.call.name == "telegrams/delete" {
        params.require::<Vec<Id>>("list").map_err(misuse)?;
        return granted(verdict(&node.post_json("/telegrams/delete", &named)?)?);
    }
    let network: Option<Network> = params.get("network").map_err(misuse)?;
    let answer = granted(get(node, &target(query.call, &params).map_err(misuse)?)?)?;
    match query.call {
        Call { name: "addresspublickey", .. } => {
            checked_key(&answer, params.require("address").map_err(misuse)?).map(Json::from)
        }
        Call { gives_documents: true, paged: true, .. } => {
            let telegrams = Vec::<&Json>::from_json(&answer)?.into_iter();
            Ok(Json::array(telegrams.map(|telegram| telegram::to_document(telegram, network))))
        }
        Call { gives_documents: true, .. } => {
            if telegram::unwrapped(&answer).get("signature") != named.get("id") {
                return Err(Failure::lie("the node answers about another telegram"));
            }
            Ok(telegram::to_document(&answer, network))
        }
        _ => Ok(answer),
    }
}

/// Past its limit the node goes on with only the first telegram of each millisecond. So a page
/// ends at the limit, and the next starts at that millisecond again.
pub(super) fn page(query: &Query<'_>, answer: &Json) -> Result<Page> {
    let mut next = parameters(query)?;
    let params = Fields::open(&next)?;
    let start: i64 = params.get_or_default("timestamp")?;
    let limit = params.get("limit")?.filter(|limit| (1..PAGE_SIZE).contains(limit));
    let (mut items, mut end) = (Vec::new(), start);
    for document in Vec::<&Json>::from_json(answer)? {
        if items.len() >= limit.unwrap_or(PAGE_SIZE) && end > start {
            break;
        }
        let (id, timestamp) = telegram::place(document)?;
        items.push((id, document.clone()));
        end = end.max(timestamp);
    }
    next.set("timestamp", end);
    Ok(Page { next: (end > start).then_some(next), ..Page::last(items) })
}
