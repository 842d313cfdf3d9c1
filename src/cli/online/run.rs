//! This module runs the online commands, in a build that has them.

use super::{Command, Prepare, Query};
use crate::cli::documents::{self, Stage};
use crate::cli::output::Output;
use crate::cli::{public_key, terminal};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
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
            Self::Invoices(command) => command.run(),
        }
    }
}

impl Prepare {
    fn run(self) -> Result<()> {
        if let Some(rows) = &self.rows {
            return self.each_row(rows);
        }
        let request = documents::read_at(&self.request, Stage::Request)?;
        let (chain, output) =
            (AnyChain::of(&request)?, self.nodes.open(&self.output, self.abi.file())?);
        let mut preparation = Preparation::default().with_delay(self.delay);
        if let Some(key) = &self.public_key {
            preparation = preparation.with_public_key(&public_key::for_request(&request, key)?);
        }
        let client = self.nodes.client(chain)?.with_abi(&self.abi.read()?);
        let prepared = client.prepare(&request, &preparation)?;
        prepared.warnings.iter().for_each(terminal::pass_on);
        output.finish_with(|out| out.indented_json(&prepared.request))
    }
}

impl Query {
    fn run(self) -> Result<()> {
        let (calls, mut output) =
            (Client::calls(self.chain), self.nodes.open(&self.output, self.abi.file())?);
        let Some(name) = &self.call else { return output.finish_with(|out| list(calls, out)) };
        let params = self.params.as_deref().map(parameters).transpose().at("PARAMS_JSON")?;
        let call = node::Query::new(calls, name, None).at("CALL")?.call;
        let client = self.nodes.client(self.chain)?.with_abi(&self.abi.read()?);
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

/// Parses JSON, or one bare word such as an address.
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
