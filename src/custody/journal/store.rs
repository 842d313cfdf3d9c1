//! The store locks the file, reads it through, and adds to it durably.

use core::time::Duration;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::frames::{End, Frames, cannot_read, read_body, torn_warning};
use super::pending::Pending;
use super::record::Record;
use super::syncer::Syncer;
use crate::prelude::*;
use crate::values::file::{cannot_write, sync_directory_of};
use crate::values::time::Timestamp;

/// How often a lock is tried again, where the wait has a limit.
const POLL: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

/// Opens a journal's file and locks it: a writer alone, and readers together.
pub(super) fn lock(path: &Path, access: Access, wait_limit: Duration) -> Result<File> {
    let name = path.display();
    let cannot_open = |cause: io::Error| match cause.kind() {
        io::ErrorKind::NotFound => Error::missing(
            format!("there is no journal at {name}"),
            "check the path; if none was ever made, `journal init FILE` makes one",
        )
        .with_source(cause),
        _ => Error::io(format_args!("open the journal {name}"), cause),
    };
    let writes = access == Access::Write;
    if writes && !fs::metadata(path).map_err(cannot_open)?.is_file() {
        let problem = format!("the journal {name} is not a regular file");
        return Err(Error::new(ErrorKind::Journal, problem, "check the path"));
    }
    let file = File::options().read(true).write(writes).open(path).map_err(cannot_open)?;
    let cannot_lock = |cause: io::Error| Error::io(format_args!("lock the journal {name}"), cause);
    let Some(deadline) = Instant::now().checked_add(wait_limit) else {
        if writes { file.lock() } else { file.lock_shared() }.map_err(cannot_lock)?;
        return Ok(file);
    };
    loop {
        let left = deadline.saturating_duration_since(Instant::now());
        match if writes { file.try_lock() } else { file.try_lock_shared() } {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(cause)) => return Err(cannot_lock(cause)),
            Err(TryLockError::WouldBlock) if left.is_zero() => {
                let problem = format!("the journal {name} is in use");
                return Err(Error::new(
                    ErrorKind::Busy,
                    problem,
                    "try again when its user is done",
                ));
            }
            Err(TryLockError::WouldBlock) => std::thread::sleep(left.min(POLL)),
        }
    }
}

pub(super) struct Store {
    file: File,
    /// The path as it was given, which is where the next signer looks.
    name: PathBuf,
    /// The path with links followed, so that the directory that is synced is the file's own.
    path: PathBuf,
    /// This is known once the file has been read through.
    end: Option<End>,
    last_origin: Vec<u8>,
    has_synced_directory: bool,
    /// A [`Syncer`] does the syncing.
    is_shared: bool,
}

impl Store {
    pub(super) fn open(path: &Path, wait_limit: Duration) -> Result<Self> {
        let started = Instant::now();
        // The file that was waited for may have been replaced meanwhile.
        let file = loop {
            let file = lock(path, Access::Write, wait_limit.saturating_sub(started.elapsed()))?;
            if is_named(&file, path) {
                break file;
            }
        };
        Frames::new(&file)?;
        let name = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        Ok(Self {
            file,
            name,
            path,
            end: None,
            last_origin: Vec::new(),
            has_synced_directory: false,
            is_shared: false,
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the end, which is known once the file has been read through and until a write fails.
    pub(super) fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }

    /// Trades the lock for a reader's, which still keeps out every other signer. From here on an
    /// append is not synced until the caller has waited on the result.
    pub(super) fn share(&mut self) -> Result<Syncer> {
        let failed = |cause: io::Error| Error::io("share the journal with its readers", cause);
        self.file.try_lock_shared().map_err(|cause| failed(cause.into()))?;
        let file = self.file.try_clone().map_err(failed)?;
        self.is_shared = true;
        Ok(Syncer::new(move || file.sync_data()))
    }

    pub(super) fn torn_warning(&self) -> Option<String> {
        self.end.as_ref().and_then(|end| torn_warning(end.torn_bytes, end.records))
    }

    /// Visits every record, with its offset. What `visit` saw holds only if this succeeds.
    pub(super) fn each(
        &mut self,
        mut visit: impl FnMut(Record<'_>, u64) -> Result<()>,
    ) -> Result<&End> {
        self.end = None;
        self.last_origin.clear();
        self.file.rewind().map_err(cannot_read)?;
        let mut frames = Frames::new(&self.file)?;
        while frames.advance()? {
            let record = Record::decode(frames.body(), &mut self.last_origin);
            if record.and_then(|record| visit(record, frames.offset())).is_err() {
                return Err(frames.bad_body());
            }
        }
        Ok(self.end.insert(frames.check()?.clone()))
    }

    /// Returns the body of a record that [`Self::each`] or [`Self::append`] gave the offset of.
    pub(super) fn body_at(&self, offset: u64) -> Result<Vec<u8>> {
        (&self.file).seek(SeekFrom::Start(offset)).map_err(cannot_read)?;
        read_body(&self.file).map_err(cannot_read)?.ok_or_else(changed)
    }

    /// Syncs even with nothing to add: a repeat may rest on a record whose writer was killed
    /// before its own sync. What `placed` saw holds only if this succeeds.
    pub(super) fn append(
        &mut self,
        pending: &mut Pending,
        time: Timestamp,
        placed: impl FnMut(&Record<'_>, u64) -> Result<()>,
    ) -> Result<()> {
        let end = self.end.take().map_or_else(|| self.each(|_, _| Ok(())).cloned(), Ok)?;
        let whole = end.length;
        // A copy that is written over the file takes no lock, and keeps the file's identity.
        if self.file.metadata().map_err(cannot_read)?.len() != whole + end.torn_bytes {
            return Err(changed());
        }
        let appended = self.write(end, pending, time, placed);
        let appended = appended
            .and_then(|end| is_named(&self.file, &self.name).then_some(end).ok_or_else(changed));
        self.end = appended.as_ref().ok().cloned();
        if appended.is_err() {
            // Nothing will be signed. If this fails too, the next signer finds a torn record.
            let _ = self.file.set_len(whole);
        }
        appended.map(drop)
    }

    fn write(
        &mut self,
        mut end: End,
        pending: &mut Pending,
        time: Timestamp,
        mut placed: impl FnMut(&Record<'_>, u64) -> Result<()>,
    ) -> Result<End> {
        let failed = |cause: io::Error| cannot_write(&self.path, cause);
        if end.torn_bytes != 0 {
            // Synced apart, or a second crash could leave new bytes mixed with the torn ones.
            self.file.set_len(end.length).and_then(|()| self.file.sync_all()).map_err(failed)?;
        }
        self.file.seek(SeekFrom::Start(end.length)).map_err(failed)?;
        let (mut writer, mut body) = (BufWriter::with_capacity(1 << 16, &self.file), Vec::new());
        pending.each(|record| {
            body.clear();
            Record { time, ..record }.encode(&mut self.last_origin, &mut body);
            placed(&record, end.length)?;
            end.write(&body, &mut writer).map_err(failed)
        })?;
        writer.flush().map_err(failed)?;
        if !self.is_shared {
            self.file.sync_all().map_err(failed)?;
        }
        if !self.has_synced_directory {
            sync_directory_of(&self.path).map_err(failed)?;
            self.has_synced_directory = true;
        }
        end.torn_bytes = 0;
        Ok(end)
    }
}

/// A restore or `rsync` puts a new file under the name, and the lock and the records stay with the
/// old one, where no later signer looks.
#[cfg(unix)]
fn is_named(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |found: io::Result<fs::Metadata>| found.ok().map(|it| (it.dev(), it.ino()));
    identity(fs::metadata(path)) == identity(file.metadata())
}

#[cfg(not(unix))]
fn is_named(_: &File, _: &Path) -> bool {
    true
}

pub(super) fn changed() -> Error {
    let problem = "the journal was replaced, changed or removed while it was open";
    Error::new(ErrorKind::Journal, problem, "no signature was given out; start again")
}
