//! The node's JSON-RPC API (node `api/zilliqa.rs`, `api/eth.rs`).

mod machine;
mod pool;
mod prepare;
mod query;
mod rpc;
mod scilla;
mod send;
mod status;

use self::machine::Evm;
use super::signed::{evm, native};
use super::{Address, EvmAddress, Network};
use crate::chains::evm::node::{balance_of, decimals_shown};
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Holding, Node, Query, Reply, Sent, Status,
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
            // An operator may serve only the EVM calls.
            Err(_) => check_evm_id(node, network)?,
        }
        let progress = rpc::ask(node, "eth_syncing", []);
        let is_syncing = matches!(progress, Ok(Json::Object(_)));
        Ok(Health { height: height(node).ok(), is_syncing, ..Health::default() })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        if super::request::is_evm(draft.kind()) {
            prepare::evm(node, draft)
        } else {
            prepare::native(node, draft)
        }
    }

    fn balance(&self, node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>> {
        let coins = |held: Quantity| Some(Balance::confirmed(held.value));
        Ok(match (asset, Address::try_from(account), EvmAddress::try_from(account)) {
            (Asset::Coin(_), Ok(native), _) => {
                coins(rpc::native_account(node, native)?.balance.into())
            }
            (Asset::Coin(_), _, Ok(evm)) => coins(rpc::evm_balance(node, evm)?.into()),
            (Asset::Contract(token), Ok(native), _)
                if let Ok(token) = Address::try_from(*token) =>
            {
                scilla::balance(node, token, native)?.map(Balance::confirmed)
            }
            (Asset::Contract(token), _, Ok(evm))
                if let Ok(token) = EvmAddress::try_from(*token) =>
            {
                balance_of(&Evm(node), token.0, evm.0)?.map(Balance::confirmed)
            }
            _ => None,
        })
    }

    fn token_holding(
        &self,
        node: &Node,
        holder: Account,
        token: Account,
    ) -> Reply<Option<Holding>> {
        let Some(held) = self.balance(node, holder, &Asset::Contract(token))? else {
            return Ok(None);
        };
        let decimals = match EvmAddress::try_from(token) {
            Ok(token) => decimals_shown(&Evm(node), token.0)?,
            Err(_) => None,
        };
        Ok(Some(Holding { decimals, ..Holding::of_token(holder, token, held.value) }))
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
    let Ok(block) = rpc::call(node, "GetLatestTxBlock", [])? else {
        return rpc::ask_quantity(node, "eth_blockNumber", []);
    };
    Ok(Fields::open(&block)?.require_with("header", Fields::open)?.require("BlockNum")?)
}
