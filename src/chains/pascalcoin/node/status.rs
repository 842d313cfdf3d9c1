//! Finding an operation: by its id, and then by its nonces.

use super::{account, call, code, contents, refused};
use crate::chains::pascalcoin::transaction::operation::{Op, is_same_id};
use crate::chains::pascalcoin::transaction::payload::Payload;
use crate::chains::pascalcoin::transaction::slot::Slot;
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply, State, Status};
use crate::values::json::{Fields, Json};

/// The states that the chain has, from the one that most needs a look.
const STATES: [State; 4] = [State::NonceUsed, State::Unknown, State::Pending, State::Confirmed];

/// Operations go in one by one, so a payload has come only as far as the least of them.
pub(super) fn of_payload(node: &Node, payload: &Payload) -> Reply<Status> {
    if payload.earlier.is_empty() {
        return of_op(node, &payload.last);
    }
    let (mut least, mut each) = (STATES.len() - 1, Vec::new());
    for op in payload.ops() {
        let status = of_op(node, op)?;
        let rank = STATES.iter().position(|state| *state == status.state).unwrap_or_default();
        least = least.min(rank);
        let head = [("id", op.id().into()), ("status", status.state.name().into())];
        each.push(Json::object(head.into_iter().chain(status.extras)));
    }
    Ok(Status::new(STATES[least]).with("operations", Json::Array(each)))
}

pub(super) fn of_op(node: &Node, op: &Op) -> Reply<Status> {
    let id = op.id();
    match call(node, "findoperation", [("ophash", id.as_str().into())])? {
        Ok(found) => {
            let found = Fields::open(&found)?;
            if !is_same_id(&id, found.require("ophash")?) {
                return Err(Failure::lie("the node answers about another operation"));
            }
            return Ok(progress(&found)?);
        }
        Err(error) if error.code == code::NOT_FOUND => {}
        Err(error) if error.code == code::INTERNAL && error.message.contains("not found") => {}
        Err(error) => return Err(refused(&error)),
    }
    for slot in op.slots() {
        if let Some(status) = by_nonce(node, op, slot)? {
            return Ok(status);
        }
    }
    Ok(Status::new(State::Unknown))
}

fn progress(found: &Fields<'_>) -> Result<Status> {
    let status = match found.require::<u32>("block")? {
        0 => Status::new(State::Pending),
        block => {
            let confirmations = found.get::<u32>("maturation")?.map(|after| u64::from(after) + 1);
            Status::new(State::Confirmed).with("block", block).with("confirmations", confirmations)
        }
    };
    Ok(status.with("ophash", found.require::<&str>("ophash")?))
}

/// `None` while the slot's nonce is unspent.
fn by_nonce(node: &Node, op: &Op, slot: &Slot) -> Reply<Option<Status>> {
    let params = [("account", slot.account.0.into()), ("n_operation", slot.nonce.into())];
    match call(node, "findnoperation", params)? {
        Ok(found) => {
            let found = Fields::open(&found)?;
            let id = found.require("ophash")?;
            // Anyone can give an operation another id, so what it does decides.
            if is_same_id(&op.id(), id) || contents::are_the_same(op, &found) {
                return Ok(Some(progress(&found)?));
            }
            Ok(Some(Status::new(State::NonceUsed).with("used_by", id)))
        }
        // A node without its old blocks can still tell that the nonce is spent.
        Err(error) if error.code == code::NO_BLOCK => {
            let state = account::look_up(node, slot.account)?;
            let is_spent = state.is_some_and(|state| state.n_operation >= slot.nonce);
            Ok(is_spent.then(|| Status::new(State::NonceUsed)))
        }
        Err(error) if [code::NOT_FOUND, code::NO_ACCOUNT].contains(&&*error.code) => Ok(None),
        Err(error) => Err(refused(&error)),
    }
}
