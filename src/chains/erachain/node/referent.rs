//! What a transaction names and the chain must already hold.

use super::reply::{
    NO_SUCH_ASSET, NO_SUCH_ORDER, NO_SUCH_PERSON, NO_SUCH_POLL, NO_SUCH_STATUS, NOT_FOUND, find,
};
use crate::chains::erachain::transaction::body::{Body, code};
use crate::chains::erachain::transaction::item::{Class, Series};
use crate::chains::erachain::transaction::order::OrderChange;
use crate::chains::erachain::transaction::send::Parcel;
use crate::chains::erachain::{Id, Record};
use crate::prelude::*;
use crate::transport::node::{Node, Reply};
use crate::values::json::Json;

#[derive(Clone, Copy)]
pub(super) enum Referent {
    Asset(u64),
    Order(Id),
    /// The transaction that issued an asset.
    Original(Id),
    Person(u64),
    Poll(u64),
    Record(Record),
    Status(u64),
}

impl Referent {
    /// Lists the things whose absence makes the node throw, each with the request's field.
    pub(super) fn all_in(body: &Body) -> Vec<(&'static str, Self)> {
        match body {
            Body::Send(Parcel { payment: Some((amount, _)), .. }) => {
                vec![("asset", Self::Asset(amount.asset))]
            }
            Body::CreateOrder { have, want } => vec![
                ("have_asset", Self::Asset(have.asset)),
                ("want_asset", Self::Asset(want.asset)),
            ],
            Body::CancelOrder(order) | Body::ChangeOrder(OrderChange { order, .. }) => {
                vec![("order_id", Self::Order(*order))]
            }
            Body::Issue(issue) => match issue.class {
                Class::Series(Series { original: Some(id), .. }) => {
                    vec![("original_id", Self::Original(id))]
                }
                _ => Vec::new(),
            },
            Body::Vote { poll, .. } => vec![("poll", Self::Poll(*poll))],
            _ => Vec::new(),
        }
    }

    /// The node's record of it, or else a sentence that says that there is none.
    pub(super) fn look_up(self, node: &Node) -> Reply<Result<Json, String>> {
        let (path, absent, name) = match self {
            Self::Asset(key) => {
                (format!("/api/asset/{key}"), NO_SUCH_ASSET, format!("asset {key}"))
            }
            Self::Order(id) => {
                (format!("/apiexchange/order/{id}"), NO_SUCH_ORDER, format!("order {id}"))
            }
            Self::Original(id) => (format!("/api/tx/{id}"), NOT_FOUND, format!("transaction {id}")),
            Self::Poll(key) => (format!("/apipoll/{key}"), NO_SUCH_POLL, format!("poll {key}")),
            Self::Person(key) => {
                (format!("/apiperson/{key}"), NO_SUCH_PERSON, format!("person {key}"))
            }
            Self::Status(key) => {
                (format!("/apistatus/{key}"), NO_SUCH_STATUS, format!("status {key}"))
            }
            Self::Record(record) => {
                (format!("/api/tx/bynumber/{record}"), NOT_FOUND, format!("record {record}"))
            }
        };
        let Some(record) = find(node, &path, absent)? else {
            return Ok(Err(format!("the node knows no {name}")));
        };
        let has = |member, value: u8| record.get(member) == Some(&value.into());
        Ok(match self {
            Self::Original(_) if !has("type", code::ISSUE_ASSET) => {
                Err(format!("{name} is not an `issue_asset`"))
            }
            _ if record.get("unconfirmed").is_some() || has("confirmations", 0) => {
                Err(format!("{name} is not in a block yet"))
            }
            _ => Ok(record),
        })
    }
}
