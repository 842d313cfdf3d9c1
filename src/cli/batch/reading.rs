//! The options that settle what a file of rows leaves open.

use clap::Args;

use crate::batch::Dialect;
use crate::prelude::*;

#[derive(Args)]
#[command(next_help_heading = "Reading the rows")]
pub(super) struct ReadingOptions {
    /// Drop a column that is no request field, by its heading or its letter; repeatable
    #[arg(long, value_name = "NAME")]
    ignore_column: Vec<String>,
    /// The code page of a file that is neither UTF-8 nor UTF-16, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<String>,
    /// What parts the cells: comma, semicolon, tab, or the character itself
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<char>,
    /// What comes before a number's fraction: point or comma
    #[arg(long, value_name = "MARK", value_parser = decimal_mark)]
    decimal_separator: Option<char>,
    /// The offset of times that have none, such as +03:00 or UTC
    #[arg(long, value_name = "OFFSET", allow_hyphen_values = true, value_parser = time_zone)]
    time_zone: Option<String>,
}

// Each value is tried as it is parsed, so that a wrong one is a usage error.

fn encoding(name: &str) -> Result<String> {
    Dialect::default().with_encoding(name).map(|_| name.to_owned())
}

fn time_zone(offset: &str) -> Result<String> {
    Dialect::default().with_time_zone(offset).map(|_| offset.to_owned())
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    let delimiter = match text {
        "comma" => Some(','),
        "semicolon" => Some(';'),
        "tab" | r"\t" => Some('\t'),
        _ => text.parse().ok(),
    };
    delimiter
        .filter(|it| Dialect::default().with_delimiter(*it).is_ok())
        .ok_or("give comma, semicolon, tab, or one punctuation mark")
}

fn decimal_mark(text: &str) -> Result<char, &'static str> {
    match text {
        "point" | "dot" | "." => Ok('.'),
        "comma" | "," => Ok(','),
        _ => Err("give point or comma"),
    }
}

impl ReadingOptions {
    pub(super) fn dialect(&self) -> Result<Dialect> {
        let mut dialect = Dialect::default();
        if let Some(name) = &self.encoding {
            dialect = dialect.with_encoding(name)?;
        }
        if let Some(delimiter) = self.delimiter {
            dialect = dialect.with_delimiter(delimiter)?;
        }
        if let Some(separator) = self.decimal_separator {
            dialect = dialect.with_decimal_separator(separator)?;
        }
        if let Some(offset) = &self.time_zone {
            dialect = dialect.with_time_zone(offset)?;
        }
        Ok(self.ignore_column.iter().fold(dialect, |dialect, column| dialect.ignoring(column)))
    }
}
