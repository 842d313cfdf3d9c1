//! The `message` commands.

use std::path::PathBuf;

use clap::Args;

use super::controls::{self, ControlOptions};
use super::key_options::{KeyOptions, required};
use super::listed::require_chain;
use super::output::OutputOptions;
use super::{documents, input, terminal};
use crate::custody::journal::Signing;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::message::{Form, Message, SignedMessage};
use crate::values::json::Json;
use crate::values::limits::MESSAGE_BYTES;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Review and sign a text, or typed data
    Sign(Box<Sign>),
    /// Check a signed message, and show what it says
    Verify(Verify),
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::Sign(command) => command.run(),
            Self::Verify(command) => command.run(),
        }
    }
}

#[derive(Args)]
#[command(mut_arg("key", required))]
#[command(mut_arg("allow_high_fee", |it| it.hide(true)), mut_arg("replace", |it| it.hide(true)))]
pub(super) struct Sign {
    /// The message, which is signed byte for byte
    file: PathBuf,
    /// The chain of the key: quarkchain or zilliqa
    #[arg(long)]
    chain: AnyChain,
    /// Read the file as EIP-712's JSON
    #[arg(long, conflicts_with = "native")]
    typed_data: bool,
    /// Sign with Zilliqa's native account, as its wallets do
    #[arg(long)]
    native: bool,
    /// Sign without the prompt
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    controls: ControlOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Sign {
    fn run(self) -> Result<()> {
        let (form, content) = match (self.typed_data, self.native) {
            (true, _) => {
                (Form::TypedData, input::text(&self.file, MESSAGE_BYTES)?.as_bytes().into())
            }
            (_, true) => (Form::Native, input::bytes(&self.file, MESSAGE_BYTES)?.to_vec()),
            _ => (Form::Personal, input::bytes(&self.file, MESSAGE_BYTES)?.to_vec()),
        };
        // A fault in the message is reported before a password is asked for.
        Message::check(self.chain, form, &content)?;
        let keep = self.key.files().chain(self.controls.files());
        let output = self.output.open(keep.chain([&*self.file]))?;
        let key = self.key.load(self.chain, |secret| secret.key_for(form.scheme()))?;
        key.signer().check_scheme(form.scheme())?;
        let message = Message::new(self.chain, form, &content, key.signer().public_key())?;
        let message = controls::pass(
            &mut self.controls.open(Signing::Repeatable)?,
            |gate| gate.admit_message(message),
            |admitted| terminal::approve(&admitted.review().to_sheet(), "Sign this?", self.yes),
        )?;
        let signed = message.sign(key.signer())?;
        output.finish_with(|out| out.json(&signed.to_document()))
    }
}

#[derive(Args)]
pub(super) struct Verify {
    /// What `message sign` wrote, or a wallet's `message`, `signature` and signer
    document: PathBuf,
    /// The chain of a document that names none
    #[arg(long)]
    chain: Option<AnyChain>,
    #[command(flatten)]
    output: OutputOptions,
}

impl Verify {
    fn run(self) -> Result<()> {
        let mut document = documents::read(&self.document)?;
        match (document.get("chain"), self.chain) {
            (None, Some(chain)) => document.set("chain", chain.name()),
            (None, None) => {
                return Err(Error::missing("missing", "add it")
                    .hinting(Setting::Chain)
                    .at("chain"));
            }
            (Some(_), chain) => require_chain(&document, chain)?,
        }
        let signed = SignedMessage::verify(&document)?;
        let review = signed.message().review();
        self.output.open([&*self.document])?.finish_with(|out| {
            if out.is_for_people() {
                let mut sheet = review.to_sheet();
                sheet.gap();
                sheet.stress("signature", "valid");
                return out.sheet(&sheet);
            }
            out.json(&Json::object([
                ("valid", true.into()),
                ("address", signed.address().into()),
                ("review", review.to_json()),
            ]))
        })
    }
}
