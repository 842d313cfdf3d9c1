//! A summary reviews a whole batch: its sums, its extremes and whatever is out of the ordinary.

mod sheet;
mod tally;

use alloc::collections::BTreeMap;
use core::cmp::Reverse;
use core::fmt;

use self::tally::{RowList, RowsByKey, abridged};
use super::limits::{self, ASSETS, SENDERS};
use super::repeats::{Repeats, Sighting};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Series;
use crate::transaction::legend::Legend;
use crate::transaction::request::Role;
use crate::transaction::review::{
    Account, Asset, Certainty, Detail, Operation, Quantity, Review, Style, Value,
};
use crate::values::decimal::Decimal;
use crate::values::time::Timestamp;

const LARGEST_SHOWN: usize = 5;
const REPEATED_SHOWN: usize = 10;

/// What signing a batch would mean. It comes from the transactions' own bytes, as a [`Review`]
/// does, and displays as aligned text.
pub struct Summary {
    chain: AnyChain,
    network: Option<Text>,
    count: u64,
    /// How many transactions have a reference.
    pub(crate) references: u64,
    senders: BTreeMap<Account, Span<u64>>,
    types: RowsByKey<&'static str, (), 100>,
    assets: BTreeMap<Asset, Sums>,
    fee_certainty: Certainty,
    recipients: Repeats,
    /// The recipients with the most payments, and how many have several.
    repeated: (Vec<(Account, Vec<u32>, usize)>, usize),
    /// Operations that are not plain payments.
    acts: RowsByKey<Act, RowsByKey<Option<Account>, (), 20>, 100>,
    /// Every other signed field, by its operation's type and its label.
    details: RowsByKey<(&'static str, Text), Values, 200>,
    valid_from: Option<Timestamp>,
    valid_until: Option<Timestamp>,
    not_signed: RowsByKey<Text, (), 50>,
    warnings: RowsByKey<Text, (), 100>,
}

/// The least and the greatest of some values.
#[derive(Clone, Copy)]
struct Span<T> {
    ends: Option<(T, T)>,
    count: u64,
    is_out_of_order: bool,
}

impl<T> Default for Span<T> {
    fn default() -> Self {
        Self { ends: None, count: 0, is_out_of_order: false }
    }
}

impl<T: Copy + Ord> Span<T> {
    fn add(&mut self, value: T) {
        let (least, greatest) = self.ends.unwrap_or((value, value));
        self.is_out_of_order |= value < greatest;
        (self.ends, self.count) = (Some((least.min(value), greatest.max(value))), self.count + 1);
    }
}

#[derive(Default)]
struct Sums {
    amounts: Option<Decimal>,
    fees: Option<Decimal>,
    /// What the rows say of a token's decimals.
    decimals: Span<u8>,
    /// The largest payments, with the greatest first.
    largest: Vec<(Decimal, Option<Account>, u32)>,
}

#[derive(PartialEq)]
struct Act {
    kind: &'static str,
    implies: Vec<&'static str>,
    action: Option<&'static str>,
}

/// The values that the rows have under one label.
#[derive(Default)]
struct Values {
    times: Span<Timestamp>,
    others: RowsByKey<Value, (), 10>,
}

impl Summary {
    pub(super) fn new(series: &Series) -> Self {
        Self {
            chain: series.chain(),
            network: None,
            count: 0,
            references: 0,
            senders: BTreeMap::new(),
            types: RowsByKey::default(),
            assets: BTreeMap::new(),
            fee_certainty: Certainty::Exact,
            recipients: Repeats::default(),
            repeated: (Vec::new(), 0),
            acts: RowsByKey::default(),
            details: RowsByKey::default(),
            valid_from: None,
            valid_until: None,
            not_signed: RowsByKey::default(),
            warnings: RowsByKey::default(),
        }
    }

    /// Returns how many transactions there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns all that they take from the signers or put at stake, besides fees, by asset.
    pub fn amounts(&self) -> Vec<Quantity> {
        self.by_asset(|sums| sums.amounts)
    }

    /// Returns the sum of their largest possible fees, by asset.
    pub fn fees(&self) -> Vec<Quantity> {
        self.by_asset(|sums| sums.fees)
    }

    fn by_asset(&self, pick: impl Fn(&Sums) -> Option<Decimal>) -> Vec<Quantity> {
        let quantity = |(asset, sums): (&Asset, _)| Some(Quantity::new(pick(sums)?, asset.clone()));
        self.assets.iter().filter_map(quantity).collect()
    }

    pub(super) fn add(
        &mut self,
        row: u32,
        review: &Review,
        cautions: &[&'static str],
    ) -> Result<()> {
        if self.count == 0 {
            self.network.clone_from(&review.network);
        }
        self.count += 1;
        self.references += u64::from(review.reference.is_some());
        self.types.note(row, |kind| *kind == review.kind, || review.kind);
        self.warn(row, cautions.iter().copied());
        if !review.earlier.is_empty() {
            self.warn(
                row,
                ["the payload holds operations signed earlier, which these figures include"],
            );
        }
        for transaction in review.with_earlier() {
            self.add_transaction(row, transaction);
        }
        match (self.senders.len(), self.assets.len()) {
            (senders, _) if senders > SENDERS => Err(limits::exceeded(SENDERS, "sending accounts")),
            (_, assets) if assets > ASSETS => Err(limits::exceeded(ASSETS, "assets")),
            _ => Ok(()),
        }
    }

    pub(super) fn warn(&mut self, row: u32, warnings: impl IntoIterator<Item = &'static str>) {
        for warning in warnings {
            self.warnings.note(row, |known| known == warning, || warning.into());
        }
    }

    fn add_transaction(&mut self, row: u32, review: &Review) {
        if let (Some(from), []) = (review.from, review.nonces.as_slice()) {
            self.senders.entry(from).or_default();
        }
        for nonce in &review.nonces {
            self.senders.entry(nonce.account).or_default().add(nonce.value);
        }
        for operation in &review.operations {
            self.add_operation(row, operation);
        }
        let fee = &review.fee;
        add_to(
            &mut self.assets.entry(fee.quantity.asset.clone()).or_default().fees,
            fee.quantity.value,
        );
        self.fee_certainty = self.fee_certainty.and(fee.certainty);
        self.add_details(row, "", review.details.iter());
        self.valid_from = self.valid_from.max(review.validity.from);
        self.valid_until = self.valid_until.into_iter().chain(review.validity.until).min();
        for sentence in &review.not_signed {
            self.not_signed.note(row, |known| known == sentence, || sentence.clone());
        }
        for sentence in &review.warnings {
            self.warnings.note(row, |known| known == sentence, || sentence.clone());
        }
    }

    fn add_operation(&mut self, row: u32, operation: &Operation) {
        let Operation { kind, implies, action, to, amounts, details, .. } = operation;
        let decimals = Legend::decimals_of(operation);
        for Quantity { value, asset } in amounts {
            let sums = self.assets.entry(asset.clone()).or_default();
            if let Some(decimals) = decimals.filter(|_| asset.is_in_base_units()) {
                sums.decimals.add(decimals);
            }
            let Sums { amounts, largest, .. } = sums;
            add_to(amounts, *value);
            if largest.get(LARGEST_SHOWN - 1).is_none_or(|(least, ..)| value > least) {
                largest.insert(largest.partition_point(|(v, ..)| v >= value), (*value, *to, row));
                largest.truncate(LARGEST_SHOWN);
            }
        }
        if let Some(to) = to {
            self.recipients.note(to, row);
        }
        let is_payment = self.chain.facts().role_of(kind) == Some(Role::Payment);
        if !is_payment || !implies.is_empty() || action.is_some() {
            let kind = operation.narrowest().kind;
            let is_act =
                |act: &Act| (act.kind, &act.implies, act.action) == (kind, implies, *action);
            let act = || Act { kind, implies: implies.clone(), action: *action };
            if let Some(targets) = self.acts.note(row, is_act, act) {
                targets.note(row, |known| known == to, || *to);
            }
        }
        // The sum is given in tokens, in place of each row's amount.
        let is_summed = |detail: &Detail| detail.name == "decimals" && !amounts.is_empty();
        self.add_details(row, kind, details.iter().filter(|detail| !is_summed(detail)));
    }

    fn add_details<'a>(
        &mut self,
        row: u32,
        kind: &'static str,
        details: impl Iterator<Item = &'a Detail>,
    ) {
        for Detail { label, value, .. } in details.filter(|detail| detail.is_shown) {
            let is_label = |known: &(&str, Text)| known.1 == *label && known.0 == kind;
            match (self.details.note(row, is_label, || (kind, label.clone())), value) {
                (Some(values), Value::Time(time)) => values.times.add(*time),
                (Some(values), _) => {
                    let shown = abridged(value);
                    values.others.note(row, |known| *known == *shown, || shown.as_ref().clone());
                }
                (None, _) => {}
            }
        }
    }

    /// Names the repeated recipients, of whom only fingerprints were kept.
    pub(super) fn close(
        &mut self,
        mut review_of: impl FnMut(u32) -> Result<Option<Review>>,
    ) -> Result<()> {
        let mut recipients = core::mem::take(&mut self.recipients);
        let mut most: Vec<(Sighting, Vec<u32>, usize)> = Vec::new();
        for group in recipients.groups() {
            self.repeated.1 += 1;
            let rank = (Reverse(group.len()), group[0].row);
            let place = most.partition_point(|(mark, _, count)| (Reverse(*count), mark.row) < rank);
            let rows = group.iter().take(RowList::LISTED).map(|mark| mark.row);
            most.insert(place, (group[0], rows.collect(), group.len()));
            most.truncate(REPEATED_SHOWN);
        }
        for (mark, rows, count) in most {
            let review = review_of(mark.row)?;
            let operations =
                review.iter().flat_map(Review::with_earlier).flat_map(|r| &r.operations);
            let to = operations.filter_map(|o| o.to).find(|to| recipients.is_of(mark, to));
            self.repeated.0.extend(to.map(|to| (to, rows, count)));
        }
        Ok(())
    }
}

fn add_to(sum: &mut Option<Decimal>, value: Decimal) {
    let total = sum.unwrap_or_default().checked_add(value);
    *sum = Some(total.expect("no chain's amounts pass 384 of the 512 bits"));
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_sheet().render(Style::Plain))
    }
}

impl fmt::Debug for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (amounts, fees) = (self.amounts(), self.fees());
        let mut fields = f.debug_struct("Summary");
        fields.field("count", &self.count).field("amounts", &amounts).field("fees", &fees);
        fields.finish_non_exhaustive()
    }
}
