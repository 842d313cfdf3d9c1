//! The option that names a contract's ABI.

use std::path::{Path, PathBuf};

use clap::Args;

use super::input;
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::values::limits::ABI_BYTES;

#[derive(Args)]
pub(super) struct AbiOption {
    /// A contract's JSON ABI, or an artifact of Hardhat or Foundry, to name its calls by
    #[arg(long, value_name = "FILE")]
    abi: Option<PathBuf>,
}

impl AbiOption {
    pub(super) fn file(&self) -> Option<&Path> {
        self.abi.as_deref()
    }

    pub(super) fn read(&self) -> Result<Option<Abi>> {
        let read = |path| input::text(path, ABI_BYTES)?.parse();
        self.file().map(read).transpose().at("--abi")
    }
}
