//! This is `prepare --rows`, which fills in each row of a batch.

use std::path::Path;

use super::Prepare;
use crate::batch::Rows;
use crate::cli::batch::{advance, list, progress, read_template};
use crate::cli::{flags, input, public_key, terminal};
use crate::prelude::*;
use crate::transport::node::{Preparation, PreparedRow};

impl Prepare {
    pub(super) fn each_row(&self, path: &Path) -> Result<()> {
        let (template, dialect) =
            (read_template(&self.request, "REQUEST")?, self.reading.dialect()?);
        let inputs: Vec<&Path> = [path, &self.request].into_iter().chain(self.abi.file()).collect();
        let mut output = self.nodes.open(&self.output, inputs)?;
        let rows = Rows::read(input::open(path)?, &template, &dialect).map_err(list)?;
        let (shared, mut preparation) = (template.to_json(), Preparation::default());
        if let Some(key) = &self.public_key {
            preparation = preparation.with_public_key(&public_key::for_request(&shared, key)?);
        }
        let client = self.nodes.client(template.chain())?;
        let client = client.with_abi(&self.abi.read()?);
        let mut session = client.prepare_many(&shared, &preparation)?;

        let bar = progress(None, "asking {spinner} {human_pos} rows");
        let aside = |say: &dyn Fn()| bar.as_ref().map_or_else(say, |bar| bar.suspend(say));
        let (mut ready, mut empty) = (0_u64, 0_u64);
        for row in rows {
            let row = row?;
            let (number, request) = (row.number(), template.request_of(&row).map_err(list)?);
            match session.prepare(&request).map_err(|error| error.in_row(number))? {
                PreparedRow::Ready(prepared) => {
                    for warning in prepared.warnings.iter().map(flags::warning) {
                        aside(&|| terminal::warning(format_args!("row {number}: {warning}")));
                    }
                    output.json_line(&template.row_of(&row, &prepared.request))?;
                    ready += 1;
                }
                PreparedRow::Empty { account, balance } => {
                    let why = if balance.value.is_zero() { "" } else { ", too little to sweep" };
                    let words = format!("row {number} is left out: {account} has {balance}{why}");
                    aside(&|| terminal::note(&words));
                    empty += 1;
                }
            }
            advance(bar.as_ref());
        }
        drop(bar);
        match (ready, empty) {
            (0, 0) => return Err(Error::missing("there are no rows", "give at least one")),
            (_, 0) => {}
            _ => terminal::note(format_args!("rows prepared: {ready}; left out as empty: {empty}")),
        }
        output.finish()
    }
}
