//! What a contract answers: a call's results, or the error that it reverts with.

use super::decode::{self, Argument, Shape};
use super::explain::hex;
use super::named::{selector, shapes};
use crate::prelude::*;
use crate::transaction::legend::{Abi, AbiItem, AbiParameter, AbiRole};
use crate::values::bytes::to_0x_hex;
use crate::values::json::Json;

/// The errors of the staking pools and of the usual tokens.
const KNOWN_ERRORS: [&str; 6] = [
    "AmountTooLow(uint256)",
    "RequestedAmountTooHigh(uint256,uint256)",
    "InvalidCaller(address,address)",
    "EnforcedPause()",
    "ERC20InsufficientBalance(address,uint256,uint256)",
    "ERC20InsufficientAllowance(address,uint256,uint256)",
];

/// The function of `abi` that `data` calls.
pub(crate) fn function<'a>(abi: &'a Abi, data: &[u8]) -> Result<&'a AbiItem> {
    let mut functions = abi.items(AbiRole::Function);
    functions.find(|it| data.starts_with(&selector(&it.signature))).ok_or_else(|| {
        Error::conflict("the ABI has no function with this selector", "give the contract's own")
    })
}

/// Each result's name, type and value, if `returned` is exactly their encoding.
pub(crate) fn results(function: &AbiItem, returned: &[u8]) -> Option<Json> {
    let shapes =
        shapes(&format!("results{}", AbiParameter::tuple(&function.outputs)), false).ok()?;
    let values = decode::exactly(&shapes, returned)?;
    Some(Json::array(function.outputs.iter().zip(&values).map(|(output, value)| {
        let (name, kind) = (output.name.as_str().into(), output.kind.as_str().into());
        Json::object([("name", name), ("type", kind), ("value", to_json(value))])
    })))
}

/// An error as in `TooFew(held "5", needed "9")`, if its data is exactly one that we can name.
pub(crate) fn error(data: &[u8], abi: Option<&Abi>) -> Option<String> {
    let (wanted, encoded) = data.split_first_chunk::<4>()?;
    let given = abi.into_iter().flat_map(|abi| abi.items(AbiRole::Error));
    let given = given.map(|it| (it.signature.as_str(), it.inputs.as_slice()));
    let all = given.chain(KNOWN_ERRORS.map(|signature| (signature, &[][..])));
    all.filter(|(signature, _)| selector(signature) == *wanted).find_map(|(signature, inputs)| {
        let values = decode::exactly(&shapes(signature, false).ok()?, encoded)?;
        let named = values.iter().enumerate().map(|(index, value)| {
            let name = inputs.get(index).map_or("", |input| &input.name);
            format!("{name} {}", to_json(value)).trim_start().to_owned()
        });
        Some(format!("{}({})", signature.split('(').next()?, named.collect::<Vec<_>>().join(", ")))
    })
}

/// Decodes `encoded` as a single string.
pub(crate) fn text(encoded: &[u8]) -> Option<String> {
    match decode::exactly(&[Shape::String], encoded)?.pop()? {
        Argument::String(bytes) => String::from_utf8(bytes).ok(),
        _ => None,
    }
}

/// Writes a value in the format of a request's `args`. A string that is not UTF-8 is written as
/// hex.
fn to_json(value: &Argument) -> Json {
    match value {
        Argument::Address(address) => hex(address).into(),
        Argument::Bool(value) => (*value).into(),
        Argument::Uint(number) => number.to_string().into(),
        Argument::Negative(magnitude) => format!("-{magnitude}").into(),
        Argument::String(bytes) if let Ok(text) = core::str::from_utf8(bytes) => text.into(),
        Argument::String(bytes) | Argument::Bytes(bytes) => to_0x_hex(bytes).into(),
        Argument::List(items) => Json::array(items.iter().map(to_json)),
        #[cfg(feature = "abi")]
        Argument::Struct(members) => Json::array(members.iter().map(|(_, item)| to_json(item))),
    }
}
