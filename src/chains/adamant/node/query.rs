//! The read calls, which go to the node under their own names.

use super::{filters, granted, key_for, verdict};
use crate::prelude::*;
use crate::transport::node::{Call, Node, Query, Reply, path_segments, query_string};
use crate::values::json::{Fields, Json};

const PUBLIC_KEY: &str = "accounts/getPublicKey";

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("node/status", "", "height, network, version and clock"),
    Call::new("accounts", r#"{"address"}"#, "an account"),
    Call::new("accounts/getBalance", r#"{"address"}"#, "its balance, in sat"),
    Call::new(PUBLIC_KEY, r#"{"address"}"#, "its public key, checked against the address"),
    Call::new("accounts/delegates", r#"{"address"}"#, "the delegates that it votes for"),
    Call::new("blocks", r#"{"height", "generatorPublicKey", "orderBy", "limit", "offset", ...}"#, "blocks, newest first").paged(),
    Call::new("blocks/get", r#"{"id"}"#, "a block; `transactions` with its blockId gives what it holds"),
    Call::new("blocks/getHeight", "", "the height of the newest block"),
    Call::new("blocks/getStatus", "", "height, fee, reward and supply"),
    Call::new("blocks/getFees", "", "the fees, in sat"),
    Call::new("delegates", r#"{"limit", "offset"}"#, "all delegates").paged(),
    Call::new("delegates/get", r#"{"username" or "publicKey" or "address"}"#, "a delegate"),
    Call::new("peers", r#"{"state", "version", "height", "orderBy", "limit", "offset", ...}"#, "the node's peers; state 2 is connected").paged(),
    Call::new("peers/get", r#"{"ip", "port"}"#, "one of them"),
    Call::new("peers/count", "", "how many are connected, disconnected and banned"),
    Call::new("peers/version", "", "the node's own version"),
    Call::new("transactions", r#"{"inId", "and:type", "orderBy", "returnAsset", "limit", "offset", ...}"#, "transactions; write and: or or: before each filter after the first").paged(),
    Call::new("transactions/get", r#"{"id", "returnAsset"}"#, "a confirmed transaction"),
    Call::new("transactions/unconfirmed/get", r#"{"id"}"#, "a transaction in the pool"),
    Call::new("transactions/queued/get", r#"{"id"}"#, "a transaction in the queue"),
    Call::new("chats/get", r#"{"isIn" or "senderId" or "recipientId", "type", "fromHeight", "limit", "offset"}"#, "messages").paged(),
    Call::new("chatrooms", r#"{"limit", "offset"}"#, "as chatrooms/ADDRESS, its chats; as chatrooms/ADDRESS/ADDRESS, one chat").paged(),
    Call::new("states/get", r#"{"senderId", "key", "limit", "offset"}"#, "states, newest first").paged(),
];

pub(super) fn answer(node: &Node, query: &Query<'_>) -> Reply<Json> {
    let (parameters, misuse) = (query.named()?, |error| query.misuse(error));
    let parameters = Fields::open(&parameters)?;
    let path = path_segments(query.path.iter().copied()).map_err(misuse)?;
    filters::check(query, &parameters).map_err(misuse)?;
    let owner = (query.call.name == PUBLIC_KEY).then(|| parameters.require("address"));
    let owner = owner.transpose().map_err(misuse)?;

    let members = parameters.members().iter().map(|(name, value)| (name.as_ref(), value));
    let target = format!("/api/{}{path}{}", query.call.name, query_string(members));
    let reply = granted(verdict(&node.get(&target)?)?)?;
    if owner.is_some() {
        key_for(&Fields::open(&reply)?, owner)?;
    }
    Ok(reply)
}
