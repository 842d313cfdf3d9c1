//! Finding a rule for every operation of a transaction.
//!
//! A rule takes all the waiting operations that it matches, or none of them. So the parts of a
//! split payment stay together, and the order of the rules makes no difference.

use super::fault::Fault;
use super::rule::Rule;
use super::{Charge, Policy};
use crate::prelude::*;
use crate::transaction::review::{Approved, Operation, Review};

pub(super) fn transaction(
    policy: &Policy,
    review: &Review,
    charges: &[Charge],
    approved: &Approved,
) -> Result<()> {
    // With no operation it still pays a fee, and so still needs a rule.
    let bare = [Operation::new(review.kind)];
    let all = if review.operations.is_empty() { &bare } else { review.operations.as_slice() };
    let mut case = Case { review, charges, approved, waiting: all.iter().collect() };
    // What one rule takes may bring the rest within the limits of another.
    while policy.rules_of(review.chain).any(|rule| case.offer_to(rule)) {
        if case.waiting.is_empty() {
            return Ok(());
        }
    }
    Err(case.refusal(policy, all))
}

struct Case<'a> {
    review: &'a Review,
    charges: &'a [Charge],
    approved: &'a Approved,
    /// The operations that no rule has allowed yet.
    waiting: Vec<&'a Operation>,
}

impl<'a> Case<'a> {
    fn covered_by(&self, rule: &Rule) -> Vec<&'a Operation> {
        let waiting = self.waiting.iter().copied();
        waiting.filter(|operation| covers(rule, self.review, operation)).collect()
    }

    /// Approvals come last, so that nobody is asked for one that could not help.
    fn excess(&self, rule: &'a Rule, covered: &[&Operation]) -> Option<Fault<'a>> {
        rule.excess(self.review, covered, self.charges).or_else(|| {
            let (quorum, Approved::By(approved)) = (rule.quorum.as_ref()?, self.approved) else {
                return None;
            };
            (quorum.missing(approved) > 0).then_some(Fault::Approvals { quorum, approved })
        })
    }

    /// Lets `rule` take the operations that it matches, and returns whether it took any.
    fn offer_to(&mut self, rule: &'a Rule) -> bool {
        let covered = self.covered_by(rule);
        if covered.is_empty() || self.excess(rule, &covered).is_some() {
            return false;
        }
        self.waiting.retain(|operation| !covers(rule, self.review, operation));
        true
    }

    /// Blames the first operation left, and names the rule with the fewest and latest faults.
    fn refusal(&self, policy: &'a Policy, all: &[Operation]) -> Error {
        let (review, operation) = (self.review, self.waiting[0]);
        let faults = policy.rules_of(review.chain).filter_map(|rule| {
            let mut mismatches = rule.mismatches(review, operation);
            let excess = || self.excess(rule, &self.covered_by(rule));
            let fault = mismatches.next().or_else(excess)?;
            Some(((mismatches.count(), fault.distance()), rule, fault))
        });
        let Some((_, closest, fault)) = faults.min_by_key(|(distance, ..)| *distance) else {
            let problem = format!("the policy has no rule for {}", review.chain);
            let mend = "have an `[[allow]]` rule added to it";
            return Error::new(ErrorKind::Denied, problem, mend).at("chain");
        };
        let subject = match all.iter().position(|other| core::ptr::eq(other, operation)) {
            Some(index) if all.len() > 1 => format!("operation {} of {}", index + 1, all.len()),
            _ => "this".to_owned(),
        };
        fault.refusal(&subject, closest)
    }
}

fn covers(rule: &Rule, review: &Review, operation: &Operation) -> bool {
    rule.mismatches(review, operation).next().is_none()
}
