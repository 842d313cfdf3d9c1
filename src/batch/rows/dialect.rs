//! What the user says of a file, where the file leaves it open.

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
    /// When it is neither a tab nor a punctuation mark.
    pub fn with_delimiter(self, delimiter: char) -> Result<Self> {
        let byte = u8::try_from(delimiter).ok().filter(|byte| header::is_delimiter(*byte));
        let byte = byte.ok_or_else(|| {
            Error::unsupported("cannot part cells", "give a tab, or one punctuation mark")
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

    /// Drops a column that is no request field, by its heading or its letter.
    pub fn ignoring(mut self, column: &str) -> Self {
        self.ignored.push(column.to_owned());
        self
    }
}
