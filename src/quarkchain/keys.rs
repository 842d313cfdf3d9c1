//! Keys, as QuarkChain's node and wallet spell them.

use crate::bytes::{from_hex, to_0x_hex};
use crate::chain::Derivation;
use crate::crypto::{Curve, PublicKey, SecretKey};
use crate::evm;
use crate::prelude::*;

/// The first account of the QPocket wallet.
const WALLET_PATH: &str = "m/44'/99999999'/0'/0/0";

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    PublicKey::from_bytes(Curve::Secp256k1, &from_hex(text)?)
}

/// x and y, without SEC 1's tag.
pub(super) fn spell_public_key(key: &PublicKey) -> String {
    to_0x_hex(&key.as_bytes()[1..])
}

pub(super) fn parse_secret(text: &str, derivation: Derivation<'_>) -> Result<SecretKey> {
    evm::keys::parse_secret(text, derivation, WALLET_PATH)
}
