//! zq2, as its source answers, over a ledger.

use coldsign::Decimal;
use coldsign::zilliqa::{Address, EvmAddress};
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model, Order, Outcome, Place, Refusal, base_units};
use crate::stand_in::{Answer, Asked};
use crate::support::example;

/// The demo key, and its two accounts.
pub(super) const KEY: &str = "029ab7fad9560b8dd8c268dee5d2fbcee3c1f51a44aa5178936386729d7b50849f";
pub(super) const NATIVE: &str = "0xaaa208b8de61c4bca1a400cbab8dbc70083ecc48";
pub(super) const EVM: &str = "0xf15c53a026e41737c84c892792806827dead0f98";
/// The templates' EVM contract and their Scilla token, which has 6 decimals.
const CONTRACT: &str = "0x871461c3a3c856287ebbbc48bef2b51152e7baa3";
const TOKEN: &str = "zil1g9hdq8eem7gyjaacmdad5k6jtc267fytcawm8c";
const PRICE: u128 = 4_761_904_800_000;
const CALL_GAS: u128 = 50_000;

pub(crate) const MODEL: Model = Model {
    order: Order::Gapless { first: 0, lead: 20_000, keeps_gaps: true },
    counts_the_pool: false,
    mishaps: &[Outcome::Failed, Outcome::Altered],
    payment,
    answer,
};

fn payment(index: u64, coins: u64) -> Value {
    let mut request = example("zilliqa");
    request["nonce"] = index.into();
    request["amount"] = format!("{coins} ZIL").into();
    request
}

fn bytes(hex: &str) -> [u8; 20] {
    hex::decode(hex.trim_start_matches("0x")).unwrap().try_into().unwrap()
}

/// The ledger's name for an account of either kind.
pub(super) fn account(hex: &str) -> String {
    EvmAddress::from_bytes(bytes(hex)).unwrap().to_string()
}

fn answer(ledger: &mut Ledger, asked: &Asked) -> Answer {
    let (method, params) = asked.rpc();
    let first = params[0].as_str().unwrap_or_default().to_lowercase();
    let hex = |number: u128| json!(format!("{number:#x}"));
    Answer::result(match method.as_str() {
        "GetNetworkId" => json!("1"),
        "eth_chainId" => json!("0x8001"),
        "eth_syncing" => json!(false),
        "GetLatestTxBlock" => json!({"header": {"BlockNum": ledger.height.to_string()}}),
        "GetMinimumGasPrice" => json!("2000000016"),
        "eth_gasPrice" => hex(PRICE),
        "GetBalance" if first != NATIVE => return Answer::error(-5, "Account is not created"),
        "GetBalance" => {
            let balance = base_units(ledger.balance(&account(&first)), 12).to_string();
            json!({"balance": balance, "nonce": ledger.nonce(&account(&first))})
        }
        "eth_getBalance" => hex(base_units(ledger.balance(&account(&first)), 18)),
        "eth_getTransactionCount" if params[1] == "pending" => {
            hex(ledger.free_nonce(&account(&first)).into())
        }
        "eth_getTransactionCount" => hex(ledger.nonce(&account(&first)).into()),
        "eth_getCode" => json!(if first == CONTRACT { "0x6080" } else { "0x" }),
        "eth_estimateGas" => return estimate(ledger, &params[0]),
        "GetSmartContractInit" if TOKEN.parse() == Address::from_bytes(bytes(&first)) => {
            json!([{"vname": "decimals", "type": "Uint32", "value": "6"}])
        }
        "GetSmartContractInit" => return Answer::error(-5, "Address does not exist"),
        "GetSmartContractSubState" => json!({"balances": {NATIVE: "10000000"}}),
        "GetTransactionStatus" | "GetTransaction" => return native(ledger, &first, &method),
        "eth_getTransactionByHash" => record(ledger, &first),
        "eth_getTransactionReceipt" => match ledger.find(&first) {
            Place::Block { height, outcome, .. } => json!({
                "transactionHash": first, "blockNumber": hex(height.into()), "logs": [],
                "status": hex((outcome != Outcome::Failed).into()),
            }),
            _ => Value::Null,
        },
        "CreateTransaction" | "eth_sendRawTransaction" => return send(ledger, &params[0]),
        _ => return Answer::error(-32601, "Method not found"),
    })
}

/// It tries a call with no more gas than the sender can pay for.
fn estimate(ledger: &Ledger, call: &Value) -> Answer {
    let number = |name| call[name].as_str().map(|hex| u128::from_str_radix(&hex[2..], 16).unwrap());
    let held = base_units(ledger.balance(&account(call["from"].as_str().unwrap())), 18);
    let value = number("value").unwrap_or_default();
    let allowed = |left: u128| left.checked_div(number("gasPrice").unwrap_or(PRICE));
    let words = match held.checked_sub(value).map(allowed) {
        None => format!("caller has insufficient funds - has: {held}, needs: {value}"),
        Some(Some(gas @ ..21_572)) => format!(
            "transaction validation error: call gas cost (21572) exceeds the gas limit ({gas})"
        ),
        Some(Some(gas @ ..CALL_GAS)) => {
            format!("out of gas: gas required exceeds allowance: {gas}")
        }
        Some(_) => return Answer::result(format!("{CALL_GAS:#x}")),
    };
    Answer::error(-32603, &words)
}

fn send(ledger: &mut Ledger, payload: &Value) -> Answer {
    let mut document = json!({"chain": "zilliqa", "payload": payload});
    // An EVM transaction's signature tells its sender, whoever that is.
    let recovered = coldsign::Signed::from_document(&document.to_string().parse().unwrap())
        .ok()
        .filter(|_| payload.is_string())
        .and_then(|signed| signed.chain().spell_public_key(&signed.public_key()?).ok());
    document["public_key"] = recovered.as_deref().unwrap_or(KEY).into();
    let Some(mut entry) = Entry::of(&document) else { return Answer::error(-26, "signature") };
    if entry.signed.review().network.as_deref() == Some("mainnet")
        && payload["toAddr"].as_str().is_some_and(|to| !to.starts_with("0x0000000000"))
    {
        let words = "Zilliqa transactions are only accepted when addressed to the escrow contract";
        return Answer::error(-26, words);
    }
    if payload.is_object() {
        // The node counts from zero on both sides.
        (entry.from, entry.nonce) = (account(NATIVE), entry.nonce - 1);
    }
    if payload["amount"] == "0" {
        entry.amount = Decimal::ZERO;
    }
    let (id, nonce, next) = (entry.id.clone(), entry.nonce, ledger.nonce(&entry.from));
    let refusal = |words: &str| Answer::error(-32602, words);
    let info = match ledger.submit(entry) {
        Ok(()) => "Txn processed",
        Err(Refusal::InPool | Refusal::InBlock) => "Txn already present",
        Err(Refusal::NoncePooled) => {
            "Another transaction exists with the same nonce but a higher gas price"
        }
        Err(Refusal::NonceUsed) => {
            return refusal(&format!("Txn nonce ({nonce}) is too low for account ({next})"));
        }
        Err(Refusal::ShortBalance) => return refusal("Insufficient funds - txn cost"),
        Err(Refusal::PoolFull | Refusal::NonceAhead) => {
            return refusal("Transactions count kept per user has been exceeded!");
        }
    };
    Answer::result(if payload.is_string() {
        json!(id)
    } else {
        json!({"Info": info, "TranID": id})
    })
}

/// Of a legacy transaction. Its `v` is the bare recovery bit.
fn record(ledger: &Ledger, id: &str) -> Value {
    const NAMES: [&str; 9] = ["nonce", "gasPrice", "gas", "to", "value", "input", "v", "r", "s"];
    let (entry, outcome) = match ledger.find(id) {
        Place::Nowhere => return Value::Null,
        Place::Pool(entry) => (entry, Outcome::Paid),
        Place::Block { entry, outcome, .. } => (entry, outcome),
    };
    let payload = hex::decode(&entry.signed.payload().as_str().unwrap()[2..]).unwrap();
    let mut record = json!({"hash": id, "from": EVM, "chainId": "0x8001", "type": "0x0"});
    for (name, item) in NAMES.into_iter().zip(&rlp::Rlp::new(&payload)) {
        let digits = hex::encode(item.data().unwrap());
        record[name] = match name {
            "to" | "input" => format!("0x{digits}"),
            "v" => format!("{:#x}", (item.as_val::<u64>().unwrap() - 35) % 2),
            _ => format!("0x{:0>1}", digits.trim_start_matches('0')),
        }
        .into();
    }
    if outcome == Outcome::Altered {
        record["to"] = CONTRACT.into();
    }
    record
}

fn native(ledger: &Ledger, id: &str, method: &str) -> Answer {
    let (entry, status, height, outcome) = match ledger.find(id) {
        Place::Nowhere => return Answer::error(-20, "Txn Hash not found"),
        Place::Pool(entry) if entry.nonce > ledger.free_nonce(&entry.from) => {
            (entry, 4, None, None)
        }
        Place::Pool(entry) => (entry, 1, None, None),
        Place::Block { entry, height, outcome } => (entry, 3, Some(height), Some(outcome)),
    };
    let payload: Value = serde_json::from_str(&entry.signed.payload().to_string()).unwrap();
    let text = |name: &str| payload[name].as_str().unwrap();
    let success = outcome.is_some_and(|outcome| outcome != Outcome::Failed);
    let (key, to) = (format!("0x{KEY}"), text("toAddr").to_lowercase());
    let mut record = if method == "GetTransaction" {
        json!({
            "ID": id[2..], "senderPubKey": key, "toAddr": to[2..], "code": null,
            "data": Some(text("data")).filter(|data| !data.is_empty()),
            "receipt": {"success": success, "event_logs": []},
        })
    } else {
        json!({
            "ID": id, "senderAddr": key, "toAddr": to, "data": text("data"), "status": status,
            "success": success, "epochInserted": height.map(|it| it.to_string()).unwrap_or_default(),
        })
    };
    for name in ["amount", "gasPrice", "gasLimit", "nonce", "version"] {
        record[name] = payload[name].to_string().trim_matches('"').into();
    }
    record["signature"] = format!("0x{}", text("signature")).into();
    if outcome == Some(Outcome::Altered) {
        record["amount"] = "1".into();
    }
    Answer::result(record)
}
