//! What a node says of an account.

use super::{call, code, refused};
use crate::chains::pascalcoin::{Address, Amount, Pasc};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply};
use crate::values::amount::Coin;
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

/// An account's state, with its pending operations applied.
#[derive(Clone)]
pub(super) struct AccountState {
    /// The key in upper-case hex. It is parsed only when needed, because the ledger holds invalid
    /// keys.
    pub key: String,
    pub balance: Amount,
    pub n_operation: u32,
    pub listing: Option<Terms>,
}

/// How an account is offered.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub market: Market,
    /// The price and the seller. A coin swap has none, as it cannot be bought.
    pub sale: Option<(Amount, Address)>,
    pub locked_until_block: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Market {
    Public,
    /// A private sale or a swap. It is open only while it is locked, and a payment can complete it.
    Private,
}

/// Gives `None` if there is no such account.
pub(super) fn look_up(node: &Node, address: Address) -> Reply<Option<AccountState>> {
    let reply = match call(node, "getaccount", [("account", address.0.into())])? {
        Ok(reply) => reply,
        Err(error) if error.code == code::NO_ACCOUNT => return Ok(None),
        Err(error) => return Err(refused(&error)),
    };
    let account = Fields::open(&reply)?;
    if account.require::<Address>("account")? != address {
        return Err(Failure::lie("the node answers about another account"));
    }
    let state: &str = account.get_or_default("state")?;
    let sale = match state {
        "account_swap" => Some((Amount::default(), address)),
        _ => account.get_with("price", magnitude)?.zip(account.get("seller_account")?),
    };
    let is_private = state.ends_with("swap") || account.get("private_sale")? == Some(true);
    let market = if is_private { Market::Private } else { Market::Public };
    let locked_until_block = account.get_or_default("locked_until_block")?;
    let listing =
        (is_private || sale.is_some()).then_some(Terms { market, sale, locked_until_block });
    Ok(Some(AccountState {
        key: account.require::<&str>("enc_pubkey")?.to_ascii_uppercase(),
        balance: account.require_with("balance", magnitude)?,
        n_operation: account.require("n_operation")?,
        listing,
    }))
}

/// A JSON number of PASC, read from its digits, without the sign that outgoing amounts have.
pub(super) fn magnitude(value: &Json) -> Result<Amount> {
    let Json::Number(number) = value else {
        return Err(Error::malformed("not a number", "check that it is a PascalCoin node"));
    };
    let coins: Decimal = number.as_str().trim_start_matches('-').parse()?;
    coins.to_base_units(Pasc::DECIMALS).map(Amount::from_base_units)
}
