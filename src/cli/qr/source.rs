//! The kinds of source that can be scanned. The content tells the kind, and the extension does not.

use std::fs;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use image::ImageFormat;

use super::ffmpeg::{self, Input};
#[cfg(unix)]
use super::keyboard::Keyboard;
use crate::cli::input;
use crate::prelude::*;
use crate::transport::qr::limits::PICTURES;
use crate::transport::qr::{picture, stream};
use crate::values::limits::MIB;

/// This many bytes tell the formats apart, and every frame is longer.
const START_BYTES: usize = 12;

pub(super) type Bytes = Box<dyn BufRead + Send>;

pub(super) enum Source {
    Camera(Input),
    Video(Input),
    /// JPEG or PNG: one, or one after another.
    Pictures(Bytes),
    Gif(Bytes),
    Text(Bytes),
    #[cfg(unix)]
    Keyboard(Keyboard),
}

impl Source {
    pub(super) fn open(path: &Path) -> Result<Self> {
        if let Some(camera) = Input::camera(path) {
            return Ok(Self::Camera(camera));
        }
        let failed = |cause| input::cannot_read(input::name(path), cause);
        let mut rest = BufReader::with_capacity(MIB, input::open(path)?);
        #[cfg(unix)]
        if let Some(keyboard) = Keyboard::open(path).map_err(failed)? {
            return Ok(Self::Keyboard(keyboard));
        }
        let start = take_start(&mut rest).map_err(failed)?;
        let bytes = Box::new(Cursor::new(start.clone()).chain(rest));
        Ok(match ffmpeg::video_format(&start) {
            _ if stream::is_stream(&start) => Self::Pictures(bytes),
            _ if picture::is_gif(&start) => Self::Gif(bytes),
            Some(format) if input::is_stdin(path) || is_live(path) => {
                Self::Video(Input::stream(format, bytes))
            }
            Some(format) => Self::Video(Input::file(format, path)),
            None => Self::Text(bytes),
        })
    }
}

/// All that has arrived, once that is enough to tell what it is.
fn take_start(source: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    while start.len() < START_BYTES
        && let chunk @ [_, ..] = source.fill_buf()?
    {
        let length = chunk.len();
        start.extend_from_slice(chunk);
        source.consume(length);
    }
    Ok(start)
}

/// Whether it is a pipe, a terminal or a device, which may never end.
pub(super) fn is_live(path: &Path) -> bool {
    let path = if input::is_stdin(path) { Path::new("/dev/stdin") } else { path };
    !fs::metadata(path).is_ok_and(|found| found.is_file())
}

/// Whether frames come from it as time passes, so that it can be read before there are any.
pub(super) fn is_awaited(path: &Path) -> bool {
    let is_special = |found: fs::Metadata| !found.is_file() && !found.is_dir();
    input::is_stdin(path)
        || Input::camera(path).is_some()
        || fs::metadata(path).is_ok_and(is_special)
}

/// The images in a folder, or else the path itself.
pub(super) fn files_of(path: &Path) -> Result<Vec<PathBuf>> {
    if input::is_stdin(path) || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let failed = |cause| input::cannot_read(path.display(), cause);
    let mut images = Vec::new();
    for entry in fs::read_dir(path).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let (file, is_hidden) =
            (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        let is_image = ImageFormat::from_path(&file).is_ok_and(|format| format.reading_enabled());
        if is_image && !is_hidden && file.is_file() {
            images.push(file);
        }
        if images.len() > PICTURES {
            let problem = format!("holds more than {PICTURES} images, which is the limit");
            return Err(Error::too_large(problem, "give fewer").at(path.display()));
        }
    }
    images.sort();
    Ok(images)
}
