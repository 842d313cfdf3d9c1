//! `inspect`.

use std::path::PathBuf;

use clap::Args;

use super::abi::AbiOption;
use super::documents::{Documents, Stage};
use super::key_options::KeyOptions;
use super::listed::{Item, Misses, require_chain};
use super::output::{Output, OutputOptions};
use super::sign::{PayloadPassword, build_for};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Signed, Unsigned};
use crate::transaction::legend::Abi;
use crate::transaction::request::preview;
use crate::transaction::review::Review;
use crate::values::json::Json;
use crate::values::time::Timestamp;

#[derive(Args)]
pub(super) struct Inspect {
    /// A request, a document, one of them a line, or what `query` printed
    file: PathBuf,
    /// Read a bare payload of this chain
    #[arg(long)]
    chain: Option<AnyChain>,
    /// The network of that payload
    #[arg(long, requires = "chain")]
    network: Option<String>,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Inspect {
    pub(super) fn run(self) -> Result<()> {
        let documents = Documents::open(&self.file)?;
        let keep = self.key.files().chain(self.payload_password.file()).chain(self.abi.file());
        let abi = self.abi.read()?;
        let named = |signed: Signed| abi.iter().fold(signed, Signed::with_abi);
        let mut output = self.output.open(keep.chain([&*self.file]))?;
        let (mut misses, mut is_first) = (Misses::default(), true);
        let mut gap = |output: &mut Output| {
            let is_needed = output.is_for_people() && !core::mem::take(&mut is_first);
            output.bytes(if is_needed { b"\n" } else { b"" })
        };
        documents.each(|text| match self.parse(text.trim())? {
            Item::Document(json) => {
                gap(&mut output)?;
                match Stage::of(&json) {
                    Stage::Request => {
                        write(&mut output, &self.review_request(&json, abi.as_ref())?, None)
                    }
                    Stage::Unsigned => {
                        let unsigned = Unsigned::from_document(&json)?;
                        write(
                            &mut output,
                            &abi.iter().fold(unsigned, Unsigned::with_abi).review(),
                            None,
                        )
                    }
                    Stage::Signed => {
                        write_signed(&mut output, &named(Signed::from_document(&json)?))
                    }
                }
            }
            Item::Answer(list) => list.iter().try_for_each(|listed| {
                gap(&mut output)?;
                let verdict = misses.note(listed, listed.signed.clone().map(|_| Json::Null));
                match &listed.signed {
                    Ok(signed) => write_signed(&mut output, &named(signed.clone())),
                    Err(_) => output.record(&verdict),
                }
            }),
        })?;
        misses.finish(output, "read")
    }

    /// Reads a document, or makes one around a bare payload.
    fn parse(&self, text: &str) -> Result<Item> {
        let Some(chain) = self.chain else {
            if !text.starts_with(['{', '[']) {
                let mend = "check that it is the right file; a bare payload needs `--chain`";
                return Err(Error::malformed("not a JSON object", mend));
            }
            return Item::of(text.parse()?, None);
        };
        let json: Json =
            if text.starts_with(['{', '[', '"']) { text.parse()? } else { text.into() };
        // A bare payload may look like a node's record, and the options are for the payload.
        let is_payload = self.network.is_some() || self.key.names_a_signer();
        let json = match Item::of(json.clone(), self.chain)? {
            Item::Document(_) if json.get("chain").is_some() => {
                return require_chain(&json, self.chain).map(|()| Item::Document(json));
            }
            answer @ Item::Answer(_) if !is_payload || json.as_array().is_some() => {
                return Ok(answer);
            }
            _ => json,
        };
        let mut document = Json::object([
            ("chain", chain.name().into()),
            ("network", self.network.as_deref().into()),
            ("payload", json),
        ]);
        if let Some(public_keys) = self.key.public_keys(chain)? {
            // Where a secret has several keys, the payload tells which one signed.
            let signer = Signed::from_document(&document).ok().and_then(|it| it.public_key());
            let key = signer.filter(|key| public_keys.has(key)).unwrap_or(public_keys.key(None));
            document.set("public_key", chain.0.spell_public_key(&key));
        }
        Ok(Item::Document(document))
    }

    /// A request's review: for its key where one is named, and otherwise for nobody's.
    fn review_request(&self, request: &Json, abi: Option<&Abi>) -> Result<Review> {
        if self.key.names_a_signer() {
            return Ok(build_for(&self.key, request, &self.payload_password, abi)?.review());
        }
        preview(request, Timestamp::now(), abi)
    }
}

fn write_signed(output: &mut Output, signed: &Signed) -> Result<()> {
    let (mut review, verdict) = (signed.review(), signed.verify());
    match &verdict {
        Ok(verified) => {
            for part in &verified.unchecked {
                review.warn(format!("not checked: {part}"));
            }
        }
        Err(error) => review.warn(format!("NOT VERIFIED: {error}")),
    }
    write(output, &review, Some((signed.id(), verdict.is_ok())))
}

/// `signed` is the id, and whether the signature holds.
fn write(output: &mut Output, review: &Review, signed: Option<(String, bool)>) -> Result<()> {
    if output.is_for_people() {
        let mut sheet = review.to_sheet();
        if let Some((id, is_valid)) = signed {
            sheet.gap();
            sheet.row("id", id);
            sheet.stress("signature", if is_valid { "valid" } else { "NOT VERIFIED" });
        }
        return output.sheet(&sheet);
    }
    let mut json = review.to_json();
    if let (Json::Object(members), Some((id, is_valid))) = (&mut json, signed) {
        members.extend([("id".into(), id.into()), ("valid".into(), is_valid.into())]);
    }
    output.json(&json)
}
