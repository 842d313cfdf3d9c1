//! The JSON object that `CreateTransaction` takes (node `api/zilliqa.rs`).
//!
//! These variations leave a payload valid: `toAddr` with EIP-55's checksum, `toAddr` and `pubKey`
//! with or without `0x`, `pubKey` and `signature` in either case, leading zeros in a decimal
//! string, and an empty `code` or `data` that is absent or null. Any unknown member is refused.

use super::native::SignedTx;
use crate::chains::zilliqa::transaction::native::Tx;
use crate::chains::zilliqa::{Address, Amount, Network, keys};
use crate::keys::PublicKey;
use crate::prelude::*;
use crate::values::bytes::{array_from_hex, to_hex};
use crate::values::json::{Fields, FromJson, Json};

/// Some wallets add `priority`, which means nothing and is not signed.
#[rustfmt::skip]
const MEMBERS: [&str; 11] = [
    "version", "nonce", "toAddr", "amount", "pubKey", "gasPrice", "gasLimit", "code", "data",
    "signature", "priority",
];

impl SignedTx {
    pub(crate) fn write(&self) -> Json {
        let tx = &self.tx;
        Json::object([
            ("version", tx.network.version().into()),
            ("nonce", tx.nonce.into()),
            ("toAddr", tx.to.to_hex().into()),
            ("amount", tx.amount.base_units().to_string().into()),
            ("pubKey", keys::spell_public_key(&tx.sender).into()),
            ("gasPrice", tx.gas_price.base_units().to_string().into()),
            ("gasLimit", tx.gas_limit.to_string().into()),
            ("code", tx.code.as_str().into()),
            ("data", tx.data.as_str().into()),
            ("signature", to_hex(self.signature).into()),
        ])
    }

    /// Reads a payload in the formats that the node accepts, and no others.
    pub(crate) fn read(payload: &Json, known_key: Option<&PublicKey>) -> Result<Self> {
        let fields = Fields::open(payload)?;
        fields.allow_only(MEMBERS.into_iter())?;
        let amount = |name| fields.require_with(name, quoted).map(Amount::from_base_units);
        let tx = Tx {
            network: fields
                .require_with("version", |value| Network::from_version(number(value)?))?,
            nonce: fields.require_with("nonce", number)?,
            to: fields.require_with("toAddr", Address::from_hex)?,
            sender: fields
                .require_with("pubKey", |hex| keys::decompress(&array_from_hex(hex)?, known_key))?,
            amount: amount("amount")?,
            gas_price: amount("gasPrice")?,
            gas_limit: fields.require_with("gasLimit", quoted)?,
            code: fields.get_or_default("code")?,
            data: fields.get_or_default("data")?,
        };
        Ok(Self { tx: tx.into(), signature: fields.require_with("signature", signature)? })
    }
}

fn number<'a, T: FromJson<'a>>(value: &'a Json) -> Result<T> {
    match value {
        Json::Number(_) => T::from_json(value),
        _ => Err(Error::malformed("not a JSON number", "write it without quotes")),
    }
}

fn quoted<'a, T: FromJson<'a>>(value: &'a Json) -> Result<T> {
    match value {
        Json::String(_) => T::from_json(value),
        _ => Err(Error::malformed("not a decimal string", "put it in quotes")),
    }
}

fn signature(hex: &str) -> Result<[u8; 64]> {
    if hex.starts_with("0x") {
        return Err(Error::malformed("starts with 0x", "leave that out"));
    }
    array_from_hex(hex)
}
