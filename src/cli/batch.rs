//! `batch`.

use crate::prelude::*;

#[derive(clap::Args)]
pub(super) struct Batch {}

impl Batch {
    pub(super) fn run(self) -> Result<()> {
        Err(Error::needs_feature("batch", "batch"))
    }
}
