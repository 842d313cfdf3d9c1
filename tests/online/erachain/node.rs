//! A mainnet node. It answers in the shape of the recorded replies, and else as its source does.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use coldsign::review::Value as Field;
use coldsign::{Signed, Timestamp};
use serde_json::{Value, json};

use super::{RECIPIENT, RECIPIENTS_KEY, SENDER, SENDERS_KEY};
use crate::ledger::{Entry, Ledger, Model, Order, Outcome, Place, Refusal};
use crate::replies::{self, Exchange};
use crate::stand_in::{Answer, Asked};

pub(super) const MAINNET: &str =
    "V5RkNcBrDi88Tbkm71DN1Po7M7yEop9kpu95gxHjPvR7MDa3uMkYotvGJ8awRTmz2abBEGXShZptrVdzmwuMsag";
/// The sender's open order of 100 ERA for 0.57 COMPU, of which 40 are filled.
pub(super) const ORDER: &str =
    "2L9squhwWHkw5wTkBTA2Lbh6WbV577cQx6WcwEKpjNzbYosVB5srch9wJBHFUYkpeSQ8GYPXhgjpaJVD3D1kTNZK";
/// The transactions that issued [`ETCHING`] and [`GRAIN`].
pub(super) const ISSUES: [&str; 2] = [
    "2sefcrQ95tJGjsZSFWXeUZ4HoWHwZAjDAqvTN2fw8tJzkoUsg2dKYJ6v97XTaEXKywhqU9utg4BfXfJJm8TnAqJq",
    "AbzgWncmunY6fPGBtUAXN2wZ7nJ5E9ZoymBnaLKS7LACNQ9qBFrVEBdT3vHNb6HruNDbeW6skPVnxNNcfMSZrhG",
];
/// An asset of one decimal, one that the sender made with no limit, and a unique NFT.
pub(super) const GRAIN: u64 = 1_048_600;
pub(super) const POINTS: u64 = 1_048_601;
pub(super) const ETCHING: u64 = 1_048_602;

pub(crate) const MODEL: Model = Model {
    order: Order::Rising,
    counts_the_pool: true,
    mishaps: &[Outcome::Altered],
    payment,
    answer,
};

fn payment(index: u64, coins: u64) -> Value {
    static START: LazyLock<i64> = LazyLock::new(|| Timestamp::now().unix_millis() + 20_000);
    let timestamp = Timestamp::from_unix_millis(*START + index.cast_signed());
    json!({
        "chain": "erachain", "network": "mainnet", "type": "transfer", "to": RECIPIENT,
        "asset": 2, "amount": coins.to_string(), "timestamp": timestamp.to_string(),
    })
}

pub(super) fn recorded(words: &str) -> Exchange {
    static ALL: LazyLock<Vec<Exchange>> = LazyLock::new(|| replies::all_of("erachain"));
    ALL.iter().find(|exchange| exchange.note.contains(words)).unwrap().clone()
}

pub(super) fn recorded_json(words: &str) -> Value {
    serde_json::from_str(recorded(words).body.as_str().unwrap()).unwrap()
}

pub(super) fn refusal(code: i32, message: &str) -> Answer {
    Answer::text(json!({"error": code, "message": message}))
}

pub(super) fn parameter(asked: &Asked, name: &str) -> Option<String> {
    let pairs = asked.target.split_once('?')?.1.split('&');
    pairs.filter_map(|pair| pair.split_once('=')).find(|it| it.0 == name).map(|it| it.1.to_owned())
}

/// The node's JSON of a transaction that is in no block.
pub(super) fn describe(signed: &Signed) -> Value {
    let (bytes, review) =
        (BASE64.decode(signed.payload().as_str().unwrap()).unwrap(), signed.review());
    let timestamp = review.nonces[0].value;
    let mut record = recorded_json("that transfer, in the pool");
    let members = record.as_object_mut().unwrap();
    let of_a_transfer = ["amount", "assetKey", "recipient", "message", "encrypted", "isText"];
    members.retain(|name, _| !of_a_transfer.contains(&name.as_str()));
    let envelope = json!({
        "type": bytes[0], "version": bytes[1], "property1": bytes[2], "property2": bytes[3],
        "timestamp": timestamp, "deadLine": timestamp + 120_000, "feePow": bytes[52],
        "publickey": bs58::encode(&bytes[20..52]).into_string(), "signature": signed.id(),
        "creator": review.from.unwrap().to_string(),
    });
    members.extend(envelope.as_object().unwrap().clone());
    if bytes[0] != 31 {
        return record;
    }
    record["recipient"] = review.operations[0].to.unwrap().to_string().into();
    let mut rest = &bytes[142..];
    if let Some(amount) = review.operations[0].amounts.first() {
        let long = |at: usize| i64::from_be_bytes(rest[at..at + 8].try_into().unwrap());
        record["assetKey"] = long(0).abs().into();
        record["amount"] = format!("{}{}", if long(8) < 0 { "-" } else { "" }, amount.value).into();
        rest = &rest[16..];
    }
    let (title, rest) = rest[1..].split_at(rest[0].into());
    record["title"] = str::from_utf8(title).unwrap().into();
    if let [_, _, _, _, data @ .., encrypted, is_text] = rest {
        (record["encrypted"], record["isText"]) = (json!(*encrypted > 0), json!(*is_text > 0));
        match (encrypted, is_text) {
            (0, 1) => record["message"] = str::from_utf8(data).unwrap().into(),
            _ => record["data"] = BASE64.encode(data).into(),
        }
    }
    record
}

pub(super) fn in_block(signed: &Signed, height: u64, confirmations: u64) -> Value {
    let mut record = describe(signed);
    (record["height"], record["seqNo"]) = (height.into(), format!("{height}-1").into());
    record["confirmations"] = confirmations.into();
    record
}

fn asset(key: &str) -> Option<Value> {
    let (scale, quantity) = match key.parse().ok()? {
        1 | 2 => (8, 10_000_000),
        GRAIN => (1, 5000),
        POINTS => (0, 0),
        ETCHING => (0, 1),
        _ => return None,
    };
    Some(json!({
        "key": key.parse::<u64>().ok(), "scale": scale, "quantity": quantity, "isUnique": quantity == 1,
        "assetTypeKey": if quantity == 1 { 65 } else { 1 }, "maker_public_key": SENDERS_KEY,
    }))
}

pub(super) fn order() -> Value {
    json!({
        "creator": SENDER, "haveAssetKey": 1, "wantAssetKey": 2, "amountHave": "100.00000000",
        "amountWant": "0.57", "fulfilledHave": "40", "active": true,
    })
}

fn answer(ledger: &mut Ledger, asked: &Asked) -> Answer {
    let segments: Vec<&str> = asked.path().split('/').skip(1).collect();
    match segments[..] {
        ["api", "height"] => Answer::text(ledger.height),
        ["api", "info"] => Answer::text(json!({"status": "2", "height": ledger.height})),
        ["api", "firstblock"] => Answer::text(json!({"signature": MAINNET})),
        ["api", "addresslastreference", account] => match ledger.nonce(account) {
            0 => recorded("an account that never signed").answer(),
            next => Answer::text(next - 1),
        },
        ["api", "addresspublickey", _] => Answer::text(RECIPIENTS_KEY),
        ["api", "addresspersonkey", _] => recorded("not a person").answer(),
        ["api", "addressassetbalance", account, "2"] => {
            Answer::text(format!("[[0E-8,{}],[0,0],[0,0],[0,0],[0,0]]", ledger.balance(account)))
        }
        ["api", "addressassetbalance", _, "1"] => recorded("a balance").answer(),
        ["api", "addressassetbalance", _, key] if asset(key).is_some() => {
            Answer::text("[[1E-8,1E-8],[0E-8,0E-8],[0,0],[0,0],[0,0]]")
        }
        ["api", "asset", key] | ["api", "addressassetbalance", _, key] => {
            asset(key).map_or_else(|| recorded("an unknown asset").answer(), Answer::text)
        }
        ["apipoll", "1048580"] => Answer::text(json!({"options": ["Moscow", "Singapore"]})),
        ["apipoll", _] => refusal(208, "Item poll does not exist"),
        ["apiperson", _] => refusal(207, "Item person does not exist"),
        ["apistatus", _] => refusal(209, "Item status does not exist"),
        ["api", "tx", "bynumber", "7-1"] => recorded("a confirmed transfer").answer(),
        ["api", "tx", "bynumber", _] => recorded("an unknown id").answer(),
        ["apiexchange", "order", ORDER] => Answer::text(order()),
        ["apiexchange", "order", _] => refusal(36, "Order does not exist"),
        ["api", "tx", "unconfirmed"] => {
            Answer::text(ledger.pool.iter().map(|entry| describe(&entry.signed)).collect::<Value>())
        }
        ["api", "tx", "lastbyaddress", _] => {
            let before: u64 = parameter(asked, "timestamp").unwrap().parse().unwrap();
            let earlier = ledger.mined.iter().rev().filter(|(entry, ..)| entry.nonce < before);
            let records = earlier.map(|(entry, height, _)| in_block(&entry.signed, *height, 1));
            Answer::text((0..20).map(|n| n.to_string()).zip(records).collect::<Value>())
        }
        ["api", "tx", "raw", id] => match ledger.find(id) {
            Place::Nowhere => recorded("the payload of an unknown id").answer(),
            Place::Pool(entry) | Place::Block { entry, .. } => {
                Answer::text(entry.signed.payload().as_str().unwrap())
            }
        },
        ["api", "tx", id] if ISSUES.contains(&id) => {
            let item = asset(&if id == ISSUES[0] { ETCHING } else { GRAIN }.to_string());
            Answer::text(json!({"type": 21, "confirmations": 9, "item": item}))
        }
        ["api", "tx", id] => match ledger.find(id) {
            Place::Nowhere => recorded("an unknown id").answer(),
            Place::Pool(entry) => Answer::text(describe(&entry.signed)),
            Place::Block { entry, height, outcome } => {
                let mut record = in_block(&entry.signed, height, ledger.height + 1 - height);
                if outcome == Outcome::Altered {
                    record["amount"] = "0.5".into();
                }
                Answer::text(record)
            }
        },
        ["api", "broadcast64"] if asked.method == "POST" => admit(ledger, asked),
        _ => Answer::Http(404, b"<html>Not found</html>".to_vec()),
    }
}

pub(super) fn entry_in(asked: &Asked) -> Option<Entry> {
    Entry::of(&json!({"chain": "erachain", "payload": str::from_utf8(&asked.body).unwrap()}))
}

fn admit(ledger: &mut Ledger, asked: &Asked) -> Answer {
    let Some(mut entry) = entry_in(asked) else { return recorded("signed for mainnet").answer() };
    let review = entry.signed.review();
    let field = |name| review.field(name).as_ref().map(Field::to_string);
    if field("asset").is_some_and(|key| asset(&key).is_none())
        || field("order_id").is_some_and(|id| id != ORDER)
        || field("original_id").is_some_and(|id| matches!(ledger.find(&id), Place::Block { .. }))
        || field("poll").is_some_and(|key| key != "1048580")
    {
        return recorded("the node throws").answer();
    }
    // The books are kept of COMPU that is sent.
    if field("asset").as_deref() != Some("2") || review.operations[0].action.is_some() {
        entry.amount = 0_u8.into();
    }
    // The reply tells of a trial, and so has a confirmation.
    let mut reply = in_block(&entry.signed, ledger.height + 1, 1);
    match ledger.submit(entry) {
        Ok(()) => reply["status"] = "ok".into(),
        Err(Refusal::ShortBalance) => return recorded("too little COMPU").answer(),
        // The real node drops it without a word, which no client could tell from a restart.
        Err(Refusal::PoolFull) => return Answer::Http(429, Vec::new()),
        Err(_) => return recorded("the same again, before").answer(),
    }
    Answer::text(reply)
}
