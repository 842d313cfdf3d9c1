//! `verify` and `decrypt`, of one document or of a list such as `query` prints.

use std::path::PathBuf;

use clap::Args;

use super::documents::{Documents, Stage};
use super::key_options::{Key, KeyOptions};
use super::output::{Output, OutputOptions};
use super::sign::PayloadPassword;
use super::{flags, public_key, terminal};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Decryption, Listed, Signed};
use crate::transaction::review::Value;
use crate::values::bytes::to_hex;
use crate::values::file::Readers;
use crate::values::json::Json;

/// One value of a file.
pub(super) enum Item {
    Document(Json),
    Answer(Vec<Listed>),
}

impl Item {
    /// With a `chain`, a value that is neither a document nor a node's answer may be a bare
    /// payload.
    pub(super) fn of(json: Json, chain: Option<AnyChain>) -> Result<Self> {
        if json.get("chain").is_some() {
            return Ok(Self::Document(json));
        }
        match Listed::in_answer(&json, chain) {
            Some(list) => Ok(Self::Answer(list)),
            None if json.as_array().is_some() => Err(Error::malformed(
                "the list holds no transactions",
                "give a document, or what `query` printed for a call that lists transactions",
            )),
            None => Ok(Self::Document(json)),
        }
    }

    fn read_signed(text: &str, chain: Option<AnyChain>) -> Result<Self> {
        let document = match (Self::of(text.parse()?, chain)?, chain) {
            (Self::Document(bare), Some(chain)) if bare.get("chain").is_none() => {
                Json::object([("chain", chain.name().into()), ("payload", bare)])
            }
            (Self::Document(document), _) => document,
            (answer, _) => return Ok(answer),
        };
        Stage::Signed.require(&document)?;
        require_chain(&document, chain).map(|()| Self::Document(document))
    }
}

pub(super) fn require_chain(document: &Json, chain: Option<AnyChain>) -> Result<()> {
    match chain {
        Some(chain) if AnyChain::of(document)? != chain => {
            Err(Error::conflict("is not the document's", "leave it out").at_setting(Setting::Chain))
        }
        _ => Ok(()),
    }
}

/// Counts the items of a list that failed. Each still gets its line.
#[derive(Default)]
pub(super) struct Misses {
    all: u64,
    failed: u64,
}

impl Misses {
    /// The item's result, or its `id` and its error.
    pub(super) fn note(&mut self, listed: &Listed, result: Result<Json>) -> Json {
        self.all += 1;
        result.unwrap_or_else(|error| {
            self.failed += 1;
            Json::object([("id", listed.id.clone().into()), ("error", flags::error(&error).into())])
        })
    }

    /// Finishes the output, and then fails if any item did. `what` is a word such as "verified".
    pub(super) fn finish(self, output: Output, what: &str) -> Result<()> {
        output.finish()?;
        if self.failed == 0 {
            return Ok(());
        }
        let problem = format!("{} of the {} listed could not be {what}", self.failed, self.all);
        Err(Error::malformed(problem, "each has an `error` in its result; the others stand"))
    }
}

#[derive(Args)]
pub(super) struct Verify {
    /// A signed document, one a line, or what `query` printed
    signed: PathBuf,
    /// The chain of a node's answer or of a bare payload
    #[arg(long)]
    chain: Option<AnyChain>,
    #[command(flatten)]
    output: OutputOptions,
}

impl Verify {
    pub(super) fn run(self) -> Result<()> {
        let documents = Documents::open(&self.signed)?;
        let (mut output, mut misses) =
            (self.output.open([self.signed.as_path()])?, Misses::default());
        let check = |text: &str| match Item::read_signed(text, self.chain)? {
            Item::Document(document) => {
                Verdict::on(&Signed::from_document(&document)?).map(Checked::Document)
            }
            Item::Answer(list) => {
                let check = |it: Listed| (it.signed.clone().and_then(|it| Verdict::on(&it)), it);
                Ok(Checked::Answer(list.into_iter().map(check).collect()))
            }
        };
        documents.each_on_all_cores(check, |checked| match checked {
            Checked::Document(verdict) => output.record(&verdict.announce()),
            Checked::Answer(list) => list.into_iter().try_for_each(|(verdict, listed)| {
                let is_valid = verdict.is_ok();
                let mut result = misses.note(&listed, verdict.map(Verdict::announce));
                result.set("valid", is_valid);
                output.record(&result)
            }),
        })?;
        misses.finish(output, "verified")
    }
}

/// An [`Item`] whose signatures have been checked.
enum Checked {
    Document(Verdict),
    Answer(Vec<(Result<Verdict>, Listed)>),
}

/// What `verify` says of a transaction whose signatures hold.
struct Verdict {
    json: Json,
    unchecked: Vec<Text>,
}

impl Verdict {
    fn on(signed: &Signed) -> Result<Self> {
        let unchecked = signed.verify()?.unchecked;
        let from = signed.review().from.map(|from| from.to_string());
        let json = Json::object([
            ("valid", true.into()),
            ("id", signed.id().into()),
            ("from", from.into()),
        ]);
        Ok(Self { json, unchecked })
    }

    /// Warns of what could not be checked, and gives the result.
    fn announce(self) -> Json {
        let Self { mut json, unchecked } = self;
        if !unchecked.is_empty() {
            for part in &unchecked {
                terminal::warning(format_args!("not checked: {part}"));
            }
            json.set("unchecked", Json::array(unchecked.into_iter().map(Text::into_owned)));
        }
        json
    }
}

#[derive(Args)]
pub(super) struct Decrypt {
    /// A signed document, one a line, or what `query` printed
    signed: PathBuf,
    /// The chain of a node's answer or of a bare payload
    #[arg(long)]
    chain: Option<AnyChain>,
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
        let (mut list, mut is_answer) = (Vec::new(), false);
        Documents::open(&self.signed)?.within_one_limit().each(|text| {
            match Item::read_signed(text, self.chain)? {
                Item::Document(document) => list.push(Listed::of_document(&document)?),
                Item::Answer(listed) => {
                    is_answer = true;
                    list.extend(listed);
                }
            }
            Ok(())
        })?;
        let keep = self.key.files().chain(self.payload_password.file());
        let mut output = self.output.open_for(Readers::Owner, keep.chain([&*self.signed]))?;
        let Some(chain) = list.first().map(|listed| listed.chain) else { return output.finish() };
        let key = self.key(chain)?;
        let password = self.payload_password.read()?;
        let peer = self.peer.as_deref().map(|peer| public_key::read(chain, peer));
        let with = Decryption {
            key: key.as_ref().and_then(Key::in_memory).map(|key| key as _),
            peer: peer.transpose().at_setting(Setting::Peer)?.map(|peer| peer.key(None)),
            password: password.as_deref().map(String::as_str),
        };
        if let ([only], false) = (list.as_slice(), is_answer) {
            let plaintext = only.decrypt(&with)?;
            return output.finish_with(|out| {
                if out.is_for_people() {
                    return out.bytes(format!("{}\n", Value::text_or_bytes(&plaintext)).as_bytes());
                }
                out.json(&opened(only, Some(&plaintext)))
            });
        }
        let mut misses = Misses::default();
        for listed in &list {
            // A list also holds unencrypted payments, which are not failures.
            let plaintext = match &listed.signed {
                _ if listed.is_encrypted() => listed.decrypt(&with).map(Some),
                Err(error) if error.kind() != ErrorKind::Unsupported => Err(error.clone()),
                _ => Ok(None),
            };
            let result = plaintext.map(|plaintext| opened(listed, plaintext.as_deref()));
            output.record(&misses.note(listed, result))?;
        }
        misses.finish(output, "opened")
    }

    fn key(&self, chain: AnyChain) -> Result<Option<Key>> {
        if self.key.token_uri().is_some() {
            let problem = "opening a message needs key agreement, and a token is used only to sign";
            return Err(Error::unsupported(problem, "use a key file or a keystore").at("--key"));
        }
        self.key.key.as_ref().map(|_| self.key.load(chain, |secret| secret.key(None))).transpose()
    }
}

/// `from` is given only where the signature shows it.
fn opened(listed: &Listed, plaintext: Option<&[u8]>) -> Json {
    let verified = listed.signed.as_ref().ok().filter(|signed| signed.verify().is_ok());
    let from = verified.and_then(|signed| signed.review().from).map(|from| from.to_string());
    Json::object([
        ("hex", plaintext.map(to_hex).into()),
        ("text", plaintext.and_then(|bytes| core::str::from_utf8(bytes).ok()).into()),
        ("id", verified.map(Signed::id).or_else(|| listed.id.clone()).into()),
        ("from", from.into()),
        ("valid", verified.is_some().into()),
        ("encrypted", plaintext.is_some().into()),
    ])
}
