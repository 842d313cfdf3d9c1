//! A function's signature and its JSON arguments, as Solidity call data.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{B256, I256, Sign, U256};

use super::decode::Shape;
use super::named::selector;
use super::request::ReadAddress;
use crate::prelude::*;
use crate::values::json::{FromJson, Hex, Json, each};
use crate::values::limits::within;

const LONGEST_SIGNATURE: usize = 2048;
/// The deepest nesting of tuples, and the most dimensions of one array.
const DEEPEST: usize = 16;
/// A transaction has no room for more words than this.
const LONGEST_FIXED_ARRAY: usize = 1024;

/// Encodes the selector and the arguments. A constructor has no selector.
pub(crate) fn encode(
    signature: &str,
    args: &Json,
    is_constructor: bool,
    address: ReadAddress,
) -> Result<Vec<u8>> {
    let parameters = parameters(signature, is_constructor).at("function")?;
    let arguments = value(&parameters, args, address).at("args")?.abi_encode_params();
    let selector_bytes = if is_constructor { 0 } else { 4 };
    Ok([&selector(signature)[..selector_bytes], &arguments].concat())
}

/// The types of a signature, for reading its arguments back.
pub(super) fn shapes(signature: &str, is_constructor: bool) -> Result<Vec<Shape>> {
    let types = parameters(signature, is_constructor)?;
    Ok(types.as_tuple().unwrap_or_default().iter().map(shape).collect())
}

fn shape(kind: &DynSolType) -> Shape {
    match kind {
        DynSolType::Address => Shape::Address,
        DynSolType::Bool => Shape::Bool,
        DynSolType::Uint(bits) => Shape::Uint(*bits),
        DynSolType::Int(bits) => Shape::Int(*bits),
        DynSolType::FixedBytes(size) => Shape::FixedBytes(*size),
        DynSolType::Bytes => Shape::Bytes,
        DynSolType::String => Shape::String,
        DynSolType::Array(item) => Shape::Array(Box::new(shape(item))),
        DynSolType::FixedArray(item, count) => Shape::FixedArray(Box::new(shape(item)), *count),
        other => Shape::Tuple(other.as_tuple().unwrap_or_default().iter().map(shape).collect()),
    }
}

pub(crate) fn is_identifier(name: &str) -> bool {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$');
    name.chars().all(is_in_name) && name.chars().next().is_some_and(|c| !c.is_ascii_digit())
}

/// The tuple of a signature's types. The signature must be canonical, as any other form has another
/// selector.
fn parameters(signature: &str, is_constructor: bool) -> Result<DynSolType> {
    within(signature.len(), 0..=LONGEST_SIGNATURE, "characters")?;
    let (name, list) = signature.split_at(signature.find('(').ok_or_else(not_canonical)?);
    if !is_identifier(name) {
        return Err(not_canonical());
    }
    match (is_constructor, name == "constructor") {
        (true, false) => Err(Error::conflict("a deploy runs no function", "name it constructor")),
        (false, true) => Err(Error::conflict("a constructor cannot be called", "use a deploy")),
        _ => check_bounds(list),
    }?;
    let parsed = DynSolType::parse(list).map_err(|_| not_canonical())?;
    // The crate writes a tuple of one item with a trailing comma.
    let is_canonical = parsed.sol_type_name().replace(",)", ")") == list;
    match parsed.as_tuple() {
        Some(types) if is_canonical && types.iter().all(is_encodable) => Ok(parsed),
        _ => Err(not_canonical()),
    }
}

fn not_canonical() -> Error {
    let mend = "write it as in set(uint256,(address,bytes)[]): no names, no spaces, no bare uint";
    Error::malformed("not a canonical signature of types that can be encoded", mend)
}

/// Checks the depth and the lengths before the parser runs, because it recurses.
fn check_bounds(list: &str) -> Result<()> {
    let (mut depth, mut dimensions) = (0_usize, 0);
    for byte in list.bytes() {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b'[' => dimensions += 1,
            b',' => dimensions = 0,
            _ => {}
        }
        within(depth.max(dimensions), 0..=DEEPEST, "levels")?;
    }
    let sizes = list.split('[').skip(1).filter_map(|rest| rest.split(']').next());
    sizes.filter(|size| !size.is_empty()).try_for_each(|size| {
        let size = size.parse().map_err(|_| not_canonical())?;
        within(size, 1..=LONGEST_FIXED_ARRAY, "items in a fixed array")
    })
}

/// Whether a request can give this type. Solidity has no empty tuple, and a request has no format
/// for a function pointer.
fn is_encodable(kind: &DynSolType) -> bool {
    match kind {
        DynSolType::Function => false,
        DynSolType::Tuple(types) => !types.is_empty() && types.iter().all(is_encodable),
        DynSolType::Array(item) | DynSolType::FixedArray(item, _) => is_encodable(item),
        _ => true,
    }
}

pub(crate) fn value(kind: &DynSolType, json: &Json, address: ReadAddress) -> Result<DynSolValue> {
    Ok(match kind {
        DynSolType::Bool => DynSolValue::Bool(bool::from_json(json)?),
        DynSolType::Uint(bits) => DynSolValue::Uint(unsigned(json, *bits)?, *bits),
        DynSolType::Int(bits) => DynSolValue::Int(signed(json, *bits)?, *bits),
        DynSolType::Address => DynSolValue::Address(address(json)?.into()),
        DynSolType::String => DynSolValue::String(String::from_json(json)?),
        DynSolType::Bytes => DynSolValue::Bytes(Hex::from_json(json)?.0),
        DynSolType::FixedBytes(size) => {
            let Hex(bytes) = Hex::from_json(json)?;
            exactly(bytes.len(), *size, "bytes")?;
            DynSolValue::FixedBytes(B256::right_padding_from(&bytes), *size)
        }
        DynSolType::Array(item) => {
            DynSolValue::Array(each(json, |json| value(item, json, address))?)
        }
        DynSolType::FixedArray(item, size) => {
            DynSolValue::FixedArray(sequence(core::iter::repeat_n(&**item, *size), json, address)?)
        }
        DynSolType::Tuple(types) => DynSolValue::Tuple(sequence(types.iter(), json, address)?),
        _ => return Err(not_canonical()),
    })
}

fn sequence<'a>(
    types: impl ExactSizeIterator<Item = &'a DynSolType>,
    json: &Json,
    address: ReadAddress,
) -> Result<Vec<DynSolValue>> {
    let items = Vec::<&Json>::from_json(json)?;
    exactly(items.len(), types.len(), "items")?;
    let pairs = types.zip(items).enumerate();
    pairs.map(|(index, (kind, item))| value(kind, item, address).at_index(index)).collect()
}

pub(crate) fn exactly(count: usize, wanted: usize, unit: &str) -> Result<()> {
    if count == wanted {
        return Ok(());
    }
    Err(Error::conflict(format!("has {count} {unit}"), format!("give {wanted}, as its type says")))
}

fn unsigned(json: &Json, bits: usize) -> Result<U256> {
    Some(U256::from_json(json)?).filter(|number| number.bit_len() <= bits).ok_or_else(|| {
        Error::out_of_range(format!("does not fit a uint{bits}"), format!("give 0 to 2^{bits}-1"))
    })
}

fn signed(json: &Json, bits: usize) -> Result<I256> {
    let text = match json {
        Json::Number(number) => number.as_str(),
        other => other.as_str().unwrap_or_default(),
    };
    let (sign, digits) =
        text.strip_prefix('-').map_or((Sign::Positive, text), |digits| (Sign::Negative, digits));
    let magnitude = U256::from_json(&digits.into())?;
    let bound = U256::ONE << (bits - 1);
    let fits = magnitude < bound || (magnitude == bound && sign == Sign::Negative);
    I256::checked_from_sign_and_abs(sign, magnitude).filter(|_| fits).ok_or_else(|| {
        let mend = format!("give -2^{0} to 2^{0}-1", bits - 1);
        Error::out_of_range(format!("does not fit an int{bits}"), mend)
    })
}
