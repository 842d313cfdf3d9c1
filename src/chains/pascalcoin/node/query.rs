//! The read calls, and their pages, which have no cursor and no total.

use crate::prelude::*;
use crate::transport::node::{Call, Page, Query};
use crate::values::json::{Fields, FromJson, Json};

/// The node's default for both `max` and `depth`.
const USUAL_LIMIT: usize = 100;

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("getaccount", r#"{"account"}"#, "an account, with its pending operations applied"),
    Call::new("findaccounts", r#"{"name", "type", "listed", "min_balance", "max_balance", "enc_pubkey" or "b58_pubkey", "start", "max"}"#, "accounts").paged(),
    Call::new("getaccountoperations", r#"{"account", "depth", "start", "max", "startblock"}"#, "an account's operations, newest first; start -1 adds pending ones").paged(),
    Call::new("getblockoperations", r#"{"block", "start", "max"}"#, "a block's operations").paged(),
    Call::new("getblockoperation", r#"{"block", "opblock"}"#, "one of them"),
    Call::new("getpendings", r#"{"start", "max"}"#, "pending operations; max 0 is all").paged(),
    Call::new("getpendingscount", "", "their number"),
    Call::new("findoperation", r#"{"ophash"}"#, "an operation, by its id"),
    Call::new("findnoperation", r#"{"account", "n_operation"}"#, "an operation, by its signer and nonce"),
    Call::new("findnoperations", r#"{"account", "n_operation_min", "n_operation_max", "start_block"}"#, "those of a range of nonces"),
    Call::new("getblockcount", "", "the number of blocks"),
    Call::new("getblock", r#"{"block"}"#, "a block"),
    Call::new("getblocks", r#"{"last"} or {"start", "end"}"#, "at most 1000 blocks, newest first"),
    Call::new("operationsinfo", r#"{"rawoperations"}"#, "a payload's operations, decoded but not verified"),
    Call::new("nodestatus", "", "whether it is ready, its blocks and its version; public nodes refuse"),
];

pub(super) fn page(query: &Query<'_>, answer: &Json) -> Result<Page> {
    let list = Vec::<&Json>::from_json(answer)?;
    let mut next = query.params.clone().unwrap_or(Json::Object(Vec::new()));
    let params = Fields::open(&next)?;
    let mut full = params.get("max")?.unwrap_or(USUAL_LIMIT);
    let start = usize::try_from(params.get_or_default::<i64>("start")?);
    let is_by_key = params.has("enc_pubkey") || params.has("b58_pubkey");
    // Left to itself, the node looks through only so many of an account's blocks.
    let is_shallow = query.call.name == "getaccountoperations" && !params.has("depth");
    let start = match (start, list.last()) {
        (_, Some(end)) if query.call.name == "findaccounts" && !is_by_key => {
            Fields::open(end)?.require::<usize>("account")?.saturating_add(1)
        }
        (Ok(start), _) => start.saturating_add(list.len()),
        // Only mined operations count towards `start`.
        (Err(_), _) => {
            list.iter().filter(|op| matches!(op.get("maturation"), Some(Json::Number(_)))).count()
        }
    };
    next.set("start", start);
    if is_shallow {
        next.set("depth", i32::MAX);
        full = full.min(USUAL_LIMIT);
    }
    let has_more = full > 0 && list.len() >= full;
    let items = list.into_iter().map(|item| (identity(item), item.clone())).collect();
    Ok(Page { next: has_more.then_some(next), ..Page::last(items) })
}

/// An ophash without its block, which changes when it is mined. Accounts and rewards have none.
fn identity(item: &Json) -> String {
    match item.get("ophash").and_then(Json::as_str).and_then(|id| id.get(8..)) {
        Some(id) if !id.is_empty() => id.to_owned(),
        _ => Json::array(["account", "block", "opblock"].map(|name| item.get(name).cloned()))
            .to_string(),
    }
}
