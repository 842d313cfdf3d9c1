//! Reading rules. Every name and value is checked against the rule's chain.

use alloc::collections::{BTreeMap, BTreeSet};

use super::Policy;
use super::budget::{Budget, Period};
use super::quorum::Quorum;
use super::rule::{Caps, Network, Rule, Total, plain_action};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::message::MessageRules;
use crate::transaction::request::{RequestType, Role};
use crate::transaction::review::{Account, Asset, Quantity};
use crate::values::decimal::Decimal;
use crate::values::json::{Fields, FromJson, Json, each};
use crate::values::text::not_one_of;

const SCOPE_KEYS: &[&str] =
    &["name", "chain", "network", "from", "types", "functions", "actions", "to", "assets"];
const CAP_KEYS: &[&str] = &["max_amount", "max_fee", "max_total"];
const QUORUM_KEYS: &[&str] = &["approvers", "min_approvals"];
type Budgets = BTreeMap<Budget, usize>;

pub(super) fn policy(root: &Json) -> Result<Policy> {
    let mut policy = Policy { rules: Vec::new(), budgets: Budgets::new() };
    table(root, &[&["allow"]])?.get_with("allow", |rules: &Json| {
        if rules.as_array().is_none() {
            return Err(Error::malformed("not a list", "start each rule with `[[allow]]`"));
        }
        each(rules, |value| {
            policy.rules.push(rule(value, policy.rules.len() + 1, &mut policy.budgets)?);
            Ok(())
        })
    })?;
    Ok(policy)
}

fn rule(value: &Json, number: usize, budgets: &mut Budgets) -> Result<Rule> {
    let fields = table(value, &[SCOPE_KEYS, CAP_KEYS, QUORUM_KEYS])?;
    let chain: AnyChain = fields.require("chain")?;
    let types = fields.get_with("types", |list| types(list, chain))?;
    let actions = fields.get_with("actions", |list| actions(list, chain))?;
    let approvers = fields.get_with("approvers", |list| one_or_more(list, FromJson::from_json))?;
    let mut rule = Rule {
        number,
        name: fields.get("name")?,
        chain,
        network: network(&fields, chain)?,
        from: fields.get_with("from", |list| accounts(list, chain))?,
        types: types.unwrap_or_else(|| plain_payments(chain)),
        actions: actions.unwrap_or_else(|| plain_action(chain).into_iter().collect()),
        to: fields.get_with("to", |list| accounts(list, chain))?,
        functions: fields.get_with("functions", |list| functions(list, chain))?,
        caps: BTreeMap::new(),
        quorum: Quorum::new(approvers, fields.get("min_approvals")?)?,
    };
    if rule.functions.is_some() && rule.types.iter().all(|kind| rule.is(kind, Role::Payment)) {
        let error = Error::conflict("a plain payment calls none", "name a call's type in `types`");
        return Err(error.at("functions"));
    }
    let mut reader = CapReader { rule: &mut rule, budgets };
    reader.caps(&fields, None)?;
    fields.get_with("assets", |list| one_or_more(list, |entry| reader.asset(entry)))?;
    Ok(rule)
}

fn table<'a>(value: &'a Json, keys: &[&[&str]]) -> Result<Fields<'a>> {
    let fields = Fields::open(value)
        .map_err(|_| Error::malformed("not a table", "give its keys between { and }"))?;
    fields.allow_only(keys.iter().copied().flatten().copied())?;
    Ok(fields)
}

/// Reads a list or a single item. An empty list is refused, as it could mean "none" or "any".
fn one_or_more<'a, T>(
    value: &'a Json,
    mut read: impl FnMut(&'a Json) -> Result<T>,
) -> Result<Vec<T>> {
    match value.as_array() {
        None => Ok(vec![read(value)?]),
        Some([]) => Err(Error::malformed("the list is empty", "fill it in, or remove the rule")),
        Some(_) => each(value, read),
    }
}

/// PascalCoin's accounts and Erachain's assets are numbers, which need no quotes.
fn text_or_number(value: &Json) -> Result<&str> {
    match value {
        Json::Number(number) => Ok(number.as_str()),
        other => FromJson::from_json(other),
    }
}

fn accounts(list: &Json, chain: AnyChain) -> Result<BTreeSet<Account>> {
    one_or_more(list, |item| chain.0.parse_account(text_or_number(item)?)).map(BTreeSet::from_iter)
}

fn names(list: &Json, known: impl Iterator<Item = &'static str>) -> Result<BTreeSet<&'static str>> {
    let known: Vec<_> = known.collect();
    let name = |item| {
        let word = <&str>::from_json(item)?;
        let known = || known.iter().copied();
        known().find(|name| *name == word).ok_or_else(|| not_one_of(word, known()))
    };
    one_or_more(list, name).map(BTreeSet::from_iter)
}

fn types(list: &Json, chain: AnyChain) -> Result<BTreeSet<&'static str>> {
    let forms = chain.0.messages().map(MessageRules::forms).unwrap_or_default();
    let of_messages: BTreeSet<_> = forms.iter().map(|form| form.kind()).collect();
    let named = names(list, chain.request_types().chain(of_messages))?;
    let reviewed = |name| {
        RequestType::named(chain.facts().requests, name).map_or(name, RequestType::reviewed_as)
    };
    Ok(named.into_iter().map(reviewed).collect())
}

fn functions(list: &Json, chain: AnyChain) -> Result<BTreeMap<[u8; 4], String>> {
    let function = |item| {
        let signature = String::from_json(item)?;
        Ok((chain.0.parse_function(&signature)?, signature))
    };
    one_or_more(list, function).map(BTreeMap::from_iter)
}

fn plain_payments(chain: AnyChain) -> BTreeSet<&'static str> {
    let payments = chain.facts().requests.iter().filter(|known| known.role == Role::Payment);
    payments.map(|known| known.name).collect()
}

fn actions(list: &Json, chain: AnyChain) -> Result<BTreeSet<&'static str>> {
    match chain.facts().actions {
        [] => Err(Error::unsupported(format!("{chain} has no actions"), "leave it out")),
        known => names(list, known.iter().copied()),
    }
}

fn network(fields: &Fields<'_>, chain: AnyChain) -> Result<Network> {
    let named =
        fields.get_with("network", |value| chain.0.parse_network(text_or_number(value)?))?;
    Ok(if chain.signs_network() {
        named.map_or(Network::Any, Network::Only)
    } else {
        Network::NotSigned(named)
    })
}

/// Adds caps to a rule whose scope has been read.
struct CapReader<'a> {
    rule: &'a mut Rule,
    budgets: &'a mut Budgets,
}

impl CapReader<'_> {
    fn asset(&mut self, entry: &Json) -> Result<()> {
        let fields = table(entry, &[&["asset"], CAP_KEYS])?;
        let chain = self.rule.chain;
        let asset = text_or_number(fields.require("asset")?).and_then(|text| {
            let mut coins = chain.facts().units.iter().map(|unit| unit.coin);
            let coin = coins.find(|coin| coin.eq_ignore_ascii_case(text));
            coin.map_or_else(|| chain.0.parse_asset(text), |coin| Ok(Asset::Coin(coin)))
        });
        let asset = asset.at("asset")?;
        if !CAP_KEYS.iter().any(|key| fields.has(key)) {
            let mend = "give it a cap: `max_amount`, `max_total` or `max_fee`";
            return Err(Error::missing(format!("{asset} has no cap"), mend));
        }
        self.caps(&fields, Some(&asset))
    }

    /// Reads the caps of `asset` or, with none, of whichever coins their units name.
    fn caps(&mut self, fields: &Fields<'_>, asset: Option<&Asset>) -> Result<()> {
        fields.get_with("max_amount", |list| self.cap(list, asset, |caps| &mut caps.amount))?;
        fields.get_with("max_fee", |list| self.cap(list, asset, |caps| &mut caps.fee))?;
        fields.get_with("max_total", |list| one_or_more(list, |item| self.total(item, asset)))?;
        Ok(())
    }

    fn cap(
        &mut self,
        list: &Json,
        asset: Option<&Asset>,
        place: fn(&mut Caps) -> &mut Option<Decimal>,
    ) -> Result<Vec<()>> {
        one_or_more(list, |item| {
            let Quantity { value, asset } = self.quantity(FromJson::from_json(item)?, asset)?;
            match place(self.rule.caps.entry(asset.clone()).or_default()).replace(value) {
                None => Ok(()),
                Some(_) => Err(Error::conflict(format!("{asset} is capped twice"), "keep one")),
            }
        })
    }

    fn total(&mut self, item: &Json, asset: Option<&Asset>) -> Result<()> {
        let fields = table(item, &[&["amount", "per"]])?;
        let Quantity { value: limit, asset } =
            self.quantity(fields.require("amount")?, asset).at("amount")?;
        let period: Period = fields.require("per")?;
        let budget = Budget {
            chain: self.rule.chain.name(),
            network: match &self.rule.network {
                Network::Only(name) => Some(name.clone()),
                Network::Any | Network::NotSigned(_) => None,
            },
            from: self.rule.from.clone(),
            asset: asset.clone(),
            period_millis: period.millis(),
            counts_allowances: self.rule.names_a(Role::Allowance),
        };
        let next = self.budgets.len();
        let budget = *self.budgets.entry(budget).or_insert(next);
        self.rule.caps.entry(asset).or_default().totals.push(Total { limit, period, budget });
        Ok(())
    }

    fn quantity(&self, text: &str, asset: Option<&Asset>) -> Result<Quantity> {
        let units = self.rule.chain.facts().units;
        match asset {
            None => Quantity::parse(text, units),
            Some(asset @ Asset::Coin(coin)) => {
                let own: Vec<_> = units.iter().copied().filter(|unit| unit.coin == *coin).collect();
                // A number may go without a unit only if the coin has no smaller unit.
                match text.parse::<Decimal>() {
                    Ok(value) if own.len() == 1 => Ok(Quantity::new(value, asset.clone())),
                    _ => Quantity::parse(text, &own),
                }
            }
            Some(asset @ Asset::Numbered(_)) => {
                Ok(Quantity::new(text.parse::<Decimal>()?, asset.clone()))
            }
            Some(token) => match text.parse::<Decimal>() {
                Ok(value) if value.places() == 0 => Ok(Quantity::new(value, token.clone())),
                _ => Err(Error::malformed(
                    "not a whole number",
                    "give digits alone, in the token's base units: no signature covers its decimals",
                )),
            },
        }
    }
}
