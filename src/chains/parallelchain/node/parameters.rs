//! The parameters of a read call, from JSON to Borsh.

use alloc::collections::{BTreeMap, BTreeSet};

use borsh::BorshSerialize;

use crate::chains::parallelchain::{Address, Argument};
use crate::prelude::*;
use crate::values::json::{Fields, FromJson, Hex, Json, each};

/// A member's name, and what encodes it.
pub(super) type Parameter = (&'static str, fn(&Fields<'_>, &str) -> Result<Vec<u8>>);

pub(super) fn encode(parameters: &[Parameter], object: &Json) -> Result<Vec<u8>> {
    let fields = Fields::open(object)?;
    fields.allow_only(parameters.iter().map(|(name, _)| *name))?;
    let parts = parameters.iter().map(|(name, encode)| encode(&fields, name));
    Ok(parts.collect::<Result<Vec<_>>>()?.concat())
}

/// Encodes a value. Sets and maps come out sorted by key, as the node requires.
fn borsh(value: impl BorshSerialize) -> Vec<u8> {
    borsh::to_vec(&value).expect("JSON holds nothing too long for a u32 to count")
}

/// An address or a hash.
fn bytes_32(value: &Json) -> Result<[u8; 32]> {
    Address::from_json(value).map(|address| address.0).map_err(|_| {
        Error::malformed("not an address or a hash", "give 43 characters of base64url")
    })
}

fn hex(value: &Json) -> Result<Vec<u8>> {
    Hex::from_json(value).map(|Hex(bytes)| bytes)
}

fn set<T: Ord>(list: &Json, read: fn(&Json) -> Result<T>) -> Result<BTreeSet<T>> {
    each(list, read).map(BTreeSet::from_iter)
}

pub(super) fn pair(value: &Json) -> Result<(&Json, &Json)> {
    match value.as_array() {
        Some([first, second]) => Ok((first, second)),
        _ => Err(Error::malformed("not a pair", "give a list of two items")),
    }
}

pub(super) fn id(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    fields.require_with(name, bytes_32).map(borsh)
}

pub(super) fn number(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    fields.require::<u64>(name).map(borsh)
}

/// A method's name as text, or any bytes in `method_hex`.
pub(super) fn method(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    fields.at_most_one(&[name, "method_hex"])?;
    if let Some(bytes) = fields.get_with("method_hex", hex)? {
        return Ok(borsh(bytes));
    }
    let text: &str = fields.require(name)?;
    // The first release took a name in hex. Such hex begins with a digit, and no name does.
    let in_hex = fields.require_with(name, hex).ok().filter(|bytes| is_identifier(bytes));
    Ok(borsh(in_hex.unwrap_or_else(|| text.into())))
}

fn is_identifier(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|first| !first.is_ascii_digit())
        && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

/// Encodes nothing. It is for a member that is an alternative to the one before it.
#[expect(clippy::unnecessary_wraps, reason = "it is a `Parameter`")]
pub(super) fn read_already(_: &Fields<'_>, _: &str) -> Result<Vec<u8>> {
    Ok(Vec::new())
}

/// Encodes a flag, which is false if it is left out.
pub(super) fn flag(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    fields.get_or_default::<bool>(name).map(borsh)
}

pub(super) fn addresses(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    fields.require_with(name, |list| set(list, bytes_32)).map(borsh)
}

pub(super) fn address_pairs(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    let read = |item: &Json| pair(item).and_then(|(a, b)| Ok((bytes_32(a)?, bytes_32(b)?)));
    fields.require_with(name, |list| set(list, read)).map(borsh)
}

/// Encodes pairs of a contract and its keys. The list is empty if it is left out.
pub(super) fn storage_keys(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    let read = |item| pair(item).and_then(|(owner, keys)| Ok((bytes_32(owner)?, set(keys, hex)?)));
    let mut by_contract = BTreeMap::<_, BTreeSet<_>>::new();
    for (contract, keys) in fields.get_with(name, |list| each(list, read))?.unwrap_or_default() {
        by_contract.entry(contract).or_default().extend(keys);
    }
    Ok(borsh(by_contract))
}

/// Encodes arguments, each in hex or typed as in a request. They are `None` if left out.
pub(super) fn arguments(fields: &Fields<'_>, name: &str) -> Result<Vec<u8>> {
    let read = |item: &Json| match item {
        Json::Object(_) => Argument::from_json(item).map(|argument| argument.0),
        _ => hex(item),
    };
    fields.get_with(name, |list| each(list, read)).map(borsh)
}
