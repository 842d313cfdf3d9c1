//! What stands in for the codes in a build without them.

use std::path::Path;

use crate::prelude::*;
use crate::values::json::Json;

pub(in crate::cli) fn scan(_: &Path) -> Result<Json> {
    Err(Error::needs_feature("`--scan`", "qr"))
}

pub(in crate::cli) fn check_screen() -> Result<()> {
    Err(Error::needs_feature("`--qr`", "qr"))
}

pub(in crate::cli) fn show(_: &Json) -> Result<()> {
    check_screen()
}

pub(in crate::cli) fn check_source(source: &Path, _: bool) -> Result<()> {
    scan(source).map(drop)
}

pub(in crate::cli) fn show_and_scan(_: &Json, source: &Path, _: bool) -> Result<Json> {
    scan(source)
}

pub(in crate::cli) fn is_frame(_: &str) -> bool {
    false
}
