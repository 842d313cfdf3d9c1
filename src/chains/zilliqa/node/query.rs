//! The read calls.

use super::machine::Evm;
use super::rpc;
use crate::chains::evm::node::{balance_of, decode_results, encode_call, require_first_block};
use crate::chains::zilliqa::address::is_bech32;
use crate::chains::zilliqa::request::call_reader;
use crate::chains::zilliqa::transaction::escrow::ESCROW;
use crate::chains::zilliqa::{Address, EvmAmount};
use crate::prelude::*;
use crate::transport::node::{Call, Failure, Node, Query, Reply};
use crate::values::bytes::array_from_hex;
use crate::values::json::{Fields, Json};

/// The only call that is coldsign's own and not the node's.
const ESCROW_BALANCE: &str = "escrow_balance";

#[rustfmt::skip]
pub(super) const CALLS: &[Call] = &[
    Call::new("GetNetworkId", "", "the native chain id"),
    Call::new("GetBlockchainInfo", "", "counts of blocks, transactions and peers"),
    Call::new("GetBalance", "[ADDRESS]", "the balance in Qa and the nonce, at the finalized block"),
    Call::new("GetMinimumGasPrice", "", "the lowest gas price, in Qa"),
    Call::new("GetTransactionStatus", "[ID]", "status 1 pending, 4 behind an earlier nonce, 3 final, 255 failed"),
    Call::new("GetTransaction", "[ID]", "a transaction in a final block, with its receipt"),
    Call::new("GetTxBlock", r#"["NUMBER"]"#, "a block"),
    Call::new("GetLatestTxBlock", "", "the newest block"),
    Call::new("GetDSBlock", r#"["NUMBER"]"#, "made-up values: these blocks no longer exist"),
    Call::new("GetLatestDSBlock", "", "made-up values: these blocks no longer exist"),
    Call::new("GetSmartContractState", "[ADDRESS]", "all of a Scilla contract's fields"),
    Call::new("GetSmartContractSubState", "[ADDRESS, FIELD, [KEY, ...]]", "one field, or one entry of a map; an address as a key is in lower-case hex"),
    Call::new("GetSmartContractCode", "[ADDRESS]", "a contract's code"),
    Call::new("GetSmartContractInit", "[ADDRESS]", "a Scilla contract's parameters, such as a token's decimals"),
    Call::new("GetSmartContracts", "[ADDRESS]", "the Scilla contracts that an account deployed"),
    Call::new(ESCROW_BALANCE, "[ADDRESS]", "what a native account has in the escrow"),
    Call::new("eth_chainId", "", "the EVM chain id"),
    Call::new("eth_gasPrice", "", "the lowest gas price, in wei"),
    Call::new("eth_maxPriorityFeePerGas", "", "that price again; as a priority fee it can double the cost"),
    Call::new("eth_getBalance", r#"[HEX_ADDRESS, "latest"]"#, "the balance, in wei"),
    Call::new("eth_getTransactionCount", r#"[HEX_ADDRESS, "pending"]"#, "the next EVM nonce; add one for a native account"),
    Call::new("eth_estimateGas", r#"[{"from", "to", "value", "data" or "function" and "args"}]"#, "the gas that a call would use"),
    Call::new("eth_call", r#"[{"to", "data" or "function" and "args"}, "latest"]"#, "what a call would return"),
    Call::new("eth_getCode", "[HEX_ADDRESS]", "a contract's code, or 0x where there is none"),
    Call::new("eth_blockNumber", "", "the height of the newest block"),
    Call::new("eth_getLogs", r#"[{"address", "topics", "fromBlock", "toBlock"}]"#, "the events in those blocks"),
    Call::new("eth_getTransactionByHash", "[ID]", "a transaction in the pool or in a block"),
    Call::new("eth_getTransactionReceipt", "[ID]", "its receipt, or null before it is in a block"),
];

pub(super) fn answer(node: &Node, query: &Query<'_>) -> Reply<Json> {
    let misuse = |error| query.misuse(error);
    let mut params = params(query).map_err(misuse)?;
    let (name, abi) = (query.call.name, query.abi);
    let function = match (name, &mut params[..]) {
        (ESCROW_BALANCE, params) => {
            return escrow_balance(node, only_address(params).map_err(misuse)?);
        }
        ("eth_call" | "eth_estimateGas", [call, ..]) => {
            encode_call(call, call_reader(abi)).map_err(misuse)?
        }
        _ => None,
    };
    let answer = rpc::call(node, name, params)?.map_err(|error| rpc::failure(&error, abi))?;
    decode_results(answer, function.filter(|_| name == "eth_call"))
}

/// The node's list of parameters. A single parameter needs no brackets.
fn params(query: &Query<'_>) -> Result<Vec<Json>> {
    let mut params = match (query.params.clone(), &query.path[..]) {
        (None, []) => Vec::new(),
        (Some(Json::Array(list)), []) => list,
        (Some(word @ Json::String(_)), []) => vec![word],
        (Some(object @ Json::Object(_)), []) if query.call.parameters.starts_with("[{") => {
            vec![object]
        }
        _ => {
            let problem = "its parameters are not a JSON list";
            return Err(Error::malformed(problem, "give them between [ and ]"));
        }
    };
    match (query.call.name, &params[..]) {
        ("eth_getCode" | "eth_getBalance" | "eth_call", [_]) => params.push("latest".into()),
        ("eth_getLogs", [filter]) => require_first_block(&Fields::open(filter)?)?,
        _ => {}
    }
    Ok(params)
}

/// Reads the single address parameter. As in the node's own read calls, hex needs no checksum.
fn only_address(params: &[Json]) -> Result<Address> {
    match params {
        [Json::String(text)] if is_bech32(text) => Address::from_bech32(text),
        [Json::String(text)] => array_from_hex(text).map(Address),
        _ => Err(Error::malformed("it takes one address", r#"write it as in ["zil1..."]"#)),
    }
}

fn escrow_balance(node: &Node, address: Address) -> Reply<Json> {
    let wei = balance_of(&Evm(node), ESCROW, address.0)?.and_then(|wei| u128::try_from(wei).ok());
    let wei = wei.ok_or_else(|| {
        Failure::verdict(
            "the escrow gives no balance",
            "name a node that has reached the escrow fork",
        )
    })?;
    Ok(Json::object([
        ("address", address.to_string().into()),
        ("balance", EvmAmount::from_base_units(wei).to_string().into()),
        ("wei", wei.to_string().into()),
    ]))
}
