//! The read calls, and their pages, which have no cursor and no total.

use super::{NO_LIMIT, call, code, filters, refused};
use crate::chains::pascalcoin::Address;
use crate::prelude::*;
use crate::transport::node::{Call, Failure, Node, Page, Query, Reply};
use crate::values::json::{Fields, FromJson, Json};

/// The node's default for `max`.
const USUAL_LIMIT: u32 = 100;

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("getaccount", r#"{"account"}"#, "an account, with its pending operations applied"),
    Call::new("findaccounts", r#"{"name", "namesearchtype", "type", "statustype", "min_balance", "max_balance", "enc_pubkey" or "b58_pubkey", "start", "end", "max"}"#, "accounts; a statustype is for-sale, for-public-sale, for-private-sale or for-swap").paged(),
    Call::new("getaccountoperations", r#"{"account", "depth", "start", "max", "startblock"}"#, "an account's operations, newest first; start -1 adds pending ones").paged(),
    Call::new("getblockoperations", r#"{"block", "start", "max"}"#, "a block's operations").paged(),
    Call::new("getblockoperation", r#"{"block", "opblock"}"#, "one of them"),
    Call::new("getpendings", r#"{"start", "max"}"#, "pending operations; max 0 is all").paged(),
    Call::new("getpendingscount", "", "their number"),
    Call::new("findoperation", r#"{"ophash"}"#, "an operation, by its id"),
    Call::new("findnoperation", r#"{"account", "n_operation"}"#, "an operation, by its signer and nonce"),
    Call::new("findnoperations", r#"{"account", "n_operation_min", "n_operation_max", "start_block"}"#, "those of a range of nonces"),
    Call::new("finddataoperations", r#"{"sender", "target", "guid", "data_type", "data_sequence", "depth", "start", "max", "startblock"}"#, "the data operations of a sender or a target, newest first").paged(),
    Call::new("decodeophash", r#"{"ophash"}"#, "the block, the signer and the nonce in an id"),
    Call::new("getblockcount", "", "the number of blocks"),
    Call::new("getblock", r#"{"block"}"#, "a block"),
    Call::new("getblocks", r#"{"last"} or {"start", "end"}"#, "at most 1000 blocks, newest first"),
    Call::new("findblocks", r#"{"payload", "payloadsearchtype", "enc_pubkey" or "b58_pubkey", "start", "end", "max"}"#, "blocks by their miner, from start to before end; never the newest").paged(),
    Call::new("operationsinfo", r#"{"rawoperations"}"#, "a payload's operations, decoded but not verified"),
    Call::new("nodestatus", "", "whether it is ready, its blocks and its version; public nodes refuse"),
];

pub(super) fn answer(node: &Node, query: &Query<'_>) -> Reply<Json> {
    ask(node, query, &filters::checked(node, query)?)
}

fn ask(node: &Node, query: &Query<'_>, params: &Json) -> Reply<Json> {
    match node.rpc(query.call.name, params.clone())? {
        Ok(answer) => Ok(answer),
        // The node has one error for the end of the list and for a block that it cannot load.
        Err(error)
            if query.call.name == "getblockoperations" && error.code == code::NO_OPERATION =>
        {
            let (block, start) = read(query, params, |params| {
                Ok((params.require("block")?, params.get_or_default::<u32>("start")?))
            })?;
            match header(node, block)? {
                Header::Counting(count) if count <= start => Ok(Json::Array(Vec::new())),
                Header::Counting(_) => Err(Failure::busy(&error.message)),
                Header::Bare => Err(Failure::refusal(
                    &error.message,
                    "the node does not keep that block's operations",
                    "ask one that has every block",
                )),
                Header::Refused => Err(refused(&error)),
            }
        }
        Err(error) => Err(refused(&error)),
    }
}

fn read<T>(
    query: &Query<'_>,
    params: &Json,
    read: impl FnOnce(&Fields<'_>) -> Result<T>,
) -> Reply<T> {
    Fields::open(params).and_then(|params| read(&params)).map_err(|error| query.misuse(error))
}

/// What `getblock` says about a block's operations.
#[derive(PartialEq, Eq)]
enum Header {
    Counting(u32),
    /// The node has the header, and not the block.
    Bare,
    Refused,
}

fn header(node: &Node, block: u32) -> Reply<Header> {
    let Ok(header) = call(node, "getblock", [("block", block.into())])? else {
        return Ok(Header::Refused);
    };
    Ok(Fields::open(&header)?.get("operations")?.map_or(Header::Bare, Header::Counting))
}

pub(super) fn page(node: &Node, query: &Query<'_>) -> Reply<Page> {
    let params = filters::checked(node, query)?;
    let size = read(query, &params, |params| params.get("max"))?;
    let size = size.filter(|size| *size > 0).unwrap_or(USUAL_LIMIT);
    let is_indexed = ["name", "enc_pubkey", "b58_pubkey"].iter().any(|it| params.get(it).is_some());
    let pager = Pager { node, query, params, size };
    match query.call.name {
        // A new block empties the pool, and a later page would then start too far on.
        "getpendings" => pager.at_once(0),
        // In a search by key, `start` also counts accounts that other filters leave out. In a
        // search by name it is ignored.
        "findaccounts" if is_indexed => pager.at_once(NO_LIMIT),
        "findaccounts" => pager.by_number("account"),
        "findblocks" => pager.by_number("block"),
        "getblockoperations" => pager.of_block(),
        _ => pager.of_history(),
    }
}

/// One page of a list that is wanted whole.
struct Pager<'a> {
    node: &'a Node,
    query: &'a Query<'a>,
    params: Json,
    /// A page with fewer items is the last.
    size: u32,
}

impl Pager<'_> {
    fn with(&self, changes: &[(&'static str, u32)]) -> Json {
        let mut params = self.params.clone();
        for (name, value) in changes {
            params.set(*name, NO_LIMIT.min(*value));
        }
        params
    }

    /// The items, and how many they are.
    fn ask(&self, changes: &[(&'static str, u32)]) -> Reply<(Page, u32)> {
        let answer = ask(self.node, self.query, &self.with(changes))?;
        let list = Vec::<&Json>::from_json(&answer)?;
        let count = list.len().try_into().unwrap_or(u32::MAX);
        let items = list.into_iter().map(|item| (identity(item), item.clone())).collect();
        Ok((Page::last(items), count))
    }

    fn at_once(&self, max: u32) -> Reply<Page> {
        Ok(self.ask(&[("max", max)])?.0)
    }

    fn by_number(&self, member: &str) -> Reply<Page> {
        let (mut page, count) = self.ask(&[("max", self.size)])?;
        if let Some((_, last)) = page.items.last().filter(|_| count >= self.size) {
            let start = Fields::open(last)?.require::<u32>(member)?.saturating_add(1);
            page.next = Some(self.with(&[("start", start)]));
        }
        Ok(page)
    }

    fn of_block(&self) -> Reply<Page> {
        let (block, start) = read(self.query, &self.params, |params| {
            Ok((params.require("block")?, params.get_or_default::<u32>("start")?))
        })?;
        let (mut page, count) = self.ask(&[("max", self.size)])?;
        let end = start.saturating_add(count);
        if count >= self.size {
            page.next = Some(self.with(&[("start", end)]));
        } else if let Header::Counting(all) = header(self.node, block)?
            && all > end
        {
            page.gap = Some(format!("the block has {all} operations, and the list ends at {end}"));
        }
        Ok(page)
    }

    fn of_history(&self) -> Reply<Page> {
        let (start, is_bounded) = read(self.query, &self.params, |params| {
            Ok((params.get_or_default::<i64>("start")?, params.has("depth") || params.has("deep")))
        })?;
        let skipped = u32::try_from(start.max(0)).unwrap_or(u32::MAX);
        // Build 5.7 counts the skipped operations towards `max`.
        let mut changes = vec![("max", skipped.saturating_add(self.size))];
        // By default the node searches only a limited number of an account's blocks.
        changes.extend((!is_bounded).then_some(("depth", NO_LIMIT)));
        let (mut page, count) = self.ask(&changes)?;
        // With a `start` of -1 the pending operations come first. No other `start` reaches them.
        let is_pending = |(_, op): &&(String, Json)| {
            start < 0 && !matches!(op.get("maturation"), Some(Json::Number(_)))
        };
        let pending = page.items.iter().filter(is_pending).count().try_into().unwrap_or(count);
        if pending >= self.size {
            page.next = Some(self.with(&[("max", pending.saturating_mul(2))]));
        } else if count >= self.size {
            page.next = Some(self.with(&[("start", skipped.saturating_add(count - pending))]));
        } else if !is_bounded {
            page.gap = self.lost_history()?;
        }
        Ok(page)
    }

    /// Says so if the history is incomplete. A node that started from a snapshot silently ends it
    /// at its oldest block.
    fn lost_history(&self) -> Reply<Option<String>> {
        let named = ["account", "sender", "target"].iter().find_map(|name| self.params.get(name));
        let Some(Ok(account)) = named.map(Address::from_json) else { return Ok(None) };
        let first = account.block();
        Ok((header(self.node, first)? == Header::Bare).then(|| {
            format!("the node lacks old blocks, such as {first}, in which {account} was made")
        }))
    }
}

/// What identifies an item: its ophash without the block, which changes when it is mined. Accounts
/// and rewards have no ophash.
fn identity(item: &Json) -> String {
    match item.get("ophash").and_then(Json::as_str).and_then(|id| id.get(8..)) {
        Some(id) if !id.is_empty() => id.to_owned(),
        _ => Json::array(["account", "block", "opblock"].map(|name| item.get(name).cloned()))
            .to_string(),
    }
}
