//! pyquarkchain: its recorded replies, with a ledger's values in them.

use coldsign::Decimal;
use coldsign::quarkchain::Address;
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model, Order, Outcome, Place, base_units};
use crate::replies::{Exchange, noted};
use crate::stand_in::{Answer, Asked};
use crate::support::example;

/// The recorded token, of 6 decimals on chain 3, and the one there that returns false.
pub(crate) const TOKEN: &str = "0x6fb54423465903c7123cb86989ba561cb3fe222800030012";
pub(super) const FALSE_TOKEN: &str = "0x58aab067a2c4507a61809f55bdf682877231cfdd00030000";
/// The templates' contract, a token of 18 decimals on chain 0.
pub(super) const CONTRACT: &str = "0xd3492f6f4d7a1c66ec7c4741c1ebd27f924707c600000000";
/// What a transfer of the recorded token to a holder was estimated at.
pub(super) const CALL_GAS: u64 = 36_149;
/// Every account has this many base units of the two honest tokens.
pub(crate) const TOKENS_HELD: u128 = 10_u128.pow(24);

pub(crate) const MODEL: Model = Model {
    order: Order::Gapless { first: 0, lead: 64, keeps_gaps: true },
    counts_the_pool: false,
    mishaps: &[Outcome::Failed, Outcome::Altered],
    payment,
    answer,
};

fn payment(index: u64, coins: u64) -> Value {
    let mut request = example("quarkchain");
    request["from_full_shard_key"] = "00000000".into();
    request["nonce"] = index.into();
    request["amount"] = format!("{coins} QKC").into();
    request
}

pub(super) fn recorded(words: &str) -> Exchange {
    noted("quarkchain", words)
}

/// The ledger's name for an address: the key's last two bytes route nothing.
pub(crate) fn account(address: &str) -> String {
    format!("{}0000", &address[..46]).to_lowercase().parse::<Address>().unwrap().to_string()
}

fn is(address: &str, contract: &str) -> bool {
    address.get(..46) == Some(&contract[..46])
}

fn has_code(address: &str) -> bool {
    [TOKEN, FALSE_TOKEN, CONTRACT].iter().any(|contract| is(address, contract))
}

fn answer(ledger: &mut Ledger, asked: &Asked) -> Answer {
    let (method, params) = asked.rpc();
    let first = params[0].as_str().unwrap_or_default();
    Answer::result(match (method.as_str(), first.len()) {
        ("networkInfo", _) => return recorded("pyquarkchain of March").answer(),
        ("gasPrice", _) => return recorded("gas price").answer(),
        ("getTransactionCount", 50) => json!(format!("{:#x}", ledger.nonce(&account(first)))),
        ("getBalances", 50) => balances(ledger, first),
        ("getCode", 50) => json!(if has_code(first) { "0x6080" } else { "0x" }),
        ("call", _) => call(&params[0]),
        ("estimateGas", _) => estimate(ledger, &params[0]),
        ("sendRawTransaction", _) => return send(ledger, first),
        ("getTransactionById", 74) => record(ledger, first),
        ("getTransactionReceipt", 74) => receipt(ledger, first),
        ("getTransactionConfirmedByNumberRootBlocks", 74) => match ledger.find(first) {
            Place::Block { height, .. } => json!(format!("{:#x}", ledger.height - height)),
            _ => Value::Null,
        },
        _ => return recorded("a 20-byte address").answer(),
    })
}

fn result_of(words: &str) -> Value {
    recorded(words).body["result"].take()
}

fn wei(ledger: &Ledger, address: &str) -> u128 {
    base_units(ledger.balance(&account(address)), 18)
}

fn number(hex: &str) -> u128 {
    u128::from_str_radix(hex.trim_start_matches("0x"), 16).unwrap()
}

fn balances(ledger: &Ledger, address: &str) -> Value {
    let mut result = result_of("balances with two");
    result["chainId"] = format!("0x{}", &address[45..46]).into();
    result["balances"].as_array_mut().unwrap().remove(0);
    result["balances"][0]["balance"] = format!("{:#x}", wei(ledger, address)).into();
    result
}

fn call(call: &Value) -> Value {
    let (to, data) = (call["to"].as_str().unwrap_or_default(), call["data"].as_str().unwrap());
    let word = match data.get(..10) {
        _ if !has_code(to) => return result_of("and a call to it returns no bytes"),
        Some("0x313ce567") if is(to, CONTRACT) => 18,
        Some("0x313ce567") => return result_of("decimals() of the token"),
        _ if is(to, FALSE_TOKEN) => return result_of("a token transfer that returns false"),
        Some("0x70a08231") => TOKENS_HELD,
        Some("0xa9059cbb") if number(&data[74..]) > TOKENS_HELD => {
            return result_of("a token transfer that reverts");
        }
        _ => 1,
    };
    json!(format!("0x{word:064x}"))
}

fn estimate(ledger: &Ledger, message: &Value) -> Value {
    let text = |name: &str| message[name].as_str().unwrap_or_default();
    let (from, to) = (text("from"), text("to"));
    if number(text("value")) > wei(ledger, from) || call(message).is_null() {
        return result_of("estimate with no balance");
    }
    let gas = match to {
        "" => 100_000,
        _ if has_code(to) => CALL_GAS + if from[42..46] == to[42..46] { 0 } else { 9000 },
        _ => return result_of("a token transfer to it is estimated as a success"),
    };
    json!(format!("{gas:#x}"))
}

fn send(ledger: &mut Ledger, payload: &str) -> Answer {
    let Some(mut entry) = Entry::of(&json!({"chain": "quarkchain", "payload": payload})) else {
        return recorded("bad RLP").answer();
    };
    let id = entry.id.clone();
    entry.from = account(&entry.from);
    if items(&entry)[4] == "0x" {
        entry.amount = Decimal::ZERO;
    }
    match ledger.submit(entry) {
        Ok(()) => Answer::result(id),
        Err(_) => recorded("sent again while pending").answer(),
    }
}

/// The payload's 15 items, in hex.
fn items(entry: &Entry) -> Vec<String> {
    let payload = hex::decode(&entry.signed.payload().as_str().unwrap()[2..]).unwrap();
    let list = rlp::Rlp::new(&payload);
    list.iter().map(|item| format!("0x{}", hex::encode(item.data().unwrap()))).collect()
}

pub(super) fn record(ledger: &Ledger, id: &str) -> Value {
    #[rustfmt::skip]
    const NAMES: [&str; 15] = [
        "nonce", "gasPrice", "gas", "to", "value", "data", "networkId", "fromFullShardKey",
        "toFullShardKey", "gasTokenId", "transferTokenId", "version", "v", "r", "s",
    ];
    let (entry, height, outcome) = match ledger.find(id) {
        Place::Nowhere => return result_of("unknown id"),
        Place::Pool(entry) => (entry, 0, Outcome::Paid),
        Place::Block { entry, height, outcome } => (entry, height, outcome),
    };
    let mut record = result_of("pending: height 0");
    for (index, (name, item)) in NAMES.iter().zip(items(entry)).enumerate() {
        let as_number = format!("0x{:0>1}", item[2..].trim_start_matches('0'));
        record[name] = if [3, 5, 7, 8].contains(&index) { item } else { as_number }.into();
    }
    record["id"] = id.into();
    record["hash"] = id[..66].into();
    record["from"] = entry.from[..42].to_lowercase().into();
    record["blockHeight"] = format!("{height:#x}").into();
    if outcome == Outcome::Altered {
        record["value"] = "0x1".into();
    }
    record
}

/// What crosses arrives a block after it left, and runs then.
pub(super) fn receipt(ledger: &Ledger, id: &str) -> Value {
    let mined = ledger.mined.iter().find(|(entry, ..)| entry.id[..66] == id[..66]);
    let Some((entry, height, outcome)) = mined else { return result_of("pending: no receipt") };
    let items = items(entry);
    let (to, data) = (format!("{}{}", items[3], &items[8][2..]), &items[5]);
    let runs_here = id[66..70] == items[8][2..6];
    let mut receipt = match (runs_here, id[66..70] == items[7][2..6]) {
        (true, false) if ledger.height == *height => return result_of("not yet arrived"),
        (false, _) => result_of("receipt on the sending chain"),
        _ if *outcome == Outcome::Failed => result_of("a token transfer that reverted"),
        _ if !data.starts_with("0xa9059cbb") => result_of("receipt on the sending chain"),
        _ if !has_code(&to) => result_of("a token transfer to an address with no code"),
        _ if is(&to, FALSE_TOKEN) => result_of("a token transfer that returned false"),
        _ => {
            let mut receipt = result_of("a token transfer that moved tokens");
            let log = &mut receipt["logs"][0];
            log["address"] = to[..42].into();
            log["topics"][1] = format!("0x{:0>64}", entry.from[2..42].to_lowercase()).into();
            log["topics"][2] = format!("0x{}", &data[10..74]).into();
            log["data"] = format!("0x{}", &data[74..]).into();
            receipt
        }
    };
    receipt["transactionId"] = id.into();
    receipt["blockHeight"] = format!("{height:#x}").into();
    receipt
}
