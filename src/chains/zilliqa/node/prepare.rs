//! Filling in a request's nonce and gas.

use ruint::aliases::U256;

use super::machine::Evm;
use super::rpc::{self, FROZEN};
use super::{check_evm_id, pool, scilla};
use crate::chains::evm::node::{Gas, Machine, Message, Plan, rehearse};
use crate::chains::zilliqa::transaction::escrow::ESCROW;
use crate::chains::zilliqa::transaction::{evm, native};
use crate::chains::zilliqa::{Address, EvmAddress, EvmAmount, keys, rules};
use crate::prelude::*;
use crate::transaction::document::Unsigned;
use crate::transaction::request::BuildContext;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::json::{Fields, FromJson, Json};

/// A placeholder key, the curve's generator. What a transaction does is the same for any key.
const ANY_KEY: &str = "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798";

pub(super) fn native(node: &Node, draft: &mut Draft) -> Reply<()> {
    let sender = draft.sender(Address::of)?;
    draft.fill("gas_price", |_| {
        let price = u128::from_json(&rpc::ask(node, "GetMinimumGasPrice", [])?)?;
        Ok(format!("{price} Qa"))
    })?;
    let count = sender.map(|sender| rpc::native_count_with_pool(node, sender)).transpose()?;
    fill_nonce(draft, count, 1)?;

    let built = build(draft, rules::native::TARIFF.most_gas, |unsigned, completed| {
        let tx = native::Tx::decode(unsigned.signing_bytes(), None)?;
        let plan = Plan::new(draft, completed, |text| text.parse() == Ok(tx.to))?;
        Ok((tx, plan))
    })?;
    let Some((tx, plan)) = built else { return Ok(()) };
    if tx.data.is_empty() || tx.is_deploy() || tx.to.0 == ESCROW || !plan.knows_destination {
        return Ok(());
    }
    let Some(init) = scilla::parameters(node, tx.to)? else {
        return Err(plan.at_destination(Evm(node).no_contract(tx.to.0)));
    };
    plan.compare_decimals(draft, || Ok(scilla::decimals(&init)))
}

pub(super) fn evm(node: &Node, draft: &mut Draft) -> Reply<()> {
    check_evm_id(node, draft.get("network")?)?;
    let from = draft.sender(EvmAddress::of)?.map(|sender| sender.0);
    fill_evm_price(node, draft)?;
    let count = from.map(|from| rpc::transaction_count(node, from, "pending")).transpose()?;
    fill_nonce(draft, count, 0)?;

    let gas = Gas { least: rules::evm::TARIFF.transfer_gas, most: rules::evm::TARIFF.most_gas };
    let built = build(draft, gas.most, |unsigned, completed| {
        let body = evm::Tx::decode(unsigned.signing_bytes(), unsigned.public_key())?.body;
        let is_destination = |text: &str| text.parse().is_ok_and(|it| Some(it) == body.to);
        let plan = Plan::new(draft, completed, is_destination)?;
        Ok((body, plan))
    })?;
    let Some((body, plan)) = built else { return Ok(()) };
    let (to, value) = (body.to.map(|to| to.0), U256::from(body.amount.base_units()));
    if let Some(to) = to.filter(|_| plan.knows_destination)
        && rpc::transaction_count(node, to, "latest")? == FROZEN
    {
        draft.warn("the recipient is frozen, so this will fail and still pay its fee");
    }
    let message = Message { from, to, value, data: body.data };
    if let Some(to) = to.filter(|_| draft.has("pool")) {
        pool::check(&Evm(node), draft, to, &message)?;
    }
    rehearse(&Evm(node), draft, &plan, message, gas)
}

/// Builds the transaction of a request whose sender and gas may be unknown. Gives `None` if too
/// much is missing, which a warning reports at the end.
fn build<T>(
    draft: &Draft,
    most_gas: u64,
    read: impl FnOnce(&Unsigned, &Fields<'_>) -> Result<T>,
) -> Reply<Option<T>> {
    draft.read_completed(|completed| {
        let mut request = Json::Object(completed.members().to_vec());
        request.remove("from");
        if !draft.has("gas_limit") {
            request.set("gas_limit", most_gas);
        }
        // The example amount may have more places than a template's token.
        if completed.has("amount") && completed.has("decimals") && !draft.has("amount") {
            request.set("amount", "1");
        }
        let key = keys::parse_public_key(ANY_KEY)?;
        match Unsigned::from_request(&request, BuildContext::new(&key)) {
            Err(error) if error.kind() == ErrorKind::Missing => Ok(None),
            built => read(&built?, completed).map(Some),
        }
    })
}

/// Fills in the nonce of a sender that has sent `count` transactions, if the sender is known.
/// `first` is the nonce of an account's first transaction.
fn fill_nonce(draft: &mut Draft, count: Option<u64>, first: u64) -> Reply<()> {
    match count {
        Some(FROZEN) => {
            let mend = "no transaction can spend from it: ask Zilliqa";
            Err(Failure::verdict("the node says that the sender is frozen", mend).at("from"))
        }
        Some(count) => draft.fill_nonce(count.saturating_add(first)),
        None if draft.has("nonce") => Ok(()),
        None => Err(Draft::unknown_sender()),
    }
}

/// Fills in the price. We never ask for the node's suggested priority fee, which only repeats the
/// lowest price.
fn fill_evm_price(node: &Node, draft: &mut Draft) -> Reply<()> {
    let tip: Option<EvmAmount> = draft.get("max_priority_fee_per_gas")?;
    let is_eip_1559 = !draft.has("gas_price") && (tip.is_some() || draft.has("max_fee_per_gas"));
    draft.fill(if is_eip_1559 { "max_fee_per_gas" } else { "gas_price" }, |_| {
        let floor: u128 = rpc::ask_quantity(node, "eth_gasPrice", [])?;
        Ok(format!("{} wei", floor.saturating_add(tip.unwrap_or_default().base_units())))
    })
}
