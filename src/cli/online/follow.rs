//! `broadcast` and `status` give a result for each document of a file.

use std::path::Path;

use super::{Broadcast, Following, Status};
use crate::cli::documents::{Documents, Stage};
use crate::cli::output::Output;
use crate::cli::results::{Outcome, Results, with_payments};
use crate::cli::{flags, terminal};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::statement::Payment;
use crate::transport::node::{Client, PartlyTaken, Sent, State};
use crate::values::json::Json;

/// Reads a file of signed documents. `is_telegram` marks each as a telegram.
pub(super) fn read_signed(path: &Path, is_telegram: bool) -> Result<Vec<Signed>> {
    let mut all = Vec::new();
    Documents::open(path)?.within_one_limit().each(|text| {
        let mut json: Json = text.parse()?;
        Stage::Signed.require(&json)?;
        if is_telegram {
            json.set("telegram", true);
        }
        Signed::from_document(&json).map(|signed| all.push(signed))
    })?;
    Ok(all)
}

impl Following {
    /// Reads every document of the file, makes a client for their chain, and opens the output.
    fn begin(&self) -> Result<(Vec<Signed>, Client, Results)> {
        let all = read_signed(&self.signed, self.telegram)?;
        let chain = all.first().expect("an empty file is refused").chain();
        let client = self.nodes.client(chain)?.with_max_wait(self.max_wait);
        let output = self.nodes.open(&self.output, [self.signed.as_path()])?.streaming();
        Ok((all, client, Results::new(output, self.csv)))
    }
}

/// Prints one document's result at once, unless it is a row of CSV.
fn print(
    results: &mut Results,
    signed: &Signed,
    json: Json,
    outcome: impl Fn(usize, &Json) -> Outcome,
) -> Result<()> {
    let payments = signed.payments();
    results.add(&payments, |part| outcome(part, &json))?;
    if !results.is_csv {
        record(&mut results.output, &signed.id(), &payments, json)?;
    }
    results.output.flush()
}

/// Prints a result with its id, and with what it pays.
pub(super) fn record(
    output: &mut Output,
    id: &str,
    payments: &[Payment],
    mut json: Json,
) -> Result<()> {
    if let Json::Object(members) = &mut json {
        members.insert(0, ("id".into(), id.into()));
    }
    let mut json = with_payments(json, payments);
    if let (true, Json::Object(members)) = (output.is_for_people(), &mut json) {
        members.retain(|(_, value)| *value != Json::Null);
    }
    output.record(&json)
}

/// Returns the members of a result that have no column.
fn note(result: &Json) -> String {
    let Json::Object(members) = result else { return String::new() };
    let rest =
        members.iter().filter(|(name, _)| name != "status" && name != "id").map(|(name, value)| {
            match value {
                Json::String(text) => format!("{name}: {text}"),
                other => format!("{name}: {other}"),
            }
        });
    rest.collect::<Vec<_>>().join("; ")
}

/// Ends a run that gave no result for `rest`. A sheet that is short of rows looks whole, so they
/// get theirs, under `first` and `others`, and the file is written.
fn stop(
    mut results: Results,
    rest: &[Signed],
    [first, others]: [&'static str; 2],
    error: Error,
) -> Result<()> {
    let cause = format!("the run stopped: {}", flags::error(&error));
    for (index, signed) in rest.iter().enumerate() {
        let (status, note) = if index == 0 { (first, cause.as_str()) } else { (others, "") };
        // The output may be what failed, and the first error is the one to tell.
        let _ = results.add(&signed.payments(), |_| Outcome { status, note: note.into() });
    }
    let is_csv = results.is_csv;
    if let Err(unwritten) = results.end(|output| if is_csv { output.finish() } else { Ok(()) }) {
        terminal::warning(flags::error(&unwritten));
    }
    Err(error)
}

impl Broadcast {
    pub(super) fn run(self) -> Result<()> {
        let (all, client, mut results) = self.following.begin()?;
        let client = if self.allow_short_balance { client.allow_short_balance() } else { client };
        let outcome = client.broadcast_all(&all, |signed, sent| {
            let status =
                if sent == Sent::AlreadyFailed { State::Failed.name() } else { sent.name() };
            print(&mut results, signed, sent.to_json(), |_, json| Outcome {
                status,
                note: note(json),
            })
        });
        let sent = results.count;
        let outcome = match outcome {
            Ok(()) => results.end(Output::finish),
            Err(error) => {
                let is_in_doubt =
                    error.kind() == ErrorKind::OutcomeUnknown || PartlyTaken::is_cause_of(&error);
                let first = if is_in_doubt { "outcome_unknown" } else { "not_sent" };
                stop(results, &all[sent..], [first, "not_sent"], error)
            }
        };
        // The results may be lost with the output, and a failure reads as if nothing was sent.
        if outcome.is_err() && sent > 0 {
            terminal::warning(format_args!(
                "{} of {} reached a node: do not sign again what was sent; it is safe to \
                 broadcast this same file once more",
                sent,
                all.len()
            ));
        }
        outcome
    }
}

impl Status {
    pub(super) fn run(self) -> Result<()> {
        let (all, client, mut results) = self.following.begin()?;
        let outcome = client.status_all(&all, self.wait, |signed, status| {
            print(&mut results, signed, status.to_json(), |part, whole| {
                let json = status.result_of(part).unwrap_or(whole);
                Outcome { status: status.state_of(part).name(), note: note(json) }
            })
        });
        match (outcome, &all[results.count..]) {
            (Err(error), rest @ [_, ..]) => stop(results, rest, ["no_answer"; 2], error),
            // One that stalled is an error, and the others' results are still wanted.
            (outcome, _) => results.end(Output::finish).and(outcome),
        }
    }
}
