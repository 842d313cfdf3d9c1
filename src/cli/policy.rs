//! The `policy` commands.

use std::path::{Path, PathBuf};

use super::input;
use super::output::OutputOptions;
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::values::json::Json;
use crate::values::text::decode;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Check a policy, and say in plain sentences what it allows
    Explain {
        /// A policy, in TOML
        file: PathBuf,
        #[command(flatten)]
        output: OutputOptions,
    },
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let Self::Explain { file, output } = self;
        let explanation = read(&file)?.explain();
        output.open([file.as_path()])?.finish_with(|out| {
            if out.is_for_people() {
                return out.bytes(format!("{explanation}\n").as_bytes());
            }
            let paragraphs = explanation.split("\n\n").map(|text| text.replace("\n  ", " "));
            out.indented_json(&Json::object([("explanation", Json::array(paragraphs))]))
        })
    }
}

pub(super) fn read(path: &Path) -> Result<Policy> {
    parse(path, &input::bytes(path, Policy::MAX_BYTES)?)
}

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Policy> {
    decode(bytes).ok_or_else(|| input::not_text(&input::name(path)))?.parse()
}
