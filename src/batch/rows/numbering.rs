//! Lines of JSON that were made from a sheet keep the sheet's row numbers.

use crate::batch::Row;
use crate::batch::template::ROW;
use crate::prelude::*;
use crate::values::json::FromJson;

/// Either every line states its row or none does, so that a number never means two things.
#[derive(Default)]
pub(super) struct Numbering {
    /// Whether the first line stated its row.
    is_stated: Option<bool>,
    last: u64,
}

impl Numbering {
    /// Takes the member `row` out of `row`, and makes it the row's number.
    pub(super) fn apply(&mut self, mut row: Row) -> Row {
        if !row.faults.is_empty() {
            return row;
        }
        let place = row.members.iter().position(|(name, _)| name == ROW);
        let stated = place.map(|place| u64::from_json(&row.members.remove(place).1));
        let is_like_first = *self.is_stated.get_or_insert(stated.is_some()) == stated.is_some();
        let problem = match stated {
            _ if !is_like_first => "is on some lines and not on others",
            None => return row,
            Some(Ok(number)) if number > self.last => {
                (row.number, self.last) = (number, number);
                return row;
            }
            Some(_) => "is not a whole number above that of the line before",
        };
        let error = Error::conflict(problem, "correct it, or drop it to count the lines instead");
        row.faults.push(error.hinting(Setting::IgnoreColumn.set_to(ROW)).at(ROW));
        row
    }
}
