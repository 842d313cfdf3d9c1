//! JSON requests, read into a [`Builder`] or an [`EvmBuilder`](super::EvmBuilder).

mod evm;

#[cfg(feature = "online")]
pub(super) use self::evm::call_reader;
use super::keys::EVM_SCHEME;
use super::transaction::scilla;
use super::{Address, Builder, EvmAddress};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::legend::Legend;
use crate::transaction::request::{BuildContext, Field, Kind, RequestType, Role};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json, each};

/// A token's base units are a `Uint128`, which has 39 digits.
const MOST_DECIMALS: u8 = 38;

const RECIPIENT: &str = r#""zil1qed89n3e9yk2kxkc8an47jwzgccwhrv9hsq4cc""#;

#[rustfmt::skip]
const NETWORK: Field = Field::required("network", Kind::Token, "mainnet, testnet, devnet, or a native chain id in quotes", r#""mainnet""#);

#[rustfmt::skip]
const NATIVE: &[Field] = &[
    NETWORK,
    Field::required("nonce", Kind::Integer, "the native account's nonce plus one", "1"),
    Field::optional("gas_price", Kind::Coins, "2000000016 Qa by default, the least that is taken", r#""2000000016 Qa""#),
    Field::optional("from", Kind::Address, "the native sender, checked against the key", r#""zil1423q3wx7v8ztegdyqr96hrduwqyranzghfx55q""#),
];

#[rustfmt::skip]
const NATIVE_PAYMENT: &[Field] = &[
    Field::required("amount", Kind::Coins, "how much, in ZIL, Li or Qa", r#""1.5 ZIL""#),
    Field::optional("gas_limit", Kind::Integer, "50 by default", "50"),
];

#[rustfmt::skip]
const SCILLA_GAS: Field = Field::required("gas_limit", Kind::Integer, "at least one for each byte of code and data, and at most 200000", "10000");

#[rustfmt::skip]
const PARAM: &[&[Field]] = &[&[
    Field::required("vname", Kind::Token, "the parameter's name", r#""text""#),
    Field::required("type", Kind::Token, "its Scilla type", r#""String""#),
    Field::required("value", Kind::Any, "a string, or arrays and objects of strings", r#""hello""#),
]];

const PARAMS: Kind = Kind::List(&Kind::Object(PARAM));

#[rustfmt::skip]
pub(super) const TYPES: &[RequestType] = &[
    RequestType::new("transfer", Role::Payment, "Pay ZIL from a native account. The public networks refuse it: see evm_transfer.", &[&[
        Field::required("to", Kind::Address, "the recipient, in bech32 or checksummed hex", RECIPIENT),
    ], NATIVE_PAYMENT, NATIVE]),
    evm::TRANSFER,
    evm::CALL,
    RequestType::new("escrow_deposit", Role::Other, "Move a native account's ZIL to the escrow. Only its recovery phrase gets it out.", &[NATIVE_PAYMENT, NATIVE]),
    RequestType::new("call", Role::Call, "Call a Scilla contract. The public networks refuse it.", &[&[
        Field::required("to", Kind::Address, "the contract, in bech32 or checksummed hex", r#""zil1pxmmx9zavupz75emap7ded5ajq56tm3lhmw8r9""#),
        Field::suggested("transition", Kind::Token, "the transition's name", r#""SetNote""#),
        Field::suggested("params", PARAMS, "its parameters; none by default", r#"[{"vname":"text","type":"String","value":"hello"}]"#),
        Field::optional("data", Kind::Text, "the whole message as JSON text, in place of those two", r#""{\"_tag\":\"AddFunds\",\"params\":[]}""#),
        Field::optional("amount", Kind::Coins, "ZIL that goes with it; none by default", r#""1.5 ZIL""#),
        SCILLA_GAS,
    ], NATIVE]),
    RequestType::new("deploy", Role::Other, "Deploy a Scilla contract. The public networks refuse it.", &[&[
        Field::required("code", Kind::Text, "the source, of 1 to 76800 bytes", r#""scilla_version 0\n\ncontract Empty()\n""#),
        Field::suggested("init", PARAMS, "its parameters, _scilla_version among them", r#"[{"vname":"_scilla_version","type":"Uint32","value":"0"}]"#),
        Field::optional("data", Kind::Text, "the parameters as JSON text, in place of init", r#""[{\"vname\":\"_scilla_version\",\"type\":\"Uint32\",\"value\":\"0\"}]""#),
        SCILLA_GAS,
    ], NATIVE]),
    RequestType::new("zrc2_transfer", Role::TokenPayment, "Pay a ZRC-2 token. The public networks refuse it.", &[&[
        Field::required("token", Kind::Address, "the token's contract", r#""zil1g9hdq8eem7gyjaacmdad5k6jtc267fytcawm8c""#),
        Field::required("to", Kind::Address, "the recipient, in bech32 or checksummed hex", RECIPIENT),
        Field::required("amount", Kind::Decimal, "how many tokens, with no unit", r#""12.5""#),
        Field::required("decimals", Kind::Integer, "the token's decimal places, 0 to 38", "6"),
        SCILLA_GAS,
    ], NATIVE]),
    evm::ERC20_TRANSFER,
    evm::ERC20_APPROVE,
    evm::STAKE,
    evm::UNSTAKE,
    evm::CLAIM,
    evm::WITHDRAW_REWARDS,
    evm::STAKE_REWARDS,
    evm::DEPLOY,
];

/// Whether a request of that `type` spends from the EVM account.
pub(super) fn is_evm(kind: &str) -> bool {
    RequestType::named(TYPES, kind).is_ok_and(|known| known.scheme == Some(EVM_SCHEME))
}

pub(super) fn build(request: &Fields<'_>, context: &BuildContext<'_>) -> Result<Unsigned> {
    let sender = context.public_key();
    let (network, nonce) = (request.require("network")?, request.require("nonce")?);
    if is_evm(request.kind()) {
        context.check_sender(request.get("from")?, || EvmAddress::of(sender))?;
        let (builder, legend) = evm::builder(request, context.abi)?;
        Ok(builder.build(sender, network, nonce)?.with_legend(legend))
    } else {
        context.check_sender(request.get("from")?, || Address::of(sender))?;
        let unsigned = native(request)?.build(sender, network, nonce)?;
        Ok(unsigned.with_legend(Legend { decimals: request.get("decimals")?, ..Legend::default() }))
    }
}

fn native(request: &Fields<'_>) -> Result<Builder> {
    let mut builder = match request.kind() {
        "transfer" => Builder::transfer(request.require("to")?, request.require("amount")?),
        "escrow_deposit" => Builder::escrow_deposit(request.require("amount")?),
        "call" => call(request)?,
        "deploy" => deploy(request)?,
        _ => zrc2_transfer(request)?,
    };
    if let Some(gas_limit) = request.get("gas_limit")? {
        builder = builder.with_gas_limit(gas_limit);
    }
    if let Some(price) = request.get("gas_price")? {
        builder = builder.with_gas_price(price);
    }
    Ok(builder)
}

fn call(request: &Fields<'_>) -> Result<Builder> {
    request.at_most_one(&["data", "transition"])?;
    request.at_most_one(&["params", "data"])?;
    let data = match (request.get("data")?, request.get("transition")?) {
        (Some(data), _) => data,
        (None, Some("") | None) => {
            return Err(Error::missing("missing", "add its name, or `data`").at("transition"));
        }
        (None, Some(transition)) => {
            let params = request.get_with("params", params)?;
            scilla::write_message(transition, params.unwrap_or_default())
        }
    };
    let builder =
        Builder::call_with_data(request.require("to")?, &data, request.require("gas_limit")?);
    Ok(builder.with_amount(request.get_or_default("amount")?))
}

fn deploy(request: &Fields<'_>) -> Result<Builder> {
    request.at_most_one(&["data", "init"])?;
    let data = match request.get("data")? {
        Some(data) => data,
        None => request.require_with("init", |init| {
            scilla::require_version(&params(init)?).map(|()| init.to_string())
        })?,
    };
    Ok(Builder::deploy_with_data(request.require("code")?, &data, request.require("gas_limit")?))
}

fn zrc2_transfer(request: &Fields<'_>) -> Result<Builder> {
    let decimals = request.require_with("decimals", |decimals: u8| match decimals {
        0..=MOST_DECIMALS => Ok(decimals),
        _ => Err(Error::out_of_range("no token has so many", format!("give 0 to {MOST_DECIMALS}"))),
    })?;
    let units = request.require_with("amount", |amount: Decimal| amount.to_base_units(decimals))?;
    let (token, to) = (request.require("token")?, request.require("to")?);
    Ok(Builder::zrc2_transfer(token, to, units, request.require("gas_limit")?))
}

/// Reads Scilla parameters. They stay JSON, because their members are signed in the request's
/// order.
fn params(list: &Json) -> Result<Vec<Json>> {
    each(list, |param| {
        let fields = Fields::object(param, PARAM)?;
        fields.require::<&str>("vname")?;
        fields.require::<&str>("type")?;
        fields.require_with("value", only_strings)?;
        Ok(param.clone())
    })
}

fn only_strings(value: &Json) -> Result<()> {
    match value {
        Json::String(_) => Ok(()),
        Json::Array(items) => items.iter().try_for_each(only_strings),
        Json::Object(members) => members.iter().try_for_each(|(_, value)| only_strings(value)),
        Json::Null | Json::Bool(_) | Json::Number(_) => Err(Error::malformed(
            "holds a number, a boolean or null, which Scilla does not read",
            "put a number in quotes, and write a Bool or an Option as its constructor",
        )),
    }
}
