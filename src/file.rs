//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::prelude::*;

/// Who may read a new file.
#[derive(Clone, Copy)]
pub(crate) enum Readers {
    /// Mode 0600, from the moment that it exists.
    Owner,
    /// As the umask has it, and nobody whom the file that it replaces shuts out.
    Usual,
}

/// A file under a temporary name beside its final one. Dropping it removes it.
pub(crate) struct AtomicFile {
    temporary: NamedTempFile,
    path: PathBuf,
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
        let temporary = temporary.map_err(|cause| cannot_write(&path, &cause.kind().into()))?;
        Ok(Self { temporary, path })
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
        let Self { temporary, path } = self;
        let steps = || {
            temporary.as_file().sync_all()?;
            rename(temporary, &path)?;
            sync_directory_of(&path)
        };
        steps().map_err(|cause| cannot_write(&path, &cause))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.temporary.as_file_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file for its owner alone that holds `contents`, and is not yet in place.
pub(crate) fn private(path: &Path, contents: &[u8]) -> Result<AtomicFile> {
    let mut file = AtomicFile::new(path, Readers::Owner)?;
    file.write_all(contents).map_err(|cause| cannot_write(path, &cause))?;
    Ok(file)
}

pub(crate) fn cannot_write(path: &Path, cause: &io::Error) -> Error {
    Error::io(format_args!("write {}", path.display()), cause)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a file's name survive a power cut. Windows cannot open a directory, and needs no such step.
pub(crate) fn sync_directory_of(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(directory_of(path))?.sync_all() } else { Ok(()) }
}
