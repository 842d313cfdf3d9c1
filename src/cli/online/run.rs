//! The online commands, in a build that has them.

use core::sync::atomic::{AtomicBool, Ordering};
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
use crate::transport::node::{self, Call, Client, NodeUrl, Observer, Preparation, State};
use crate::values::json::Json;
use crate::values::limits::DOCUMENT_BYTES;
use crate::values::setting::Warning;

impl Command {
    pub(in crate::cli) fn run(self) -> Result<()> {
        match self {
            Self::Prepare(command) => command.run(),
            Self::Broadcast(command) => command.run(),
            Self::Status(command) => command.run(),
            Self::Query(command) => command.run(),
        }
    }
}

impl Nodes {
    fn client(&self, chain: AnyChain) -> Result<Client> {
        if self.urls.is_empty() {
            let kind = clap::error::ErrorKind::MissingRequiredArgument;
            Cli::command()
                .error(kind, "there is no default node: name one with `--node URL`")
                .exit();
        }
        let urls: Vec<NodeUrl> =
            self.urls.iter().map(|url| url.parse()).collect::<Result<_>>().at("--node")?;
        let client = Client::new(chain, urls, Reporter::default())?;
        Ok(client.with_timeout(self.timeout).with_retries(self.retries))
    }
}

impl Prepare {
    fn run(self) -> Result<()> {
        let request = documents::read_at(&self.request, Stage::Request)?;
        let (chain, output) = (AnyChain::of(&request)?, self.output.open([])?);
        let mut preparation = Preparation::default().with_delay(self.delay);
        if let Some(key) = &self.public_key {
            preparation =
                preparation.with_public_key(&read_public_key(chain, key).at("--public-key")?);
        }
        let prepared = self.nodes.client(chain)?.prepare(&request, &preparation)?;
        prepared.warnings.iter().for_each(terminal::pass_on);
        output.finish_with(|out| out.indented_json(&prepared.request))
    }
}

impl Following {
    /// Every document of the file, and a client for their chain.
    fn read(&self, path: &Path, nodes: &Nodes) -> Result<(Vec<Signed>, Client)> {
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
            Signed::from_document(&json).map(|signed| all.push(signed))
        })?;
        let chain = all.first().expect("an empty file is refused").chain();
        Ok((all, nodes.client(chain)?.with_max_wait(self.max_wait)))
    }
}

/// Prints one transaction's result at once.
fn print(output: &mut Output, signed: &Signed, mut result: Json) -> Result<()> {
    if let Json::Object(members) = &mut result {
        members.insert(0, ("id".into(), signed.id().into()));
    }
    output.record(&result)?;
    output.flush()
}

impl Broadcast {
    fn run(self) -> Result<()> {
        let (all, client) = self.following.read(&self.signed, &self.nodes)?;
        let (mut output, mut sent) =
            (self.output.open([self.signed.as_path()])?.streaming(), 0_usize);
        let outcome = client
            .broadcast_all(&all, |signed, result| {
                sent += 1;
                print(&mut output, signed, Json::object([("status", result.name().into())]))
            })
            .and_then(|()| output.finish());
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
    fn run(self) -> Result<()> {
        let (all, client) = self.following.read(&self.signed, &self.nodes)?;
        let mut output = self.output.open([self.signed.as_path()])?.streaming();
        client.status_all(&all, self.wait, |signed, status| {
            if status.state == State::NonceUsed {
                terminal::warning(
                    "its nonce was used under another id, perhaps by this very transaction: look \
                     at the account before you pay again",
                );
            }
            print(&mut output, signed, status.to_json())
        })?;
        output.finish()
    }
}

impl Query {
    fn run(self) -> Result<()> {
        let (calls, mut output) = (Client::calls(self.chain), self.output.open([])?);
        let Some(name) = &self.call else { return output.finish_with(|out| list(calls, out)) };
        let params = self.params.as_deref().map(str::parse).transpose().at("PARAMS_JSON")?;
        let gives_documents = node::Query::new(calls, name, None).at("CALL")?.call.gives_documents;
        let client = self.nodes.client(self.chain)?;
        let answer =
            if self.all { client.query_all(name, params) } else { client.query(name, params) }?;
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
    is_counting: AtomicBool,
}

impl Observer for Reporter {
    fn warn(&self, warning: &Warning) {
        terminal::pass_on(warning);
    }

    fn waiting(&self, reason: &str, left: Duration) {
        let was_counting = self.is_counting.swap(!left.is_zero(), Ordering::Relaxed);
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
