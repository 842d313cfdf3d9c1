//! The online commands, in a build that has them.

use core::cell::Cell;
use core::time::Duration;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::CommandFactory;

use super::{Broadcast, Command, Following, Nodes, Prepare, Query, Status};
use crate::cli::documents::{self, Documents, Stage};
use crate::cli::key_options::read_public_key;
use crate::cli::output::Output;
use crate::cli::{Cli, input, terminal};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Signed;
use crate::transaction::review::Sheet;
use crate::transport::node::{self, Call, Observer, Patience, Pool, Sent, State};
use crate::values::json::Json;
use crate::values::limits::DOCUMENT_BYTES;

impl Command {
    pub(in crate::cli) fn run(self) -> Result<()> {
        let reporter = Reporter::default();
        match self {
            Self::Prepare(command) => command.run(&reporter),
            Self::Broadcast(command) => command.run(&reporter),
            Self::Status(command) => command.run(&reporter),
            Self::Query(command) => command.run(&reporter),
        }
    }
}

impl Nodes {
    fn pool<'a>(&self, chain: AnyChain, reporter: &'a Reporter) -> Result<Pool<'a>> {
        if self.urls.is_empty() {
            let kind = clap::error::ErrorKind::MissingRequiredArgument;
            Cli::command()
                .error(kind, "there is no default node: name one with `--node URL`")
                .exit();
        }
        let urls = self.urls.iter().map(|url| url.parse()).collect::<Result<_>>().at("--node")?;
        Pool::new(
            node::api_of(chain),
            urls,
            Patience { timeout: self.timeout, retries: self.retries },
            reporter,
        )
    }
}

impl Prepare {
    fn run(self, reporter: &Reporter) -> Result<()> {
        let request = documents::read_at(&self.request, Stage::Request)?;
        let (chain, output) = (AnyChain::of(&request)?, self.output.open([])?);
        let public_key = self.public_key.map(|key| read_public_key(chain, &key));
        let public_key = public_key.transpose().at("--public-key")?;
        let pool = self.nodes.pool(chain, reporter)?;
        let prepared = node::prepare(pool, request, public_key, self.delay)?;
        output.finish_with(|out| out.indented_json(&prepared))
    }
}

impl Following {
    /// Every document of the file, all for one network, each having passed `check`.
    fn read(&self, path: &Path, check: impl Fn(&Signed) -> Result<()>) -> Result<Vec<Signed>> {
        let (mut all, mut bytes) = (Vec::<Signed>::new(), 0);
        Documents::open(path)?.each(|text| {
            bytes += text.len();
            if bytes > DOCUMENT_BYTES {
                return Err(input::too_large(&input::name(path), DOCUMENT_BYTES));
            }
            let mut json: Json = text.parse()?;
            Stage::Signed.require(&json)?;
            if self.telegram {
                json.set("telegram", true);
            }
            let signed = Signed::from_document(&json)?;
            if all.first().is_some_and(|first| {
                (first.chain(), first.network()) != (signed.chain(), signed.network())
            }) {
                return Err(Error::conflict("is not that of the first line", "keep one to a file")
                    .at("network"));
            }
            check(&signed).map(|()| all.push(signed))
        })?;
        Ok(all)
    }
}

/// Prints each result as it comes, and stops at the first failure.
fn in_order(
    all: &[Signed],
    nodes: &Nodes,
    reporter: &Reporter,
    output: Output,
    ask: impl Fn(&Pool<'_>, &Signed) -> Result<crate::transaction::chain::Extras>,
) -> Result<()> {
    let Some(first) = all.first() else { return output.finish() };
    let pool = nodes.pool(first.chain(), reporter)?.checked(first.network().as_deref())?;
    let mut output = output.streaming();
    for (row, signed) in (1..).zip(all) {
        let members =
            ask(&pool, signed).map_err(|e| if all.len() > 1 { e.in_row(row) } else { e })?;
        output.record(&Json::object([("id", signed.id().into())].into_iter().chain(members)))?;
        output.flush()?;
    }
    output.finish()
}

impl Broadcast {
    fn run(self, reporter: &Reporter) -> Result<()> {
        let all = self.following.read(&self.signed, |signed| signed.verify().map(drop))?;
        let output = self.output.open([self.signed.as_path()])?;
        let sent = Cell::new(0_usize);
        let outcome = in_order(&all, &self.nodes, reporter, output, |pool, signed| {
            let status = match node::broadcast(pool, signed, self.following.max_wait)? {
                Sent::Accepted => "accepted",
                Sent::AlreadyKnown => "already_known",
            };
            sent.set(sent.get() + 1);
            Ok(vec![("status", status.into())])
        });
        // The results may be lost with the output, and a failure reads as if nothing was sent.
        if outcome.is_err() && sent.get() > 0 {
            terminal::warning(format_args!(
                "{} of {} reached a node: do not sign again what was sent; it is safe to \
                 broadcast this same file once more",
                sent.get(),
                all.len()
            ));
        }
        outcome
    }
}

impl Status {
    fn run(self, reporter: &Reporter) -> Result<()> {
        let all = self.following.read(&self.signed, |_| Ok(()))?;
        let output = self.output.open([self.signed.as_path()])?;
        in_order(&all, &self.nodes, reporter, output, |pool, signed| {
            let mut status =
                node::settle(pool, signed, self.wait.then_some(self.following.max_wait))?;
            let name = match status.state {
                State::Unknown => "unknown",
                State::Pending => "pending",
                State::Confirmed => "confirmed",
                State::Failed => "failed",
                State::NonceUsed => {
                    terminal::warning(
                        "its nonce was used under another id, perhaps by this very transaction: \
                         look at the account before you pay again",
                    );
                    "nonce_used"
                }
            };
            status.extras.insert(0, ("status", name.into()));
            Ok(status.extras)
        })
    }
}

impl Query {
    fn run(self, reporter: &Reporter) -> Result<()> {
        let (calls, mut output) = (node::api_of(self.chain).calls(), self.output.open([])?);
        let Some(name) = &self.call else { return output.finish_with(|out| list(calls, out)) };
        let params = self.params.as_deref().map(str::parse).transpose().at("PARAMS_JSON")?;
        let query = node::Query::new(calls, name, params).at("CALL")?;
        let gives_documents = query.call.gives_documents;
        let answer =
            node::query(&self.nodes.pool(self.chain, reporter)?.checked(None)?, query, self.all)?;
        match answer.as_array().filter(|_| gives_documents) {
            Some(documents) => {
                documents.iter().try_for_each(|document| output.json_line(document))?;
            }
            None => output.json(&answer)?,
        }
        output.finish()
    }
}

fn list(calls: &[Call], output: &mut Output) -> Result<()> {
    if !output.is_for_people() {
        return output.json(&Json::array(calls.iter().map(|call| {
            Json::object([
                ("name", call.name.into()),
                ("parameters", call.parameters.into()),
                ("summary", call.summary.into()),
                ("paged", call.paged.into()),
            ])
        })));
    }
    let mut sheet = Sheet::default();
    for call in calls {
        sheet.heading(format_args!("{} {}", call.name, call.parameters));
        sheet.row(
            "",
            format_args!("{}{}", call.summary, if call.paged { "; takes --all" } else { "" }),
        );
    }
    output.sheet(&sheet)
}

/// Warnings and countdowns, on standard error.
#[derive(Default)]
struct Reporter {
    is_counting: Cell<bool>,
}

impl Observer for Reporter {
    fn warn(&self, warning: &str) {
        terminal::warning(warning);
    }

    fn waiting(&self, reason: &str, left: Duration) {
        let was_counting = self.is_counting.replace(!left.is_zero());
        if !was_counting && !left.is_zero() {
            terminal::note(reason);
        }
        if io::stderr().is_terminal() {
            let count = if left.is_zero() {
                String::new()
            } else {
                format!("{} s left", left.as_secs() + 1)
            };
            let _ = write!(io::stderr(), "\r\x1b[K{count}");
        }
    }
}
