//! The node's JSON-RPC API (node `api/zilliqa.rs`, `api/eth.rs`).

mod prepare;
mod query;
mod rpc;
mod send;
mod status;

use super::signed::{evm, native};
use super::{Address, EvmAddress, EvmAmount, Network};
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Query, Reply, Sent, Status,
};
use crate::values::json::{Fields, FromJson, Json};

pub(crate) struct Calls;

/// A signed transaction of either kind.
enum Either<'a> {
    Native(&'a native::SignedTx),
    Evm(&'a evm::SignedTx),
}

impl<'a> Either<'a> {
    fn of(signed: &'a Signed) -> Self {
        let either = signed.typed().map(Self::Native).or_else(|| signed.typed().map(Self::Evm));
        either.expect("a chain's calls are given only its own transactions")
    }
}

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let network: Option<Network> =
            network.map(str::parse).transpose().map_err(Failure::Final)?;
        match rpc::call(node, "GetNetworkId", [])? {
            Ok(id) => {
                let id = u64::from_json(&id)?;
                if let Some(wanted) = network.filter(|wanted| wanted.id() != id) {
                    return Err(Failure::wrong_network(
                        &wanted.name(),
                        format_args!("chain id {id}"),
                    ));
                }
            }
            // An operator may serve the EVM calls alone.
            Err(_) => check_evm_id(node, network)?,
        }
        Ok(Health { height: height(node).ok(), ..Health::default() })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        if super::request::is_evm(draft.kind()) {
            prepare::evm(node, draft)
        } else {
            prepare::native(node, draft)
        }
    }

    fn balance(&self, node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>> {
        Ok(match (asset, Address::try_from(account), EvmAddress::try_from(account)) {
            (Asset::Coin(_), Ok(native), _) => {
                Some(Quantity::from(rpc::native_account(node, native)?.balance))
            }
            (Asset::Coin(_), _, Ok(evm)) => Some(
                EvmAmount::from_base_units(rpc::ask_quantity(
                    node,
                    "eth_getBalance",
                    rpc::account_at(evm.0, "latest"),
                )?)
                .into(),
            ),
            _ => None,
        }
        .map(|held| Balance::confirmed(held.value)))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        match Either::of(signed) {
            Either::Native(signed) => send::native(node, signed),
            Either::Evm(signed) => send::evm(node, signed),
        }
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        match Either::of(signed) {
            Either::Native(signed) => status::native(node, signed),
            Either::Evm(signed) => status::evm(node, signed),
        }
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::answer(node, query)
    }
}

fn check_evm_id(node: &Node, network: Option<Network>) -> Reply<()> {
    let id: u64 = rpc::ask_quantity(node, "eth_chainId", [])?;
    match network.filter(|wanted| wanted.evm_id() != id) {
        Some(wanted) => {
            Err(Failure::wrong_network(&wanted.name(), format_args!("EVM chain id {id}")))
        }
        None => Ok(()),
    }
}

fn height(node: &Node) -> Reply<u64> {
    let block = rpc::ask(node, "GetLatestTxBlock", [])?;
    Ok(Fields::open(&block)?.require_with("header", Fields::open)?.require("BlockNum")?)
}
