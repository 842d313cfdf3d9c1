//! Rows, from text and from workbooks.

use std::io::{Cursor, Write};

use coldsign::AnyChain;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::{key, parts};

/// The members of an `.xlsx` file that the parts of an input fill, in order. Each has what it
/// holds when its part is absent.
pub const XLSX: [(&str, &str); 6] = [
    ("xl/worksheets/sheet1.xml", ""),
    ("xl/sharedStrings.xml", "<sst></sst>"),
    ("xl/styles.xml", "<styleSheet></styleSheet>"),
    (
        "xl/workbook.xml",
        r#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="Pay" sheetId="1" r:id="rId1"/></sheets></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>"#,
    ),
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
    ),
];

/// The same, for an `.ods` file.
pub const ODS: [(&str, &str); 3] = [
    ("content.xml", ""),
    ("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>"),
    ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
];

/// The first byte picks the chain. It gives the count of rows that were signed.
fn sign_rows(data: &[u8]) -> usize {
    let Some((choice, file)) = data.split_first() else { return 0 };
    let chain = AnyChain::all()[usize::from(*choice) % AnyChain::all().len()];
    coldsign::fuzzing::rows(&chain.example_request("transfer").unwrap(), key(chain), file)
}

/// Workbooks are left to [`cells`].
pub fn rows(data: &[u8]) {
    if !matches!(data, [_, b'P', b'K', 3, 4, ..] | [_, 0xd0, 0xcf, 0x11, 0xe0, ..]) {
        sign_rows(data);
    }
}

pub fn cells(data: &[u8]) {
    sign_cells(data);
}

/// The second byte says what the rest is: 0 the parts of [`XLSX`], 1 those of [`ODS`], and any
/// other a whole file. The archive is made here, so that the fuzzer gets past its checksums.
pub fn sign_cells(data: &[u8]) -> usize {
    let [chain, form, rest @ ..] = data else { return 0 };
    let file = match form {
        0 => archive(&XLSX, &parts(rest)),
        1 => archive(&ODS, &parts(rest)),
        _ => rest.to_vec(),
    };
    sign_rows(&[&[*chain], &*file].concat())
}

fn archive(members: &[(&str, &str)], parts: &[Vec<u8>]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (index, (name, usual)) in members.iter().enumerate() {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(parts.get(index).map_or(usual.as_bytes(), Vec::as_slice)).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// libFuzzer stops at any panic, even one that is caught. We catch those of the crates that read
/// workbooks, and refuse the file. One that is not caught still stops the run.
pub fn let_workbook_readers_panic() {
    let stop = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        if !["/calamine-", "/cfb-"].iter().any(|name| file.contains(name)) {
            stop(panic);
        }
    }));
}
