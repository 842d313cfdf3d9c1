//! The requests that spend from an EVM account.

use ruint::aliases::U256;

use super::NETWORK;
use crate::chains::evm::contract::{ARGS, CONSTRUCTOR, CallReader, FUNCTION, base_units};
use crate::chains::zilliqa::keys::EVM_SCHEME;
use crate::chains::zilliqa::{EvmAddress, EvmAmount, EvmBuilder, SHARE_DECIMALS};
use crate::prelude::*;
use crate::transaction::legend::{Abi, Legend};
use crate::transaction::request::{Field, Kind, RequestType, Role};
use crate::values::bytes::array_from_hex;
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json};

const PAYEE: &str = r#""0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562""#;
const CONTRACT: &str = r#""0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3""#;

#[rustfmt::skip]
const EVM: &[Field] = &[
    NETWORK,
    Field::required("nonce", Kind::Integer, "the EVM account's nonce, which starts at 0", "0"),
    Field::optional("gas_price", Kind::Coins, "4761.9048 gwei by default, the least that is taken", r#""4761.9048 gwei""#),
    Field::optional("max_fee_per_gas", Kind::Coins, "in place of gas_price, for an EIP-1559 transaction", r#""4761.9048 gwei""#),
    Field::optional("max_priority_fee_per_gas", Kind::Coins, "the tip within max_fee_per_gas; none by default", r#""0 wei""#),
    Field::optional("from", Kind::Address, "the EVM sender, checked against the key", r#""0xF15C53a026e41737C84c892792806827dEaD0F98""#),
];

#[rustfmt::skip]
const TOKEN: Field = Field::required("contract", Kind::Address, "the token's contract, in hex with EIP-55's capitals", CONTRACT);
#[rustfmt::skip]
const DECIMALS: Field = Field::required("decimals", Kind::Integer, "the token's decimals, 0 to 77", "6");
#[rustfmt::skip]
const POOL: Field = Field::required("pool", Kind::Address, "the staking pool's contract, in hex with EIP-55's capitals", CONTRACT);
#[rustfmt::skip]
const GAS: Field = Field::required("gas_limit", Kind::Integer, "at least 21000 and the cost of the data", "100000");
#[rustfmt::skip]
const POOL_GAS: Field = Field::required("gas_limit", Kind::Integer, "the most gas to spend; a pool can need 2000000", "2000000");

#[rustfmt::skip]
pub(super) const TRANSFER: RequestType = RequestType::new("evm_transfer", Role::Payment, "Pay ZIL from an EVM account.", &[&[
    Field::required("to", Kind::Address, "the recipient, in hex with EIP-55's capitals", PAYEE),
    Field::required("amount", Kind::Coins, "how much, in ZIL, gwei or wei", r#""1.5 ZIL""#),
    Field::optional("gas_limit", Kind::Integer, "21000 by default", "21000"),
], EVM]).signed_by(EVM_SCHEME);

#[rustfmt::skip]
pub(super) const CALL: RequestType = RequestType::new("evm_call", Role::Call, "Call an EVM contract, or claim from the escrow.", &[&[
    Field::required("to", Kind::Address, "the contract, in hex with EIP-55's capitals", CONTRACT),
    Field::suggested("data", Kind::Hex, "the call data, of 1 to 131072 bytes", r#""0xd0e30db0""#),
    FUNCTION,
    ARGS,
    Field::optional("amount", Kind::Coins, "ZIL that goes with it; none by default", r#""1.5 ZIL""#),
    GAS,
], EVM]).signed_by(EVM_SCHEME);

#[rustfmt::skip]
pub(super) const DEPLOY: RequestType = RequestType::new("evm_deploy", Role::Other, "Deploy an EVM contract.", &[&[
    Field::required("data", Kind::Hex, "the creation code, of 1 to 49152 bytes with its arguments", r#""0x600a600c600039600a6000f3602a60005260206000f3""#),
    CONSTRUCTOR,
    ARGS,
    Field::optional("amount", Kind::Coins, "ZIL for the new contract; none by default", r#""1.5 ZIL""#),
    Field::required("gas_limit", Kind::Integer, "at least 53000 and the cost of the code", "200000"),
], EVM]).signed_by(EVM_SCHEME);

#[rustfmt::skip]
pub(super) const ERC20_TRANSFER: RequestType = RequestType::new("erc20_transfer", Role::TokenPayment, "Pay an ERC-20 token.", &[&[
    TOKEN,
    Field::required("to", Kind::Address, "the recipient, in hex with EIP-55's capitals", PAYEE),
    Field::required("amount", Kind::Decimal, "how many tokens, with no unit", r#""12.5""#),
    DECIMALS,
    GAS,
], EVM]).signed_by(EVM_SCHEME);

#[rustfmt::skip]
pub(super) const ERC20_APPROVE: RequestType = RequestType::new("erc20_approve", Role::Allowance, "Let a spender take an ERC-20 token.", &[&[
    TOKEN,
    Field::required("spender", Kind::Address, "who may take it, in hex with EIP-55's capitals", PAYEE),
    Field::required("amount", Kind::DecimalOr("unlimited"), "how many tokens, with no unit, or \"unlimited\"; 0 revokes", r#""12.5""#),
    Field::suggested("decimals", Kind::Integer, "the token's decimals, 0 to 77; an unlimited amount needs none", "6"),
    GAS,
], EVM]).signed_by(EVM_SCHEME);

#[rustfmt::skip]
pub(super) const STAKE: RequestType = RequestType::new("stake", Role::Other, "Stake ZIL in a pool.", &[&[
    POOL,
    Field::required("amount", Kind::Coins, "how much; the pools take 100 ZIL or more", r#""100 ZIL""#),
    POOL_GAS,
], EVM]).signed_by(EVM_SCHEME);

#[rustfmt::skip]
pub(super) const UNSTAKE: RequestType = RequestType::new("unstake", Role::Other, "Start to unbond a stake.", &[&[
    POOL,
    Field::suggested("amount", Kind::Coins, "how much, of a plain pool", r#""100 ZIL""#),
    Field::optional("shares", Kind::Decimal, "in place of that, how many tokens of a liquid pool", r#""95.5""#),
    POOL_GAS,
], EVM]).signed_by(EVM_SCHEME);

pub(super) const CLAIM: RequestType = of_pool("claim", "Take what has unbonded from a pool.");
pub(super) const WITHDRAW_REWARDS: RequestType =
    of_pool("withdraw_rewards", "Take all rewards from a plain pool.");
pub(super) const STAKE_REWARDS: RequestType = of_pool("stake_rewards", "Stake a pool's rewards.");

const fn of_pool(name: &'static str, summary: &'static str) -> RequestType {
    RequestType::new(name, Role::Other, summary, &[&[POOL, POOL_GAS], EVM]).signed_by(EVM_SCHEME)
}

pub(super) fn builder(request: &Fields<'_>, abi: Option<&Abi>) -> Result<(EvmBuilder, Legend)> {
    let reader = call_reader(abi);
    let (gas, amount) = (request.get_or_default("gas_limit")?, || request.get_or_default("amount"));
    let (pool, contract) = (|| request.require("pool"), || request.require("contract"));
    let mut legend = Legend { decimals: Legend::decimals_in(request)?, ..Legend::default() };
    let data;
    let builder = match request.kind() {
        "evm_transfer" => EvmBuilder::transfer(request.require("to")?, amount()?),
        "evm_call" => {
            let to = request.require("to")?;
            (data, legend) = reader.call(request)?;
            EvmBuilder::call(to, data, gas).with_amount(amount()?)
        }
        "evm_deploy" => {
            (data, legend) = reader.deploy(request)?;
            EvmBuilder::deploy(data, gas).with_amount(amount()?)
        }
        "erc20_transfer" => EvmBuilder::erc20_transfer(
            contract()?,
            request.require("to")?,
            base_units(request)?,
            gas,
        ),
        "erc20_approve" => {
            let is_unlimited = request.get("amount")? == Some("unlimited");
            let units = if is_unlimited { U256::MAX } else { base_units(request)? };
            EvmBuilder::erc20_approve(contract()?, request.require("spender")?, units, gas)
        }
        "stake" => EvmBuilder::stake(pool()?, amount()?, gas),
        "unstake" => EvmBuilder::unstake_shares(pool()?, unstaked(request)?, gas),
        "claim" => EvmBuilder::claim(pool()?, gas),
        "withdraw_rewards" => EvmBuilder::withdraw_rewards(pool()?, gas),
        _ => EvmBuilder::stake_rewards(pool()?, gas),
    };
    Ok((with_gas(builder, request)?, legend))
}

pub(crate) fn call_reader(abi: Option<&Abi>) -> CallReader<'_> {
    CallReader { address: address_argument, abi }
}

/// Reads an address like any EVM address, but allows zero, which a contract may well be given.
fn address_argument(json: &Json) -> Result<[u8; 20]> {
    match json.as_str().map(array_from_hex::<20>) {
        Some(Ok(zero)) if zero == [0; 20] => Ok(zero),
        _ => EvmAddress::from_json(json).map(EvmAddress::to_bytes),
    }
}

/// The number to unstake. The bytes do not show whether it is wei or shares.
fn unstaked(request: &Fields<'_>) -> Result<U256> {
    request.at_most_one(&["amount", "shares"])?;
    let wei = request.get::<EvmAmount>("amount")?.map(|amount| U256::from(amount.base_units()));
    let shares = request.get_with("shares", |it: Decimal| it.to_base_units(SHARE_DECIMALS))?;
    wei.or(shares).ok_or_else(|| {
        Error::missing("missing", "add it, or `shares` for a liquid pool").at("amount")
    })
}

fn with_gas(mut builder: EvmBuilder, request: &Fields<'_>) -> Result<EvmBuilder> {
    if let Some(gas_limit) = request.get("gas_limit")? {
        builder = builder.with_gas_limit(gas_limit);
    }
    request.at_most_one(&["gas_price", "max_fee_per_gas"])?;
    if let Some(price) = request.get("gas_price")? {
        builder = builder.with_gas_price(price);
    }
    match (request.get("max_fee_per_gas")?, request.get("max_priority_fee_per_gas")?) {
        (Some(max_fee), tip) => Ok(builder.with_max_fees(max_fee, tip.unwrap_or_default())),
        (None, None) => Ok(builder),
        (None, Some(_)) => {
            let error = Error::conflict("needs `max_fee_per_gas`", "add that, or leave this out");
            Err(error.at("max_priority_fee_per_gas"))
        }
    }
}
