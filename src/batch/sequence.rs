//! This module counts up nonces, or Erachain's milliseconds, for each sending account.

use alloc::collections::BTreeMap;

use super::limits::{self, SENDERS};
use super::template::{self, Row, Template};
use crate::prelude::*;
use crate::transaction::chain::Sequence;
use crate::transaction::document::{First, Unsigned};
use crate::transaction::review::{Account, Review};
use crate::values::json::{FromJson, Json};
use crate::values::time::Timestamp;

/// Every chain takes this nonce.
const ANY_NONCE: i128 = 1;

/// Returns the fields that give a place in the sequence. A batch fills in the first.
pub(super) fn fields(sequence: Sequence) -> impl Iterator<Item = &'static str> {
    let (own, other) = match sequence {
        Sequence::Nonce { previous } => (Some("nonce"), previous),
        Sequence::Millisecond => (Some("timestamp"), None),
        Sequence::Unordered => (None, None),
    };
    own.into_iter().chain(other)
}

/// Returns the place that a template or a row states, if it states one.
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

fn time_member(time: Timestamp) -> (Text, Json) {
    ("timestamp".into(), time.to_string().into())
}

/// The next place of each account.
pub(super) struct Counters<'a> {
    template: &'a Template,
    sequence: Sequence,
    next: Vec<Option<i128>>,
    /// Where rows with new references go, once a row has shown that the sheet was signed before.
    /// The rows below them may hold the places that they would get by counting.
    spare: BTreeMap<usize, i128>,
    network: Option<Text>,
    by_account: BTreeMap<Account, usize>,
    /// The counters, by a row's key and the text of the fields that choose its sender.
    by_spelling: BTreeMap<String, usize>,
}

impl<'a> Counters<'a> {
    pub(super) fn new(template: &'a Template) -> Self {
        let (by_account, by_spelling) = (BTreeMap::new(), BTreeMap::new());
        let sequence = template.chain.facts().sequence;
        Self {
            template,
            sequence,
            next: Vec::new(),
            spare: BTreeMap::new(),
            network: None,
            by_account,
            by_spelling,
        }
    }

    /// Gives the row the place after its account's highest so far, unless it states its own or
    /// its reference has one, which is that of `first`. A time is not before `earliest`.
    pub(super) fn place(
        &mut self,
        row: &mut Row,
        first: Option<&First>,
        earliest: Option<Timestamp>,
        build: impl Fn(&Json) -> Result<Unsigned>,
    ) -> Result<()> {
        let Some(name) = fields(self.sequence).next() else {
            row.members.extend(earliest.map(time_member));
            return Ok(());
        };
        if self.template.type_of(row).and_then(|known| template::field(known, name)).is_none() {
            return Ok(());
        }
        let own = stated(self.sequence, &row.members, self.template.now);
        let Some(counter) = self.counter(row, own.is_some(), build)? else {
            // The row does not build. A missing place must not hide why.
            if own.is_none() {
                row.members.push(self.member(self.template.start.unwrap_or(ANY_NONCE)));
            }
            return Ok(());
        };
        let (kept, next) =
            (first.and_then(|first| self.kept(first, counter)), &mut self.next[counter]);
        *next = (*next).max(earliest.map(|time| time.unix_millis().into()));
        if let Some((place, highest)) = kept {
            *next = (*next).max(Some(place + 1));
            let spare = self.spare.entry(counter).or_default();
            *spare = (*spare).max(highest + 1);
            row.members.retain(|(name, _)| fields(self.sequence).all(|field| field != name));
            row.members.push(self.member(place));
            return Ok(());
        }
        let spare = self.spare.get_mut(&counter).filter(|_| row.get("reference").is_some());
        match (own, *next) {
            (None, Some(place)) if let Some(spare) = spare.filter(|spare| **spare > place) => {
                let place = core::mem::replace(spare, *spare + 1);
                row.members.push(self.member(place));
            }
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

    /// Returns the place of `first` and the highest on record, if they are in that counter's
    /// sequence.
    fn kept(&self, first: &First, counter: usize) -> Option<(i128, i128)> {
        let (account, place) = first.kept_nonce()?;
        let is_ours = (first.review.chain, &first.review.network)
            == (self.template.chain.name(), &self.network)
            && self.by_account.get(&account) == Some(&counter);
        is_ours.then(|| (place.into(), first.highest_nonce.unwrap_or(place).into()))
    }

    fn member(&self, place: i128) -> (Text, Json) {
        if self.sequence == Sequence::Millisecond {
            return time_member(Timestamp::from_unix_millis(place.try_into().unwrap_or(i64::MAX)));
        }
        ("nonce".into(), place.unsigned_abs().into())
    }

    /// Finds the sender's counter. Only the chain knows which texts name one account, so a row with
    /// a new one is built once more, to see who sends it.
    fn counter(
        &mut self,
        row: &Row,
        has_place: bool,
        build: impl Fn(&Json) -> Result<Unsigned>,
    ) -> Result<Option<usize>> {
        let sender_fields = self.template.chain.facts().sender_fields;
        let given = sender_fields.iter().filter_map(|name| Some((name, row.get(name)?)));
        let key = row.key.as_ref().filter(|picked| picked.index > 0);
        let key = key.map(|picked| picked.index.to_string()).unwrap_or_default();
        let spelling = given.fold(key, |all, (name, value)| all + name + &value.to_string());
        if let Some(counter) = self.by_spelling.get(&spelling) {
            return Ok(Some(*counter));
        }
        let mut members = row.members.clone();
        if !has_place {
            members.push(self.member(self.template.start.unwrap_or(ANY_NONCE)));
        }
        let trial = build(&self.template.under(members, self.template.type_of(row)));
        let Ok(Review { from: Some(account), network, .. }) = trial.map(|it| it.review()) else {
            return Ok(None);
        };
        self.network = network;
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
