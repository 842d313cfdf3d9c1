//! EIP-712's JSON. The crate hashes it, but we read it ourselves and more strictly. The crate
//! accepts "1 ether" as a number, and ignores members that no type lists and nothing signs.

use alloc::collections::BTreeMap;

use alloy_dyn_abi::{DynSolType, DynSolValue, PropertyDef, Resolver, TypeDef};
use ruint::aliases::U256;

use crate::chains::evm::contract::{Argument, encode};
use crate::chains::evm::{keccak, parse_any_case};
use crate::prelude::*;
use crate::values::bytes::utf8;
use crate::values::json::{Fields, FromJson, Json, each};
use crate::values::limits::{TYPED_DATA_VALUES, within};

const DOMAIN: &str = "EIP712Domain";
/// What a domain may have, in its usual order.
const DOMAIN_MEMBERS: [(&str, &str); 5] = [
    ("name", "string"),
    ("version", "string"),
    ("chainId", "uint256"),
    ("verifyingContract", "address"),
    ("salt", "bytes32"),
];
/// These limits keep hashing fast, whatever the types are.
const MOST_TYPES: usize = 64;
const MOST_MEMBERS: usize = 64;
const LONGEST_NAME: usize = 64;
/// The text of a struct's type is made and hashed again for each value of it.
const LONGEST_ENCODED_TYPE: usize = 8192;

type Members = Vec<(String, Argument)>;
/// Each struct's members, as their names and their types.
type Types<'a> = BTreeMap<&'a str, Vec<(&'a str, &'a str)>>;

/// Typed data, as it was hashed.
pub(crate) struct TypedData {
    pub digest: [u8; 32],
    /// The primary type with those that it uses, as in `Permit(address owner,...)`.
    pub(super) encoded_type: String,
    pub(super) domain: Members,
    pub(super) message: Members,
}

impl TypedData {
    pub(crate) fn read(content: &[u8]) -> Result<Self> {
        let json: Json = utf8(content)?.parse()?;
        let fields = Fields::open(&json)?;
        fields.allow_only(["types", "primaryType", "domain", "message"].into_iter())?;
        let mut types = fields.require_with("types", types)?;
        let (primary, domain) =
            (fields.require("primaryType")?, fields.require::<&Json>("domain")?);
        if primary == DOMAIN || !types.contains_key(primary) {
            let error = Error::conflict("is no message among `types`", "name the message's type");
            return Err(error.at("primaryType"));
        }
        let present = DOMAIN_MEMBERS.into_iter().filter(|(name, _)| domain.get(name).is_some());
        let of_domain = types.entry(DOMAIN).or_insert_with(|| present.collect());
        if !of_domain.iter().all(|member| DOMAIN_MEMBERS.contains(member)) {
            let error = Error::unsupported("has a member that EIP-712 does not", "check its types");
            return Err(error.at(DOMAIN).at("types"));
        }
        let domain = value(&types, DOMAIN, domain).at("domain")?;
        let message = fields.require_with("message", |json| {
            within(count_values(json), 0..=TYPED_DATA_VALUES, "values")?;
            value(&types, primary, json)
        })?;

        let mut resolver = Resolver::default();
        for (name, members) in &types {
            let member = |(name, kind): &(&str, &str)| PropertyDef::new_unchecked(*kind, *name);
            let members = members.iter().map(member).collect();
            resolver.ingest(TypeDef::new_unchecked((*name).to_owned(), members));
        }
        let unusable = |_| Error::malformed("cannot be hashed", "check for a loop").at("types");
        let encoded_type = resolver.encode_type(primary).map_err(unusable)?;
        within(encoded_type.len(), 0..=LONGEST_ENCODED_TYPE, "characters").at("types")?;
        let hash = |value: &DynSolValue| resolver.eip712_data_word(value).map_err(unusable);
        Ok(Self {
            digest: keccak(&[&[0x19, 1], &hash(&domain)?[..], &hash(&message)?[..]].concat()),
            encoded_type,
            domain: members(&domain),
            message: members(&message),
        })
    }

    /// The network that the domain names.
    pub(crate) fn chain_id(&self) -> Option<U256> {
        match self.of_domain("chainId")? {
            Argument::Uint(id) => Some(*id),
            _ => None,
        }
    }

    pub(super) fn of_domain(&self, name: &str) -> Option<&Argument> {
        self.domain.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }
}

fn count_values(json: &Json) -> usize {
    1 + match json {
        Json::Array(items) => items.iter().map(count_values).sum(),
        Json::Object(members) => members.iter().map(|(_, member)| count_values(member)).sum(),
        _ => 0,
    }
}

fn types(json: &Json) -> Result<Types<'_>> {
    let all = Fields::open(json)?.members();
    within(all.len(), 1..=MOST_TYPES, "types")?;
    let is_struct = |name: &str| json.get(name).is_some();
    let member = |json| {
        let fields = Fields::open(json)?;
        fields.allow_only(["name", "type"].into_iter())?;
        let kind = fields.require_with("type", |kind| check_type(kind, is_struct))?;
        Ok((fields.require_with("name", identifier)?, kind))
    };
    let mut types = Types::new();
    for (name, list) in all {
        if identifier(name).is_err() || DynSolType::parse(name).is_ok() {
            return Err(Error::malformed("a struct's name is not one", "use letters and digits"));
        }
        let members = each(list, member).at(name)?;
        within(members.len(), usize::from(name != DOMAIN)..=MOST_MEMBERS, "members").at(name)?;
        let is_repeated = |(place, (name, _)): (usize, &(&str, &str))| {
            members[..place].iter().any(|(earlier, _)| earlier == name)
        };
        if members.iter().enumerate().any(is_repeated) {
            return Err(Error::conflict("has two members of one name", "keep one").at(name));
        }
        types.insert(name, members);
    }
    Ok(types)
}

/// Checks a name. One with a comma or a bracket could make one type's text look like another's.
fn identifier(name: &str) -> Result<&str> {
    within(name.len(), 1..=LONGEST_NAME, "characters")?;
    if encode::is_identifier(name) {
        return Ok(name);
    }
    Err(Error::malformed("not a name that Solidity has", "use letters, digits and _"))
}

fn check_type(kind: &str, is_struct: impl Fn(&str) -> bool) -> Result<&str> {
    within(kind.len(), 1..=LONGEST_NAME, "characters")?;
    let mut root = kind;
    while let Some((item, _)) = as_array(root) {
        root = item;
    }
    if is_struct(root) || plain_type(root).is_some() {
        return Ok(kind);
    }
    Err(Error::malformed("not a type", "give one such as uint256 or bytes32[], or a struct's name"))
}

/// For an array type, the type of its items and their count if that is fixed.
fn as_array(kind: &str) -> Option<(&str, Option<usize>)> {
    match kind.strip_suffix(']')?.rsplit_once('[')? {
        (item, "") => Some((item, None)),
        (item, count) if !count.starts_with(['0', '+']) => Some((item, Some(count.parse().ok()?))),
        _ => None,
    }
}

fn plain_type(kind: &str) -> Option<DynSolType> {
    let parsed = DynSolType::parse(Some(kind).filter(|it| encode::is_identifier(it))?).ok()?;
    (parsed.sol_type_name() == kind && parsed != DynSolType::Function).then_some(parsed)
}

/// Reads a value. The recursion follows the JSON, whose depth is limited, so it ends whatever the
/// types refer to.
fn value(types: &Types<'_>, kind: &str, json: &Json) -> Result<DynSolValue> {
    if let Some((item, count)) = as_array(kind) {
        let items = each(json, |json| value(types, item, json))?;
        count.map_or(Ok(()), |count| encode::exactly(items.len(), count, "items"))?;
        return Ok(DynSolValue::Array(items));
    }
    let Some(members) = types.get(kind) else { return plain_value(kind, json) };
    let fields = Fields::open(json)?;
    fields.allow_only(members.iter().map(|(name, _)| *name))?;
    let read = |(name, kind): &(&str, &str)| fields.require_with(name, |it| value(types, kind, it));
    Ok(DynSolValue::CustomStruct {
        name: kind.to_owned(),
        prop_names: members.iter().map(|(name, _)| (*name).to_owned()).collect(),
        tuple: members.iter().map(read).collect::<Result<_>>()?,
    })
}

/// Reads a value that is not a struct or an array. Programs write typed data, so hex numbers and
/// lower-case addresses are accepted.
fn plain_value(kind: &str, json: &Json) -> Result<DynSolValue> {
    let kind = plain_type(kind).expect("every type was checked");
    let digits = json.as_str().and_then(|text| text.strip_prefix("0x"));
    let digits = digits.filter(|it| !it.is_empty() && it.bytes().all(|b| b.is_ascii_hexdigit()));
    let number = digits.and_then(|digits| U256::from_str_radix(digits, 16).ok());
    let is_integer = matches!(kind, DynSolType::Uint(_) | DynSolType::Int(_));
    let in_decimal = number.filter(|_| is_integer).map(|number| Json::from(number.to_string()));
    let address = |json: &Json| parse_any_case(FromJson::from_json(json)?);
    encode::value(&kind, in_decimal.as_ref().unwrap_or(json), address)
}

fn members(value: &DynSolValue) -> Members {
    let (_, names, values) = value.as_custom_struct().unwrap_or_default();
    names.iter().cloned().zip(values.iter().map(argument)).collect()
}

fn argument(value: &DynSolValue) -> Argument {
    match value {
        DynSolValue::Address(address) => Argument::Address(address.into_array()),
        DynSolValue::Bool(value) => Argument::Bool(*value),
        DynSolValue::Uint(number, _) => Argument::Uint(*number),
        DynSolValue::Int(number, _) if number.is_negative() => {
            Argument::Negative(number.unsigned_abs())
        }
        DynSolValue::Int(number, _) => Argument::Uint(number.unsigned_abs()),
        DynSolValue::FixedBytes(word, size) => Argument::Bytes(word[..*size].to_vec()),
        DynSolValue::Bytes(bytes) => Argument::Bytes(bytes.clone()),
        DynSolValue::String(text) => Argument::String(text.clone().into_bytes()),
        DynSolValue::Array(items) => Argument::List(items.iter().map(argument).collect()),
        other => Argument::Struct(members(other)),
    }
}
