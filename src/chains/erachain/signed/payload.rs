//! The text that a node takes: the whole transaction in Base64, or from the SDKs in Base58.

use alloc::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::SignedTx;
use crate::chains::erachain::address::base58;
use crate::chains::erachain::transaction::{TELEGRAM, Tx};
use crate::chains::erachain::{Id, Network};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::transaction::document::Envelope;
use crate::values::bytes::undecodable;
use crate::values::json::{FromJson, Json};
use crate::values::limits::fits_a_document;

/// The longest Base58 payload, since decoding it takes quadratic time. It is enough for a person
/// with the largest mainnet photograph.
const LONGEST_BASE58: usize = 65_536;

pub(crate) fn write(signed: &SignedTx) -> Json {
    BASE64.encode(signed.tx.encode(&signed.signature.0)).into()
}

pub(crate) fn read(payload: &Json, envelope: &Envelope<'_>) -> Result<SignedTx> {
    let network = envelope.network.map(str::parse).transpose().at("network")?;
    let bytes = to_bytes(FromJson::from_json(payload)?)?;
    let mut signed = decode(&bytes, network, envelope.public_key.as_ref())?;
    Arc::make_mut(&mut signed.tx).is_telegram = envelope.fields.get_or_default(TELEGRAM)?;
    Ok(signed)
}

/// Decodes a payload. With no `network`, it picks the one on which the signature verifies.
pub(crate) fn decode(
    bytes: &[u8],
    network: Option<Network>,
    expected_key: Option<&PublicKey>,
) -> Result<SignedTx> {
    let (tx, signature) = Tx::decode(bytes, network.unwrap_or(Network::Mainnet), expected_key)?;
    let mut signed =
        SignedTx { tx: tx.into(), signature: Id(signature), is_network_known: network.is_some() };
    for candidate in Network::NUMBERED {
        if !signed.is_network_known {
            Arc::make_mut(&mut signed.tx).network = candidate;
            signed.is_network_known = signed.check_signature().is_ok();
        }
    }
    Ok(signed)
}

/// Decodes Base64 or Base58. Base58 text can be valid Base64 too, but then it is very unlikely to
/// have a timestamp in the right place.
pub(crate) fn to_bytes(text: &str) -> Result<Vec<u8>> {
    // The signature and the padding of Base64 come on top of what was signed.
    fits_a_document((text.len() / 4 * 3).saturating_sub(66))?;
    match BASE64.decode(text) {
        Ok(bytes) if matches!(bytes[..], [_, _, _, _, 0, 0, ..]) => Ok(bytes),
        _ if text.len() > LONGEST_BASE58 && base58::is_base58(text) => Err(Error::too_large(
            format!("a payload in Base58 may have at most {LONGEST_BASE58} characters"),
            "give it in Base64",
        )),
        _ => {
            let bytes = base58::is_base58(text).then(|| bs58::decode(text).into_vec().ok());
            bytes.flatten().ok_or_else(|| undecodable("not a transaction in Base64 or Base58"))
        }
    }
}
