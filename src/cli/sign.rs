//! The `sign` and `build` commands.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::{ArgGroup, Args};
use zeroize::Zeroizing;

use super::abi::AbiOption;
use super::controls::{self, ApprovalOption, ControlOptions};
use super::documents::{self, Stage};
use super::key_options::{KeyOptions, required};
use super::output::OutputOptions;
use super::{input, outside, qr, terminal};
use crate::custody::gate::Admitted;
use crate::custody::journal::Signing;
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::legend::Abi;
use crate::transaction::request::BuildContext;
use crate::values::entropy::OsEntropy;
use crate::values::json::Json;
use crate::values::time::Timestamp;

#[derive(Args)]
pub(super) struct PayloadPassword {
    /// A file with the password of a PascalCoin message
    #[arg(long, value_name = "FILE")]
    pub payload_password_file: Option<PathBuf>,
    /// A request may be built twice, and a pipe gives its contents once.
    #[arg(skip)]
    contents: OnceLock<Result<Option<Zeroizing<String>>>>,
}

impl PayloadPassword {
    pub(super) fn file(&self) -> Option<&Path> {
        self.payload_password_file.as_deref()
    }

    pub(super) fn read(&self) -> Result<Option<Zeroizing<String>>> {
        let read = || self.file().map(input::password).transpose().at("--payload-password-file");
        self.contents.get_or_init(read).clone()
    }

    /// Builds a request with this machine's clock and randomness.
    pub(super) fn build(
        &self,
        request: &Json,
        context: BuildContext<'_>,
        abi: Option<&Abi>,
    ) -> Result<Unsigned> {
        let (password, mut entropy) = (self.read()?, OsEntropy);
        let mut context =
            context.reborrow().with_clock(Timestamp::now()).with_entropy(&mut entropy);
        context.abi = abi;
        if let Some(password) = &password {
            context = context.with_payload_password(password);
        }
        Unsigned::from_request(request, context)
    }
}

#[derive(Args)]
pub(super) struct Consent {
    /// Sign without the prompt
    #[arg(long, short)]
    pub yes: bool,
    /// Do not verify a software key's signature before it is written
    #[arg(long)]
    pub no_self_check: bool,
}

#[derive(Args)]
#[command(mut_arg("key", required))]
pub(super) struct Sign {
    /// A request, or an unsigned document
    #[arg(required_unless_present = "scan")]
    file: Option<PathBuf>,
    /// Read it from QR codes instead: a camera, a video, images, or - for a scanner
    #[arg(long, value_name = "SOURCE", conflicts_with = "file")]
    scan: Option<PathBuf>,
    /// Show the result as QR codes; `--out` saves it too
    #[arg(long, conflicts_with = "json")]
    qr: bool,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    controls: ControlOptions,
    #[command(flatten)]
    approvals: ApprovalOption,
    #[command(flatten)]
    output: OutputOptions,
}

impl Sign {
    pub(super) fn run(self) -> Result<()> {
        let keep = self.key.files().chain(self.payload_password.file()).chain(self.scan.as_deref());
        let (keep, abi) = (keep.chain(self.abi.file()), self.abi.read()?);
        let output =
            self.output.open(keep.chain(self.controls.files()).chain(self.approvals.files()))?;
        let approvals = self.approvals.read()?;
        if self.qr {
            qr::check_screen()?;
        }
        let json = match &self.scan {
            Some(source) => qr::scan(source)?,
            None => documents::read(&self.file.unwrap_or_default())?,
        };
        let (key, unsigned) = if Stage::of(&json) == Stage::Unsigned {
            let unsigned = Unsigned::from_document(&json)?.with_abi(&abi);
            (
                self.key.load(unsigned.chain(), |secret| secret.key_of(unsigned.public_key()))?,
                unsigned,
            )
        } else {
            Stage::Request.require(&json)?;
            let key = self.key.for_request(&json)?;
            let unsigned = self.payload_password.build(&json, key.context(), abi.as_ref())?;
            (key, unsigned)
        };
        let request = Some(json)
            .filter(|it| unsigned.reference().is_some() && Stage::of(it) == Stage::Request);
        unsigned.check_signer(key.signer())?;

        let build =
            |request: &Json| self.payload_password.build(request, key.context(), abi.as_ref());
        let mut gate = self.controls.open(Signing::by(key.signer()))?;
        let unsigned = controls::pass(
            &mut gate,
            |gate| {
                gate.with_approvals(approvals)
                    .admit_built(unsigned, request.as_ref().map(|it| (it, &build as _)))
            },
            |admitted| {
                terminal::approve(&admitted.review().to_sheet(), "Sign this?", self.consent.yes)
            },
        )?;
        let signed = if self.consent.no_self_check {
            unsigned.sign_without_self_check(key.signer())?
        } else {
            unsigned.sign(key.signer())?
        };
        gate.keep([&signed])?;
        drop(gate);
        if !key.signer().is_deterministic() && !self.controls.has_journal() {
            outside::note_signing_again(unsigned.chain());
        }
        let document = signed.to_document();
        if !self.qr || self.output.names_file() {
            output.finish_with(|out| out.json(&document))?;
        }
        if self.qr { qr::show(&document) } else { Ok(()) }
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("signer").args(["key", "public_key"]).required(true).multiple(true)))]
pub(super) struct Build {
    /// A request; or an unsigned document, to put it through the controls
    request: PathBuf,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    controls: ControlOptions,
    #[command(flatten)]
    approvals: ApprovalOption,
    #[command(flatten)]
    output: OutputOptions,
}

impl Build {
    pub(super) fn run(self) -> Result<()> {
        let request = documents::read(&self.request)?;
        let is_built = Stage::of(&request) == Stage::Unsigned;
        if !is_built {
            Stage::Request.require(&request)?;
        }
        let keep = self.key.files().chain(self.payload_password.file()).chain(self.abi.file());
        let abi = self.abi.read()?;
        let output =
            self.output.open(keep.chain(self.controls.files()).chain(self.approvals.files()))?;
        let approvals = self.approvals.read()?;
        let build = (!is_built)
            .then(|| builder_for(&self.key, &request, &self.payload_password, abi.as_ref()));
        let build = build.transpose()?;
        let unsigned = if let Some(build) = &build {
            build(&request)?
        } else {
            let unsigned = Unsigned::from_document(&request)?.with_abi(&abi);
            self.key.require_for(&unsigned).map(|()| unsigned)?
        };
        // The signature will be made out of our sight, so this is the moment to record it.
        let show = |admitted: &Admitted<'_, Unsigned>| {
            terminal::show(&admitted.review().to_sheet());
            Ok(())
        };
        let unsigned = controls::pass(
            &mut self.controls.open(Signing::Elsewhere)?,
            |gate| {
                gate.with_approvals(approvals)
                    .admit_built(unsigned, build.as_deref().map(|build| (&request, build)))
            },
            show,
        )?;
        outside::note_size(&unsigned);
        // A journal does not see how often a document is signed elsewhere.
        outside::note_signing_again(unsigned.chain());
        output.finish_with(|out| out.json(&unsigned.to_document()))
    }
}

type Builder<'a> = Box<dyn Fn(&Json) -> Result<Unsigned> + 'a>;

/// Builds requests like this one for `--key` or, without that, for `--public-key`.
pub(super) fn builder_for<'a>(
    key: &KeyOptions,
    request: &Json,
    password: &'a PayloadPassword,
    abi: Option<&'a Abi>,
) -> Result<Builder<'a>> {
    if key.key.is_none()
        && let Some(key) = key.public_key_for(request)?
    {
        return Ok(Box::new(move |request| password.build(request, BuildContext::new(&key), abi)));
    }
    let key = key.for_request(request)?;
    Ok(Box::new(move |request| password.build(request, key.context(), abi)))
}
