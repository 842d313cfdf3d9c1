//! A shop's invoices, and the notices by which banks say that they were paid.

use alloc::collections::{BTreeMap, BTreeSet};

use super::query::{self, Listing, Query};
use super::{Pool, node_error};
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::Account;
use crate::values::csv;
use crate::values::decimal::Decimal;
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// The shop whose invoices [`Client::invoices`](super::Client::invoices) lists, and the banks that
/// it trusts.
#[derive(Clone, Debug)]
#[must_use]
pub struct Shop {
    pub(crate) account: Account,
    pub(crate) banks: Vec<Account>,
    pub(crate) network: String,
    pub(crate) first_block: u32,
    pub(crate) saved: Vec<Signed>,
}

impl Shop {
    /// `account` signs the invoices and receives the notices. Anybody can write a notice, so only
    /// those of `banks` count.
    pub fn new(account: Account, banks: impl IntoIterator<Item = Account>, network: &str) -> Self {
        let (banks, network) = (banks.into_iter().collect(), network.to_owned());
        Self { account, banks, network, first_block: 1, saved: Vec::new() }
    }

    /// Adds invoices that the shop has kept, as a node forgets one after about a day.
    pub fn with_saved(mut self, invoices: impl IntoIterator<Item = Signed>) -> Self {
        self.saved.extend(invoices);
        self
    }

    /// Looks for notices from this block on. An invoice that was paid before it looks unpaid.
    pub fn with_first_block(self, first_block: u32) -> Self {
        Self { first_block, ..self }
    }
}

/// How much of an invoice is paid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Standing {
    /// No notice counts, and there is still time.
    Open,
    /// The notices come to less than its sum, whether or not its time is over.
    PartPaid,
    /// The notices come to its sum or more, or it names no sum and has a notice.
    Paid,
    /// No notice counts, and its time is over.
    Expired,
    /// Its terms cannot be read without a key, so its state is unknown.
    Encrypted,
}

impl Standing {
    /// The word that the command prints.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::PartPaid => "part_paid",
            Self::Paid => "paid",
            Self::Expired => "expired",
            Self::Encrypted => "encrypted",
        }
    }
}

/// An invoice that the shop signed. One that is encrypted has only its id, time and notices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bill {
    /// The id that notices name.
    pub id: String,
    /// When it was signed.
    pub time: Timestamp,
    /// The shop's number for the order.
    pub order: Option<String>,
    /// The buyer.
    pub user: Option<String>,
    /// The currency's number in ISO 4217.
    pub currency: Option<u16>,
    /// The sum that it asks for, or `None` for any sum.
    pub sum: Option<Decimal>,
    /// The end of the time to pay it.
    pub expires: Option<Timestamp>,
    /// How much of it is paid.
    pub standing: Standing,
    /// What its notices come to, in its own currency.
    pub paid: Decimal,
    /// The banks' notices that name it, oldest first.
    pub notices: Vec<Notice>,
    /// Warnings about anything that `standing` alone would hide.
    pub doubts: Vec<String>,
}

/// A bank's statement that an invoice was paid. It is verified and in a block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// Its own id.
    pub id: String,
    /// The id of the invoice that it names.
    pub invoice_id: String,
    /// Who signed it.
    pub bank: Account,
    /// When it was signed.
    pub time: Timestamp,
    /// The currency, or `None` for that of the invoice.
    pub currency: Option<u16>,
    /// The sum, or `None` for all that the invoice asks.
    pub sum: Option<Decimal>,
}

/// A shop's invoices, as one node reports them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Invoices {
    /// The invoices, oldest first.
    pub bills: Vec<Bill>,
    /// The banks' notices whose invoice is neither on the node nor among the saved ones.
    pub unmatched: Vec<Notice>,
    /// The shop's telegrams and the banks' messages that are encrypted, for [`Signed::decrypt`].
    pub encrypted: Vec<Signed>,
    /// How many notices came from accounts that are not the banks'.
    pub ignored: u64,
    /// Records that claim to be the shop's or a bank's, but do not verify or cannot be read. Each
    /// has the node's id for it and the error.
    pub unread: Vec<(String, Error)>,
    /// Why some may be missing. **With this, an invoice that looks unpaid may be paid.**
    pub gap: Option<String>,
}

/// Gives the items of every page of one of the chain's calls.
pub(crate) type Lister<'a> = &'a mut dyn FnMut(&'static str, Json) -> Result<Vec<Json>>;

pub(super) fn list(pool: Pool<'_>, shop: &Shop) -> Result<Invoices> {
    let pool = &pool.checked(Some(&shop.network))?;
    let mut first_gap = None;
    let mut lister = |call, params| {
        let Listing { items, gap } =
            query::list(pool, Query::new(pool.api.calls(), call, Some(params))?)?;
        first_gap = first_gap.take().or(gap);
        Ok(items)
    };
    let mut found = pool.api.invoices(shop, &mut lister)?;
    found.gap = first_gap;
    found.settle(shop, pool.node().now()).map(|()| found)
}

impl Invoices {
    /// Attaches each notice to its invoice, and works out how much of the invoice is paid.
    fn settle(&mut self, shop: &Shop, now: Timestamp) -> Result<()> {
        let mut seen = BTreeSet::new();
        self.bills.retain(|bill| seen.insert(bill.id.clone()));
        self.bills.sort_by_key(|bill| bill.time);
        let mut seen = BTreeSet::new();
        self.encrypted.retain(|signed| seen.insert(signed.id()));
        let mut by_id: BTreeMap<String, &mut Bill> =
            self.bills.iter_mut().map(|bill| (bill.id.clone(), bill)).collect();
        for notice in core::mem::take(&mut self.unmatched) {
            match by_id.get_mut(&notice.invoice_id) {
                Some(bill) => bill.notices.push(notice),
                None => self.unmatched.push(notice),
            }
        }
        let is_a_banks =
            |signed: &Signed| signed.review().from.is_some_and(|it| shop.banks.contains(&it));
        let may_lack_notices =
            self.gap.is_some() || !self.unread.is_empty() || self.encrypted.iter().any(is_a_banks);
        for bill in &mut self.bills {
            bill.settle(now)?;
            if may_lack_notices && bill.standing != Standing::Paid {
                bill.doubts.push("a notice that is encrypted or was not read may pay it".into());
            }
        }
        Ok(())
    }

    /// How many invoices are in each standing, by name.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        let mut counts = BTreeMap::<Standing, u64>::new();
        for bill in &self.bills {
            *counts.entry(bill.standing).or_default() += 1;
        }
        counts.into_iter().map(|(standing, count)| (standing.name(), count)).collect()
    }

    /// The JSON that `coldsign invoices` prints.
    pub fn to_json(&self) -> Json {
        let unread = self.unread.iter().map(|(id, error)| {
            Json::object([("id", id.as_str().into()), ("error", error.to_string().into())])
        });
        let counts = self.counts().into_iter().map(|(name, count)| (name, count.into()));
        Json::object([
            ("invoices", Json::array(self.bills.iter().map(Bill::to_json))),
            ("totals", Json::object(counts)),
            ("unmatched", Json::array(self.unmatched.iter().map(Notice::to_json))),
            ("encrypted", Json::array(self.encrypted.iter().map(Signed::to_document))),
            ("ignored", self.ignored.into()),
            ("unread", Json::array(unread)),
            ("gap", self.gap.as_deref().into()),
        ])
    }

    /// A row for each invoice, for a spreadsheet.
    pub fn to_csv(&self) -> String {
        let names = [
            "order", "user", "currency", "sum", "paid", "expires", "id", "status", "notices",
            "note",
        ];
        let rows = self.bills.iter().map(|bill| {
            let notices: Vec<&str> = bill.notices.iter().map(|it| it.id.as_str()).collect();
            csv::line(&[
                csv::text(bill.order.as_ref()),
                csv::text(bill.user.as_ref()),
                csv::number(bill.currency),
                csv::number(bill.sum),
                csv::number(Some(bill.paid)),
                csv::text(bill.expires),
                csv::text(Some(&bill.id)),
                csv::text(Some(bill.standing.name())),
                csv::text(Some(notices.join(" "))),
                csv::text(Some(bill.doubts.join("; "))),
            ])
        });
        let text: String = [csv::heading(&names)].into_iter().chain(rows).collect();
        [csv::mark(text.is_ascii()), &text].concat()
    }
}

impl Bill {
    /// An encrypted invoice, whose terms are unknown.
    pub(crate) fn encrypted(id: String, time: Timestamp) -> Self {
        Self {
            id,
            time,
            order: None,
            user: None,
            currency: None,
            sum: None,
            expires: None,
            standing: Standing::Encrypted,
            paid: Decimal::ZERO,
            notices: Vec::new(),
            doubts: Vec::new(),
        }
    }

    fn settle(&mut self, now: Timestamp) -> Result<()> {
        self.notices.sort_by_key(|notice| notice.time);
        if self.standing == Standing::Encrypted {
            return Ok(());
        }
        let is_over = |time| self.expires.is_some_and(|end| time >= end);
        let mut counted = BTreeSet::new();
        for Notice { id, bank, time, currency, sum, .. } in &self.notices {
            if currency.is_some() && *currency != self.currency {
                self.doubts.push(format!("notice {id} is in another currency, and does not count"));
                continue;
            }
            // A bank that saw no confirmation sends its notice again.
            if !counted.insert((*bank, *sum)) {
                self.doubts.push(format!("notice {id} is like an earlier one, and may repeat it"));
            }
            if is_over(*time) {
                self.doubts.push(format!("notice {id} came after the invoice had expired"));
            }
            let paid = self.paid.checked_add(sum.or(self.sum).unwrap_or_default());
            let overflow =
                || node_error(format!("the sum of notice {id} is too large"), "ask the bank");
            self.paid = paid.ok_or_else(overflow)?;
        }
        self.standing = match self.sum {
            _ if counted.is_empty() && is_over(now) => Standing::Expired,
            _ if counted.is_empty() => Standing::Open,
            Some(sum) if self.paid < sum => Standing::PartPaid,
            _ => Standing::Paid,
        };
        if self.sum.is_some_and(|sum| self.paid > sum) {
            self.doubts.push("the notices come to more than its sum".into());
        }
        Ok(())
    }

    fn to_json(&self) -> Json {
        Json::object([
            ("id", self.id.as_str().into()),
            ("status", self.standing.name().into()),
            ("order", self.order.as_deref().into()),
            ("user", self.user.as_deref().into()),
            ("currency", self.currency.into()),
            ("sum", self.sum.map(|sum| sum.to_string()).into()),
            ("paid", self.paid.to_string().into()),
            ("time", self.time.to_string().into()),
            ("expires", self.expires.map(|end| end.to_string()).into()),
            ("notices", Json::array(self.notices.iter().map(Notice::to_json))),
            ("doubts", Json::array(self.doubts.iter().map(String::as_str))),
        ])
    }
}

impl Notice {
    fn to_json(&self) -> Json {
        Json::object([
            ("id", self.id.as_str().into()),
            ("invoice_id", self.invoice_id.as_str().into()),
            ("bank", self.bank.to_string().into()),
            ("time", self.time.to_string().into()),
            ("currency", self.currency.into()),
            ("sum", self.sum.map(|sum| sum.to_string()).into()),
        ])
    }
}
