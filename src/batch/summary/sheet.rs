//! This module lays a summary out as aligned text. The totals come last, beside the prompt.

use core::fmt::Display;

use super::tally::{self, RowList, RowsByKey};
use super::{Act, Span, Summary};
use crate::prelude::*;
use crate::transaction::chain::Sequence;
use crate::transaction::legend::in_tokens;
use crate::transaction::review::{Account, Quantity, Sheet};
use crate::values::time::Timestamp;

const SENDERS_SHOWN: usize = 20;
const SENDERS_IN_GIST: usize = 3;

impl Summary {
    pub(crate) fn to_sheet(&self) -> Sheet {
        let mut sheet = Sheet::default();
        let network = self.network.as_ref().map(|name| format!(" on {name}")).unwrap_or_default();
        let title = format!("{}{network}: a batch of {}", self.chain, self.count);
        sheet.heading(&title);
        self.senders(&mut sheet);
        for (kind, rows, ()) in &self.types.entries {
            sheet.row("type", self.in_rows(kind, rows));
        }
        if self.references > 0 {
            sheet.row(
                "references",
                format_args!("on {} of {} (not signed)", self.references, self.count),
            );
        }
        self.terms(&mut sheet);
        self.payments(&mut sheet);
        self.acts(&mut sheet);
        sheet.notes("not signed", &self.sentences(&self.not_signed), false);
        let mut warnings = self.sequence_warnings();
        warnings.extend(self.sentences(&self.warnings));
        sheet.notes("WARNING", &warnings, true);
        self.totals(&mut sheet);
        sheet.with_gist(self.gist(&title))
    }

    /// Returns the lines that are repeated at the prompt. They omit the totals, which are already
    /// in sight.
    fn gist(&self, title: &str) -> Sheet {
        let mut gist = Sheet::default();
        gist.heading(title);
        for account in self.senders.keys().take(SENDERS_IN_GIST) {
            gist.row("from", account);
        }
        if let more @ 1.. = self.senders.len().saturating_sub(SENDERS_IN_GIST) {
            gist.stress("from", format_args!("{more} more accounts"));
        }
        gist
    }

    fn in_rows(&self, what: impl Display, rows: &RowList) -> String {
        format!("{what} ({})", rows.among(self.count))
    }

    fn senders(&self, sheet: &mut Sheet) {
        for (account, places) in self.senders.iter().take(SENDERS_SHOWN) {
            sheet.row("from", account);
            let Some((least, greatest)) = places.ends else { continue };
            if self.chain.facts().sequence == Sequence::Millisecond {
                let time = |ms: u64| Timestamp::from_unix_millis(ms.try_into().unwrap_or(i64::MAX));
                sheet.row("times", span(time(least), time(greatest)));
            } else {
                sheet.row("nonces", span(least, greatest));
            }
        }
        if let more @ 1.. = self.senders.len().saturating_sub(SENDERS_SHOWN) {
            sheet.stress("from", format_args!("{more} more accounts"));
        }
        let ends = self.senders.values().filter_map(|places| places.ends);
        let all = ends.reduce(|(a, b), (least, greatest)| (a.min(least), b.max(greatest)));
        if let Some((least, greatest)) = all.filter(|_| self.senders.len() > 1)
            && self.chain.facts().sequence != Sequence::Millisecond
        {
            let (accounts, nonces) = (self.senders.len(), span(least, greatest));
            let most = self.senders.values().map(|places| places.count).max().unwrap_or_default();
            sheet.row(
                "all nonces",
                format_args!("{nonces}, on {accounts} accounts; at most {most} on one"),
            );
        }
    }

    fn terms(&self, sheet: &mut Sheet) {
        sheet.gap();
        for ((kind, label), rows, values) in &self.details.entries {
            // With several types, a label alone does not say whose field it is.
            let is_plain = kind.is_empty() || self.types.entries.iter().all(|(t, ..)| t == kind);
            let label = if is_plain { label.to_string() } else { format!("{kind}: {label}") };
            if let Some((first, last)) = values.times.ends {
                sheet.row(&label, self.in_rows(span(first, last), rows));
            }
            for (value, rows, ()) in &values.others.entries {
                sheet.row(&label, self.in_rows(value, rows));
            }
            self.rest(sheet, &label, "other values", &values.others.rest);
        }
        self.rest(sheet, "", "other fields", &self.details.rest);
        // Rows that are spread have no moment at which all are valid.
        let is_spread = self.valid_until.is_some_and(|until| self.valid_from >= Some(until));
        if let Some(from) = self.valid_from {
            sheet.row(if is_spread { "last valid from" } else { "all valid from" }, from);
        }
        match self.valid_until {
            Some(until) if is_spread => sheet.stress("first valid until", until),
            Some(until) => sheet.stress("all valid until", until),
            None if self.senders.values().all(|places| places.count == 0) => {
                sheet.row("valid until", "for ever: they cannot be cancelled");
            }
            None => sheet.row("valid until", "their nonces are used"),
        }
    }

    fn rest(&self, sheet: &mut Sheet, label: &str, what: &str, rows: &RowList) {
        if rows.count > 0 {
            sheet.stress(label, self.in_rows(format_args!("{what}, not shown"), rows));
        }
    }

    fn payments(&self, sheet: &mut Sheet) {
        sheet.gap();
        for (asset, sums) in &self.assets {
            for (value, to, row) in &sums.largest {
                let amount = Quantity::new(*value, asset.clone());
                sheet.phrases("largest", addressed(amount, *to, format!("row {row}")), false);
            }
        }
        sheet.gap();
        let (named, count) = &self.repeated;
        for (to, rows, times) in named {
            let rows = tally::list(rows, *times as u64);
            let parts = [format!("{to},"), format!("{times} times"), format!("({rows})")];
            sheet.phrases("repeated", parts, true);
        }
        match count - named.len() {
            0 if named.is_empty() => sheet.row("repeated", "no recipient"),
            0 => {}
            more => sheet.stress("repeated", format_args!("{more} more recipients")),
        }
    }

    fn acts(&self, sheet: &mut Sheet) {
        const LABEL: &str = "NOT A PLAIN PAYMENT";
        sheet.gap();
        for (Act { kind, implies, action }, _, targets) in &self.acts.entries {
            let also = implies.iter().map(|kind| format!("with the effect of {kind}"));
            let words = [*kind].into_iter().chain(*action).map(str::to_owned).chain(also);
            let act = words.collect::<Vec<_>>().join(", ");
            for (to, rows, ()) in &targets.entries {
                sheet.phrases(LABEL, addressed(&act, *to, rows.among(self.count)), true);
            }
            self.rest(sheet, LABEL, &format!("{act} to others"), &targets.rest);
        }
        self.rest(sheet, LABEL, "other operations", &self.acts.rest);
    }

    fn sentences<const MOST: usize>(&self, tally: &RowsByKey<Text, (), MOST>) -> Vec<Text> {
        let listed = tally.entries.iter().map(|(sentence, rows, ())| self.in_rows(sentence, rows));
        let rest = (tally.rest.count > 0).then(|| self.in_rows("others, not shown", &tally.rest));
        listed.chain(rest).map(Text::from).collect()
    }

    fn sequence_warnings(&self) -> Vec<Text> {
        let any = |test: fn(&Span<u64>) -> bool| self.senders.values().any(test);
        let has_nonces = matches!(self.chain.facts().sequence, Sequence::Nonce { .. });
        let mut warnings = Vec::new();
        if has_nonces && any(|span| span.ends.is_some_and(|(a, b)| b - a >= span.count)) {
            warnings.push("the nonces have a gap: rows after it wait until it is filled".into());
        }
        if any(|span| span.is_out_of_order) {
            warnings.push(Text::from(if has_nonces {
                "the nonces do not rise with the rows: a node may refuse them in this order"
            } else {
                "the times do not rise with the rows: once one is in a block, all with earlier \
                 times are refused"
            }));
        }
        warnings
    }

    /// Returns a sum of base units, by the decimals that its rows agree on.
    fn in_tokens(&self, sum: &Quantity) -> Option<String> {
        match self.assets.get(&sum.asset)?.decimals.ends? {
            (least, most) if least == most => in_tokens(sum.value, least),
            (least, most) => {
                Some(format!("UNKNOWN: the rows give it from {least} to {most} decimals"))
            }
        }
    }

    fn totals(&self, sheet: &mut Sheet) {
        let hedge = self.fee_certainty.hedge();
        sheet.gap();
        sheet.stress("transactions", self.count);
        if self.senders.len() > 1 {
            sheet.stress("senders", self.senders.len());
        }
        let (amounts, fees) = (self.amounts(), self.fees());
        for amount in &amounts {
            sheet.stress("amounts", amount);
            if let Some(whole) = self.in_tokens(amount) {
                sheet.stress("in tokens", whole);
            }
        }
        for fee in &fees {
            sheet.row("fees", format_args!("{hedge}{fee}"));
        }
        for total in Quantity::totals(amounts.iter().chain(&fees)) {
            let hedge = if fees.iter().any(|fee| fee.asset == total.asset) { hedge } else { "" };
            sheet.stress("total", format_args!("{hedge}{total}"));
        }
    }
}

/// Returns the parts of "WHAT to ACCOUNT (ROWS)".
fn addressed(what: impl Display, to: Option<Account>, rows: impl Display) -> Vec<String> {
    match to {
        Some(to) => vec![format!("{what} to"), to.to_string(), format!("({rows})")],
        None => vec![what.to_string(), format!("({rows})")],
    }
}

fn span<T: Display + PartialEq + Copy>(least: T, greatest: T) -> String {
    if least == greatest { least.to_string() } else { format!("{least} to {greatest}") }
}
