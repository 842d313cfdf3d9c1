//! The `qr read` command.

use std::path::PathBuf;

use super::voice::Voice;
use super::{Read, scan, source};
use crate::prelude::*;
use crate::transport::qr::Collector;
use crate::values::text::Escaped;

impl Read {
    pub(super) fn run(self) -> Result<()> {
        let files = self.sources.iter().map(|path| source::files_of(path));
        let files = files.collect::<Result<Vec<_>>>()?.concat();
        let output = self.output.open(files.iter().map(PathBuf::as_path))?;
        let mut document = scan::document(&files, Collector::default(), &Voice::default())?;
        if output.is_for_people() {
            // Anyone can show a camera a code, and it must not drive the terminal.
            let text = String::from_utf8_lossy(&document);
            let lines: Vec<_> = text.lines().map(|line| Escaped(line).to_string()).collect();
            document = (lines.join("\n") + "\n").into_bytes();
        }
        output.finish_with(|output| output.bytes(&document))
    }
}
