//! The node's JSON-RPC (pyquarkchain `cluster/jsonrpc.py`; goquarkchain `internal/qkcapi/api.go`).

mod broadcast;
mod prepare;
mod query;
mod rpc;

use self::rpc::{Number, ask};
use super::{Network, TokenAmount};
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Query, Reply, Sent, Status, typed,
};
use crate::values::json::{Fields, Json};

pub(crate) struct Calls;

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let reply = ask(node, "networkInfo", [])?;
        let info = Fields::open(&reply)?;
        let Number::<u32>(id) = info.require("networkId")?;
        let is_on = |name: &str| Network::from_id(id).is_ok_and(|found| found.name() == name);
        if let Some(wanted) = network.filter(|wanted| !is_on(wanted)) {
            return Err(Failure::wrong_network(wanted, format_args!("network id {id}")));
        }
        Ok(Health { is_syncing: info.get_or_default("syncing")?, ..Health::default() })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    fn balance(&self, node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>> {
        let Ok(amount) = TokenAmount::try_from(&Quantity::new(0_u8, asset.clone())) else {
            return Ok(None);
        };
        let held = rpc::Balances::read(node, account.try_into().map_err(Failure::Final)?)?
            .of(amount.token);
        Ok(Some(Balance::confirmed(amount.token.quantity(held.into()).value)))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        broadcast::send(node, typed(signed))
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        broadcast::status(node, typed(signed))
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::query(node, query)
    }
}
