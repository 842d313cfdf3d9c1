//! The options that settle what a file of rows leaves open.

use clap::Args;

use crate::batch::Dialect;
use crate::prelude::*;

#[derive(Args)]
#[command(next_help_heading = "Reading the rows")]
#[group(requires = "rows")]
pub(in crate::cli) struct ReadingOptions {
    /// Read a field from the column with that heading or letter; `unit` is each row's currency
    #[arg(long, value_name = "FIELD=HEADING", value_parser = mapping)]
    column: Vec<(String, String)>,
    /// The rows are a bare list: a recipient and an amount, unless --column says otherwise
    #[arg(long)]
    no_header: bool,
    /// The unit of amounts that have none, such as QKC
    #[arg(long)]
    unit: Option<String>,
    /// Which sheet to read, of a workbook that has several
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Drop a column that is no request field, by its heading or its letter; repeatable
    #[arg(long, value_name = "NAME")]
    ignore_column: Vec<String>,
    /// The code page of a file that is neither UTF-8 nor UTF-16, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<String>,
    /// What parts the cells: comma, semicolon, tab, space, or the character itself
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

fn mapping(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(field, column)| (field.trim(), column.trim()));
    let parts = parts.filter(|(field, column)| !field.is_empty() && !column.is_empty());
    parts
        .map(|(field, column)| (field.to_owned(), column.to_owned()))
        .ok_or("write it as in to=Recipient or amount=C")
}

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
        "space" => Some(' '),
        "tab" | r"\t" => Some('\t'),
        _ => text.parse().ok(),
    };
    delimiter
        .filter(|it| Dialect::default().with_delimiter(*it).is_ok())
        .ok_or("give comma, semicolon, tab, space, or one punctuation mark")
}

fn decimal_mark(text: &str) -> Result<char, &'static str> {
    match text {
        "point" | "dot" | "." => Ok('.'),
        "comma" | "," => Ok(','),
        _ => Err("give point or comma"),
    }
}

impl ReadingOptions {
    pub(in crate::cli) fn dialect(&self) -> Result<Dialect> {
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
        if let Some(name) = &self.sheet {
            dialect = dialect.with_sheet(name);
        }
        if let Some(unit) = &self.unit {
            dialect = dialect.with_unit(unit);
        }
        if self.no_header {
            dialect = dialect.without_header();
        }
        for (field, column) in &self.column {
            dialect = dialect.with_column(field, column);
        }
        Ok(self.ignore_column.iter().fold(dialect, |dialect, column| dialect.ignoring(column)))
    }
}
