//! `prepare` for the rows of a batch, which share nodes and may share senders.

use alloc::collections::BTreeMap;
use core::{fmt, ptr};

use super::draft::{self, CATCHING_UP};
use super::funds::{self, Spent};
use super::sweep::{self, Swept};
use super::{Client, Pool, Preparation, Prepared};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Sequence};
use crate::transaction::review::{Account, Quantity};
use crate::values::json::Json;

/// Prepares requests one after another, each as if those before it had been sent.
#[must_use]
pub struct Preparer<'a> {
    client: &'a Client,
    pool: Pool<'a>,
    preparation: Preparation,
    network: Option<Text>,
    /// The pool's nodes whose network has been checked, identified by their addresses in memory.
    examined: Vec<usize>,
    next_nonces: BTreeMap<Account, u64>,
    spent: Spent,
}

/// What became of one request of a batch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PreparedRow {
    /// It is filled in.
    Ready(Prepared),
    /// Its `amount` is `"all"`, and that comes to nothing. Leave it out of the batch.
    #[non_exhaustive]
    Empty {
        /// The sender.
        account: Account,
        /// The balance that earlier rows leave, which is nothing or no more than the fee.
        balance: Quantity,
    },
}

impl<'a> Preparer<'a> {
    pub(super) fn new(
        client: &'a Client,
        pool: Pool<'a>,
        template: &Json,
        preparation: &Preparation,
    ) -> Result<Self> {
        let network = draft::network_of(template)?;
        let pool = if pool.has_choice() { pool.checked(network.as_deref())? } else { pool };
        Ok(Self {
            client,
            pool,
            preparation: preparation.clone(),
            network,
            examined: Vec::new(),
            next_nonces: BTreeMap::new(),
            spent: Spent::new(),
        })
    }

    /// The same as [`Client::prepare`], but a sender's nonces count up. An `amount` of `"all"`
    /// becomes the sender's balance, less what earlier requests take and less the largest fee.
    ///
    /// # Errors
    /// When the request is at fault or is for another network, or no node answers.
    pub fn prepare(&mut self, request: &Json) -> Result<PreparedRow> {
        let blank = self.client.draft(request, &self.preparation)?;
        if draft::network_of(request)? != self.network {
            let error = Error::conflict("is not the template's", "state it there, for every row");
            return Err(error.at("network"));
        }
        let Self { pool, network, examined, spent, .. } = self;
        let swept = pool.ask(|node| {
            let place = ptr::from_ref(node).addr();
            if !examined.contains(&place) {
                if pool.health(node, network.as_deref())?.is_syncing {
                    pool.warn(CATCHING_UP);
                }
                examined.push(place);
            }
            let mut swept = sweep::prepare(pool.api, node, &blank, spent)?;
            if let Swept::Ready(draft) = &mut swept {
                draft.check(pool, node);
            }
            Ok(swept)
        })?;
        let mut draft = match swept {
            Swept::Ready(draft) => *draft,
            Swept::Empty(account, balance) => return Ok(PreparedRow::Empty { account, balance }),
        };
        let review = draft.review();
        for spend in review.iter().flat_map(|review| self.pool.api.spending(review)) {
            funds::add(&mut self.spent, spend);
        }
        let has_nonces = matches!(AnyChain::of(request)?.facts().sequence, Sequence::Nonce { .. });
        let place = review.and_then(|review| review.from.zip(Some(review.nonces.first()?.value)));
        if let Some((account, mut nonce)) = place.filter(|_| has_nonces) {
            let next = self.next_nonces.entry(account).or_default();
            if draft.has("nonce") && !blank.has("nonce") {
                nonce = nonce.max(*next);
                draft.resolve("nonce", nonce.into());
            }
            *next = nonce.saturating_add(1).max(*next);
        }
        draft::finish(&self.pool, draft).map(PreparedRow::Ready)
    }
}

impl fmt::Debug for Preparer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preparer").field("network", &self.network).finish_non_exhaustive()
    }
}
