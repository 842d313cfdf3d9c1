//! All that is wrong with a batch.

use core::fmt;

use super::limits::FAULTS_LISTED;
use crate::prelude::*;

/// Why a batch was refused. It displays as one fault a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Faults {
    listed: Vec<Error>,
    count: u64,
}

impl Faults {
    pub(super) fn none() -> Self {
        Self { listed: Vec::new(), count: 0 }
    }

    /// The first [`FAULTS_LISTED`] faults, in row order. A fault that has no row comes first.
    pub fn listed(&self) -> &[Error] {
        &self.listed
    }

    /// The number of faults, listed or not.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// All the settings for reading a file that the faults advise, if each advises one.
    #[cfg(feature = "cli")]
    pub(crate) fn advice(&self) -> Option<crate::values::setting::Hint> {
        let mut hints = Vec::new();
        for fault in &self.listed {
            let hint = fault.hint().filter(|hint| {
                hint.value.is_some()
                    && [Setting::Column, Setting::IgnoreColumn, Setting::Unit]
                        .contains(&hint.setting)
            })?;
            if !hints.contains(hint) {
                hints.push(hint.clone());
            }
        }
        let mut hints = hints.into_iter();
        let mut all = hints.next()?;
        all.beside.extend(hints);
        Some(all)
    }

    pub(super) fn push(&mut self, fault: Error) {
        self.count += 1;
        let place = self.listed.partition_point(|listed| listed.row() <= fault.row());
        self.listed.insert(place, fault);
        self.listed.truncate(FAULTS_LISTED);
    }

    pub(super) fn check(self) -> Result<(), Self> {
        if self.count == 0 { Ok(()) } else { Err(self) }
    }
}

impl From<Error> for Faults {
    fn from(fault: Error) -> Self {
        Self { listed: vec![fault], count: 1 }
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.listed.iter().map(Error::to_string).collect();
        f.write_str(&lines.join("\n"))?;
        match self.count - self.listed.len() as u64 {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

impl core::error::Error for Faults {}
