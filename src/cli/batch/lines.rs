//! Signed documents as JSON Lines.

use crate::cli::output::Output;
use crate::document::{LastKey, Signed};
use crate::json::Json;
use crate::prelude::*;

/// A run of signed documents, serialised on the thread that signed them.
#[derive(Default)]
pub(super) struct Lines {
    ascii: Vec<u8>,
    last_key: LastKey,
    /// Documents that [`Output`] must escape for a terminal, each with its place in `ascii`.
    others: Vec<(usize, Json)>,
}

impl Lines {
    pub(super) fn push(&mut self, signed: &Signed) {
        let document = signed.to_next_document(&mut self.last_key);
        let start = self.ascii.len();
        let is_written = serde_json::to_writer(&mut self.ascii, &document).is_ok();
        if is_written && self.ascii[start..].iter().fold(0, |most, byte| *byte.max(&most)) <= b'~' {
            self.ascii.push(b'\n');
        } else {
            self.ascii.truncate(start);
            self.others.push((start, document));
        }
    }

    pub(super) fn write(&self, output: &mut Output) -> Result<()> {
        let mut written = 0;
        for (place, document) in &self.others {
            output.bytes(&self.ascii[written..*place])?;
            output.json_line(document)?;
            written = *place;
        }
        output.bytes(&self.ascii[written..])?;
        output.flush()
    }
}
