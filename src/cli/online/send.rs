//! `send` does the online half of a payment in one command.

use std::path::Path;

use super::Sending;
use crate::cli::documents::{self, Stage};
use crate::cli::form::{Answers, Form, NextStep};
use crate::cli::output::Output;
use crate::cli::{flags, public_key, qr, terminal};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Signed;
use crate::transaction::review::Review;
use crate::transport::node::{Client, Outbox, Planned, Preparation, Saved, Status, Unsettled};
use crate::values::json::Json;

pub(super) fn run(Form { answers, options }: Form<Sending>) -> Result<()> {
    let file = options.request.as_deref().or(options.resume.as_deref());
    let output = options.nodes.open(&options.output, file.into_iter().chain(options.abi.file()))?;
    let abi = options.abi.read()?;
    let client = |chain| options.client(chain).map(|it| it.with_abi(&abi));
    match (answers, file) {
        (None, Some(path)) if options.resume.is_some() => options.resume(path, output),
        (None, Some(path)) => {
            let request = documents::read_at(path, Stage::Request)?;
            options.pay(&client(AnyChain::of(&request)?)?, &request, output)
        }
        (Some(answers), None) => {
            let client = client(answers.chain)?;
            options.pay(&client, &options.complete(answers.with_abi(abi.clone()))?, output)
        }
        _ => super::nodes::wrong_usage("give one of a chain, `--request FILE` and `--resume FILE`"),
    }
}

impl Sending {
    fn client(&self, chain: AnyChain) -> Result<Client> {
        Ok(self.nodes.client(chain)?.with_max_wait(self.max_wait))
    }

    fn complete(&self, answers: Answers) -> Result<Json> {
        let next = NextStep::Prepare { knows_signer: self.public_key.is_some() };
        answers.into_request(next, !self.yes)
    }

    fn pay(&self, client: &Client, request: &Json, output: Output) -> Result<()> {
        let source = self.scan.as_deref().expect("clap requires a source");
        qr::check_source(source, !self.yes).at("--scan")?;
        let outbox = Outbox::open(&self.save).at("--save")?;
        let mut preparation = Preparation::default().with_delay(self.delay);
        if let Some(key) = &self.public_key {
            preparation = preparation.with_public_key(&public_key::for_request(request, key)?);
        }
        let Planned { request, mut review, warnings } = client.plan(request, &preparation)?;
        // In the review they are still on the screen at the prompt.
        review.warnings.extend(warnings.iter().map(|warning| flags::warning(warning).into()));
        for Saved(path) in refuse_repeat(&outbox, &review)? {
            review.warn(format!("an earlier payment may not have settled: {}", path.display()));
        }
        terminal::approve(&review.to_sheet(), "Show it to the signer?", self.yes)?;

        let signed = qr::show_and_scan(&request, source, !self.yes)
            .and_then(|document| answer_to(&request, &document))
            .inspect_err(|_| terminal::note("nothing was sent"))?;
        // Another run may have started the same payment meanwhile.
        refuse_repeat(&outbox, &review)?;
        let saved = outbox.save(&signed).inspect_err(|_| terminal::note("nothing was sent"))?;
        terminal::note(format_args!(
            "saved as {}; if this is interrupted, do not pay anew, but {}",
            saved.0.display(),
            way_on(&saved)
        ));
        conclude(client.pay(&signed), &signed, &saved, output)
    }

    fn resume(&self, path: &Path, output: Output) -> Result<()> {
        let signed = Signed::from_document(&documents::read_at(path, Stage::Signed)?)?;
        let outcome = self.client(signed.chain())?.resume(&signed);
        conclude(outcome, &signed, &Saved(path.to_owned()), output)
    }
}

/// Gives the other payments that have not settled, unless one of them is this one again.
fn refuse_repeat(outbox: &Outbox<'_>, review: &Review) -> Result<Vec<Saved>> {
    let other = |Unsettled { saved, is_alike }| {
        if !is_alike {
            return Ok(saved);
        }
        let problem = "this payment was signed before, and may have been paid";
        Err(Error::new(ErrorKind::OutcomeUnknown, problem, way_on_or_out(&saved)))
    };
    outbox.unsettled(review)?.into_iter().map(other).collect()
}

fn answer_to(request: &Json, document: &Json) -> Result<Signed> {
    Stage::Signed.require(document)?;
    let signed = Signed::from_document(document)?;
    signed.verify_against(request)?.unchecked.iter().for_each(terminal::warning);
    Ok(signed)
}

/// The mark stays until the outcome is known, and the user has been told it.
fn conclude(outcome: Result<Status>, signed: &Signed, saved: &Saved, output: Output) -> Result<()> {
    let settle = || saved.settle().unwrap_or_else(terminal::warning);
    match outcome {
        Ok(status) => {
            let mut result = status.to_json();
            result.set("saved", saved.0.display().to_string());
            // A failure to print must not read as a failure to pay.
            match output.finish_with(|out| {
                super::follow::record(out, &signed.id(), &signed.payments(), result)
            }) {
                Ok(()) => settle(),
                Err(error) => terminal::warning(format_args!("it was paid; {}", error.problem())),
            }
            Ok(())
        }
        Err(error) if error.kind() == ErrorKind::OutcomeUnknown => {
            terminal::warning(format_args!("do not pay anew, but {}", way_on_or_out(saved)));
            Err(error)
        }
        Err(error) => {
            settle();
            terminal::note("nothing was paid by this run");
            Err(error)
        }
    }
}

fn way_on(Saved(path): &Saved) -> String {
    let path = path.display().to_string();
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "-_./\\:".contains(c));
    let word = if is_plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) };
    format!("run `coldsign send --resume {word}` with your `--node`")
}

fn way_on_or_out(saved: &Saved) -> String {
    let (way_on, mark) = (way_on(saved), saved.mark());
    format!("{way_on}. If you are sure that it will never be paid, delete {}", mark.display())
}
