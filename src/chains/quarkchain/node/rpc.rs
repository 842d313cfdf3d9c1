//! Calls, numbers and refusals, in the nodes' formats.

use alloc::collections::BTreeMap;
use core::fmt::LowerHex;

use ruint::aliases::U256;

use crate::chains::evm::quantity;
use crate::chains::quarkchain::{Address, Token};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{Fields, FromJson, Hex, Json, each};

pub(super) const FUND: &str = "fund the account on that chain, and send the same document again";
pub(super) const RENUMBER: &str = "run `status`; unless it was this one, sign with the next nonce";
pub(super) const REPRICE: &str = "sign it again with the same nonce and a higher `gas_price`";

#[rustfmt::skip]
pub(super) const REFUSALS: &[(&str, &str, &str)] = &[
    ("nonce too low", "the nonce has been used", RENUMBER),
    ("replacement transaction underpriced", "another with this nonce is pending, and only 10% more gas price replaces it", REPRICE),
    ("underpriced", "the gas price is too low for this node", REPRICE),
    ("invalid gasprice", "the gas price is too low for this node", REPRICE),
    ("intrinsic gas too low", "the gas limit is too low", "sign it again with the same nonce and a higher `gas_limit`"),
    ("oversized data", "the transaction is too large", "shorten its data"),
    ("InsufficientBalance", "the balance does not cover the amount and the fee", FUND),
    ("insufficient funds", "the balance does not cover the amount and the fee", FUND),
    ("Invalid params", "the node cannot read the parameters", "give addresses of 24 bytes, ids of 36, and numbers as 0x and hex"),
];

/// A number in a reply: `0x` and hex.
pub(super) struct Number<T>(pub T);

impl<T: TryFrom<U256>> FromJson<'_> for Number<T> {
    fn from_json(value: &Json) -> Result<Self> {
        quantity(value.as_str().unwrap_or_default()).map(Self)
    }
}

/// Writes a number in hex with no leading zero, as goquarkchain requires.
pub(super) fn number(value: impl LowerHex) -> Json {
    format!("{value:#x}").into()
}

pub(super) fn address(address: Address) -> Json {
    to_0x_hex(address.to_bytes()).into()
}

/// The result, or the node's error in plain words.
pub(super) fn ask(
    node: &Node,
    method: &str,
    params: impl IntoIterator<Item = Json>,
) -> Reply<Json> {
    let verdict = node.rpc(method, Json::array(params))?;
    verdict.map_err(|error| Failure::explained(&error.message, REFUSALS))
}

pub(super) fn has_code(node: &Node, account: Address) -> Reply<bool> {
    let code = ask(node, "getCode", [address(account), "latest".into()])?;
    Ok(!Hex::from_json(&code)?.0.is_empty())
}

/// Turns a result of `null` into `None`.
pub(super) fn present(result: Json) -> Option<Json> {
    (result != Json::Null).then_some(result)
}

/// The next nonce on the account's chain. Pending transactions are not counted.
pub(super) fn next_nonce(node: &Node, account: Address) -> Reply<u64> {
    Ok(Number::from_json(&ask(node, "getTransactionCount", [address(account)])?)?.0)
}

/// The price that the node suggests on the account's chain, if it has one for the token.
pub(super) fn gas_price(node: &Node, account: Address, token: Token) -> Reply<Option<U256>> {
    let price = ask(node, "gasPrice", [number(account.key.number()), number(token.id())])?;
    Ok(present(price).map(|price| Number::from_json(&price)).transpose()?.map(|Number(n)| n))
}

/// What an account has of each native token, by its id, on its chain.
pub(super) fn balances(node: &Node, account: Address) -> Reply<BTreeMap<u64, U256>> {
    let reply = ask(node, "getBalances", [address(account)])?;
    let entry = |entry| -> Result<(u64, U256)> {
        let entry = Fields::open(entry)?;
        Ok((entry.require_with("tokenId", quantity)?, entry.require_with("balance", quantity)?))
    };
    let entries = Fields::open(&reply)?.get_with("balances", |list| each(list, entry))?;
    Ok(entries.into_iter().flatten().collect())
}

pub(super) fn balance(node: &Node, account: Address, token: Token) -> Reply<U256> {
    Ok(balances(node, account)?.remove(&token.id()).unwrap_or_default())
}
