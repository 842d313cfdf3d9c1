//! Checking the parameters of a search. The node silently ignores a filter that it cannot read.

use super::{NO_LIMIT, account};
use crate::chains::pascalcoin::transaction::encode::to_upper_hex;
use crate::chains::pascalcoin::{Address, Guid, keys};
use crate::prelude::*;
use crate::transport::node::{Node, Query, Reply};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

#[rustfmt::skip]
const OF_ACCOUNTS: &[&str] = &[
    "name", "namesearchtype", "exact", "type", "statustype", "listed", "min_balance", "max_balance",
    "enc_pubkey", "b58_pubkey", "start", "end", "max",
];
const OF_BLOCKS: &[&str] =
    &["payload", "payloadsearchtype", "enc_pubkey", "b58_pubkey", "start", "end", "max"];
#[rustfmt::skip]
const OF_DATA: &[&str] = &[
    "sender", "target", "guid", "data_type", "data_sequence", "depth", "start", "max", "startblock",
];

/// The parameters in the form that makes the node answer the question that was asked.
pub(super) fn checked(node: &Node, query: &Query<'_>) -> Reply<Json> {
    if !query.path.is_empty() {
        return Err(query.misuse(Error::malformed("takes no path", "give its parameters as JSON")));
    }
    let params = query.named()?;
    let known = match query.call.name {
        "findaccounts" => OF_ACCOUNTS,
        "findblocks" => OF_BLOCKS,
        "finddataoperations" => OF_DATA,
        _ => return Ok(params),
    };
    let (params, parties) = respelt(&params, known).map_err(|error| query.misuse(error))?;
    for (name, address) in parties {
        if account::look_up(node, address)?.is_none() {
            let problem = format!("the node knows no account {address}");
            return Err(
                query.misuse(Error::new(ErrorKind::Node, problem, "check the number").at(name))
            );
        }
    }
    Ok(params)
}

/// Checks the parameters and converts them to the node's formats. It also returns the accounts that
/// are searched for.
fn respelt(given: &Json, known: &[&str]) -> Result<(Json, Vec<(&'static str, Address)>)> {
    // The node reads a `null` as no filter at all, or as zero.
    let (fields, mut params) = (Fields::open(given)?.strict(""), given.clone());
    fields.allow_only(known.iter().copied())?;
    refuse_misread(&fields)?;
    let hex = fields.get_with("enc_pubkey", keys::parse_public_key)?;
    let base58 = fields.get_with("b58_pubkey", keys::parse_public_key)?;
    if hex.zip(base58).is_some_and(|(hex, base58)| hex != base58) {
        return Err(Error::conflict("is not the key of `b58_pubkey`", "keep one").at("enc_pubkey"));
    }
    if let Some(key) = &hex {
        params.set("enc_pubkey", to_upper_hex(&keys::encode_public_key(key)));
    }
    if let Some(key) = &base58 {
        params.set("b58_pubkey", keys::spell_public_key(key));
    }
    if let Some(guid) = fields.get::<Guid>("guid")? {
        params.set("guid", format!("{{{guid}}}").to_ascii_uppercase());
    }
    // The node's own `listed` finds the swaps, and none of the sales.
    params.remove("listed");
    if fields.get("listed")? == Some(true) && !fields.has("statustype") {
        params.set("statustype", "for-sale");
    }
    let mut parties = Vec::new();
    for name in ["sender", "target"] {
        parties.extend(fields.get(name)?.map(|address| (name, address)));
    }
    Ok((params, parties))
}

fn refuse_misread(fields: &Fields<'_>) -> Result<()> {
    // The node's own defaults for `type` and `end` are -1, which stands for any.
    let is_any = |name| ["type", "end"].contains(&name) && fields.get::<i64>(name) == Ok(Some(-1));
    for name in ["type", "data_type", "data_sequence"].into_iter().filter(|name| !is_any(name)) {
        fields.get::<u16>(name)?;
    }
    for name in ["start", "end", "max", "depth", "startblock"] {
        if !is_any(name) && fields.get::<u32>(name)?.is_some_and(|number| number > NO_LIMIT) {
            let mend = format!("give at most {NO_LIMIT}");
            return Err(Error::out_of_range("too large for the node", mend).at(name));
        }
    }
    for name in ["min_balance", "max_balance"] {
        let is_number = |value: &Json| {
            matches!(value, Json::Number(_))
                || value.as_str().is_some_and(|text| text.parse::<Decimal>().is_ok())
        };
        if !fields.get::<&Json>(name)?.is_none_or(is_number) {
            return Err(Error::malformed("not a number", "give PASC, with no unit").at(name));
        }
    }
    for name in ["namesearchtype", "payloadsearchtype"] {
        if fields.get_or_default::<&str>(name)?.ends_with("endswith") {
            let problem = "the node does not match the ends of texts rightly";
            return Err(Error::unsupported(problem, "search with \"contains\"").at(name));
        }
    }
    if fields.get_or_default::<&str>("statustype")?.ends_with("for-sale-swap") {
        let mend = "ask for \"for-sale\" and for \"for-swap\" apart";
        return Err(Error::unsupported("the node overlooks the sales", mend).at("statustype"));
    }
    if fields.get_or_default::<&str>("payload")?.bytes().any(|byte| byte.is_ascii_uppercase()) {
        let problem = "the node would search for it in small letters, and find none with capitals";
        let mend = "search with \"contains\" for a part that has none";
        return Err(Error::unsupported(problem, mend).at("payload"));
    }
    Ok(())
}
