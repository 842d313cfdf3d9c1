//! `journal`.

use crate::prelude::*;

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        match self {}
    }
}
