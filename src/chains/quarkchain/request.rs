//! JSON requests, read into a [`Builder`].

use super::address::parse_either;
use super::rules::Names;
use super::{Address, Amount, Builder, FullShardKey, Recipient, Token, TokenAmount, Version};
use crate::chains::evm::contract::{ARGS, CONSTRUCTOR, CallReader, FUNCTION, base_units};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::legend::{Abi, Legend};
use crate::transaction::request::{BuildContext, Field, Kind, RequestType, Role};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Hex};

const CONTRACT: &str = r#""0xd3492f6f4D7A1C66EC7C4741C1eBD27F924707C600000000""#;

#[rustfmt::skip]
const COMMON: &[Field] = &[
    Field::required("network", Kind::Choice(&["mainnet", "devnet"]), "mainnet or devnet", r#""mainnet""#),
    Field::required("nonce", Kind::Integer, "how many transactions the sender has made on its chain", "0"),
    Field::required("gas_price", Kind::CoinsOrDecimal, "with its unit; in base units if the gas token is not QKC", r#""1 gwei""#),
    Field::optional("gas_token", Kind::Token, "the native token that pays for gas; QKC by default", r#""QKC""#),
    Field::optional("from", Kind::Address, "the sender, checked against the key; 24 bytes also choose its chain", r#""0x7C0442213Bc82d37A391D7240d1619219a52246800000000""#),
    Field::optional("from_full_shard_key", Kind::Token, "8 hex digits that choose the sender's chain; chain 0 by default", r#""00000000""#),
    Field::optional("to_full_shard_key", Kind::Token, "8 hex digits that choose the destination's chain, or \"default\" beside 20 bytes", r#""00000000""#),
    Field::optional("version", Kind::Integer, "what is signed: 0, the default; 1, typed data; 2, an Ethereum transaction", "0"),
];

#[rustfmt::skip]
const NATIVE_TOKEN: &[Field] = &[
    Field::optional("token", Kind::Token, "the native token of the amount; QKC by default", r#""QI""#),
    Field::optional("decimals", Kind::Integer, "0 to 77, for a token other than QKC", "18"),
];

#[rustfmt::skip]
const GAS_LIMIT: Field = Field::required("gas_limit", Kind::Integer, "the most gas to spend, up to 6000000", "200000");

#[rustfmt::skip]
pub(super) const TYPES: &[RequestType] = &[
    RequestType::new("transfer", Role::Payment, "Pay QKC or another native token.", &[&[
        Field::required("to", Kind::Address, "the recipient, with its full shard key", r#""0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000""#),
        Field::required("amount", Kind::CoinsOrDecimal, "how much, with its unit if it is QKC", r#""1.5 QKC""#),
        Field::optional("data", Kind::Hex, "bytes that go with it, which make it a call", r#""0x00ff""#),
        Field::optional("gas_limit", Kind::Integer, "the most gas to spend; by default the least that a node takes", "30000"),
    ], NATIVE_TOKEN, COMMON]),
    RequestType::new("call", Role::Call, "Call a contract.", &[&[
        Field::required("to", Kind::Address, "the contract, with its full shard key", CONTRACT),
        Field::suggested("data", Kind::Hex, "the call data", r#""0xd09de08a""#),
        FUNCTION,
        ARGS,
        Field::optional("amount", Kind::CoinsOrDecimal, "what goes with the call; nothing by default", r#""1.5 QKC""#),
        GAS_LIMIT,
    ], NATIVE_TOKEN, COMMON]),
    RequestType::new("deploy", Role::Other, "Deploy a contract.", &[&[
        Field::required("data", Kind::Hex, "the creation code", r#""0x600a600c600039600a6000f3602a60005260206000f3""#),
        CONSTRUCTOR,
        ARGS,
        Field::optional("amount", Kind::Coins, "QKC for the new contract; none by default", r#""1.5 QKC""#),
        GAS_LIMIT,
    ], COMMON]),
    RequestType::new("qrc20_transfer", Role::TokenPayment, "Send QRC-20 tokens.", &[&[
        Field::required("contract", Kind::Address, "the token's contract, with its full shard key", CONTRACT),
        Field::required("to", Kind::Address, "the recipient, on the contract's chain", r#""0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B""#),
        Field::required("amount", Kind::Decimal, "how many tokens, with no unit", r#""1000.25""#),
        Field::required("decimals", Kind::Integer, "the token's decimals, 0 to 77", "18"),
        GAS_LIMIT,
    ], COMMON]),
];

pub(super) fn build(request: &Fields<'_>, context: &BuildContext<'_>) -> Result<Unsigned> {
    let sender = context.public_key();
    let from = request.get_with("from", parse_either)?;
    context.check_sender(from.map(|(recipient, _)| recipient), || Recipient::of(sender))?;
    let (network, nonce) = (request.require("network")?, request.require("nonce")?);
    let (mut builder, legend) = builder(request.kind(), request, context.abi)?;
    builder.names = names(request);
    Ok(builder.build(sender, network, nonce, gas_price(request)?)?.with_legend(legend))
}

/// All but the sender's key, the network, the nonce and the gas price.
pub(super) fn builder(
    kind: &str,
    request: &Fields<'_>,
    abi: Option<&Abi>,
) -> Result<(Builder, Legend)> {
    let reader = call_reader(abi);
    let mut legend = Legend::default();
    let version = request.get_with("version", Version::from_number)?.unwrap_or_default();
    let in_from = request.get_with("from", parse_either)?.and_then(|(_, key)| key);
    let from_key =
        agreed(in_from, request.get("from_full_shard_key")?).at("from_full_shard_key")?;
    // Version 2 stays on the sender's chain, so the destination's chain is known.
    let implied_key = (version == Version::Ethereum).then(|| from_key.unwrap_or_default());
    // The field table already requires a gas limit where it has no default, and `prepare` builds
    // without one.
    let gas_limit = || request.get_or_default("gas_limit");
    let builder = match kind {
        "transfer" => {
            let Hex(data) = request.get_or_default("data")?;
            let to = destination(request, "to", implied_key)?;
            let builder = Builder::transfer(to, value(request)?).with_data(data);
            match request.get("gas_limit")? {
                Some(gas_limit) => builder.with_gas_limit(gas_limit),
                None => builder,
            }
        }
        "call" => {
            let to = destination(request, "to", implied_key)?;
            let data;
            (data, legend) = reader.call(request)?;
            Builder::call(to, data, gas_limit()?).with_amount(value(request)?)
        }
        "deploy" => {
            let data;
            (data, legend) = reader.deploy(request)?;
            let builder = match request.get("to_full_shard_key")? {
                Some(key) => Builder::deploy_at(key, data, gas_limit()?),
                None => Builder::deploy(data, gas_limit()?),
            };
            builder.with_amount(value(request)?)
        }
        _ => {
            let contract = destination(request, "contract", implied_key)?;
            let to = request.require_with("to", |text| token_recipient(text, contract))?;
            Builder::qrc20_transfer(contract, to, base_units(request)?, gas_limit()?)
        }
    };
    let builder = builder.with_version(version);
    legend.decimals = Legend::decimals_in(request)?;
    Ok((if let Some(key) = from_key { builder.with_from_key(key) } else { builder }, legend))
}

pub(super) fn call_reader(abi: Option<&Abi>) -> CallReader<'_> {
    CallReader { address: |json| Ok(Recipient::from_json(json)?.0), abi }
}

/// The fields in which this request gave each part, for errors to name.
fn names(request: &Fields<'_>) -> Names {
    let given = |name: &'static str, otherwise: &'static str| {
        if request.has(name) { name } else { otherwise }
    };
    let to = given("contract", "to");
    let (to_key, from_key) = (given("to_full_shard_key", to), given("from_full_shard_key", "from"));
    Names { to, to_key, from_key, data: given("data", "args") }
}

/// The key that an address carries or that its own field gives.
fn agreed(
    in_address: Option<FullShardKey>,
    given: Option<FullShardKey>,
) -> Result<Option<FullShardKey>> {
    match (in_address, given) {
        (Some(in_address), Some(given)) if in_address != given => {
            let problem = format!("is {given}, and the address ends in {in_address}");
            Err(Error::conflict(problem, "correct one of the two, or leave this out"))
        }
        _ => Ok(in_address.or(given)),
    }
}

fn destination(request: &Fields<'_>, name: &str, implied: Option<FullShardKey>) -> Result<Address> {
    let (recipient, in_address) = request.require_with(name, parse_either)?;
    let given = request.get_with("to_full_shard_key", |text: &str| match text {
        "default" => Ok(recipient.default_key()),
        _ => text.parse(),
    })?;
    let key = agreed(in_address, given).at("to_full_shard_key")?.or(implied).ok_or_else(|| {
        let problem = format!("`{name}` has 20 bytes, which name no chain");
        let mend = "give all 24 bytes, or add this field: 8 hex digits, or \"default\" for chain 0";
        Error::missing(problem, mend).at("to_full_shard_key")
    })?;
    Ok(recipient.at(key))
}

fn token_recipient(text: &str, contract: Address) -> Result<Recipient> {
    match parse_either(text)? {
        (_, Some(key)) if key.chain() != contract.key.chain() => {
            let (there, here) = (key.chain(), contract.key.chain());
            let problem = format!("is on chain {there}, and the tokens stay on chain {here}");
            Err(Error::conflict(problem, "if they may arrive there, give only the first 20 bytes"))
        }
        (recipient, _) => Ok(recipient),
    }
}

fn value(request: &Fields<'_>) -> Result<TokenAmount> {
    match request.get("token")?.unwrap_or(Token::QKC) {
        Token::QKC if request.has("decimals") => {
            let mend = "leave it out, or name another `token`";
            Err(Error::conflict("an amount of QKC has its unit instead", mend).at("decimals"))
        }
        Token::QKC => request.get_or_default::<Amount>("amount").map(TokenAmount::from),
        token => Ok(TokenAmount::new(token, base_units(request)?)),
    }
}

pub(super) fn gas_token(request: &Fields<'_>) -> Result<Token> {
    Ok(request.get("gas_token")?.unwrap_or(Token::QKC))
}

fn gas_price(request: &Fields<'_>) -> Result<TokenAmount> {
    match gas_token(request)? {
        Token::QKC => request.require::<Amount>("gas_price").map(TokenAmount::from),
        token => request.require_with("gas_price", |price: Decimal| {
            Ok(TokenAmount::new(token, price.try_into()?))
        }),
    }
}
