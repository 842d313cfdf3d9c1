//! A stand-in for the node 0.10.3, which answers in the shapes that the real one gave.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use coldsign::Timestamp;
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model, Order, Outcome, Place, Refusal, base_units};
use crate::replies::{Exchange, all_of};
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::example;

pub(crate) const MAINNET: &str = "bd330166898377fb28743ceef5e43a5d9d0a3efd9b3451fb7bc53530bb0a6d64";
const EPOCH: i64 = 1_504_371_600_000;

pub(crate) const MODEL: Model = Model {
    order: Order::Unordered,
    counts_the_pool: false,
    mishaps: &[Outcome::Altered],
    payment: |_, coins| {
        let mut request = example("adamant");
        request["amount"] = format!("{coins} ADM").into();
        request
    },
    answer: |ledger, asked| answer_at(ledger, asked, Timestamp::now().unix_millis()),
};

static RECORDED: LazyLock<Vec<Exchange>> = LazyLock::new(|| all_of("adamant"));

/// Every recorded exchange whose note holds `words`.
pub(super) fn all_recorded(words: &str) -> impl Iterator<Item = Exchange> {
    RECORDED.iter().filter(move |exchange| exchange.note.contains(words)).cloned()
}

pub(crate) fn recorded(words: &str) -> Exchange {
    all_recorded(words).next().unwrap()
}

pub(crate) fn refusal(words: &str) -> Answer {
    recorded("balance too small").edited(|reply| reply["error"] = words.into()).answer()
}

pub(super) fn success(mut members: Value) -> Answer {
    (members["success"], members["nodeTimestamp"]) = (true.into(), 293_270_185.into());
    Answer::text(members)
}

pub(crate) fn sound() -> StandIn {
    Ledger::new(MODEL).start().0
}

/// A sound node, but for what it answers at `path`.
pub(crate) fn answering(
    path: &'static str,
    mut answer: impl FnMut(&Asked) -> Answer + Send + 'static,
) -> StandIn {
    Ledger::new(MODEL).start_with(move |_, asked| (asked.path() == path).then(|| answer(asked))).0
}

pub(super) fn parameters(asked: &Asked) -> BTreeMap<String, String> {
    let query = asked.target.split_once('?').map_or("", |(_, query)| query);
    let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
    let decode = |text: &str| text.replace("%3A", ":").replace("%26", "&");
    pairs.map(|(name, value)| (decode(name), decode(value))).collect()
}

pub(crate) fn status_at(height: u64, nethash: &str, now: i64) -> Answer {
    let edit = |reply: &mut Value| {
        reply["network"]["height"] = height.into();
        reply["network"]["nethash"] = nethash.into();
        reply["unixTimestampMs"] = now.into();
    };
    recorded("status of a loaded node").edited(edit).answer()
}

/// The node's answer when its clock shows `now`.
pub(super) fn answer_at(ledger: &mut Ledger, asked: &Asked, now: i64) -> Answer {
    let given = parameters(asked);
    match (asked.method.as_str(), asked.path().trim_start_matches("/api/")) {
        ("POST", "transactions/process" | "states/store") => {
            admit(ledger, &asked.json()["transaction"], now)
        }
        ("POST", "accounts/delegates" | "delegates") => admit(ledger, &asked.json(), now),
        ("GET", "node/status") => status_at(ledger.height, MAINNET, now),
        ("GET", "accounts") => {
            let sats = base_units(ledger.balance(&given["address"]), 8).to_string();
            let edit = |reply: &mut Value| reply["account"]["balance"] = sats.into();
            recorded("an account").edited(edit).answer()
        }
        ("GET", "accounts/getPublicKey") if given["address"] == "U1000004" => {
            recorded("no key yet").answer()
        }
        ("GET", "accounts/getPublicKey") => recorded("a key").answer(),
        ("GET", "accounts/delegates") => success(json!({"delegates": []})),
        ("GET", "delegates/get") => delegate(&given),
        ("GET", "delegates") => {
            let (all, number) = (delegates(), |name: &str| given[name].parse().unwrap());
            let page: Vec<_> = all.iter().skip(number("offset")).take(number("limit")).collect();
            success(json!({"delegates": page, "totalCount": all.len()}))
        }
        ("GET", call) if call.starts_with("transactions/") => record(ledger, call, &given),
        _ => recorded("an unknown path").answer(),
    }
}

/// 101 that forge, and after them `my.pool` and `2024`.
pub(super) fn delegates() -> Vec<Value> {
    let forging = (1..=101).map(|rank| {
        let mut delegate = recorded("last page of delegates").body["delegates"][0].take();
        (delegate["rank"], delegate["publicKey"]) = (rank.into(), format!("{rank:064x}").into());
        delegate
    });
    let named = ["a delegate by name", "that delegate, by address"];
    forging.chain(named.map(|note| recorded(note).body["delegate"].take())).collect()
}

fn delegate(given: &BTreeMap<String, String>) -> Answer {
    if given.get("username").is_some_and(|name| name.parse::<u64>().is_ok()) {
        return recorded("name is all digits").answer();
    }
    let is_asked = |it: &Value| given.iter().all(|(name, value)| it[name] == *value);
    let found = delegates().into_iter().find(is_asked);
    found.map_or_else(|| refusal("Delegate not found"), |it| success(json!({"delegate": it})))
}

fn record(ledger: &Ledger, call: &str, given: &BTreeMap<String, String>) -> Answer {
    let of = |note, entry: &Entry| {
        let payload: Value = entry.signed.payload().to_string().parse().unwrap();
        recorded(note).edited(|reply| {
            let record = reply["transaction"].as_object_mut().unwrap();
            record.extend(payload.as_object().unwrap().clone());
            record["id"] = entry.id.as_str().into();
        })
    };
    match (call, ledger.find(&given["id"])) {
        ("transactions/queued/get", Place::Pool(entry)) => of("waits in the queue", entry).answer(),
        ("transactions/get", Place::Block { entry, height, outcome }) => {
            let edit = |reply: &mut Value| {
                let record = &mut reply["transaction"];
                record["height"] = height.into();
                record["confirmations"] = (ledger.height + 1 - height).into();
                if !given.contains_key("returnAsset") {
                    record["asset"] = json!({});
                }
                if outcome == Outcome::Altered {
                    record["recipientId"] = entry.to.replace('U', "U0").into();
                }
            };
            of("a confirmed transfer", entry).edited(edit).answer()
        }
        _ => recorded("not yet in a block").answer(),
    }
}

fn admit(ledger: &mut Ledger, payload: &Value, now: i64) -> Answer {
    let Some(entry) = Entry::of(&json!({"chain": "adamant", "payload": payload})) else {
        return refusal("Failed to verify signature");
    };
    let (id, kind) = (entry.id.clone(), payload["type"].as_u64().unwrap());
    let slot = EPOCH + payload["timestamp"].as_i64().unwrap() / 5 * 5000;
    if now < slot - 500 {
        return recorded("sent early").answer();
    } else if kind >= 8 && now >= slot + 10_000 {
        return recorded("message sent late").answer();
    }
    let taken = |note, pointer| {
        recorded(note).edited(|it| *it.pointer_mut(pointer).unwrap() = id.as_str().into()).answer()
    };
    match ledger.submit(entry) {
        Ok(()) if matches!(kind, 2 | 3) => taken("vote taken", "/transaction/id"),
        Ok(()) => taken("transfer taken", "/transactionId"),
        Err(Refusal::InPool) => refusal(&format!("Transaction is already processed: {id}")),
        Err(Refusal::InBlock) => refusal(&format!("Transaction is already confirmed: {id}")),
        Err(Refusal::PoolFull) => recorded("the queue holds 1000").answer(),
        Err(Refusal::ShortBalance) => recorded("balance too small").answer(),
        Err(other) => panic!("{other:?} on a chain with no nonce"),
    }
}
