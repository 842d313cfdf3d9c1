//! The node's JSON-RPC API (node `URPC`).

mod account;
mod contents;
mod prepare;
mod query;
mod status;

use super::signed::SignedTx;
use super::transaction::operation::{Op, is_same_id};
use super::transaction::payload::Payload;
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Page, Query, Reply, RpcError, Sent, State,
    Status, typed,
};
use crate::values::json::{Fields, FromJson, Json};

/// The node's numbers for its errors.
mod code {
    pub(super) const INTERNAL: &str = "100";
    pub(super) const NO_ACCOUNT: &str = "1002";
    pub(super) const NO_BLOCK: &str = "1003";
    pub(super) const NOT_FOUND: &str = "1010";
}

const FUND: &str = "fund the account, and send the same document again";
const LOOK_UP: &str = "compare with `query pascalcoin getaccount`";

#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("n_operation", "the nonce is not the account's next", "run `status`; send any earlier operation first"),
    ("Invalid ECDSA signature", "the account does not belong to the key that signed", LOOK_UP),
    ("Invalid signature", "an account does not belong to the key that signed for it", LOOK_UP),
    ("different public key", "`from` and `account` have different keys", LOOK_UP),
    ("funds", "the balance does not cover the amount and the fee", FUND),
    ("currently locked", "an account is locked by a sale or a swap", "wait for the lock to end"),
    ("blocked for protocol", "an account is less than 100 blocks old", "send the same document again later"),
    ("zero fee", "an account has one free operation in each block", "send it after the next block"),
    ("time lock expired", "the sale or the swap has ended", LOOK_UP),
    ("not for sale", "the account is not listed", LOOK_UP),
    ("price", "the price does not fit the listing", LOOK_UP),
    ("Seller account", "the seller is not the listing's", LOOK_UP),
    ("name is in use", "the name is taken", "choose another"),
    ("Invalid locked block", "the lock ends more than 105120 blocks ahead", "choose an earlier block"),
    ("Invalid target", "the account that it addresses does not exist", "check its number"),
    ("Invalid receiver", "a receiver does not exist", "check its number"),
];

pub(crate) struct Calls;

fn call<const N: usize>(
    node: &Node,
    method: &str,
    params: [(&'static str, Json); N],
) -> Reply<Result<Json, RpcError>> {
    node.rpc(method, Json::object(params))
}

fn refused(error: &RpcError) -> Failure {
    if error.message.contains("adding disabled") || error.message.contains("is busy") {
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
        if let Some((wanted, version)) = network.zip(status.get::<&str>("version")?)
            && version.contains("TESTNET") != (wanted == "testnet")
        {
            return Err(Failure::wrong_network(wanted, format_args!("version {version}")));
        }
        let is_syncing = status.get("ready")? == Some(false);
        Ok(Health { height: status.get("blocks")?, is_syncing, time: None })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    /// The node takes or refuses each operation by itself, so every verdict is read.
    fn balance(&self, node: &Node, account: Account, _: &Asset) -> Reply<Option<Balance>> {
        let state = account::look_up(node, account.try_into().map_err(Failure::Final)?)?;
        Ok(state.map(|state| Balance {
            value: Quantity::from(state.balance).value,
            is_net_of_pool: true,
        }))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        let ops: Vec<&Op> = payload_of(signed).ops().collect();
        let reply = call(node, "executeoperations", [("rawoperations", signed.payload())])?;
        let reply = reply.map_err(|error| refused(&error))?;
        let verdicts = reply.as_array().filter(|verdicts| verdicts.len() == ops.len());
        let verdicts =
            verdicts.ok_or_else(|| Failure::unclear("it did not answer for every operation"))?;
        let (mut sent, mut refusals) = (Sent::AlreadyKnown, Vec::new());
        for (place, (op, verdict)) in (1..).zip(ops.iter().zip(verdicts)) {
            let verdict = Fields::open(verdict)?;
            if verdict.get("valid")? != Some(false) {
                let id = verdict.require("ophash")?;
                if !is_same_id(&op.id(), id) {
                    return Err(Failure::wrong_id(id));
                }
                sent = Sent::Accepted;
                continue;
            }
            let words: &str = verdict.get_or_default("errors")?;
            // One that is mined is refused in words that do not say so. Where it is the only one,
            // the caller asks.
            let is_in = |found: Status| matches!(found.state, State::Pending | State::Confirmed);
            let is_known = words.starts_with("AddOperation made before")
                || (ops.len() > 1
                    && is_in(status::of_op(node, op).map_err(Failure::after_sending)?));
            if !is_known {
                refusals.push((place, words));
            }
        }
        match refusals[..] {
            [] => Ok(sent),
            [(_, words)] if ops.len() == 1 => Err(Failure::explained(words, REFUSALS)),
            [(place, words), ..] => Err(partly_refused(words, place, refusals.len(), ops.len())),
        }
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        status::of_payload(node, payload_of(signed))
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        if !query.path.is_empty() {
            return Err(
                query.misuse(Error::malformed("takes no path", "give its parameters as JSON"))
            );
        }
        node.rpc(query.call.name, query.named()?)?.map_err(|error| refused(&error))
    }

    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        Ok(query::page(query, &self.query(node, query)?)?)
    }
}

fn partly_refused(words: &str, first: usize, refused: usize, all: usize) -> Failure {
    let known = REFUSALS.iter().find(|(part, ..)| words.contains(part));
    let cause = known.map(|(_, meaning, _)| format!(", as {meaning}")).unwrap_or_default();
    let taken = all - refused;
    let meaning =
        format!("the node has {taken} of {all} operations, and refused operation {first}{cause}");
    Failure::refusal(words, meaning, "`status` lists each; do not sign again those that it has")
}
