//! The `attach` command.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE_NO_PAD, Engine};
use clap::Args;

use super::documents::{Documents, Stage};
use super::output::OutputOptions;
use super::{batch, input, terminal};
use crate::keys::Signature;
use crate::prelude::*;
use crate::transaction::document::{Signed, Unsigned};
use crate::values::bytes::from_hex;
use crate::values::limits::{DOCUMENT_BYTES, KEY_FILE_BYTES};
use crate::values::text::decode;

#[derive(Args)]
pub(super) struct Attach {
    /// An unsigned document, or one a line
    unsigned: PathBuf,
    /// The signature over `to_sign`: hex, base64 or a file; raw or DER; either S. For several
    /// documents, a file with one a line, in their order
    #[arg(long, value_name = "SIG", allow_hyphen_values = true)]
    signature: String,
    #[command(flatten)]
    output: OutputOptions,
}

impl Attach {
    pub(super) fn run(self) -> Result<()> {
        let documents = Documents::open(&self.unsigned)?;
        if documents.is_many() {
            return self.attach_all(documents);
        }
        let json = documents.first()?;
        Stage::Unsigned.require(&json)?;
        let unsigned = Unsigned::from_document(&json)?;
        let signed = attach(&unsigned, &self.signature).at("--signature")?;
        terminal::show(&unsigned.review().to_sheet());
        self.output.open([])?.finish_with(|out| out.json(&signed.to_document()))
    }

    fn attach_all(&self, documents: Documents) -> Result<()> {
        let path = Path::new(&self.signature);
        let mut output = self.output.open([path])?;
        let text = input::text(path, DOCUMENT_BYTES).at("--signature")?;
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let miscount = |how| {
            let problem = format!("the file has {how} signatures than there are documents");
            Error::conflict(problem, "give one a line, in their order").at("--signature")
        };
        let reviewed = batch::review_unsigned(documents, None, |_, _| Ok(()))?;
        let summary = reviewed.summary().to_sheet();
        for transaction in reviewed.into_transactions() {
            let (number, line) = lines.next().ok_or_else(|| miscount("fewer"))?;
            let signed = attach_any(&transaction?.1, decodings(line));
            output.json_line(
                &signed.at("--signature").map_err(|it| it.in_line(number))?.to_document(),
            )?;
        }
        if lines.next().is_some() {
            return Err(miscount("more"));
        }
        terminal::show(&summary);
        output.finish()
    }
}

fn attach(unsigned: &Unsigned, argument: &str) -> Result<Signed> {
    let (path, mut readings) = (Path::new(argument), decodings(argument));
    if path.exists() || input::is_stdin(path) {
        let bytes = input::bytes(path, KEY_FILE_BYTES)?;
        readings.extend(decode(&bytes).iter().flat_map(|text| decodings(text)));
        readings.push(bytes.to_vec());
    }
    attach_any(unsigned, readings)
}

/// Tries each reading of a signature. Only the right one can verify.
fn attach_any(unsigned: &Unsigned, readings: Vec<Vec<u8>>) -> Result<Signed> {
    let mut result =
        Err(Error::malformed("neither hex, base64 nor a file", "give the signer's output"));
    for bytes in readings {
        result = result.or_else(|_| unsigned.attach(Signature::from_bytes(&bytes)));
    }
    result
}

fn decodings(text: &str) -> Vec<Vec<u8>> {
    // Vault puts its name and the key's version in front.
    let text = text
        .strip_prefix("vault:")
        .and_then(|rest| rest.split_once(':'))
        .map_or(text, |(_, rest)| rest);
    let text: String = text.split_whitespace().collect();
    let base64 = [BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE_NO_PAD]
        .map(|b| b.decode(text.trim_end_matches('=')).ok());
    [from_hex(&text).ok()].into_iter().chain(base64).flatten().collect()
}
