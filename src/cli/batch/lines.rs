//! Documents as JSON Lines.

use crate::cli::output::{Output, harmless};
use crate::prelude::*;
use crate::transaction::document::{LastKey, Signed, Unsigned};

/// A run of documents, serialised on the thread that made them.
pub(super) struct Lines {
    text: String,
    last_key: LastKey,
    /// Those that have a reference.
    pub to_keep: Vec<Signed>,
}

impl Default for Lines {
    /// With room for a run of plain transfers.
    fn default() -> Self {
        Self {
            text: String::with_capacity(112 * 1024),
            last_key: LastKey::default(),
            to_keep: Vec::new(),
        }
    }
}

impl Lines {
    pub(super) fn push(&mut self, signed: Signed) {
        signed.to_next_document(&mut self.last_key).push_onto(&mut self.text);
        self.text.push('\n');
        self.to_keep.extend(signed.reference().is_some().then_some(signed));
    }

    pub(super) fn push_unsigned(&mut self, unsigned: &Unsigned) {
        unsigned.to_document().push_onto(&mut self.text);
        self.text.push('\n');
    }

    pub(super) fn write(self, output: &mut Output) -> Result<()> {
        output.bytes(harmless(self.text).as_bytes())?;
        output.flush()
    }
}
