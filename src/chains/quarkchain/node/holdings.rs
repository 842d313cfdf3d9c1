//! What a recipient has on each chain.

use ruint::aliases::U256;

use super::machine::Route;
use super::rpc;
use crate::chains::evm::node::{balance_of, decimals_shown};
use crate::chains::quarkchain::address::CHAINS;
use crate::chains::quarkchain::{Address, FullShardKey, Recipient, Token};
use crate::prelude::*;
use crate::transport::node::{Holding, Node, Reply};

/// QKC on every chain, and each other native token where there is some.
pub(super) fn native(node: &Node, recipient: Recipient) -> Reply<Vec<Holding>> {
    let mut all = Vec::new();
    for key in (0..CHAINS).flat_map(FullShardKey::of_chain) {
        let account = recipient.at(key);
        let mut held = rpc::balances(node, account)?;
        let coins = (Token::QKC.id(), held.remove(&Token::QKC.id()).unwrap_or_default());
        held.retain(|_, units| *units != U256::ZERO);
        for (id, units) in [coins].into_iter().chain(held) {
            let holding = Holding::new(account, Token::from_id(id)?.quantity(units.into()));
            all.push(Holding { shard_chain: Some(key.chain()), ..holding });
        }
    }
    Ok(all)
}

/// The balance of a contract's token. It is on the contract's chain, whichever chain the holder's
/// address names.
pub(super) fn token(node: &Node, holder: Recipient, contract: Address) -> Reply<Option<Holding>> {
    let (route, token) = (Route::within(node, contract.key), contract.recipient.0);
    let Some(units) = balance_of(&route, token, holder.0)? else { return Ok(None) };
    Ok(Some(Holding {
        shard_chain: Some(contract.key.chain()),
        decimals: decimals_shown(&route, token)?,
        ..Holding::of_token(holder.at(contract.key).into(), contract.into(), units)
    }))
}
