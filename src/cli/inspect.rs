//! The `inspect` command.

use std::path::PathBuf;

use clap::Args;

use super::abi::AbiOption;
use super::documents::{Documents, Stage};
use super::key_options::KeyOptions;
use super::listed::{Item, Misses, require_chain};
use super::output::{Output, OutputOptions};
use super::results::{CsvOption, Outcome, Results, with_payments};
use super::sign::{PayloadPassword, builder_for};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Signed, Unsigned};
use crate::transaction::legend::Abi;
use crate::transaction::request::preview;
use crate::transaction::review::Review;
use crate::transaction::statement::Payment;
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
    #[command(flatten)]
    csv: CsvOption,
}

impl Inspect {
    pub(super) fn run(self) -> Result<()> {
        let documents = Documents::open(&self.file)?;
        let keep = self.key.files().chain(self.payload_password.file()).chain(self.abi.file());
        let abi = self.abi.read()?;
        let mut results = Results::new(self.output.open(keep.chain([&*self.file]))?, self.csv);
        let mut misses = Misses::default();
        documents.each(|text| match self.parse(text.trim())? {
            Item::Document(json) => match Stage::of(&json) {
                Stage::Request => {
                    let review = self.review_request(&json, abi.as_ref())?;
                    write(&mut results, &review, &review.payments(None), "request", None)
                }
                Stage::Unsigned => {
                    let unsigned = Unsigned::from_document(&json)?.with_abi(&abi);
                    // The largest document and its review do not both fit in 2 GiB.
                    drop(json);
                    let review = unsigned.review();
                    write(&mut results, &review, &review.payments(unsigned.row()), "unsigned", None)
                }
                Stage::Signed => {
                    write_signed(&mut results, &Signed::from_document(&json)?.with_abi(&abi))
                }
            },
            Item::Answer(list) => list.iter().try_for_each(|listed| {
                let fault = misses.note(listed, listed.signed.clone().map(|_| Json::Null));
                match &listed.signed {
                    Ok(signed) => write_signed(&mut results, &signed.clone().with_abi(&abi)),
                    Err(_) => write_missed(&mut results, &fault),
                }
            }),
        })?;
        results.end(|output| misses.finish(output, "read"))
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

    /// Reviews a request for the key that is named, or else for a stand-in key.
    fn review_request(&self, request: &Json, abi: Option<&Abi>) -> Result<Review> {
        if self.key.names_a_signer() {
            return Ok(
                builder_for(&self.key, request, &self.payload_password, abi)?(request)?.review()
            );
        }
        preview(request, Timestamp::now(), abi)
    }
}

fn write_signed(results: &mut Results, signed: &Signed) -> Result<()> {
    let (mut review, verdict) = (signed.review(), signed.verify());
    match &verdict {
        Ok(verified) => {
            for part in &verified.unchecked {
                review.warn(format!("not checked: {part}"));
            }
        }
        Err(error) => {
            let warning = format!("NOT VERIFIED: {error}");
            review.earlier.iter_mut().for_each(|earlier| earlier.warn(warning.clone()));
            review.warn(warning);
        }
    }
    let status = if verdict.is_ok() { "signed" } else { "not_verified" };
    write(
        results,
        &review,
        &signed.payments_in(&review),
        status,
        Some((&signed.id(), verdict.is_ok())),
    )
}

/// Counts an item, and returns the output unless the item's CSV rows are all that is wanted.
fn begin<'a>(
    results: &'a mut Results,
    payments: &[Payment],
    outcome: impl Fn(usize) -> Outcome,
) -> Result<Option<&'a mut Output>> {
    results.add(payments, outcome)?;
    if results.is_csv {
        return Ok(None);
    }
    if results.count > 1 && results.output.is_for_people() {
        results.output.bytes(b"\n")?;
    }
    Ok(Some(&mut results.output))
}

fn write_missed(results: &mut Results, missed: &Json) -> Result<()> {
    let text = |name| missed.get(name).and_then(Json::as_str);
    let payment = Payment { id: text("id").map(Into::into), ..Payment::BLANK };
    let outcome = |_| Outcome { status: "unread", note: text("error").unwrap_or_default().into() };
    begin(results, &[payment], outcome)?.map_or(Ok(()), |output| output.record(missed))
}

/// `signed` is the id, and whether the signature holds.
fn write(
    results: &mut Results,
    review: &Review,
    payments: &[Payment],
    status: &'static str,
    signed: Option<(&str, bool)>,
) -> Result<()> {
    let warnings = |part| &review.earlier.get(part).unwrap_or(review).warnings;
    let outcome = |part: usize| Outcome { status, note: warnings(part).join("; ") };
    let Some(output) = begin(results, payments, outcome)? else { return Ok(()) };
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
    json.set("status", status);
    output.json(&with_payments(json, payments))
}
