//! The `batch` command.

mod lines;
mod reading;

use core::num::NonZeroUsize;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::lines::Lines;
pub(super) use self::reading::ReadingOptions;
use super::abi::AbiOption;
use super::controls::{self, ApprovalOption, ControlOptions};
use super::documents::{self, Documents, Stage};
use super::key_options::{Key, KeyOptions, usual_secret};
use super::output::{Output, OutputOptions};
use super::sign::{Consent, PayloadPassword};
use super::{input, outside, terminal};
use crate::batch::{self, Faults, Reviewed, Row, Rows, SelfCheck, Template};
use crate::custody::gate::{Admitted, Gate};
use crate::custody::journal::Signing;
use crate::custody::keystore::Keyring;
use crate::keys::{SecretKey, Signer};
use crate::prelude::*;
use crate::transaction::document::{Signed, Unsigned};
use crate::transaction::legend::Abi;
use crate::transaction::request::{BuildContext, KeyChoice};
use crate::transaction::review::Review;

#[derive(Args)]
#[command(mut_arg("key", |key| key.required_unless_present("build")))]
pub(super) struct Batch {
    /// CSV or a workbook whose columns are request fields, or JSON Lines whose members are; or,
    /// with no template, the unsigned documents that `--build` wrote
    rows: PathBuf,
    /// A request with what the rows share, and the first nonce
    #[arg(long, value_name = "REQUEST")]
    template: Option<PathBuf>,
    /// Write unsigned documents, one a line, for approvers or for a signer elsewhere
    #[arg(long, conflicts_with_all = ["pack", "no_self_check"])]
    build: bool,
    /// Join PascalCoin operations into one signed document, with one rawoperations
    #[arg(long)]
    pack: bool,
    #[command(flatten)]
    lateness: Lateness,
    /// How many threads to use; by default, one for each core
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    controls: ControlOptions,
    #[command(flatten)]
    approvals: ApprovalOption,
    #[command(flatten)]
    output: OutputOptions,
}

/// What to do with rows that one window cannot carry.
#[derive(Args)]
struct Lateness {
    /// Move Erachain's rows past the first 1,000 to later times, although the template's is fixed.
    /// They are then other transactions: never sign one sheet both with this and without
    #[arg(long, requires = "template")]
    spread: bool,
    /// Sign rows that would expire before their turn at 10 a second, as your link is quicker
    #[arg(long)]
    allow_late_rows: bool,
}

impl Batch {
    pub(super) fn run(self) -> Result<()> {
        let inputs = [self.rows.as_path()].into_iter().chain(self.template.as_deref());
        let inputs = inputs.chain(self.payload_password.file()).chain(self.approvals.files());
        let inputs: Vec<&Path> =
            inputs.chain(self.key.files()).chain(self.controls.files()).collect();
        if inputs.iter().filter(|path| input::is_stdin(path)).count() > 1 {
            return Err(Error::conflict("standard input is named twice", "give one as a file"));
        }
        match self.template.as_deref().map(|path| read_template(path, "--template")).transpose()? {
            Some(template) => self.of_rows(&template, self.output.open(inputs)?),
            None => self.of_documents(self.output.open(inputs)?),
        }
    }

    fn of_rows(&self, template: &Template, output: Output) -> Result<()> {
        let dialect = self.reading.dialect()?;
        let rows = Rows::read(input::open(&self.rows)?, template, &dialect);
        let mut rows = rows.map_err(list)?.peekable();
        let first = rows.peek().and_then(|first| first.as_ref().ok());
        let stated = self.key.key.is_none().then(|| self.key.public_keys(template.chain()));
        let (key, keyring, public_key) = if let Some(stated) = stated.transpose()?.flatten() {
            (None, None, stated.key(first.and_then(|first| template.scheme_of(first))))
        } else {
            let choose = |keyring: &Keyring| first_key(keyring, template, first);
            let (key, keyring) = self.key.load_all(template.chain(), choose)?;
            let public_key = *key.signer().public_key();
            (Some(key), keyring, public_key)
        };
        let (password, abi) = (self.payload_password.read()?, self.abi.read()?);
        let extend = |context| {
            let context = BuildContext::with_abi(context, &abi);
            match &password {
                Some(password) => context.with_payload_password(password),
                None => context,
            }
        };
        let context =
            || extend(key.as_ref().map_or_else(|| BuildContext::new(&public_key), Key::context));
        self.pass(key.as_ref(), output, |gate, bar| {
            let rows = rows.inspect(|_| advance(bar));
            match &keyring {
                Some(keys) => self.batch().admit_with_keys(gate, template, rows, keys, extend),
                None => self.batch().admit_rows(gate, template, rows, context),
            }
        })
    }

    fn of_documents(&self, output: Output) -> Result<()> {
        let opened = Documents::open(&self.rows).and_then(|all| Ok((all.first()?, all)));
        let (first, documents) = match opened {
            Ok((first, all)) if Stage::of(&first) == Stage::Unsigned => (first, all),
            Err(error) if error.kind() != ErrorKind::Malformed => return Err(error),
            _ => {
                let problem = "missing, and the file holds no unsigned documents";
                return Err(Error::missing(problem, "rows need one").at("--template"));
            }
        };
        let first = Unsigned::from_document(&first).map_err(|error| error.in_row(1))?;
        let load = || self.key.load(first.chain(), |secret| secret.key_of(first.public_key()));
        let (key, abi) = ((!self.build).then(load).transpose()?, self.abi.read()?);
        if self.build && self.key.names_a_signer() {
            self.key.require_for(&first)?;
        }
        let own = key.as_ref().map_or(first.public_key(), |key| key.signer().public_key());
        let only = Some(own).filter(|_| self.key.names_a_signer());
        self.pass(key.as_ref(), output, |gate, bar| {
            let documents = documents.all_at(Stage::Unsigned).inspect(|_| advance(bar));
            self.batch().admit_documents(gate, documents, abi.as_ref(), only)
        })
    }

    /// Puts the batch through the gate, and then signs it or, for `--build`, writes it as it is.
    fn pass(
        &self,
        key: Option<&Key>,
        output: Output,
        admit: impl for<'g> FnOnce(
            &'g mut Gate,
            Option<&ProgressBar>,
        ) -> Result<Admitted<'g, Reviewed>, Faults>,
    ) -> Result<()> {
        let (key, approvals) = (key.filter(|_| !self.build), self.approvals.read()?);
        let signing = key.map_or(Signing::Elsewhere, |key| Signing::by(key.signer()));
        let mut gate = self.controls.open(signing)?;
        let reviewed = controls::pass(
            &mut gate,
            |gate| {
                let bar = progress(None, "checking {spinner} {human_pos} rows");
                let admitted = admit(gate.with_approvals(approvals), bar.as_ref());
                drop(bar);
                admitted.map_err(list)
            },
            |admitted| {
                key.map_or(Ok(()), |key| key.signer().check_scheme(admitted.scheme()))?;
                let question = format!("Sign all {}?", admitted.summary().count());
                terminal::approve(
                    &admitted.summary().to_sheet(),
                    &question,
                    self.consent.yes || self.build,
                )
            },
        )?;
        // We release the journal now, unless it has to keep the signatures.
        let gate = Some(gate).filter(|_| key.is_some() && reviewed.summary().references > 0);
        let chain = reviewed.chain();
        match key {
            Some(key) => self.sign(reviewed, key, gate, output)?,
            None => write_unsigned(reviewed, output)?,
        }
        if key.is_none_or(|key| !key.signer().is_deterministic() && !self.controls.has_journal()) {
            outside::note_signing_again(chain);
        }
        Ok(())
    }

    fn batch(&self) -> batch::Batch {
        let mut batch = batch::Batch::new().numbering_rows();
        if let Some(jobs) = self.jobs {
            batch = batch.with_jobs(jobs);
        }
        if self.lateness.spread {
            batch = batch.spreading();
        }
        if self.lateness.allow_late_rows {
            batch = batch.allowing_late_rows();
        }
        if self.pack { batch.for_packing() } else { batch }
    }

    fn sign(
        &self,
        reviewed: Reviewed,
        key: &Key,
        mut gate: Option<Gate>,
        output: Output,
    ) -> Result<()> {
        // A token can fail half-way, so its results are held until all are made.
        let mut output = if key.in_memory().is_some() { output.streaming() } else { output };
        let count = Some(reviewed.summary().count());
        let bar = progress(count, "signing {wide_bar} {human_pos}/{human_len}, {eta} left");
        let picked = reviewed.keys.clone();
        let signer_of = |unsigned: &Unsigned| {
            advance(bar.as_ref());
            Ok(picked.find(unsigned.public_key()).map_or(key.signer(), |own| own) as &dyn Signer)
        };
        let check = if self.consent.no_self_check { SelfCheck::Off } else { SelfCheck::On };
        let mut keep = |run: &[Signed]| gate.iter_mut().try_for_each(|gate| gate.keep(run));
        if self.pack {
            let mut all = Vec::new();
            let add = |run| {
                all.extend(run);
                Ok::<(), Error>(())
            };
            reviewed.sign_in_runs(check, signer_of, |run| run, add)?;
            keep(&all)?;
            output.json_line(&Signed::pack(&all)?.to_document())?;
        } else {
            reviewed.sign_in_runs(check, signer_of, Lines::of_signed, |lines| {
                keep(&lines.to_keep)?;
                match &bar {
                    Some(bar) if io::stdout().is_terminal() => {
                        bar.suspend(|| lines.write(&mut output))
                    }
                    _ => lines.write(&mut output),
                }
            })?;
        }
        drop((bar, gate));
        output.finish()
    }
}

fn write_unsigned(reviewed: Reviewed, output: Output) -> Result<()> {
    let mut output = output.streaming();
    reviewed.in_runs(1, |run| Ok(Lines::of_unsigned(run)), |lines| lines.write(&mut output))?;
    output.finish()
}

/// Reads a file of unsigned documents with no gate, for its summary. `visit` sees each in order.
pub(super) fn review_unsigned(
    documents: Documents,
    abi: Option<&Abi>,
    visit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send,
) -> Result<Reviewed> {
    // Whoever built the file has decided on its times.
    batch::Batch::new()
        .allowing_late_rows()
        .review_documents(documents.all_at(Stage::Unsigned), abi, visit)
        .map_err(list)
}

/// Loads the first row's key, so that a fault in the key file is reported once and not for each
/// row.
fn first_key(keyring: &Keyring, template: &Template, first: Option<&Row>) -> Result<SecretKey> {
    let scheme = first.and_then(|first| template.scheme_of(first));
    let picked = first.and_then(|first| {
        let key = match KeyChoice::take_from(&mut first.to_json()) {
            Ok(choice) if choice == KeyChoice::default() => return None,
            choice => choice.and_then(|choice| keyring.key(&choice, scheme)),
        };
        Some(key.map_err(|error| error.in_row(first.number())))
    });
    let from = first.and_then(|first| template.sender_of(first));
    picked.unwrap_or_else(|| usual_secret(keyring)?.key_for_sender(scheme, from))
}

/// `argument` is the command's name for the template, which goes in an error.
pub(super) fn read_template(path: &Path, argument: &str) -> Result<Template> {
    let template = documents::read_at(path, Stage::Request).and_then(|json| Template::new(&json));
    template.map_err(|error| match error.place() {
        Some(_) => {
            terminal::note(format_args!("In the template, {}:", input::name(path)));
            error
        }
        None => error.at(argument),
    })
}

/// Prints the faults, and gives the error that ends the command.
#[expect(clippy::needless_pass_by_value, reason = "it serves `map_err`")]
pub(super) fn list(faults: Faults) -> Error {
    if let [only] = faults.listed() {
        return only.clone();
    }
    faults.listed().iter().for_each(terminal::error);
    let problem = match (faults.count(), faults.listed().len() as u64) {
        (count, listed) if count == listed => format!("the batch has {count} faults"),
        (count, listed) => format!("the batch has {count} faults, of which {listed} are listed"),
    };
    match faults.advice() {
        Some(options) => {
            let mend = "nothing was signed; if the advice above is right, add these options";
            Error::malformed(problem, mend).hinting(options)
        }
        None => Error::malformed(problem, "nothing was signed"),
    }
}

/// A bar that clears itself when dropped, if there is a terminal to show it on.
pub(super) fn progress(length: Option<u64>, template: &str) -> Option<ProgressBar> {
    let style = io::stderr().is_terminal().then(|| ProgressStyle::with_template(template))?.ok()?;
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    Some(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}

pub(super) fn advance(bar: Option<&ProgressBar>) {
    if let Some(bar) = bar {
        bar.inc(1);
    }
}
