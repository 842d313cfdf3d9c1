//! This module writes what `inspect`, `broadcast` and `status` say of each payment, and the totals
//! that end a run.

use std::io::{self, BufWriter, Read, Seek, Write};

use clap::Args;
use tempfile::SpooledTempFile;

use super::output::Output;
use super::terminal;
use crate::prelude::*;
use crate::transaction::statement::{Payment, Statement};
use crate::values::csv;
use crate::values::json::Json;
use crate::values::limits::MIB;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub(super) struct CsvOption {
    /// Print CSV for a spreadsheet, with a row for each payment
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
}

/// How one transaction stands.
pub(super) struct Outcome {
    pub status: &'static str,
    /// What the status alone would hide, for the CSV.
    pub note: String,
}

pub(super) struct Results {
    pub output: Output,
    pub is_csv: bool,
    statement: Statement,
    /// How many documents were counted.
    pub count: usize,
    /// The CSV's rows wait here, as its first bytes depend on all of them.
    rows: BufWriter<SpooledTempFile>,
    is_ascii: bool,
    has_pack: bool,
}

impl Results {
    pub(super) fn new(output: Output, CsvOption { csv }: CsvOption) -> Self {
        let (statement, rows) =
            (Statement::default(), BufWriter::new(SpooledTempFile::new(8 * MIB)));
        Self { output, is_csv: csv, statement, count: 0, rows, is_ascii: true, has_pack: false }
    }

    /// Counts a document's payments, and keeps their rows if CSV is wanted. `outcome` tells how the
    /// transaction at a place in its payload stands.
    pub(super) fn add(
        &mut self,
        payments: &[Payment],
        outcome: impl Fn(usize) -> Outcome,
    ) -> Result<()> {
        self.count += 1;
        for of_part in payments.chunk_by(|a, b| a.part == b.part) {
            let part = of_part[0].part;
            self.has_pack |= part > 0;
            self.add_part(of_part, &outcome(part))?;
        }
        Ok(())
    }

    fn add_part(&mut self, payments: &[Payment], outcome: &Outcome) -> Result<()> {
        for payment in payments {
            self.statement.add(outcome.status, payment)?;
            if self.is_csv {
                let row = payment.to_csv(outcome.status, &outcome.note);
                self.is_ascii &= row.is_ascii();
                self.rows.write_all(row.as_bytes()).map_err(cannot_hold)?;
            }
        }
        Ok(())
    }

    fn write_csv(&mut self) -> Result<()> {
        self.output
            .bytes([csv::mark(self.is_ascii), &Payment::csv_heading()].concat().as_bytes())?;
        self.rows.rewind().map_err(cannot_hold)?;
        let mut piece = [0; 8192];
        loop {
            match self.rows.get_mut().read(&mut piece).map_err(cannot_hold)? {
                0 => return Ok(()),
                length => self.output.bytes(&piece[..length])?,
            }
        }
    }

    /// Hands the output to `finish`, and then shows the totals, unless they would only repeat the
    /// one result.
    pub(super) fn end(mut self, finish: impl FnOnce(Output) -> Result<()>) -> Result<()> {
        let written = if self.is_csv { self.write_csv() } else { Ok(()) };
        let finished = written.and_then(|()| finish(self.output));
        if self.count > 1 || self.has_pack || self.is_csv && self.count > 0 {
            terminal::show(&self.statement.to_sheet());
        }
        finished
    }
}

fn cannot_hold(cause: io::Error) -> Error {
    Error::io("keep the rows in a temporary file", cause)
}

/// Adds the CSV's columns to a result that lacks them. Several payments go in `payments`.
pub(super) fn with_payments(mut result: Json, payments: &[Payment]) -> Json {
    let listed = |payment: &Payment| {
        let own = result.get("operations").and_then(|all| all.as_array()?.get(payment.part));
        let mut json = payment.to_json();
        if let Some(status) = own.and_then(|own| own.get("status")).or(result.get("status")) {
            json.set("status", status.clone());
        }
        json
    };
    let members = match payments {
        [only] => only.to_json(),
        several => Json::object([("payments", Json::array(several.iter().map(listed)))]),
    };
    if let Json::Object(members) = members {
        for (name, value) in members {
            if result.get(&name).is_none() {
                result.set(name, value);
            }
        }
    }
    result
}
