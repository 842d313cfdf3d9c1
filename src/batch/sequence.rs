//! Counting up nonces, or Erachain's milliseconds, for each sending account.

use alloc::collections::BTreeMap;

use super::limits::{self, SENDERS};
use super::template::{self, Row, Template};
use crate::prelude::*;
use crate::transaction::chain::Sequence;
use crate::transaction::document::Unsigned;
use crate::transaction::review::Account;
use crate::values::json::{FromJson, Json};
use crate::values::time::Timestamp;

/// A nonce that every chain takes.
const ANY_NONCE: i128 = 1;

/// The fields that give a place in the sequence. A batch fills in the first.
pub(super) fn fields(sequence: Sequence) -> impl Iterator<Item = &'static str> {
    let (own, other) = match sequence {
        Sequence::Nonce { previous } => (Some("nonce"), previous),
        Sequence::Millisecond => (Some("timestamp"), None),
        Sequence::Unordered => (None, None),
    };
    own.into_iter().chain(other)
}

/// The place that a template or a row states, if it states one.
pub(super) fn stated(
    sequence: Sequence,
    members: &[(Text, Json)],
    now: Timestamp,
) -> Option<Result<i128>> {
    let mut given = members.iter().filter(|(name, _)| fields(sequence).any(|field| field == name));
    let (name, value) = given.next()?;
    let place = match (name.as_ref(), given.next()) {
        (_, Some((other, _))) => {
            Err(Error::conflict(format!("given beside `{other}`"), "keep only one"))
        }
        ("nonce", _) => u64::from_json(value).map(i128::from),
        _ if sequence != Sequence::Millisecond => {
            u64::from_json(value).map(|last| i128::from(last) + 1)
        }
        _ if value.as_str() == Some("now") => Ok(now.unix_millis().into()),
        _ => Timestamp::from_json(value).and_then(|time| {
            if time.is_finer_than_millis() {
                return Err(Error::out_of_range("is finer than a millisecond", "give 3 decimals"));
            }
            Ok(time.unix_millis().into())
        }),
    };
    Some(place.at(name))
}

/// The next place of each account.
pub(super) struct Counters<'a> {
    template: &'a Template,
    sequence: Sequence,
    next: Vec<Option<i128>>,
    by_account: BTreeMap<Account, usize>,
    /// By the text of the fields that choose a row's sender.
    by_spelling: BTreeMap<String, usize>,
}

impl<'a> Counters<'a> {
    pub(super) fn new(template: &'a Template) -> Self {
        let (by_account, by_spelling) = (BTreeMap::new(), BTreeMap::new());
        let sequence = template.chain.facts().sequence;
        Self { template, sequence, next: Vec::new(), by_account, by_spelling }
    }

    /// Gives the row the place after its account's highest so far, unless it states its own.
    pub(super) fn place(
        &mut self,
        row: &mut Row,
        build: impl Fn(&Json) -> Result<Unsigned>,
    ) -> Result<()> {
        let Some(name) = fields(self.sequence).next() else { return Ok(()) };
        if self.template.type_of(row).and_then(|known| template::field(known, name)).is_none() {
            return Ok(());
        }
        let own = stated(self.sequence, &row.members, self.template.now);
        let next = self.counter(row, own.is_some(), build)?;
        let Some(next) = next.map(|counter| &mut self.next[counter]) else {
            // The row does not build. A missing place must not hide why.
            if own.is_none() {
                row.members.push(self.member(self.template.start.unwrap_or(ANY_NONCE)));
            }
            return Ok(());
        };
        match (own, *next) {
            (Some(Ok(own)), _) => *next = (*next).max(Some(own + 1)),
            (None, Some(place)) => {
                *next = Some(place + 1);
                row.members.push(self.member(place));
            }
            // The chain says what is wrong.
            (Some(Err(_)), _) | (None, None) => {}
        }
        Ok(())
    }

    fn member(&self, place: i128) -> (Text, Json) {
        if self.sequence == Sequence::Millisecond {
            let time = Timestamp::from_unix_millis(place.try_into().unwrap_or(i64::MAX));
            return ("timestamp".into(), time.to_string().into());
        }
        ("nonce".into(), place.unsigned_abs().into())
    }

    /// Only the chain knows which spellings are one account, so a row with a new one is built once
    /// more, to see who sends it.
    fn counter(
        &mut self,
        row: &Row,
        has_place: bool,
        build: impl Fn(&Json) -> Result<Unsigned>,
    ) -> Result<Option<usize>> {
        let sender_fields = self.template.chain.facts().sender_fields;
        let given = sender_fields.iter().filter_map(|name| Some((name, row.get(name)?)));
        let spelling =
            given.fold(String::new(), |all, (name, value)| all + name + &value.to_string());
        if let Some(counter) = self.by_spelling.get(&spelling) {
            return Ok(Some(*counter));
        }
        let mut members = row.members.clone();
        if !has_place {
            members.push(self.member(self.template.start.unwrap_or(ANY_NONCE)));
        }
        let trial = build(&self.template.under(members, self.template.type_of(row)));
        let Some(account) = trial.ok().and_then(|unsigned| unsigned.review().from) else {
            return Ok(None);
        };
        let counter = *self.by_account.entry(account).or_insert_with(|| {
            self.next.push(self.template.start);
            self.next.len() - 1
        });
        if self.next.len() > SENDERS {
            return Err(limits::exceeded(SENDERS, "sending accounts"));
        }
        if self.by_spelling.len() == SENDERS {
            self.by_spelling.clear();
        }
        self.by_spelling.insert(spelling, counter);
        Ok(Some(counter))
    }
}
