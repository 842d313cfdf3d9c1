//! A PascalCoin daemon of build 5.8, which takes plain transfers from the demo key's account 77.

use std::sync::LazyLock;

use coldsign::Decimal;
use coldsign::pascalcoin::Address;
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model, Order, Outcome, Place, Refusal};
use crate::replies::{Exchange, all_of};
use crate::stand_in::{Answer, Asked};
use crate::support::{example, project_json};

pub(crate) const MODEL: Model = Model {
    order: Order::Gapless { first: 7, lead: u64::MAX, keeps_gaps: false },
    counts_the_pool: true,
    mishaps: &[Outcome::Altered],
    payment,
    answer,
};

pub(super) const OURS: &str = "77-44";
/// The key of the second vector, which owns 1234 and 3521.
pub(super) const OTHER: usize = 1;

static RECORDED: LazyLock<Vec<Exchange>> = LazyLock::new(|| all_of("pascalcoin"));
static VECTORS: LazyLock<Value> = LazyLock::new(|| project_json("vectors/pascalcoin.json"));

pub(super) fn key(index: usize, spelling: &str) -> Value {
    VECTORS["keys"][index][spelling].clone()
}

/// The exchange whose note starts with `words`.
pub(super) fn recorded(words: &str) -> &'static Exchange {
    RECORDED.iter().find(|exchange| exchange.note.starts_with(words)).unwrap()
}

pub(super) fn result_of(words: &str) -> Value {
    serde_json::from_str::<Value>(recorded(words).body.as_str().unwrap()).unwrap()["result"].take()
}

/// `object`, with these members set, or removed where they are null.
pub(super) fn changed(mut object: Value, changes: &Value) -> Value {
    let members = object.as_object_mut().unwrap();
    for (name, value) in changes.as_object().unwrap() {
        match value {
            Value::Null => members.remove(name),
            _ => members.insert(name.clone(), value.clone()),
        };
    }
    object
}

fn payment(index: u64, coins: u64) -> Value {
    changed(example("pascalcoin"), &json!({"nonce": 7 + index, "amount": format!("{coins} PASC")}))
}

fn answer(ledger: &mut Ledger, asked: &Asked) -> Answer {
    let (method, params) = asked.rpc();
    match method.as_str() {
        "nodestatus" => {
            let well =
                json!({"ready": true, "ready_s": "", "version": "5.8", "blocks": ledger.height});
            Answer::result(changed(result_of("a node with no peers"), &well))
        }
        "getblockcount" => Answer::result(ledger.height),
        "getblock" => Answer::result(changed(result_of("that block exists"), &params)),
        "getaccount" => account(ledger, &params["account"]),
        "findaccounts" => Answer::result(match params["name"].as_str() {
            Some("bob") => vec![changed(result_of("a plain account"), &params)],
            _ => Vec::new(),
        }),
        "executeoperations" => {
            let transfers = split(params["rawoperations"].as_str().unwrap());
            Answer::result(transfers.iter().map(|op| admit(ledger, op)).collect::<Vec<_>>())
        }
        "findoperation" => find(ledger, params["ophash"].as_str().unwrap())
            .map_or_else(|| recorded("unknown id").answer(), Answer::result),
        "findnoperation" => {
            let mut all = ledger.pool.iter().chain(ledger.mined.iter().map(|(entry, ..)| entry));
            let found = all.find(|it| {
                params["account"] == number(&it.from) && params["n_operation"] == it.nonce
            });
            let found = found.and_then(|entry| find(ledger, &entry.id));
            found.map_or_else(|| recorded("unspent nonce").answer(), Answer::result)
        }
        _ => Answer::error(1001, "Method not found"),
    }
}

fn number(account: &str) -> u32 {
    account.parse::<Address>().unwrap().number()
}

fn coins(sign: &str, amount: Decimal) -> Value {
    serde_json::from_str(&format!("{sign}{amount}")).unwrap()
}

/// Accounts 57, 58, 70, 75 and 80 are the recorded sales and swaps.
pub(super) fn account(ledger: &Ledger, number: &Value) -> Answer {
    let (ours, other) = (key(0, "enc_pubkey"), key(OTHER, "enc_pubkey"));
    let (like, changes) = match number.as_u64().unwrap() {
        77 => {
            let (balance, used) =
                (coins("", ledger.free_balance(OURS)), ledger.free_nonce(OURS) - 1);
            (
                "a plain account",
                json!({"enc_pubkey": ours, "balance": balance, "n_operation": used}),
            )
        }
        78 => ("a plain account", json!({"enc_pubkey": ours, "balance": 2, "n_operation": 0})),
        1234 => (
            "a plain account",
            json!({"enc_pubkey": other, "balance": 99_999_998.499_9, "n_operation": 2}),
        ),
        3521 => {
            ("listed in public", json!({"enc_pubkey": other, "price": 2.5, "seller_account": 1234}))
        }
        4990 => ("a plain account", json!({})),
        _ => {
            let is_about = |it: &&Exchange| {
                it.request["method"] == "getaccount" && it.request["params"]["account"] == *number
            };
            return RECORDED.iter().find(is_about).unwrap_or(recorded("no such account")).answer();
        }
    };
    Answer::result(changed(changed(result_of(like), &changes), &json!({"account": number})))
}

/// The recorded transfer, made over into `entry`.
fn described(entry: &Entry) -> Value {
    let bytes = hex::decode(entry.signed.payload().as_str().unwrap()).unwrap();
    let message = hex::encode_upper(&bytes[39..39 + usize::from(bytes[37])]);
    let (from, to) = (number(&entry.from), number(&entry.to));
    let changes = json!({
        "account": from, "signer_account": from, "sender_account": from, "dest_account": to,
        "n_operation": entry.nonce, "fee": coins("-", entry.fee), "amount": coins("-", entry.amount),
        "senders": [{"account": from, "amount": coins("-", entry.cost()), "payload": message}],
        "receivers": [{"account": to, "amount": coins("", entry.amount), "payload": message}],
        "payload": message, "ophash": entry.id,
    });
    changed(result_of("pending"), &changes)
}

pub(super) fn find(ledger: &Ledger, id: &str) -> Option<Value> {
    match ledger.find(id) {
        Place::Nowhere => None,
        Place::Pool(entry) => Some(described(entry)),
        Place::Block { entry, height, outcome } => {
            let id = format!("{}{}", hex::encode_upper(&height.to_le_bytes()[..4]), &id[8..]);
            let place =
                json!({"block": height, "maturation": ledger.height - height, "ophash": id});
            let mut record = changed(described(entry), &place);
            if outcome == Outcome::Altered {
                record["receivers"][0]["account"] = 100.into();
            }
            Some(record)
        }
    }
}

fn admit(ledger: &mut Ledger, transfer: &[u8]) -> Value {
    let payload = format!("01000000{}", hex::encode(transfer));
    let document =
        json!({"chain": "pascalcoin", "public_key": key(0, "public_key"), "payload": payload});
    let verdict = |note| result_of(note)[0].take();
    let Some(entry) = Entry::of(&document) else { return verdict("another key owns") };
    let refusal = |words: String| changed(verdict("nonce too far"), &json!({"errors": words}));
    let (record, nonce, next) = (described(&entry), entry.nonce, ledger.free_nonce(&entry.from));
    match ledger.submit(entry) {
        Ok(()) => record,
        Err(Refusal::InPool) => verdict("the same again, while pending"),
        Err(Refusal::ShortBalance) => verdict("too small a balance"),
        // The daemon's pool has no bound but this one.
        Err(Refusal::PoolFull) => {
            refusal(format!("Account {OURS} zero fee operations per block limit:1"))
        }
        Err(_) => refusal(format!("Invalid n_operation {nonce} (expected {next})")),
    }
}

/// The operations of a payload of transfers.
fn split(rawoperations: &str) -> Vec<Vec<u8>> {
    let bytes = hex::decode(rawoperations).unwrap();
    let (mut rest, mut transfers) = (&bytes[4..], Vec::new());
    while !rest.is_empty() {
        let after_blob = |at: usize| at + 2 + usize::from(rest[at]);
        let end = after_blob(after_blob(after_blob(33) + 6));
        transfers.push(rest.split_off(..end).unwrap().to_vec());
    }
    transfers
}
