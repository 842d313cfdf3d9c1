//! A change to an account's key, name, type or data.

use crate::keys::PublicKey;
use crate::prelude::*;

/// What to change about an account. The default changes nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Change {
    pub(crate) key: Option<PublicKey>,
    pub(crate) name: Option<Vec<u8>>,
    pub(crate) kind: Option<u16>,
    pub(crate) data: Option<Vec<u8>>,
}

impl Change {
    /// Hands the account, with its coins, to `key`.
    pub fn with_key(self, key: &PublicKey) -> Self {
        Self { key: Some(*key), ..self }
    }

    /// Names the account. An empty name clears it.
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets its type, whose meaning is up to the programs that read it.
    pub fn with_type(self, kind: u16) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Stores at most 32 bytes in the account. An empty slice clears its data.
    pub fn with_data(self, data: &[u8]) -> Self {
        Self { data: Some(data.into()), ..self }
    }

    /// A bit for each part that changes.
    pub(crate) fn flags(&self) -> u8 {
        u8::from(self.key.is_some())
            | u8::from(self.name.is_some()) << 1
            | u8::from(self.kind.is_some()) << 2
            | u8::from(self.data.is_some()) << 3
    }
}
