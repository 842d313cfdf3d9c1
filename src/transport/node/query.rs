//! `query`: read calls, passed through.

use alloc::collections::BTreeSet;
use core::time::Duration;

use percent_encoding::percent_decode_str;

use super::{Failure, Node, Pool, Reply};
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::values::json::Json;
use crate::values::limits::{MIB, REPLY_BYTES};
use crate::values::text::not_one_of;

const PAUSE_BETWEEN_PAGES: Duration = Duration::from_millis(300);

/// A call that `query` offers.
#[derive(Debug)]
#[non_exhaustive]
pub struct Call {
    /// Its name, which is mostly the node's own.
    pub name: &'static str,
    /// The shape of its parameters, for people.
    pub parameters: &'static str,
    /// What it gives.
    pub summary: &'static str,
    /// Whether its pages can be followed.
    pub paged: bool,
    /// Whether it answers with signed documents, which are printed one to a line for `verify`.
    pub gives_documents: bool,
    /// Whether it changes something in the node. Such a call is never retried.
    pub is_a_change: bool,
}

impl Call {
    pub(crate) const fn new(
        name: &'static str,
        parameters: &'static str,
        summary: &'static str,
    ) -> Self {
        Self { name, parameters, summary, paged: false, gives_documents: false, is_a_change: false }
    }

    pub(crate) const fn paged(self) -> Self {
        Self { paged: true, ..self }
    }

    pub(crate) const fn changing(self) -> Self {
        Self { is_a_change: true, ..self }
    }

    pub(crate) const fn giving_documents(self) -> Self {
        Self { gives_documents: true, ..self }
    }
}

/// A call with its arguments, all of them the user's text.
#[derive(Clone)]
pub(crate) struct Query<'a> {
    pub call: &'static Call,
    /// The segments after the call's name, as in `chatrooms/U123456`.
    pub path: Vec<&'a str>,
    pub params: Option<Json>,
    pub abi: Option<&'a Abi>,
}

impl<'a> Query<'a> {
    /// Finds the call with the longest name that `text` is, or starts with as a path.
    pub(crate) fn new(calls: &'static [Call], text: &'a str, params: Option<Json>) -> Result<Self> {
        params.as_ref().map_or(Ok(()), Json::check_members)?;
        let (text, params) = match text.split_once('?') {
            Some((text, query_string)) => (text, Some(with_query_string(params, query_string)?)),
            None => (text, params),
        };
        let text = text.trim_start_matches('/');
        let matching = calls.iter().filter_map(|call| {
            let rest =
                text.strip_prefix(call.name).filter(|r| r.is_empty() || r.starts_with('/'))?;
            Some(Self { call, path: rest.split('/').skip(1).collect(), params: None, abi: None })
        });
        let found = matching.max_by_key(|query| query.call.name.len());
        let found = found.ok_or_else(|| not_one_of(text, calls.iter().map(|call| call.name)))?;
        Ok(Self { params, ..found })
    }

    /// The parameters of a call that takes them by name: an object, perhaps an empty one.
    pub(crate) fn named(&self) -> Reply<Json> {
        match self.params.clone().unwrap_or(Json::Object(Vec::new())) {
            object @ Json::Object(_) => Ok(object),
            _ => Err(self.misuse(Error::malformed(
                "not a JSON object",
                "write it as the list of calls shows",
            ))),
        }
    }

    /// The failure for a mistake in the parameters, which is the user's fault and not the node's.
    pub(crate) fn misuse(&self, error: Error) -> Failure {
        Failure::Final(error.at(self.call.name))
    }
}

/// Adds the parameters of a query string. Nodes' own guides write a call as `name?a=1`, which means
/// the same as the JSON.
fn with_query_string(params: Option<Json>, query_string: &str) -> Result<Json> {
    let Json::Object(mut members) = params.unwrap_or(Json::Object(Vec::new())) else {
        return Err(Error::conflict("has a query beside a list of parameters", "keep one"));
    };
    for pair in query_string.split('&').filter(|pair| !pair.is_empty()) {
        let decode = |text: &str| {
            let decoded =
                percent_decode_str(&text.replace('+', " ")).decode_utf8().map(Cow::into_owned);
            decoded.map_err(|_| {
                Error::malformed("its query is not UTF-8", "give the parameters as JSON")
            })
        };
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        members.push((decode(name)?.into(), decode(value)?.into()));
    }
    let params = Json::Object(members);
    params.check_members().map(|()| params)
}

/// One answer of a paged call.
pub(crate) struct Page {
    /// Each item with a key that identifies it. New arrivals shift the pages, so items can repeat.
    pub items: Vec<(String, Json)>,
    /// The parameters of the next page, unless this is the last.
    pub next: Option<Json>,
    /// How many items the node says there are, counting from this page's first. Only the first
    /// page's count is used, as later ones include new arrivals.
    pub promised: Option<usize>,
    /// Why some items may be missing, where the chain can tell.
    pub gap: Option<String>,
}

impl Page {
    pub(crate) fn last(items: Vec<(String, Json)>) -> Self {
        Self { items, next: None, promised: None, gap: None }
    }
}

/// The items of every page of a call.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listing {
    /// The items in the node's order, without repeats.
    pub items: Vec<Json>,
    /// Why some items may be missing. **The list is complete only if this is `None`.**
    pub gap: Option<String>,
}

pub(super) fn answer(pool: &Pool<'_>, query: &Query<'_>) -> Result<Json> {
    let ask = |node: &Node| pool.api.query(node, query);
    if query.call.is_a_change { pool.ask_once(ask) } else { pool.ask(ask) }
}

pub(super) fn list(pool: &Pool<'_>, mut query: Query<'_>) -> Result<Listing> {
    if !query.call.paged {
        return Err(
            Error::unsupported("has no pages", "ask for its one answer").at(query.call.name)
        );
    }
    let (mut items, mut seen, mut bytes) = (Vec::new(), BTreeSet::new(), 0);
    let (mut promised, mut gap) = (None, None);
    loop {
        let page = pool.ask(|node| pool.api.page(node, &query))?;
        let (known, is_empty) = (items.len(), page.items.is_empty());
        for (key, item) in page.items {
            bytes += key.len() + item.to_string().len();
            if seen.insert(key) {
                items.push(item);
            }
        }
        if bytes > REPLY_BYTES {
            let problem = format!("the pages come to more than {} MiB", REPLY_BYTES / MIB);
            return Err(Error::too_large(problem, "ask for a narrower range"));
        }
        promised = promised.or(Some(page.promised));
        gap = gap.or(page.gap);
        match page.next {
            Some(next) if items.len() > known => query.params = Some(next),
            next => {
                let is_stuck = next.is_some() && !is_empty;
                let repeats = is_stuck.then(|| "the node repeats a page".to_owned());
                let short = promised.flatten().filter(|count| *count > items.len());
                let short =
                    short.map(|count| format!("the node counts {count}, and gave {}", items.len()));
                return Ok(Listing { items, gap: gap.or(short).or(repeats) });
            }
        }
        std::thread::sleep(PAUSE_BETWEEN_PAGES);
    }
}
