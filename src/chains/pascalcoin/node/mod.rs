//! The node's JSON-RPC API (node `URPC`).

mod account;
mod contents;
mod filters;
mod prepare;
mod query;
mod send;
mod spending;
mod status;
mod survey;

use super::signed::SignedTx;
use super::transaction::payload::Payload;
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity, Review};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Page, Query, Reply, RpcError, Sent, Spend,
    Status, typed,
};
use crate::values::json::{Fields, FromJson, Json};

/// The node's numbers for its errors.
mod code {
    pub(super) const INTERNAL: &str = "100";
    pub(super) const NO_ACCOUNT: &str = "1002";
    pub(super) const NO_BLOCK: &str = "1003";
    pub(super) const NO_OPERATION: &str = "1004";
    pub(super) const NOT_FOUND: &str = "1010";
}

/// The largest number that the node reads correctly.
const NO_LIMIT: u32 = i32::MAX.unsigned_abs();

pub(crate) struct Calls;

fn call<const N: usize>(
    node: &Node,
    method: &str,
    params: [(&'static str, Json); N],
) -> Reply<Result<Json, RpcError>> {
    node.rpc(method, Json::object(params))
}

fn refused(error: &RpcError) -> Failure {
    // Other errors quote our parameters, so their text must not be matched.
    let is_busy = error.message.contains("adding disabled") || error.message.contains("is busy");
    if is_busy && error.code == code::INTERNAL {
        return Failure::busy(&error.message);
    }
    Failure::explained(&error.message, &[])
}

fn payload_of(signed: &Signed) -> &Payload {
    &typed::<SignedTx>(signed).payload
}

impl Api for Calls {
    /// Only the version of a node's build tells its network, and public nodes withhold it.
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let Ok(reply) = call(node, "nodestatus", [])? else {
            let count = call(node, "getblockcount", [])?.map_err(|error| refused(&error))?;
            let height = Some(u64::from_json(&count)?);
            return Ok(Health { height, ..Health::default() });
        };
        let status = Fields::open(&reply)?;
        let version = status.get::<&str>("version")?;
        let is_testnet = version.is_some_and(|version| version.contains("TESTNET"));
        if let Some((wanted, version)) = network.zip(version)
            && is_testnet != (wanted == "testnet")
        {
            return Err(Failure::wrong_network(wanted, format_args!("version {version}")));
        }
        // A node with no peers is never ready, but on a private test chain it is the whole network.
        let is_alone = status.get_or_default::<&str>("ready_s")?.starts_with("Alone");
        let is_syncing = status.get("ready")? == Some(false) && !(is_alone && is_testnet);
        Ok(Health { height: status.get("blocks")?, is_syncing, time: None })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    fn balance(&self, node: &Node, account: Account, _: &Asset) -> Reply<Option<Balance>> {
        let state = account::look_up(node, account.try_into().map_err(Failure::Final)?)?;
        Ok(state.map(|state| Balance {
            value: Quantity::from(state.balance).value,
            is_net_of_pool: true,
        }))
    }

    fn spending(&self, review: &Review) -> Vec<Spend> {
        spending::of_payload(review)
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        send::send(node, signed)
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        status::of_payload(node, payload_of(signed))
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::answer(node, query)
    }

    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        query::page(node, query)
    }
}
