//! The `journal` commands.

use core::time::Duration;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::output::{Output, OutputOptions};
use super::{input, terminal};
use crate::custody::journal::{Audit, Journal, Summary};
use crate::prelude::*;
use crate::values::bytes::{array_from_hex, to_hex};
use crate::values::json::Json;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Make an empty journal
    Init {
        /// The new file, which must not exist
        file: PathBuf,
        /// Print JSON even on a terminal
        #[arg(long)]
        json: bool,
    },
    /// Check every record, and print the head hash
    Verify {
        /// A journal
        file: PathBuf,
        /// A head that was printed earlier: check that the journal has only grown since
        #[arg(long, value_name = "HASH")]
        head: Option<String>,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Check every record, and list them
    Show {
        /// A journal
        file: PathBuf,
        #[command(flatten)]
        output: OutputOptions,
    },
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::Init { file, json } => init(&file, Output::stdout(json)),
            Self::Verify { file, head, output } => {
                let head = head.as_deref().map(array_from_hex).transpose().at("--head")?;
                verify(&file, head, output.open([file.as_path()])?)
            }
            Self::Show { file, output } => show(&file, output.open([file.as_path()])?),
        }
    }
}

/// Opens something that locks the journal, and says so if it must wait. It waits with no limit.
pub(super) fn waiting_aloud<T>(open: impl Fn(Duration) -> Result<T>) -> Result<T> {
    open(Duration::ZERO).or_else(|error| {
        if error.kind() != ErrorKind::Busy {
            return Err(error);
        }
        terminal::note("waiting for another process to finish with the journal");
        open(Duration::MAX)
    })
}

fn init(path: &Path, output: Output) -> Result<()> {
    if input::is_stdin(path) {
        return Err(Error::unsupported("a journal must be a file", "give it a name"));
    }
    Journal::create(path)?;
    verify(path, None, output)
}

fn open(path: &Path) -> Result<Audit> {
    if input::is_stdin(path) {
        // Finding the ids takes a second pass, so standard input is copied to a file.
        let mut source = input::open(path)?;
        let copy = tempfile::tempfile().and_then(|mut copy| {
            io::copy(&mut source, &mut copy).and_then(|_| copy.rewind()).map(|()| copy)
        });
        Audit::of_file(
            copy.map_err(|cause| Error::io("keep the journal in a temporary file", cause))?,
        )
    } else {
        waiting_aloud(|limit| Audit::open(path, limit))
    }
}

/// Lets go of the journal, so that a slow reader of the result holds up no signer.
fn close(audit: Audit) -> Result<Summary> {
    audit.finish().inspect(|summary| summary.warning().iter().for_each(terminal::pass_on))
}

fn verify(path: &Path, earlier_head: Option<[u8; 32]>, output: Output) -> Result<()> {
    let mut audit = open(path)?;
    if let Some(head) = &earlier_head {
        audit.require_head(head)?;
    }
    let Summary { records, head, torn_bytes } = close(audit)?;
    output.finish_with(|out| {
        out.record(&Json::object([
            ("valid", true.into()),
            ("records", records.into()),
            ("head", to_hex(head).into()),
            ("torn_bytes", torn_bytes.into()),
        ]))
    })
}

fn show(path: &Path, mut out: Output) -> Result<()> {
    let mut audit = open(path)?;
    let (start, between, end, nothing) = if out.is_for_people() {
        ("", "\n", "", "The journal is empty.\n")
    } else {
        ("[\n", ",\n", "\n]\n", "[]\n")
    };
    let mut is_empty = true;
    for entry in &mut audit {
        let entry = entry?;
        out.bytes(if is_empty { start } else { between }.as_bytes())?;
        is_empty = false;
        if out.is_for_people() {
            out.sheet(&entry.to_sheet())?;
        } else {
            out.bytes(entry.to_json().to_string().as_bytes())?;
        }
    }
    close(audit)?;
    out.finish_with(|out| out.bytes(if is_empty { nothing } else { end }.as_bytes()))
}
