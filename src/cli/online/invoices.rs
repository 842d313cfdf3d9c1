//! This is the `invoices` command.

use super::Invoices;
use super::follow::read_signed;
use crate::cli::{flags, terminal};
use crate::prelude::*;
use crate::transaction::review::Sheet;
use crate::transport::node::{self, Shop};

impl Invoices {
    pub(super) fn run(self) -> Result<()> {
        let shop = self.shop()?;
        let output = self.nodes.open(&self.output, self.saved.as_deref())?;
        let found = self.nodes.client(self.chain)?.invoices(&shop)?;
        output.finish_with(|out| match (self.csv, out.is_for_people()) {
            (true, _) => out.bytes(found.to_csv().as_bytes()),
            (_, true) => out.sheet(&to_sheet(&found)),
            _ => out.json(&found.to_json()),
        })?;
        terminal::show(&totals(&found));
        if !found.encrypted.is_empty() {
            terminal::warning(
                "what is encrypted was not read: `decrypt` takes the JSON result's `encrypted`",
            );
        }
        for (id, error) in &found.unread {
            terminal::warning(format_args!("{id} does not count: {}", flags::error(error)));
        }
        let unread = (!found.unread.is_empty()).then(|| "some of it could not be read".to_owned());
        found.gap.or(unread).map_or(Ok(()), |gap| {
            let problem = format!("the list may be incomplete: {gap}");
            Err(Error::new(ErrorKind::Node, problem, "take no invoice for unpaid yet"))
        })
    }

    fn shop(&self) -> Result<Shop> {
        let banks = self.banks.iter().map(|bank| self.chain.account(bank));
        let banks = banks.collect::<Result<Vec<_>>>().at("--bank")?;
        let saved =
            self.saved.as_deref().map_or(Ok(Vec::new()), |path| read_signed(path, false))?;
        let shop = Shop::new(self.chain.account(&self.shop).at("SHOP")?, banks, &self.network);
        Ok(shop.with_saved(saved).with_first_block(self.first_block))
    }
}

fn to_sheet(found: &node::Invoices) -> Sheet {
    let mut sheet = Sheet::default();
    for bill in &found.bills {
        sheet.heading(format_args!("Invoice {}", bill.id));
        sheet.stress("status", bill.standing.name());
        let rows = [
            ("order", bill.order.clone()),
            ("user", bill.user.clone()),
            ("currency", bill.currency.map(|it| it.to_string())),
            ("sum", bill.sum.map(|it| it.to_string())),
            ("paid", Some(bill.paid.to_string()).filter(|_| !bill.paid.is_zero())),
            ("expires", bill.expires.map(|it| it.to_string())),
        ];
        for (label, value) in rows {
            value.inspect(|value| sheet.row(label, value));
        }
        for notice in &bill.notices {
            let sum = notice.sum.map_or_else(|| "all".to_owned(), |sum| sum.to_string());
            sheet.row("notice", format_args!("{sum}, by {} at {}", notice.bank, notice.time));
        }
        let doubts: Vec<Text> = bill.doubts.iter().cloned().map(Into::into).collect();
        sheet.notes("WARNING", &doubts, true);
    }
    sheet
}

fn totals(found: &node::Invoices) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.heading("Totals");
    sheet.row("invoices", found.bills.len());
    let others = [
        ("unmatched notices", found.unmatched.len() as u64),
        ("encrypted messages", found.encrypted.len() as u64),
        ("strangers' notices", found.ignored),
        ("unread", found.unread.len() as u64),
    ];
    for (label, count) in found.counts().into_iter().chain(others).filter(|it| it.1 > 0) {
        sheet.row(label, count);
    }
    sheet
}
