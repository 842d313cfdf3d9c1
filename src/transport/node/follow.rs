//! Asking how far transactions have come.

use super::{Pool, State, Status, name_in};
use crate::prelude::*;
use crate::transaction::document::Signed;

const NONCE_USED: &str = "its nonce was used under another id, perhaps by this very transaction: \
                          look at the account before you pay again";

/// Hands every status to `take`, in order. With `waits`, each is held back until it settles, or
/// until none has settled for the longest wait. The error for a transaction that did not settle, or
/// whose record differs, comes after all the statuses.
pub(super) fn all(
    pool: &Pool<'_>,
    all: &[Signed],
    waits: bool,
    mut take: impl FnMut(&Signed, Status) -> Result<()>,
) -> Result<()> {
    let ask = |index: usize| {
        let status = pool.ask(|node| pool.api.status(node, &all[index]));
        status.map_err(|error| error.about(name_in(all, index)))
    };
    let mut wait = pool.wait(pool.patience.max_wait);
    let (mut is_waiting, mut first_fault, mut unsettled) = (waits, None, 0_usize);
    for (index, signed) in all.iter().enumerate() {
        let (mut status, name) = (ask(index)?, || name_in(all, index));
        while is_waiting && !status.is_settled {
            // Once one has stalled that long, those behind it have too, so each is asked about only
            // once.
            is_waiting = wait.pause(&format!("waiting for {}{}", name(), obstacle(&status)));
            status = ask(index)?;
        }
        wait = pool.wait(pool.patience.max_wait);
        let doubt = (status.state == State::NonceUsed).then(|| NONCE_USED.to_owned());
        for doubt in status.doubts.iter().chain(&doubt) {
            pool.warn(format!("{}: {doubt}", name()));
        }
        let is_stalled = waits && !status.is_settled;
        unsettled += usize::from(is_stalled);
        let fault = status.require_match().err().or_else(|| is_stalled.then(|| stalled(&status)));
        first_fault = first_fault.or(fault.map(|fault| fault.about(name())));
        take(signed, status)?;
    }
    if unsettled > 1 {
        pool.warn(format!("{unsettled} of the {} have not settled", all.len()));
    }
    first_fault.map_or(Ok(()), Err)
}

fn obstacle(status: &Status) -> String {
    let behind = |nonce: u64| format!(", which cannot be mined until nonce {nonce} is used");
    status.waits_for_nonce().map(behind).unwrap_or_default()
}

/// The error for a transaction that did not settle. It may still be paid, so the error's kind
/// forbids signing again.
fn stalled(status: &Status) -> Error {
    let (problem, mend) = match (status.waits_for_nonce(), status.state) {
        (Some(nonce), State::Unknown) => (
            format!("no block has it, and one takes it only once nonce {nonce} is used"),
            "send a transaction with each missing nonce, then broadcast this same document",
        ),
        (Some(nonce), _) => (
            format!(
                "it is not paid yet, and waits for nonce {nonce}, which the node does not have"
            ),
            "send a transaction with each missing nonce, and this one will follow; do not sign it again",
        ),
        (None, State::Unknown) => (
            "it did not settle in time, and the node does not have it".to_owned(),
            "broadcast this same document; do not sign it again",
        ),
        (None, _) => (
            "it did not settle in time, and may still be paid".to_owned(),
            "do not sign it again: ask later, or wait longer",
        ),
    };
    let error = Error::new(ErrorKind::OutcomeUnknown, problem, mend);
    if status.state == State::Pending && status.waits_for_nonce().is_none() {
        error.hinting(Setting::MaxWait)
    } else {
        error
    }
}
