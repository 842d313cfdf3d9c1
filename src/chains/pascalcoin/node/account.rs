//! What a node says of an account.

use super::{call, code, refused};
use crate::chains::pascalcoin::{Address, Amount, Pasc};
use crate::prelude::*;
use crate::transport::node::{Failure, Node, Reply};
use crate::values::amount::Coin;
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

/// With its pending operations applied.
#[derive(Clone)]
pub(super) struct AccountState {
    /// Hex in upper case. It is read as a key only where one is needed, as the ledger has bad ones.
    pub key: String,
    pub balance: Amount,
    pub n_operation: u32,
    /// The price and the seller, while it can be bought.
    pub listing: Option<(Amount, Address)>,
    /// A plain payment to it can complete a sale or a swap.
    pub sells_on_payment: bool,
}

/// `None` if there is no such account.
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
    let listing = match state {
        "account_swap" => Some((Amount::default(), address)),
        _ => account.get_with("price", magnitude)?.zip(account.get("seller_account")?),
    };
    Ok(Some(AccountState {
        key: account.require::<&str>("enc_pubkey")?.to_ascii_uppercase(),
        balance: account.require_with("balance", magnitude)?,
        n_operation: account.require("n_operation")?,
        listing,
        sells_on_payment: state.ends_with("swap") || account.get("private_sale")? == Some(true),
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
