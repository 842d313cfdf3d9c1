//! The node's paths, and how to call each (types `src/rpc.rs`, client `src/client.rs`).

use super::parameters::{
    self, Parameter, address_pairs, addresses, arguments, flag, id, method, number, read_already,
    storage_keys,
};
use super::replies;
use super::shape::Shape;
use crate::prelude::*;
use crate::transport::node::{Call, Failure, Node, Reply};
use crate::values::json::Json;

/// A read call. Protocol 0.5 serves some again under `/v2`, and may drop their first paths.
pub(super) struct Read {
    name: &'static str,
    parameters: &'static [Parameter],
    reply: Shape,
    reply_v2: Option<Shape>,
}

/// Defines each read once: as a constant, and under each of its paths in the list for `query`.
macro_rules! reads {
    ($($read:ident $name:literal $(and $v2:ident)?, $usage:literal, $summary:literal, $parameters:expr;)*) => {
        $(pub(super) const $read: Read = Read {
            name: $name,
            parameters: &$parameters,
            reply: replies::$read,
            reply_v2: reads!(@shape $($v2)?),
        };)*

        const READS: &[Read] = &[$($read),*];

        pub(super) const CALLS: &[Call] = &[$(
            Call::new($name, $usage, $summary),
            $(reads!(@call $v2 $name $usage),)?
        )*];
    };
    (@shape) => { None };
    (@shape $v2:ident) => { Some(replies::$v2) };
    (@call $v2:ident $name:literal $usage:literal) => {
        Call::new(concat!($name, "/v2"), $usage, "the same, in the form of protocol 0.5")
    };
}

reads! {
    STATE "state" and STATE_V2,
        r#"{"accounts": [ADDRESS], "include_contract", "storage_keys": [[ADDRESS, [HEX]]]}"#,
        "accounts' nonces and balances, in gray, and contracts' storage",
        [("accounts", addresses), ("include_contract", flag), ("storage_keys", storage_keys)];
    VIEW "view" and VIEW_V2, r#"{"target", "method": NAME or "method_hex", "arguments": [HEX or typed]}"#,
        "what a contract's method returns, with nothing changed",
        [("target", id), ("method", method), ("method_hex", read_already), ("arguments", arguments)];
    TRANSACTION "transaction" and TRANSACTION_V2, r#"{"transaction_hash", "include_receipt"}"#,
        "a committed transaction", [("transaction_hash", id), ("include_receipt", flag)];
    TRANSACTION_POSITION "transaction_position", r#"{"transaction_hash"}"#,
        "its block, and its place there", [("transaction_hash", id)];
    RECEIPT "receipt" and RECEIPT_V2, r#"{"transaction_hash"}"#,
        "how its commands ended", [("transaction_hash", id)];
    HIGHEST_COMMITTED_BLOCK "highest_committed_block", "", "the hash of the newest block", [];
    BLOCK "block" and BLOCK_V2, r#"{"block_hash"}"#,
        "a block, with its transactions and receipts", [("block_hash", id)];
    BLOCK_HEADER "block_header" and BLOCK_HEADER_V2, r#"{"block_hash"}"#,
        "its header, with the base fee", [("block_hash", id)];
    BLOCK_HEIGHT_BY_HASH "block_height_by_hash", r#"{"block_hash"}"#,
        "a block's height", [("block_hash", id)];
    BLOCK_HASH_BY_HEIGHT "block_hash_by_height", r#"{"block_height"}"#,
        "a block's hash", [("block_height", number)];
    VALIDATOR_SETS "validator_sets",
        r#"{"include_prev", "include_curr", "include_next", and each with _delegators}"#,
        "the validators of the last, this and the next epoch",
        [
            ("include_prev", flag), ("include_prev_delegators", flag),
            ("include_curr", flag), ("include_curr_delegators", flag),
            ("include_next", flag), ("include_next_delegators", flag),
        ];
    POOLS "pools", r#"{"operators": [ADDRESS], "include_stakes"}"#,
        "pools", [("operators", addresses), ("include_stakes", flag)];
    DEPOSITS "deposits", r#"{"stakes": [[OPERATOR, OWNER]]}"#, "deposits", [("stakes", address_pairs)];
    STAKES "stakes", r#"{"stakes": [[OPERATOR, OWNER]]}"#, "stakes", [("stakes", address_pairs)];
}

impl Read {
    /// The read behind one of [`CALLS`], and whether that is its `/v2` path.
    pub(super) fn of(call: &Call) -> (&'static Self, bool) {
        let name = call.name.trim_end_matches("/v2");
        let read = READS.iter().find(|read| read.name == name);
        (read.expect("one table makes both lists"), name != call.name)
    }

    pub(super) fn encode(&self, parameters: &Json) -> Result<Vec<u8>> {
        parameters::encode(self.parameters, parameters)
    }

    /// The reply at the first of its paths that the node serves.
    pub(super) fn call(&self, node: &Node, parameters: &Json) -> Reply<Json> {
        self.search(node, &self.encode(parameters)?, false)
    }

    /// Tries the call's other path if the first is not served or answers null. The old paths cannot
    /// return anything that is in the format of protocol 0.5.
    pub(super) fn search(&self, node: &Node, body: &[u8], v2_first: bool) -> Reply<Json> {
        let is_found = |reply: &Json| reply.get(self.name) != Some(&Json::Null);
        let mut paths = vec![(format!("/{}", self.name), self.reply)];
        paths.extend(self.reply_v2.map(|reply| (format!("/{}/v2", self.name), reply)));
        if v2_first {
            paths.reverse();
        }
        let mut not_found = None;
        for (path, shape) in paths {
            match exchange(node, &path, body, shape)? {
                Some(reply) if is_found(&reply) => return Ok(reply),
                reply => not_found = not_found.or(reply),
            }
        }
        not_found.ok_or_else(|| unserved(self.name))
    }
}

/// Makes one request. Gives `None` if the node does not serve the path.
pub(super) fn exchange(node: &Node, path: &str, body: &[u8], reply: Shape) -> Reply<Option<Json>> {
    // The specification has every call a POST, but the official clients GET the one with no body.
    let response = match body {
        [] => node.get(path),
        _ => node.post(path, "application/octet-stream", body),
    }?;
    match response.status {
        404 | 405 => Ok(None),
        400 => Err(Failure::refusal(
            "HTTP 400",
            "the node cannot decode the request",
            "check that it is a ParallelChain node",
        )),
        _ if response.body.trim_ascii_start().starts_with(b"<") => {
            // A reply that starts with a hash can look like a web page, so it is decoded first.
            reply.decode(response.ok()?).map(Some).map_err(|_| response.unexpected())
        }
        _ => Ok(Some(reply.decode(response.ok()?)?)),
    }
}

/// The failure for a path that the node does not serve. It accepted nothing, so another node may be
/// tried.
pub(super) fn unserved(name: &str) -> Failure {
    Failure::unfit(format_args!("the node does not serve /{name}"), "check its URL")
}
