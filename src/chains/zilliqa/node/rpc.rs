//! Making a call, reading its numbers, and putting its refusals in plain words.

use ruint::aliases::U256;

use crate::chains::evm::node::{if_told, revert_in};
use crate::chains::evm::quantity;
use crate::chains::zilliqa::{Address, Amount, EvmAddress, EvmAmount};
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::transport::node::{Failure, Node, Reply, RpcError};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{Fields, FromJson, Json};

/// The nonce that the node gives to an account that it has frozen.
pub(super) const FROZEN: u64 = u64::MAX;

const RATE_LIMIT: &str = "RPC_RATE_LIMIT";

const NONCE_USED: &str = "run `status` before you sign it again with a new nonce";
const USE_EVM: &str = "pay with evm_transfer; native ZIL gets to an EVM account by escrow_deposit";

#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str)] = &[
    ("addressed to the escrow", "a native transaction can only go to the escrow", USE_EVM),
    ("CreateTransaction is disabled", "this node takes no native transactions", "name a node that has reached the escrow fork"),
    ("no longer accepted", "this node takes no native transactions", "name a node that has reached the escrow fork"),
    ("is disabled", "the node's operator has turned this call off", "name another node"),
    ("same nonce", "a transaction at a higher gas price holds this nonce", "wait for that one, or replace it at a still higher price"),
    ("lower than current", "the nonce has been used", NONCE_USED),
    ("too low for account", "the nonce has been used, or the account is frozen", NONCE_USED),
    ("gas price is too low", "the gas price is below the network's floor", "sign it again with the same nonce and the price that `prepare` gives"),
    ("Insufficient funds", "the balance does not cover it", "fund the account, and send the same document again"),
    ("gas supplied", "the gas limit is too low", "sign it again with the same nonce and a higher `gas_limit`"),
    ("Invalid amount", "the amount is more than an account can hold", "check `amount`"),
    ("unexpected chain ID", "the node is on another network", "name a node of the transaction's network"),
    ("expected chain", "the node is on another network", "name a node of the transaction's network"),
    ("signature", "the node rejects the signature", "check that it is a Zilliqa node"),
    ("not finalized", "the block is not final yet", "ask again in a few seconds"),
    ("Txn Hash not", "the node knows no such transaction", "check the id and the network"),
    ("Account is not created", "the account has never been used", "check the address and the network"),
];

pub(super) fn refusal(words: &str) -> Failure {
    Failure::explained(words, REFUSALS)
}

pub(super) fn failure(error: &RpcError, abi: Option<&Abi>) -> Failure {
    match revert_in(error, abi) {
        Some(reason) => Failure::verdict(
            format_args!("the contract would refuse the call {reason}"),
            "check `to`, `data` and the value",
        ),
        None => refusal(&error.message),
    }
}

/// The result, or an error that trying again would not change.
pub(super) fn call(
    node: &Node,
    method: &str,
    params: impl IntoIterator<Item = Json>,
) -> Reply<Result<Json, RpcError>> {
    match node.rpc(method, Json::array(params))? {
        Err(error) if error.message.starts_with(RATE_LIMIT) => Err(Failure::busy(&error.message)),
        verdict => Ok(verdict),
    }
}

pub(super) fn ask(
    node: &Node,
    method: &str,
    params: impl IntoIterator<Item = Json>,
) -> Reply<Json> {
    call(node, method, params)?.map_err(|error| failure(&error, None))
}

pub(super) fn ask_quantity<T: TryFrom<U256>>(
    node: &Node,
    method: &str,
    params: impl IntoIterator<Item = Json>,
) -> Reply<T> {
    Ok(quantity(FromJson::from_json(&ask(node, method, params)?)?)?)
}

/// The parameters that name an account of either kind, at `latest` or, to count the pool, at
/// `pending`.
pub(super) fn account_at(address: [u8; 20], block: &str) -> [Json; 2] {
    [to_0x_hex(address).into(), block.into()]
}

/// How many transactions an account of either kind has sent.
pub(super) fn transaction_count(node: &Node, address: [u8; 20], block: &str) -> Reply<u64> {
    ask_quantity(node, "eth_getTransactionCount", account_at(address, block))
}

/// How many transactions a native account has in blocks and, with no gap, in the pool.
pub(super) fn native_count_with_pool(node: &Node, address: Address) -> Reply<u64> {
    let in_blocks = native_account(node, address)?.nonce;
    // `GetBalance` does not count the pool. The EVM call does, if the node serves it.
    let with_pool = if_told(transaction_count(node, address.0, "pending"))?;
    Ok(in_blocks.max(with_pool.unwrap_or_default()))
}

pub(super) fn evm_balance(node: &Node, address: EvmAddress) -> Reply<EvmAmount> {
    let wei = ask_quantity(node, "eth_getBalance", account_at(address.0, "latest"))?;
    Ok(EvmAmount::from_base_units(wei))
}

/// A native account at the finalized block.
#[derive(Default)]
pub(super) struct NativeAccount {
    pub balance: Amount,
    /// How many transactions it has sent.
    pub nonce: u64,
}

pub(super) fn native_account(node: &Node, address: Address) -> Reply<NativeAccount> {
    match call(node, "GetBalance", [address.to_hex().into()])? {
        Ok(account) => {
            let account = Fields::open(&account)?;
            let balance = Amount::from_base_units(account.require("balance")?);
            Ok(NativeAccount { balance, nonce: account.require("nonce")? })
        }
        Err(error) if error.message.contains("not created") => Ok(NativeAccount::default()),
        Err(error) => Err(refusal(&error.message)),
    }
}
