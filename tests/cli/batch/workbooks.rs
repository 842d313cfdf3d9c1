//! Workbooks. LibreOffice 7.4 saved them all, but for one that XlsxWriter wrote.

use std::io::{Cursor, Write};

use serde_json::json;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::{sheet, template};
use crate::support::{Desk, example};

const CASES: [&str; 3] = ["cases.xlsx", "cases.xls", "cases.ods"];

#[test]
fn a_number_is_its_stored_value_and_not_its_display() {
    let desk = Desk::new();
    let run = desk.batch(&template(), sheet("two-decimals.xlsx"), "");
    assert_eq!(run.unnumbered(), desk.payments(&["12.3456", "0.004", "20"]));
    desk.batch(&template(), sheet("two-decimals.csv"), "").done().says(&["the amount is zero"]);

    let expected = desk.payments(&["1.125", "0.0000001", "20"]);
    for name in CASES {
        let run = desk.batch(&template(), sheet(name), "--sheet exact --decimal-separator comma");
        assert_eq!(run.unnumbered(), expected, "{name}");
        desk.batch(&template(), sheet(name), "--sheet Typed").refused("1.500 is ambiguous");
    }
}

#[test]
fn one_of_several_sheets_must_be_named() {
    let desk = Desk::new();
    for name in CASES {
        desk.batch(&template(), sheet(name), "").refused("Exact, Typed, Broken, Times");
        desk.batch(&template(), sheet(name), "--sheet Exakt").refused("did you mean `Exact`?");
    }
}

#[test]
fn a_date_is_read_whatever_its_format() {
    let (desk, template) = (Desk::new(), example("adamant"));
    let expected = desk.singly(&template, &[json!({"timestamp": "2026-03-14T14:30:00Z"})]);
    for name in CASES {
        assert_eq!(desk.batch(&template, sheet(name), "--sheet Times").unnumbered(), expected);
    }
}

#[test]
fn a_cell_that_cannot_be_trusted_is_named_if_it_is_read() {
    let desk = Desk::new();
    for name in CASES {
        let run = desk.batch(&template(), sheet(name), "--sheet Broken --ignore-column Check");
        run.refused("2 faults").says(&["cell B3 holds the error #DIV/0!", "row 4, `amount`"]);
    }
    desk.batch(&template(), sheet("written-by-a-program.xlsx"), "").refused("3 faults").says(&[
        "cell B2 holds 3.300000000000001, which has more than 15",
        "cell B3 is a formula with no stored result",
        "cell B4 is a formula with no stored result",
    ]);
}

#[test]
fn hidden_rows_are_pointed_out() {
    for name in ["filtered.xlsx", "filtered.xls", "filtered.ods"] {
        Desk::new().batch(&template(), sheet(name), "").done().says(&["hidden or filtered rows"]);
    }
    for name in CASES {
        let run = Desk::new().batch(&template(), sheet(name), "--sheet Exact").done();
        assert!(!run.stderr.contains("hidden"), "{name}");
    }
}

#[test]
fn a_damaged_workbook_is_refused() {
    let desk = Desk::new();
    for whole in CASES.map(sheet) {
        desk.batch(&template(), &whole[..whole.len() / 3], "").refused("read as a workbook");
    }
}

#[test]
fn repeated_cells_count_towards_the_limits() {
    let desk = Desk::new();
    for (rows, columns, spaces, words) in
        [(1_000_000, 1_000, 1, "5000000 cells"), (100_000, 1, 30_000, "256 MiB")]
    {
        let mut file = ZipWriter::new(Cursor::new(Vec::new()));
        file.start_file("content.xml", SimpleFileOptions::default()).unwrap();
        write!(
            file,
            r#"<table:table><table:table-row table:number-rows-repeated="{rows}">
            <table:table-cell office:value-type="string" table:number-columns-repeated="{columns}">
            <text:s text:c="{spaces}"/></table:table-cell></table:table-row></table:table>"#
        )
        .unwrap();
        desk.batch(&template(), file.finish().unwrap().into_inner(), "").refused(words);
    }
}

#[test]
fn styles_count_towards_the_limit() {
    let mut file = ZipWriter::new(Cursor::new(Vec::new()));
    file.start_file("xl/styles.xml", SimpleFileOptions::default()).unwrap();
    let (name, styles) = ("a".repeat(100_000), r#"<xf fontId="0"/>"#.repeat(3_000));
    write!(file, r#"<fonts><font><name val="{name}"/></font></fonts><cellXfs>{styles}"#).unwrap();
    Desk::new().batch(&template(), file.finish().unwrap().into_inner(), "").refused("256 MiB");
}

fn record(kind: u16, body: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &u16::try_from(body.len()).unwrap().to_le_bytes(), body].concat()
}

/// An `.xls` file with one shared text of 16,000 letters, and one sheet that it lists `listed`
/// times and in which `cells` cells have that text.
fn xls_of_one_text(listed: usize, cells: u16) -> Vec<u8> {
    let (start, end) = (record(0x0809, &[0, 6, 0, 0]), record(0x000a, &[]));
    let half = [b'a'; 8_000];
    let texts = [
        record(0x00fc, &[&[0; 8][..], &16_000_u16.to_le_bytes(), &[0], &half].concat()),
        record(0x003c, &[&[0][..], &half].concat()),
    ]
    .concat();
    let listing = |place: usize| {
        let place = u32::try_from(place).unwrap().to_le_bytes();
        record(0x0085, &[&place[..], &[0, 0, 1, 0, b'S']].concat()).repeat(listed)
    };
    let globals = |place| [&start[..], &listing(place), &texts, &end].concat();
    let cell = |row: u16| record(0x00fd, &[&row.to_le_bytes()[..], &[0; 8]].concat());
    let cells: Vec<u8> = (0..cells).flat_map(cell).collect();
    let stream = [&globals(globals(0).len())[..], &start, &cells, &end].concat();
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

#[test]
fn an_xls_file_is_measured_before_its_shared_text_is_copied() {
    let desk = Desk::new();
    desk.batch(&template(), xls_of_one_text(1, 3), "").refused("no header names");
    desk.batch(&template(), xls_of_one_text(2, 3), "").refused("its sheets overlap");
    // The copies would take a gigabyte.
    desk.write("rows", xls_of_one_text(1, u16::MAX));
    let batch = "coldsign batch rows --template template.json --key quarkchain.key --yes";
    desk.shell(&format!("ulimit -v 524288; {batch}")).refused("256 MiB");
}
