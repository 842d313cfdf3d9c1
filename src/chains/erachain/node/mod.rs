//! The node's web API, and the telegram calls of its RPC port (node `webserver/`, `api/`).

mod prepare;
mod query;
mod reply;
mod telegram;

use self::reply::{NOT_FOUND, TELEGRAM_KNOWN, get, granted, verdict};
use super::signed::SignedTx;
use super::{Address, Id, Network, rules};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset};
use crate::transport::node::{
    Api, Balance, Call, Draft, Failure, Health, Node, Page, Query, Reply, Sent, State, Status,
    typed,
};
use crate::values::json::{Fields, FromJson, Json};

/// The signature of mainnet's first block.
const MAINNET_GENESIS: &str =
    "V5RkNcBrDi88Tbkm71DN1Po7M7yEop9kpu95gxHjPvR7MDa3uMkYotvGJ8awRTmz2abBEGXShZptrVdzmwuMsag";

pub(crate) struct Calls;

impl Api for Calls {
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health> {
        let height = u64::from_json(&granted(get(node, "/api/height")?)?)?;
        if let Some(wanted) = network {
            let block = granted(get(node, "/api/firstblock")?)?;
            let genesis: &str = Fields::open(&block)?.require("signature")?;
            let is_right = match wanted.parse().map_err(Failure::Final)? {
                Network::Mainnet => genesis == MAINNET_GENESIS,
                // Each test network has a first block of its own.
                Network::Testnet => genesis != MAINNET_GENESIS,
                Network::Sidechain(id) => genesis.parse() == Ok(id),
            };
            if !is_right {
                return Err(Failure::wrong_network(wanted, format_args!("first block {genesis}")));
            }
        }
        Ok(Health { height: Some(height), ..Health::default() })
    }

    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()> {
        prepare::prepare(node, draft)
    }

    fn balance(&self, node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>> {
        prepare::balance(node, account, asset)
    }

    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent> {
        let tx = &typed::<SignedTx>(signed).tx;
        rules::check_telegram(tx).map_err(Failure::Final)?;
        let path = if tx.is_telegram { "/api/broadcasttelegram64" } else { "/api/broadcast64" };
        let payload = signed.payload();
        // As the SDK sends it: the node reads the body as it is, and unescapes nothing.
        let body = payload.as_str().unwrap_or_default().as_bytes();
        let response = node.post(path, "application/x-www-form-urlencoded", body)?;
        if response.status == 500 {
            return Err(Failure::unclear(
                "it gave HTTP 500, as it may for an unknown asset or order",
            ));
        }
        let reply = match verdict(&response)? {
            Err(refusal) if tx.is_telegram && refusal.code == TELEGRAM_KNOWN => {
                return Ok(Sent::AlreadyKnown);
            }
            other => granted(other)?,
        };
        let member = |name| reply.get(name).and_then(Json::as_str);
        match (member("status"), member("signature")) {
            (Some("ok"), Some(id)) if signed.has_id(id) => Ok(Sent::Accepted),
            (Some("ok"), Some(id)) => Err(Failure::wrong_id(id)),
            _ => Err(response.unexpected()),
        }
    }

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status> {
        let SignedTx { tx, signature, .. } = typed(signed);
        if tx.is_telegram {
            let reply = granted(get(node, &format!("/apitelegrams/check/{signature}"))?)?;
            if Fields::open(&reply)?.require("check")? {
                // Being relayed is as far as a telegram goes.
                let relayed = Status::new(State::Pending).with("telegram", true);
                return Ok(Status { is_settled: true, ..relayed });
            }
        }
        let found = look_up(node, *signature)?;
        if found.is_some() || tx.is_telegram {
            return Ok(found.unwrap_or(Status::new(State::Unknown)));
        }
        let ours = tx.timestamp.unix_millis();
        let Some(last) = last_timestamp(node, tx.from)?.filter(|last| *last >= ours) else {
            return Ok(Status::new(State::Unknown));
        };
        // A block may have come between the two questions. If not, the very same timestamp means
        // that it is in under another id, as anyone can rewrite a signature for this node.
        let used = Status::new(State::NonceUsed).with("same_timestamp", last == ours);
        Ok(look_up(node, *signature)?.unwrap_or(used))
    }

    fn calls(&self) -> &'static [Call] {
        query::CALLS
    }

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json> {
        query::ask(node, query)
    }

    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        Ok(query::page(query, &self.query(node, query)?)?)
    }
}

/// The status of a transaction that the node has, in its pool or in a block.
fn look_up(node: &Node, id: Id) -> Reply<Option<Status>> {
    let reply = match get(node, &format!("/api/tx/{id}"))? {
        Err(refusal) if refusal.code == NOT_FOUND => return Ok(None),
        other => granted(other)?,
    };
    let found = Fields::open(&reply)?;
    if found.get::<Id>("signature")?.is_some_and(|theirs| theirs != id) {
        return Err(Failure::lie("the node answers about another transaction"));
    }
    let confirmations: i64 = found.require("confirmations")?;
    Ok(Some(match confirmations {
        ..=0 => Status::new(State::Pending),
        _ => Status::new(State::Confirmed)
            .with("block", found.get::<u64>("height")?)
            .with("record", found.get::<&str>("seqNo")?)
            .with("confirmations", confirmations),
    }))
}

/// That of the account's last confirmed transaction, in milliseconds.
fn last_timestamp(node: &Node, account: Address) -> Reply<Option<i64>> {
    let reply = granted(get(node, &format!("/api/addresslastreference/{account}"))?)?;
    Ok((reply.as_str() != Some("-")).then(|| i64::from_json(&reply)).transpose()?)
}
