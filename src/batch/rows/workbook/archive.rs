//! A zipped workbook is measured before it is read, since a small file can stand for a huge one.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{DEFINITION_BYTES, too_large, unpacks_too_far, unreadable};
use crate::batch::limits::{CELLS, UNPACKED_BYTES};
use crate::prelude::*;

/// What an `.xlsx` or `.ods` file says beside its cells.
#[derive(Default)]
pub(super) struct Archive {
    pub is_open_document: bool,
    pub hides_rows: bool,
    /// A program wrote it and left the formulas to the spreadsheet, perhaps with 0 for each result.
    pub is_uncomputed: bool,
    shared_texts: usize,
    /// How many styles, sheets and names there are, and the length of the longest one's tag. Each
    /// may get a copy of another, as a style does of its font's name.
    definitions: (usize, usize),
    repeated: Repeated,
}

/// The size of an `.ods` file's sheets. That format writes a run of equal rows or cells only once.
#[derive(Default)]
struct Repeated {
    /// The cells of the sheets before this one.
    cells: u64,
    text_bytes: u64,
    /// The rows and columns of this sheet, up to the last that have a value.
    size: (u64, u64),
    /// The rows so far, and the cells so far in the last of them.
    reached: (u64, u64),
    /// How many times the open row is repeated, and the open cell in it.
    times: (u64, u64),
}

impl Archive {
    pub(super) fn measure(bytes: &[u8]) -> Result<Self> {
        let mut parts = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let has = |name| parts.index_for_name(name).is_some();
        let mut archive = Self { is_open_document: has("content.xml"), ..Self::default() };
        // The sizes that an archive states need not be true, so each part is unpacked and counted.
        let mut room = UNPACKED_BYTES as u64 + 1;
        for index in 0..parts.len() {
            let mut part = parts.by_index(index).map_err(unreadable)?.take(room);
            archive.scan(&mut part)?;
            io::copy(&mut part, &mut io::sink()).map_err(unreadable)?;
            room = part.limit();
            if room == 0 {
                return Err(unpacks_too_far());
            }
        }
        Ok(archive)
    }

    /// Reads as far as the part is XML. What is wrong with a part that matters is found later.
    fn scan(&mut self, part: impl Read) -> Result<()> {
        let (mut xml, mut buffer) =
            (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new());
        xml.config_mut().check_end_names = false;
        loop {
            buffer.clear();
            let start = xml.buffer_position();
            match xml.read_event_into(&mut buffer) {
                Ok(Event::Start(tag) | Event::Empty(tag)) => self.note(&tag),
                Ok(Event::Eof) | Err(_) => return Ok(()),
                Ok(_) => {}
            }
            self.repeated.add_text(xml.buffer_position().saturating_sub(start));
            self.check()?;
        }
    }

    fn check(&self) -> Result<()> {
        let (count, longest) = self.definitions;
        if self.shared_texts > CELLS || self.repeated.all_cells() > CELLS as u64 {
            return Err(too_large(CELLS, "cells"));
        }
        if count.saturating_mul(DEFINITION_BYTES + longest) > UNPACKED_BYTES
            || self.repeated.text_bytes > UNPACKED_BYTES as u64
        {
            return Err(unpacks_too_far());
        }
        Ok(())
    }

    fn note(&mut self, tag: &BytesStart<'_>) {
        let is_set = |name| attribute(tag, name).is_some_and(|it| it == "1" || it == "true");
        match tag.local_name().as_ref() {
            "row" => self.hides_rows |= is_set("hidden"),
            "si" => self.shared_texts += 1,
            "xf" | "font" | "name" | "rFont" | "fill" | "border" | "numFmt" | "style" | "sheet"
            | "table" | "definedName" | "named-range" | "named-expression" | "Relationship" => {
                self.definitions = (self.definitions.0 + 1, self.definitions.1.max(tag.len()));
            }
            "calcPr" => self.is_uncomputed |= is_set("fullCalcOnLoad"),
            "table-row" => {
                self.hides_rows |=
                    attribute(tag, "table:visibility").is_some_and(|it| it != "visible");
            }
            _ => {}
        }
        self.repeated.note(tag);
    }
}

impl Repeated {
    fn note(&mut self, tag: &BytesStart<'_>) {
        let count = |name| attribute(tag, name).and_then(|it| it.parse().ok()).unwrap_or(1_u64);
        match tag.name().as_ref() {
            "table:table" => {
                *self = Self {
                    cells: self.all_cells(),
                    text_bytes: self.text_bytes,
                    ..Self::default()
                };
            }
            "table:table-row" => {
                self.times = (count("table:number-rows-repeated"), 0);
                self.reached = (self.reached.0.saturating_add(self.times.0), 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let times = count("table:number-columns-repeated");
                self.reached.1 = self.reached.1.saturating_add(times);
                let is_filled = tag.attributes().with_checks(false).flatten().any(|attribute| {
                    let name: &str = attribute.key.as_ref();
                    name.contains("value") || name == "table:formula"
                });
                self.times.1 = if is_filled { times } else { 0 };
                if is_filled {
                    self.size = (self.reached.0, self.size.1.max(self.reached.1));
                }
            }
            "text:s" => self.add_text(count("text:c")),
            _ => {}
        }
    }

    fn add_text(&mut self, bytes: u64) {
        let copies = self.times.0.saturating_mul(self.times.1);
        self.text_bytes = self.text_bytes.saturating_add(bytes.saturating_mul(copies));
    }

    fn all_cells(&self) -> u64 {
        self.cells.saturating_add(self.size.0.saturating_mul(self.size.1))
    }
}

fn attribute<'a>(tag: &'a BytesStart<'_>, name: &str) -> Option<Cow<'a, str>> {
    tag.try_get_attribute(name).ok().flatten().map(|attribute| attribute.value)
}
