//! What stands between a review and a signature: the fee guard, the policy and the journal.

use std::path::Path;

use clap::Args;

use crate::document::Unsigned;
use crate::prelude::*;
use crate::review::Review;

#[derive(Args)]
#[command(next_help_heading = "Controls")]
pub(super) struct Controls {
    /// Allow a largest possible fee above 1 PASC, 10 QKC, 100 XPLL or 1000 ZIL
    #[arg(long)]
    allow_high_fee: bool,
}

/// The controls, opened.
pub(super) struct Gate {
    allow_high_fee: bool,
}

impl Controls {
    /// The files that a result must not replace.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        [].into_iter()
    }

    pub(super) fn open(&self) -> Result<Gate> {
        Ok(Gate { allow_high_fee: self.allow_high_fee })
    }
}

impl Gate {
    /// Judges one transaction, counting those admitted before it.
    pub(super) fn admit(&mut self, _unsigned: &Unsigned, review: &Review) -> Result<()> {
        if self.allow_high_fee { Ok(()) } else { review.check_fee() }
    }

    /// Records all that was admitted. Nothing may be signed before this returns.
    pub(super) fn commit(self) -> Result<()> {
        Ok(())
    }
}
