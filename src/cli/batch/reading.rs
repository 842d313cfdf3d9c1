//! The options that settle what a file of rows leaves open.

use clap::Args;
use encoding_rs::Encoding;

use crate::batch::rows::{self, Dialect, Mark, Zone};
use crate::prelude::*;

#[derive(Args)]
#[command(next_help_heading = "Reading the rows")]
pub(super) struct ReadingOptions {
    /// Drop a column that is no request field, by its heading or its letter; repeatable
    #[arg(long, value_name = "NAME")]
    ignore_column: Vec<String>,
    /// The code page of a file that is neither UTF-8 nor UTF-16, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// What parts the cells: comma, semicolon, tab, or the character itself
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// What comes before a number's fraction: point or comma
    #[arg(long, value_name = "MARK", value_parser = decimal_mark)]
    decimal_separator: Option<Mark>,
    /// The offset of times that have none, such as +03:00 or UTC
    #[arg(long, value_name = "OFFSET", allow_hyphen_values = true)]
    time_zone: Option<Zone>,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    rows::encoding_named(name).ok_or("give a name such as windows-1252, cp1251 or shift_jis")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | br"\t" => Ok(b'\t'),
        [byte] if rows::is_delimiter(*byte) => Ok(*byte),
        _ => Err("give comma, semicolon, tab, or one punctuation mark"),
    }
}

fn decimal_mark(text: &str) -> Result<Mark, &'static str> {
    match text {
        "point" | "dot" | "." => Ok(Mark::Point),
        "comma" | "," => Ok(Mark::Comma),
        _ => Err("give point or comma"),
    }
}

impl ReadingOptions {
    pub(super) fn dialect(&self) -> Dialect {
        Dialect {
            encoding: self.encoding,
            delimiter: self.delimiter,
            decimal_mark: self.decimal_separator,
            zone: self.time_zone.clone(),
            ignored: self.ignore_column.clone(),
        }
    }
}
