//! A signed transaction, rebuilt from the answer of `eth_getTransactionByHash` or `GetTransaction`.

use super::{evm, native};
use crate::chains::evm::{Seal, confirm_rebuilt, quantity, signature_in};
use crate::chains::zilliqa::transaction::encoding;
use crate::chains::zilliqa::transaction::evm::{Body, Pricing};
use crate::chains::zilliqa::transaction::native::Tx;
use crate::chains::zilliqa::{Address, Amount, CHAIN, EvmAddress, EvmAmount, Network, keys};
use crate::prelude::*;
use crate::transaction::document::{Listed, Signed};
use crate::values::bytes::{array_from_hex, to_hex};
use crate::values::json::{Fields, FromJson, Hex, Json, each};

pub(crate) fn listed(answer: &Json) -> Option<Listed> {
    let has = |names: [&str; 2]| names.iter().all(|name| answer.get(name).is_some());
    let (id_name, signed) = if has(["input", "r"]) {
        ("hash", Fields::open(answer).and_then(|record| of_evm(&record)))
    } else if has(["senderPubKey", "toAddr"]) {
        ("ID", Fields::open(answer).and_then(|record| of_native(&record)))
    } else {
        return None;
    };
    Some(Listed::new(CHAIN, answer.get(id_name).and_then(Json::as_str), signed))
}

fn of_evm(record: &Fields<'_>) -> Result<Signed> {
    let wei = |name| record.require_with(name, quantity).map(EvmAmount::from_base_units);
    let pricing = match record.get_with("type", quantity::<u64>)?.unwrap_or_default() {
        0 => Pricing::Legacy(wei("gasPrice")?),
        1 => Pricing::Eip2930(wei("gasPrice")?),
        2 => Pricing::Eip1559 {
            max_fee: wei("maxFeePerGas")?,
            priority_fee: wei("maxPriorityFeePerGas")?,
        },
        _ => {
            let mend = "ask for a native one with GetTransaction";
            return Err(Error::unsupported("is not that of an EVM transaction", mend).at("type"));
        }
    };
    // Zilliqa's node gives only the recovery bit as v. Ethereum's nodes may give the chain id only
    // inside v.
    let v = record.require_with("v", quantity::<u64>)?;
    let (chain_id, recovery_bit) = match v.checked_sub(encoding::LEAST_V) {
        Some(packed) => (packed / 2, packed % 2 == 1),
        None => (record.require_with("chainId", quantity)?, v == 1),
    };
    let body = Body {
        network: Network::from_evm_id(chain_id)?,
        nonce: record.require_with("nonce", quantity)?,
        pricing,
        gas_limit: record.require_with("gas", quantity)?,
        to: record.get_with("to", array_from_hex)?.map(EvmAddress),
        amount: wei("value")?,
        data: record.require::<Hex>("input")?.0,
        access_list: record.get_with("accessList", |list| each(list, access))?.unwrap_or_default(),
    };
    let seal = Seal { signature: signature_in(record)?, recovery_bit };
    let signed = evm::SignedTx::read(&to_hex(encoding::encode(&body, Some(&seal))))?;
    let sender = EvmAddress::of(&signed.tx.sender).0;
    confirm_rebuilt(Signed::new(signed), Some(sender), record, "hash")
}

/// Zilliqa's node writes a pair where Ethereum's write an object.
fn access(entry: &Json) -> Result<(EvmAddress, Vec<[u8; 32]>)> {
    let (account, slots) = if let Some([account, slots]) = entry.as_array() {
        (account, slots)
    } else {
        let entry = Fields::open(entry)?;
        (entry.require("address")?, entry.require("storageKeys")?)
    };
    let slots = each(slots, |slot| array_from_hex(FromJson::from_json(slot)?))?;
    Ok((EvmAddress(array_from_hex(FromJson::from_json(account)?)?), slots))
}

fn of_native(record: &Fields<'_>) -> Result<Signed> {
    let network = record.require_with("version", Network::from_version).map_err(|error| {
        error.with_mend("ask for an EVM transaction with eth_getTransactionByHash")
    })?;
    let amount = |name| record.require(name).map(Amount::from_base_units);
    let tx = Tx {
        network,
        nonce: record.require("nonce")?,
        to: Address(record.require_with("toAddr", array_from_hex)?),
        sender: record.require_with("senderPubKey", keys::parse_public_key)?,
        amount: amount("amount")?,
        gas_price: amount("gasPrice")?,
        gas_limit: record.require("gasLimit")?,
        code: record.get_or_default("code")?,
        data: record.get_or_default("data")?,
    };
    let signature = record.require_with("signature", array_from_hex)?;
    confirm_rebuilt(Signed::new(native::SignedTx { tx: tx.into(), signature }), None, record, "ID")
}
