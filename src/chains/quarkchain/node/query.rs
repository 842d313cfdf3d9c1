//! Read calls.

use super::rpc::{self, ask, present, refusal};
use crate::chains::quarkchain::address::CHAINS;
use crate::chains::quarkchain::{FullShardKey, Recipient, request};
use crate::prelude::*;
use crate::transport::node::{Call, Node, Query, Reply};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{Fields, FromJson, Json};

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("networkInfo", "", "the network's id and chains"),
    Call::new("getBalances", "[ADDRESS]", "native tokens on its chain; for 20 bytes, a list of all 8 chains"),
    Call::new("getTransactionCount", "[ADDRESS]", "the next nonce on its chain, not counting pending transactions"),
    Call::new("gasPrice", r#"["0x10000", "0x8bb0"]"#, "the suggested price, for a shard key and a token id"),
    Call::new("estimateGas", r#"{"from", "to", "value", "data" or "function" and "args"}"#, "the gas that a transaction needs"),
    Call::new("call", r#"{"to", "from", "value", "data" or "function" and "args"}"#, "the bytes that a contract returns"),
    Call::new("getCode", "[ADDRESS]", "a contract's code"),
    Call::new("getTransactionById", "[ID]", "a transaction; a blockHeight of 0x0 means pending"),
    Call::new("getTransactionReceipt", "[ID]", "its receipt"),
    Call::new("getTransactionConfirmedByNumberRootBlocks", "[ID]", "how many root blocks confirm it"),
];

pub(super) fn query(node: &Node, query: &Query<'_>) -> Reply<Json> {
    let method = query.call.name;
    let params = params(query).map_err(|error| query.misuse(error))?;
    match (method, &params[..]) {
        ("getBalances", [only]) if let Ok(recipient) = Recipient::from_json(only) => {
            let keys = (0..CHAINS).flat_map(FullShardKey::of_chain);
            let answers = keys.map(|key| ask(node, method, [rpc::address(recipient.at(key))]));
            answers.collect::<Reply<_>>().map(Json::Array)
        }
        // Where goquarkchain answers with an error, pyquarkchain answers null.
        ("call" | "estimateGas", _) => present(ask(node, method, params)?).ok_or_else(|| {
            refusal("the call fails", "check its data, and that `from` is on the contract's chain")
        }),
        _ => ask(node, method, params),
    }
}

/// The node's list of parameters. A single one needs no brackets.
fn params(query: &Query<'_>) -> Result<Vec<Json>> {
    if !query.path.is_empty() {
        return Err(Error::malformed("takes no path", "give its parameters as a JSON list"));
    }
    let mut params = match query.params.clone() {
        Some(Json::Array(list)) => list,
        other => Vec::from_iter(other),
    };
    if let ("call" | "estimateGas", [call, ..]) = (query.call.name, &mut params[..]) {
        encode_function(call)?;
    }
    if let ("call" | "getCode", [_]) = (query.call.name, &params[..]) {
        params.push("latest".into());
    }
    Ok(params)
}

/// Replaces `function` and `args` with the `data` that they encode to.
fn encode_function(call: &mut Json) -> Result<()> {
    let is_ours = |name: &str| matches!(name, "function" | "args");
    let fields = Fields::open(call)?;
    if fields.members().iter().any(|(name, _)| is_ours(name)) {
        let data = to_0x_hex(request::call_data(&fields)?);
        let others = fields.members().iter().filter(|(name, _)| !is_ours(name));
        *call = Json::Object(others.cloned().collect());
        call.set("data", data);
    }
    Ok(())
}
