//! What stands between a review and a signature: the fee guard, the policy and the journal.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{input, journal, policy, terminal};
use crate::custody::approval::Approval;
use crate::custody::gate::{Admitted, Controls, Gate};
use crate::custody::journal::{Admission, Signing};
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::limits::APPROVAL_BYTES;

pub(super) const REPEATED: &str = "this repeats a transaction in the journal, which counts it once";

#[derive(Args)]
#[command(next_help_heading = "Controls")]
pub(super) struct ControlOptions {
    #[arg(long, help = high_fee_help())]
    allow_high_fee: bool,
    /// Refuse whatever no rule of this policy allows
    #[arg(long, value_name = "FILE")]
    pub policy: Option<PathBuf>,
    /// Record what is signed in this journal, and pay no nonce or reference twice
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Sign although the journal has another transaction with the same nonce, or correct the payment
    /// of a reference
    #[arg(long, requires = "journal")]
    replace: bool,
    /// Sign this reference's payment anew: it expired unpaid, or needs another fee. May be repeated
    #[arg(long, value_name = "REFERENCE", requires = "journal", allow_hyphen_values = true)]
    renew: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Controls")]
pub(super) struct ApprovalOption {
    /// What `approve` wrote, for a rule that has approvers. Repeat it for each
    #[arg(long = "approval", value_name = "FILE", requires = "policy")]
    approvals: Vec<PathBuf>,
}

impl ApprovalOption {
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.approvals.iter().map(PathBuf::as_path)
    }

    pub(super) fn read(&self) -> Result<Vec<Approval>> {
        let read = |path| {
            let approval = input::text(path, APPROVAL_BYTES)
                .and_then(|text| Approval::from_document(&text.parse()?));
            approval.map_err(|error| error.about(input::name(path)))
        };
        self.files().map(read).collect()
    }
}

fn high_fee_help() -> String {
    let guards = AnyChain::all().iter().filter_map(|chain| Some(chain.fee_guard()?.to_string()));
    format!(
        "Allow a largest possible fee above the guard: {}",
        guards.collect::<Vec<_>>().join(", ")
    )
}

impl ControlOptions {
    /// The files that a result must not replace.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.policy.iter().chain(&self.journal).map(PathBuf::as_path)
    }

    pub(super) fn has_journal(&self) -> bool {
        self.journal.is_some()
    }

    pub(super) fn open(&self, signing: Signing) -> Result<Gate> {
        let policy = self.policy.as_deref().map(policy::read).transpose()?;
        let controls = self.under(policy).with_signing(signing);
        journal::waiting_aloud(|limit| controls.clone().with_wait_limit(limit).open())
    }

    /// `policy` is what `--policy` names.
    pub(super) fn under(&self, policy: Option<Policy>) -> Controls {
        let mut controls = self.renew.iter().fold(Controls::new(), Controls::renewing);
        if let Some(policy) = policy {
            controls = controls.with_policy(policy);
        }
        if let Some(path) = &self.journal {
            controls = controls.with_journal(path);
        }
        if self.allow_high_fee {
            controls = controls.allow_high_fee();
        }
        if self.replace {
            controls = controls.allow_replacing();
        }
        controls
    }
}

/// Submits something to the gate, and commits it once `confirm` agrees. The gate's warnings are
/// printed either way, since they can explain a refusal.
pub(super) fn pass<T>(
    gate: &mut Gate,
    admit: impl FnOnce(&mut Gate) -> Result<Admitted<'_, T>>,
    confirm: impl FnOnce(&Admitted<'_, T>) -> Result<()>,
) -> Result<T> {
    let outcome = admit(gate).and_then(|mut admitted| {
        admitted.take_warnings().iter().for_each(terminal::pass_on);
        if admitted.admissions().contains(&Admission::Repeat) {
            terminal::note(REPEATED);
        }
        confirm(&admitted)?;
        admitted.commit()
    });
    gate.take_warnings().iter().for_each(terminal::pass_on);
    outcome
}
