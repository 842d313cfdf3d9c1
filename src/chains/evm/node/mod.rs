//! What is asked of every node that runs an EVM, and what its answers mean.

mod call;
mod machine;
mod outcome;
mod plan;
mod rehearsal;
mod revert;

pub(crate) use self::call::{decode_results, encode_call};
pub(crate) use self::machine::{Machine, Message, Trial, balance_of, decimals_shown};
pub(crate) use self::outcome::{Part, difference, doubt_if_no_code, outcome, token_outcome};
pub(crate) use self::plan::Plan;
pub(crate) use self::rehearsal::{Gas, rehearse};
pub(crate) use self::revert::{is_revert, revert_in};
use crate::prelude::*;
use crate::transport::node::{Failure, Reply};
use crate::values::json::Fields;

/// Gives `None` if the node refuses the question, as its operator may have set it to.
pub(crate) fn if_told<T>(reply: Reply<T>) -> Reply<Option<T>> {
    match reply {
        Err(Failure::Final(_)) => Ok(None),
        reply => reply.map(Some),
    }
}

/// Refuses a filter of logs with no first block. It would find almost nothing, as if nothing had
/// happened.
pub(crate) fn require_first_block(filter: &Fields<'_>) -> Result<()> {
    if filter.has("fromBlock") || filter.has("blockHash") {
        return Ok(());
    }
    let problem = "missing, so only the newest block would be searched";
    Err(Error::missing(problem, r#"add a height in hex, or "latest""#).at("fromBlock"))
}
