//! What packing asks of the rows, checked before any is recorded or signed.

use alloc::collections::BTreeMap;

use crate::prelude::*;
use crate::transaction::chain::{AnyChain, cannot_pack};
use crate::transaction::review::{Account, Nonce, Review};

/// A pack is made in memory, and a node takes it in one call.
const MOST_ROWS: usize = 10_000;

#[derive(Default)]
pub(super) struct Pack {
    rows: usize,
    last_nonces: BTreeMap<Account, u64>,
}

impl Pack {
    pub(super) fn check_chain(chain: AnyChain) -> Result<()> {
        if chain.facts().packs { Ok(()) } else { Err(cannot_pack().at_setting(Setting::Pack)) }
    }

    pub(super) fn admit(&mut self, chain: AnyChain, review: &Review) -> Result<()> {
        Self::check_chain(chain)?;
        self.rows += 1;
        if self.rows == MOST_ROWS + 1 {
            let problem = format!("a pack holds at most {MOST_ROWS} rows");
            return Err(Error::too_large(problem, "split the batch here").at_setting(Setting::Pack));
        }
        for Nonce { account, value } in review.with_earlier().flat_map(|review| &review.nonces) {
            // Two rows with one nonce are refused in any batch.
            let last = self.last_nonces.insert(*account, *value).filter(|last| last != value);
            if let Some(next) = last.map(|last| last.saturating_add(1)).filter(|next| next != value)
            {
                let problem =
                    format!("does not follow the last one of {account}, as in a pack it must");
                return Err(Error::conflict(problem, format!("give {next}")).at("nonce"));
            }
        }
        Ok(())
    }
}
