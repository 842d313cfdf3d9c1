//! `balance`: what an account has.

use super::{Api, Failure, Node, Pool, Reply};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::values::decimal::Decimal;
use crate::values::json::Json;

/// The options of [`Client::balances`](super::Client::balances).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Inquiry {
    contract: Option<String>,
    network: Option<String>,
}

impl Inquiry {
    /// Asks for the token that this contract keeps, in place of the coins and assets.
    pub fn with_contract(self, address: &str) -> Self {
        Self { contract: Some(address.to_owned()), ..self }
    }

    /// Refuses a node that says that it is on another network.
    pub fn with_network(self, name: &str) -> Self {
        Self { network: Some(name.to_owned()), ..self }
    }
}

/// What an account has of one asset in one place. It is what a node says, and nothing proves it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holding {
    /// The address that spends it.
    pub account: Account,
    /// The shard chain that it lies on, where a network has several.
    pub shard_chain: Option<u16>,
    /// The amount, in whole coins or in a token's base units.
    pub quantity: Quantity,
    /// A token's decimals, if its contract reports them.
    pub decimals: Option<u8>,
    /// What the figure leaves out.
    pub note: Option<Cow<'static, str>>,
}

impl Holding {
    pub(crate) fn new(account: impl Into<Account>, quantity: Quantity) -> Self {
        Self { account: account.into(), shard_chain: None, quantity, decimals: None, note: None }
    }

    pub(crate) fn of_token(holder: Account, token: Account, units: impl Into<Decimal>) -> Self {
        Self::new(holder, Quantity::new(units, Asset::Contract(token)))
    }

    /// The quantity in whole tokens, where [`Self::decimals`] are known.
    pub fn tokens(&self) -> Option<Decimal> {
        self.quantity.value.shift_down(self.decimals?)
    }

    /// The JSON that `coldsign balance` prints for it.
    pub fn to_json(&self) -> Json {
        let mut json = self.quantity.to_json();
        json.set("address", self.account.to_string());
        let extras = [
            ("shard_chain", self.shard_chain.map(|chain| u64::from(chain).into())),
            ("decimals", self.decimals.map(|decimals| u64::from(decimals).into())),
            ("tokens", self.tokens().map(|tokens| tokens.to_string().into())),
            ("note", self.note.as_deref().map(Json::from)),
        ];
        for (name, value) in extras {
            if let Some(value) = value {
                json.set(name, value);
            }
        }
        json
    }
}

pub(super) fn of(
    pool: Pool<'_>,
    chain: AnyChain,
    address: &str,
    Inquiry { contract, network }: &Inquiry,
) -> Result<Vec<Holding>> {
    let account = chain.0.parse_sender(address).at("address")?;
    let network = network.as_deref().map(|name| chain.0.parse_network(name));
    let network = network.transpose().at("network")?;
    let contract = contract.as_deref().map(|text| contract_of(chain, text));
    let contract = contract.transpose().at("contract")?;
    let pool = pool.checked(network.as_deref())?;
    pool.ask(|node| {
        // The network of a node that did not answer a moment ago has not been checked yet.
        if network.is_some() {
            pool.health(node, network.as_deref())?;
        }
        let Some(contract) = contract else { return pool.api.holdings(node, chain, account) };
        let holding = pool.api.token_holding(node, account, contract)?;
        holding.map(|holding| vec![holding]).ok_or_else(|| {
            let problem = format!("{contract} tells no balance of {account}");
            let mend = "check that it is a token on this network, and takes this kind of address";
            Failure::Final(Error::new(ErrorKind::Node, problem, mend).at("contract"))
        })
    })
}

fn contract_of(chain: AnyChain, text: &str) -> Result<Account> {
    match chain.0.parse_asset(text)? {
        Asset::Contract(contract) => Ok(contract),
        _ => Err(Error::unsupported("is no contract", "leave it out: every asset is listed")),
    }
}

/// The holdings on a chain where an account has its one coin and nothing else.
pub(super) fn of_coin(
    api: &(impl Api + ?Sized),
    node: &Node,
    chain: AnyChain,
    account: Account,
) -> Reply<Vec<Holding>> {
    let unknown = || {
        let problem = format!("the node knows no account {account}");
        Failure::Final(Error::new(ErrorKind::Node, problem, "check it").at("address"))
    };
    let asset = Asset::Coin(chain.facts().units.first().ok_or_else(unknown)?.coin);
    let balance = api.balance(node, account, &asset)?.ok_or_else(unknown)?;
    let remark = balance.is_net_of_pool.then(|| "it counts what waits in the node's pool".into());
    Ok(vec![Holding { note: remark, ..Holding::new(account, Quantity::new(balance.value, asset)) }])
}
