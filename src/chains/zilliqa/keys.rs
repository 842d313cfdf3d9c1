//! Keys, as Zilliqa's wallets write and derive them.

use super::{Address, EvmAddress};
use crate::keys::{Curve, PublicKey, Scheme, phrase};
use crate::prelude::*;
use crate::transaction::chain::{Derivation, Extras, KeyTree, Keys, ShownAddress};
use crate::values::bytes::{array_from_hex, to_hex};
use crate::values::setting::Warning;

const NATIVE_PATH: &str = "m/44'/313'/0'/0/0";
const EVM_PATH: &str = "m/44'/60'/0'/0/0";
const LEDGER_PATH: &str = "m/44'/313'/0'/0'/0'";
/// The three paths above for any account number, and Ledger Live's path for EVM accounts.
pub(super) const WALLET_PATHS: &[&str] =
    &["m/44'/313'/0'/0/i", "m/44'/60'/0'/0/i", "m/44'/313'/i'/0'/0'", "m/44'/60'/i'/0/0"];
pub(super) const EVM_SCHEME: Scheme = Scheme::EcdsaSecp256k1;
pub(super) const TREE: KeyTree = crate::chains::evm::keys::tree("m/44'/60'/0'/0", Some(EVM_SCHEME));

const RETIRED: &str = "RETIRED: do not receive on it; it can pay only the escrow";
pub(super) const ADDRESSES: &[ShownAddress] = &[
    ShownAddress {
        member: "evm_address",
        own_key: Some((EVM_SCHEME, "evm_public_key")),
        ..ShownAddress::RECEIVING
    },
    ShownAddress::new("address", RETIRED),
    ShownAddress::new("hex_address", RETIRED),
];

/// The 33 bytes of a secp256k1 key.
pub(super) fn compress(key: &PublicKey) -> [u8; 33] {
    let point = key.as_bytes();
    core::array::from_fn(|index| if index == 0 { 2 | (point[64] & 1) } else { point[index] })
}

/// Reads the key inside a transaction. If it is the `known` key, it is not decompressed again.
pub(super) fn decompress(bytes: &[u8; 33], known: Option<&PublicKey>) -> Result<PublicKey> {
    match known {
        Some(key) if compress(key) == *bytes => Ok(*key),
        _ => PublicKey::from_bytes(Curve::Secp256k1, bytes),
    }
}

pub(super) fn parse_public_key(text: &str) -> Result<PublicKey> {
    decompress(&array_from_hex(text)?, None)
}

pub(super) fn spell_public_key(key: &PublicKey) -> String {
    to_hex(compress(key))
}

pub(super) fn describe(key: &PublicKey, evm_key: &PublicKey) -> Result<Extras> {
    let address = Address::from_public_key(key)?;
    let mut members = vec![
        ("address", address.to_string().into()),
        ("hex_address", address.to_hex().into()),
        ("evm_address", EvmAddress::from_public_key(evm_key)?.to_string().into()),
    ];
    if evm_key != key {
        members.push(("evm_public_key", spell_public_key(evm_key).into()));
    }
    Ok(members)
}

/// Reads hex or a phrase. With no path, a phrase has one key for each kind of account.
pub(super) fn parse_secret(text: &str, derivation: Derivation<'_>) -> Result<Keys> {
    let key_at = |usual_path| crate::chains::evm::keys::parse_secret(text, derivation, usual_path);
    let usual = key_at(NATIVE_PATH)?;
    if phrase::is_phrase(text) && derivation.path.is_none() {
        let caution = Warning::new(format!(
            "these are the first accounts of most software wallets. Bearby (ZilPay) has the EVM \
             account {} instead, at {NATIVE_PATH}. A Ledger's native account is at {LEDGER_PATH}",
            EvmAddress::of(usual.public_key())
        ));
        let caution = caution.hinting(Setting::Path);
        let by_scheme = vec![(EVM_SCHEME, key_at(EVM_PATH)?)];
        return Ok(Keys { usual, by_scheme, caution: Some(caution) });
    }
    Ok(usual.into())
}
