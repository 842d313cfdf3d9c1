//! Sending a transaction, and following it.

use core::time::Duration;
use std::thread::sleep;
use std::time::Instant;

use super::failure::outcome_unknown;
use super::{Failure, Node, Pool, Reply, Sent, State, Status};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::Validity;

const TICK: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_secs(2);
/// How far into a window to aim, as the node's clock is known only roughly.
const MARGIN_MILLIS: i64 = 200;

/// Sends a verified transaction, first waiting for its window. Every try
/// sends the same bytes.
pub(crate) fn broadcast(pool: &Pool<'_>, signed: &Signed) -> Result<Sent> {
    let validity = signed.review().validity;
    if validity != Validity::default() && !pool.node().has_clock() {
        // For the node's clock. Without it ours must do, so a failure is no matter.
        let _ = pool.examine(pool.node(), None);
    }
    wait_for_window(pool, validity)?;
    let mut may_have_arrived = false;
    let outcome = pool.attempt(|node| {
        refuse_stale(node, validity)?;
        let outcome = pool.api.send(node, signed);
        may_have_arrived |= matches!(outcome, Err(Failure::Unclear(_)));
        outcome
    });
    let error = match outcome {
        Ok(sent) => return Ok(sent),
        Err(Failure::Final(error)) if error.kind() == ErrorKind::OutcomeUnknown => {
            return Err(error);
        }
        Err(Failure::Unreached(error)) if !may_have_arrived => return Err(error),
        Err(failure) => failure.error().clone(),
    };
    // Nodes refuse what they already have, in words that do not always say so.
    match pool.api.status(pool.node(), signed).map(|status| status.state) {
        Ok(State::Pending | State::Confirmed) => Ok(Sent::AlreadyKnown),
        Ok(State::Failed) => {
            pool.warn(format!("{} is already in a block, where it failed", signed.id()));
            Ok(Sent::AlreadyKnown)
        }
        _ if may_have_arrived => Err(outcome_unknown(error.problem())),
        doubt @ (Ok(State::NonceUsed) | Err(_)) if error.kind() == ErrorKind::Node => {
            let cause = match doubt {
                Ok(_) => "its nonce was used under another id, perhaps by this very transaction",
                Err(_) => "the node did not say whether it has this transaction already",
            };
            pool.warn(format!(
                "{cause}: if it was ever sent before, look at the account before you pay again"
            ));
            Err(error)
        }
        _ => Err(error),
    }
}

fn wait_for_window(pool: &Pool<'_>, validity: Validity) -> Result<()> {
    let Some(from) = validity.from else { return Ok(()) };
    let early = from.unix_millis().saturating_sub(pool.node().now().unix_millis());
    let Ok(early) = u64::try_from(early.saturating_add(MARGIN_MILLIS)).map(Duration::from_millis)
    else {
        return Ok(());
    };
    if early > pool.patience.max_wait {
        let problem =
            format!("nodes take it only from {from}, which is {} s in the future", early.as_secs());
        return Err(Error::out_of_range(problem, "send it then, or wait longer")
            .hinting(Setting::MaxWait)
            .at("timestamp"));
    }
    let (start, reason) = (Instant::now(), format!("waiting until {from}, when nodes take it"));
    while let Some(left) = early.checked_sub(start.elapsed()) {
        pool.observer.waiting(&reason, left);
        sleep(left.min(TICK));
    }
    pool.observer.waiting(&reason, Duration::ZERO);
    Ok(())
}

fn refuse_stale(node: &Node, validity: Validity) -> Reply<()> {
    let Some(until) = validity.until.filter(|until| node.now() >= *until) else { return Ok(()) };
    let problem = format!("it is stale: it expired at {until}, and the time is now {}", node.now());
    let mend = "if it was ever sent, run `status` first; then sign it for a time ahead, by preparing it with a delay";
    Err(Failure::Final(Error::out_of_range(problem, mend).hinting(Setting::Delay).at("timestamp")))
}

/// The transaction's status, asked again until it is settled if it `waits`.
pub(crate) fn settle(pool: &Pool<'_>, signed: &Signed, waits: bool) -> Result<Status> {
    let (start, reason) = (Instant::now(), format!("waiting for {}", signed.id()));
    loop {
        let status = pool.ask(|node| pool.api.status(node, signed))?;
        if !waits {
            return Ok(status);
        }
        let left = pool.patience.max_wait.saturating_sub(start.elapsed());
        if status.is_settled || left.is_zero() {
            pool.observer.waiting(&reason, Duration::ZERO);
            let unsettled =
                || outcome_unknown("it did not settle in time").hinting(Setting::MaxWait);
            return if status.is_settled { Ok(status) } else { Err(unsettled()) };
        }
        pool.observer.waiting(&reason, left);
        sleep(left.min(POLL));
    }
}
