//! Exchanges that were recorded with the real nodes, on private test chains.
#![allow(dead_code, reason = "each chain uses a part of it")]

use serde_json::Value;

use crate::stand_in::Answer;
use crate::support::project_json;

#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub note: String,
    pub request: Value,
    pub status: u16,
    pub body: Value,
}

impl Exchange {
    pub(crate) fn answer(&self) -> Answer {
        let body = self.body.as_str().map_or_else(|| self.body.to_string(), str::to_owned);
        Answer::Http(self.status, body.into_bytes())
    }

    /// The same reply about something else: `edit` changes the values, and the shape stays the node's.
    pub(crate) fn edited(mut self, edit: impl FnOnce(&mut Value)) -> Self {
        edit(&mut self.body);
        self
    }
}

pub(crate) fn all_of(chain: &str) -> Vec<Exchange> {
    let file = project_json(&format!("tests/online/replies/{chain}.json"));
    let exchange = |entry: &Value| Exchange {
        note: entry["note"].as_str().unwrap_or_default().to_owned(),
        request: entry["request"].clone(),
        status: entry["status"].as_u64().unwrap().try_into().unwrap(),
        body: entry["body"].clone(),
    };
    file.as_array().unwrap().iter().map(exchange).collect()
}

/// The first exchange whose note holds `words`.
#[track_caller]
pub(crate) fn noted(chain: &str, words: &str) -> Exchange {
    let found = all_of(chain).into_iter().find(|exchange| exchange.note.contains(words));
    found.unwrap_or_else(|| panic!("no reply of {chain} is noted {words:?}"))
}
