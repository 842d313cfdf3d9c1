//! Sending a transaction, and following it to its destination's chain.

use super::rpc::{
    self, Balances, FUND, Number, REFUSALS, RENUMBER, REPRICE, ask, present, refusal,
};
use crate::chains::quarkchain::signed::SignedTx;
use crate::chains::quarkchain::transaction::Tx;
use crate::chains::quarkchain::{Token, rules};
use crate::prelude::*;
use crate::transaction::chain::SignedTransaction;
use crate::transport::node::{Failure, Node, Reply, Sent, State, Status};
use crate::values::bytes::{array_from_hex, strip_0x};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json};

/// How far past an account's next nonce pyquarkchain pools a transaction.
const LONGEST_GAP: u64 = 64;

pub(super) fn send(node: &Node, signed: &SignedTx) -> Reply<Sent> {
    let reply = match node.rpc("sendRawTransaction", Json::array([signed.payload()]))? {
        Ok(reply) => reply,
        Err(error) if error.message.contains("known transaction") => return Ok(Sent::AlreadyKnown),
        Err(error) => return Err(Failure::explained(&error.message, REFUSALS)),
    };
    let id = reply.as_str().filter(|id| !strip_0x(id).is_empty());
    match id.ok_or_else(|| Failure::unclear("it gave no id"))? {
        id if signed.has_id(id) => Ok(Sent::Accepted),
        id if array_from_hex(id) != Ok([0; 36]) => Err(Failure::wrong_id(id)),
        // pyquarkchain answers zeros both to what it rejects and to what it already has.
        _ if is_known(node, signed)? => Ok(Sent::AlreadyKnown),
        _ => {
            let (reason, mend) = diagnose(node, &signed.tx).ok().flatten().unwrap_or_else(|| {
                ("it gives no reason".into(), "check the gas fields, or try another node")
            });
            Err(refusal(format!("the node rejected the transaction: {reason}"), mend))
        }
    }
}

/// The likely reason for a rejection, and its mend.
fn diagnose(node: &Node, tx: &Tx) -> Reply<Option<(String, &'static str)>> {
    let Tx { from, body, .. } = tx;
    let next = rpc::next_nonce(node, *from)?;
    if body.nonce < next {
        return Ok(Some((format!("its nonce has been used, and the next is {next}"), RENUMBER)));
    }
    if body.nonce - next > LONGEST_GAP {
        let reason = format!("its nonce is too far past the next, {next}");
        return Ok(Some((reason, "send the transactions before it first")));
    }
    let balances = Balances::read(node, *from)?;
    for token in [body.value.token, body.gas_price.token] {
        let (held, needed) = (Decimal::from(balances.of(token)), needed(tx, token));
        if held < needed {
            let (held, needed) = (token.quantity(held), token.quantity(needed));
            let chain = from.key.chain();
            let reason = format!("the balance on chain {chain} is {held}, and it needs {needed}");
            return Ok(Some((reason, FUND)));
        }
    }
    let usual = rpc::gas_price(node, *from, body.gas_price.token)?;
    let is_cheap = usual.is_some_and(|usual| body.gas_price.base_units < usual);
    Ok(is_cheap.then(|| ("its gas price is below what the node suggests".into(), REPRICE)))
}

/// The base units of `token` that the value and the fee take.
fn needed(Tx { body, .. }: &Tx, token: Token) -> Decimal {
    let part = |of: Token, units: Decimal| if of == token { units } else { Decimal::ZERO };
    let fee = part(body.gas_price.token, rules::largest_fee(body));
    fee.checked_add(part(body.value.token, body.value.base_units.into())).expect("321 bits fit 512")
}

/// Whether the node has it, in its pool or in a block.
fn is_known(node: &Node, signed: &SignedTx) -> Reply<bool> {
    let Some(found) = present(ask(node, "getTransactionById", [signed.id().into()])?) else {
        return Ok(false);
    };
    require_own_id(Fields::open(&found)?.get("id")?, signed).map(|()| true)
}

fn require_own_id(id: Option<&str>, signed: &SignedTx) -> Reply<()> {
    if id.is_none_or(|id| signed.has_id(id)) {
        return Ok(());
    }
    Err(Failure::lie("the node answers about another transaction"))
}

struct Receipt {
    id: Option<String>,
    has_succeeded: bool,
    block: Option<u64>,
    gas_used: Option<u64>,
}

fn receipt(node: &Node, id: String) -> Reply<Option<Receipt>> {
    let Some(reply) = present(ask(node, "getTransactionReceipt", [id.into()])?) else {
        return Ok(None);
    };
    let fields = Fields::open(&reply)?;
    let number = |name| fields.get_with(name, |Number(number)| Ok(number));
    Ok(Some(Receipt {
        id: fields.get("transactionId")?,
        has_succeeded: fields.require::<Number<u8>>("status")?.0 == 1,
        block: number("blockHeight")?,
        gas_used: number("gasUsed")?,
    }))
}

pub(super) fn status(node: &Node, signed: &SignedTx) -> Reply<Status> {
    if let Some(receipt) = receipt(node, signed.id())? {
        return in_block(node, signed, &receipt);
    }
    if is_known(node, signed)? {
        return Ok(Status::new(State::Pending));
    }
    if rpc::next_nonce(node, signed.tx.from)? <= signed.tx.body.nonce {
        return Ok(Status::new(State::Unknown));
    }
    // This very transaction may have spent the nonce since the first call.
    match receipt(node, signed.id())? {
        Some(receipt) => in_block(node, signed, &receipt),
        None => Ok(Status::new(State::NonceUsed)),
    }
}

fn in_block(node: &Node, signed: &SignedTx, sent: &Receipt) -> Reply<Status> {
    require_own_id(sent.id.as_deref(), signed)?;
    let body = &signed.tx.body;
    let is_crossing = sent.has_succeeded && body.is_cross_shard();
    let arrival = if is_crossing { receipt(node, signed.id_at(body.to_key))? } else { None };
    let has_succeeded = arrival.as_ref().unwrap_or(sent).has_succeeded;
    let mut status = Status::new(if has_succeeded { State::Confirmed } else { State::Failed })
        .with("block", sent.block)
        .with("gas_used", sent.gas_used)
        .with("root_confirmations", root_confirmations(node, signed)?);
    if body.is_cross_shard() {
        status.is_settled = !is_crossing || arrival.is_some();
        status = status.with("arrived", has_succeeded && arrival.is_some());
    }
    // goquarkchain's receipt has no address exactly when there is one, so ours is computed.
    if has_succeeded && status.is_settled {
        status.extras.extend(signed.extras());
    }
    Ok(status)
}

fn root_confirmations(node: &Node, signed: &SignedTx) -> Reply<Option<u64>> {
    let params = Json::array([signed.id()]);
    // Where pyquarkchain answers null, goquarkchain answers with an error.
    let depth =
        node.rpc("getTransactionConfirmedByNumberRootBlocks", params)?.ok().and_then(present);
    Ok(depth.map(|depth| Number::from_json(&depth)).transpose()?.map(|Number(depth)| depth))
}
