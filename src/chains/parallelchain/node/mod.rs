//! The node's HTTP API, whose requests and replies are bare Borsh.

mod parameters;
mod paths;
mod replies;
mod shape;

use self::paths::{Read, exchange, unserved};
use super::signed::SignedTx;
use super::{Address, Amount, Version, request, rules};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Query, Reply, Sent, State, Status, typed,
};
use crate::values::json::{Fields, Json, each};

const MAINNET_CHAIN_ID: u64 = 0;
/// The base fee rises by at most an eighth a block, and a higher ceiling costs nothing until then.
const BASE_FEE_HEADROOM: u64 = 2;

#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("UnacceptableNonce", "the nonce is used, or too far ahead", "run `status`, and `prepare` for the account's nonce"),
    ("NonceLTCommitted", "the nonce is used", "run `status`, and `prepare` for the account's nonce"),
    ("BaseFeePerGasTooLow", "the base fee is above `max_base_fee_per_gas`", "send it later, or sign a higher one with the same nonce"),
    ("TransactionVersionTooOld", "the node no longer takes version 1", "sign it with `version` 2 and the same nonce"),
    ("Other", "the node gives no reason, and may have this very transaction waiting", "wait for its `status`; if you sign again, keep the nonce"),
];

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
        let account = sender(draft)?.map(|sender| Standing::ask(node, sender)).transpose()?;
        prepare_nonce(draft, account)?;
        prepare_base_fee(node, draft)?;
        prepare_gas_limit(draft)
    }

    fn balance(&self, node: &Node, account: Account, _: &Asset) -> Reply<Option<Balance>> {
        let gray = Standing::ask(node, account.try_into().map_err(Failure::Final)?)?.balance;
        Ok(Some(Balance::confirmed(Quantity::from(Amount::from_base_units(gray)).value)))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        let reply = submit(node, typed(signed))?;
        match Fields::open(&reply)?.get::<&str>("error")? {
            None => Ok(Sent::Accepted),
            Some(words @ ("MempoolFull" | "MempoolIsFull")) => Err(Failure::busy(words)),
            Some(words) => Err(Failure::explained(words, REFUSALS)),
        }
    }

    /// A node tells only of what is committed, so nothing is ever pending.
    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        let SignedTx { tx, hash, .. } = typed(signed);
        // Read second, the nonce could have been used by this very transaction in between.
        let account = Standing::ask(node, Address(tx.body.signer));
        let is_found = |reply: &Json| reply.get("receipt") != Some(&Json::Null);
        let reply = paths::RECEIPT.search(node, hash, tx.version == Version::V2, is_found)?;
        let reply = Fields::open(&reply)?;
        if !signed.has_id(reply.require("transaction_hash")?) {
            return Err(Failure::lie("the node answers about another transaction"));
        }
        let Some(receipt) = reply.get("receipt")? else {
            let is_used = account?.nonce > tx.body.nonce;
            return Ok(Status::new(if is_used { State::NonceUsed } else { State::Unknown }));
        };
        let status = outcome(untagged(receipt), typed(signed))?;
        Ok(status.with("block_hash", reply.get::<&str>("block_hash")?))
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
        read.ask(node, &body, is_v2)
    }
}

/// What is inside a variant such as `{"V2": ...}`. Any other value is itself.
fn untagged(value: &Json) -> &Json {
    let tags = ["V1", "V2", "Ok", "WithContract", "WithoutContract"];
    tags.iter().find_map(|tag| value.get(tag)).unwrap_or(value)
}

/// The newest committed block.
struct Tip {
    height: u64,
    chain_id: u64,
    base_fee: u64,
}

impl Tip {
    /// `None` from a node that has no block yet.
    fn ask(node: &Node) -> Reply<Option<Self>> {
        let newest = paths::HIGHEST_COMMITTED_BLOCK.ask(node, &[], false)?;
        if !Fields::open(&newest)?.has("block_hash") {
            return Ok(None);
        }
        let is_found = |reply: &Json| reply.get("block_header") != Some(&Json::Null);
        let body = paths::BLOCK_HEADER.encode(&newest)?;
        let reply = paths::BLOCK_HEADER.search(node, &body, false, is_found)?;
        let header = Fields::open(untagged(Fields::open(&reply)?.require("block_header")?))?;
        Ok(Some(Self {
            height: header.require("height")?,
            chain_id: header.require("chain_id")?,
            base_fee: header.require("base_fee_per_gas")?,
        }))
    }
}

/// As committed: waiting transactions are not counted.
#[derive(Clone, Copy, Default)]
struct Standing {
    nonce: u64,
    balance: u64,
}

impl Standing {
    fn ask(node: &Node, address: Address) -> Reply<Self> {
        let address = Json::from(address.to_string());
        let parameters = Json::object([("accounts", Json::array([address.clone()]))]);
        let reply = paths::STATE.ask(node, &paths::STATE.encode(&parameters)?, false)?;
        let accounts: Vec<Vec<&Json>> = Fields::open(untagged(&reply))?.require("accounts")?;
        match accounts.iter().find(|pair| *pair[0] == address) {
            Some(pair) => {
                let account = Fields::open(untagged(pair[1]))?;
                Ok(Self { nonce: account.require("nonce")?, balance: account.require("balance")? })
            }
            None if accounts.is_empty() => Ok(Self::default()),
            None => Err(Failure::lie("the node answers about another account")),
        }
    }
}

fn sender(draft: &mut Draft) -> Reply<Option<Address>> {
    draft.sender(|key| Address::from_public_key(key).expect("the key is on the chain's curve"))
}

fn prepare_nonce(draft: &mut Draft, account: Option<Standing>) -> Reply<()> {
    let next = account.map(|account| account.nonce);
    match (draft.get::<u64>("nonce")?, next) {
        (Some(given), Some(next)) if given < next => {
            draft.warn(format!("nonce {given} is used: the account's next is {next}"));
        }
        (Some(given), Some(next)) if given > next => {
            draft.warn(format!("nonce {given} must wait: the account's next is {next}"));
        }
        _ => {}
    }
    draft.fill("nonce", |_| next.ok_or_else(Draft::unknown_sender))
}

fn prepare_base_fee(node: &Node, draft: &mut Draft) -> Reply<()> {
    let base_fee = Tip::ask(node)?.map_or(0, |tip| tip.base_fee).max(rules::LEAST_BASE_FEE);
    if draft.get::<Amount>("max_base_fee_per_gas")?.is_some_and(|max| max.base_units() < base_fee) {
        draft.warn(format!("the base fee is now {base_fee} gray, above `max_base_fee_per_gas`"));
    }
    let ceiling = base_fee.saturating_mul(BASE_FEE_HEADROOM);
    draft.fill("max_base_fee_per_gas", |_| Ok(format!("{ceiling} gray")))
}

/// No call estimates gas, and too low a guess fails and pays. So only transfers get a limit.
fn prepare_gas_limit(draft: &mut Draft) -> Reply<()> {
    if draft.has("gas_limit") {
        return Ok(());
    }
    let builder = draft.read(|request| request::builder(draft.kind(), request))?;
    let needed = builder.inclusion_gas() + rules::command_gas(&builder.steps);
    if rules::has_fixed_gas(&builder.steps) {
        return draft.fill("gas_limit", |_| Ok(needed));
    }
    draft.warn(format!(
        "nodes do not estimate gas: give a `gas_limit` well above {needed}; what is not used is not paid"
    ));
    Ok(())
}

fn submit(node: &Node, signed: &SignedTx) -> Reply<Json> {
    let submit_v2 =
        |body: &[u8]| exchange(node, "/submit_transaction/v2", body, replies::SUBMIT_V2);
    let payload = signed.encode();
    if signed.tx.version == Version::V2 {
        return submit_v2(&payload)?.ok_or_else(|| {
            let problem = "the node does not take version 2";
            let mend = "sign it with `version` 1 and the same nonce";
            Failure::Final(Error::new(ErrorKind::Node, problem, mend))
        });
    }
    match exchange(node, "/submit_transaction", &payload, replies::SUBMIT)? {
        Some(reply) => Ok(reply),
        // There, the index of its version goes first.
        None => {
            submit_v2(&[&[0], &payload[..]].concat())?.ok_or_else(|| unserved("submit_transaction"))
        }
    }
}

/// What a receipt of either version says. The gas includes that of inclusion.
fn outcome(receipt: &Json, SignedTx { tx, .. }: &SignedTx) -> Reply<Status> {
    let ending = |object| {
        let fields = Fields::open(object)?;
        Ok((fields.require::<&str>("exit_code")?, fields.require::<u64>("gas_used")?))
    };
    let (failure, gas_used) = if let Some(commands) = receipt.as_array() {
        let endings = each(receipt, ending)?;
        let failure = endings.iter().map(|(exit, _)| *exit).find(|exit| *exit != "Success");
        if failure.is_none() && commands.len() < tx.body.steps.len() {
            return Err(Failure::unclear("its receipt leaves commands out"));
        }
        let inclusion = rules::inclusion_gas(tx.version, &tx.body.steps);
        let gas = endings.iter().fold(inclusion, |sum, (_, gas)| sum.saturating_add(*gas));
        (failure, gas.min(tx.body.gas_limit))
    } else {
        let (exit, gas) = ending(receipt)?;
        ((exit != "Ok").then_some(exit), gas)
    };
    let status = match failure {
        None => Status::new(State::Confirmed),
        Some("GasExhausted") => Status::new(State::Failed).with("reason", "it ran out of gas"),
        Some(_) => Status::new(State::Failed).with("reason", "a command failed"),
    };
    Ok(status.with("gas_used", gas_used))
}
