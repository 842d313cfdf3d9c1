//! Sending transactions, in order, as fast as the nodes take them.

use alloc::collections::BTreeMap;
use core::time::Duration;

use super::failure::outcome_unknown;
use super::pool::Wait;
use super::{Failure, Node, Pool, Reply, Sent, State, funds, name_in};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Nonce, Review, Validity};

/// How far into a window to aim, as the node's clock is known only roughly.
const MARGIN_MILLIS: i64 = 200;

/// Sends verified transactions, and stops at the first failure.
pub(super) fn all(
    pool: &Pool<'_>,
    all: &[Signed],
    allows_short_balance: bool,
    mut take: impl FnMut(&Signed, Sent) -> Result<()>,
) -> Result<()> {
    // A node checks the funds for a single transaction itself.
    let has_several = all.len() > 1 || all.iter().any(|signed| signed.part_count() > 1);
    if let Some((index, error)) = has_several.then(|| funds::first_uncovered(pool, all)).flatten() {
        if !allows_short_balance {
            return Err(error.about(name_in(all, index)));
        }
        pool.warn(format!(
            "{}: {}; `accepted` may be undone",
            name_in(all, index),
            error.problem()
        ));
    }
    let mut last_nonces = BTreeMap::<Account, u64>::new();
    for (index, signed) in all.iter().enumerate() {
        let (review, name) = (signed.review(), || name_in(all, index));
        let follows = |nonce: &Nonce| {
            last_nonces
                .get(&nonce.account)
                .is_some_and(|last| Some(*last) == nonce.value.checked_sub(1))
        };
        let sending =
            Sending { pool, signed, name: &name, follows_ours: review.nonces.iter().any(follows) };
        let sent = sending.run(&review).map_err(|error| error.about(name()))?;
        last_nonces.extend(review.nonces.iter().map(|nonce| (nonce.account, nonce.value)));
        take(signed, sent)?;
    }
    Ok(())
}

/// One transaction. Every try sends the same bytes.
struct Sending<'a> {
    pool: &'a Pool<'a>,
    signed: &'a Signed,
    name: &'a dyn Fn() -> String,
    /// Whether we have just sent the previous nonce, so that the account's nonce will reach this
    /// one.
    follows_ours: bool,
}

impl Sending<'_> {
    fn run(&self, review: &Review) -> Result<Sent> {
        let (pool, validity) = (self.pool, review.validity);
        if validity != Validity::default() && !pool.node().clock.is_told() {
            // This call reads the node's clock. If it fails we use our own, so the failure is
            // ignored.
            let _ = pool.examine(pool.node(), None);
        }
        wait_for_window(pool, validity)?;
        let (mut may_have_arrived, mut wait) = (false, pool.wait(pool.patience.max_wait));
        let outcome = loop {
            let outcome = pool.attempt(|node| {
                refuse_stale(node, validity)?;
                let outcome = pool.api.send(node, self.signed);
                may_have_arrived |= matches!(outcome, Err(Failure::Unclear(_)));
                outcome
            });
            match outcome {
                Err(Failure::Full(error)) => {
                    self.wait_for_room(&mut wait, error, may_have_arrived)?;
                }
                Err(Failure::TooFarAhead(error)) if self.follows_ours => {
                    self.wait_for_room(&mut wait, error, may_have_arrived)?;
                }
                other => break other,
            }
        };
        drop(wait);
        match outcome {
            Ok(Sent::Accepted) => Ok(Sent::Accepted),
            // Nodes also say "already known" of a transaction that failed in its block.
            Ok(_) => self.known().map(|known| known.unwrap_or(Sent::AlreadyKnown)),
            Err(Failure::Final(error)) if error.kind() == ErrorKind::OutcomeUnknown => Err(error),
            Err(Failure::Unreached(error) | Failure::Unfit(error)) if !may_have_arrived => {
                Err(error)
            }
            Err(Failure::HalfTaken(error)) => Err(error),
            Err(failure) => self.after_refusal(failure.into_error(), may_have_arrived),
        }
    }

    fn wait_for_room(
        &self,
        wait: &mut Wait<'_>,
        cause: Error,
        may_have_arrived: bool,
    ) -> Result<()> {
        if wait.pause(&format!("waiting for room for {}: {}", (self.name)(), cause.problem())) {
            return Ok(());
        }
        if may_have_arrived {
            return Err(outcome_unknown(cause.problem()));
        }
        let mend = "it was not taken; send the same file again later, or wait longer";
        Err(cause.with_mend(mend).hinting(Setting::MaxWait))
    }

    /// Looks up a transaction that the node says it has. Gives `None` if its status adds nothing.
    fn known(&self) -> Result<Option<Sent>> {
        let Ok(status) = self.pool.api.status(self.pool.node(), self.signed) else {
            return Ok(None);
        };
        status.require_match()?;
        Ok(self.sent_in(status.state))
    }

    fn sent_in(&self, state: State) -> Option<Sent> {
        match state {
            State::Pending | State::Confirmed => Some(Sent::AlreadyKnown),
            State::Failed => {
                self.pool.warn(format!("{} is already in a block, where it failed", (self.name)()));
                Some(Sent::AlreadyFailed)
            }
            State::Unknown | State::NonceUsed => None,
        }
    }

    /// Checks whether a refused transaction is already in. Nodes refuse what they already have, and
    /// do not always say why.
    fn after_refusal(&self, error: Error, may_have_arrived: bool) -> Result<Sent> {
        let status = self.pool.api.status(self.pool.node(), self.signed).ok();
        if let Some(status) = &status {
            status.require_match()?;
            if let Some(sent) = self.sent_in(status.state) {
                return Ok(sent);
            }
        }
        if may_have_arrived {
            return Err(outcome_unknown(error.problem()));
        }
        let doubt = match status.map(|status| status.state) {
            Some(State::NonceUsed) => {
                "its nonce was used under another id, perhaps by this very transaction"
            }
            None => "the node did not say whether it has this transaction already",
            Some(_) => return Err(error),
        };
        if error.kind() == ErrorKind::Node {
            self.pool.warn(format!(
                "{doubt}: if it was ever sent before, look at the account before you pay again"
            ));
        }
        Err(error)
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
        let error = Error::out_of_range(problem, "send it then, or wait longer");
        return Err(error.hinting(Setting::MaxWait).at("timestamp"));
    }
    let (mut wait, reason) =
        (pool.wait(early), format!("waiting until {from}, when nodes take it"));
    while wait.pause(&reason) {}
    Ok(())
}

fn refuse_stale(node: &Node, validity: Validity) -> Reply<()> {
    let Some(until) = validity.until.filter(|until| node.now() >= *until) else { return Ok(()) };
    let problem = format!("it is stale: it expired at {until}, and the time is now {}", node.now());
    let mend = "run `status`; then sign anew only what was not paid, prepared with a delay";
    Err(Failure::Final(Error::out_of_range(problem, mend).hinting(Setting::Delay).at("timestamp")))
}
