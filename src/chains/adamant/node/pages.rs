//! Reading whole lists from a node that has no fixed order for equal rows (node
//! `helpers/orderBy.js`).
//!
//! Rows that sort alike can swap places between two requests, so a page's edge must never fall
//! among them. Each page therefore starts again where the last run of such rows began.

use super::query::answer;
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Page, Query, Reply};
use crate::values::json::{Fields, FromJson, Json};
use crate::values::limits::REPLY_BYTES;

/// Every list accepts this `limit`. With a smaller one, equal rows would fill a page sooner.
const PAGE_ROWS: usize = 100;
const LISTS: [&str; 6] = ["transactions", "delegates", "chats", "messages", "blocks", "peers"];

pub(super) fn page(node: &Node, query: &Query<'_>) -> Reply<Page> {
    let (mut parameters, call) = (query.named()?, query.call.name);
    if call == "peers" {
        // The node shuffles its peers for each request, but gives them all at once if there is no
        // limit.
        parameters.remove("limit");
    }
    if call == "peers" || (call != "chatrooms" && !query.path.is_empty()) {
        let Rows { items, count } = Rows::ask(node, query, parameters)?;
        return Ok(Page { promised: count, ..Page::last(keyed(items)) });
    }
    let walk = Walk::new(query, parameters).map_err(|error| query.misuse(error))?;
    let Rows { items, count } = walk.ask(node, walk.offset, None)?;
    let end = walk.offset.saturating_add(items.len());
    let mut page = Page::last(Vec::new());
    page.promised = count.filter(|_| walk.is_counted).map(|all| all.saturating_sub(walk.offset));
    if items.len() >= walk.limit && count.is_none_or(|count| end < count) {
        let tied = walk.tied_at_end(&items);
        if tied < items.len() {
            page.next = Some(walk.at(end - tied));
        } else if let Some(rest) = walk.rest_by_id(node)? {
            return Ok(Page { items: keyed(rest), ..page });
        } else {
            page.next = Some(walk.at(end));
            let gap = "more than a page of rows sort alike, and the node's count cannot tell";
            page.gap = page.promised.is_none().then(|| gap.to_owned());
        }
    }
    Ok(Page { items: keyed(items), ..page })
}

/// The rows of one answer, and the length that the node gives for the whole list.
struct Rows {
    items: Vec<Json>,
    count: Option<usize>,
}

impl Rows {
    fn ask(node: &Node, query: &Query<'_>, parameters: Json) -> Reply<Self> {
        let mut reply = answer(node, &Query { params: Some(parameters), ..query.clone() })?;
        let fields = Fields::open(&reply)?;
        let count = fields.get("totalCount")?.or(fields.get("count")?);
        match LISTS.iter().find_map(|name| reply.remove(name)) {
            Some(Json::Array(items)) => Ok(Self { items, count }),
            _ => Err(Failure::unclear("its answer has no list")),
        }
    }
}

/// Where a list is being read, and in what order.
struct Walk<'a> {
    query: &'a Query<'a>,
    parameters: Json,
    offset: usize,
    limit: usize,
    /// The member that the rows are sorted by.
    sorted_by: String,
    is_descending: bool,
    /// Whether the node's count can be trusted. It cannot where it counts waiting transactions
    /// twice.
    is_counted: bool,
}

impl<'a> Walk<'a> {
    fn new(query: &'a Query<'a>, parameters: Json) -> Result<Self> {
        let (fields, call) = (Fields::open(&parameters)?, query.call.name);
        let usual = match call {
            "blocks" => "height",
            "delegates" => "rank",
            _ => "timestamp",
        };
        let order = fields.get("orderBy")?.unwrap_or(usual);
        let (sorted_by, direction) = order.split_once(':').unwrap_or((order, "desc"));
        Ok(Self {
            query,
            offset: fields.get_or_default("offset")?,
            limit: fields.get_or_default::<usize>("limit")?.max(PAGE_ROWS),
            sorted_by: sorted_by.to_owned(),
            is_descending: direction == "desc",
            is_counted: call != "transactions" || !fields.has("returnUnconfirmed"),
            parameters,
        })
    }

    fn at(&self, offset: usize) -> Json {
        let mut parameters = self.parameters.clone();
        parameters.set("limit", self.limit);
        parameters.set("offset", offset);
        parameters
    }

    fn ask(&self, node: &Node, offset: usize, order: Option<&str>) -> Reply<Rows> {
        let mut parameters = self.at(offset);
        if let Some(order) = order {
            parameters.set("orderBy", order);
        }
        Rows::ask(node, self.query, parameters)
    }

    /// The value that a row is sorted by, which is a number or text.
    fn rank(&self, item: &Json) -> (Option<u64>, Option<String>) {
        let value = record(item).get(&self.sorted_by).unwrap_or(&Json::Null);
        (u64::from_json(value).ok(), value.as_str().map(str::to_owned))
    }

    fn tied_at_end(&self, items: &[Json]) -> usize {
        let last = items.last().map(|item| self.rank(item));
        items.iter().rev().take_while(|item| Some(self.rank(item)) == last).count()
    }

    /// Reads the whole list in the order of its ids, which are unique, and sorts it here. This is
    /// for when equal rows fill a page. Gives `None` if the node cannot sort that list by id.
    fn rest_by_id(&self, node: &Node) -> Reply<Option<Vec<Json>>> {
        let order = match self.query.call.name {
            "transactions" if self.is_counted => "id:asc",
            "chatrooms" => "t_id:asc",
            _ => return Ok(None),
        };
        let (mut all, mut bytes) = (Vec::new(), 0);
        // The caller refuses a list that is over the size limit, so reading can stop there.
        while bytes <= REPLY_BYTES {
            let items = match self.ask(node, all.len(), Some(order)) {
                Err(Failure::Final(_)) => return Ok(None),
                rows => rows?.items,
            };
            let is_last = items.len() < self.limit;
            bytes += items.iter().map(|item| item.to_string().len()).sum::<usize>();
            all.extend(items);
            if is_last {
                all.sort_by_cached_key(|item| self.rank(item));
                if self.is_descending {
                    all.reverse();
                }
                all.drain(..self.offset.min(all.len()));
                break;
            }
        }
        Ok(Some(all))
    }
}

/// The record that an item is sorted by. For a chat, that is its last transaction.
fn record(item: &Json) -> &Json {
    item.get("lastTransaction").unwrap_or(item)
}

fn keyed(items: Vec<Json>) -> Vec<(String, Json)> {
    let key =
        |item: &Json| record(item).get("id").or(item.get("publicKey")).unwrap_or(item).to_string();
    items.into_iter().map(|item| (key(&item), item)).collect()
}
