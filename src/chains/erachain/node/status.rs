//! How far a transaction has come, judged by what the node's record holds.

use super::reply::{NOT_FOUND, find, get, granted};
use super::telegrams::{self, Presence};
use crate::chains::erachain::signed::described::big_decimal;
use crate::chains::erachain::signed::{SignedTx, payload};
use crate::chains::erachain::transaction::Tx;
use crate::chains::erachain::transaction::body::Body;
use crate::chains::erachain::{Address, Id, rules};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, State, Status};
use crate::values::json::{Fields, FromJson, Json};

/// The first half of a signature, which only the signer can choose.
const COMMITMENT_BYTES: usize = 32;

pub(super) fn status(node: &Node, signed: &SignedTx) -> Reply<Status> {
    let SignedTx { tx, signature, .. } = signed;
    let presence =
        if tx.is_telegram { telegrams::presence(node, signed)? } else { Presence::Absent };
    if presence == Presence::Listed {
        // A telegram goes into no block, so it is done once it is relayed.
        return Ok(Status {
            is_settled: true,
            ..Status::new(State::Pending).with("telegram", true)
        });
    }
    if let Some(found) = look_up(node, tx, *signature)? {
        return Ok(found);
    }
    if presence == Presence::Unlisted {
        let status = Status::new(State::Unknown).with("listed", false);
        let doubt = format!("{}; send it to another node", telegrams::UNLISTED);
        return Ok(Status { is_settled: true, ..status.doubting(doubt) });
    }
    let ours = tx.timestamp.unix_millis();
    let last = if tx.is_telegram { None } else { last_timestamp(node, tx.from)? };
    let Some(last) = last.filter(|last| *last >= ours) else { return Ok(unknown(node, tx)) };
    // A block may have come between the two questions.
    if let Some(found) = look_up(node, tx, *signature)? {
        return Ok(found);
    }
    under_another_id(
        node,
        signed,
        Status::new(State::NonceUsed).with("same_timestamp", last == ours),
    )
}

fn unknown(node: &Node, tx: &Tx) -> Status {
    let status = Status::new(State::Unknown);
    if rules::validity(tx).until.is_none_or(|until| node.now() < until) {
        return status;
    }
    let status = status.with("expired", true);
    if tx.is_telegram {
        return status;
    }
    status.doubting(
        "it can no longer be sent, but a block may still take it: confirm a later message to \
         yourself, and ask again, before you pay again",
    )
}

/// The node accepts a signature that anybody has rewritten, so our transaction may be there under
/// another id. Only equal bytes show that, and an equal timestamp does not.
fn under_another_id(node: &Node, signed: &SignedTx, used: Status) -> Reply<Status> {
    let Some(other) = id_at_timestamp(node, &signed.tx) else { return Ok(used) };
    let is_rewritten = other.0[..COMMITMENT_BYTES] == signed.signature.0[..COMMITMENT_BYTES];
    let found = if is_rewritten { look_up(node, &signed.tx, other)? } else { None };
    Ok(match found.filter(|found| found.state == State::Confirmed) {
        Some(confirmed) => confirmed.with("confirmed_as", other.to_string()),
        None => used.with("used_by", other.to_string()),
    })
}

/// Finds the sender's confirmed transaction with the timestamp of `tx`. The node searches only the
/// account's latest transactions, so finding none proves nothing.
fn id_at_timestamp(node: &Node, tx: &Tx) -> Option<Id> {
    let before = tx.timestamp.unix_millis().saturating_add(1);
    let path = format!("/api/tx/lastbyaddress/{}?timestamp={before}", tx.from);
    let Json::Object(latest) = get(node, &path).and_then(granted).ok()? else { return None };
    let is_it =
        |record: &&Json| timestamp_if_by(record, tx.from) == Some(tx.timestamp.unix_millis());
    Id::from_json(latest.iter().map(|(_, record)| record).find(is_it)?.get("signature")?).ok()
}

/// The status of what the node has as `id`, in its pool or in a block, if that is `tx`.
fn look_up(node: &Node, tx: &Tx, id: Id) -> Reply<Option<Status>> {
    let Some(reply) = find(node, &format!("/api/tx/{id}"), NOT_FOUND)? else { return Ok(None) };
    let record = Fields::open(&reply)?;
    if record.require::<Id>("signature")? != id {
        return Err(Failure::lie("the node answers about another transaction"));
    }
    if let Some(difference) = difference(&record, tx)? {
        return Ok(Some(Status::mismatch(difference)));
    }
    let confirmations: i64 = record.require("confirmations")?;
    if confirmations <= 0 {
        return Ok(Some(Status::new(State::Pending)));
    }
    // The record leaves out many fields of most types, but the payload has them all.
    let raw = granted(get(node, &format!("/api/tx/raw/{id}"))?)?;
    if payload::to_bytes(FromJson::from_json(&raw)?)? != tx.encode(&id.0) {
        return Ok(Some(Status::mismatch("its payload has other bytes")));
    }
    Ok(Some(
        Status::new(State::Confirmed)
            .with("block", record.get::<u64>("height")?)
            .with("record", record.get::<&str>("seqNo")?)
            .with("confirmations", confirmations),
    ))
}

/// The first way in which the node's description is not of `tx`.
fn difference(record: &Fields<'_>, tx: &Tx) -> Result<Option<String>> {
    let mut ours: Vec<(&str, Json)> = vec![
        ("type", tx.body.code().into()),
        ("creator", tx.from.to_string().into()),
        ("timestamp", tx.timestamp.unix_millis().into()),
    ];
    if let Body::Send(send) = &tx.body {
        ours.push(("recipient", send.to.to_string().into()));
        if let Some((amount, _)) = send.payment {
            ours.push(("assetKey", amount.asset.into()));
            let (_, theirs) = record.require_with("amount", big_decimal)?;
            if theirs != amount.value() {
                return Ok(Some(format!("its amount is {theirs}")));
            }
        }
    }
    for (name, ours) in ours {
        let theirs: &Json = record.require(name)?;
        if *theirs != ours {
            return Ok(Some(format!("its {name} is {theirs}")));
        }
    }
    Ok(None)
}

/// Returns the timestamp of the account's last confirmed transaction, in milliseconds.
pub(super) fn last_timestamp(node: &Node, account: Address) -> Reply<Option<i64>> {
    let reply = granted(get(node, &format!("/api/addresslastreference/{account}"))?)?;
    Ok((reply.as_str() != Some("-")).then(|| i64::from_json(&reply)).transpose()?)
}

/// Returns the record's timestamp if `creator` made it. An account's lists also hold what it
/// received.
pub(super) fn timestamp_if_by(record: &Json, creator: Address) -> Option<i64> {
    let is_by = Address::from_json(record.get("creator")?) == Ok(creator);
    i64::from_json(record.get("timestamp")?).ok().filter(|_| is_by)
}
