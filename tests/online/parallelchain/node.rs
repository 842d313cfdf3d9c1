//! A stand-in for a node. Its program is not public, so this follows its libraries: the replies are
//! those that `pchain-types` encoded, and the pool is `pchain-mempool`'s.

use std::sync::LazyLock;

use coldsign::parallelchain::Address;
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model, Order, Outcome, Place, Refusal, base_units};
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{example, project_json};

/// A node that serves the paths of both protocols. Its base fee is 9.
pub(crate) const MODEL: Model = Model {
    order: Order::Gapless { first: 7, lead: 3, keeps_gaps: true },
    counts_the_pool: false,
    mishaps: &[Outcome::Failed, Outcome::Altered],
    payment: |index, coins| {
        let mut request = example("parallelchain");
        (request["nonce"], request["amount"]) =
            ((7 + index).into(), format!("{coins} XPLL").into());
        request
    },
    answer,
};

/// Where a first transfer's amount lies in a transaction.
const AMOUNT_AT: usize = 32 + 8 + 4 + 1 + 32;

pub(super) static SAMPLES: LazyLock<Vec<Value>> =
    LazyLock::new(|| project_json("vectors/parallelchain.json")["rpc"].as_array().unwrap().clone());

pub(super) fn sample(name: &str) -> &'static Value {
    SAMPLES.iter().find(|sample| sample["name"] == name).unwrap()
}

pub(super) fn bytes(sample: &Value, name: &str) -> Vec<u8> {
    hex::decode(sample[name].as_str().unwrap_or_default()).unwrap()
}

pub(super) fn sample_reply(name: &str) -> Vec<u8> {
    bytes(sample(name), "response_hex")
}

pub(super) fn ok(parts: &[&[u8]]) -> Answer {
    Answer::Http(200, parts.concat())
}

pub(super) fn no_such_path() -> Answer {
    Answer::Http(404, Vec::new())
}

pub(super) fn sound() -> StandIn {
    Ledger::new(MODEL).start().0
}

/// A node of protocol 0.4 that answers at `path` as it is told to.
pub(super) fn node_with(
    path: &'static str,
    answer: impl Fn(&Asked) -> Answer + Send + 'static,
) -> StandIn {
    let differently = move |_: &mut Ledger, asked: &Asked| {
        let own = (asked.path() == path).then(|| answer(asked));
        own.or_else(|| asked.path().ends_with("/v2").then(no_such_path))
    };
    Ledger::new(MODEL).start_with(differently).0
}

fn spell(bytes: &[u8]) -> String {
    Address::from_bytes(bytes[..32].try_into().unwrap()).to_string()
}

fn answer(ledger: &mut Ledger, asked: &Asked) -> Answer {
    let (path, body) = (asked.path().trim_end_matches("/v2"), asked.body.as_slice());
    let is_v2 = path != asked.path();
    match path {
        "/highest_committed_block" => ok(&[&sample_reply("highest committed block")]),
        "/block_header" if is_v2 => ok(&[&sample_reply("header v2: version 2")]),
        "/block_header" => ok(&[&sample_reply("header: generic phase")]),
        "/state" => ok(&[if is_v2 { &[0] } else { &[] }, &state(ledger, body)]),
        "/pools" | "/deposits" | "/stakes" => {
            let key = if path == "/pools" { &body[..4 + 32] } else { body };
            ok(&[key, &[0; 1 + 32]])
        }
        "/receipt" | "/transaction" => committed(ledger, path, &body[..32], is_v2),
        "/submit_transaction" => admit(ledger, body, is_v2),
        _ => no_such_path(),
    }
}

fn state(ledger: &Ledger, request: &[u8]) -> Vec<u8> {
    let (count, addresses) = request.split_at(4);
    let mut reply = count.to_vec();
    for address in addresses.chunks(32).take(count[0].into()) {
        let name = spell(address);
        let gray = u64::try_from(base_units(ledger.balance(&name), 8)).unwrap();
        let (nonce, gray) = (ledger.nonce(&name).to_le_bytes(), gray.to_le_bytes());
        reply.extend([address, &[1], &nonce, &gray, &[0; 2]].concat());
    }
    [&reply[..], &[0; 4 + 32]].concat()
}

fn committed(ledger: &Ledger, path: &str, id: &[u8], is_v2: bool) -> Answer {
    let unknown = || if path == "/receipt" { ok(&[id, &[0; 3]]) } else { ok(&[&[0; 4]]) };
    let Place::Block { entry, outcome, .. } = ledger.find(&spell(id)) else { return unknown() };
    let payload = hex::decode(entry.signed.payload().as_str().unwrap()).unwrap();
    let is_tagged = spell(&payload) != entry.from;
    if is_tagged && !is_v2 {
        return unknown();
    }
    let tag: &[u8] = if is_v2 { &[is_tagged.into()] } else { &[] };
    if path == "/transaction" {
        let mut tx = payload[usize::from(is_tagged)..].to_vec();
        tx[AMOUNT_AT] ^= u8::from(outcome == Outcome::Altered);
        return ok(&[&[1], tag, &tx, &[0, 1], &[0; 32], &[1, 0, 0, 0, 0]]);
    }
    let receipt = match (is_tagged, outcome == Outcome::Failed) {
        (false, false) => &sample_reply("receipt: success")[33..],
        (false, true) => &sample_reply("receipt: second command failed")[33..],
        (true, false) => &sample_reply("receipt v2: success")[34..],
        (true, true) => &sample_reply("receipt v2: deploy failed")[34..],
    };
    ok(&[id, &[1], tag, receipt])
}

fn admit(ledger: &mut Ledger, body: &[u8], is_v2: bool) -> Answer {
    let refusal = |old: u8, new: u8| ok(&[&[1, if is_v2 { new } else { old }]]);
    let payload = hex::encode(&body[usize::from(is_v2 && body[0] == 0)..]);
    let Some(entry) = Entry::of(&json!({"chain": "parallelchain", "payload": payload})) else {
        return refusal(2, 4);
    };
    // The size is checked first, even of one that the pool has.
    if ledger.pool.len() >= ledger.pool_size {
        return refusal(1, 2);
    }
    match ledger.submit(entry.clone()) {
        Ok(()) => {}
        Err(Refusal::InPool) => return refusal(2, 4),
        Err(Refusal::InBlock | Refusal::NonceUsed) => return refusal(0, 0),
        Err(Refusal::NonceAhead) => return refusal(0, 4),
        Err(Refusal::PoolFull) => return refusal(1, 2),
        // The pool looks at no balance, and lets a transaction replace another with its nonce.
        Err(Refusal::ShortBalance | Refusal::NoncePooled) => {
            ledger.pool.retain(|other| (&other.from, other.nonce) != (&entry.from, entry.nonce));
            ledger.taken.push(entry.id.clone());
            ledger.pool.push(entry);
        }
    }
    ok(&[&[0]])
}
