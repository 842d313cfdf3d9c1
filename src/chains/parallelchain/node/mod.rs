//! The node's HTTP API, whose requests and replies are bare Borsh.

mod forecast;
mod parameters;
mod paths;
mod prepare;
mod replies;
mod send;
mod shape;
mod status;

use alloc::collections::BTreeMap;

use self::paths::Read;
use super::{Address, Amount};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Query, Reply, Sent, Status, typed,
};
use crate::values::json::{Fields, FromJson, Json};

const MAINNET_CHAIN_ID: u64 = 0;

pub(crate) struct Calls;

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let Some(tip) = Tip::ask(node)? else {
            return Ok(Health { is_syncing: true, ..Health::default() });
        };
        let is_mainnet = tip.chain_id == MAINNET_CHAIN_ID;
        if let Some(wanted) = network.filter(|wanted| (*wanted == "mainnet") != is_mainnet) {
            return Err(Failure::wrong_network(wanted, format_args!("chain id {}", tip.chain_id)));
        }
        Ok(Health { height: Some(tip.height), ..Health::default() })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    fn balance(&self, node: &Node, account: Account, _: &Asset) -> Reply<Option<Balance>> {
        let gray = Standing::ask(node, account.try_into().map_err(Failure::Final)?)?.balance;
        Ok(Some(Balance::confirmed(Quantity::from(Amount::from_base_units(gray)).value)))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        send::send(node, typed(signed))
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        status::status(node, typed(signed))
    }

    fn calls(&self) -> &'static [Call] {
        paths::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        if !query.path.is_empty() {
            let mend = "give the call's name alone, and its parameters as JSON";
            return Err(query.misuse(Error::unsupported("has no further path", mend)));
        }
        let (read, is_v2) = Read::of(query.call);
        let body = read.encode(&query.named()?).map_err(|error| query.misuse(error))?;
        read.search(node, &body, is_v2)
    }
}

/// The content of a variant such as `{"V2": ...}`. A struct has several members, and is returned as
/// it is.
fn untagged(value: &Json) -> &Json {
    match value {
        Json::Object(members) if members.len() == 1 => &members[0].1,
        _ => value,
    }
}

/// The pairs of the map `name` in a reply.
fn entries<'a>(reply: &'a Json, name: &str) -> Result<Vec<(&'a Json, &'a Json)>> {
    let pairs: Vec<&Json> = Fields::open(reply)?.require(name)?;
    pairs.into_iter().map(parameters::pair).collect()
}

/// The entry under `key` in the map `name` of a reply.
fn entry_of<'a>(reply: &'a Json, name: &str, key: &Json) -> Result<Option<Fields<'a>>> {
    let mut pairs = entries(reply, name)?.into_iter();
    let found = pairs.find(|(known, value)| *known == key && **value != Json::Null);
    found.map(|(_, value)| Fields::open(untagged(value))).transpose()
}

/// The newest committed block.
struct Tip {
    height: u64,
    chain_id: u64,
    base_fee: u64,
}

impl Tip {
    /// Gives `None` if the node has no block yet.
    fn ask(node: &Node) -> Reply<Option<Self>> {
        let newest = paths::HIGHEST_COMMITTED_BLOCK.search(node, &[], false)?;
        if !Fields::open(&newest)?.has("block_hash") {
            return Ok(None);
        }
        let body = paths::BLOCK_HEADER.encode(&newest)?;
        let reply = paths::BLOCK_HEADER.search(node, &body, false)?;
        let header = Fields::open(untagged(Fields::open(&reply)?.require("block_header")?))?;
        Ok(Some(Self {
            height: header.require("height")?,
            chain_id: header.require("chain_id")?,
            base_fee: header.require("base_fee_per_gas")?,
        }))
    }
}

/// An account's committed state. Waiting transactions are not counted.
#[derive(Clone, Copy, Default)]
struct Standing {
    nonce: u64,
    balance: u64,
    is_contract: bool,
}

impl Standing {
    fn ask(node: &Node, address: Address) -> Reply<Self> {
        let accounts = Self::ask_all(node, &[address])?;
        match accounts.get(&address) {
            Some(account) => Ok(*account),
            None if accounts.is_empty() => Ok(Self::default()),
            None => Err(Failure::lie("the node answers about another account")),
        }
    }

    /// A node may leave out an account that it has never seen.
    fn ask_all(node: &Node, addresses: &[Address]) -> Reply<BTreeMap<Address, Self>> {
        if addresses.is_empty() {
            return Ok(BTreeMap::new());
        }
        let addresses = Json::array(addresses.iter().map(Address::to_string));
        let reply = paths::STATE.call(node, &Json::object([("accounts", addresses)]))?;
        let read = |(address, account)| -> Result<(Address, Self)> {
            let account = Fields::open(untagged(account))?;
            let (nonce, balance) = (account.require("nonce")?, account.require("balance")?);
            let is_contract = account.has("cbi_version");
            Ok((Address::from_json(address)?, Self { nonce, balance, is_contract }))
        };
        Ok(entries(untagged(&reply), "accounts")?.into_iter().map(read).collect::<Result<_>>()?)
    }
}
