//! This module holds the keys that rows have picked.

use alloc::sync::Arc;

use crate::keys::{PublicKey, SecretKey};
use crate::prelude::*;

pub(super) const PICKS_NONE: &str =
    "the row has no `path` or `key_name` as others do, so the usual key signs it";

/// The key of one row.
#[derive(Clone)]
pub(super) struct Picked {
    /// Keys are counted as the rows first pick them, so the first row's is 0.
    pub index: usize,
    pub key: Arc<SecretKey>,
}

/// The keys of a whole batch. They are kept for the second pass, as deriving one takes as long as
/// signing.
#[derive(Clone, Default)]
pub(crate) struct PickedKeys(Arc<[Arc<SecretKey>]>);

impl PickedKeys {
    pub(super) fn new(mut keys: Vec<Arc<SecretKey>>) -> Self {
        keys.sort_unstable_by(|a, b| a.public_key().as_bytes().cmp(b.public_key().as_bytes()));
        Self(keys.into())
    }

    pub(crate) fn find(&self, wanted: &PublicKey) -> Option<&SecretKey> {
        let place =
            self.0.binary_search_by(|key| key.public_key().as_bytes().cmp(wanted.as_bytes()));
        Some(&self.0[place.ok()?])
    }
}
