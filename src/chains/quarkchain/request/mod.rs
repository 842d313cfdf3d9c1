//! JSON requests, read into a [`Builder`].

#[cfg(feature = "abi")]
pub(super) mod abi;

use ruint::aliases::U256;

use super::address::parse_either;
use super::rules::Names;
use super::{Address, Amount, Builder, FullShardKey, Recipient, Token, TokenAmount, Version};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::request::{BuildContext, Field, Kind, RequestType, Role};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Hex, Json};

/// 10^78 does not fit a word.
const MOST_DECIMALS: u8 = 77;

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
const ARGS: Field = Field::optional("args", Kind::List(&Kind::Any), "the function's arguments; none by default", r#"["1000"]"#);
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
        Field::optional("function", Kind::Token, "a canonical signature, in place of the data", r#""withdraw(uint256)""#),
        ARGS,
        Field::optional("amount", Kind::CoinsOrDecimal, "what goes with the call; nothing by default", r#""1.5 QKC""#),
        GAS_LIMIT,
    ], NATIVE_TOKEN, COMMON]),
    RequestType::new("deploy", Role::Other, "Deploy a contract.", &[&[
        Field::required("data", Kind::Hex, "the creation code", r#""0x600a600c600039600a6000f3602a60005260206000f3""#),
        Field::optional("function", Kind::Token, "the constructor's canonical signature", r#""constructor(uint256)""#),
        ARGS,
        Field::optional("amount", Kind::Coins, "QKC for the new contract; none by default", r#""1.5 QKC""#),
        GAS_LIMIT,
    ], COMMON]),
    RequestType::new("qrc20_transfer", Role::Other, "Send QRC-20 tokens.", &[&[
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
    let mut builder = builder(request.kind(), request)?;
    builder.names = names(request);
    builder.build(sender, network, nonce, gas_price(request)?)
}

/// All but the sender's key, the network, the nonce and the gas price.
pub(super) fn builder(kind: &str, request: &Fields<'_>) -> Result<Builder> {
    let version = request.get_with("version", Version::from_number)?.unwrap_or_default();
    let in_from = request.get_with("from", parse_either)?.and_then(|(_, key)| key);
    let from_key =
        agreed(in_from, request.get("from_full_shard_key")?).at("from_full_shard_key")?;
    // Version 2 stays on the sender's chain, so there the destination's is no guess.
    let implied_key = (version == Version::Ethereum).then(|| from_key.unwrap_or_default());
    // The field table requires it where it has no default, and `prepare` does without.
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
            Builder::call(to, call_data(request)?, gas_limit()?).with_amount(value(request)?)
        }
        "deploy" => {
            let builder = match request.get("to_full_shard_key")? {
                Some(key) => Builder::deploy_at(key, creation_code(request)?, gas_limit()?),
                None => Builder::deploy(creation_code(request)?, gas_limit()?),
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
    Ok(if let Some(key) = from_key { builder.with_from_key(key) } else { builder })
}

/// Which of its fields this request gave each part in.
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

/// A token's `amount`, scaled by its `decimals`.
fn base_units(request: &Fields<'_>) -> Result<U256> {
    let decimals = match request.get::<u8>("decimals")? {
        Some(decimals @ 0..=MOST_DECIMALS) => Ok(decimals),
        Some(_) => Err(Error::out_of_range("is more than any token has", "give 0 to 77")),
        None if !request.has("amount") => Ok(0),
        None => Err(Error::missing("missing", "add the token's decimals; 0 means base units")),
    };
    let decimals = decimals.at("decimals")?;
    request.get_or_default::<Decimal>("amount")?.to_base_units(decimals).at("amount")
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

/// `data`, or what `function` and `args` encode to.
pub(super) fn call_data(request: &Fields<'_>) -> Result<Vec<u8>> {
    request.at_most_one(&["function", "data"])?;
    match encoded_function(request, false)? {
        Some(data) => Ok(data),
        None => request.get("data")?.map(|Hex(data)| data).ok_or_else(|| {
            Error::missing("missing", "add it, or `function` and its arguments").at("data")
        }),
    }
}

fn creation_code(request: &Fields<'_>) -> Result<Vec<u8>> {
    let Hex(mut code) = request.require("data")?;
    let arguments = encoded_function(request, true)?;
    // Arguments alone would run as code. Left empty, the deploy is refused.
    if !code.is_empty() {
        code.extend(arguments.unwrap_or_default());
    }
    Ok(code)
}

fn encoded_function(request: &Fields<'_>, is_constructor: bool) -> Result<Option<Vec<u8>>> {
    let none = Json::Array(Vec::new());
    let args = request.get("args")?.unwrap_or(&none);
    match request.get::<&str>("function")? {
        None if *args == none => Ok(None),
        None => Err(Error::missing("nothing gives their types", "add `function`").at("args")),
        #[cfg(feature = "abi")]
        Some(function) => abi::encode(function, args, is_constructor).map(Some),
        #[cfg(not(feature = "abi"))]
        Some(_) => {
            let what = if is_constructor { "encoding a constructor" } else { "encoding a call" };
            Err(Error::needs_feature(what, "abi").at("function"))
        }
    }
}
