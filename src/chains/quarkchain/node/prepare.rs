//! Filling in a request's nonce, gas price and gas limit.
//!
//! A node cannot be told a deploy's chain: pyquarkchain tries it on chain 0, and goquarkchain on
//! the sender's. goquarkchain also cannot try a call that carries more across chains than the
//! sender holds on the destination's chain. The gas limit is then left to the user.

use ruint::aliases::U256;

use super::machine::Route;
use super::rpc;
use crate::chains::evm::node::{Gas, Message, Plan, rehearse};
use crate::chains::quarkchain::address::parse_either;
use crate::chains::quarkchain::transaction::Body;
use crate::chains::quarkchain::{Address, Recipient, Token, TokenAmount, request, rules};
use crate::prelude::*;
use crate::transaction::request::BuildContext;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, Json};

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    let sender = sender(draft)?;
    // The sender's chain, and so the gas price, does not depend on who the sender is.
    let recipient = sender.unwrap_or(Recipient::ZERO);
    let (body, plan) = draft.read_completed(|completed| build(draft, completed, recipient))?;
    let from = recipient.at(body.from_key);
    if sender.is_some() {
        draft.name_sender(from);
        draft.fill_nonce(rpc::next_nonce(node, from)?)?;
    } else if !draft.has("nonce") {
        return Err(Draft::unknown_sender());
    }
    draft.fill("gas_price", |_| gas_price(node, from, &body))?;

    let route =
        Route { node, from_key: body.from_key, to_key: body.to_key, token: body.value.token };
    let gas = Gas { least: rules::intrinsic_gas(&body), most: rules::MOST_GAS };
    if body.to.is_none() && (body.to_key.chain() != 0 || body.is_cross_shard()) {
        draft.warn("the node may try the deploy on another chain than its own");
    }
    let (from, to) = (sender.map(|sender| sender.0), body.to.map(|to| to.0));
    let message = Message { from, to, value: body.value.base_units, data: body.data };
    rehearse(&route, draft, &plan, message, gas)
}

fn sender(draft: &Draft) -> Reply<Option<Recipient>> {
    let from = draft.read(|fields| fields.get_with("from", parse_either))?.map(|(from, _)| from);
    let Some(key) = &draft.public_key else { return Ok(from) };
    let own = Recipient::of(key);
    BuildContext::new(key).check_sender(from, || own).map_err(Failure::Final)?;
    Ok(Some(own))
}

/// Builds the transaction without its nonce and its gas price.
fn build(draft: &Draft, completed: &Fields<'_>, sender: Recipient) -> Result<(Body, Plan)> {
    // A template's token and shard key may not fit the example values that stand in for its rows.
    let mut request = Json::Object(completed.members().to_vec());
    if !draft.has("amount") {
        request.remove("amount");
    }
    if completed.has("to") && !draft.has("to") && !draft.has("contract") {
        request.remove("to_full_shard_key");
    }
    let lacks_data = !draft.is_payment()
        && ["data", "function", "contract"].iter().all(|name| !completed.has(name));
    if lacks_data {
        request.set("data", "0x00");
    }
    let fields = Fields::open(&request)?;
    let price = TokenAmount::new(request::gas_token(&fields)?, U256::ZERO);
    let (builder, _) = request::builder(draft.kind(), &fields, None)?;
    let body = builder.into_body(sender, fields.require("network")?, 0, price);

    let is_destination = |text: &str| parse_either(text).is_ok_and(|(it, _)| Some(it) == body.to);
    let mut plan = Plan::new(draft, completed, is_destination)?;
    plan.is_whole &= !lacks_data;
    // With a native token, `decimals` belong to that token, and no ledger records them.
    plan.decimals = plan.decimals.filter(|_| body.value.token == Token::QKC);
    Ok((body, plan))
}

fn gas_price(node: &Node, from: Address, body: &Body) -> Reply<String> {
    let token = body.gas_price.token;
    let price = rpc::gas_price(node, from, token)?.ok_or_else(|| {
        let problem = format!("the node knows no gas price in {token}");
        Failure::verdict(problem, "give `gas_price` yourself")
    })?;
    let price = price.max(rules::lowest_gas_price(body.network, token));
    Ok(match token {
        Token::QKC => format!("{} gwei", rules::in_gwei(price)),
        _ => Decimal::from(price).to_string(),
    })
}
