//! Calls, numbers and refusals as the nodes spell them.

use core::fmt::LowerHex;

use ruint::aliases::U256;

use crate::chains::evm::quantity;
use crate::chains::quarkchain::{Address, Token};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{Fields, FromJson, Json, each};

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

/// With no leading zero, on which goquarkchain insists.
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

/// `None` for a result of `null`.
pub(super) fn present(result: Json) -> Option<Json> {
    (result != Json::Null).then_some(result)
}

/// A refusal whose reason is ours, as the node gives none.
pub(super) fn refusal(problem: impl Into<Text>, mend: impl Into<Text>) -> Failure {
    Failure::Final(Error::new(ErrorKind::Node, problem, mend))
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

/// An account's native tokens on its chain.
pub(super) struct Balances(Vec<(u64, U256)>);

impl Balances {
    pub(super) fn read(node: &Node, account: Address) -> Reply<Self> {
        let reply = ask(node, "getBalances", [address(account)])?;
        let entry = |entry| {
            let entry = Fields::open(entry)?;
            Ok((entry.require::<Number<_>>("tokenId")?.0, entry.require::<Number<_>>("balance")?.0))
        };
        let entries = Fields::open(&reply)?.get_with("balances", |list| each(list, entry))?;
        Ok(Self(entries.unwrap_or_default()))
    }

    pub(super) fn of(&self, token: Token) -> U256 {
        self.0.iter().find(|(id, _)| *id == token.id()).map_or(U256::ZERO, |(_, held)| *held)
    }
}
