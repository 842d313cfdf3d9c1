//! `query`: read calls, passed through.

use alloc::collections::BTreeSet;
use core::time::Duration;

use super::{Failure, Pool, Reply};
use crate::prelude::*;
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
    /// Its pages can be followed.
    pub paged: bool,
    /// It answers with a list of signed documents, which is printed one a line, for `verify`.
    pub gives_documents: bool,
}

impl Call {
    pub(crate) const fn new(
        name: &'static str,
        parameters: &'static str,
        summary: &'static str,
    ) -> Self {
        Self { name, parameters, summary, paged: false, gives_documents: false }
    }

    pub(crate) const fn paged(self) -> Self {
        Self { paged: true, ..self }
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
}

impl<'a> Query<'a> {
    /// Finds the call with the longest name that `text` is, or starts with as a path.
    pub(crate) fn new(calls: &'static [Call], text: &'a str, params: Option<Json>) -> Result<Self> {
        params.as_ref().map_or(Ok(()), Json::check_members)?;
        let text = text.trim_start_matches('/');
        let matching = calls.iter().filter_map(|call| {
            let rest =
                text.strip_prefix(call.name).filter(|r| r.is_empty() || r.starts_with('/'))?;
            Some(Self { call, path: rest.split('/').skip(1).collect(), params: None })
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

    /// For a fault in the parameters, which is the user's and not the node's.
    pub(crate) fn misuse(&self, error: Error) -> Failure {
        Failure::Final(error.at(self.call.name))
    }
}

/// One answer of a paged call.
pub(crate) struct Page {
    /// Each item, after what tells it from others: new arrivals shift pages, so items repeat.
    pub items: Vec<(String, Json)>,
    /// The parameters of the next page, unless this is the last.
    pub next: Option<Json>,
}

/// The node's answer or, with `all`, the items of every page.
pub(crate) fn query(pool: &Pool<'_>, mut query: Query<'_>, all: bool) -> Result<Json> {
    if !(all && query.call.paged) {
        return pool.ask(|node| pool.api.query(node, &query));
    }
    let (mut items, mut seen, mut bytes) = (Vec::new(), BTreeSet::new(), 0);
    loop {
        let page = pool.ask(|node| Ok(pool.api.page(&query, &pool.api.query(node, &query)?)?))?;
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
        match page.next {
            Some(next) if items.len() > known => query.params = Some(next),
            next => {
                if next.is_some() && !is_empty {
                    pool.warn("the node repeats a page, so the list may be incomplete");
                }
                return Ok(Json::Array(items));
            }
        }
        std::thread::sleep(PAUSE_BETWEEN_PAGES);
    }
}
