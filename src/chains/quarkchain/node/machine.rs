//! The EVM of the chain that a transaction goes to.

use super::rpc::{self, Number, present};
use crate::chains::evm::node::{Machine, Message, Trial};
use crate::chains::quarkchain::address::CHAINS;
use crate::chains::quarkchain::{Address, FullShardKey, Recipient, Token, rules};
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::transport::node::{Failure, Node, Reply, clip};
use crate::values::bytes::to_0x_hex;
use crate::values::json::{FromJson, Hex, Json};

pub(super) struct Route<'a> {
    pub node: &'a Node,
    pub from_key: FullShardKey,
    pub to_key: FullShardKey,
    /// The token of a message's value.
    pub token: Token,
}

impl<'a> Route<'a> {
    pub(super) fn within(node: &'a Node, key: FullShardKey) -> Self {
        Self { node, from_key: key, to_key: key, token: Token::QKC }
    }

    fn crosses(&self) -> bool {
        self.from_key.chain() != self.to_key.chain()
    }

    fn to_json(&self, message: &Message, from_key: FullShardKey) -> Json {
        let end = |name, recipient: Option<[u8; 20]>, key| {
            recipient.map(|recipient| (name, rpc::address(Recipient(recipient).at(key))))
        };
        let ends = [end("to", message.to, self.to_key), end("from", message.from, from_key)];
        Json::object(ends.into_iter().flatten().chain([
            ("value", rpc::number(message.value)),
            ("data", to_0x_hex(&message.data).into()),
            // The gas used is the same in any token, and goquarkchain can try a call only in QKC.
            ("gas_token_id", rpc::number(Token::QKC.id())),
            ("transfer_token_id", rpc::number(self.token.id())),
        ]))
    }

    /// Describes the shortfall, if the sender has less than the message's value on the chain of
    /// `key`.
    fn lack(&self, message: &Message, key: FullShardKey) -> Reply<Option<String>> {
        let Some(sender) = message.from.filter(|_| !message.value.is_zero()) else {
            return Ok(None);
        };
        let held = rpc::balance(self.node, Recipient(sender).at(key), self.token)?;
        Ok((held < message.value).then(|| {
            let [held, needed] = [held, message.value].map(|it| self.token.quantity(it.into()));
            format!("the balance on chain {} is {held}, and it needs {needed}", key.chain())
        }))
    }
}

impl Machine for Route<'_> {
    fn has_code(&self, address: [u8; 20]) -> Reply<bool> {
        rpc::has_code(self.node, Recipient(address).at(self.to_key))
    }

    fn no_contract(&self, address: [u8; 20]) -> Failure {
        let here = self.to_key.chain();
        let others = (0..CHAINS).filter(|chain| *chain != here).flat_map(FullShardKey::of_chain);
        let has_code = |it: &Address| rpc::has_code(self.node, *it).unwrap_or(false);
        let problem = format!("there is no contract at this address on chain {here}");
        match others.map(|key| Recipient(address).at(key)).find(has_code) {
            Some(found) => Failure::verdict(
                format_args!("{problem}, but there is one on chain {}", found.key.chain()),
                "check the address's last 8 digits, which no checksum guards",
            ),
            None => Failure::verdict(problem, "check the address and `network`"),
        }
    }

    fn call(&self, message: &Message) -> Reply<Option<Vec<u8>>> {
        // A read call cannot cross chains, and a contract sees the same sender from any chain.
        let params = Json::array([self.to_json(message, self.to_key), "latest".into()]);
        // Where pyquarkchain answers null, goquarkchain answers with an error.
        let returned = self.node.rpc("call", params)?.ok().and_then(present);
        Ok(returned.map(|hex| Hex::from_json(&hex)).transpose()?.map(|Hex(bytes)| bytes))
    }

    fn estimate(&self, message: &Message, _: Option<&Abi>) -> Reply<Trial> {
        let params = Json::array([self.to_json(message, self.from_key)]);
        let error = match self.node.rpc("estimateGas", params)?.map(present) {
            Ok(Some(gas)) => {
                // A deploy has no `to` that names its chain, so the node cannot see that it crosses
                // chains.
                let is_unseen = message.to.is_none() && self.crosses();
                let crossing = if is_unseen { rules::CROSS_SHARD_GAS } else { 0 };
                return Ok(Trial::Passed(
                    Number::<u64>::from_json(&gas)?.0.saturating_add(crossing),
                ));
            }
            Ok(None) => None,
            Err(error) => Some(error.message),
        };
        if let Some(lack) = self.lack(message, self.from_key)? {
            return Ok(Trial::Failed(lack));
        }
        Ok(match error {
            // goquarkchain tries it on the destination's chain, and does not carry the value there.
            Some(_) if self.crosses() && self.lack(message, self.to_key)?.is_some() => {
                Trial::Untried(
                    "this node cannot try one that takes its amount across chains".into(),
                )
            }
            Some(words) => Trial::Failed(format!("it says \"{}\"", clip(words))),
            None => Trial::Failed("it gives no reason".into()),
        })
    }
}
