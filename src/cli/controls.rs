//! What stands between a review and a signature: the fee guard, the policy and the journal.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{journal, policy, terminal};
use crate::custody::journal::{Admission, Journal};
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Unsigned;
use crate::transaction::review::Review;

#[derive(Args)]
#[command(next_help_heading = "Controls")]
pub(super) struct Controls {
    #[arg(long, help = high_fee_help())]
    allow_high_fee: bool,
    /// Refuse whatever no rule of this policy allows
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
    /// Record what is signed in this journal, and refuse a nonce that it already has
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Sign although the journal has another transaction with the same nonce
    #[arg(long, requires = "journal")]
    replace: bool,
}

fn high_fee_help() -> String {
    let guards = AnyChain::all().iter().filter_map(|chain| Some(chain.fee_guard()?.to_string()));
    format!(
        "Allow a largest possible fee above the guard: {}",
        guards.collect::<Vec<_>>().join(", ")
    )
}

/// The controls, opened. A journal stays locked until this is committed or dropped.
pub(super) struct Gate {
    allow_high_fee: bool,
    judge: Judge,
    /// The policy's warnings, by chain, until the first transaction says which chain it is.
    warnings: Option<Vec<(&'static str, String)>>,
    /// A batch is told of each kind once.
    told: Vec<Admission>,
}

enum Judge {
    Nobody,
    Policy(Policy),
    /// With the policy inside, if there is one.
    Journal(Box<Journal>),
}

impl Controls {
    /// The files that a result must not replace.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.policy.iter().chain(&self.journal).map(PathBuf::as_path)
    }

    pub(super) fn open(&self) -> Result<Gate> {
        let policy = self.policy.as_deref().map(policy::read).transpose()?;
        let warnings = Some(policy.iter().flat_map(Policy::warnings).collect());
        let judge = match &self.journal {
            None => policy.map_or(Judge::Nobody, Judge::Policy),
            Some(path) => {
                let mut journal = Journal::open_telling(path, journal::tell_of_waiting)?;
                if let Some(policy) = policy {
                    journal = journal.with_policy(policy);
                }
                if self.replace {
                    journal = journal.allow_replacing();
                }
                Judge::Journal(Box::new(journal))
            }
        };
        Ok(Gate { allow_high_fee: self.allow_high_fee, judge, warnings, told: Vec::new() })
    }
}

impl Gate {
    /// Judges one transaction, counting those admitted before it.
    pub(super) fn admit(&mut self, unsigned: &Unsigned, review: &Review) -> Result<()> {
        if !self.allow_high_fee {
            review.check_fee()?;
        }
        let admission = match &mut self.judge {
            Judge::Nobody => Ok(Admission::New),
            Judge::Policy(policy) => policy.check(review).map(|()| Admission::New),
            Judge::Journal(journal) => journal.admit_reviewed(unsigned, review),
        };
        self.warn_once(review.chain);
        self.tell_of(admission?);
        Ok(())
    }

    /// Records all that was admitted. Nothing may be signed before this returns.
    pub(super) fn commit(self) -> Result<()> {
        if let Judge::Journal(journal) = self.judge { journal.commit() } else { Ok(()) }
    }

    fn warn_once(&mut self, chain: &str) {
        let Some(of_policy) = self.warnings.take() else { return };
        for (_, warning) in of_policy.iter().filter(|(about, _)| *about == chain) {
            terminal::warning(warning);
        }
        if let Judge::Journal(journal) = &self.judge {
            journal.warnings().iter().for_each(terminal::warning);
        }
    }

    fn tell_of(&mut self, admission: Admission) {
        if self.told.contains(&admission) {
            return;
        }
        self.told.push(admission);
        match admission {
            Admission::New => {}
            Admission::Repeat => {
                terminal::note("this repeats a transaction in the journal, which counts it once");
            }
            Admission::Replacement | Admission::RepeatWithRival => terminal::warning(
                "the journal has another transaction with the same nonce: either one can reach \
                 the chain",
            ),
        }
    }
}
