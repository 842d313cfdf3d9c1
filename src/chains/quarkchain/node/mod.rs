//! The node's JSON-RPC (pyquarkchain `cluster/jsonrpc.py`; goquarkchain `internal/qkcapi/api.go`).

mod holdings;
mod machine;
mod prepare;
mod query;
mod rpc;
mod send;
mod status;

use self::machine::Route;
use self::rpc::{Number, ask};
use super::{Address, Network, TokenAmount};
use crate::chains::evm::node::balance_of;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Holding, Node, Query, Reply, Sent, Status, typed,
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
        let holder = Address::try_from(account).map_err(Failure::Final)?;
        if let Asset::Contract(contract) = asset {
            let Address { recipient, key } = (*contract).try_into().map_err(Failure::Final)?;
            let held = balance_of(&Route::within(node, key), recipient.0, holder.recipient.0)?;
            return Ok(held.map(Balance::confirmed));
        }
        let Ok(TokenAmount { token, .. }) = (&Quantity::new(0_u8, asset.clone())).try_into() else {
            return Ok(None);
        };
        let held = token.quantity(rpc::balance(node, holder, token)?.into());
        Ok(Some(Balance::confirmed(held.value)))
    }

    fn holdings(&self, node: &Node, _: AnyChain, account: Account) -> Reply<Vec<Holding>> {
        holdings::native(node, Address::try_from(account).map_err(Failure::Final)?.recipient)
    }

    fn token_holding(
        &self,
        node: &Node,
        holder: Account,
        token: Account,
    ) -> Reply<Option<Holding>> {
        let typed = |account| Address::try_from(account).map_err(Failure::Final);
        holdings::token(node, typed(holder)?.recipient, typed(token)?)
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        send::send(node, typed(signed))
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        status::status(node, typed(signed))
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::query(node, query)
    }
}
