//! The node's HTTP API (node `api/http/`, `modules/`).

mod filters;
mod pages;
mod prepare;
mod query;
mod send;
mod status;

use super::{Address, Amount, keys, rules};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Page, Query, Reply, Response, Sent, Status,
    query_string,
};
use crate::values::json::{Fields, Json};
use crate::values::time::Timestamp;

const NETHASHES: [(&str, &str); 2] = [
    ("mainnet", "bd330166898377fb28743ceef5e43a5d9d0a3efd9b3451fb7bc53530bb0a6d64"),
    ("testnet", "38f153a81332dea86751451fd992df26a9249f0834f72f58f84ac31cceb70f43"),
];

/// The node reads a parameter that looks like a number as one, and then refuses it as a name.
const TAKEN_FOR_A_NUMBER: &str = "Expected type string but found type integer";

#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("Account does not have enough ADM", "the balance does not cover the amount and the fee", "fund the account, and send the same document again"),
    ("seconds in the past", "its ten seconds have passed", "run `status`, then sign it for a time ahead"),
    ("second passphrase", "the account has a second passphrase, which nodes' public API does not serve", "use the wallet"),
    ("Failed to verify signature", "the node rejects the signature", "check that it is an ADAMANT node"),
    ("Username already exists", "the name is taken", "choose another"),
    ("already a delegate", "the account is a delegate already", "there is nothing to do"),
    ("Delegate not found", "there is no such delegate", "check the name or the key"),
    ("Failed to add vote", "the account votes for one of them already", "compare with `query adamant accounts/delegates`"),
    ("Failed to remove vote", "the account does not vote for one of them", "compare with `query adamant accounts/delegates`"),
    ("votes exceeded", "the account would have too many votes", "remove some first"),
    ("Account not found", "the chain knows no such account, or not its key", "check the address; its owner must have sent something"),
    (TAKEN_FOR_A_NUMBER, "the node takes text that is all digits for a number", "find it in the whole list, or ask by address"),
];

pub(crate) struct Calls;

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let reply = granted(get(node, "node/status", &[])?)?;
        let (status, chain) = (Fields::open(&reply)?, section(&reply, "network")?);
        let nethash: &str = chain.require("nethash")?;
        if let Some(wanted) = network.filter(|wanted| !NETHASHES.contains(&(wanted, nethash))) {
            return Err(Failure::wrong_network(wanted, format_args!("nethash {nethash}")));
        }
        let loader_says = |name, value: bool| {
            reply.get("loader").and_then(|loader| loader.get(name)) == Some(&value.into())
        };
        let precise = status.get("unixTimestampMs")?.map(Timestamp::from_unix_millis);
        Ok(Health {
            height: chain.get("height")?,
            // A node that is rebuilding its accounts reports that it is not loaded, but not that it
            // is syncing.
            is_syncing: loader_says("syncing", true) || loader_says("loaded", false),
            time: precise.or(status.get("nodeTimestamp")?.map(rules::from_chain_time)),
        })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    fn balance(&self, node: &Node, account: Account, _: &Asset) -> Reply<Option<Balance>> {
        let sats = match find(node, "accounts", &[("address", &account.to_string())])? {
            Some(reply) => section(&reply, "account")?.require("balance")?,
            None => 0,
        };
        Ok(Some(Balance::confirmed(Quantity::from(Amount::from_base_units(sats)).value)))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        send::send(node, signed)
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        status::status(node, signed)
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::answer(node, query)
    }

    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        pages::page(node, query)
    }
}

/// A successful reply, or the text of the node's refusal.
type Verdict = Result<Json, String>;

/// A refusal comes with status 200. Any other status is a fault of the node itself.
fn verdict(response: &Response) -> Reply<Verdict> {
    let reply = response.json()?;
    let Some(Json::Bool(is_success)) = reply.get("success") else {
        return Err(response.unexpected());
    };
    if *is_success {
        return Ok(Ok(reply));
    }
    let words: String = Fields::open(&reply)?.get_or_default("error")?;
    match words.as_str() {
        // The node sends these before any handler runs, so it has accepted nothing.
        "Blockchain is loading" => Err(Failure::busy(&words)),
        "API access disabled" | "API endpoint not found" => Err(Failure::unfit(
            format_args!("it does not serve this call (the node says \"{words}\")"),
            "check the call, and that the URL is of a node whose API is open",
        )),
        _ if response.status == 200 => Ok(Err(words)),
        _ => Err(Failure::unclear(words)),
    }
}

fn get(node: &Node, call: &str, parameters: &[(&str, &str)]) -> Reply<Verdict> {
    let values: Vec<Json> = parameters.iter().map(|(_, value)| (*value).into()).collect();
    let query = query_string(parameters.iter().map(|(name, _)| *name).zip(&values));
    verdict(&node.get(&format!("/api/{call}{query}"))?)
}

fn granted(verdict: Verdict) -> Reply<Json> {
    verdict.map_err(|words| Failure::explained(&words, REFUSALS))
}

/// Gives `None` if the node says that there is no such thing. Any other refusal is an error.
fn found(verdict: Verdict) -> Reply<Option<Json>> {
    let absences = ["Account not found", "Delegate not found", "Transaction not found"];
    match verdict {
        Err(words) if absences.iter().any(|absence| words.starts_with(absence)) => Ok(None),
        other => granted(other).map(Some),
    }
}

fn find(node: &Node, call: &str, parameters: &[(&str, &str)]) -> Reply<Option<Json>> {
    found(get(node, call, parameters)?)
}

fn section<'a>(reply: &'a Json, name: &str) -> Result<Fields<'a>> {
    Fields::open(reply)?.require_with(name, Fields::open)
}

/// The `publicKey` of a reply, checked against the address where one is known.
fn key_for(reply: &Fields<'_>, address: Option<Address>) -> Reply<String> {
    let key = reply.require_with("publicKey", keys::parse_public_key)?;
    match address.filter(|address| *address != Address::of(&key)) {
        Some(address) => Err(Failure::lie(format_args!(
            "the node's `to_public_key` is not the key of {address}"
        ))),
        None => Ok(keys::spell_public_key(&key)),
    }
}
