//! A `query` that calls a contract.

use crate::chains::evm::contract::{CallReader, answer};
use crate::prelude::*;
use crate::transaction::legend::AbiItem;
use crate::transport::node::{Failure, Reply, clip};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{Fields, FromJson, Hex, Json};

/// Replaces `function` and `args` with the `data` that they encode to. Given an ABI, it also
/// returns the function that is called.
pub(crate) fn encode_call<'a>(
    call: &mut Json,
    reader: CallReader<'a>,
) -> Result<Option<&'a AbiItem>> {
    let fields = Fields::open(call)?;
    if fields.has("function") || fields.has("args") {
        let (data, _) = reader.call(&fields)?;
        call.remove("function");
        call.remove("args");
        call.set("data", to_0x_hex(data));
    }
    let Some(abi) = reader.abi else { return Ok(None) };
    let data = call.get("data").or(call.get("input")).map(Hex::from_json).transpose().at("data")?;
    data.map(|Hex(data)| answer::function(abi, &data).at("data")).transpose()
}

/// The returned hex, with its results where `function` is known.
pub(crate) fn decode_results(returned: Json, function: Option<&AbiItem>) -> Reply<Json> {
    let Some(function) = function else { return Ok(returned) };
    let Hex(bytes) = Hex::from_json(&returned)?;
    let decoded = answer::results(function, &bytes).ok_or_else(|| {
        let problem = format!("the answer is not what the ABI says: {}", clip(to_0x_hex(&bytes)));
        Failure::verdict(problem, "check that `to` is that contract, on this network")
    })?;
    Ok(Json::object([("data", returned), ("decoded", decoded)]))
}
