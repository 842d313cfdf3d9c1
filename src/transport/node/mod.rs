//! Talking to the nodes that the user names. No key comes near this, and no node is trusted.
//!
//! Start at [`Client`]. `examples/custody.rs` has a whole payment.

// A chain's `node` module says what to ask and what the answers mean. This one does the asking: it
// picks among nodes, retries, waits and pages.

mod broadcast;
mod client;
mod draft;
mod failure;
mod http;
mod pool;
mod query;

use core::time::Duration;

pub use self::client::Client;
pub(crate) use self::draft::Draft;
pub use self::draft::{Preparation, Prepared};
pub(crate) use self::failure::{Failure, Reply};
pub use self::http::NodeUrl;
pub(crate) use self::http::{Node, Response, RpcError, path_segments, query_string};
use self::pool::Pool;
pub use self::query::Call;
pub(crate) use self::query::{Page, Query};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Extras, SignedTransaction};
use crate::transaction::document::Signed;
use crate::values::json::Json;
use crate::values::setting::Warning;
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

/// A node has the transaction. That is not yet a payment: ask for its [`Status`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sent {
    /// It took it just now.
    Accepted,
    /// It had it before.
    AlreadyKnown,
}

impl Sent {
    /// The word that the command prints.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::AlreadyKnown => "already_known",
        }
    }
}

/// How far a transaction has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// The node does not have it. It can still be sent.
    Unknown,
    /// It waits for a block.
    Pending,
    /// It is in a block, and did what it was for.
    Confirmed,
    /// It is in a block and paid its fee, but did not do what it was for.
    Failed,
    /// Its id is unknown and its nonce is spent: by another transaction, or by this very one
    /// under another id. Look at the account before you pay again.
    NonceUsed,
}

impl State {
    /// The word that the command prints.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Pending => "pending",
            Self::Confirmed => "confirmed",
            Self::Failed => "failed",
            Self::NonceUsed => "nonce_used",
        }
    }
}

/// What a node says of a transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// How far it has come.
    pub state: State,
    /// Nothing more will happen to it.
    pub is_settled: bool,
    pub(crate) extras: Extras,
}

impl Status {
    pub(crate) fn new(state: State) -> Self {
        let is_settled = !matches!(state, State::Unknown | State::Pending);
        Self { state, is_settled, extras: Vec::new() }
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Into<Json>) -> Self {
        self.extras.push((name, value.into()));
        self
    }

    /// What else the chain tells, such as `block`, under the name that the command prints.
    pub fn get(&self, name: &str) -> Option<&Json> {
        self.extras.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    /// `status`, and all of [`Self::get`].
    pub fn to_json(&self) -> Json {
        Json::object([("status", self.state.name().into())].into_iter().chain(self.extras.clone()))
    }
}

/// Whoever is kept informed while a [`Client`] tries and waits.
pub trait Observer: Send + Sync {
    /// Something failed and is tried again, or a result is in doubt.
    fn warn(&self, warning: &Warning);

    /// Called about once a second during a wait with what is `left` of it, and with zero at its end.
    fn waiting(&self, reason: &str, left: Duration) {
        let _ = (reason, left);
    }
}

impl<F: Fn(&Warning) + Send + Sync> Observer for F {
    fn warn(&self, warning: &Warning) {
        self(warning);
    }
}
