//! A focus is the one transaction that a ledger is read for.

use alloc::collections::BTreeSet;

use super::record::{Fingerprint, Record};
use crate::prelude::*;

#[derive(Clone, Default)]
pub(super) struct Focus {
    /// This is empty if the transaction has none.
    pub reference: Vec<u8>,
    /// This is `None` while only the reference is known.
    pub fingerprint: Option<Fingerprint>,
    nonces: BTreeSet<u64>,
    operations: Vec<u8>,
}

impl Focus {
    pub(super) fn on(record: &Record<'_>) -> Result<Self> {
        Ok(Self {
            reference: record.notes()?.reference.to_vec(),
            fingerprint: Some(record.fingerprint),
            nonces: record.nonces().map(|nonce| Ok(nonce?.value)).collect::<Result<_>>()?,
            operations: record.effects()?.operations.to_vec(),
        })
    }

    pub(super) fn on_reference(reference: &str) -> Self {
        Self { reference: reference.into(), ..Self::default() }
    }

    pub(super) fn may_clash_with(&self, record: &Record<'_>) -> Result<bool> {
        let is_same = Some(record.fingerprint) == self.fingerprint;
        record.nonces().try_fold(is_same, |is, nonce| Ok(is | self.nonces.contains(&nonce?.value)))
    }

    pub(super) fn may_share_reference_with(&self, record: &Record<'_>) -> Result<bool> {
        Ok(!self.reference.is_empty()
            && (Some(record.fingerprint) == self.fingerprint
                || record.notes()?.reference == self.reference))
    }

    pub(super) fn may_resemble(&self, record: &Record<'_>) -> bool {
        self.fingerprint.is_some() && record.effects.ends_with(&self.operations)
    }
}
