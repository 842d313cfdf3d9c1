//! This module runs a batch whose rows pick their keys.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::num::NonZeroUsize;
use std::collections::{HashMap, HashSet};

use super::first_pass::Admit;
use super::limits::{self, SENDERS};
use super::picked::{PICKS_NONE, Picked, PickedKeys};
use super::{Batch, Faults, Reviewed, Row, Template, pipeline, silently};
use crate::custody::keystore::Keyring;
use crate::keys::{PublicKey, Scheme, SecretKey};
use crate::prelude::*;
use crate::transaction::document::{First, Unsigned};
use crate::transaction::request::{BuildContext, KeyChoice};
use crate::transaction::review::Review;
use crate::values::limits::MIB;

/// This many rows are read ahead of a new key, so that all cores have keys to derive.
const ROWS_AHEAD: usize = 2048;
const BYTES_AHEAD: usize = 4 * MIB;
const KEYS_A_TURN: usize = 32;

impl Batch {
    /// Does what [`Self::review_over`] does, but a row's `path` or `key_name` picks its key from
    /// `keyring`. Nonces count for each sender. Sign the result with
    /// [`Reviewed::sign_with_picked_keys`].
    ///
    /// `extend` may add an ABI or a payload's password to each row's context.
    ///
    /// # Errors
    /// As [`Self::review_over`], with every row whose key the keyring does not have.
    pub fn review_with_keys<'k>(
        &self,
        template: &Template,
        rows: impl Iterator<Item = Result<Row>> + Send,
        keyring: &Keyring,
        extend: impl Fn(BuildContext<'k>) -> BuildContext<'k> + Sync,
        admit: impl FnMut(&Unsigned, &Review) -> Result<()> + Send,
    ) -> Result<Reviewed, Faults> {
        self.judge_with_keys(template, rows, keyring, extend, |_| Ok(None), silently(admit))
    }

    pub(super) fn judge_with_keys<'k>(
        &self,
        template: &Template,
        rows: impl Iterator<Item = Result<Row>> + Send,
        keyring: &Keyring,
        extend: impl Fn(BuildContext<'k>) -> BuildContext<'k> + Sync,
        recall: impl Fn(&str) -> Result<Option<First>> + Sync,
        admit: impl Admit,
    ) -> Result<Reviewed, Faults> {
        keyring.require_chain(template.chain)?;
        let mut picker = Picker {
            rows: rows.fuse(),
            template,
            keyring,
            jobs: self.jobs,
            ahead: VecDeque::new(),
            known: HashMap::new(),
            keys: Vec::new(),
            has_seen_a_choice: false,
        };
        // A row has no key only if it has a fault that says why.
        let context = |key: Option<&PublicKey>| Some(extend(BuildContext::new(key?)));
        let reviewed = self.judge_over(template, &mut picker, context, recall, admit)?;
        Ok(Reviewed { keys: PickedKeys::new(picker.keys), ..reviewed })
    }
}

type Wish = (KeyChoice, Option<Scheme>);

/// Gives each row its key, and derives each key once.
struct Picker<'a, I> {
    rows: I,
    template: &'a Template,
    keyring: &'a Keyring,
    jobs: NonZeroUsize,
    ahead: VecDeque<Result<Row>>,
    known: HashMap<Wish, usize>,
    keys: Vec<Arc<SecretKey>>,
    has_seen_a_choice: bool,
}

impl<I: Iterator<Item = Result<Row>>> Picker<'_, I> {
    /// Reads the next row, and takes out the key that it asks for, if that can be read.
    fn read(&mut self) -> Option<Result<(Row, Option<Wish>)>> {
        Some(self.rows.next()?.map(|mut row| {
            let choice = row.take_choice().map_err(|fault| row.faults.push(fault)).ok();
            let has_chosen = choice != Some(KeyChoice::default());
            self.has_seen_a_choice |= has_chosen;
            row.cautions.extend((self.has_seen_a_choice && !has_chosen).then_some(PICKS_NONE));
            let scheme = self.template.scheme_of(&row);
            // A row that could not be read at all needs no second fault about its key.
            let is_unread = row.members.is_empty() && !row.faults.is_empty();
            (row, choice.filter(|_| !is_unread).map(|choice| (choice, scheme)))
        }))
    }

    fn picked(&self, wish: &Wish) -> Option<Picked> {
        let index = *self.known.get(wish)?;
        Some(Picked { index, key: Arc::clone(&self.keys[index]) })
    }

    /// Fills `ahead` with `first` and the rows after it.
    fn read_ahead(&mut self, first: (Row, Option<Wish>)) {
        let (mut bytes, mut rows, mut end) = (0, vec![first], None);
        // The first key may be the only one, and then nothing is gained.
        while !self.keys.is_empty()
            && end.is_none()
            && rows.len() < ROWS_AHEAD
            && bytes < BYTES_AHEAD
        {
            match self.read() {
                Some(Ok(next)) => {
                    bytes += self.template.weight(&next.0);
                    rows.push(next);
                }
                Some(Err(error)) => end = Some(error),
                None => break,
            }
        }
        let mut seen = HashSet::new();
        let wishes = rows.iter().filter_map(|(_, wish)| wish.as_ref());
        let new: Vec<&Wish> =
            wishes.filter(|wish| !self.known.contains_key(wish) && seen.insert(*wish)).collect();
        let failed = match self.derive(&new) {
            Ok(failed) => failed,
            Err(error) => return self.ahead.push_back(Err(error)),
        };
        for (mut row, wish) in rows {
            row.key = wish.as_ref().and_then(|wish| self.picked(wish));
            row.faults.extend(wish.and_then(|wish| failed.get(&wish).cloned()));
            self.ahead.push_back(Ok(row));
        }
        self.ahead.extend(end.map(Err));
    }

    /// Adds those keys, and tells which could not be had.
    fn derive(&mut self, wishes: &[&Wish]) -> Result<HashMap<Wish, Error>> {
        let (keyring, mut failed) = (self.keyring, HashMap::new());
        let turns = wishes.chunks(KEYS_A_TURN);
        let jobs = NonZeroUsize::new(turns.len()).map_or(NonZeroUsize::MIN, |it| it.min(self.jobs));
        let work = |turn: &[&Wish]| -> Vec<(Wish, Result<SecretKey>)> {
            turn.iter().map(|wish| ((*wish).clone(), keyring.key(&wish.0, wish.1))).collect()
        };
        let (known, keys) = (&mut self.known, &mut self.keys);
        pipeline::run(jobs, turns.map(|turn| (turn, size_of_val(turn))), work, |derived| {
            for (wish, key) in derived {
                match key {
                    Ok(_) if keys.len() == SENDERS => {
                        return Err(limits::exceeded(SENDERS, "keys"));
                    }
                    Ok(key) => {
                        known.insert(wish, keys.len());
                        keys.push(Arc::new(key));
                    }
                    Err(fault) => {
                        failed.insert(wish, fault);
                    }
                }
            }
            Ok(())
        })?;
        Ok(failed)
    }
}

impl<I: Iterator<Item = Result<Row>>> Iterator for Picker<'_, I> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        if self.ahead.is_empty() {
            let (mut row, wish) = match self.read()? {
                Ok(next) => next,
                Err(error) => return Some(Err(error)),
            };
            row.key = wish.as_ref().and_then(|wish| self.picked(wish));
            if row.key.is_some() {
                return Some(Ok(row));
            }
            self.read_ahead((row, wish));
        }
        self.ahead.pop_front()
    }
}
