//! Refusing parameters that would make the node answer a different question.

use crate::prelude::*;
use crate::transport::node::Query;
use crate::values::json::{Fields, Json};

/// These parameters order or page a list, and do not filter it.
const NOT_FILTERS: &[&str] = &["limit", "offset", "orderBy", "returnAsset", "returnUnconfirmed"];

/// The filters that each list supports. The node silently ignores any other (each module's `list`).
#[rustfmt::skip]
const FILTERS: &[(&str, &[&str])] = &[
    ("blocks", &["height", "generatorPublicKey", "numberOfTransactions", "previousBlock", "totalAmount", "totalFee", "reward"]),
    ("peers", &["ip", "port", "state", "os", "version", "broadhash", "height", "nonce"]),
    ("chats/get", &["isIn", "inId", "senderId", "recipientId", "type", "fromHeight", "includeDirectTransfers", "withoutDirectTransfers"]),
    ("chatrooms", &["senderId", "recipientId", "type", "includeDirectTransfers", "withoutDirectTransfers"]),
    ("states/get", &["senderId", "senderIds", "key", "keyIds", "type", "fromHeight"]),
];

const ACCOUNT_FILTERS: [&str; 6] =
    ["isIn", "inId", "senderId", "recipientId", "senderPublicKey", "recipientPublicKey"];

pub(super) fn check(query: &Query<'_>, parameters: &Fields<'_>) -> Result<()> {
    let call = query.call.name;
    match (call, query.path.as_slice()) {
        ("chatrooms", []) => {
            return Err(Error::missing("names no account", "ask for chatrooms/ADDRESS"));
        }
        ("chatrooms", [owner, ..]) => check_one_account(parameters, Some(owner))?,
        // A longer path is a different call on the node.
        (_, [_, ..]) => return Ok(()),
        ("chats/get", []) => check_one_account(parameters, None)?,
        ("transactions", []) => check_joins(parameters)?,
        ("transactions/get", []) if parameters.has("returnUnconfirmed") => {
            let mend = "ask transactions/unconfirmed/get";
            return Err(Error::unsupported("nodes fail on it", mend).at("returnUnconfirmed"));
        }
        _ => {}
    }
    let known = FILTERS.iter().find(|(name, _)| *name == call);
    known.map_or(Ok(()), |(_, own)| parameters.allow_only(own.iter().chain(NOT_FILTERS).copied()))
}

/// Refuses a second account. The node's lists of messages filter by only the last one given.
fn check_one_account<'a>(parameters: &Fields<'a>, mut account: Option<&'a str>) -> Result<()> {
    for name in ACCOUNT_FILTERS {
        let Some(given) = parameters.get::<&str>(name)? else { continue };
        if *account.get_or_insert(given) != given {
            let problem = "names a second account, and the node would filter by one alone";
            let mend = "for what passed between two, ask for chatrooms/ADDRESS/ADDRESS";
            return Err(Error::conflict(problem, mend).at(name));
        }
    }
    Ok(())
}

/// Refuses a filter that lacks `and:` or `or:`, because the node joins filters by *or*. That may be
/// meant between two accounts. Any other filter was written to narrow the list, and would add
/// strangers' payments to it.
fn check_joins(parameters: &Fields<'_>) -> Result<()> {
    let is_filter = |name: &&str| {
        !NOT_FILTERS.contains(&name.rsplit(':').next().unwrap_or(name))
            && !name.starts_with("owner")
    };
    let name_of: fn(&(Text, Json)) -> &str = |(name, _)| name;
    let mut filters = parameters.members().iter().map(name_of).filter(is_filter);
    let Some(first) = filters.next() else { return Ok(()) };
    let is_clear = |name: &str| {
        name.contains(':') || [first, name].iter().all(|name| ACCOUNT_FILTERS.contains(name))
    };
    filters.find(|name| !is_clear(name)).map_or(Ok(()), |name| {
        let problem = "the node would join it by or, and list all that any one filter matches";
        let mend = "write and: before its name to narrow the list, or or: to widen it";
        Err(Error::conflict(problem, mend).at(name))
    })
}
