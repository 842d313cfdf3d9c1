//! `template`, `schema`, `completions` and `man`: all derived from definitions.

use std::path::{Path, PathBuf};

use clap::{CommandFactory, Subcommand};
use clap_complete::Shell;

use super::Cli;
use super::output::{Output, OutputOptions};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::request::{Filling, Presence, RequestType};
use crate::transaction::review::Sheet;
use crate::values::json::Json;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print a request to fill in, or list a chain's types
    Template {
        /// The chain
        chain: AnyChain,
        /// The type of request
        #[arg(value_name = "TYPE")]
        request_type: Option<String>,
        /// Fill in the addresses, the nonce and the time too, with made-up ones
        #[arg(long, requires = "request_type")]
        example: bool,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Print the JSON Schema of a chain's requests
    Schema {
        /// The chain
        chain: AnyChain,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Write the man pages
    Man {
        /// The folder to write them into
        #[arg(long, value_name = "FOLDER")]
        out: PathBuf,
    },
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::Template { chain, request_type: None, output, .. } => {
                output.open([])?.finish_with(|out| list_types(chain, out))
            }
            Self::Template { chain, request_type: Some(name), example, output } => {
                let filling = if example { Filling::Example } else { Filling::Blank };
                let (template, output) = (chain.template(&name, filling)?, output.open([])?);
                if output.is_for_people() {
                    super::terminal::show(&field_guide(RequestType::named(
                        chain.facts().requests,
                        &name,
                    )?));
                }
                output.finish_with(|out| out.indented_json(&template))
            }
            Self::Schema { chain, output } => {
                output.open([])?.finish_with(|out| out.indented_json(&chain.schema()))
            }
            Self::Completions { shell } => {
                // We write to memory first, because the generator panics on a closed pipe.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "coldsign", &mut script);
                Output::stdout(false).finish_with(|out| out.bytes(&script))
            }
            Self::Man { out } => write_man_pages(&out),
        }
    }
}

fn list_types(chain: AnyChain, output: &mut Output) -> Result<()> {
    if !output.is_for_people() {
        return output.json(&Json::array(chain.request_types()));
    }
    let mut sheet = Sheet::default();
    for definition in chain.facts().requests {
        sheet.row(definition.name, definition.summary);
    }
    output.sheet(&sheet)
}

fn field_guide(definition: &RequestType) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.heading(definition.summary);
    for field in definition.fields() {
        let mark = if field.presence == Presence::Required { " (required)" } else { "" };
        sheet.row(field.name, format_args!("{}{mark}", field.help));
    }
    sheet
}

fn write_man_pages(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|cause| crate::values::file::cannot_write(folder, cause))
}
