//! Handing a transaction over. Both calls answer with a result for some that they drop.

use super::{rpc, status};
use crate::chains::zilliqa::EvmAddress;
use crate::chains::zilliqa::signed::{evm, native};
use crate::prelude::*;
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, Sent};
use crate::values::json::{Fields, FromJson};

pub(super) fn native(node: &Node, signed: &native::SignedTx) -> Reply<Sent> {
    let reply = rpc::ask(node, "CreateTransaction", [signed.payload()])?;
    let reply = Fields::open(&reply)?;
    let sent = match reply.require::<&str>("Info")? {
        "Txn processed" => Sent::Accepted,
        "Txn already present" => Sent::AlreadyKnown,
        words if words.contains("same nonce") || words.contains("lower than current") => {
            return Err(rpc::refusal(words));
        }
        words => return Err(Failure::unclear(format_args!("it says \"{words}\""))),
    };
    check_id(signed, reply.require("TranID")?).map(|()| sent)
}

/// The call gives the id of a duplicate and of a dropped transaction too, so the pool is looked at
/// before and after. A node that does not tell of its pool is taken at its word.
pub(super) fn evm(node: &Node, signed: &evm::SignedTx) -> Reply<Sent> {
    let was_known = status::knows_evm(node, signed).unwrap_or(false);
    let id = rpc::ask(node, "eth_sendRawTransaction", [signed.payload()])?;
    check_id(signed, FromJson::from_json(&id)?)?;
    if was_known {
        return Ok(Sent::AlreadyKnown);
    }
    // Absence alone proves nothing: behind a load balancer, another node may be the one asked.
    if !status::knows_evm(node, signed).unwrap_or(true) && is_nonce_taken(node, signed) {
        let problem = "the node gave the id but dropped the transaction: another holds its nonce";
        let mend = "run `status`; to replace one that is waiting, sign at a higher gas price";
        return Err(Failure::Final(Error::new(ErrorKind::Node, problem, mend)));
    }
    Ok(Sent::Accepted)
}

fn is_nonce_taken(node: &Node, signed: &evm::SignedTx) -> bool {
    let count = rpc::transaction_count(node, EvmAddress::of(&signed.tx.sender).0, "pending");
    count.is_ok_and(|count| count > signed.tx.body.nonce)
}

fn check_id(signed: &dyn SignedTransaction, id: &str) -> Reply<()> {
    if signed.has_id(id) { Ok(()) } else { Err(Failure::wrong_id(id)) }
}
