//! One `[[allow]]` rule, and how an operation can fall outside it.

use alloc::collections::{BTreeMap, BTreeSet};
use core::fmt;

use super::Charge;
use super::budget::Period;
use super::fault::Fault;
use super::quorum::Quorum;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::request::Role;
use crate::transaction::review::{ALLOW, Account, Asset, Operation, Quantity, Review, Value};
use crate::values::decimal::Decimal;
use crate::values::text::Quoted;

#[derive(Clone, Debug)]
pub(super) struct Rule {
    /// Its place in the policy, from 1.
    pub number: usize,
    pub name: Option<String>,
    pub chain: AnyChain,
    pub network: Network,
    pub from: Option<BTreeSet<Account>>,
    pub types: BTreeSet<&'static str>,
    pub actions: BTreeSet<&'static str>,
    pub to: Option<BTreeSet<Account>>,
    /// The signatures of the allowed functions, by their selectors.
    pub functions: Option<BTreeMap<[u8; 4], String>>,
    pub caps: BTreeMap<Asset, Caps>,
    pub quorum: Option<Quorum>,
}

#[derive(Clone, Debug)]
pub(super) enum Network {
    Any,
    Only(Text),
    /// The chain's signatures are good on every network, so a name is a mere note.
    NotSigned(Option<Text>),
}

/// A rule's limits on one coin, token or asset.
#[derive(Clone, Debug, Default)]
pub(super) struct Caps {
    pub amount: Option<Decimal>,
    pub fee: Option<Decimal>,
    pub totals: Vec<Total>,
}

#[derive(Clone, Debug)]
pub(super) struct Total {
    pub limit: Decimal,
    pub period: Period,
    /// The number of the budget that this total limits.
    pub budget: usize,
}

impl Caps {
    pub(super) fn bound_amounts(&self) -> bool {
        self.amount.is_some() || !self.totals.is_empty()
    }
}

pub(super) fn is_coin(asset: &Asset) -> bool {
    matches!(asset, Asset::Coin(_))
}

/// The action of a payment whose review names none, on a chain that has actions.
pub(super) fn plain_action(chain: AnyChain) -> Option<&'static str> {
    chain.facts().actions.first().copied()
}

impl Rule {
    /// Whether the type `kind` has that role on the rule's chain.
    pub(super) fn is(&self, kind: &str, role: Role) -> bool {
        self.chain.facts().role_of(kind) == Some(role)
    }

    pub(super) fn has_total(&self) -> bool {
        self.caps.values().any(|caps| !caps.totals.is_empty())
    }

    /// Once a rule bounds any amount, a coin that it does not mention is not left unbounded.
    pub(super) fn lets_move(&self, asset: &Asset) -> bool {
        self.caps.get(asset).is_some_and(Caps::bound_amounts)
            || (is_coin(asset) && !self.caps.values().any(Caps::bound_amounts))
    }

    pub(super) fn caps_fees(&self) -> bool {
        self.caps.values().any(|caps| caps.fee.is_some())
    }

    /// Lists every way in which `operation` does not match the rule.
    pub(super) fn mismatches<'a>(
        &'a self,
        review: &'a Review,
        operation: &'a Operation,
    ) -> impl Iterator<Item = Fault<'a>> {
        let function = self.function_mismatch(operation);
        let operation = self.view(operation);
        let faults = [
            self.network_mismatch(review),
            self.signer_mismatch(review),
            self.type_mismatch(review, operation),
            function,
            self.action_mismatch(operation),
            self.recipient_mismatch(operation),
            self.asset_mismatch(operation),
        ];
        faults.into_iter().flatten()
    }

    /// Reads a call as its narrower type, if the rule names that type.
    fn view<'a>(&self, operation: &'a Operation) -> &'a Operation {
        let narrower = operation.reads_as.as_deref();
        narrower.filter(|narrower| self.types.contains(narrower.kind)).unwrap_or(operation)
    }

    pub(super) fn names_a(&self, role: Role) -> bool {
        self.types.iter().any(|kind| self.is(kind, role))
    }

    fn function_mismatch<'a>(&self, operation: &Operation) -> Option<Fault<'a>> {
        let listed = self.functions.as_ref()?;
        let selector = match operation.field("selector") {
            Some(Value::Bytes(selector)) => selector.try_into().ok(),
            _ => None,
        };
        (!selector.is_some_and(|it| listed.contains_key(&it))).then_some(Fault::Function(selector))
    }

    fn network_mismatch(&self, review: &Review) -> Option<Fault<'_>> {
        let Network::Only(only) = &self.network else { return None };
        (review.network.as_ref() != Some(only)).then_some(Fault::Network(only))
    }

    fn signer_mismatch<'a>(&self, review: &'a Review) -> Option<Fault<'a>> {
        let listed = self.from.as_ref()?;
        let Some(from) = &review.from else { return Some(Fault::Signer(None)) };
        let mut signers = [from].into_iter().chain(review.nonces.iter().map(|n| &n.account));
        signers.find(|signer| !listed.contains(signer)).map(|signer| Fault::Signer(Some(signer)))
    }

    fn type_mismatch<'a>(&self, review: &Review, operation: &Operation) -> Option<Fault<'a>> {
        let is_allowed_bundle =
            self.is(review.kind, Role::Bundle) && self.types.contains(review.kind);
        let is_covered = is_allowed_bundle && self.is(operation.kind, Role::Payment);
        let own = (!is_covered).then_some(&operation.kind);
        let mut kinds = own.into_iter().chain(&operation.implies);
        let narrower = operation.reads_as.as_ref().map(|narrower| narrower.kind);
        kinds.find(|kind| !self.types.contains(*kind)).map(|kind| Fault::Type(kind, narrower))
    }

    fn action_mismatch<'a>(&self, operation: &Operation) -> Option<Fault<'a>> {
        let plain = || plain_action(self.chain).filter(|_| self.is(operation.kind, Role::Payment));
        let action = operation.action.filter(|action| *action != ALLOW).or_else(plain)?;
        (!self.actions.contains(action)).then_some(Fault::Action(action))
    }

    fn recipient_mismatch<'a>(&self, operation: &'a Operation) -> Option<Fault<'a>> {
        let (listed, to) = (self.to.as_ref()?, operation.to.as_ref());
        (!to.is_some_and(|to| listed.contains(to))).then_some(Fault::Recipient(to))
    }

    fn asset_mismatch<'a>(&self, operation: &'a Operation) -> Option<Fault<'a>> {
        let is_nothing = |amount: &Quantity| is_coin(&amount.asset) && amount.value.is_zero();
        let mut amounts = operation.amounts.iter().filter(|amount| !is_nothing(amount));
        amounts.find(|amount| !self.lets_move(&amount.asset)).map(|a| Fault::Asset(&a.asset))
    }

    /// Finds the first limit that `operations` would exceed together.
    pub(super) fn excess<'a>(
        &'a self,
        review: &'a Review,
        operations: &[&Operation],
        charges: &[Charge],
    ) -> Option<Fault<'a>> {
        self.amount_excess(operations)
            .or_else(|| self.fee_excess(&review.fee.quantity))
            .or_else(|| self.total_excess(charges))
    }

    fn amount_excess(&self, operations: &[&Operation]) -> Option<Fault<'_>> {
        let sums = Quantity::totals(operations.iter().flat_map(|it| &self.view(it).amounts));
        sums.into_iter().find_map(|sum| {
            let limit = self.caps.get(&sum.asset)?.amount.as_ref()?;
            (sum.value > *limit).then(|| Fault::Amount { sum: Box::new(sum), limit })
        })
    }

    fn fee_excess<'a>(&'a self, fee: &'a Quantity) -> Option<Fault<'a>> {
        match self.caps.get(&fee.asset).and_then(|caps| caps.fee.as_ref()) {
            Some(limit) => (fee.value > *limit).then_some(Fault::Fee { fee, limit }),
            None if is_coin(&fee.asset) && !self.caps_fees() => None,
            None => Some(Fault::FeeAsset(&fee.asset)),
        }
    }

    fn total_excess(&self, charges: &[Charge]) -> Option<Fault<'_>> {
        self.caps.iter().find_map(|(asset, caps)| {
            caps.totals.iter().find_map(|total| {
                let charge = charges.iter().find(|charge| charge.budget == total.budget)?;
                (charge.after > total.limit).then(|| Fault::Total {
                    asset,
                    total,
                    charge: Box::new(*charge),
                })
            })
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rule {}", self.number)?;
        self.name.as_ref().map_or(Ok(()), |name| write!(f, " ({})", Quoted(name)))
    }
}
