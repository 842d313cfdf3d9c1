//! The `key derive` command.

use std::path::Path;

use clap::Args;

use super::output::OutputOptions;
use super::{input, terminal};
use crate::batch::limits::ROWS;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, ChildAccount, Xpub};
use crate::values::json::Json;
use crate::values::limits::KEY_FILE_BYTES;
use crate::values::text::decode;

#[derive(Args)]
pub(super) struct Derive {
    /// The chain of the addresses
    #[arg(long)]
    chain: AnyChain,
    /// The xpub, or a file with it or with what `key xpub` prints
    #[arg(long)]
    xpub: String,
    /// The path of a bare xpub, if it is not the chain's usual one
    #[arg(long)]
    path: Option<String>,
    /// The index of the first address
    #[arg(long, value_name = "N", default_value_t = 0)]
    first: u32,
    /// How many addresses
    #[arg(long, value_name = "M", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=i64::from(ROWS)))]
    count: u32,
    /// Print CSV in place of JSON Lines
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    output: OutputOptions,
}

impl Derive {
    pub(super) fn run(self) -> Result<()> {
        self.chain.key_tree().at_setting(Setting::Chain)?;
        let file = Some(Path::new(&self.xpub)).filter(|it| input::is_stdin(it) || it.exists());
        let xpub = self.xpub(file).map_err(|error| match error.setting_at_fault() {
            Some(_) => error,
            None => error.blame("--xpub"),
        })?;
        let end = self.first.checked_add(self.count).filter(|end| *end <= Xpub::CHILDREN);
        let end = end.ok_or_else(|| {
            let problem = format!("the last index is {}", Xpub::CHILDREN - 1);
            Error::out_of_range(problem, "ask for lower ones").at("--first")
        })?;
        let mut output = self.output.open(file)?.streaming();
        if self.csv {
            output.bytes(b"path,public_key,address\n")?;
        }
        for index in self.first..end {
            let ChildAccount { path, public_key, address } = xpub.child(index)?;
            let public_key = self.chain.spell_public_key(&public_key)?;
            if self.csv {
                output.bytes(format!("{path},{public_key},{address}\n").as_bytes())?;
            } else {
                let members = [("path", path), ("public_key", public_key), ("address", address)];
                output.json_line(&Json::object(members.map(|(name, text)| (name, text.into()))))?;
            }
        }
        output.finish()
    }

    fn xpub(&self, file: Option<&Path>) -> Result<Xpub> {
        let bytes = file.map(|path| input::bytes(path, KEY_FILE_BYTES)).transpose()?;
        let text = bytes.and_then(|bytes| decode(&bytes));
        let text = text.as_deref().unwrap_or(&self.xpub);
        if !text.trim_start().starts_with('{') {
            let xpub = Xpub::new(self.chain, text, self.path.as_deref())?;
            if self.path.is_none() {
                terminal::note(format_args!("note: the xpub is taken to be at {}", xpub.path()));
            }
            return Ok(xpub);
        }
        let xpub = Xpub::from_json(self.chain, &text.parse()?)?;
        if self.path.as_deref().is_some_and(|path| path != xpub.path()) {
            let problem = format!("is not {}, which the xpub's file has", xpub.path());
            return Err(Error::conflict(problem, "leave it out").at_setting(Setting::Path));
        }
        Ok(xpub)
    }
}
