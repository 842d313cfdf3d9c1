//! The online commands, in a build that has them.

use std::path::Path;

use super::{Broadcast, Command, Following, Nodes, Prepare, Query, Status};
use crate::cli::documents::{self, Documents, Stage};
use crate::cli::output::Output;
use crate::cli::{public_key, terminal};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Signed;
use crate::transaction::review::Sheet;
use crate::transport::node::{self, Call, Client, Preparation};
use crate::values::json::Json;

impl Command {
    pub(in crate::cli) fn run(self) -> Result<()> {
        match self {
            Self::Send(form) => super::send::run(form),
            Self::Prepare(command) => command.run(),
            Self::Broadcast(command) => command.run(),
            Self::Status(command) => command.run(),
            Self::Query(command) => command.run(),
            Self::Balance(command) => command.run(),
        }
    }
}

impl Prepare {
    fn run(self) -> Result<()> {
        let request = documents::read_at(&self.request, Stage::Request)?;
        let (chain, output) =
            (AnyChain::of(&request)?, self.nodes.open(&self.output, self.abi.file())?);
        let mut preparation = Preparation::default().with_delay(self.delay);
        if let Some(key) = &self.public_key {
            preparation = preparation.with_public_key(&public_key::for_request(&request, key)?);
        }
        let client = self.abi.read()?.iter().fold(self.nodes.client(chain)?, Client::with_abi);
        let prepared = client.prepare(&request, &preparation)?;
        prepared.warnings.iter().for_each(terminal::pass_on);
        output.finish_with(|out| out.indented_json(&prepared.request))
    }
}

impl Following {
    /// Every document of the file, and a client for their chain.
    fn read(&self, path: &Path, nodes: &Nodes) -> Result<(Vec<Signed>, Client)> {
        let mut all = Vec::<Signed>::new();
        Documents::open(path)?.within_one_limit().each(|text| {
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
pub(super) fn print(output: &mut Output, signed: &Signed, mut result: Json) -> Result<()> {
    if let Json::Object(members) = &mut result {
        members.insert(0, ("id".into(), signed.id().into()));
    }
    output.record(&result)?;
    output.flush()
}

impl Broadcast {
    fn run(self) -> Result<()> {
        let (all, client) = self.following.read(&self.signed, &self.nodes)?;
        let client = if self.allow_short_balance { client.allow_short_balance() } else { client };
        let (mut output, mut sent) =
            (self.nodes.open(&self.output, [self.signed.as_path()])?.streaming(), 0_usize);
        let outcome = client
            .broadcast_all(&all, |signed, result| {
                sent += 1;
                print(&mut output, signed, result.to_json())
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
        let mut output = self.nodes.open(&self.output, [self.signed.as_path()])?.streaming();
        let mut printed = 0;
        let outcome = client.status_all(&all, self.wait, |signed, status| {
            printed += 1;
            print(&mut output, signed, status.to_json())
        });
        // One that stalled is an error, and the others' results are still wanted.
        if printed == all.len() {
            output.finish()?;
        }
        outcome
    }
}

impl Query {
    fn run(self) -> Result<()> {
        let (calls, mut output) =
            (Client::calls(self.chain), self.nodes.open(&self.output, self.abi.file())?);
        let Some(name) = &self.call else { return output.finish_with(|out| list(calls, out)) };
        let params = self.params.as_deref().map(parameters).transpose().at("PARAMS_JSON")?;
        let call = node::Query::new(calls, name, None).at("CALL")?.call;
        let client = self.abi.read()?.iter().fold(self.nodes.client(self.chain)?, Client::with_abi);
        let (answer, gap) = if self.all && call.paged {
            client
                .query_all(name, params)
                .map(|listing| (Json::Array(listing.items), listing.gap))?
        } else {
            (client.query(name, params)?, None)
        };
        match answer.as_array().filter(|_| call.gives_documents) {
            Some(documents) => {
                documents.iter().try_for_each(|document| output.json_line(document))?;
            }
            None => output.json(&answer)?,
        }
        output.finish()?;
        gap.map_or(Ok(()), |gap| {
            let problem = format!("the list may be incomplete: {gap}");
            Err(Error::new(
                ErrorKind::Node,
                problem,
                "ask again, for a narrower range or of another node",
            ))
        })
    }
}

/// JSON, or one bare word such as an address.
fn parameters(text: &str) -> Result<Json> {
    text.parse().or_else(|error: Error| {
        if text.contains(['{', '[', '"', ' ', ',', '=']) {
            return Err(error.with_mend(
                "check its commas, quotes and brackets, and put it in single quotes for the shell",
            ));
        }
        Ok(text.into())
    })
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
