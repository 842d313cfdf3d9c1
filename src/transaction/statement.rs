//! Transactions as a clerk counts them: a row for each payment, and totals by state.
//!
//! ```
//! # #[cfg(feature = "quarkchain")] {
//! use coldsign::statement::{Payment, Statement};
//! use coldsign::{BuildContext, Curve, SecretKey, Unsigned, quarkchain};
//!
//! # let key = SecretKey::from_bytes(Curve::Secp256k1, &[7; 32])?;
//! # let request = quarkchain::CHAIN.example_request("transfer")?;
//! # let signed = Unsigned::from_request(&request, BuildContext::for_key(&key))?.sign(&key)?;
//! let (mut csv, mut statement) = (Payment::csv_heading(), Statement::default());
//! for payment in signed.payments() {
//!     csv += &payment.to_csv("signed", "");
//!     statement.add("signed", &payment)?;
//! }
//! assert_eq!(statement.subtotals()[0].count, 1);
//! # }
//! # Ok::<(), coldsign::Error>(())
//! ```

use core::fmt;

use super::document::{Signed, Unsigned};
use super::review::{Account, Certainty, Operation, Quantity, Review, Sheet, Style};
use crate::prelude::*;
use crate::values::csv;
use crate::values::json::Json;

/// One amount to one account, or an operation that moves nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Payment {
    /// The user's own id for it, which is not signed.
    pub reference: Option<String>,
    /// The payment's row in the sheet that it came from, which is not signed.
    pub row: Option<u64>,
    /// The id of its transaction, once that is signed.
    pub id: Option<String>,
    /// Which of a payload's transactions makes it, from 0.
    pub(crate) part: usize,
    /// The account that signs.
    pub from: Option<Account>,
    /// Who receives it: for a token, the holder and not the contract.
    pub to: Option<Account>,
    /// How much, and of what.
    pub amount: Option<Quantity>,
    /// The transaction's [fee](super::review::Fee), on its first payment only, so that fees sum up.
    pub fee: Option<Quantity>,
    /// How far that fee can be relied on.
    pub fee_certainty: Certainty,
    /// The narrowest request `type` that it amounts to.
    pub kind: &'static str,
    /// What is done with the amount, where that is not plainly handing it over.
    pub action: Option<&'static str>,
}

impl Signed {
    /// Every payment of the payload, in order. There is at least one.
    pub fn payments(&self) -> Vec<Payment> {
        self.payments_in(&self.review())
    }

    /// [`Self::payments`], for a caller that has its review already.
    pub(crate) fn payments_in(&self, review: &Review) -> Vec<Payment> {
        let (mut payments, parts) = (review.payments(None), self.parts());
        for payment in &mut payments {
            if let Some((id, row)) = parts.get(payment.part) {
                (payment.id, payment.row) = (Some(id.clone()), *row);
            }
        }
        payments
    }
}

impl Unsigned {
    /// Lists the payments as [`Signed::payments`] does.
    pub fn payments(&self) -> Vec<Payment> {
        self.review().payments(self.row())
    }
}

impl Review {
    /// `row` is that of this transaction, and not of the earlier ones.
    pub(crate) fn payments(&self, row: Option<u64>) -> Vec<Payment> {
        let earlier = (0..).zip(&self.earlier).flat_map(|(part, it)| it.own_payments(part, None));
        earlier.chain(self.own_payments(self.earlier.len(), row)).collect()
    }

    fn own_payments(&self, part: usize, row: Option<u64>) -> Vec<Payment> {
        let blank = Payment {
            reference: self.reference.clone(),
            row,
            part,
            from: self.from,
            kind: self.kind,
            ..Payment::BLANK
        };
        let mut payments = Vec::new();
        for Operation { kind, action, to, amounts, .. } in
            self.operations.iter().map(Operation::narrowest)
        {
            let amounts =
                amounts.iter().cloned().map(Some).chain(amounts.is_empty().then_some(None));
            let of = |amount| Payment { to: *to, amount, kind, action: *action, ..blank.clone() };
            payments.extend(amounts.map(of));
        }
        if payments.is_empty() {
            payments.push(blank);
        }
        payments[0].fee = Some(self.fee.quantity.clone());
        payments[0].fee_certainty = self.fee.certainty;
        payments
    }
}

impl Payment {
    /// This fills a row of which nothing is known.
    pub(crate) const BLANK: Self = Self {
        reference: None,
        row: None,
        id: None,
        part: 0,
        from: None,
        to: None,
        amount: None,
        fee: None,
        fee_certainty: Certainty::Exact,
        kind: "",
        action: None,
    };

    /// The first line of a CSV file. Excel wants a byte-order mark before one that is not ASCII.
    pub fn csv_heading() -> String {
        #[rustfmt::skip]
        let names = [
            "reference", "row", "from", "to", "amount", "asset", "fee", "id", "status",
            "fee_asset", "type", "action", "note",
        ];
        csv::heading(&names)
    }

    /// Writes the payment as a line of CSV. A spreadsheet will keep a long id's digits, and run no
    /// text as a formula.
    pub fn to_csv(&self, status: &str, note: &str) -> String {
        let (amount, fee) = (self.amount.as_ref(), self.fee.as_ref());
        csv::line(&[
            csv::text(self.reference.as_ref()),
            csv::number(self.row),
            csv::text(self.from),
            csv::text(self.to),
            csv::number(amount.map(|it| it.value)),
            csv::text(amount.map(|it| &it.asset)),
            csv::number(fee.map(|it| it.value)),
            csv::text(self.id.as_ref()),
            csv::text(Some(status)),
            csv::text(fee.map(|it| &it.asset)),
            csv::text(Some(self.kind)),
            csv::text(self.action),
            csv::text(Some(note)),
        ])
    }

    /// The same members as its columns. Amounts are decimal strings.
    pub fn to_json(&self) -> Json {
        fn spelt(value: Option<impl fmt::Display>) -> Json {
            value.map(|value| value.to_string()).into()
        }
        let (amount, fee) = (self.amount.as_ref(), self.fee.as_ref());
        let id = self.id.as_deref().map(|id| ("id", id.into()));
        let members = [
            ("reference", self.reference.as_deref().into()),
            ("row", self.row.into()),
            ("from", spelt(self.from)),
            ("to", spelt(self.to)),
            ("amount", spelt(amount.map(|it| it.value))),
            ("asset", spelt(amount.map(|it| &it.asset))),
            ("fee", spelt(fee.map(|it| it.value))),
            ("fee_asset", spelt(fee.map(|it| &it.asset))),
            ("type", self.kind.into()),
            ("action", self.action.into()),
        ];
        Json::object(members.into_iter().chain(id))
    }
}

/// What a run's payments come to in each state. It displays as aligned text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statement {
    subtotals: Vec<Subtotal>,
}

/// The payments that are in one state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subtotal {
    /// The state's name.
    pub status: &'static str,
    /// How many there are.
    pub count: u64,
    /// What they hand over, by asset. One with an [action](Payment::action) adds nothing here.
    pub amounts: Vec<Quantity>,
    /// Their fees, by asset.
    pub fees: Vec<Quantity>,
    /// How far those sums can be relied on.
    pub fee_certainty: Certainty,
}

impl Statement {
    /// Counts a payment under `status`.
    ///
    /// # Errors
    /// When a sum overflows.
    pub fn add(&mut self, status: &'static str, payment: &Payment) -> Result<()> {
        let known = self.subtotals.iter().position(|it| it.status == status);
        let index = known.unwrap_or(self.subtotals.len());
        if known.is_none() {
            let (amounts, fees, fee_certainty) = (Vec::new(), Vec::new(), Certainty::Exact);
            self.subtotals.push(Subtotal { status, count: 0, amounts, fees, fee_certainty });
        }
        let Subtotal { count, amounts, fees, fee_certainty, .. } = &mut self.subtotals[index];
        *count += 1;
        *fee_certainty = fee_certainty.and(payment.fee_certainty);
        add_to(amounts, payment.amount.as_ref().filter(|_| payment.action.is_none()))?;
        add_to(fees, payment.fee.as_ref())
    }

    /// One for each state, in the order in which they were first met.
    pub fn subtotals(&self) -> &[Subtotal] {
        &self.subtotals
    }

    pub(crate) fn to_sheet(&self) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.heading("Totals");
        for Subtotal { status, count, amounts, fees, fee_certainty } in &self.subtotals {
            let count = format!("{count} payment{}", if *count == 1 { "" } else { "s" });
            let amounts = amounts.iter().map(ToString::to_string);
            let fees = fees.iter().map(|fee| format!("fees of {}{fee}", fee_certainty.hedge()));
            let parts: Vec<String> = [count].into_iter().chain(amounts).chain(fees).collect();
            sheet.row(status, parts.join(", "));
        }
        sheet
    }
}

/// `sums` is in the order of its assets.
fn add_to(sums: &mut Vec<Quantity>, quantity: Option<&Quantity>) -> Result<()> {
    let Some(quantity) = quantity else { return Ok(()) };
    match sums.binary_search_by(|sum| sum.asset.cmp(&quantity.asset)) {
        Ok(index) => {
            let sum = sums[index].value.checked_add(quantity.value);
            sums[index].value =
                sum.ok_or_else(|| Error::too_large("the total overflows", "split the file"))?;
        }
        Err(index) => sums.insert(index, quantity.clone()),
    }
    Ok(())
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_sheet().render(Style::Plain))
    }
}
