//! Seeing one payment through, from its request to its block.

use core::time::Duration;

use super::failure::{clip, node_error};
use super::{Client, Pool, Preparation, Prepared, State, Status, broadcast, follow};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::request::preview;
use crate::transaction::review::Review;
use crate::values::json::Json;
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

const GO_ON: &str = "do not pay anew: go on with this same document";
const LOOK: &str = "look at the account before you pay again";

/// A request that leaves its signer nothing to choose.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Planned {
    /// The request to sign. Hand it to [`Signed::verify_against`] with the document that comes
    /// back.
    pub request: Json,
    /// The review, without whatever depends on the signer's key.
    pub review: Review,
    /// Reasons why it could fail or go wrong.
    pub warnings: Vec<Warning>,
}

pub(super) fn plan(client: &Client, request: &Json, preparation: &Preparation) -> Result<Planned> {
    let mut request = request.clone();
    // The signer's clock is not known here, so its time could not be checked.
    if request.get("timestamp").and_then(Json::as_str) == Some("now") {
        request.remove("timestamp");
    }
    let prepare = |preparation: &Preparation| -> Result<Planned> {
        let Prepared { request, warnings } = client.prepare(&request, preparation)?;
        Ok(Planned { review: preview(&request, Timestamp::now(), None)?, request, warnings })
    };
    // Only a complete transaction shows whether it expires. One that does not expire needs no
    // delay.
    let at_once = prepare(&preparation.clone().with_delay(Duration::ZERO))?;
    let is_stamped = at_once.request.get("timestamp") != request.get("timestamp");
    if is_stamped && at_once.review.validity.until.is_some() {
        prepare(preparation)
    } else {
        Ok(at_once)
    }
}

/// Pays a transaction that was never sent. After an error nothing was paid, unless its outcome is
/// unknown.
pub(super) fn first_try(pool: &Pool<'_>, signed: &Signed) -> Result<Status> {
    let ask = || pool.ask_once(|node| pool.api.status(node, signed)).ok();
    // We ask before sending. Afterwards an old payment would look like one whose first answer was
    // lost.
    ask().map_or(Ok(()), |status| require_new(&status))?;
    send(pool, signed).map_err(|error| {
        let is_absent = |status: Status| status.state == State::Unknown && !status.is_settled;
        if ask().is_none_or(is_absent) { error } else { in_doubt(error) }
    })?;
    settle(pool, signed)
}

/// Pays a transaction that may have been sent before, so a refusal now proves nothing.
pub(super) fn later_try(pool: &Pool<'_>, signed: &Signed) -> Result<Status> {
    send(pool, signed).map_err(in_doubt)?;
    settle(pool, signed)
}

fn require_new(status: &Status) -> Result<()> {
    status.require_match().map_err(in_doubt)?;
    match status.state {
        State::Unknown | State::Failed => Ok(()),
        State::Pending => {
            let problem = "this very transaction was sent before, and may still be paid";
            Err(Error::new(ErrorKind::OutcomeUnknown, problem, GO_ON))
        }
        State::Confirmed => Err(Error::conflict(
            "this very transaction was made before, so nothing new was paid",
            "to pay once more, leave the nonce and the time out of the request",
        )),
        State::NonceUsed => Err(Error::conflict("its nonce is used, so it was not sent", LOOK)),
    }
}

fn send(pool: &Pool<'_>, signed: &Signed) -> Result<()> {
    broadcast::all(pool, core::slice::from_ref(signed), false, |_, _| Ok(()))
}

fn settle(pool: &Pool<'_>, signed: &Signed) -> Result<Status> {
    let mut last = Status::new(State::Unknown);
    follow::all(pool, core::slice::from_ref(signed), true, |_, status| {
        last = status;
        Ok(())
    })
    .map_err(in_doubt)?;
    require_paid(&last).map(|()| last)
}

fn require_paid(status: &Status) -> Result<()> {
    match status.state {
        State::Confirmed => Ok(()),
        State::Failed => {
            let reason = status.get("reason").map(|reason| format!(" ({})", clip(reason)));
            let problem =
                format!("it failed in its block{}, and was not paid", reason.unwrap_or_default());
            let error =
                node_error(problem, "its fee is spent; mend the cause before you pay again");
            Err(if status.doubts.is_empty() { error } else { in_doubt(error.with_mend(LOOK)) })
        }
        State::Pending => Err(Error::unsupported(
            "it was relayed, but no block will hold it, so it paid nothing",
            "send a transfer to pay",
        )),
        State::Unknown | State::NonceUsed => {
            let problem = "no block has it under its id, and it may have been paid under another";
            Err(Error::new(ErrorKind::OutcomeUnknown, problem, LOOK))
        }
    }
}

pub(super) fn in_doubt(error: Error) -> Error {
    error.with_kind(ErrorKind::OutcomeUnknown)
}
