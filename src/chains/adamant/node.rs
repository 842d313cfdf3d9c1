//! The node's HTTP API (node `api/http/`, `modules/`).

use super::signed::SignedTx;
use super::transaction::{Body, Vote};
use super::{Address, Amount, keys, rules};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Quantity};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Page, Query, Reply, Response, Sent, State,
    Status, path_segments, query_string, typed,
};
use crate::values::json::{Fields, Json};
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

const NETHASHES: [(&str, &str); 2] = [
    ("mainnet", "bd330166898377fb28743ceef5e43a5d9d0a3efd9b3451fb7bc53530bb0a6d64"),
    ("testnet", "38f153a81332dea86751451fd992df26a9249f0834f72f58f84ac31cceb70f43"),
];

const PUBLIC_KEY: &str = "accounts/getPublicKey";

#[rustfmt::skip]
const CALLS: &[Call] = &[
    Call::new("node/status", "", "height, network, version and clock"),
    Call::new("accounts", r#"{"address"}"#, "an account"),
    Call::new("accounts/getBalance", r#"{"address"}"#, "its balance, in sat"),
    Call::new(PUBLIC_KEY, r#"{"address"}"#, "its public key, checked against the address"),
    Call::new("accounts/delegates", r#"{"address"}"#, "the delegates that it votes for"),
    Call::new("blocks/getFees", "", "the fees, in sat"),
    Call::new("delegates", r#"{"limit", "offset"}"#, "all delegates").paged(),
    Call::new("delegates/get", r#"{"username" or "publicKey" or "address"}"#, "a delegate"),
    Call::new("transactions", r#"{"inId", "and:type", "orderBy", "returnAsset", "limit", "offset", ...}"#, "transactions; filters without and: are joined by or").paged(),
    Call::new("transactions/get", r#"{"id", "returnAsset"}"#, "a confirmed transaction"),
    Call::new("transactions/unconfirmed/get", r#"{"id"}"#, "a transaction in the pool"),
    Call::new("transactions/queued/get", r#"{"id"}"#, "a transaction in the queue"),
    Call::new("chats/get", r#"{"isIn", "type", "fromHeight", "limit", "offset"}"#, "messages").paged(),
    Call::new("chatrooms", r#"{"limit", "offset"}"#, "as chatrooms/ADDRESS, its chats; as chatrooms/ADDRESS/ADDRESS, one chat").paged(),
    Call::new("states/get", r#"{"senderId", "key", "limit", "offset"}"#, "states, newest first").paged(),
];

#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("does not have enough ADM", "the balance does not cover the amount and the fee", "fund the account, and send the same document again"),
    ("in the past", "its ten seconds have passed", "run `status`, then sign it for a time ahead"),
    ("second passphrase", "the account has a second passphrase, which nodes' public API does not serve", "use the wallet"),
    ("Failed to verify signature", "the node rejects the signature", "check that it is an ADAMANT node"),
    ("Username already exists", "the name is taken", "choose another"),
    ("already a delegate", "the account is a delegate already", "there is nothing to do"),
    ("Delegate not found", "there is no such delegate", "check the name or the key"),
    ("vote", "the votes do not fit the account's present ones", "compare with `query adamant accounts/delegates`"),
    ("Account not found", "the chain knows no such account, or not its key", "check the address; its owner must have sent something"),
];

pub(crate) struct Calls;

/// A success, or the words of a refusal, which comes with status 200.
fn verdict(response: &Response) -> Reply<Result<Json, String>> {
    let reply = response.json()?;
    let fields = Fields::open(&reply)?;
    if fields.require("success")? {
        return Ok(Ok(reply));
    }
    let words: String = fields.get_or_default("error")?;
    if response.status == 200 { Ok(Err(words)) } else { Err(Failure::unclear(words)) }
}

fn get(node: &Node, call: &str, name: &str, value: impl Into<Json>) -> Reply<Result<Json, String>> {
    verdict(&node.get(&format!("/api/{call}{}", query_string([(name, &value.into())])))?)
}

fn granted(verdict: Result<Json, String>) -> Reply<Json> {
    verdict.map_err(|words| Failure::explained(&words, REFUSALS))
}

fn section<'a>(reply: &'a Json, name: &str) -> Result<Fields<'a>> {
    Fields::open(reply)?.require_with(name, Fields::open)
}

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let reply = granted(verdict(&node.get("/api/node/status")?)?)?;
        let (status, chain) = (Fields::open(&reply)?, section(&reply, "network")?);
        let nethash: &str = chain.require("nethash")?;
        if let Some(wanted) = network.filter(|wanted| !NETHASHES.contains(&(wanted, nethash))) {
            return Err(Failure::wrong_network(wanted, format_args!("nethash {nethash}")));
        }
        let precise = status.get("unixTimestampMs")?.map(Timestamp::from_unix_millis);
        Ok(Health {
            height: chain.get("height")?,
            is_syncing: reply.get("loader").and_then(|loader| loader.get("syncing"))
                == Some(&true.into()),
            time: precise.or(status.get("nodeTimestamp")?.map(rules::from_chain_time)),
        })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        if draft.kind() == "message" && !draft.has("ciphertext") {
            draft.fill("to_public_key", |draft| {
                public_key_of(node, draft.read(|r| r.require("to"))?)
            })?;
        }
        if let Some(votes) = draft.get::<Vec<String>>("votes")? {
            let votes =
                votes.iter().map(|vote| resolve_vote(node, vote)).collect::<Reply<Vec<_>>>()?;
            draft.resolve("votes", Json::array(votes));
        }
        draft.fill("timestamp", |draft| {
            let mut seconds = rules::to_chain_time(draft.planned_time(node, 1000))?;
            if draft.is_delayed() {
                // The start of a slot leaves the whole ten seconds.
                seconds = seconds.checked_next_multiple_of(rules::SLOT_SECONDS).unwrap_or(seconds);
            }
            Ok(rules::from_chain_time(seconds).to_string())
        })?;
        if matches!(draft.kind(), "message" | "state") && !draft.is_delayed() {
            draft.warn(
                Warning::new(
                    "nodes take this for about ten seconds: give a delay to have time to sign it",
                )
                .hinting(Setting::Delay),
            );
        }
        let sender = draft.sender(Address::of)?;
        sender.map_or(Ok(()), |sender| check_sender(node, draft, sender))
    }

    fn balance(&self, node: &Node, account: Account, _: &Asset) -> Reply<Option<Balance>> {
        let Ok(reply) = get(node, "accounts", "address", account.to_string())? else {
            return Ok(Some(Balance::confirmed(0_u8)));
        };
        let sats = section(&reply, "account")?.require("balance")?;
        Ok(Some(Balance::confirmed(Quantity::from(Amount::from_base_units(sats)).value)))
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        let wrapped = || Json::object([("transaction", signed.payload())]);
        let (path, body) = match typed::<SignedTx>(signed).tx.body {
            Body::Transfer { .. } | Body::Message { .. } => {
                ("/api/transactions/process", wrapped())
            }
            Body::State { .. } => ("/api/states/store", wrapped()),
            Body::Votes(_) => ("/api/accounts/delegates", signed.payload()),
            Body::Delegate { .. } => ("/api/delegates", signed.payload()),
            Body::SecondKey(_) => {
                return Err(Failure::Final(Error::unsupported(
                    "nodes take no second key this way",
                    "use the wallet",
                )));
            }
        };
        match verdict(&node.post_json(path, &body)?)? {
            Ok(reply) => {
                let id = reply
                    .get("transactionId")
                    .or(reply.get("transaction").and_then(|tx| tx.get("id")));
                match id.and_then(Json::as_str) {
                    Some(id) if signed.has_id(id) => Ok(Sent::Accepted),
                    Some(id) => Err(Failure::wrong_id(id)),
                    None => Err(Failure::unclear("it gave no id")),
                }
            }
            Err(words) if words.starts_with("Transaction is already") => {
                match words.split_once(": ") {
                    Some((_, id)) if !signed.has_id(id) => Err(Failure::wrong_id(id)),
                    _ => Ok(Sent::AlreadyKnown),
                }
            }
            Err(words) if words.contains("in the future") || words.contains("pool is full") => {
                Err(Failure::busy(&words))
            }
            Err(words) => Err(Failure::explained(&words, REFUSALS)),
        }
    }

    /// Asks along the transaction's own path, so that one on the move is not missed.
    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        for call in ["transactions/queued/get", "transactions/unconfirmed/get", "transactions/get"]
        {
            let reply = match get(node, call, "id", signed.id())? {
                Err(words) if words.contains("not found") => continue,
                other => granted(other)?,
            };
            let found = section(&reply, "transaction")?;
            if found.get("id")?.is_some_and(|id| !signed.has_id(id)) {
                return Err(Failure::lie("the node answers about another transaction"));
            }
            return Ok(match call {
                "transactions/get" => Status::new(State::Confirmed)
                    .with("block", found.get::<u64>("height")?)
                    .with("confirmations", found.get::<u64>("confirmations")?),
                _ => Status::new(State::Pending),
            });
        }
        Ok(Status::new(State::Unknown))
    }

    fn calls(&self) -> &'static [Call] {
        CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        let (path, params) = (path_segments(query.path.iter().copied()), query.named()?);
        let path = path.map_err(|error| query.misuse(error))?;
        let params = Fields::open(&params)?;
        let owner = (query.call.name == PUBLIC_KEY).then(|| params.require("address")).transpose();
        let owner = owner.map_err(|error| query.misuse(error))?;
        let params = query_string(params.members().iter().map(|(k, v)| (k.as_ref(), v)));
        let reply = node.get(&format!("/api/{}{path}{params}", query.call.name))?;
        let reply = granted(verdict(&reply)?)?;
        if owner.is_some() {
            key_for(&Fields::open(&reply)?, owner)?;
        }
        Ok(reply)
    }

    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        let answer = &self.query(node, query)?;
        let list = ["transactions", "delegates", "chats", "messages"]
            .iter()
            .find_map(|name| answer.get(name));
        let items = list
            .and_then(Json::as_array)
            .ok_or_else(|| Error::missing("no list", "check the call"))?;
        let mut next = query.params.clone().unwrap_or(Json::Object(Vec::new()));
        let offset =
            Fields::open(&next)?.get_or_default::<usize>("offset")?.saturating_add(items.len());
        next.set("offset", offset);
        let answer = Fields::open(answer)?;
        let total: Option<usize> = answer.get("totalCount")?.or(answer.get("count")?);
        let key =
            |item: &Json| item.get("id").or(item.get("publicKey")).unwrap_or(item).to_string();
        let items = items.iter().map(|item| (key(item), item.clone())).collect();
        Ok(Page {
            next: total.is_none_or(|total| offset < total).then_some(next),
            ..Page::last(items)
        })
    }
}

fn public_key_of(node: &Node, address: Address) -> Reply<String> {
    let reply = granted(get(node, PUBLIC_KEY, "address", address.to_string())?)?;
    key_for(&Fields::open(&reply)?, Some(address))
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

/// Turns `+name` or `+address` into `+key`. Only the node vouches for a name.
fn resolve_vote(node: &Node, vote: &str) -> Reply<String> {
    let Some((sign @ ("+" | "-"), delegate)) = vote.split_at_checked(1) else {
        return Ok(vote.to_owned());
    };
    if vote.parse::<Vote>().is_ok() {
        return Ok(vote.to_owned());
    }
    let address = delegate.parse::<Address>().ok();
    let reply = granted(get(
        node,
        "delegates/get",
        if address.is_some() { "address" } else { "username" },
        delegate,
    )?)?;
    let found = section(&reply, "delegate")?;
    if address.is_none() && found.get::<&str>("username")?.is_some_and(|name| name != delegate) {
        return Err(Failure::lie("the node answers about another delegate"));
    }
    Ok(format!("{sign}{}", key_for(&found, address)?))
}

fn check_sender(node: &Node, draft: &mut Draft, sender: Address) -> Reply<()> {
    if let Ok(reply) = get(node, "accounts", "address", sender.to_string())? {
        let account = section(&reply, "account")?;
        if account.get::<u8>("secondSignature")? == Some(1) {
            draft.warn("the account has a second passphrase, so nodes will refuse this");
        }
    }
    Ok(())
}
