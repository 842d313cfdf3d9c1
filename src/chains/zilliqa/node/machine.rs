//! The node's EVM (node `exec.rs`, `error.rs`).

use super::rpc;
use crate::chains::evm::node::{Machine, Message, Trial, is_revert, revert_in};
use crate::chains::evm::quantity;
use crate::chains::zilliqa::EvmAddress;
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::transport::node::{Failure, Node, Reply, RpcError, clip};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{FromJson, Hex, Json};

/// The node tries a call with no more gas than the sender can pay for. If that is too little, its
/// error has one of these texts.
const SHORT_OF_ZIL: [&str; 3] = ["exceeds the gas limit", "out of gas", "insufficient funds"];

pub(super) struct Evm<'a>(pub &'a Node);

impl Machine for Evm<'_> {
    fn has_code(&self, address: [u8; 20]) -> Reply<bool> {
        let code = rpc::ask(self.0, "eth_getCode", rpc::account_at(address, "latest"))?;
        Ok(!Hex::from_json(&code)?.0.is_empty())
    }

    fn no_contract(&self, _: [u8; 20]) -> Failure {
        let problem = "there is no contract at this address on this network";
        Failure::verdict(problem, "check the address and `network`")
    }

    fn call(&self, message: &Message) -> Reply<Option<Vec<u8>>> {
        match rpc::call(self.0, "eth_call", [to_json(message), "latest".into()])? {
            Ok(returned) => Ok(Some(Hex::from_json(&returned)?.0)),
            Err(error) if is_revert(&error) => Ok(None),
            Err(error) => Err(rpc::refusal(&error.message)),
        }
    }

    fn estimate(&self, message: &Message, abi: Option<&Abi>) -> Reply<Trial> {
        let mut call = to_json(message);
        let ask = |call: &Json| rpc::call(self.0, "eth_estimateGas", [call.clone()]);
        let mut answer = ask(&call)?;
        if answer.as_ref().is_err_and(may_be_short) {
            // With a price of zero the balance does not limit the gas. It is compared with the fee
            // afterwards.
            call.set("gasPrice", "0x0");
            answer = match ask(&call)? {
                Err(error) if !is_revert(&error) => answer,
                free => free,
            };
        }
        let error = match answer {
            Ok(gas) => return Ok(Trial::Passed(quantity(FromJson::from_json(&gas)?)?)),
            Err(error) => error,
        };
        let words = clip(&error.message);
        Ok(Trial::Failed(match (revert_in(&error, abi), message.from) {
            (Some(reason), _) => format!("the contract would refuse the call {reason}"),
            (None, Some(sender)) if may_be_short(&error) => {
                let held = rpc::evm_balance(self.0, EvmAddress(sender))?;
                format!(
                    "the sender's balance is {held}, which must cover the amount and the gas (it \
                     says \"{words}\")"
                )
            }
            (None, _) if words.starts_with("EVM error") => format!("it says \"{words}\""),
            (None, _) => return Err(rpc::refusal(&error.message)),
        }))
    }
}

fn may_be_short(error: &RpcError) -> bool {
    !is_revert(error) && SHORT_OF_ZIL.iter().any(|words| error.message.contains(words))
}

fn to_json(Message { from, to, value, data }: &Message) -> Json {
    let members = [
        ("from", from.map(to_0x_hex)),
        ("to", to.map(to_0x_hex)),
        ("value", (!value.is_zero()).then(|| format!("{value:#x}"))),
        ("data", Some(to_0x_hex(data))),
    ];
    Json::object(members.into_iter().filter_map(|(name, text)| Some((name, text?.into()))))
}
