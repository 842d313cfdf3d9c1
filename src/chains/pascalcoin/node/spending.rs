//! Which accounts pay for a payload. They are named inside its operations, and need not be its signer.

use alloc::collections::BTreeMap;

use crate::prelude::*;
use crate::transaction::review::{Account, Detail, Quantity, Review, Value};
use crate::transport::node::Spend;
use crate::values::decimal::Decimal;

/// What each account must hold beforehand. Coins from an earlier operation of the payload are spent
/// first.
pub(super) fn of_payload(review: &Review) -> Vec<Spend> {
    let (mut received, mut spending) = (BTreeMap::<Account, Decimal>::new(), Vec::new());
    for review in review.with_earlier() {
        for (account, Quantity { value, asset }) in taken(review) {
            let credit = received.entry(account).or_default();
            let own = value.checked_sub(*credit).unwrap_or_default();
            *credit = credit.checked_sub(value).unwrap_or_default();
            spending.push((account, Quantity::new(own, asset)));
        }
        for payment in review.operations.iter().filter(|it| ["transfer", "data"].contains(&it.kind))
        {
            if let Some((to, amount)) = payment.to.zip(payment.amounts.first()) {
                let credit = received.entry(to).or_default();
                *credit = credit.checked_add(amount.value).unwrap_or(*credit);
            }
        }
    }
    spending
}

fn taken(review: &Review) -> Vec<Spend> {
    // Each sender's amount holds its share of the fee.
    if review.kind == "multi" {
        let amounts = review.details.iter().filter_map(|detail| match &detail.value {
            Value::Quantity(amount) if detail.name == "sender_amount" => Some(amount.clone()),
            _ => None,
        });
        return accounts(&review.details, "sender").zip(amounts).collect();
    }
    let Some(from) = review.from else { return Vec::new() };
    let mut taken = vec![(from, review.fee.quantity.clone())];
    for operation in &review.operations {
        // In a purchase, `account` is the one that is bought. In the other types it is the one that
        // pays.
        let named = accounts(&operation.details, "account").next();
        let giver = named.filter(|_| operation.kind != "buy_account").unwrap_or(from);
        taken.extend(operation.amounts.iter().map(|amount| (giver, amount.clone())));
    }
    taken
}

fn accounts<'a>(details: &'a [Detail], name: &'a str) -> impl Iterator<Item = Account> + 'a {
    details.iter().filter_map(move |detail| match detail.value {
        Value::Account(account) if detail.name == name => Some(account),
        _ => None,
    })
}
