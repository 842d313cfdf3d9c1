//! Handing over a transaction or a telegram.

use super::referent::Referent;
use super::reply::{TELEGRAM_KNOWN, get, granted, verdict};
use super::telegrams::{self, Presence};
use crate::chains::erachain::signed::{SignedTx, payload};
use crate::chains::erachain::transaction::Tx;
use crate::chains::erachain::{Network, rules};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, Sent, node_error};
use crate::values::json::{Fields, FromJson, Json};
use crate::values::time::Timestamp;

pub(super) fn send(node: &Node, signed: &SignedTx) -> Reply<Sent> {
    let SignedTx { tx, signature, .. } = signed;
    rules::check_telegram(tx).map_err(Failure::Final)?;
    check_window(node, tx)?;
    let path = if tx.is_telegram { "/api/broadcasttelegram64" } else { "/api/broadcast64" };
    let payload = payload::write(signed);
    // We send it as the SDK does. The node reads the body as it is, and unescapes nothing.
    let body = payload.as_str().unwrap_or_default().as_bytes();
    let response = node.post(path, "application/x-www-form-urlencoded", body)?;
    if response.status == 500 {
        return Err(why_it_threw(node, signed).unwrap_or_else(|| response.unexpected()));
    }
    let reply = match verdict(path, &response)? {
        Err(refusal) if tx.is_telegram && refusal.code == TELEGRAM_KNOWN => {
            return match telegrams::presence(node, signed).map_err(Failure::after_sending)? {
                Presence::Listed => Ok(Sent::AlreadyKnown),
                Presence::Unlisted => Err(half_taken()),
                Presence::Absent => Err(Failure::unclear("it had the telegram, and now has not")),
            };
        }
        other => granted(other)?,
    };
    let member = |name| reply.get(name).and_then(Json::as_str);
    match (member("status"), member("signature")) {
        (Some("ok"), Some(id)) if id.parse() == Ok(*signature) => accepted(node, &reply),
        (Some("ok"), Some(id)) => Err(Failure::wrong_id(id)),
        _ => Err(response.unexpected()),
    }
}

/// The node answers `ok` outside the window, and its peers then drop the transaction. The review's
/// window holds for mainnet's blocks, and another network's may be faster.
fn check_window(node: &Node, tx: &Tx) -> Reply<()> {
    if tx.is_telegram || tx.network == Network::Mainnet {
        return Ok(());
    }
    // If the node does not give its block time, we rely on the deadline in its reply.
    let Some(period) = block_millis(node) else { return Ok(()) };
    let (window, now) = (rules::validity_at(tx, period), node.now());
    let pace = format!("this network's blocks are {period} ms apart");
    if let Some(from) = window.from.filter(|from| now < *from) {
        let problem = format!("{pace}, so peers take it only from {from}");
        return Err(Failure::Full(node_error(problem, "send it then")));
    }
    let Some(until) = window.until.filter(|until| now >= *until) else { return Ok(()) };
    let problem = format!("it is stale: {pace}, so it expired at {until}");
    let mend = "run `status`; then sign anew only what was not paid, prepared with a delay";
    Err(Failure::Final(Error::out_of_range(problem, mend).hinting(Setting::Delay).at("timestamp")))
}

/// A block's time follows from its height alone, so any two neighbouring blocks after the first
/// give the time between blocks.
fn block_millis(node: &Node) -> Option<i64> {
    let reply = get(node, "/api/blocksfromheight/2/2?onlyhead=true").and_then(granted).ok()?;
    let [first, second] = reply.get("blockHeads")?.as_array()? else { return None };
    let time = |head: &Json| i64::from_json(head.get("timestamp")?).ok();
    time(second)?.checked_sub(time(first)?).filter(|period| *period > 0)
}

/// A telegram's reply has no deadline.
fn accepted(node: &Node, reply: &Json) -> Reply<Sent> {
    let deadline = Fields::open(reply)?.get("deadLine")?.map(Timestamp::from_unix_millis);
    let Some(deadline) = deadline.filter(|it| *it < node.now()) else { return Ok(Sent::Accepted) };
    Err(Failure::Final(Error::new(
        ErrorKind::OutcomeUnknown,
        format!(
            "the node took it after its deadline, {deadline}: peers drop it, but this node may \
             still put it in a block"
        ),
        "do not sign it again yet: confirm a later message to yourself, and then run `status`",
    )))
}

/// What the ledger shows to be the cause of an HTTP 500, if anything.
fn why_it_threw(node: &Node, signed: &SignedTx) -> Option<Failure> {
    if signed.tx.is_telegram {
        return matches!(telegrams::presence(node, signed), Ok(Presence::Unlisted))
            .then(half_taken);
    }
    Referent::all_in(&signed.tx.body).into_iter().find_map(|(field, referent)| {
        let problem = referent.look_up(node).ok()?.err()?;
        let mend = "nothing was taken: correct the request, and sign it again";
        // Another node may be a block ahead, so this says nothing of an earlier try.
        Some(Failure::verdict(problem, mend).at(field))
    })
}

fn half_taken() -> Failure {
    let error =
        node_error(telegrams::UNLISTED.to_owned(), "send this same document to another node");
    Failure::HalfTaken(error.hinting(Setting::Node))
}
