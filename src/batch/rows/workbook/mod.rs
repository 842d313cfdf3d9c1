//! This module reads a sheet of an `.xlsx`, `.xls` or `.ods` file. It takes the stored values, and
//! never their display.

mod archive;
mod binary;
mod grid;

use std::io::{Cursor, Read};
use std::panic::{self, AssertUnwindSafe};

use calamine::{
    Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsx,
};

use self::archive::Archive;
use self::grid::{Grid, Walk};
use super::records::Preview;
use super::table::Table;
use super::{Dialect, Rows, Source, lines};
use crate::batch::limits::{CELLS, UNPACKED_BYTES, WORKBOOK_BYTES};
use crate::batch::{Faults, Template};
use crate::prelude::*;
use crate::values::limits::MIB;
use crate::values::text::suggest;

const HIDDEN_ROWS: &str = "the workbook has hidden or filtered rows, and any on this sheet are \
                           signed like the rest";
/// `calamine` keeps about this many bytes for each style, sheet or name, besides its text.
const DEFINITION_BYTES: usize = 512;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn rows<'a>(
    file: Source<'a>,
    template: &'a Template,
    dialect: &'a Dialect,
) -> Result<Rows<'a>, Faults> {
    let mut bytes = Vec::new();
    file.take(WORKBOOK_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(lines::failed)?;
    if bytes.len() > WORKBOOK_BYTES {
        return Err(too_large(WORKBOOK_BYTES / MIB, "MiB").into());
    }
    let archive = bytes.starts_with(b"PK").then(|| Archive::measure(&bytes)).transpose()?;
    // The formats are vast, and a damaged file must not bring down the program that reads it.
    let read = AssertUnwindSafe(|| {
        let hides_rows = match &archive {
            Some(archive) => archive.hides_rows,
            None => binary::prepare(&mut bytes)?,
        };
        read(&bytes, archive.as_ref(), dialect.sheet.as_deref()).map(|grid| (grid, hides_rows))
    });
    let (grid, hides_rows) =
        panic::catch_unwind(read).map_err(|_| unreadable("it is damaged"))??;
    let preview = Preview {
        records: &|_| Box::new(Walk::new(&grid)),
        text: None,
        is_code_page: false,
        cautions: Vec::from_iter(hides_rows.then_some(HIDDEN_ROWS)),
    };
    let table = Table::survey(&preview, template, dialect)?;
    drop(preview);
    Ok(Rows(Box::new(table.rows(Walk::new(grid)))))
}

fn open<'a>(bytes: &'a [u8], archive: Option<&Archive>) -> Result<Workbook<'a>> {
    let file = Cursor::new(bytes);
    match archive {
        Some(archive) if archive.is_open_document => {
            Ods::new(file).map(Sheets::Ods).map_err(unreadable)
        }
        Some(_) => Xlsx::new(file).map(Sheets::Xlsx).map_err(unreadable),
        None => {
            let mut options = XlsOptions::default();
            options.max_cells = CELLS;
            Xls::new_with_options(file, options).map(Sheets::Xls).map_err(|cause| match cause {
                XlsError::CellLimitExceeded { .. } => too_large(CELLS, "cells"),
                cause => unreadable(cause),
            })
        }
    }
}

/// Reads the sheet that was named, or else the only one that is visible and has cells.
fn read(bytes: &[u8], archive: Option<&Archive>, wanted: Option<&str>) -> Result<Grid> {
    let mut workbook = open(bytes, archive)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let is_uncomputed = archive.is_some_and(|archive| archive.is_uncomputed);
    if let Some(wanted) = wanted {
        let names = || sheets.iter().map(|sheet| sheet.name.as_str());
        let alike =
            || names().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let name = names().find(|name| *name == wanted).or_else(alike).ok_or_else(|| {
            Error::missing("the workbook has no such sheet", suggest(wanted, names()))
                .at_setting(Setting::Sheet)
        })?;
        return grid(&mut workbook, name, is_uncomputed);
    }
    let (mut first, mut filled) = (None, Vec::new());
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let grid = grid(&mut workbook, &sheet.name, is_uncomputed)?;
        if !grid.is_empty() {
            first.get_or_insert(grid);
            filled.push(sheet.name.as_str());
        }
    }
    if filled.len() > 1 {
        let problem = format!("the workbook has several sheets: {}", filled.join(", "));
        return Err(Error::new(ErrorKind::Ambiguous, problem, "name the one to pay")
            .hinting(Setting::Sheet));
    }
    first.ok_or_else(|| Error::missing("the workbook is empty", "check the path"))
}

fn grid(workbook: &mut Workbook<'_>, name: &str, is_uncomputed: bool) -> Result<Grid> {
    let mut grid = Grid::default();
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell, as one stray cell far away would make a whole range huge.
        let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
            let value = Data::from(cell.value);
            let is_stand_in = is_uncomputed && value == Data::Float(0.0);
            if cell.formula.is_some() && (value == Data::Empty || is_stand_in) {
                grid.add_uncomputed(cell.pos)?;
            } else {
                grid.add(cell.pos, &value)?;
            }
        }
        return grid.close();
    }
    let values = workbook.worksheet_range(name).map_err(unreadable)?;
    for (place, value) in placed(values.start(), values.used_cells()) {
        grid.add(place, value)?;
    }
    let formulas = workbook.worksheet_formula(name).map_err(unreadable)?;
    for (place, _) in placed(formulas.start(), formulas.used_cells()) {
        if values.get_value(place).is_none_or(|value| *value == Data::Empty) {
            grid.add_uncomputed(place)?;
        }
    }
    grid.close()
}

/// Gives each cell its place in the sheet, as a range counts from its own corner.
fn placed<T>(
    corner: Option<(u32, u32)>,
    cells: impl Iterator<Item = (usize, usize, T)>,
) -> impl Iterator<Item = ((u32, u32), T)> {
    let (top, left) = corner.unwrap_or_default();
    let from = |start: u32, step: usize| start.saturating_add(step.try_into().unwrap_or(u32::MAX));
    cells.map(move |(row, column, value)| ((from(top, row), from(left, column)), value))
}

fn unreadable(cause: impl core::fmt::Display) -> Error {
    let problem = format!("the file cannot be read as a workbook: {cause}");
    Error::malformed(problem, "save it again as .xlsx, .xls or .ods, with no password")
}

fn unpacks_too_far() -> Error {
    too_large(UNPACKED_BYTES / MIB, "MiB when it is unpacked")
}

fn too_large(limit: usize, what: &str) -> Error {
    let problem = format!("the workbook has more than the limit of {limit} {what}");
    Error::too_large(problem, "copy the rows to pay into a new one, or split them")
}
