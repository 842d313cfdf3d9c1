//! From `--node` to a client.

use std::path::Path;

use clap::CommandFactory;

use super::Nodes;
use super::report::Reporter;
use crate::cli::{Cli, input};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transport::node::{Client, Endpoint};
use crate::values::json::{Fields, FromJson, Json};
use crate::values::limits::KEY_FILE_BYTES;

const VARIABLE: &str = "COLDSIGN_NODE";

impl Nodes {
    pub(super) fn client(&self, chain: AnyChain) -> Result<Client> {
        let of_environment = std::env::var(VARIABLE).unwrap_or_default();
        let named: Vec<&str> = match self.nodes.as_slice() {
            [] => of_environment.split_whitespace().collect(),
            given => given.iter().map(String::as_str).collect(),
        };
        if named.is_empty() {
            let kind = clap::error::ErrorKind::MissingRequiredArgument;
            let words =
                format!("there is no default node: name one with `--node URL` or {VARIABLE}");
            Cli::command().error(kind, words).exit();
        }
        let ca = self.ca.as_deref().map(|path| input::bytes(path, KEY_FILE_BYTES));
        let ca = ca.transpose().at_setting(Setting::Ca)?;
        let endpoints =
            named.into_iter().map(|node| endpoint(node, ca.as_deref().map(Vec::as_slice)));
        let client =
            Client::new(chain, endpoints.collect::<Result<Vec<_>>>()?, Reporter::default())?;
        Ok(client.with_timeout(self.timeout).with_retries(self.retries))
    }
}

/// `node` is a URL, or the path of a file that describes a node.
fn endpoint(node: &str, ca: Option<&[u8]>) -> Result<Endpoint> {
    let trusting = |endpoint: Endpoint| match ca {
        Some(pem) => endpoint.with_ca(pem),
        None => Ok(endpoint),
    };
    if !node.contains("://") && Path::new(node).exists() {
        return from_file(Path::new(node), trusting).map_err(|error| match error.place() {
            Some(place) => error.clone().blame(format_args!("--node: {place}")),
            None => error.at_setting(Setting::Node),
        });
    }
    let endpoint: Endpoint = node.parse().map_err(|error: Error| {
        error.with_mend(
            "write it as in https://host:port, or name a node file, which can hold a password",
        )
    })?;
    if endpoint.has_query() {
        let problem = "has a query, and other users of this machine can see an argument";
        return Err(
            Error::unsupported(problem, "put the URL in a node file").at_setting(Setting::Node)
        );
    }
    trusting(endpoint)
}

fn from_file(path: &Path, trusting: impl Fn(Endpoint) -> Result<Endpoint>) -> Result<Endpoint> {
    let mut json: Json = input::secret_text(path)?.parse()?;
    let endpoint = describe(&json, path, trusting);
    json.wipe();
    endpoint
}

fn describe(
    json: &Json,
    path: &Path,
    trusting: impl Fn(Endpoint) -> Result<Endpoint>,
) -> Result<Endpoint> {
    let fields = Fields::open(json)?;
    fields.allow_only(["url", "user", "password", "headers", "ca"].into_iter())?;
    let url: &str = fields.require("url")?;
    let mut endpoint = trusting(url.parse().map_err(|error: Error| error.blame("url"))?)?;
    if fields.has("user") || fields.has("password") {
        endpoint =
            endpoint.with_basic_auth(fields.require("user")?, fields.require("password")?)?;
    }
    for (name, value) in fields.get_with("headers", Fields::open)?.iter().flat_map(Fields::members)
    {
        endpoint = endpoint.with_header(name, FromJson::from_json(value).at("headers")?)?;
    }
    match fields.get::<&str>("ca")? {
        Some(ca) => endpoint
            .with_ca(&input::bytes(&path.with_file_name("").join(ca), KEY_FILE_BYTES).at("ca")?),
        None => Ok(endpoint),
    }
}
