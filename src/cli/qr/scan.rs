//! Reading frames from sources until they make a document.

use alloc::collections::BTreeSet;
use core::time::Duration;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use image::GrayImage;

use super::backlog::Backlog;
use super::ffmpeg::{Ffmpeg, Input};
use super::source::{self, Bytes, Source};
use super::voice::Voice;
use crate::cli::input;
use crate::prelude::*;
use crate::transport::qr::limits::{BACKLOG_BYTES, CAMERA_TIME, FRAME_LENGTH, IMAGE_BYTES};
use crate::transport::qr::stream::PictureStream;
use crate::transport::qr::{Collector, Footage, Lines, picture};

/// The document in the sources. A live one is left as soon as the document is whole.
pub(super) fn document(
    files: &[PathBuf],
    mut collector: Collector,
    voice: &Voice,
) -> Result<Vec<u8>> {
    for path in files {
        let (name, is_live) = (input::name(path), source::is_live(path));
        Scan { collector: &mut collector, voice, name, is_live }.read(path)?;
    }
    collector.finish()
}

/// The reading of one source.
struct Scan<'a> {
    collector: &'a mut Collector,
    voice: &'a Voice,
    name: String,
    is_live: bool,
}

impl Scan<'_> {
    fn read(&mut self, path: &Path) -> Result<()> {
        let outcome = match Source::open(path)? {
            Source::Camera(camera) => self.camera(camera),
            Source::Video(video) => self.video(video),
            Source::Pictures(bytes) => self.stream(bytes),
            Source::Gif(bytes) => self.gif(bytes),
            Source::Text(mut bytes) => self.text(&mut bytes),
            #[cfg(unix)]
            Source::Keyboard(keyboard) => self.keyboard(keyboard),
        };
        outcome.at(&self.name)
    }

    fn camera(&mut self, camera: Input) -> Result<()> {
        let (ffmpeg, pictures) = Ffmpeg::start(camera)?;
        self.voice.note("show the codes to the camera; Ctrl-C gives up");
        let count = self.pictures(Backlog::of(pictures, 0, CAMERA_TIME)?)?;
        self.hear_out(ffmpeg, count, "check that it is a camera, and that you may open it")
    }

    fn video(&mut self, video: Input) -> Result<()> {
        let (ffmpeg, pictures) = Ffmpeg::start(video)?;
        let count = self.pictures(pictures)?;
        self.hear_out(ffmpeg, count, "give a whole video, by the name of its file")
    }

    /// When ffmpeg's pictures have run out, what it says may tell why frames are missing.
    fn hear_out(&self, ffmpeg: Ffmpeg, pictures: usize, mend: &'static str) -> Result<()> {
        if self.collector.is_complete() {
            return Ok(());
        }
        let said = ffmpeg.complaint().map(|said| format!(" ({said})"));
        if pictures == 0 {
            let problem = format!("ffmpeg got no picture from it{}", said.unwrap_or_default());
            return Err(Error::malformed(problem, mend));
        }
        if let Some(said) = said {
            self.warn(&format!("ffmpeg could not read all of it{said}"));
        }
        Ok(())
    }

    fn stream(&mut self, bytes: Bytes) -> Result<()> {
        let (files, decode) =
            (PictureStream::new(bytes), |file: Result<Vec<u8>>| picture::still(&file?));
        if !self.is_live {
            return self.pictures(files.map(decode)).map(drop);
        }
        let mut backlog = Backlog::of(files, BACKLOG_BYTES, Duration::MAX)?;
        self.pictures(backlog.by_ref().map(decode))?;
        if !self.collector.is_complete() && backlog.dropped() > 0 {
            self.warn("pictures came too fast, and some were dropped; give a recording as a file");
        }
        Ok(())
    }

    /// Searches until the document is whole, and gives the count of pictures that were searched.
    fn pictures(&mut self, pictures: impl Iterator<Item = Result<GrayImage>>) -> Result<usize> {
        let (mut footage, mut has_code, mut damage) = (Footage::default(), false, None);
        for picture in pictures {
            match picture {
                Ok(picture) => has_code |= self.add(&footage.glance(picture)?)?,
                // A damaged picture is only a gap, which the spare frames may fill.
                Err(error) if error.kind() == ErrorKind::Malformed => damage = Some(error),
                Err(error) => return Err(error),
            }
            if self.collector.is_complete() {
                break;
            }
        }
        let count = footage.count();
        let mut second_looks = footage.second_looks();
        // A single image is always searched in full, so that a stray frame in it is found.
        while (count == 1 && !self.is_live || !self.collector.is_complete())
            && let Some(texts) = second_looks.next()
        {
            has_code |= self.add(&texts?)?;
        }
        match damage {
            Some(damage) if !has_code => self.warn(&damage.to_string()),
            None if !has_code && count > 0 => self.warn("no QR code can be read in it"),
            _ => {}
        }
        Ok(count)
    }

    /// Adds the texts of a picture's codes, and tells whether there were any.
    fn add(&mut self, texts: &BTreeSet<String>) -> Result<bool> {
        texts.iter().try_for_each(|text| self.collector.add_line(text))?;
        self.voice.progress(self.collector, self.is_live);
        Ok(!texts.is_empty())
    }

    fn gif(&mut self, bytes: Bytes) -> Result<()> {
        let file = input::read_to_limit(bytes, "the GIF", IMAGE_BYTES)?;
        let tell = |collector: &Collector| self.voice.progress(collector, false);
        if let Some(warning) = self.collector.add_image(&file, tell)? {
            self.warn(&warning.to_string());
        }
        Ok(())
    }

    fn text(&mut self, source: &mut impl BufRead) -> Result<()> {
        let (mut lines, mut has_warned) = (Lines::default(), false);
        while !(self.is_live && self.collector.is_complete()) {
            let chunk = source.fill_buf().map_err(|cause| input::cannot_read("it", cause))?;
            let mut has_odd_line = false;
            // All that has arrived is read, so a second document right behind the first is seen.
            lines.feed(chunk, |line| {
                let could_be_frame = line.len() >= FRAME_LENGTH && !line.trim().contains(' ');
                has_odd_line |= !self.collector.take_line(line)? && could_be_frame;
                Ok(())
            })?;
            self.voice.progress(self.collector, self.is_live);
            // Whoever holds the scanner would otherwise wait in silence.
            if self.is_live && has_odd_line && !has_warned && self.collector.progress().is_none() {
                has_warned = true;
                self.voice
                    .warning("that was no frame; is the scanner set to this keyboard layout?");
            }
            match chunk.len() {
                0 => break,
                length => source.consume(length),
            }
        }
        Ok(())
    }

    #[cfg(unix)]
    fn keyboard(&mut self, mut keyboard: super::keyboard::Keyboard) -> Result<()> {
        self.voice.note("scan the codes now; Ctrl-D gives up");
        self.text(&mut std::io::BufReader::new(&mut keyboard))?;
        // We skip the wait while a code is shown, as what was scanned may expire in seconds.
        if self.collector.is_complete() && !self.voice.is_caption() {
            self.voice.note("that is all; turn the scanner away from the codes");
            keyboard.wait_for_quiet().map_err(|cause| input::cannot_read("it", cause))?;
        }
        Ok(())
    }

    fn warn(&self, text: &str) {
        self.voice.warning(&format!("`{}`: {text}", self.name));
    }
}
