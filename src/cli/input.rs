//! Reading files: within a limit, into memory that is wiped, however an editor encoded them.

use core::fmt;
use core::sync::atomic::{AtomicBool, Ordering};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use zeroize::Zeroizing;

use crate::prelude::*;
use crate::values::limits::{KEY_FILE_BYTES, MIB};
use crate::values::text::{decode, echo};

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file's name for a message.
pub(super) fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub(super) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    open_as(path, &name(path))
}

fn open_as(path: &Path, shown_as: &str) -> Result<Box<dyn Read + Send>> {
    if is_stdin(path) {
        // A second reader would get nothing, and take that for an empty passphrase or PIN.
        static IS_TAKEN: AtomicBool = AtomicBool::new(false);
        if IS_TAKEN.swap(true, Ordering::Relaxed) {
            return Err(Error::conflict("standard input can be read only once", "name a file"));
        }
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| cannot_read(shown_as, cause))?))
}

pub(super) fn cannot_read(name: impl fmt::Display, cause: io::Error) -> Error {
    Error::io(format_args!("read {name}"), cause)
}

pub(super) fn too_large(name: &str, limit: usize) -> Error {
    let (count, unit) = if limit < MIB { (limit / 1024, "KiB") } else { (limit / MIB, "MiB") };
    let problem = format!("{name} is larger than the limit of {count} {unit}");
    Error::too_large(problem, "check that it is the right file")
}

/// All of a file's bytes, if there are at most `limit`.
pub(super) fn bytes(path: &Path, limit: usize) -> Result<Zeroizing<Vec<u8>>> {
    read_to_limit(open(path)?, &name(path), limit)
}

/// All of a text file, without its byte-order mark.
pub(super) fn text(path: &Path, limit: usize) -> Result<Zeroizing<String>> {
    decode(&bytes(path, limit)?).ok_or_else(|| not_text(&name(path)))
}

/// A file that holds a secret. Its path is not shown: it may be the secret, typed by mistake.
pub(super) fn secret_bytes(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let name = match path.extension().and(path.file_name()) {
        Some(file_name) if path.exists() => echo(&file_name.to_string_lossy()).to_owned(),
        _ => "the file".to_owned(),
    };
    read_to_limit(open_as(path, &name)?, &name, KEY_FILE_BYTES)
}

/// [`secret_bytes`], as text.
pub(super) fn secret_text(path: &Path) -> Result<Zeroizing<String>> {
    decode(&secret_bytes(path)?).ok_or_else(|| not_text("the file"))
}

/// Warns if others can read a file that holds an unencrypted secret.
pub(super) fn warn_if_exposed(path: &Path) {
    #[cfg(unix)]
    if let Ok(file) = std::fs::metadata(path)
        && file.is_file()
        && std::os::unix::fs::MetadataExt::mode(&file) & 0o044 != 0
    {
        super::terminal::warning(format_args!(
            "{} is not encrypted and is readable by others; chmod 600 it",
            path.display()
        ));
    }
    #[cfg(not(unix))]
    let _ = path;
}

/// A password: the file's text, less one final line ending.
pub(super) fn password(path: &Path) -> Result<Zeroizing<String>> {
    let mut text = secret_text(path)?;
    let line = text.strip_suffix('\n').map(|line| line.strip_suffix('\r').unwrap_or(line));
    let length = line.map_or(text.len(), str::len);
    text.truncate(length);
    Ok(text)
}

pub(super) fn read_to_limit(
    source: impl Read,
    name: &str,
    limit: usize,
) -> Result<Zeroizing<Vec<u8>>> {
    // The buffer has room for any key file, as growing it would leave an unwiped copy behind.
    let mut bytes = Zeroizing::new(Vec::with_capacity(64 * 1024));
    let read = source.take(limit as u64 + 1).read_to_end(&mut bytes);
    if read.map_err(|cause| cannot_read(name, cause))? > limit {
        return Err(too_large(name, limit));
    }
    Ok(bytes)
}

pub(super) fn not_text(name: &str) -> Error {
    Error::malformed(format!("{name} is neither UTF-8 nor UTF-16"), "save it as UTF-8")
}
