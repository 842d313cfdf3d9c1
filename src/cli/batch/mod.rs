//! `batch`.

mod lines;
mod pack;
mod reading;

use core::num::NonZeroUsize;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::lines::Lines;
use self::pack::Pack;
use self::reading::ReadingOptions;
use super::controls::Controls;
use super::documents::{self, Stage};
use super::key_options::{Key, KeyOptions, required};
use super::output::{Output, OutputOptions};
use super::sign::{Consent, PayloadPassword};
use super::{input, terminal};
use crate::batch::{self, Faults, Reviewed, Template, rows};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::{Signed, Unsigned};

#[derive(Args)]
#[command(mut_arg("key", required))]
pub(super) struct Batch {
    /// CSV whose columns are request fields, or JSON Lines whose members are
    rows: PathBuf,
    /// A request with what the rows share, and the first nonce
    #[arg(long, value_name = "REQUEST")]
    template: PathBuf,
    /// Join PascalCoin operations into one signed document, with one rawoperations
    #[arg(long)]
    pack: bool,
    /// How many threads to use; by default, one for each core
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    key: KeyOptions,
    #[command(flatten)]
    controls: Controls,
    #[command(flatten)]
    output: OutputOptions,
}

impl Batch {
    pub(super) fn run(self) -> Result<()> {
        let inputs = [self.rows.as_path(), self.template.as_path()].into_iter();
        let inputs = inputs.chain(self.payload_password.payload_password_file.as_deref());
        let inputs: Vec<&Path> =
            inputs.chain(self.key.files()).chain(self.controls.files()).collect();
        if inputs.iter().filter(|path| input::is_stdin(path)).count() > 1 {
            return Err(Error::conflict("standard input is named twice", "give one as a file"));
        }
        let template = read_template(&self.template)?;
        let (chain, dialect) = (template.chain(), self.reading.dialect());
        if self.pack {
            Pack::check_chain(chain).at("--pack")?;
        }
        let output = self.output.open(inputs)?;
        let mut rows = rows::read(open(&self.rows)?, &template, &dialect).map_err(list)?.peekable();
        // The first row's type picks between the two keys of a Zilliqa phrase.
        let first = rows.peek().and_then(|row| template.type_of(row.as_ref().ok()?));
        let key =
            self.key.load(chain, |secret| secret.key(first.and_then(|known| known.scheme)))?;
        let (password, mut gate) = (self.payload_password.read()?, self.controls.open()?);

        let context =
            || password.iter().fold(key.context(), |c, text| c.with_payload_password(text));
        let batch = self.jobs.into_iter().fold(batch::Batch::new(), batch::Batch::with_jobs);
        let bar = progress(None, "checking {spinner} {human_pos} rows");
        let rows = rows.inspect(|_| advance(bar.as_ref()));
        let mut pack = self.pack.then(Pack::default);
        let reviewed = batch.review_over(&template, rows, context, |unsigned, review| {
            pack.iter_mut().try_for_each(|pack| pack.admit(review))?;
            gate.admit(unsigned, review)
        });
        drop(bar);
        let reviewed = reviewed.map_err(list)?;
        key.signer().check_scheme(reviewed.scheme())?;

        let question = format!("Sign all {}?", reviewed.summary().count());
        terminal::approve(&reviewed.summary().to_sheet(), &question, self.consent.yes)?;
        gate.commit()?;
        self.sign(reviewed, chain, &key, output)
    }

    fn sign(&self, reviewed: Reviewed, chain: AnyChain, key: &Key, output: Output) -> Result<()> {
        // A token can fail half-way, so its results are held until all are made.
        let mut output = if key.in_memory().is_some() { output.streaming() } else { output };
        let count = Some(reviewed.summary().count());
        let bar = progress(count, "signing {wide_bar} {human_pos}/{human_len}, {eta} left");
        let sign = |unsigned: &Unsigned| {
            advance(bar.as_ref());
            if self.consent.no_self_check {
                unsigned.sign_without_self_check(key.signer())
            } else {
                unsigned.sign(key.signer())
            }
        };
        if self.pack {
            let mut all = Vec::new();
            let add =
                |run: &mut Vec<Signed>, unsigned: &Unsigned| sign(unsigned).map(|s| run.push(s));
            reviewed.in_runs(add, |run| {
                all.extend(run);
                Ok::<(), Error>(())
            })?;
            output.json_line(&chain.0.pack(&all)?.to_document())?;
        } else {
            let add =
                |lines: &mut Lines, unsigned: &Unsigned| sign(unsigned).map(|s| lines.push(&s));
            reviewed.in_runs(add, |lines| match &bar {
                Some(bar) if io::stdout().is_terminal() => bar.suspend(|| lines.write(&mut output)),
                _ => lines.write(&mut output),
            })?;
        }
        drop(bar);
        output.finish()
    }
}

fn read_template(path: &Path) -> Result<Template> {
    let template = documents::read_at(path, Stage::Request).and_then(|json| Template::new(&json));
    template.map_err(|error| match error.field() {
        Some(_) => {
            terminal::note(format_args!("In the template, {}:", input::name(path)));
            error
        }
        None => error.at("--template"),
    })
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if input::is_stdin(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| input::cannot_read(input::name(path), cause))?))
}

/// Prints the faults, and gives the error that ends the command.
#[expect(clippy::needless_pass_by_value, reason = "it serves `map_err`")]
fn list(faults: Faults) -> Error {
    if let [only] = faults.listed() {
        return only.clone();
    }
    faults.listed().iter().for_each(terminal::error);
    let problem = match (faults.count(), faults.listed().len() as u64) {
        (count, listed) if count == listed => format!("the batch has {count} faults"),
        (count, listed) => format!("the batch has {count} faults, of which {listed} are listed"),
    };
    Error::malformed(problem, "nothing was signed")
}

/// A bar that clears itself when dropped, if there is a terminal to show it on.
fn progress(length: Option<u64>, template: &str) -> Option<ProgressBar> {
    let style = io::stderr().is_terminal().then(|| ProgressStyle::with_template(template))?.ok()?;
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    Some(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}

fn advance(bar: Option<&ProgressBar>) {
    if let Some(bar) = bar {
        bar.inc(1);
    }
}
