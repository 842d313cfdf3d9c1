//! This module makes a client from the `--node` options.

use std::path::Path;

use clap::CommandFactory;

use super::Nodes;
use super::report::Reporter;
use crate::cli::output::{Output, OutputOptions};
use crate::cli::{Cli, input};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transport::node::{Client, Endpoint};
use crate::values::json::{Fields, FromJson, Json};
use crate::values::limits::KEY_FILE_BYTES;
use crate::values::text::decode;

const VARIABLE: &str = "COLDSIGN_NODE";

/// Ends the process, as clap does for the faults that it finds itself.
pub(super) fn wrong_usage(words: &str) -> ! {
    Cli::command().error(clap::error::ErrorKind::MissingRequiredArgument, words).exit()
}

impl Nodes {
    /// Returns the nodes that were named, each as a URL or as the path of a file that describes it.
    fn named(&self) -> Vec<String> {
        match std::env::var(VARIABLE) {
            Ok(text) if self.given.is_empty() && is_file(&text) => vec![text],
            Ok(text) if self.given.is_empty() => {
                text.split_whitespace().map(str::to_owned).collect()
            }
            _ => self.given.clone(),
        }
    }

    /// Opens an output that replaces neither the nodes' files nor `inputs`.
    pub(super) fn open<'a>(
        &self,
        output: &OutputOptions,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Output> {
        let named = self.named();
        let files = named.iter().filter(|node| is_file(node)).map(Path::new);
        let mut keep: Vec<&Path> = inputs.into_iter().collect();
        keep.extend(files.chain(self.ca.as_deref()));
        output.open(keep)
    }

    pub(super) fn client(&self, chain: AnyChain) -> Result<Client> {
        let named = self.named();
        if named.is_empty() {
            wrong_usage(&format!(
                "there is no default node: name one with `--node URL` or {VARIABLE}"
            ));
        }
        let ca = self.ca.as_deref().map(read_pem).transpose().at_setting(Setting::Ca)?;
        let endpoint = |node: &String| {
            let (endpoint, has_own_ca) = if is_file(node) {
                from_file(Path::new(node)).map_err(|error| error.about(node.clone()))?
            } else {
                (self.parse_url(node)?, false)
            };
            match &ca {
                Some(pem) if !has_own_ca => endpoint.with_ca(pem),
                _ => Ok(endpoint),
            }
        };
        let endpoints = named.iter().map(endpoint).collect::<Result<Vec<_>>>()?;
        let client = Client::new(chain, endpoints, Reporter::default())?;
        Ok(client.with_timeout(self.timeout).with_retries(self.retries))
    }

    fn parse_url(&self, url: &str) -> Result<Endpoint> {
        let is_argument = !self.given.is_empty();
        let endpoint: Endpoint = url.parse().map_err(|error: Error| {
            let mend = "write it as in https://host:port, or name a node file that exists, which \
                        can also hold a password";
            if is_argument { error } else { error.blame(VARIABLE) }.with_mend(mend)
        })?;
        if is_argument && endpoint.has_query() {
            let problem = "has a query, and other users of this machine can see an argument";
            let error = Error::unsupported(problem, "put the URL in a node file");
            return Err(error.at_setting(Setting::Node));
        }
        Ok(endpoint)
    }
}

fn is_file(node: &str) -> bool {
    !node.contains("://") && Path::new(node).exists()
}

/// Reads a PEM file. One that is not text is passed on, and is then refused for holding no
/// certificate.
fn read_pem(path: &Path) -> Result<Vec<u8>> {
    let bytes = input::bytes(path, KEY_FILE_BYTES)?;
    Ok(decode(&bytes).map_or_else(|| bytes.to_vec(), |text| text.as_bytes().to_vec()))
}

/// Reads a node's file, and tells whether it names a CA.
fn from_file(path: &Path) -> Result<(Endpoint, bool)> {
    let text = input::secret_text(path)?;
    if !text.trim_start().starts_with('{') {
        let mend = r#"a node file holds {"url": "https://host:port"} and any credentials"#;
        return Err(Error::malformed("not a JSON object", mend));
    }
    let mut json: Json = text.parse()?;
    let endpoint = Fields::open(&json).and_then(|fields| describe(&fields.strict(""), path));
    let has_ca = json.get("ca").is_some();
    json.wipe();
    let endpoint = endpoint?;
    if endpoint.has_credentials() {
        input::warn_if_exposed(path);
    }
    Ok((endpoint, has_ca))
}

fn describe(fields: &Fields<'_>, path: &Path) -> Result<Endpoint> {
    fields.allow_only(["url", "user", "password", "headers", "ca"].into_iter())?;
    let url: &str = fields.require("url")?;
    let mut endpoint: Endpoint = url.trim().parse().map_err(|error: Error| {
        let mend = "write it as in https://host:port, and give `user` and `password` beside it";
        error.blame("url").with_mend(mend)
    })?;
    if fields.has("user") || fields.has("password") {
        endpoint =
            endpoint.with_basic_auth(fields.require("user")?, fields.require("password")?)?;
    }
    for (name, value) in fields.get_with("headers", Fields::open)?.iter().flat_map(Fields::members)
    {
        endpoint = endpoint.with_header(name, FromJson::from_json(value).at("headers")?)?;
    }
    let Some(ca) = fields.get::<&str>("ca")? else { return Ok(endpoint) };
    let pem = read_pem(&path.parent().unwrap_or(path).join(ca));
    pem.and_then(|pem| endpoint.with_ca(&pem)).map_err(|error| error.blame("ca"))
}
