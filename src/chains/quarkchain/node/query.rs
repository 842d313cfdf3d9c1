//! Read calls.

use super::rpc::{self, ask, present};
use crate::chains::evm::node::{decode_results, encode_call, require_first_block};
use crate::chains::evm::quantity;
use crate::chains::quarkchain::address::CHAINS;
use crate::chains::quarkchain::{Address, FullShardKey, Recipient, request};
use crate::prelude::*;
use crate::transaction::legend::AbiItem;
use crate::transport::node::{Call, Failure, Node, Query, Reply};
use crate::values::json::{Fields, FromJson, Json};

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("networkInfo", "", "the network's id and chains"),
    Call::new("getBalances", "[ADDRESS]", "native tokens on its chain; for 20 bytes, a list of all 8 chains"),
    Call::new("getTransactionCount", "[ADDRESS]", "the next nonce on its chain, not counting pending transactions"),
    Call::new("gasPrice", r#"["0x10000", "0x8bb0"]"#, "the suggested price, for a shard key and a token id"),
    Call::new("estimateGas", r#"{"from", "to", "value", "data" or "function" and "args"}"#, "the gas that a transaction needs"),
    Call::new("call", r#"{"to", "from", "value", "data" or "function" and "args"}"#, "the bytes that a contract returns"),
    Call::new("getCode", "[ADDRESS]", "a contract's code"),
    Call::new("getLogs", r#"[{"address", "topics", "fromBlock", "toBlock"}, "0x30000"]"#, "the events on a shard key's chain; by default, the address's"),
    Call::new("getTransactionById", "[ID]", "a transaction; a blockHeight of 0x0 means pending"),
    Call::new("getTransactionReceipt", "[ID]", "its receipt"),
    Call::new("getTransactionConfirmedByNumberRootBlocks", "[ID]", "how many root blocks confirm it"),
];

pub(super) fn query(node: &Node, query: &Query<'_>) -> Reply<Json> {
    let method = query.call.name;
    let (params, function) = params(query).map_err(|error| query.misuse(error))?;
    match (method, &params[..]) {
        ("getBalances", [only]) if let Ok(recipient) = Recipient::from_json(only) => {
            let keys = (0..CHAINS).flat_map(FullShardKey::of_chain);
            let answers = keys.map(|key| ask(node, method, [rpc::address(recipient.at(key))]));
            answers.collect::<Reply<_>>().map(Json::Array)
        }
        // Where goquarkchain answers with an error, pyquarkchain answers null.
        ("call" | "estimateGas", _) => {
            let answer = present(ask(node, method, params)?).ok_or_else(|| {
                Failure::verdict("the call fails", "check its data, and the balance of `from`")
            })?;
            decode_results(answer, function.filter(|_| method == "call"))
        }
        ("getLogs", _) => present(ask(node, method, params)?).ok_or_else(|| {
            Failure::verdict("the node could not search those blocks", "check the two heights")
        }),
        _ => ask(node, method, params),
    }
}

/// The node's list of parameters, and the ABI's function that they call. A single parameter needs
/// no brackets.
fn params<'a>(query: &Query<'a>) -> Result<(Vec<Json>, Option<&'a AbiItem>)> {
    if !query.path.is_empty() {
        return Err(Error::malformed("takes no path", "give its parameters as a JSON list"));
    }
    let mut params = match query.params.clone() {
        Some(Json::Array(list)) => list,
        other => Vec::from_iter(other),
    };
    let function = match (query.call.name, &mut params[..]) {
        ("call" | "estimateGas", [call, ..]) => encode_call(call, request::call_reader(query.abi))?,
        _ => None,
    };
    match (query.call.name, &params[..]) {
        ("call", [call, ..]) => require_one_chain(&Fields::open(call)?)?,
        ("getLogs", [filter, key @ ..]) => {
            let key = chain_of_logs(&Fields::open(filter)?, key.first())?;
            params = vec![filter.clone(), rpc::number(key.number())];
        }
        _ => {}
    }
    if let ("call" | "getCode", [_]) = (query.call.name, &params[..]) {
        params.push("latest".into());
    }
    Ok((params, function))
}

/// Refuses a call across chains, for which pyquarkchain says only "Invalid params".
fn require_one_chain(call: &Fields<'_>) -> Result<()> {
    let chain = |name| call.get_with(name, |address: Address| Ok(address.key.chain()));
    match (chain("from")?, chain("to")?) {
        (Some(from), Some(to)) if from != to => {
            let problem = format!("is on chain {from} and `to` on chain {to}, and no call crosses");
            Err(Error::conflict(problem, "end it with the shard key of `to`").at("from"))
        }
        _ => Ok(()),
    }
}

/// The key of the chain to search. It refuses filters that a node would misread.
fn chain_of_logs(filter: &Fields<'_>, key: Option<&Json>) -> Result<FullShardKey> {
    filter.allow_only(["address", "topics", "fromBlock", "toBlock"].into_iter())?;
    require_first_block(filter)?;
    if filter.get_or_default::<Vec<&Json>>("topics")?.contains(&&Json::Null) {
        let problem = "holds null, which pyquarkchain drops, so that the later topics move up";
        return Err(Error::unsupported(problem, "write [] for any topic").at("topics"));
    }
    let addresses = filter.get_with("address", |given: &Json| match given {
        Json::Array(_) => Vec::<Address>::from_json(given),
        one => Address::from_json(one).map(|address| vec![address]),
    });
    let addresses = addresses?.unwrap_or_default();
    let key = match (key, addresses.first()) {
        (Some(key), _) => {
            FullShardKey::from_bytes(quantity::<u32>(FromJson::from_json(key)?)?.to_be_bytes())?
        }
        (None, Some(address)) => address.key,
        (None, None) => {
            return Err(Error::missing("names no chain", "give an `address`, or a shard key"));
        }
    };
    if addresses.iter().any(|address| address.key.chain() != key.chain()) {
        let problem = format!("is not on chain {}, which is the one searched", key.chain());
        return Err(Error::conflict(problem, "ask about one chain at a time").at("address"));
    }
    Ok(key)
}
