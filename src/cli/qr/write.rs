//! The `qr write` command.

use std::ffi::OsStr;
use std::fs::{self, DirEntry, File};
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::Write;
use crate::cli::{input, terminal};
use crate::prelude::*;
use crate::transport::qr::Animation;
use crate::values::file::{AtomicFile, Readers, cannot_write, sync_directory_of};

impl Write {
    pub(super) fn run(self) -> Result<()> {
        let document = self.outgoing.load()?;
        let animation = Animation::cut(&document.parcel, self.outgoing.pace.fragment_bytes.into())?;
        let extension = self.out.extension().map(OsStr::to_ascii_lowercase);
        let written = match extension.as_ref().and_then(|extension| extension.to_str()) {
            _ if input::is_stdin(&self.out) => Err(neither_gif_nor_folder()),
            Some("png" | "jpg" | "jpeg") => Err(neither_gif_nor_folder()),
            Some("gif") => self.write_gif(&animation),
            _ => write_folder(&self.out, &animation),
        };
        written.at("--out")?;
        let path = self.out.display();
        terminal::note(match (animation.frames().len(), animation.needed()) {
            (1, _) => format!("wrote 1 frame to {path}"),
            (total, needed) => {
                format!("wrote {total} frames to {path}; {} are spares", total - needed)
            }
        });
        Ok(())
    }

    fn write_gif(&self, animation: &Animation) -> Result<()> {
        if is_same(&self.out, &self.outgoing.file) {
            return Err(Error::conflict("names the file that is sent", "choose another name"));
        }
        let mut file = AtomicFile::new(&self.out, Readers::Usual)?;
        let gif = animation.gif(self.outgoing.pace.fps)?;
        file.write_all(&gif).map_err(|cause| cannot_write(&self.out, cause))?;
        file.replace()
    }
}

fn neither_gif_nor_folder() -> Error {
    Error::unsupported("names neither a GIF nor a folder", "name a folder, or end it in .gif")
}

fn is_same(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

/// Fills a folder beside `path`, which then takes the place of any earlier frames as a whole.
fn write_folder(path: &Path, animation: &Animation) -> Result<()> {
    let failed = |cause: io::Error| cannot_write(path, cause);
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path)).map_err(failed)?;
    require_replaceable(&target)?;
    let parent = target.parent().unwrap_or(&target);
    // `tempfile` adds the temporary name to its errors, which would only confuse the user.
    let stage = TempDir::with_prefix_in(".coldsign-", parent);
    let stage = stage.map_err(|cause| failed(cause.kind().into()))?;
    let (new, old) = (stage.path().join("new"), stage.path().join("old"));
    fs::create_dir(&new).map_err(failed)?;
    for (png, number) in animation.pngs().zip(1..) {
        let png = png?;
        let mut file = File::create_new(new.join(frame_name(number))).map_err(failed)?;
        file.write_all(&png).and_then(|()| file.sync_all()).map_err(failed)?;
    }
    let swap = || {
        sync_directory_of(&new.join(frame_name(1)))?;
        if let Ok(earlier) = fs::metadata(&target) {
            fs::set_permissions(&new, earlier.permissions())?;
            fs::rename(&target, &old)?;
        }
        fs::rename(&new, &target).inspect_err(|_| drop(fs::rename(&old, &target)))?;
        sync_directory_of(&target)
    };
    swap().map_err(failed)
}

fn frame_name(number: u32) -> PathBuf {
    format!("frame-{number:04}.png").into()
}

fn is_frame(entry: &DirEntry) -> bool {
    let name = PathBuf::from(entry.file_name());
    let number =
        name.file_stem().and_then(|stem| stem.to_str()?.strip_prefix("frame-")?.parse().ok());
    number.is_some_and(|number| frame_name(number) == name)
        && entry.file_type().is_ok_and(|kind| kind.is_file())
}

fn require_replaceable(folder: &Path) -> Result<()> {
    let problem = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        Err(cause) => return Err(cannot_write(folder, cause)),
        Ok(_) if is_same(folder, Path::new(".")) => "is the working directory",
        Ok(mut entries) => {
            if entries.all(|entry| entry.is_ok_and(|entry| is_frame(&entry))) {
                return Ok(());
            }
            "holds other files than frames"
        }
    };
    Err(Error::conflict(problem, "name a new folder"))
}
