//! The node's web API, and the telegram calls of its RPC port (node `webserver/`, `api/`).

mod funds;
mod holdings;
mod invoices;
mod orders;
mod prepare;
mod query;
mod referent;
mod reply;
mod send;
mod status;
mod telegrams;

use alloc::collections::BTreeMap;

use self::reply::{get, granted};
use super::Network;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Review};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Holding, Invoices, Lister, Node, Page, Query,
    Reply, Sent, Shop, Spend, Status, typed,
};
use crate::values::json::{Fields, FromJson, Json};

/// The signature of mainnet's first block.
const MAINNET_GENESIS: &str =
    "V5RkNcBrDi88Tbkm71DN1Po7M7yEop9kpu95gxHjPvR7MDa3uMkYotvGJ8awRTmz2abBEGXShZptrVdzmwuMsag";
/// The node's `Controller.STATUS_SYNCHRONIZING`.
const SYNCHRONIZING: u8 = 1;

pub(crate) struct Calls;

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let height = u64::from_json(&granted(get(node, "/api/height")?)?)?;
        if let Some(wanted) = network {
            check_network(node, wanted)?;
        }
        // A proxy may pass on only some calls, and the node is still useful without this one.
        let info = get(node, "/api/info").and_then(granted).ok();
        let status = info.as_ref().and_then(|info| u8::from_json(info.get("status")?).ok());
        Ok(Health { height: Some(height), is_syncing: status == Some(SYNCHRONIZING), time: None })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    fn balance(&self, node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>> {
        Ok(funds::free(node, account, funds::key_of(asset)?)?.map(Balance::confirmed))
    }

    fn holdings(&self, node: &Node, _: AnyChain, account: Account) -> Reply<Vec<Holding>> {
        holdings::all(node, account)
    }

    fn spending(&self, review: &Review) -> Vec<Spend> {
        funds::spending(review)
    }

    fn spending_by_ledger(
        &self,
        node: &Node,
        reviews: &mut dyn Iterator<Item = (usize, Review)>,
    ) -> Reply<BTreeMap<usize, Spend>> {
        funds::spending_by_ledger(node, reviews)
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        send::send(node, typed(signed))
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        status::status(node, typed(signed))
    }

    fn invoices(&self, shop: &Shop, list: Lister<'_>) -> Result<Invoices> {
        invoices::gather(shop, list)
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::ask(node, query)
    }

    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        query::page(node, query)
    }
}

fn check_network(node: &Node, wanted: &str) -> Reply<()> {
    let block = granted(get(node, "/api/firstblock")?)?;
    let genesis: &str = Fields::open(&block)?.require("signature")?;
    let is_right = match wanted.parse().map_err(Failure::Final)? {
        Network::Mainnet => genesis == MAINNET_GENESIS,
        // Each test network has a first block of its own.
        Network::Testnet => genesis != MAINNET_GENESIS,
        Network::Sidechain(id) => genesis.parse() == Ok(id),
    };
    if is_right {
        return Ok(());
    }
    Err(Failure::wrong_network(wanted, format_args!("first block {genesis}")))
}
