//! Signed documents as JSON Lines.

use crate::cli::output::Output;
use crate::document::Signed;
use crate::json::Json;
use crate::prelude::*;

/// A run of signed documents, serialised on the thread that signed them.
#[derive(Default)]
pub(super) struct Lines {
    ascii: Vec<u8>,
    /// Documents that [`Output`] must escape for a terminal, each with its place in `ascii`.
    others: Vec<(usize, Json)>,
}

impl Lines {
    pub(super) fn push(&mut self, signed: &Signed) {
        let document = signed.to_document();
        match serde_json::to_vec(&document) {
            Ok(line) if line.iter().copied().max() <= Some(b'~') => {
                self.ascii.extend_from_slice(&line);
                self.ascii.push(b'\n');
            }
            _ => self.others.push((self.ascii.len(), document)),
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
