//! The nodes' limits and gas costs (pyquarkchain `evm/messages.py`, `cluster/shard_state.py`;
//! goquarkchain `core/tx_pool.go`). Where the two differ, we follow the stricter.

use ruint::aliases::U256;

use super::transaction::Body;
use super::{FullShardKey, Network, Recipient, Token, TokenAmount, Version, signed};
use crate::chains::evm::{self, Seal};
use crate::prelude::*;
use crate::transaction::review::{Certainty, Fee};
use crate::values::decimal::Decimal;

const BASE_GAS: u64 = 21_000;
const DEPLOY_GAS: u64 = 32_000;
pub(super) const CROSS_SHARD_GAS: u64 = 9_000;
const GAS_PER_BYTE: u64 = 68;
/// This is half of a block's gas. The other half is kept for arrivals from other chains.
pub(super) const MOST_GAS: u64 = 6_000_000;
const GWEI: u64 = 1_000_000_000;
const LONGEST_PAYLOAD: usize = 32_768;
/// An upper bound on the size of a payload without its data.
const MOST_OVERHEAD: usize = 256;
pub(super) const LONGEST_CODE: usize = 24_576;
/// The fields that an error names. A request has several ways to give these parts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Names {
    pub to: &'static str,
    pub to_key: &'static str,
    pub from_key: &'static str,
    pub data: &'static str,
}

impl Names {
    pub(super) const USUAL: Self = Self {
        to: "to",
        to_key: "to_full_shard_key",
        from_key: "from_full_shard_key",
        data: "data",
    };
}

/// The gas that is spent before any code runs.
pub(super) fn intrinsic_gas(body: &Body) -> u64 {
    let deploy = if body.to.is_none() { DEPLOY_GAS } else { 0 };
    let crossing = if body.is_cross_shard() { CROSS_SHARD_GAS } else { 0 };
    BASE_GAS + evm::data_gas(&body.data, GAS_PER_BYTE) + deploy + crossing
}

pub(super) fn lowest_gas_price(network: Network, token: Token) -> U256 {
    if network == Network::Mainnet && token == Token::QKC { U256::from(GWEI) } else { U256::ZERO }
}

pub(super) fn in_gwei(wei: U256) -> Decimal {
    Decimal::from(wei).shift_down(9).expect("base units are whole")
}

/// The largest fee, in base units of the gas token.
pub(super) fn largest_fee(body: &Body) -> Decimal {
    let fee = Decimal::from(body.gas_price.base_units).checked_mul(body.gas_limit.into());
    fee.expect("256 bits times 64 fit 512")
}

pub(super) fn fee(body: &Body) -> Fee {
    let token = body.gas_price.token;
    Fee::new(Certainty::AtMost, token.quantity(largest_fee(body)))
}

/// Version 2 signs neither keys nor tokens, so each can have one value only.
pub(super) fn check_unsigned_fields(body: &Body, names: Names) -> Result<()> {
    if body.version != Version::Ethereum {
        return Ok(());
    }
    let key = FullShardKey::of_chain(body.from_key.chain())?;
    for (field, given) in [(names.from_key, body.from_key), (names.to_key, body.to_key)] {
        if given != key {
            let problem = format!("version 2 on the sender's chain knows only the shard key {key}");
            return Err(Error::conflict(problem, "use that key, or version 0").at(field));
        }
    }
    for (field, amount) in [("token", body.value), ("gas_token", body.gas_price)] {
        if amount.token != Token::QKC {
            return Err(Error::conflict("version 2 knows only QKC", "use version 0").at(field));
        }
    }
    Ok(())
}

/// Checks the nodes' limits, and then our own stricter ones.
pub(super) fn check_for_signing(body: &Body, names: Names) -> Result<()> {
    check_unsigned_fields(body, names)?;
    check_destination(body, names)?;
    check_size(body).at(names.data)?;
    check_gas_price(body.network, body.gas_price).at("gas_price")?;
    check_gas_limit(body).at("gas_limit")
}

fn check_destination(body: &Body, names: Names) -> Result<()> {
    match body.to {
        None if body.data.is_empty() => {
            Err(Error::missing("a deploy has no code", "give the creation code").at("data"))
        }
        None if body.value.token != Token::QKC => {
            Err(Error::unsupported("a deploy carries only QKC", "send the token later").at("token"))
        }
        Some(Recipient::ZERO) if body.version == Version::TypedData => {
            let problem = "version 1 cannot tell the zero address from a deploy";
            Err(Error::new(ErrorKind::Ambiguous, problem, "use version 0").at(names.to))
        }
        _ => Ok(()),
    }
}

/// Measures with the longest signature, so that no signature can take it past the limit.
fn check_size(body: &Body) -> Result<()> {
    let length = body.data.len();
    let longest = Seal { signature: [0xff; 64], recovery_bit: true };
    let fits = length <= LONGEST_PAYLOAD - MOST_OVERHEAD
        || (length <= LONGEST_PAYLOAD && signed::encode(body, &longest).len() <= LONGEST_PAYLOAD);
    if fits {
        return Ok(());
    }
    let problem =
        format!("{length} bytes of data take the transaction past {LONGEST_PAYLOAD} bytes");
    Err(Error::out_of_range(problem, "shorten `data` or `args`"))
}

fn check_gas_price(network: Network, price: TokenAmount) -> Result<()> {
    if price.base_units.bit_len() > 128 {
        Err(Error::out_of_range("is 2^128 or more", "check the number and its unit"))
    } else if price.base_units < lowest_gas_price(network, price.token) {
        Err(Error::out_of_range("is below mainnet's lowest price", "give at least 1 gwei"))
    } else {
        Ok(())
    }
}

fn check_gas_limit(body: &Body) -> Result<()> {
    let least = intrinsic_gas(body);
    let problem = if body.gas_limit < least {
        "is less than the transaction spends before any code runs"
    } else if body.gas_limit > MOST_GAS {
        "is more than a block is sure to have room for"
    } else {
        return Ok(());
    };
    Err(Error::out_of_range(problem, format!("give {least} to {MOST_GAS}")))
}
