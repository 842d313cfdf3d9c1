//! The first pass builds, reviews, judges and sums the rows, and puts them aside.

use super::limits::{self, ROWS};
use super::pace::Schedule;
use super::pack::Pack;
use super::picked::PickedKeys;
use super::repeats::Repeats;
use super::spool::{Block, Spool};
use super::{Batch, Faults, Reviewed, Summary, pipeline};
use crate::prelude::*;
use crate::transaction::chain::Sequence;
use crate::transaction::document::{Series, Unsigned};
use crate::transaction::review::Review;
use crate::values::time::Timestamp;

/// A chunk is small enough to stay in a core's cache, and large enough that turns are rare.
pub(super) const CHUNK_ROWS: usize = 128;
const CHUNK_BYTES: usize = 256 * 1024;

/// The transaction of one row.
pub(super) struct Built {
    pub row: u64,
    pub unsigned: Unsigned,
    /// Warnings about how the row was read, which its bytes cannot tell.
    pub cautions: Vec<&'static str>,
    /// Which of the batch's keys the row picked, if rows pick them.
    pub key_index: Option<usize>,
}

/// Judges a transaction, and gives the warnings for its row.
pub(super) trait Admit:
    FnMut(&Unsigned, &Review) -> Result<Vec<&'static str>> + Send
{
}

impl<F: FnMut(&Unsigned, &Review) -> Result<Vec<&'static str>> + Send> Admit for F {}

/// Each of `items` comes with its rough size in bytes. An error among them ends the batch.
pub(super) fn run<T: Send>(
    batch: &Batch,
    items: impl Iterator<Item = Result<(T, usize)>> + Send,
    build: impl Fn(T) -> Result<Built, Vec<Error>> + Sync,
    mut admit: impl Admit,
) -> Result<Reviewed, Faults> {
    let (jobs, mut pack) = (batch.jobs, batch.is_packed.then(Pack::default));
    let mut admit = |unsigned: &Unsigned, review: &Review| {
        if let Some(pack) = &mut pack {
            pack.admit(unsigned.chain(), review)?;
        }
        admit(unsigned, review)
    };
    let build = |item| {
        let mut made = build(item)?;
        made.unsigned.tag.is_in_batch = true;
        Ok(made)
    };
    let mut progress = Progress::new(batch);
    let work = |chunk| BuiltChunk::new(chunk, build);
    let finish = |checked| progress.enter(checked, &mut admit);
    if let Err(fault) = pipeline::run(jobs, chunks(items), work, finish) {
        progress.faults.push(fault);
    }
    progress.close(batch)
}

struct Chunk<T> {
    items: Vec<T>,
    /// The error that stopped the reading after these items.
    end: Option<Error>,
}

fn chunks<T>(
    items: impl Iterator<Item = Result<(T, usize)>>,
) -> impl Iterator<Item = (Chunk<T>, usize)> {
    let (mut items, mut has_ended) = (items.fuse(), false);
    core::iter::from_fn(move || {
        let (mut chunk, mut bytes) = (Chunk { items: Vec::new(), end: None }, 0);
        while !has_ended && chunk.items.len() < CHUNK_ROWS && bytes < CHUNK_BYTES {
            match items.next() {
                Some(Ok((item, weight))) => {
                    chunk.items.push(item);
                    bytes += weight;
                }
                last => (has_ended, chunk.end) = (true, last.and_then(Result::err)),
            }
        }
        (!chunk.items.is_empty() || chunk.end.is_some()).then_some((chunk, bytes))
    })
}

/// A chunk, once all the work that needs no other row is done.
struct BuiltChunk {
    transactions: Vec<(u32, Built, Review)>,
    faults: Vec<Error>,
    block: Block,
    digest: [u8; 32],
    end: Option<Error>,
}

impl BuiltChunk {
    fn new<T>(chunk: Chunk<T>, make: impl Fn(T) -> Result<Built, Vec<Error>>) -> Self {
        let Chunk { items, end } = chunk;
        let (mut transactions, mut faults) = (Vec::with_capacity(items.len()), Vec::new());
        let mut block = Block::default();
        for item in items {
            match make(item) {
                Ok(built) => {
                    // A row past the limit ends the batch before its number is used.
                    let row = built.row.try_into().unwrap_or(u32::MAX);
                    block.push(row, &built.unsigned, built.key_index > Some(0));
                    let review = built.unsigned.review();
                    transactions.push((row, built, review));
                }
                Err(of_row) => faults.extend(of_row),
            }
        }
        Self { transactions, faults, digest: block.digest(), block, end }
    }
}

/// All that is known of the rows so far.
struct Progress {
    faults: Faults,
    /// The first transaction sets these for the whole batch.
    first: Option<(Series, Summary)>,
    /// This finds two rows with one nonce or, on a chain that has none, with the same bytes.
    twins: Repeats,
    references: Repeats,
    schedule: Schedule,
    spool: Spool,
}

impl Progress {
    fn new(batch: &Batch) -> Self {
        Self {
            faults: Faults::none(),
            first: None,
            twins: Repeats::default(),
            references: Repeats::default(),
            schedule: Schedule::new(Timestamp::now(), batch.allows_late_rows),
            spool: Spool::new(),
        }
    }

    fn enter(&mut self, checked: BuiltChunk, mut admit: impl Admit) -> Result<()> {
        let BuiltChunk { transactions, faults, block, digest, end } = checked;
        let last_row = transactions.last().map(|(row, ..)| *row);
        if last_row.map(u64::from).max(faults.last().and_then(Error::row)) > Some(ROWS.into()) {
            return Err(limits::exceeded(ROWS, "rows"));
        }
        for fault in faults {
            self.faults.push(fault);
        }
        for (row, Built { unsigned, cautions, key_index, .. }, review) in &transactions {
            let (series, summary) = self.first.get_or_insert_with(|| {
                let series = unsigned.series();
                let summary = Summary::new(&series);
                (series, summary)
            });
            let is_alike = match key_index {
                Some(_) => series.require_same_but_for_key(unsigned),
                None => series.require_same(unsigned),
            };
            let mut verdict = is_alike.and_then(|()| review.check_complete());
            if verdict.is_ok() {
                summary.add(*row, review, cautions)?;
                note_twins(&mut self.twins, *row, unsigned, review);
                if let Some(reference) = unsigned.reference() {
                    self.references.note(reference, *row);
                }
                if let Some(pace) = series.chain().facts().pace {
                    let lateness = self.schedule.enter(pace, review.validity);
                    verdict = lateness.map(|warning| summary.warn(*row, warning));
                }
            }
            match verdict.and_then(|()| admit(unsigned, review)) {
                Ok(warnings) => summary.warn(*row, warnings),
                Err(fault) => self.faults.push(fault.in_row((*row).into())),
            }
        }
        // A batch with a fault is never signed, so it need not be kept.
        if let (Some(last_row), 0) = (last_row, self.faults.count()) {
            self.spool.push(&block, digest, last_row)?;
        }
        end.map_or(Ok(()), Err)
    }

    fn close(self, batch: &Batch) -> Result<Reviewed, Faults> {
        let Self { mut faults, first, mut twins, mut references, schedule, mut spool } = self;
        let Some((mut series, mut summary)) = first else {
            faults.check()?;
            return Err(Error::missing("there are no rows", "give at least one").into());
        };
        for group in twins.groups() {
            for twin in &group[1..] {
                faults.push(twin_of(group[0].row, &series).in_row(twin.row.into()));
            }
        }
        for group in references.groups() {
            let problem = format!("is that of row {} too", group[0].row);
            let fault = Error::conflict(problem, "join the two, or give each its own");
            for twin in &group[1..] {
                faults.push(fault.clone().at("reference").in_row(twin.row.into()));
            }
        }
        drop((twins, references));
        if let Some(Err(crowd)) = series.chain().facts().pace.map(|pace| schedule.close(pace)) {
            faults.push(crowd);
        }
        faults.check()?;
        summary.close(|row| Ok(spool.find(row, &series)?.map(|unsigned| unsigned.review())))?;
        series.numbers_rows = batch.numbers_rows;
        Ok(Reviewed { jobs: batch.jobs, series, summary, spool, keys: PickedKeys::default() })
    }
}

fn note_twins(twins: &mut Repeats, row: u32, unsigned: &Unsigned, review: &Review) {
    if review.nonces.is_empty() {
        twins.note(unsigned.signing_bytes(), row);
    }
    for nonce in review.with_earlier().flat_map(|review| &review.nonces) {
        twins.note((nonce.account, nonce.value), row);
    }
}

fn twin_of(row: u32, series: &Series) -> Error {
    let same = |what| format!("has the same {what} as row {row}, so only one would count");
    match series.chain().facts().sequence {
        Sequence::Nonce { .. } => Error::conflict(same("nonce"), "give each its own").at("nonce"),
        Sequence::Millisecond => {
            Error::conflict(same("time"), "give each its own millisecond").at("timestamp")
        }
        Sequence::Unordered => {
            let mend = "join the two, or give one a `timestamp` in another second";
            Error::conflict(same("id"), mend).at("timestamp")
        }
    }
}
