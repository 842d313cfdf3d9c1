//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use tempfile::NamedTempFile;

use crate::prelude::*;
use crate::values::limits::MIB;

/// A long file goes to the disk in parts of this size while it is written, and not all at the end.
const SYNC_EVERY: usize = 4 * MIB;

/// Who may read a new file.
#[derive(Clone, Copy)]
pub(crate) enum Readers {
    /// The file has mode 0600 from the moment that it exists.
    Owner,
    /// The umask decides, but nobody is let in who could not read the file that is replaced.
    Usual,
}

/// A file under a temporary name beside its final one. Dropping it removes it.
pub(crate) struct AtomicFile {
    temporary: NamedTempFile,
    path: PathBuf,
    unsynced_bytes: usize,
    early_sync: Option<JoinHandle<io::Result<()>>>,
}

impl AtomicFile {
    pub(crate) fn new(path: &Path, readers: Readers) -> Result<Self> {
        // Through a link, it is the file at the far end that is replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(match readers {
            Readers::Owner => 0o600,
            Readers::Usual => fs::metadata(&path)
                .map_or(0o666, |old| std::os::unix::fs::MetadataExt::mode(&old) & 0o666),
        }));
        #[cfg(not(unix))]
        let _ = readers;
        let temporary = builder.prefix(".coldsign-").tempfile_in(directory_of(&path));
        // tempfile adds the temporary name to its errors, which would only puzzle.
        let temporary = temporary.map_err(|cause| cannot_write(&path, cause.kind().into()))?;
        Ok(Self { temporary, path, unsynced_bytes: 0, early_sync: None })
    }

    /// Puts the file in place, over any that is there.
    pub(crate) fn replace(self) -> Result<()> {
        self.publish(|temporary, path| temporary.persist(path))
    }

    /// Puts the file in place, unless there is one already.
    pub(crate) fn create(self) -> Result<()> {
        self.publish(|temporary, path| temporary.persist_noclobber(path))
    }

    fn publish(
        self,
        rename: impl FnOnce(NamedTempFile, &Path) -> Result<File, tempfile::PersistError>,
    ) -> Result<()> {
        let Self { temporary, path, early_sync, .. } = self;
        let steps = || {
            outcome_of(early_sync)?;
            temporary.as_file().sync_all()?;
            rename(temporary, &path)?;
            sync_directory_of(&path)
        };
        steps().map_err(|cause| cannot_write(&path, cause))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsynced_bytes >= SYNC_EVERY
            && self.early_sync.as_ref().is_none_or(JoinHandle::is_finished)
        {
            outcome_of(self.early_sync.take())?;
            let file = self.temporary.as_file().try_clone()?;
            // Without a thread, the last sync does it all.
            self.early_sync = thread::Builder::new().spawn(move || file.sync_data()).ok();
            self.unsynced_bytes = 0;
        }
        let written = self.temporary.as_file_mut().write(bytes)?;
        self.unsynced_bytes = self.unsynced_bytes.saturating_add(written);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The system reports a failed write to one sync only, so no sync's result may be dropped.
fn outcome_of(sync: Option<JoinHandle<io::Result<()>>>) -> io::Result<()> {
    sync.map_or(Ok(()), |thread| thread.join().unwrap_or_else(|_| Err(io::ErrorKind::Other.into())))
}

/// A file for its owner alone that holds `contents`, and is not yet in place.
pub(crate) fn private(path: &Path, contents: &[u8]) -> Result<AtomicFile> {
    let mut file = AtomicFile::new(path, Readers::Owner)?;
    file.write_all(contents).map_err(|cause| cannot_write(path, cause))?;
    Ok(file)
}

pub(crate) fn cannot_write(path: &Path, cause: io::Error) -> Error {
    Error::io(format_args!("write {}", path.display()), cause)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a file's name survive a power cut. Windows cannot open a directory, and needs no such step.
pub(crate) fn sync_directory_of(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(directory_of(path))?.sync_all() } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_synced_in_parts_appears_only_whole() {
        let folder = tempfile::tempdir().unwrap();
        let (path, contents) = (folder.path().join("long"), vec![7; 3 * SYNC_EVERY]);
        let mut file = AtomicFile::new(&path, Readers::Usual).unwrap();
        contents.chunks(MIB).for_each(|part| file.write_all(part).unwrap());
        assert!(file.early_sync.is_some() && !path.exists());
        file.create().unwrap();
        assert!(fs::read(path).unwrap() == contents);
    }
}
