//! The `approve` command.

use core::time::Duration;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::Args;

use super::abi::AbiOption;
use super::documents::{Documents, Stage};
use super::output::OutputOptions;
use super::{batch, input, terminal};
use crate::custody::approval::{Approval, NAMESPACE, Subject};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::legend::Abi;
use crate::transaction::review::Sheet;
use crate::values::limits::APPROVAL_BYTES;
use crate::values::time::Timestamp;

#[derive(Args)]
pub(super) struct Approve {
    /// An unsigned document, or one a line as `batch --build` writes them
    unsigned: PathBuf,
    /// Your SSH key; or its .pub file, if an agent holds the key
    #[arg(long, value_name = "FILE")]
    ssh_key: PathBuf,
    /// How long the approval counts, as in 90m or 3d
    #[arg(long, value_name = "TIME", default_value = "1d", value_parser = super::duration::parse)]
    valid_for: Duration,
    /// Approve without the prompt
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    output: OutputOptions,
}

impl Approve {
    pub(super) fn run(self) -> Result<()> {
        if !self.ssh_key.exists() {
            return Err(Error::missing("there is no such file", "check the path").at("--ssh-key"));
        }
        // Either half of the pair may have been named.
        let pair = [self.ssh_key.with_extension(""), self.ssh_key.with_added_extension("pub")];
        let keep = pair.iter().chain([&self.ssh_key, &self.unsigned]).map(PathBuf::as_path);
        let output = self.output.open(keep.chain(self.abi.file()))?;
        let expires = self.expires()?;
        let (subject, sheet, what) =
            review(Documents::open(&self.unsigned)?, self.abi.read()?.as_ref())?;
        terminal::approve(&sheet, &format!("Approve {what} until {expires}?"), self.yes)?;
        let approval = ssh_sign(&self.ssh_key, &subject.statement(expires))
            .and_then(|signature| Approval::new(&subject, expires, &signature))
            .at("--ssh-key")?;
        output.finish_with(|out| out.json(&approval.to_document()))
    }

    /// Gives the expiry in whole seconds, which are easier to read.
    fn expires(&self) -> Result<Timestamp> {
        const LONGEST: Duration = Duration::from_hours(366 * 24);
        if !(Duration::from_secs(1)..=LONGEST).contains(&self.valid_for) {
            return Err(Error::out_of_range("out of range", "give 1s to 366d").at("--valid-for"));
        }
        let seconds =
            Timestamp::now().unix_millis() / 1000 + self.valid_for.as_secs().cast_signed();
        Ok(Timestamp::from_unix_millis(seconds * 1000))
    }
}

/// Reads the file once, so that what is approved is what was shown. The string is what the prompt
/// calls it.
fn review(documents: Documents, abi: Option<&Abi>) -> Result<(Subject, Sheet, String)> {
    if !documents.is_many() {
        let json = documents.first()?;
        Stage::Unsigned.require(&json)?;
        let unsigned = Unsigned::from_document(&json)?.with_abi(abi);
        return Ok((Subject::of(&unsigned), unsigned.review().to_sheet(), "this".into()));
    }
    let mut subject = Subject::default();
    let add = |unsigned: &Unsigned, _: &_| {
        subject.add(unsigned);
        Ok(())
    };
    let reviewed = batch::review_unsigned(documents, abi, add)?;
    let summary = reviewed.summary();
    Ok((subject, summary.to_sheet(), format!("all {}", summary.count())))
}

/// The statement is passed in a file, as git does it, so that `ssh-keygen` can ask on the terminal.
fn ssh_sign(key: &Path, statement: &str) -> Result<String> {
    let unwritten = |cause| Error::io("write a temporary file", cause);
    let folder = tempfile::tempdir().map_err(unwritten)?;
    let path = folder.path().join("approval");
    std::fs::write(&path, statement).map_err(unwritten)?;
    let mut command = Command::new("ssh-keygen");
    command.args(["-q", "-Y", "sign", "-n", NAMESPACE, "-f"]).arg(key).arg(&path);
    let status = command.stdout(Stdio::null()).status().map_err(|cause| {
        Error::io("run ssh-keygen", cause).with_mend("install OpenSSH 8.2 or later")
    })?;
    if !status.success() {
        let mend = "see its words above; for a .pub file, the key must be in your agent";
        return Err(Error::new(ErrorKind::Signer, "ssh-keygen did not sign", mend));
    }
    Ok(input::text(&path.with_extension("sig"), APPROVAL_BYTES)?.to_string())
}
