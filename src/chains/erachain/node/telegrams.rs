//! The node's lists of telegrams (node `network/TelegramManager.java`).

use super::reply::{get, granted, verdict};
use crate::chains::erachain::signed::{SignedTx, described};
use crate::chains::erachain::transaction::body::Body;
use crate::chains::erachain::{Id, Network};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Page, Reply, query_string};
use crate::values::json::{Fields, FromJson, Json};

/// How many telegrams the web port gives a remote caller in full.
const PAGE_SIZE: usize = 100;

pub(super) const UNLISTED: &str =
    "the node has the telegram's id, but does not list it, so no search there finds it";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    Absent,
    /// The node notes the id first, and can fail before it lists or relays the telegram.
    Unlisted,
    Listed,
}

/// Looks for a telegram the way that its recipient would.
pub(super) fn presence(node: &Node, signed: &SignedTx) -> Reply<Presence> {
    let SignedTx { tx, signature, .. } = signed;
    let Body::Send(send) = &tx.body else { return Ok(Presence::Absent) };
    let reply = granted(get(node, &format!("/apitelegrams/check/{signature}"))?)?;
    if !Fields::open(&reply)?.require::<bool>("check")? {
        return Ok(Presence::Absent);
    }
    let (to, title) = (send.to.to_string().into(), send.message.title.as_str().into());
    let filters = query_string([("address", &to), ("filter", &title)]);
    let millis = tx.timestamp.unix_millis();
    let list = granted(get(node, &format!("/apitelegrams/timestamp/{millis}{filters}"))?)?;
    let mut ties = 0;
    for telegram in Vec::<&Json>::from_json(&list)? {
        let (id, timestamp) = place(telegram)?;
        if id == *signature {
            return match described::rebuild(telegram, Some(tx.network)) {
                Ok(_) => Ok(Presence::Listed),
                Err(_) => Err(Failure::lie("the node lists another telegram under this id")),
            };
        }
        ties += usize::from(timestamp == millis);
    }
    if ties == PAGE_SIZE {
        return Err(Failure::unclear("it lists only some telegrams of that millisecond"));
    }
    Ok(Presence::Unlisted)
}

fn place(telegram: &Json) -> Result<(Id, i64)> {
    let described = Fields::open(described::unwrapped(telegram))?;
    Ok((described.require("signature")?, described.require("timestamp")?))
}

/// The signed document of a telegram whose signature holds. Anyone can send any telegram, so one
/// that cannot be rebuilt must not spoil a list: it is passed on, marked as `unverified`.
pub(super) fn to_document(telegram: &Json, network: Option<Network>) -> Json {
    let unverified = |error: Error| {
        let record = described::unwrapped(telegram).clone();
        Json::object([("unverified", error.to_string().into()), (described::WRAPPER, record)])
    };
    described::rebuild(telegram, network).map_or_else(unverified, |signed| signed.to_document())
}

/// One page out of an answer that was asked for with no limit, and with `params`. Past its own
/// limit the web port goes on with only the first telegram of each millisecond, so the page ends
/// there, and the next starts at that millisecond again.
pub(super) fn page(
    answer: &Json,
    mut params: Json,
    network: Option<Network>,
    may_be_cut: bool,
) -> Result<Page> {
    let all = Vec::<&Json>::from_json(answer)?;
    let places = all.iter().map(|telegram| place(telegram)).collect::<Result<Vec<_>>>()?;
    // Two telegrams of one millisecond past the limit show that this caller is not limited.
    let has_tie = |rest: &[(Id, i64)]| rest.windows(2).any(|pair| pair[0].1 == pair[1].1);
    let rest = places.get(PAGE_SIZE - 1..).filter(|rest| may_be_cut && !has_tie(rest));
    let cut_at = rest.and_then(|rest| rest.first()).map(|(_, timestamp)| *timestamp);
    let whole = if cut_at.is_some() { PAGE_SIZE } else { all.len() };
    let item = |(telegram, (id, _)): (&&Json, &(Id, i64))| {
        (id.to_string(), to_document(telegram, network))
    };
    let page = Page::last(all.iter().zip(&places).take(whole).map(item).collect());
    let Some(end) = cut_at else { return Ok(page) };
    let is_crowded = places[0].1 == end;
    let gap = is_crowded.then(|| {
        format!("millisecond {end} has {PAGE_SIZE} telegrams or more, and the node gives no more")
    });
    params.set("timestamp", end.saturating_add(is_crowded.into()));
    Ok(Page { next: Some(params), gap, ..page })
}

/// Which telegrams a deletion is for.
pub(super) struct Selection {
    pub recipient: Option<String>,
    pub title: Option<String>,
    /// The last millisecond.
    pub until: i64,
}

/// The node's own narrowed deletions also hide the telegrams that they do not match. So this lists
/// the matches, deletes them by id, and gives their count.
pub(super) fn delete_matching(node: &Node, selection: &Selection) -> Reply<Json> {
    let Selection { recipient, title, until } = selection;
    let filters = [("recipient", recipient), ("filter", title)];
    let filters = filters.map(|(name, text)| text.as_deref().map(|text| (name, Json::from(text))));
    let filters = query_string(filters.iter().flatten().map(|(name, text)| (*name, text)));
    let list = granted(get(node, &format!("/telegrams/timestamp/0{filters}"))?)?;
    let mut ids = Vec::new();
    for telegram in Vec::<&Json>::from_json(&list)? {
        // The node's filters let every other type through.
        let has = |name, wanted: &Option<String>| {
            let found = described::unwrapped(telegram).get(name).and_then(Json::as_str);
            wanted.is_none() || found == wanted.as_deref()
        };
        let (id, timestamp) = place(telegram)?;
        if timestamp <= *until && has("recipient", recipient) && has("title", title) {
            ids.push(id);
        }
    }
    if ids.is_empty() {
        return Ok(0_u8.into());
    }
    let reply = delete(node, &ids)?;
    let not_found: Vec<Id> = Fields::open(&reply)?.require("signature")?;
    Ok((ids.len().saturating_sub(not_found.len()) as u64).into())
}

pub(super) fn delete(node: &Node, ids: &[Id]) -> Reply<Json> {
    const PATH: &str = "/telegrams/delete";
    let body = Json::object([("list", Json::array(ids.iter().map(Id::to_string)))]);
    let reply = node.post_json(PATH, &body).and_then(|response| verdict(PATH, &response));
    granted(reply.map_err(perhaps_in_part)?)
}

/// Turns an unclear failure of a deletion into a final one, as some telegrams may be gone.
pub(super) fn perhaps_in_part(failure: Failure) -> Failure {
    match failure {
        Failure::Unclear(error) => Failure::Final(
            error.with_mend("some may have been deleted: list the telegrams before you ask again"),
        ),
        other => other,
    }
}
