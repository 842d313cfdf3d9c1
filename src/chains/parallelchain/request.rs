//! JSON requests, read into a [`Builder`].

use super::transaction::argument;
use super::{Address, Builder, Command, Gas, Version};
use crate::prelude::*;
use crate::transaction::chain::unsigned_network;
use crate::transaction::document::Unsigned;
use crate::transaction::request::{BuildContext, Field, Kind, RequestType, Role};
use crate::values::json::{Fields, Hex, each};

#[rustfmt::skip]
const COMMON: &[Field] = &[
    Field::required("nonce", Kind::Integer, "how many of the signer's transactions are in the chain", "0"),
    Field::required("max_base_fee_per_gas", Kind::Coins, "the highest base fee to accept, at least 8 gray", r#""8 gray""#),
    Field::optional("priority_fee_per_gas", Kind::Coins, "a tip, paid in full; none by default", r#""0 gray""#),
    Field::optional("version", Kind::Integer, "the format: 1, the default, or 2", "1"),
    Field::optional("network", Kind::Choice(&["mainnet", "testnet"]), "a note, which is not signed", r#""mainnet""#),
    Field::optional("from", Kind::Address, "the signer, checked against the key", r#""7zC41PBx1ScHmXohocrdJ1ZtGTP4fnt68CdjwTfHI6I""#),
];

const fn gas_limit(example: &'static str) -> Field {
    Field::required(
        "gas_limit",
        Kind::Integer,
        "the most gas to use; 166350 for a transfer",
        example,
    )
}

const fn amount(help: &'static str) -> Field {
    Field::required("amount", Kind::Coins, help, r#""1.5 XPLL""#)
}

#[rustfmt::skip]
const OPERATOR: Field = Field::required("operator", Kind::Address, "the pool's operator", r#""71xRK4f-v8RUxfDemWqB6QIcR_OCIsNSugozQnXkWe4""#);
#[rustfmt::skip]
const COMMISSION: Field = Field::required("commission_rate", Kind::Integer, "the operator's share of rewards, in whole percent", "5");

/// Defines each command once: as a member of `commands`, and as a request with an example of gas.
macro_rules! commands {
    ($($name:literal, $role:ident, $summary:literal, gas $gas:literal, $fields:tt;)*) => {
        const COMMANDS: &[RequestType] = &[$(RequestType::new($name, Role::$role, $summary, &[&$fields])),*];

        pub(super) const TYPES: &[RequestType] = &[
            $(RequestType::new($name, Role::$role, $summary, &[&$fields, &[gas_limit($gas)], COMMON]),)*
            RequestType::new("multi", Role::Bundle, "Run several commands, all or none.", &[MULTI, COMMON]),
        ];
    };
}

#[rustfmt::skip]
const MULTI: &[Field] = &[
    Field::required("commands", Kind::List(&Kind::Typed(COMMANDS)), "the commands in order, each with its type and that type's own fields", r#"[
        {"type": "create_deposit", "operator": "71xRK4f-v8RUxfDemWqB6QIcR_OCIsNSugozQnXkWe4", "amount": "500 XPLL"},
        {"type": "stake_deposit", "operator": "71xRK4f-v8RUxfDemWqB6QIcR_OCIsNSugozQnXkWe4", "amount": "500 XPLL"}
    ]"#),
    gas_limit("5000000"),
];

commands! {
    "transfer", Payment, "Pay XPLL.", gas "200000", [
        Field::required("to", Kind::Address, "the recipient", r#""dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g""#),
        amount("how much, with its unit"),
    ];
    "deploy", Other, "Deploy a contract.", gas "5000000", [
        Field::required("data", Kind::Hex, "the WebAssembly module", r#""0061736d01000000""#),
        Field::optional("cbi_version", Kind::Integer, "the contract binary interface; 0, the default", "0"),
    ];
    "call", Call, "Call a contract's method.", gas "5000000", [
        Field::required("to", Kind::Address, "the contract", r#""RiWkeYvPuIEtSy9fJR33yyxSWBcv2aoW5GStWPWSUls""#),
        Field::required("method", Kind::Text, "the method's name", r#""run""#),
        Field::suggested("arguments", Kind::List(&Kind::Object(argument::FIELDS)), "typed arguments, as pchain_client takes them", r#"[{"argument_type": "u64", "argument_value": "5"}]"#),
        Field::optional("arguments_hex", Kind::List(&Kind::Hex), "arguments already in Borsh, in place of typed ones", r#"["0500000000000000"]"#),
        Field::optional("amount", Kind::Coins, "coins that go with it; none by default", r#""1.5 XPLL""#),
    ];
    "create_pool", Other, "Open a pool that the signer operates.", gas "1000000", [COMMISSION];
    "set_pool_settings", Other, "Change the commission of the signer's pool.", gas "1000000", [COMMISSION];
    "delete_pool", Other, "Close the signer's pool.", gas "5000000", [];
    "create_deposit", Other, "Open a deposit in a pool.", gas "1000000", [
        OPERATOR,
        amount("how much to deposit"),
        Field::suggested("auto_stake_rewards", Kind::Boolean, "whether its rewards are staked; false by default", "false"),
    ];
    "set_deposit_settings", Other, "Change whether a deposit's rewards are staked.", gas "1000000", [
        OPERATOR,
        Field::required("auto_stake_rewards", Kind::Boolean, "whether its rewards are staked", "true"),
    ];
    "top_up_deposit", Other, "Add to a deposit.", gas "1000000", [OPERATOR, amount("how much to add")];
    "withdraw_deposit", Other, "Move coins from a deposit to the balance.", gas "4000000", [OPERATOR, amount("the most to withdraw")];
    "stake_deposit", Other, "Stake part of a deposit.", gas "4000000", [OPERATOR, amount("the most to stake")];
    "unstake_deposit", Other, "Stop staking part of a deposit.", gas "4000000", [OPERATOR, amount("the most to unstake")];
}

pub(super) fn build(request: &Fields<'_>, context: &BuildContext<'_>) -> Result<Unsigned> {
    let own = Address::from_public_key(context.public_key())?;
    context.check_sender(request.get("from")?, || own)?;
    let builder = builder(request.kind(), request)?;
    let gas = Gas::new(request.require("gas_limit")?, request.require("max_base_fee_per_gas")?)
        .with_priority_fee(request.get_or_default("priority_fee_per_gas")?);
    builder.build_in(context, request.require("nonce")?, gas)
}

/// All of a request but its signer, nonce and gas.
pub(super) fn builder(kind: &str, request: &Fields<'_>) -> Result<Builder> {
    let mut builder = match kind {
        "multi" => Builder::multi(request.require_with("commands", |list| {
            each(list, |object| {
                Fields::typed(object, COMMANDS).and_then(|one| command(one.kind(), &one))
            })
        })?),
        _ => Builder::new(command(kind, request)?),
    };
    builder.network = request.get_with("network", unsigned_network)?;
    Ok(builder.with_version(request.get_with("version", version)?.unwrap_or_default()))
}

fn version(number: u64) -> Result<Version> {
    match number {
        1 => Ok(Version::V1),
        2 => Ok(Version::V2),
        _ => Err(Error::unsupported("not a transaction format", "give 1 or 2")),
    }
}

fn command(kind: &str, fields: &Fields<'_>) -> Result<Command> {
    let (operator, amount) = (|| fields.require("operator"), || fields.require("amount"));
    // A rate above 255 is also above 100, and that rule gives a clearer error than a u8 would.
    let commission_rate =
        || fields.require::<u64>("commission_rate").map(|rate| rate.try_into().unwrap_or(u8::MAX));
    Ok(match kind {
        "transfer" => Command::transfer(fields.require("to")?, amount()?),
        "deploy" => {
            Command::deploy(fields.require::<Hex>("data")?.0, fields.get_or_default("cbi_version")?)
        }
        "call" => Command::call(
            fields.require("to")?,
            fields.require("method")?,
            argument::read_all(fields)?,
            fields.get("amount")?,
        ),
        "create_pool" => Command::create_pool(commission_rate()?),
        "set_pool_settings" => Command::set_pool_settings(commission_rate()?),
        "delete_pool" => Command::delete_pool(),
        "create_deposit" => {
            let auto_stake_rewards = fields.get_or_default("auto_stake_rewards")?;
            Command::create_deposit(operator()?, amount()?, auto_stake_rewards)
        }
        "set_deposit_settings" => {
            Command::set_deposit_settings(operator()?, fields.require("auto_stake_rewards")?)
        }
        "top_up_deposit" => Command::top_up_deposit(operator()?, amount()?),
        "withdraw_deposit" => Command::withdraw_deposit(operator()?, amount()?),
        "stake_deposit" => Command::stake_deposit(operator()?, amount()?),
        _ => Command::unstake_deposit(operator()?, amount()?),
    })
}
