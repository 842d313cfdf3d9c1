//! Talking to the nodes that the user names. No key comes near this, and no node is trusted.
//!
//! A chain's `node.rs` says what to ask and what the answers mean. This module does the asking:
//! it picks among nodes, retries, waits and pages.

mod broadcast;
mod draft;
mod failure;
mod http;
mod pool;
mod query;

use core::time::Duration;

pub(crate) use self::broadcast::{broadcast, settle};
pub(crate) use self::draft::{Draft, prepare};
pub(crate) use self::failure::{Failure, Reply};
pub(crate) use self::http::{Node, NodeUrl, Response, RpcError, path_segments, query_string};
pub(crate) use self::pool::{Patience, Pool};
pub(crate) use self::query::{Call, Page, Query, query};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::document::Signed;
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// One chain's calls. Each method makes one attempt on one node.
pub(crate) trait Api: Sync {
    /// How the node is doing. One that is not on `network`, where that is given and the node can
    /// tell, is a [`Failure::wrong_network`].
    fn health(&self, node: &Node, network: Option<&str>) -> Reply<Health>;

    /// Fills in what the request leaves out.
    fn prepare(&self, node: &Node, draft: &mut Draft) -> Reply<()>;

    /// Hands the transaction over, and checks any id that comes back. After a refusal the caller
    /// asks for the status, so a transaction that is already in needs no care here.
    fn send(&self, node: &Node, signed: &Signed) -> Reply<Sent>;

    fn status(&self, node: &Node, signed: &Signed) -> Reply<Status>;

    fn calls(&self) -> &'static [Call];

    fn query(&self, node: &Node, query: &Query<'_>) -> Reply<Json>;

    /// Takes apart the answer to a [`Call::paged`] query.
    fn page(&self, _query: &Query<'_>, _answer: &Json) -> Result<Page> {
        Ok(Page { items: Vec::new(), next: None })
    }
}

/// How the nodes of `chain` are spoken to.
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
    /// Its newest block, where it tells.
    pub height: Option<u64>,
    /// It says itself that it is catching up.
    pub is_syncing: bool,
    /// Its clock, where it tells. Otherwise HTTP's `Date` serves.
    pub time: Option<Timestamp>,
}

/// A node has the transaction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sent {
    Accepted,
    AlreadyKnown,
}

/// How far a transaction has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Unknown,
    Pending,
    Confirmed,
    /// It is in a block and paid its fee, but did not do what it was for.
    Failed,
    /// Its id is unknown and its nonce is spent: by another transaction, or by this very one
    /// under another id.
    NonceUsed,
}

pub(crate) struct Status {
    pub state: State,
    /// More members for the result, such as `block`.
    pub extras: Extras,
    /// Nothing more will happen, so `--wait` may end.
    pub is_settled: bool,
}

impl Status {
    pub(crate) fn new(state: State) -> Self {
        Self {
            state,
            extras: Vec::new(),
            is_settled: !matches!(state, State::Unknown | State::Pending),
        }
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Into<Json>) -> Self {
        self.extras.push((name, value.into()));
        self
    }
}

/// Whoever is kept informed while coldsign tries and waits.
pub(crate) trait Observer {
    fn warn(&self, warning: &str);

    /// Called about once a second during a wait, with what is `left` of it.
    fn waiting(&self, reason: &str, left: Duration);
}
