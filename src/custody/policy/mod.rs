//! Rules for what may be signed. Whatever no rule allows is refused.
//!
//! ```
//! # #[cfg(feature = "adamant")] {
//! use coldsign::adamant::{self, Builder};
//! use coldsign::policy::Policy;
//! use coldsign::{Derivation, ErrorKind};
//!
//! let policy: Policy = r#"
//!     [[allow]]
//!     chain = "adamant"
//!     types = ["transfer"]
//!     max_amount = "10 ADM"
//! "#.parse()?;
//!
//! // A published test phrase. Never keep coins on it.
//! let phrase = "bridge pudding net pottery state front peanut shop cotton group lock crater";
//! let key = adamant::CHAIN.secret_key(phrase, Derivation::default())?;
//! let unsigned = Builder::transfer("U15915297755869803838".parse()?, "11 ADM".parse()?)
//!     .build(key.public_key(), "2026-03-14T09:26:53Z".parse()?)?;
//!
//! let refusal = policy.check(&unsigned.review()).unwrap_err();
//! assert_eq!((refusal.kind(), refusal.field()), (ErrorKind::Denied, Some("amount")));
//! # }
//! # Ok::<(), coldsign::Error>(())
//! ```

mod budget;
mod explain;
mod fault;
mod judge;
mod parse;
mod quorum;
mod rule;
mod syntax;
#[cfg(test)]
#[cfg(feature = "all-chains")]
mod tests;

use alloc::collections::BTreeMap;
use core::str::FromStr;

pub(crate) use self::budget::{Budget, Charge};
use self::rule::Rule;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::review::{Approved, Review};
use crate::values::limits::MIB;
use crate::values::setting::Warning;

/// A list of `[[allow]]` rules. It parses from TOML, in which any unknown word is an error.
#[derive(Clone, Debug)]
pub struct Policy {
    rules: Vec<Rule>,
    /// What the rules' `max_total`s count, each with the number by which they refer to it.
    budgets: BTreeMap<Budget, usize>,
}

impl Policy {
    /// The most text that a policy may have, in bytes.
    pub const MAX_BYTES: usize = 4 * MIB;

    /// Judges every operation of a transaction, and of those that travel ahead of it.
    ///
    /// This does not apply the fee guard, which is [`Review::check_fee`]. It knows of no
    /// approvals, so a rule with `approvers` allows nothing here: show those to a `Gate`.
    ///
    /// # Errors
    /// [`ErrorKind::Denied`], naming the rule that came closest, when no rule allows one of them.
    /// The same when a rule for the chain has a `max_total`: give such a policy to a `Journal`,
    /// which knows what was signed. [`ErrorKind::Unreviewable`] when a part could not be read.
    pub fn check(&self, review: &Review) -> Result<()> {
        // Even if another rule would allow it, it would then be missing from the total.
        match self.rules_of(review.chain).find(|rule| rule.has_total() && !review.is_message) {
            Some(rule) => Err(Error::new(
                ErrorKind::Denied,
                format!("{rule} of the policy has a `max_total`, which needs a journal"),
                "make one with `coldsign journal init FILE`, and sign with it",
            )
            .hinting(Setting::Journal.set_to("FILE"))),
            None => self.check_charged(review, &[]),
        }
    }

    /// The policy in plain sentences: a paragraph for each rule, and one for all else.
    pub fn explain(&self) -> String {
        explain::paragraphs(&self.rules).join("\n\n")
    }

    /// Does as [`Self::check`], given what the transaction does to each budget that it touches.
    pub(crate) fn check_charged(&self, review: &Review, charges: &[Charge]) -> Result<()> {
        review.check_complete()?;
        for (index, earlier) in review.earlier.iter().enumerate() {
            // It is signed already, so it takes nothing more from any budget, and needs no approval.
            judge::transaction(self, earlier, &[], &Approved::Needless)
                .at_index(index)
                .at("earlier")?;
        }
        judge::transaction(self, review, charges, &review.approved)
    }

    /// Whether a rule for `chain` lists the key with that fingerprint.
    pub(crate) fn lists(&self, chain: &str, fingerprint: &str) -> bool {
        let quorums = self.rules_of(chain).filter_map(|rule| rule.quorum.as_ref());
        quorums.flat_map(|quorum| &quorum.approvers).any(|it| it.fingerprint == fingerprint)
    }

    pub(crate) fn budgets(&self) -> impl Iterator<Item = (&Budget, usize)> {
        self.budgets.iter().map(|(budget, number)| (budget, *number))
    }

    /// A sentence for each rule that allows more than it seems to.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_caps = self.rules.iter().filter_map(explain::way_round).map(Warning::from);
        self.warnings_by_chain().map(|(_, warning)| warning).chain(of_caps).collect()
    }

    /// Gives the warnings that are worth repeating whenever their chain is signed for.
    pub(crate) fn warnings_by_chain(&self) -> impl Iterator<Item = (&'static str, Warning)> {
        self.rules
            .iter()
            .filter_map(|rule| Some((rule.chain.name(), explain::warning(rule)?.into())))
    }

    /// The chain of its rules, if they all have the same.
    pub(crate) fn only_chain(&self) -> Option<AnyChain> {
        let first = self.rules.first()?.chain;
        self.rules.iter().all(|rule| rule.chain == first).then_some(first)
    }

    fn rules_of(&self, chain: &str) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| rule.chain.name() == chain)
    }
}

impl FromStr for Policy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse::policy(&syntax::read(text)?)
    }
}
