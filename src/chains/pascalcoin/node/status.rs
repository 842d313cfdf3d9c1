//! Finding an operation: by its id, and then by its nonces.

use super::{account, call, code, contents, refused};
use crate::chains::pascalcoin::transaction::operation::{Body, Op, is_same_id};
use crate::chains::pascalcoin::transaction::payload::Payload;
use crate::chains::pascalcoin::transaction::slot::Slot;
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, State, Status};
use crate::values::json::{Fields, Json};

/// The states that an operation can have, starting with the one that most needs attention.
const STATES: [State; 4] = [State::NonceUsed, State::Unknown, State::Pending, State::Confirmed];

const ABSENT: [&str; 3] = [code::NOT_FOUND, code::NO_ACCOUNT, code::NO_BLOCK];

const UNDESCRIBED: &str = "the node gives its id, and does not say what it does";

/// Operations are accepted one by one, so a payload has the status of its least advanced one.
pub(super) fn of_payload(node: &Node, payload: &Payload) -> Reply<Status> {
    if payload.earlier.is_empty() {
        return of_op(node, &payload.last);
    }
    let each = payload.ops().map(|op| of_op(node, op)).collect::<Reply<Vec<Status>>>()?;
    let has = |state: &State| each.iter().any(|status| status.state == *state);
    let mut whole = Status::new(STATES.into_iter().find(has).unwrap_or(State::Unknown));
    // Later operations wait for the first missing one. That is not a gap, as the payload holds it.
    let first_unknown = each.iter().find(|status| status.state == State::Unknown);
    if let Some(difference) = each.iter().find_map(|status| status.get("mismatch")?.as_str()) {
        whole = Status::mismatch(difference);
    } else if let Some(nonce) = first_unknown.and_then(Status::waits_for_nonce) {
        whole = whole.behind(nonce);
    }
    if each.iter().flat_map(|status| &status.doubts).any(|doubt| doubt == UNDESCRIBED) {
        whole = whole.doubting(UNDESCRIBED);
    }
    Ok(whole.with_parts(payload.ops().map(Op::id).zip(each)))
}

pub(super) fn of_op(node: &Node, op: &Op) -> Reply<Status> {
    let id = op.id();
    match call(node, "findoperation", [("ophash", id.as_str().into())])? {
        Ok(found) => {
            let found = Fields::open(&found)?;
            if !is_same_id(&id, found.require("ophash")?) {
                return Err(Failure::lie("the node answers about another operation"));
            }
            return Ok(under_our_id(op, &found)?);
        }
        Err(error) if error.code == code::NOT_FOUND => {}
        Err(error) if error.code == code::INTERNAL && error.message.contains("not found") => {}
        Err(error) => return Err(refused(&error)),
    }
    let mut missing = None;
    for slot in op.slots() {
        if let Some(status) = by_nonce(node, op, slot)? {
            return Ok(status);
        }
        let Some(state) = account::look_up(node, slot.account)? else { continue };
        // A node without its old blocks still knows that the nonce is spent. We ask once more,
        // because the operation may have only just arrived.
        if state.n_operation >= slot.nonce {
            return Ok(by_nonce(node, op, slot)?.unwrap_or_else(|| Status::new(State::NonceUsed)));
        }
        let next = u64::from(state.n_operation) + 1;
        missing = missing.or((next < slot.nonce.into()).then_some(next));
    }
    Ok(missing.into_iter().fold(Status::new(State::Unknown), Status::behind))
}

fn under_our_id(op: &Op, found: &Fields<'_>) -> Result<Status> {
    if !["optype", "senders", "receivers", "changers"].iter().any(|name| found.has(name)) {
        return Ok(progress(found)?.doubting(UNDESCRIBED));
    }
    match contents::difference(op, found) {
        Some(what) => Ok(Status::mismatch(format_args!("it differs in {what}"))),
        None => progress(found),
    }
}

fn progress(found: &Fields<'_>) -> Result<Status> {
    let status = match found.require::<u32>("block")? {
        0 => Status::new(State::Pending),
        // Some answers give a pending operation the next block's number.
        _ if found.members().contains(&("maturation".into(), Json::Null)) => {
            Status::new(State::Pending)
        }
        block => {
            let confirmations = found.get::<u32>("maturation")?.map(|after| u64::from(after) + 1);
            Status::new(State::Confirmed).with("block", block).with("confirmations", confirmations)
        }
    };
    Ok(status.with("ophash", found.require::<&str>("ophash")?))
}

/// Gives `None` if the node finds no operation with the slot's nonce.
fn by_nonce(node: &Node, op: &Op, slot: &Slot) -> Reply<Option<Status>> {
    let params = [("account", slot.account.0.into()), ("n_operation", slot.nonce.into())];
    match call(node, "findnoperation", params)? {
        Ok(found) => {
            let found = Fields::open(&found)?;
            let id = found.require("ophash")?;
            if is_same_id(&op.id(), id) {
                return Ok(Some(under_our_id(op, &found)?));
            }
            // The same operation can be mined under another id, so we compare what it does. A
            // multi-operation keeps its id, which leaves out the signatures.
            if matches!(op.body, Body::Single(..)) && contents::difference(op, &found).is_none() {
                return Ok(Some(progress(&found)?));
            }
            Ok(Some(Status::new(State::NonceUsed).with("used_by", id)))
        }
        Err(error) if ABSENT.contains(&&*error.code) => Ok(None),
        Err(error) => Err(refused(&error)),
    }
}
