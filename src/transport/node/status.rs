//! What nodes say of a transaction.

use super::failure::node_error;
use crate::prelude::*;
use crate::transaction::chain::Extras;
use crate::values::json::{FromJson, Json};

/// The member that lists the results of a pack's transactions.
const PARTS: &str = "operations";

/// A node has the transaction. That is not yet a payment, and can be undone: ask for its [`Status`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sent {
    /// The node accepted it just now.
    Accepted,
    /// The node already had it.
    AlreadyKnown,
    /// It is in a block already, where it failed. It paid nobody.
    AlreadyFailed,
}

impl Sent {
    /// The word that the command prints.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::AlreadyKnown | Self::AlreadyFailed => "already_known",
        }
    }

    /// A JSON object with `status`, and with `failed` if it failed.
    pub fn to_json(self) -> Json {
        let failed = (self == Self::AlreadyFailed).then(|| ("failed", true.into()));
        Json::object([("status", self.name().into())].into_iter().chain(failed))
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
    /// Whether nothing more will happen to it.
    pub is_settled: bool,
    pub(crate) extras: Extras,
    /// Warnings for the observer.
    pub(crate) doubts: Vec<String>,
    /// The state of each transaction, if this is a pack's status.
    pub(crate) parts: Vec<State>,
}

impl Status {
    pub(crate) fn new(state: State) -> Self {
        let is_settled = !matches!(state, State::Unknown | State::Pending);
        Self { state, is_settled, extras: Vec::new(), doubts: Vec::new(), parts: Vec::new() }
    }

    /// It is in a block, and did not do what it was for.
    pub(crate) fn failed(reason: impl Into<Json>) -> Self {
        Self::new(State::Failed).with("reason", reason)
    }

    /// The node has our id, but its record differs from the document. `difference` says how, as in
    /// "its amount is 2 ADM". The state is unknown, and the caller gets an error.
    pub(crate) fn mismatch(difference: impl core::fmt::Display) -> Self {
        let status = Self::new(State::Unknown).with("mismatch", super::failure::clip(difference));
        Self { is_settled: true, ..status }
    }

    /// Marks a transaction that cannot be mined until the account has used `nonce`, which no
    /// waiting transaction has.
    pub(crate) fn behind(self, nonce: u64) -> Self {
        self.with("waits_for_nonce", nonce)
            .doubting(format!("it cannot be mined until nonce {nonce} is used"))
    }

    pub(crate) fn doubting(mut self, doubt: impl Into<String>) -> Self {
        self.doubts.push(doubt.into());
        self
    }

    pub(super) fn require_match(&self) -> Result<()> {
        self.get("mismatch").and_then(Json::as_str).map_or(Ok(()), |difference| {
            let problem = format!("the node's record is not this transaction: {difference}");
            Err(node_error(
                problem,
                "do not count it as paid, and do not pay again yet; ask another node",
            ))
        })
    }

    /// Makes it a pack's status. Each part comes with its id.
    pub(crate) fn with_parts(mut self, parts: impl Iterator<Item = (String, Self)>) -> Self {
        let results = Json::array(parts.map(|(id, part)| {
            self.parts.push(part.state);
            let head = [("id", id.into()), ("status", part.state.name().into())];
            Json::object(head.into_iter().chain(part.extras))
        }));
        self.with(PARTS, results)
    }

    /// The state of one transaction of the payload.
    pub(crate) fn state_of(&self, part: usize) -> State {
        self.parts.get(part).copied().unwrap_or(self.state)
    }

    /// The result of one transaction of a pack, if this is a pack's status.
    #[cfg(feature = "cli")]
    pub(crate) fn result_of(&self, part: usize) -> Option<&Json> {
        self.get(PARTS)?.as_array()?.get(part)
    }

    /// The first missing nonce, for a transaction that is stuck behind a gap.
    pub fn waits_for_nonce(&self) -> Option<u64> {
        u64::from_json(self.get("waits_for_nonce")?).ok()
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Into<Json>) -> Self {
        self.extras.push((name, value.into()));
        self
    }

    /// Any other fact that the chain reports, such as `block`, under the name that the command
    /// prints.
    pub fn get(&self, name: &str) -> Option<&Json> {
        self.extras.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    /// A JSON object with `status`, all of [`Self::get`], and `settled`.
    pub fn to_json(&self) -> Json {
        let members = [("status", self.state.name().into())].into_iter().chain(self.extras.clone());
        Json::object(members.chain([("settled", self.is_settled.into())]))
    }
}
