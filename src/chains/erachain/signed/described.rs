//! Rebuilding a transaction's signed bytes from a node's description of it (node `RSend.toJson`).

use alloc::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::payload;
use crate::chains::erachain::address::base58;
use crate::chains::erachain::amount::shift;
use crate::chains::erachain::transaction::body::code;
use crate::chains::erachain::transaction::send::{NO_AMOUNT, NO_DATA, scale_property};
use crate::chains::erachain::transaction::wire::Sink;
use crate::chains::erachain::{Address, Amount, CHAIN, Id, Network, Record};
use crate::prelude::*;
use crate::transaction::document::{Listed, Signed};
use crate::values::bytes::undecodable;
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

/// The member that a node wraps a telegram in.
pub(crate) const WRAPPER: &str = "transaction";

pub(crate) fn unwrapped(record: &Json) -> &Json {
    record.get(WRAPPER).unwrap_or(record)
}

/// A node's record as an item of a list, if it is one.
pub(crate) fn listed(record: &Json) -> Option<Listed> {
    let described = unwrapped(record);
    described.get("property1").and(described.get("record_type"))?;
    let id = described.get("signature").and_then(Json::as_str);
    Some(Listed::new(CHAIN, id, rebuild(record, None)))
}

/// Rebuilds a transaction, and succeeds only if the signature verifies. The description leaves out
/// the sign of the asset's key, so the signature decides that too.
pub(crate) fn rebuild(record: &Json, network: Option<Network>) -> Result<Signed> {
    let described = Fields::open(unwrapped(record))?;
    for asset_sign in [1, -1] {
        let mut signed = payload::decode(&to_bytes(&described, asset_sign)?, network, None)?;
        if signed.is_network_known && signed.check_signature().is_ok() {
            Arc::make_mut(&mut signed.tx).is_telegram = record.get(WRAPPER).is_some();
            return Ok(Signed::new(signed));
        }
    }
    let mend = "do not trust it; for a sidechain, pass its \"network\" among the call's parameters";
    Err(Error::new(ErrorKind::BadSignature, "the signature does not hold", mend))
}

fn to_bytes(described: &Fields<'_>, asset_sign: i64) -> Result<Vec<u8>> {
    let byte = |name| described.require::<u8>(name);
    let head @ [kind, _, p1, p2] =
        [byte("type")?, byte("version")?, byte("property1")?, byte("property2")?];
    if kind != code::SEND {
        let problem = format!("a node's record of type {kind} does not tell its bytes");
        return Err(Error::unsupported(problem, "ask for its payload with the call tx/raw"));
    }
    let mut bytes = head.to_vec();
    bytes.long(described.require("timestamp")?);
    bytes.long(described.get_or_default::<i64>("flags")?.cast_unsigned());
    bytes.put(&described.require_with("publickey", base58::decode::<32>)?);
    if let Some(link) = described.get_with("exLink", Fields::open)? {
        for name in ["type", "flags", "value1", "value2"] {
            // Java's bytes are signed.
            bytes.put(&link.require::<i32>(name)?.to_le_bytes()[..1]);
        }
        bytes.put(&link.require::<Record>("ref")?.to_wire());
    }
    bytes.put(&[described.get_or_default("feePow")?]);
    bytes.put(&described.require::<Id>("signature")?.0);
    bytes.put(&described.require::<Address>("recipient")?.to_bytes());
    if p1 & NO_AMOUNT == 0 {
        bytes.long(described.require::<i64>("assetKey")?.wrapping_mul(asset_sign).cast_unsigned());
        bytes.long(described.require_with("amount", |amount| mantissa(amount, p2))?);
    }
    bytes.sized::<1>(described.get_or_default::<&str>("title")?);
    if p2 & NO_DATA == 0 {
        match described.get::<&str>("message")? {
            Some(text) => bytes.sized::<4>(text),
            None => bytes.sized::<4>(described.require_with("data", |data: &str| {
                BASE64.decode(data).map_err(|_| undecodable("not Base64"))
            })?),
        }
        for name in ["encrypted", "isText"] {
            bytes.put(&[described.require::<bool>(name)?.into()]);
        }
    }
    Ok(bytes)
}

fn mantissa(amount: &Json, p2: u8) -> Result<u64> {
    let (is_negative, value) = big_decimal(amount)?;
    let scale = Amount::from_wire(0, 0, scale_property(p2)).scale;
    let mantissa: u64 = shift(value, scale).ok_or_else(|| undecodable("too large"))?.try_into()?;
    Ok(if is_negative { mantissa.wrapping_neg() } else { mantissa })
}

/// A number as Java writes a `BigDecimal`, such as `-1.5` or `0E-8`: whether it is negative, and
/// its magnitude.
pub(crate) fn big_decimal(value: &Json) -> Result<(bool, Decimal)> {
    let text = match value {
        Json::Number(number) => number.as_str(),
        other => other.as_str().unwrap_or_default(),
    };
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let (digits, exponent) = magnitude.split_once(['E', 'e']).unwrap_or((magnitude, "0"));
    let digits: Decimal = digits.parse()?;
    let scaled = exponent.parse().ok().and_then(|exponent| shift(digits, exponent));
    let scaled = scaled.ok_or_else(|| Error::malformed("not an amount", "name another node"))?;
    Ok((text.starts_with('-'), scaled))
}
