//! Matching the approvals of one turn at a gate with its transactions.
//!
//! A file is judged as it is read, and its digest is known only at its end. So an approval of
//! several is taken on trust until [`Shown::close`], and nothing is committed before that.

use alloc::collections::{BTreeMap, BTreeSet};

use super::{Approval, Seal, Subject};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::values::setting::Warning;
use crate::values::time::Timestamp;

#[derive(Default)]
pub(crate) struct Shown {
    /// The approvals of single transactions, and whether each transaction has been seen.
    of_one: BTreeMap<Seal, (Vec<Approval>, bool)>,
    /// The approvals of a whole file.
    of_all: Vec<Approval>,
    so_far: Subject,
    /// The earliest expiry among the approvals that were counted.
    expires: Option<Timestamp>,
}

impl Shown {
    /// Leaves out expired approvals with a warning, since the others may be enough.
    pub(crate) fn new(
        approvals: Vec<Approval>,
        now: Timestamp,
        mut warn: impl FnMut(Warning),
    ) -> Self {
        let mut shown = Self::default();
        for approval in approvals {
            if approval.expires <= now {
                warn(left_out(&approval, &format!("expired at {}", approval.expires)));
            } else if approval.seal.count == 1 {
                shown.of_one.entry(approval.seal).or_default().0.push(approval);
            } else {
                shown.of_all.push(approval);
            }
        }
        shown
    }

    /// Gives the listed keys that approved the next transaction. Call it for each one, in order.
    pub(crate) fn approvers_of(
        &mut self,
        unsigned: &Unsigned,
        is_listed: impl Fn(&str) -> bool,
        mut warn: impl FnMut(Warning),
    ) -> BTreeSet<String> {
        let mut approvers = BTreeSet::new();
        if self.of_one.is_empty() && self.of_all.is_empty() {
            return approvers;
        }
        // A journal may have put its own transaction in the place of the one that was asked for.
        // The file is still the approved one, but nobody has approved that stand-in.
        let digest = unsigned.approval_digest();
        let asked = unsigned.tag.asked_digest.unwrap_or(digest);
        self.so_far.add_digest(asked);
        let mut with_digest = |digest| {
            let mut alone = Subject::default();
            alone.add_digest(digest);
            self.of_one.entry(alone.seal()).and_modify(|(_, has_come)| *has_come = true);
            alone.seal()
        };
        let (_, own) = (with_digest(asked), with_digest(digest));
        let own = self.of_one.get(&own).into_iter().flat_map(|(own, _)| own);
        for approval in own.chain(self.of_all.iter().filter(|_| asked == digest)) {
            if is_listed(&approval.approver) {
                approvers.insert(approval.approver.clone());
                self.expires = self.expires.into_iter().chain([approval.expires]).min();
            } else {
                warn(left_out(approval, "is by a key that no rule lists"));
            }
        }
        approvers
    }

    /// Gives a warning for each approval whose transaction was never seen.
    pub(crate) fn unused(&self) -> impl Iterator<Item = Warning> {
        let unused = self.of_one.values().filter(|(_, has_come)| !has_come).flat_map(|it| &it.0);
        unused.map(|approval| left_out(approval, "is of another transaction"))
    }

    /// Refuses the turn if it is not the file that was approved, or a counted approval has expired.
    pub(crate) fn close(&self, now: Timestamp) -> Result<()> {
        let refusal = |problem: String, mend: &'static str| {
            Err(Error::new(ErrorKind::Denied, problem, mend).at_setting(Setting::Approval))
        };
        if let Some(other) = self.of_all.iter().find(|approval| !approval.is_of(&self.so_far)) {
            let (approver, count) = (&other.approver, other.seal.count);
            return refusal(
                format!("{approver} approved a file of {count} transactions, and this is not it"),
                "give the unsigned file as it was approved, whole and in order",
            );
        }
        match self.expires.filter(|expires| *expires <= now) {
            Some(end) => refusal(format!("one expired meanwhile, at {end}"), "have it renewed"),
            None => Ok(()),
        }
    }
}

fn left_out(approval: &Approval, reason: &str) -> Warning {
    format!("the approval by {} does not count: it {reason}", approval.approver).into()
}
