//! A contract's reason for refusing a call.

use ruint::aliases::U256;

use crate::chains::evm::contract::answer;
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::transport::node::{RpcError, clip};
use crate::values::bytes::{from_hex, to_0x_hex};
use crate::values::json::Json;

/// `Error(string)` and `Panic(uint256)`.
const ERROR: [u8; 4] = [0x08, 0xc3, 0x79, 0xa0];
const PANIC: [u8; 4] = [0x4e, 0x48, 0x7b, 0x71];

/// Whether the error is a revert. Its text then comes from the contract, and must not be read as
/// the node's.
pub(crate) fn is_revert(error: &RpcError) -> bool {
    error.code == "3" || error.message.contains("revert")
}

/// The words that follow "refuses the call", if the error is a revert.
pub(crate) fn revert_in(error: &RpcError, abi: Option<&Abi>) -> Option<String> {
    if !is_revert(error) {
        return None;
    }
    // Some nodes wrap the data in an object.
    let data = error.data.as_ref().map(|data| data.get("data").unwrap_or(data));
    let data = data.and_then(Json::as_str).and_then(|hex| from_hex(hex).ok()).unwrap_or_default();
    let in_message = error.message.strip_prefix("execution reverted: ");
    Some(match (data.split_first_chunk(), in_message) {
        (Some((&ERROR, encoded)), _) if let Some(text) = answer::text(encoded) => saying(&text),
        (Some((&PANIC, code)), _) if let Some(code) = U256::try_from_be_slice(code) => {
            format!("with Solidity's panic {code:#x}")
        }
        _ if let Some(named) = answer::error(&data, abi) => {
            format!("with the error {}", clip(named))
        }
        _ if !data.is_empty() => format!("with the error data {}", clip(to_0x_hex(&data))),
        (_, Some(text)) => saying(text),
        _ => "and gives no reason".to_owned(),
    })
}

fn saying(text: &str) -> String {
    format!("with the reason \"{}\"", clip(text))
}
