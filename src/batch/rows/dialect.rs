//! The user's settings decide what a file leaves open.

use encoding_rs::Encoding;

use super::date::Zone;
use super::number::Mark;
use super::{encoding, header};
use crate::prelude::*;

/// Settles what a file of rows leaves open. The default reads it from the file, and refuses what
/// could be read in two ways.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Dialect {
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) delimiter: Option<u8>,
    pub(super) decimal_mark: Option<Mark>,
    pub(super) zone: Option<Zone>,
    pub(super) ignored: Vec<String>,
    /// Each field, with the heading or the letter of its column.
    pub(super) mapped: Vec<(String, String)>,
    pub(super) is_headless: bool,
    pub(super) unit: Option<String>,
    pub(super) sheet: Option<String>,
}

impl Dialect {
    /// Names the code page of a file that is neither UTF-8 nor UTF-16.
    ///
    /// # Errors
    /// When `name` is none, as `windows-1251` is.
    pub fn with_encoding(self, name: &str) -> Result<Self> {
        let encoding = encoding::named(name).ok_or_else(|| {
            let mend = "give a name such as windows-1252, cp1251 or shift_jis";
            Error::unsupported("not a known code page", mend).at_setting(Setting::Encoding)
        })?;
        Ok(Self { encoding: Some(encoding), ..self })
    }

    /// Names what parts the cells.
    ///
    /// # Errors
    /// When it is not a tab, a space or a punctuation mark.
    pub fn with_delimiter(self, delimiter: char) -> Result<Self> {
        let byte = u8::try_from(delimiter).ok();
        let byte = byte.filter(|byte| *byte == b' ' || header::is_delimiter(*byte));
        let byte = byte.ok_or_else(|| {
            Error::unsupported("cannot part cells", "give a tab, a space, or one punctuation mark")
                .at_setting(Setting::Delimiter)
        })?;
        Ok(Self { delimiter: Some(byte), ..self })
    }

    /// Names what comes before a number's fraction.
    ///
    /// # Errors
    /// When it is neither `.` nor `,`.
    pub fn with_decimal_separator(self, separator: char) -> Result<Self> {
        let mark = match separator {
            '.' => Ok(Mark::Point),
            ',' => Ok(Mark::Comma),
            _ => Err(Error::unsupported("not a decimal separator", "give point or comma")),
        };
        Ok(Self { decimal_mark: Some(mark.at_setting(Setting::DecimalSeparator)?), ..self })
    }

    /// Gives the offset of times that have none.
    ///
    /// # Errors
    /// When it is not written as `+03:00` or `UTC` are.
    pub fn with_time_zone(self, offset: &str) -> Result<Self> {
        Ok(Self { zone: Some(offset.parse().at_setting(Setting::TimeZone)?), ..self })
    }

    /// Reads `field` from the column with that heading or, if none has it, that letter. The field
    /// `unit` is each row's currency, which must be the unit or the asset of its `amount`.
    pub fn with_column(mut self, field: &str, column: &str) -> Self {
        self.mapped.push((field.to_owned(), column.to_owned()));
        self
    }

    /// Reads a bare list. Column A is `to` and column B is `amount`, unless
    /// [`Self::with_column`] says otherwise. Spaces or `=` may part the cells too.
    pub fn without_header(self) -> Self {
        Self { is_headless: true, ..self }
    }

    /// Gives the unit of the `amount` column. A row that names another is refused.
    pub fn with_unit(self, unit: &str) -> Self {
        Self { unit: Some(unit.to_owned()), ..self }
    }

    /// Names the sheet to read, of a workbook that has several.
    pub fn with_sheet(self, name: &str) -> Self {
        Self { sheet: Some(name.to_owned()), ..self }
    }

    /// Returns a setting that was given, and that only a table has use for.
    pub(super) fn setting_for_tables(&self) -> Option<Setting> {
        let given = [
            (!self.mapped.is_empty(), Setting::Column),
            (self.is_headless, Setting::NoHeader),
            (self.unit.is_some(), Setting::Unit),
        ];
        given.into_iter().find_map(|(is_given, setting)| is_given.then_some(setting))
    }

    /// Drops a column that is no request field, by its heading or its letter.
    pub fn ignoring(mut self, column: &str) -> Self {
        self.ignored.push(column.to_owned());
        self
    }
}
