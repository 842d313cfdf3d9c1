//! Where a result goes: standard output or a file, and whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use tempfile::SpooledTempFile;

use super::terminal;
use crate::custody::journal::Audit;
use crate::keys::keystore::is_keystore;
use crate::prelude::*;
use crate::transaction::review::Sheet;
use crate::values::file::{AtomicFile, Readers};
use crate::values::json::Json;
use crate::values::limits::MIB;
use crate::values::text::is_deceptive;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputOptions {
    /// Write the result to this file, whole or not at all
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print JSON even on a terminal
    #[arg(long)]
    json: bool,
}

impl OutputOptions {
    /// Whether the result goes elsewhere than to standard output.
    pub(super) fn names_file(&self) -> bool {
        self.out.as_deref().is_some_and(|path| !super::input::is_stdin(path))
    }

    /// Opens the output early, so that a bad path shows before anything is signed. `keep` are
    /// files that must never be replaced, such as the key.
    pub(super) fn open<'a>(&self, keep: impl IntoIterator<Item = &'a Path>) -> Result<Output> {
        self.open_for(Readers::Usual, keep)
    }

    /// Does what [`Self::open`] does, and sets who may read the file.
    pub(super) fn open_for<'a>(
        &self,
        readers: Readers,
        keep: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Output> {
        let Some(path) = self.out.as_deref().filter(|path| !super::input::is_stdin(path)) else {
            return Ok(Output::stdout(self.json));
        };
        if let Ok(target) = fs::canonicalize(path)
            && keep.into_iter().any(|kept| fs::canonicalize(kept).is_ok_and(|kept| kept == target))
        {
            let problem = "names a file that this command reads";
            return Err(Error::conflict(problem, "choose another name").at("--out"));
        }
        // A device or a pipe must be written to, not replaced.
        let sink = if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            let stream = File::options().write(true).open(path);
            Sink::held_for(stream.map_err(|cause| crate::values::file::cannot_write(path, cause))?)
        } else if is_stdout(path) {
            Sink::held_for(io::stdout())
        } else {
            refuse_irreplaceable(path).at("--out")?;
            // This is only a trial, so that Ctrl-C at a prompt leaves no file behind.
            drop(AtomicFile::new(path, readers)?);
            Sink::Planned(path.to_owned(), readers)
        };
        let name = path.display().to_string();
        Ok(Output { sink: BufWriter::new(sink), name, is_terminal: false, wants_json: true })
    }
}

/// Whether `path` is a name such as `/dev/stdout`. Behind it may be a file that the shell is
/// appending to, which must not be replaced.
fn is_stdout(path: &Path) -> bool {
    ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// A keystore or a journal cannot be made again, whether or not this command uses it.
fn refuse_irreplaceable(path: &Path) -> Result<()> {
    let mut start = zeroize::Zeroizing::new(Vec::with_capacity(4096));
    // A file that cannot be read usually does not exist yet.
    let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
    let what = if core::str::from_utf8(&start).is_ok_and(is_keystore) {
        "a keystore"
    } else if Audit::of(io::Cursor::new(start)).is_ok() {
        "a journal"
    } else {
        return Ok(());
    };
    Err(Error::conflict(format!("names {what}, which is never overwritten"), "choose another name"))
}

/// A result being written. None of it shows until [`Self::finish`].
pub(super) struct Output {
    sink: BufWriter<Sink>,
    name: String,
    is_terminal: bool,
    wants_json: bool,
}

enum Sink {
    /// A file that nothing has been written to yet.
    Planned(PathBuf, Readers),
    File(AtomicFile),
    Held(SpooledTempFile, Box<dyn Write + Send>),
    Stream(Box<dyn Write + Send>),
}

impl Sink {
    fn held_for(stream: impl Write + Send + 'static) -> Self {
        Self::Held(SpooledTempFile::new(8 * MIB), Box::new(stream))
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        match self {
            Self::Planned(path, readers) => {
                *self = Self::File(AtomicFile::new(path, *readers).map_err(io::Error::other)?);
                self.writer()
            }
            Self::File(file) => Ok(file),
            Self::Held(held, _) => Ok(held),
            Self::Stream(stream) => Ok(stream),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()
    }
}

impl Output {
    pub(super) fn stdout(wants_json: bool) -> Self {
        let (sink, is_terminal) = (Sink::held_for(io::stdout()), io::stdout().is_terminal());
        Self { sink: BufWriter::new(sink), name: "standard output".into(), is_terminal, wants_json }
    }

    /// From here on a stream shows what it is given, at each [`Self::flush`] at the latest. A
    /// file still appears only when finished. Call it before writing.
    pub(super) fn streaming(self) -> Self {
        let sink = match self.sink.into_parts().0 {
            Sink::Held(_, stream) => Sink::Stream(stream),
            other => other,
        };
        Self { sink: BufWriter::new(sink), ..self }
    }

    /// Whether a person, who did not ask for JSON, is reading.
    pub(super) fn is_for_people(&self) -> bool {
        self.is_terminal && !self.wants_json
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.sink.write_all(bytes).map_err(|cause| cannot_write(&self.name, cause))
    }

    /// One line of JSON, indented on a terminal.
    pub(super) fn json(&mut self, json: &Json) -> Result<()> {
        if self.is_terminal { self.indented_json(json) } else { self.json_line(json) }
    }

    pub(super) fn json_line(&mut self, json: &Json) -> Result<()> {
        // A document may have hundreds of megabytes, and formatting it would make a second copy.
        let mut line = String::with_capacity(1024);
        json.push_onto(&mut line);
        line.push('\n');
        // Escapes can make text six times as long, so they are made a piece at a time.
        let mut rest = line.as_str();
        while !rest.is_empty() {
            let piece;
            (piece, rest) = rest.split_at(rest.floor_char_boundary(MIB));
            self.bytes(harmless(piece.to_owned()).as_bytes())?;
        }
        Ok(())
    }

    pub(super) fn indented_json(&mut self, json: &Json) -> Result<()> {
        self.bytes(harmless(format!("{json:#}\n")).as_bytes())
    }

    pub(super) fn sheet(&mut self, sheet: &Sheet) -> Result<()> {
        self.bytes(sheet.render(terminal::style(self.is_terminal)).as_bytes())
    }

    /// A flat object, or a list of them: as rows for a person, and otherwise as JSON.
    pub(super) fn record(&mut self, json: &Json) -> Result<()> {
        if !self.is_for_people() {
            return self.json(json);
        }
        let mut sheet = Sheet::default();
        for object in json.as_array().unwrap_or(core::slice::from_ref(json)) {
            let Json::Object(members) = object else { return self.json(json) };
            sheet.gap();
            for (name, value) in members {
                let label = name.replace('_', " ");
                match value {
                    Json::String(text) => sheet.row(&label, text),
                    Json::Null => sheet.row(&label, "none"),
                    other => sheet.row(&label, other),
                }
            }
        }
        self.sheet(&sheet)
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.sink.flush().map_err(|cause| cannot_write(&self.name, cause))
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.flush()?;
        match self.sink.into_parts().0 {
            Sink::Planned(path, readers) => AtomicFile::new(&path, readers)?.replace(),
            Sink::File(file) => file.replace(),
            Sink::Held(mut held, mut stream) => {
                let copied = held.rewind().and_then(|()| io::copy(&mut held, &mut stream));
                copied.and_then(|_| stream.flush()).map_err(|cause| cannot_write(&self.name, cause))
            }
            Sink::Stream(_) => Ok(()),
        }
    }

    /// Writes one last thing, and finishes.
    pub(super) fn finish_with(mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        write(&mut self)?;
        self.finish()
    }
}

fn cannot_write(name: &str, cause: io::Error) -> Error {
    Error::io(format_args!("write to {name}"), cause)
}

/// The same JSON, with `\u` escapes for what could deceive whoever prints it.
pub(super) fn harmless(json: String) -> String {
    let needs_escape = |character: char| character > '~' && is_deceptive(character);
    if json.bytes().fold(0, u8::max) <= b'~' {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if needs_escape(character) {
            let mut units = [0; 2];
            escaped.extend(
                character.encode_utf16(&mut units).iter().map(|unit| format!("\\u{unit:04x}")),
            );
        } else {
            escaped.push(character);
        }
    }
    escaped
}
