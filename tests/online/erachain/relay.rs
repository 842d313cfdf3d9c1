//! The stand-in's telegrams (node `network/TelegramManager.java`).

use std::collections::BTreeSet;

use coldsign::Signed;
use serde_json::{Value, json};

use super::node::{describe, entry_in, parameter, recorded};
use crate::stand_in::{Answer, Asked};

/// The node's telegrams, on both of its ports.
#[derive(Default)]
pub(super) struct Relay {
    pub ids: BTreeSet<String>,
    /// As the node describes them, oldest first.
    pub listed: Vec<Value>,
    /// A locked wallet holds the recipient's account, so the node throws halfway.
    pub is_locked: bool,
    /// The caller is on the node's own machine, and so has no limit.
    pub is_local: bool,
}

impl Relay {
    pub(super) fn add(&mut self, signed: &Signed) {
        self.ids.insert(signed.id());
        self.listed.push(describe(signed));
        self.listed.sort_by_key(|record| record["timestamp"].as_i64());
    }

    pub(super) fn answer(&mut self, asked: &Asked) -> Option<Answer> {
        let segments: Vec<&str> = asked.path().split('/').skip(1).collect();
        let limit = parameter(asked, "limit").map_or(0, |limit| limit.parse().unwrap());
        Some(match segments[..] {
            ["api", "broadcasttelegram64"] => {
                let signed = entry_in(asked)?.signed;
                if !self.ids.insert(signed.id()) {
                    recorded("half taken: the same again").answer()
                } else if self.is_locked {
                    recorded("half taken: an encrypted invoice").answer()
                } else {
                    self.add(&signed);
                    Answer::text(json!({"signature": signed.id(), "status": "ok"}))
                }
            }
            ["apitelegrams", "check", id] => Answer::text(json!({"check": self.ids.contains(id)})),
            ["apitelegrams", "getbysignature", id] => {
                match self.listed.iter().find(|record| record["signature"] == id) {
                    Some(record) => Answer::text(json!({"transaction": record})),
                    None => recorded("an unknown telegram").answer(),
                }
            }
            ["apitelegrams", "timestamp", from] => {
                let limit = if self.is_local || (1..=100).contains(&limit) { limit } else { 100 };
                self.since(from, parameter(asked, "address").as_deref(), asked, limit)
            }
            ["telegrams", "timestamp", from] => {
                self.since(from, parameter(asked, "recipient").as_deref(), asked, limit)
            }
            ["telegrams", "address", to] => self.since("0", Some(to), asked, limit),
            ["telegrams", "delete"] => {
                let ids = asked.json()["list"].as_array().unwrap().clone();
                self.listed.retain(|record| !ids.contains(&record["signature"]));
                let unknown = ids.into_iter().filter(|id| !self.ids.remove(id.as_str().unwrap()));
                Answer::text(json!({"signature": unknown.collect::<Value>()}))
            }
            // Whatever it is narrowed to, all of them are no longer listed.
            ["telegrams", "deleteToTimestamp" | "deleteForRecipient", _] => {
                Answer::text(std::mem::take(&mut self.listed).len())
            }
            _ => return None,
        })
    }

    /// Past the limit, the node gives only the first telegram of each millisecond.
    fn since(&self, from: &str, to: Option<&str>, asked: &Asked, limit: usize) -> Answer {
        let (from, title) = (from.parse().ok(), parameter(asked, "filter"));
        let mut found: Vec<&Value> = Vec::new();
        for record in self.listed.iter().filter(|record| record["timestamp"].as_i64() >= from) {
            let has = |name, wanted: Option<&str>| wanted.is_none_or(|it| record[name] == it);
            let is_tie = found.last().is_some_and(|last| last["timestamp"] == record["timestamp"]);
            let has_outcomes = parameter(asked, "outcomes").as_deref() == Some("true");
            if (has("recipient", to) || has_outcomes && has("creator", to))
                && has("title", title.as_deref())
                && (limit == 0 || found.len() < limit || !is_tie)
            {
                found.push(record);
            }
        }
        Answer::text(found.iter().map(|record| json!({"transaction": record})).collect::<Value>())
    }
}
