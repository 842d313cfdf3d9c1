//! Filling in a request's nonce, gas price and gas limit.

use ruint::aliases::U256;

use super::rpc::{self, Number, refusal};
use crate::chains::quarkchain::address::parse_either;
use crate::chains::quarkchain::transaction::Body;
use crate::chains::quarkchain::{Address, Recipient, Token, TokenAmount, request, rules};
use crate::prelude::*;
use crate::transaction::request::BuildContext;
use crate::transport::node::{Draft, Failure, Node, Reply};
use crate::values::bytes::to_0x_hex;
use crate::values::decimal::Decimal;
use crate::values::json::{FromJson, Json};

pub(super) fn prepare(node: &Node, draft: &mut Draft) -> Reply<()> {
    let sender = sender(draft)?;
    // The sender's chain, and so the gas price, does not depend on who the sender is.
    let recipient = sender.unwrap_or(Recipient::ZERO);
    let body = draft.read(|fields| {
        let price = TokenAmount::new(request::gas_token(fields)?, U256::ZERO);
        let builder = request::builder(draft.kind(), fields)?;
        Ok(builder.into_body(recipient, fields.require("network")?, 0, price))
    })?;
    let from = recipient.at(body.from_key);
    let has_gas_limit = draft.has("gas_limit") || draft.kind() == "transfer";
    if sender.is_none() && !(draft.has("nonce") && has_gas_limit) {
        return Err(Draft::unknown_sender());
    }
    draft.fill("gas_price", |_| gas_price(node, from, &body))?;
    if sender.is_some() {
        draft.name_sender(from);
        fill_nonce(node, draft, from)?;
        fill_gas_limit(node, draft, from, &body)?;
    }
    Ok(())
}

fn sender(draft: &Draft) -> Reply<Option<Recipient>> {
    let from = draft.read(|fields| fields.get_with("from", parse_either))?.map(|(from, _)| from);
    let Some(key) = &draft.public_key else { return Ok(from) };
    let own = Recipient::of(key);
    BuildContext::new(key).check_sender(from, || own).map_err(Failure::Final)?;
    Ok(Some(own))
}

fn gas_price(node: &Node, from: Address, body: &Body) -> Reply<String> {
    let token = body.gas_price.token;
    let price = rpc::gas_price(node, from, token)?.ok_or_else(|| {
        refusal(format!("the node knows no gas price in {token}"), "give `gas_price` yourself")
    })?;
    let price = price.max(rules::lowest_gas_price(body.network, token));
    Ok(match token {
        Token::QKC => format!("{} gwei", rules::in_gwei(price)),
        _ => Decimal::from(price).to_string(),
    })
}

fn fill_nonce(node: &Node, draft: &mut Draft, from: Address) -> Reply<()> {
    let next = rpc::next_nonce(node, from)?;
    if draft.get::<u64>("nonce")?.is_some_and(|given| given < next) {
        draft.warn(format!(
            "the nonce has been used on chain {}: the next is {next}",
            from.key.chain()
        ));
    }
    draft.fill("nonce", |_| Ok(next))
}

fn fill_gas_limit(node: &Node, draft: &mut Draft, from: Address, body: &Body) -> Reply<()> {
    if draft.has("gas_limit") {
        return Ok(());
    }
    let estimate = match estimate(node, from, body)? {
        Ok(gas) => gas.max(rules::intrinsic_gas(body)),
        Err(words) if body.data.is_empty() => {
            draft.warn(format!("the node expects this to fail{words}"));
            rules::intrinsic_gas(body)
        }
        Err(words) => {
            let mend = "check the call and the balance, or give `gas_limit` yourself";
            return Err(refusal(format!("the node expects this to fail{words}"), mend));
        }
    };
    if estimate > rules::MOST_GAS {
        let problem = format!("the node estimates {estimate} gas, which no block is sure to hold");
        return Err(refusal(problem, "do less in one transaction"));
    }
    if body.to.is_none() && (body.to_key.chain() != 0 || body.is_cross_shard()) {
        draft.warn("the node may have tried the deploy on another chain than its own");
    }
    draft.fill("gas_limit", |_| Ok(estimate))
}

/// The gas, or what can be said of why there is no estimate.
fn estimate(node: &Node, from: Address, body: &Body) -> Reply<Result<u64, String>> {
    let to = body.to.map(|to| ("to", rpc::address(to.at(body.to_key))));
    let call = Json::object(to.into_iter().chain([
        ("from", rpc::address(from)),
        ("value", rpc::number(body.value.base_units)),
        ("data", to_0x_hex(&body.data).into()),
        ("gas_token_id", rpc::number(body.gas_price.token.id())),
        ("transfer_token_id", rpc::number(body.value.token.id())),
    ]));
    Ok(match node.rpc("estimateGas", Json::array([call]))? {
        Ok(Json::Null) => Err(String::new()),
        Err(error) => Err(format!(" (it says \"{:.300}\")", error.message)),
        Ok(gas) => {
            // A deploy has no `to` to name its chain by, so the node cannot know that it crosses.
            let is_crossing_unseen = body.to.is_none() && body.is_cross_shard();
            let crossing = if is_crossing_unseen { rules::CROSS_SHARD_GAS } else { 0 };
            Ok(Number::<u64>::from_json(&gas)?.0.saturating_add(crossing))
        }
    })
}
