//! Arguments that name a public key or an address: as text, or by a file.

use std::path::Path;

use super::input;
use crate::keys::{PublicKey, Scheme};
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, PublicKeys};
use crate::transaction::request::RequestType;
use crate::values::json::Json;
use crate::values::limits::KEY_FILE_BYTES;
use crate::values::text::decode;

fn file(argument: &str) -> Option<&Path> {
    Some(Path::new(argument)).filter(|path| path.exists() || input::is_stdin(path))
}

/// A public key as text, or in a file: what `key show` prints, PEM, DER, a bare point, or that
/// same text.
pub(super) fn read(chain: AnyChain, argument: &str) -> Result<PublicKeys> {
    let as_text = chain.public_key(argument);
    let Some(path) = file(argument).filter(|_| as_text.is_err()) else {
        return as_text.map(|key| PublicKeys::of(chain, key));
    };
    let bytes = input::bytes(path, KEY_FILE_BYTES)?;
    let key = match decode(&bytes).filter(|text| !text.contains('\0')) {
        Some(text) if text.contains("\"public_key\"") => {
            return PublicKeys::read(chain, &text.parse()?);
        }
        Some(pem) if pem.contains("-----BEGIN") => chain.public_key_from(pem.as_bytes()),
        Some(text) if text.is_ascii() => chain.public_key(text.trim()),
        _ => chain.public_key_from(&bytes),
    };
    key.map(|key| PublicKeys::of(chain, key))
}

/// The key of `--public-key` that signs requests of this one's chain and type.
pub(super) fn for_request(request: &Json, argument: &str) -> Result<PublicKey> {
    let chain = AnyChain::of(request)?;
    let public_keys = read(chain, argument).at("--public-key")?;
    Ok(public_keys.key(RequestType::of(chain.facts().requests, request)?.scheme))
}

/// The argument itself or, if it names a file of `key show`, the address there that signs by
/// `scheme`.
pub(super) fn address(chain: AnyChain, argument: &str, scheme: Option<Scheme>) -> Result<String> {
    let Some(path) = file(argument).filter(|_| chain.account(argument).is_err()) else {
        return Ok(argument.to_owned());
    };
    let json = input::text(path, KEY_FILE_BYTES)?.parse().unwrap_or(Json::Null);
    PublicKeys::read(chain, &json)?.address(scheme)
}
