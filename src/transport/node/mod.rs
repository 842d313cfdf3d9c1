//! Talking to the nodes that the user names. No key comes near this, and no node is trusted.
//!
//! Start at [`Client`]. `examples/custody.rs` has a whole payment.

// A chain's `node` module says what to ask and what the answers mean. This one does the asking: it
// picks among nodes, retries, waits and pages.

mod broadcast;
mod client;
mod clock;
mod draft;
mod endpoint;
mod failure;
mod follow;
mod funds;
mod holdings;
mod http;
mod invoices;
#[cfg(feature = "broadcast")]
mod outbox;
mod pay;
mod pool;
mod preparer;
mod query;
mod status;
mod sweep;
mod tls;

use core::time::Duration;

use alloc::collections::BTreeMap;

pub use self::client::Client;
pub(crate) use self::draft::Draft;
pub use self::draft::{Preparation, Prepared};
pub use self::endpoint::Endpoint;
pub(crate) use self::failure::PartlyTaken;
pub(crate) use self::failure::{Failure, Reply, clip, node_error};
pub(crate) use self::funds::{Balance, Spend, spending_of_signers};
pub use self::holdings::{Holding, Inquiry};
pub(crate) use self::http::{Node, Response, RpcError, path_segments, query_string};
pub(crate) use self::invoices::Lister;
pub use self::invoices::{Bill, Invoices, Notice, Shop, Standing};
#[cfg(feature = "broadcast")]
pub(crate) use self::outbox::{Outbox, Saved, Unsettled};
pub use self::pay::Planned;
use self::pool::Pool;
pub use self::preparer::{PreparedRow, Preparer};
pub use self::query::{Call, Listing};
pub(crate) use self::query::{Page, Query};
pub use self::status::{Sent, State, Status};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, SignedTransaction};
use crate::transaction::document::Signed;
use crate::transaction::review::{Account, Asset, Review};
use crate::values::json::{FromJson, Json};
use crate::values::setting::Warning;
use crate::values::text::Quoted;
use crate::values::time::Timestamp;

/// One chain's calls. Each method makes one attempt on one node.
pub(crate) trait Api: Sync {
    /// Asks for the node's health. If `network` is given and the node reports another, the result
    /// is a [`Failure::wrong_network`].
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health>;

    /// Fills in what the request leaves out.
    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()>;

    /// What `account` has of `asset`, in the units of a
    /// [`Quantity`](crate::transaction::review::Quantity). It is `None` if the node cannot tell.
    fn balance(&self, node: &Node, account: Account, asset: &Asset) -> Reply<Option<Balance>>;

    /// All that `account` has, except tokens that contracts keep.
    fn holdings(&self, node: &Node, chain: AnyChain, account: Account) -> Reply<Vec<Holding>> {
        holdings::of_coin(self, node, chain, account)
    }

    /// What `holder` has of a contract's token, or `None` if the contract does not answer.
    fn token_holding(&self, _: &Node, _holder: Account, _token: Account) -> Reply<Option<Holding>> {
        Ok(None)
    }

    /// The most that a payload takes from each account.
    fn spending(&self, review: &Review) -> Vec<Spend> {
        spending_of_signers(review)
    }

    /// What payloads take beside their [`Self::spending`] when they are sent in this order, where
    /// only the ledger can tell how much. Each comes with a number, by which it is returned.
    fn spending_by_ledger(
        &self,
        _: &Node,
        _reviews: &mut dyn Iterator<Item = (usize, Review)>,
    ) -> Reply<BTreeMap<usize, Spend>> {
        Ok(BTreeMap::new())
    }

    /// Sends the transaction, and checks any id that comes back. After a refusal the caller asks
    /// for the status, so this need not handle a transaction that is already in.
    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent>;

    /// Asks for the status. The node's record counts only if its content matches the document.
    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status>;

    /// The shop's invoices and the notices of its banks, verified and not yet matched.
    fn invoices(&self, _: &Shop, _: Lister<'_>) -> Result<Invoices> {
        Err(Error::unsupported("has no invoices", "name a chain that has").at("chain"))
    }

    fn calls(&self) -> &'static [Call];

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json>;

    /// Asks for one page of a [`Call::paged`] query whose whole list is wanted.
    fn page(&self, node: &Node, query: &Query<'_>) -> Reply<Page> {
        let answer = self.query(node, query)?;
        Ok(Page::last(
            Vec::<&Json>::from_json(&answer)?
                .into_iter()
                .map(|item| (item.to_string(), item.clone()))
                .collect(),
        ))
    }
}

/// Describes one of `all` for a message, with its line if there are several.
fn name_in(all: &[Signed], index: usize) -> String {
    let line =
        if all.len() > 1 { format!(" (line {} of the file)", index + 1) } else { String::new() };
    match all[index].part_count() {
        1 => name_of_part(&all[index], 0, &line),
        count => format!("the pack of {count} operations{line}"),
    }
}

/// Describes one transaction of a payload: what it pays and to whom, then `place`, and then its
/// reference or else its row in the sheet.
pub(crate) fn name_of_part(signed: &Signed, part: usize, place: &str) -> String {
    let whole = signed.review();
    let review = whole.earlier.get(part).unwrap_or(&whole);
    let first = review.operations.first();
    let amount = first.and_then(|it| it.amounts.first()).map(|amount| format!(" of {amount}"));
    let to = first.and_then(|it| it.to).map(|to| format!(" to {to}"));
    let own_name = match (&review.reference, signed.parts().get(part).and_then(|(_, row)| *row)) {
        (Some(reference), _) => format!(", with the reference {}", Quoted(reference)),
        (None, Some(row)) => format!(", from row {row} of the sheet"),
        (None, None) => String::new(),
    };
    let (amount, to) = (amount.unwrap_or_default(), to.unwrap_or_default());
    format!("the {}{amount}{to}{place}{own_name}", review.kind)
}

/// The node calls of `chain`.
pub(crate) fn api_of(chain: AnyChain) -> &'static dyn Api {
    let listed = crate::NODE_CALLS.iter().find(|(listed, _)| *listed == chain);
    listed.expect("one list has every chain and its calls").1
}

/// The chain's own type behind a transaction that its [`Api`] was handed.
pub(crate) fn typed<T: SignedTransaction>(signed: &Signed) -> &T {
    signed.typed().expect("a chain's calls get only its own transactions")
}

/// A node that answers, and is on the right network.
#[derive(Clone, Copy, Default)]
pub(crate) struct Health {
    /// The height of its newest block, if it reports one.
    pub height: Option<u64>,
    /// Whether it says that it is catching up.
    pub is_syncing: bool,
    /// Its clock, if it reports one. Otherwise we use HTTP's `Date`.
    pub time: Option<Timestamp>,
}

/// A listener that a [`Client`] keeps informed while it retries and waits.
pub trait Observer: Send + Sync {
    /// Something failed and is tried again, or a result is in doubt.
    fn warn(&self, warning: &Warning);

    /// This is called during a wait, at most every two seconds, with the time that is `left`. At
    /// the end it is called with zero.
    fn waiting(&self, reason: &str, left: Duration) {
        let _ = (reason, left);
    }
}

impl<F: Fn(&Warning) + Send + Sync> Observer for F {
    fn warn(&self, warning: &Warning) {
        self(warning);
    }
}
