//! A rule's `approvers` and `min_approvals`.

use alloc::collections::BTreeSet;

use crate::custody::approval::Approver;
use crate::prelude::*;

#[derive(Clone, Debug)]
pub(super) struct Quorum {
    /// No two are the same key.
    pub approvers: Vec<Approver>,
    pub least: usize,
}

impl Quorum {
    /// Requires both or neither. A default for `min_approvals` could be read as "one" or as "all".
    pub(super) fn new(
        approvers: Option<Vec<Approver>>,
        least: Option<u32>,
    ) -> Result<Option<Self>> {
        let (approvers, least) = match (approvers, least) {
            (None, None) => return Ok(None),
            (None, _) => {
                return Err(Error::missing("missing", "list their SSH keys").at("approvers"));
            }
            (_, None) => {
                return Err(
                    Error::missing("missing", "say how many must approve").at("min_approvals")
                );
            }
            (Some(approvers), Some(least)) => (approvers, least as usize),
        };
        let mut seen = BTreeSet::new();
        if let Some(index) = approvers.iter().position(|it| !seen.insert(&it.fingerprint)) {
            let error = Error::conflict("is listed already", "give each person a key of their own");
            return Err(error.at_index(index).at("approvers"));
        }
        if !(1..=approvers.len()).contains(&least) {
            let mend = format!("give 1 to {}, as many as are listed", approvers.len());
            return Err(Error::out_of_range("out of range", mend).at("min_approvals"));
        }
        Ok(Some(Self { approvers, least }))
    }

    /// Gives the approvers who are not among the fingerprints in `approved`.
    pub(super) fn absent(&self, approved: &BTreeSet<String>) -> impl Iterator<Item = &Approver> {
        self.approvers.iter().filter(|it| !approved.contains(&it.fingerprint))
    }

    /// How many more must approve.
    pub(super) fn missing(&self, approved: &BTreeSet<String>) -> usize {
        self.least.saturating_sub(self.approvers.len() - self.absent(approved).count())
    }
}
