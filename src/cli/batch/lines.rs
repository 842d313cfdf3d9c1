//! Documents as JSON Lines.

use crate::cli::output::{Output, harmless};
use crate::prelude::*;
use crate::transaction::document::{LastKey, Signed, Unsigned};
use crate::values::json::Json;

/// A run of documents, serialised on the thread that made them.
pub(super) struct Lines {
    text: String,
    /// The documents that have a reference, which a journal keeps.
    pub to_keep: Vec<Signed>,
}

/// Room for the line of a plain transfer.
const USUAL_LINE: usize = 896;

impl Lines {
    pub(super) fn of_signed(mut run: Vec<Signed>) -> Self {
        let mut last_key = LastKey::default();
        let text = text_of(run.iter().map(|signed| signed.to_next_document(&mut last_key)));
        run.retain(|signed| signed.reference().is_some());
        Self { text, to_keep: run }
    }

    pub(super) fn of_unsigned(run: &[Unsigned]) -> Self {
        Self { text: text_of(run.iter().map(Unsigned::to_document)), to_keep: Vec::new() }
    }

    pub(super) fn write(self, output: &mut Output) -> Result<()> {
        output.bytes(harmless(self.text).as_bytes())?;
        output.flush()
    }
}

fn text_of(documents: impl ExactSizeIterator<Item = Json>) -> String {
    let mut text = String::with_capacity(documents.len() * USUAL_LINE);
    for document in documents {
        document.push_onto(&mut text);
        text.push('\n');
    }
    text
}
