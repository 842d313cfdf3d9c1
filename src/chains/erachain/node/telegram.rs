//! From a telegram as a node describes it back to its signed bytes (node `RSend.toJson`).

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::reply::{big_decimal, shift};
use crate::chains::erachain::address::base58;
use crate::chains::erachain::signed::payload;
use crate::chains::erachain::transaction::body::code;
use crate::chains::erachain::transaction::send::{NO_AMOUNT, NO_DATA, scale_property};
use crate::chains::erachain::transaction::wire::{Sink, unsupported};
use crate::chains::erachain::{Address, Amount, Id, Network, Record};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::values::bytes::undecodable;
use crate::values::json::{Fields, Json};

/// The signed document of a telegram whose signature holds. Anyone can send any telegram, so one
/// that cannot be rebuilt must not spoil a list: it is passed on, marked as `unverified`.
pub(super) fn to_document(telegram: &Json, network: Option<Network>) -> Json {
    let described = unwrapped(telegram);
    rebuild(described, network).map_or_else(
        |error| {
            let reason = ("unverified", error.to_string().into());
            Json::object([reason, ("transaction", described.clone())])
        },
        |signed| signed.to_document(),
    )
}

/// The id and the timestamp of what [`to_document`] gave.
pub(super) fn place(document: &Json) -> Result<(String, i64)> {
    if let Some(described) = document.get("transaction") {
        let described = Fields::open(described)?;
        return Ok((described.require("signature")?, described.require("timestamp")?));
    }
    let signed = Signed::from_document(document)?;
    Ok((
        signed.id(),
        crate::transport::node::typed::<super::SignedTx>(&signed).tx.timestamp.unix_millis(),
    ))
}

pub(super) fn unwrapped(telegram: &Json) -> &Json {
    telegram.get("transaction").unwrap_or(telegram)
}

/// The description drops the sign of the asset's key, so the signature must tell it.
fn rebuild(described: &Json, network: Option<Network>) -> Result<Signed> {
    let described = Fields::open(described)?;
    for asset_sign in [1, -1] {
        let mut signed = payload::decode(&to_bytes(&described, asset_sign)?, network, None)?;
        if signed.is_network_known && signed.check_signature().is_ok() {
            signed.tx.is_telegram = true;
            return Ok(Signed::new(signed));
        }
    }
    let mend = "do not trust it; for a sidechain, pass its \"network\" among the parameters";
    Err(Error::new(ErrorKind::BadSignature, "the signature does not hold", mend))
}

fn to_bytes(described: &Fields<'_>, asset_sign: i64) -> Result<Vec<u8>> {
    let byte = |name| described.require::<u8>(name);
    let head @ [kind, _, p1, p2] =
        [byte("type")?, byte("version")?, byte("property1")?, byte("property2")?];
    if kind != code::SEND {
        return Err(unsupported(format_args!("a telegram of type {kind}")));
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
