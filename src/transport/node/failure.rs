//! The ways in which a call fails, which decide whether it is tried again.

use core::fmt;

use crate::prelude::*;

/// A node's words are cut to this many characters.
const LONGEST_QUOTE: usize = 300;
/// The mark that shows where a node's words were cut.
pub(super) const CUT: &str = "...";

pub(crate) type Reply<T> = core::result::Result<T, Failure>;

pub(crate) enum Failure {
    /// No connection was made, so nothing was sent.
    Unreached(Error),
    /// No usable answer came, but the node may still have acted.
    Unclear(Error),
    /// Something other than the node answered, or it will not let us in. Nothing was accepted, and
    /// only another node can help.
    Unfit(Error),
    /// The node said no, for now.
    Busy(Error),
    /// Its pool has no room until a block is made. A broadcast waits for that.
    Full(Error),
    /// The nonce is, or may be, too far past the account's. A broadcast waits if it sent the
    /// previous one.
    TooFarAhead(Error),
    /// The node says that it has the transaction, but is not passing it on.
    HalfTaken(Error),
    /// The node said no, or the user's input is at fault. Trying again cannot help.
    Final(Error),
    /// The node is on another network, and is not asked again.
    WrongNetwork(Error),
}

/// An error met while reading a reply. Errors in the user's input go in [`Failure::Final`].
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::unclear(format_args!("its answer makes no sense ({error})"))
    }
}

pub(crate) fn clip(words: impl fmt::Display) -> String {
    let mut words = words.to_string();
    if let Some((end, _)) = words.char_indices().nth(LONGEST_QUOTE) {
        words.replace_range(end.., CUT);
    }
    words
}

pub(crate) fn node_error(problem: String, mend: impl Into<Text>) -> Error {
    Error::new(ErrorKind::Node, problem, mend)
}

impl Failure {
    pub(super) fn unreached(cause: impl fmt::Display) -> Self {
        let problem = format!("cannot reach the node: {}", clip(cause));
        Self::Unreached(
            node_error(problem, "check its URL, or name another").hinting(Setting::Node),
        )
    }

    pub(crate) fn unclear(cause: impl fmt::Display) -> Self {
        let problem = format!("the node failed: {}", clip(cause));
        Self::Unclear(node_error(problem, "check its URL, or name another").hinting(Setting::Node))
    }

    /// `words` are the node's own.
    pub(crate) fn busy(words: &str) -> Self {
        Self::Busy(node_error(format!("the node says \"{}\"", clip(words)), "try again later"))
    }

    /// `words` are the node's own.
    pub(crate) fn full(words: &str) -> Self {
        Self::Full(node_error(
            format!("its pool is full (the node says \"{}\")", clip(words)),
            "try again later",
        ))
    }

    pub(crate) fn unfit(problem: impl fmt::Display, mend: impl Into<Text>) -> Self {
        Self::Unfit(node_error(clip(problem), mend).hinting(Setting::Node))
    }

    /// A refusal whose reason we worked out from the ledger.
    pub(crate) fn verdict(problem: impl fmt::Display, mend: impl Into<Text>) -> Self {
        Self::Final(node_error(problem.to_string(), mend))
    }

    /// A refusal by the node. `words` are its own, and `meaning` is our explanation of them.
    pub(crate) fn refusal(words: &str, meaning: impl fmt::Display, mend: impl Into<Text>) -> Self {
        Self::Final(node_error(format!("{meaning} (the node says \"{}\")", clip(words)), mend))
    }

    /// A refusal, explained by the first entry of `known` whose text `words` contain. Each entry is
    /// that text, its meaning and the advice.
    pub(crate) fn explained(words: &str, known: &[(&str, &str, &'static str)]) -> Self {
        match known.iter().find(|(part, ..)| words.contains(part)) {
            Some((_, meaning, mend)) => Self::refusal(words, meaning, *mend),
            None => Self::refusal(words, "the node refused", "check what was asked of it"),
        }
    }

    /// An answer that is shown to be false, such as a key that is not the address's.
    pub(crate) fn lie(problem: impl fmt::Display) -> Self {
        Self::Final(node_error(clip(problem), "do not trust this node; name another"))
    }

    /// The node claims to have taken a transaction, and gives an id that is not ours.
    pub(crate) fn wrong_id(id: &str) -> Self {
        Self::Final(outcome_unknown(format_args!(
            "the node answered with another id, {}",
            clip(id)
        )))
    }

    /// `found` is what the node reports, in the chain's own terms.
    pub(crate) fn wrong_network(wanted: &str, found: impl fmt::Display) -> Self {
        let problem = format!("the node is not on {wanted}: it reports {}", clip(found));
        Self::WrongNetwork(node_error(problem, "name a node of that network").at("network"))
    }

    /// Converts the failure of a call made after sending, when we can no longer say that nothing
    /// was sent.
    pub(crate) fn after_sending(self) -> Self {
        Self::Unclear(self.into_error())
    }

    /// Says which field of the request it is about.
    pub(crate) fn at(self, field: impl fmt::Display) -> Self {
        self.map(|error| error.at(field))
    }

    pub(crate) fn error(&self) -> &Error {
        match self {
            Self::Unreached(error)
            | Self::Unclear(error)
            | Self::Unfit(error)
            | Self::Busy(error)
            | Self::Full(error)
            | Self::TooFarAhead(error)
            | Self::HalfTaken(error)
            | Self::Final(error)
            | Self::WrongNetwork(error) => error,
        }
    }

    pub(crate) fn into_error(self) -> Error {
        self.error().clone()
    }

    pub(super) fn map(mut self, edit: impl FnOnce(Error) -> Error) -> Self {
        let (Self::Unreached(error)
        | Self::Unclear(error)
        | Self::Unfit(error)
        | Self::Busy(error)
        | Self::Full(error)
        | Self::TooFarAhead(error)
        | Self::HalfTaken(error)
        | Self::Final(error)
        | Self::WrongNetwork(error)) = &mut self;
        *error = edit(error.clone());
        self
    }
}

pub(super) fn outcome_unknown(cause: impl fmt::Display) -> Error {
    Error::new(
        ErrorKind::OutcomeUnknown,
        format!("the outcome is unknown, and the transaction may have gone through ({cause})"),
        "do not sign it again: run `status`, or broadcast this same document once more",
    )
}

/// The cause of an error after which the node has some transactions of a pack, and not the others.
#[derive(Debug)]
pub(crate) struct PartlyTaken;

impl PartlyTaken {
    pub(crate) fn is_cause_of(error: &Error) -> bool {
        core::error::Error::source(error).is_some_and(<dyn core::error::Error>::is::<Self>)
    }
}

impl fmt::Display for PartlyTaken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the node took a part of the pack")
    }
}

impl core::error::Error for PartlyTaken {}
