//! `inspect`, `verify` and `decrypt`.

use std::path::PathBuf;

use clap::Args;

use super::documents::{self, Documents, Stage};
use super::key_options::{Key, KeyOptions, read_public_key};
use super::output::{Output, OutputOptions};
use super::sign::{PayloadPassword, build_for};
use super::terminal;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Decryption, Signed, Unsigned};
use crate::transaction::request::preview;
use crate::transaction::review::{Review, Value};
use crate::values::bytes::to_hex;
use crate::values::file::Readers;
use crate::values::json::Json;
use crate::values::time::Timestamp;

#[derive(Args)]
pub(super) struct Inspect {
    /// A request, a document, or one of them a line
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
    key: KeyOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Inspect {
    pub(super) fn run(self) -> Result<()> {
        let documents = Documents::open(&self.file)?;
        let keep = self.key.files().chain(self.payload_password.file());
        let (mut output, mut is_first) = (self.output.open(keep.chain([&*self.file]))?, true);
        documents.each(|text| {
            if output.is_for_people() && !core::mem::take(&mut is_first) {
                output.bytes(b"\n")?;
            }
            let json = self.parse(text.trim())?;
            match Stage::of(&json) {
                Stage::Request => write(&mut output, &self.review_request(&json)?, None),
                Stage::Unsigned => {
                    write(&mut output, &Unsigned::from_document(&json)?.review(), None)
                }
                Stage::Signed => write_signed(&mut output, &Signed::from_document(&json)?),
            }
        })?;
        output.finish()
    }

    /// Reads a document, or makes one around a bare payload.
    fn parse(&self, text: &str) -> Result<Json> {
        let Some(chain) = self.chain else {
            if !text.starts_with('{') {
                let mend = "check that it is the right file; a bare payload needs `--chain`";
                return Err(Error::malformed("not a JSON object", mend));
            }
            return text.parse();
        };
        let json: Json = if text.starts_with(['{', '"']) { text.parse()? } else { text.into() };
        if json.get("chain").is_some() {
            if AnyChain::of(&json)? != chain {
                return Err(Error::conflict("is not the document's", "leave it out").at("--chain"));
            }
            return Ok(json);
        }
        let public_key = self.key.public_key(chain)?.map(|key| chain.0.spell_public_key(&key));
        Ok(Json::object([
            ("chain", chain.name().into()),
            ("network", self.network.as_deref().into()),
            ("public_key", public_key.into()),
            ("payload", json),
        ]))
    }

    /// A request's review: for its key where one is named, and otherwise for nobody's.
    fn review_request(&self, request: &Json) -> Result<Review> {
        if self.key.names_a_signer() {
            return Ok(build_for(&self.key, request, &self.payload_password)?.review());
        }
        preview(request, Timestamp::now())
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

#[derive(Args)]
pub(super) struct Verify {
    /// A signed document, or one a line
    signed: PathBuf,
    #[command(flatten)]
    output: OutputOptions,
}

impl Verify {
    pub(super) fn run(self) -> Result<()> {
        let documents = Documents::open(&self.signed)?;
        let mut output = self.output.open([self.signed.as_path()])?;
        documents.each(|text| {
            let signed = documents::parse_signed(text)?;
            let unchecked = signed.verify()?.unchecked;
            let from = signed.review().from.map(|from| from.to_string());
            let mut verdict =
                vec![("valid", true.into()), ("id", signed.id().into()), ("from", from.into())];
            if !unchecked.is_empty() {
                for part in &unchecked {
                    terminal::warning(format_args!("not checked: {part}"));
                }
                verdict
                    .push(("unchecked", Json::array(unchecked.into_iter().map(Text::into_owned))));
            }
            output.record(&Json::object(verdict))
        })?;
        output.finish()
    }
}

#[derive(Args)]
pub(super) struct Decrypt {
    /// A signed document
    signed: PathBuf,
    /// The recipient's public key, when you are the sender
    #[arg(long, value_name = "PK", allow_hyphen_values = true)]
    peer: Option<String>,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Decrypt {
    pub(super) fn run(self) -> Result<()> {
        let signed = Signed::from_document(&documents::read_at(&self.signed, Stage::Signed)?)?;
        let keep = self.key.files().chain(self.payload_password.file());
        let output = self.output.open_for(Readers::Owner, keep.chain([&*self.signed]))?;
        let plaintext = self.open(&signed)?;
        output.finish_with(|out| {
            if out.is_for_people() {
                return out.bytes(format!("{}\n", Value::text_or_bytes(&plaintext)).as_bytes());
            }
            let text = core::str::from_utf8(&plaintext).ok();
            out.json(&Json::object([("hex", to_hex(&plaintext).into()), ("text", text.into())]))
        })
    }

    fn open(&self, signed: &Signed) -> Result<Vec<u8>> {
        if self.key.token_uri().is_some() {
            let problem = "opening a message needs key agreement, and a token is used only to sign";
            return Err(Error::unsupported(problem, "use a key file or a keystore").at("--key"));
        }
        let chain = signed.chain();
        let key = self
            .key
            .key
            .as_ref()
            .map(|_| self.key.load(chain, |secret| secret.key(None)))
            .transpose()?;
        let password = self.payload_password.read()?;
        signed.decrypt(&Decryption {
            key: key.as_ref().and_then(Key::in_memory).map(|key| key as _),
            peer: self
                .peer
                .as_deref()
                .map(|peer| read_public_key(chain, peer))
                .transpose()
                .at("--peer")?,
            password: password.as_deref().map(String::as_str),
        })
    }
}
