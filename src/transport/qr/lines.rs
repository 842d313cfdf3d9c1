//! Cutting a scanner's text into lines as it arrives.

use super::limits::{LINE_LENGTH, LINES, TEXT_BYTES};
use crate::prelude::*;
use crate::values::limits::MIB;

/// Frames are ASCII, so dropping zero bytes reads UTF-8 and both orders of UTF-16 alike.
#[derive(Default)]
pub(crate) struct Lines {
    line: Vec<u8>,
    count: usize,
    bytes: usize,
}

impl Lines {
    /// Visits each line that `chunk` ends. An empty chunk ends the text.
    pub(crate) fn feed(
        &mut self,
        chunk: &[u8],
        mut visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        self.bytes += chunk.len();
        if self.bytes > TEXT_BYTES {
            return Err(too_much(&format!("more than {} MiB of text", TEXT_BYTES / MIB)));
        }
        for byte in if chunk.is_empty() { b"\n" } else { chunk } {
            match byte {
                0 => {}
                b'\r' | b'\n' | b'\t' if self.line.is_empty() => {}
                b'\r' | b'\n' | b'\t' if self.count == LINES => {
                    return Err(too_much(&format!("more than {LINES} lines")));
                }
                b'\r' | b'\n' | b'\t' => {
                    self.count += 1;
                    visit(&String::from_utf8_lossy(&self.line))?;
                    self.line.clear();
                }
                _ if self.line.len() == LINE_LENGTH => {
                    return Err(too_much(&format!("a line of more than {LINE_LENGTH} characters")));
                }
                _ => self.line.push(*byte),
            }
        }
        Ok(())
    }
}

fn too_much(what: &str) -> Error {
    let mend = "give a scanner's lines, a PNG, JPEG or GIF image, or a video";
    Error::too_large(format!("holds {what}, which is the limit"), mend)
}
