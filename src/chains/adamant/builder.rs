//! The typed way to make a transaction.

use super::transaction::{Body, Tx};
use super::{Address, Amount, SealedMessage, Vote, rules};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::chain::UnsignedNetwork;
use crate::transaction::document::Unsigned;
use crate::values::time::Timestamp;

/// An ADAMANT transaction that lacks only its sender and its time.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(super) network: Option<&'static str>,
    pub(super) body: Body,
}

impl Builder {
    fn new(body: Body) -> Self {
        Self { network: None, body }
    }

    /// Pays `to`.
    pub fn transfer(to: Address, amount: Amount) -> Self {
        Self::new(Body::Transfer { to, amount })
    }

    /// Sends a message with `amount`, which may be zero. Nodes take it for about ten seconds.
    pub fn message(message: SealedMessage, amount: Amount) -> Self {
        Self::new(Body::Message { message, amount })
    }

    /// Publishes `value` under `key`. `state_type` is 0 or 1, as the key's AIP says. Nodes take
    /// it for about ten seconds.
    pub fn state(key: &str, value: &str, state_type: u8) -> Self {
        Self::new(Body::State {
            key: key.into(),
            value: value.into(),
            state_type: state_type.into(),
        })
    }

    /// Makes the sender a delegate.
    pub fn register_delegate(username: &str) -> Self {
        Self::new(Body::Delegate { username: username.into() })
    }

    /// Adds and removes votes for delegates.
    pub fn vote(votes: impl IntoIterator<Item = Vote>) -> Self {
        Self::new(Body::Votes(votes.into_iter().collect()))
    }

    /// Notes the network in the documents. It is not signed.
    pub fn with_network(self, network: UnsignedNetwork) -> Self {
        Self { network: Some(network.name()), ..self }
    }

    /// The transaction of `sender` at `timestamp`, which is rounded down to a second.
    ///
    /// # Errors
    /// When a node would refuse it. The error names the request field at fault.
    pub fn build(self, sender: &PublicKey, timestamp: Timestamp) -> Result<Unsigned> {
        let Self { network, body } = self;
        Unsigned::new(Tx { network, time: rules::to_chain_time(timestamp)?, sender: *sender, body })
    }
}
