//! The bytes of an EVM transaction, signed or not (EIP-155, EIP-2930, EIP-1559).

use super::evm::{Body, Pricing};
use crate::chains::evm::Seal;
use crate::chains::evm::rlp::{ListReader, ListWriter, require_canonical};
use crate::chains::zilliqa::{EvmAddress, EvmAmount, Network};
use crate::prelude::*;
use crate::values::bytes::undecodable;

const EIP_2930: u8 = 1;
const EIP_1559: u8 = 2;
/// A signed legacy transaction's v is this, plus twice the chain id, plus the recovery bit.
pub(crate) const LEAST_V: u64 = 35;

/// The bytes that a node takes or, with no `seal`, those that are signed.
pub(crate) fn encode(body: &Body, seal: Option<&Seal>) -> Vec<u8> {
    let chain_id = body.network.evm_id();
    let type_byte = match body.pricing {
        Pricing::Legacy(_) => None,
        Pricing::Eip2930(_) => Some(EIP_2930),
        Pricing::Eip1559 { .. } => Some(EIP_1559),
    };
    let start =
        type_byte.map_or_else(ListWriter::new, |byte| ListWriter::after(&[byte]).integer(chain_id));
    let mut list = start.integer(body.nonce);
    if let Pricing::Eip1559 { priority_fee, .. } = body.pricing {
        list = list.integer(priority_fee.base_units());
    }
    list = list
        .integer(body.pricing.highest().base_units())
        .integer(body.gas_limit)
        .bytes(body.to.as_ref().map_or(&[], |to| &to.0))
        .integer(body.amount.base_units())
        .bytes(&body.data);
    if type_byte.is_some() {
        list = list.list(|entries| body.access_list.iter().fold(entries, write_access));
    }
    if let Some(Seal { signature, recovery_bit }) = seal {
        let offset = if type_byte.is_some() { 0 } else { LEAST_V + 2 * chain_id };
        list = list.integer(offset + u64::from(*recovery_bit)).signature(signature);
    } else if type_byte.is_none() {
        list = list.integer(chain_id).integer(0_u8).integer(0_u8);
    }
    list.finish()
}

fn write_access(entries: ListWriter, (account, slots): &(EvmAddress, Vec<[u8; 32]>)) -> ListWriter {
    let write_slots = |list| slots.iter().map(|slot| &slot[..]).fold(list, ListWriter::bytes);
    entries.list(|entry| entry.bytes(&account.0).list(write_slots))
}

/// Reads a signed or an unsigned transaction, in its canonical encoding only.
pub(crate) fn decode(bytes: &[u8]) -> Result<(Body, Option<Seal>)> {
    let (body, seal) = match bytes {
        [type_byte @ (EIP_2930 | EIP_1559), list @ ..] => decode_typed(*type_byte, list)?,
        [0xc0..=0xff, ..] => decode_legacy(bytes)?,
        _ => return Err(undecodable("not a type of transaction that Zilliqa takes")),
    };
    require_canonical(bytes, &encode(&body, seal.as_ref()))?;
    Ok((body, seal))
}

fn decode_legacy(bytes: &[u8]) -> Result<(Body, Option<Seal>)> {
    let mut list = ListReader::new(bytes);
    let (nonce, pricing) = (list.integer()?, Pricing::Legacy(wei(&mut list)?));
    let (gas_limit, to, amount, data) = decode_call(&mut list)?;
    let (v, signature): (u64, _) = (list.integer()?, list.signature()?);
    let (chain_id, seal) = if signature == [0; 64] {
        (v, None)
    } else {
        let packed = v.checked_sub(LEAST_V).ok_or_else(|| {
            let problem = "it has no chain id, so it is good on any network";
            Error::unsupported(problem, "sign it as EIP-155 says")
        })?;
        (packed / 2, Some(Seal { signature, recovery_bit: packed % 2 == 1 }))
    };
    let (network, access_list) = (Network::from_evm_id(chain_id)?, Vec::new());
    Ok((Body { network, nonce, pricing, gas_limit, to, amount, data, access_list }, seal))
}

fn decode_typed(type_byte: u8, bytes: &[u8]) -> Result<(Body, Option<Seal>)> {
    let mut list = ListReader::new(bytes);
    let (network, nonce) = (Network::from_evm_id(list.integer()?)?, list.integer()?);
    let (pricing, unsigned_items) = match type_byte {
        EIP_2930 => (Pricing::Eip2930(wei(&mut list)?), 8),
        _ => (Pricing::Eip1559 { priority_fee: wei(&mut list)?, max_fee: wei(&mut list)? }, 9),
    };
    let (gas_limit, to, amount, data) = decode_call(&mut list)?;
    let access_list = each_item(&mut list, |entries| {
        let mut entry = entries.list()?;
        Ok((EvmAddress(entry.array()?), each_item(&mut entry, ListReader::array)?))
    })?;
    let seal = if list.item_count()? > unsigned_items {
        Some(Seal { recovery_bit: list.integer::<u8>()? == 1, signature: list.signature()? })
    } else {
        None
    };
    Ok((Body { network, nonce, pricing, gas_limit, to, amount, data, access_list }, seal))
}

/// The gas limit, recipient, amount and data, which follow the price in every type.
fn decode_call(list: &mut ListReader<'_>) -> Result<(u64, Option<EvmAddress>, EvmAmount, Vec<u8>)> {
    Ok((list.integer()?, list.recipient()?.map(EvmAddress), wei(list)?, list.bytes()?.to_vec()))
}

fn wei(list: &mut ListReader<'_>) -> Result<EvmAmount> {
    list.integer().map(EvmAmount::from_base_units)
}

/// Reads the list that comes next in `outer`, an item at a time.
fn each_item<'a, T>(
    outer: &mut ListReader<'a>,
    mut read: impl FnMut(&mut ListReader<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut list = outer.list()?;
    (0..list.item_count()?).map(|_| read(&mut list)).collect()
}
