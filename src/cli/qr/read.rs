//! `qr read`.

use std::fs;
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::{Path, PathBuf};

use image::ImageFormat;

use super::Read;
use crate::cli::{input, terminal};
use crate::prelude::*;
use crate::transport::qr::limits::{IMAGE_BYTES, PICTURES};
use crate::transport::qr::{Collector, Lines, picture};
use crate::values::limits::MIB;
use crate::values::text::Escaped;

impl Read {
    pub(super) fn run(self) -> Result<()> {
        let files = self.inputs.iter().map(|input| files_of(input));
        let files = files.collect::<Result<Vec<_>>>()?.concat();
        let output = self.output.open(files.iter().map(PathBuf::as_path))?;
        let mut reading = Reading::default();
        files.iter().try_for_each(|file| reading.file(file))?;
        let mut document = reading.collector.finish()?;
        if output.is_for_people() {
            // Anyone can show a camera a code, and it must not drive the terminal.
            let text = String::from_utf8_lossy(&document);
            let lines: Vec<_> = text.lines().map(|line| Escaped(line).to_string()).collect();
            document = (lines.join("\n") + "\n").into_bytes();
        }
        output.finish_with(|output| output.bytes(&document))
    }
}

/// The images in a folder, or else the path itself.
fn files_of(path: &Path) -> Result<Vec<PathBuf>> {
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

/// Whether it is a pipe, a terminal or a device, which may never end.
fn is_live(path: &Path) -> bool {
    let path = if input::is_stdin(path) { Path::new("/dev/stdin") } else { path };
    !fs::metadata(path).is_ok_and(|found| found.is_file())
}

#[derive(Default)]
struct Reading {
    collector: Collector,
    /// The progress that was last told.
    told: Option<(usize, usize)>,
}

impl Reading {
    fn file(&mut self, path: &Path) -> Result<()> {
        let (name, is_live) = (input::name(path), is_live(path));
        let mut source = BufReader::with_capacity(MIB, input::open(path)?);
        if input::is_stdin(path) && io::stdin().is_terminal() {
            terminal::note("scan the codes now; Ctrl-D gives up");
        }
        let mut lines = Lines::default();
        let mut is_start = true;
        while !(is_live && self.collector.is_complete()) {
            let chunk = source.fill_buf().map_err(|cause| input::cannot_read(&name, cause))?;
            if core::mem::take(&mut is_start) && picture::is_image(chunk) {
                return self.image(&input::read_to_limit(source, &name, IMAGE_BYTES)?, &name);
            }
            // All that has arrived is read, so a second document right behind the first is seen.
            lines.feed(chunk, |line| self.collector.add_line(line)).at(&name)?;
            tell_progress(&self.collector, &mut self.told, is_live);
            match chunk.len() {
                0 => break,
                length => source.consume(length),
            }
        }
        Ok(())
    }

    fn image(&mut self, file: &[u8], name: &str) -> Result<()> {
        let tell = |collector: &Collector| tell_progress(collector, &mut self.told, false);
        if let Some(warning) = self.collector.add_image(file, tell).at(name)? {
            terminal::warning(format_args!("`{name}`: {warning}"));
        }
        Ok(())
    }
}

/// Someone who holds a scanner hears of every frame.
fn tell_progress(collector: &Collector, told: &mut Option<(usize, usize)>, is_live: bool) {
    let Some((have, need)) = collector.progress() else { return };
    let step = Some((if is_live { have } else { have * 20 / need }, need));
    if core::mem::replace(told, step) != step {
        terminal::note(format_args!("{have} of {need} frames"));
    }
}
