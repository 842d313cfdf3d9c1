//! Rules in plain sentences, with what they leave open said as clearly as what they limit.

use alloc::collections::BTreeSet;
use core::fmt::Display;

use super::rule::{Caps, Network, Rule, plain_action};
use crate::prelude::*;
use crate::transaction::message::Form;
use crate::transaction::request::{RequestType, Role};
use crate::transaction::review::{Asset, Quantity};

pub(super) fn paragraphs(rules: &[Rule]) -> Vec<String> {
    let last = match rules {
        [] => "The policy has no rules, so everything is refused.",
        _ => "Everything else is refused.",
    };
    rules.iter().map(paragraph).chain([last.to_owned()]).collect()
}

/// A generous rule for a test network that also holds on mainnet is a trap.
pub(super) fn warning(rule: &Rule) -> Option<String> {
    let Network::NotSigned(Some(name)) = &rule.network else { return None };
    (name != "mainnet").then(|| {
        let chain = rule.chain;
        format!("{rule} names {name}, but {chain} signs no network: it holds on mainnet too")
    })
}

/// A cap on a token counts its plain transfers, and there are other ways to move it.
pub(super) fn way_round(rule: &Rule) -> Option<String> {
    let mut capped = rule.caps.iter().filter(|(_, caps)| caps.bound_amounts());
    capped.find(|(asset, _)| matches!(asset, Asset::Contract(_)))?;
    let requests = rule.chain.facts().requests;
    let is_bare_call = |it: &&RequestType| it.role == Role::Call && rule.types.contains(it.name);
    let Some(call) = requests.iter().find(is_bare_call).filter(|_| rule.functions.is_none()) else {
        let kind = Form::TypedData.kind();
        return rule.types.contains(kind).then(|| format!(
            "{rule} caps a token, but {kind} lets a permit give all of it away; allow that in a \
             rule whose `to` lists other contracts"
        ));
    };
    let is_narrower = |it: &&RequestType| it.role == Role::TokenPayment && it.scheme == call.scheme;
    let (call, narrower) = (call.name, requests.iter().find(is_narrower)?.name);
    Some(format!(
        "{rule} caps a token, but the cap can be walked round: {call} also allows an approval or \
         any other call of it. Name {narrower} in `types` instead of {call}, or add `functions`"
    ))
}

fn paragraph(rule: &Rule) -> String {
    let mut sentences = vec![opening(rule)];
    if let Network::NotSigned(Some(name)) = &rule.network {
        let chain = rule.chain;
        sentences.push(format!("Naming {name} limits nothing, as {chain} signs no network."));
    }
    if rule.actions.iter().ne(&plain_action(rule.chain)) {
        sentences.push(format!("The action must be {}.", list(&rule.actions, "or")));
    }
    if let Some(functions) = &rule.functions {
        sentences.push(format!("The function must be {}.", list(functions.values(), "or")));
    }
    sentences.push(match &rule.from {
        Some(from) => format!("The sender must be {}.", list(from, "or")),
        None => "The sender may be any account.".to_owned(),
    });
    sentences.push(match &rule.to {
        Some(to) => format!("The recipient must be {}.", list(to, "or")),
        None => "The recipient may be anyone.".to_owned(),
    });
    sentences.push(amounts(rule));
    sentences.push(fees(rule));
    sentences.extend(totals(rule));
    if let Some(quorum) = &rule.quorum {
        let (least, approvers) = (quorum.least, list(&quorum.approvers, "and"));
        sentences.push(format!(
            "At least {least} of {approvers} must approve, unless another rule allows it."
        ));
    }
    if rule.names_a(Role::Allowance) {
        sentences
            .push("An allowance counts as an amount, and its spender as the recipient.".into());
    }
    if rule.types.contains(Form::TypedData.kind()) {
        sentences.push(
            "Typed data may do whatever its contract, which counts as the recipient, lets it."
                .into(),
        );
    }
    if rule.names_a(Role::Call) {
        sentences.push("A call may do whatever its contract lets it, beyond these limits.".into());
    }
    let unbounded = rule.types.iter().filter(|kind| rule.is(kind, Role::Unbounded));
    sentences.extend(
        unbounded.map(|kind| format!("A {kind} can put any amount at stake, beyond these limits.")),
    );
    sentences.extend(way_round(rule).map(|warning| format!("Warning: {warning}.")));
    sentences.join("\n  ")
}

fn opening(rule: &Rule) -> String {
    let types = rule.types.iter().map(|kind| {
        let scope = if rule.is(kind, Role::Bundle) { " (for its plain payments)" } else { "" };
        format!("{kind}{scope}")
    });
    let network = match &rule.network {
        Network::Only(name) => format!(" {name}"),
        Network::Any | Network::NotSigned(_) => ", on any network".to_owned(),
    };
    let sentence = format!("{rule} allows {} on {}{network}.", list(types, "and"), rule.chain);
    sentence.replacen('r', "R", 1)
}

fn amounts(rule: &Rule) -> String {
    let coins = rule.chain.facts().units.iter().map(|unit| Asset::Coin(unit.coin));
    let assets: BTreeSet<Asset> = coins.chain(rule.caps.keys().cloned()).collect();
    let allowed = assets.into_iter().filter(|asset| rule.lets_move(asset)).map(|asset| match rule
        .caps
        .get(&asset)
    {
        Some(Caps { amount: Some(limit), .. }) => {
            format!("at most {}", Quantity::new(*limit, asset))
        }
        Some(caps) if caps.bound_amounts() => format!("{asset} up to the total below"),
        _ => format!("any amount of {asset}"),
    });
    format!("One transaction may move {}, and nothing else.", list(allowed, "and"))
}

fn fees(rule: &Rule) -> String {
    if !rule.caps_fees() {
        return "The fee has no cap here.".to_owned();
    }
    let caps = rule.caps.iter();
    let limits = caps.filter_map(|(asset, caps)| Some(Quantity::new(caps.fee?, asset.clone())));
    format!("The fee may be at most {}.", list(limits, "or"))
}

fn totals(rule: &Rule) -> impl Iterator<Item = String> {
    let senders = if rule.from.is_some() { "those senders" } else { "all senders" };
    rule.caps.iter().flat_map(move |(asset, caps)| {
        caps.totals.iter().map(move |total| {
            format!(
                "In any {}, {senders} together may sign away at most {}, counting fees and what \
                 other rules allowed. This needs a journal.",
                total.period,
                Quantity::new(total.limit, asset.clone())
            )
        })
    })
}

/// Joins items as in "a", "a or b" and "a, b or c".
pub(super) fn list(items: impl IntoIterator<Item: Display>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.as_slice() {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => items.concat(),
    }
}
