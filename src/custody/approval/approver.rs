//! The people whom a rule lets approve.

use core::fmt;
use core::str::FromStr;

use super::ssh;
use crate::prelude::*;
use crate::values::json::Textual;
use crate::values::text::Quoted;

/// A key that a rule lists. It parses from the line of a `.pub` file.
#[derive(Clone, Debug)]
pub(crate) struct Approver {
    pub fingerprint: String,
    comment: String,
}

impl Textual for Approver {}

impl FromStr for Approver {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self> {
        ssh::read_key(line).map(|(fingerprint, comment)| Self { fingerprint, comment })
    }
}

impl fmt::Display for Approver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.comment.as_str() {
            "" => f.write_str(&self.fingerprint),
            comment => Quoted(comment).fmt(f),
        }
    }
}
