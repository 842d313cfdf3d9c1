//! Reading a file of JSON: one value, or one a line.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use serde::de::IgnoredAny;

use super::input;
use crate::batch::pipeline;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::json::Json;
use crate::values::limits::{DOCUMENT_BYTES, DOCUMENT_LINES, MIB};
use crate::values::text::{decode, utf16_order};

/// About how much text one thread takes at a time.
const SHARE_BYTES: usize = 64 * 1024;

/// A line's number and its text, unless it could not be read.
type Line = Result<(u64, String)>;

/// What a JSON object is, by the members that only one kind has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Request,
    Unsigned,
    Signed,
}

impl Stage {
    pub(super) fn of(json: &Json) -> Self {
        let has = |name| json.get(name).is_some();
        match (has("type"), has("signing_bytes"), has("payload")) {
            (false, true, _) => Self::Unsigned,
            (false, _, true) => Self::Signed,
            _ => Self::Request,
        }
    }

    pub(super) fn require(self, json: &Json) -> Result<()> {
        AnyChain::of(json)?;
        match Self::of(json) {
            _ if json.get("form").is_some() && json.get("signature").is_some() => {
                Err(Error::conflict("the file holds a signed message", "use `message verify`"))
            }
            found if found == self => Ok(()),
            found => Err(Error::conflict(
                format!("the file holds {}", found.description()),
                format!("this command takes {}", self.description()),
            )),
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Request => "a request",
            Self::Unsigned => "an unsigned document, as `build` writes",
            Self::Signed => "a signed document, as `sign` writes",
        }
    }
}

/// The one JSON value of a file.
pub(super) fn read(path: &Path) -> Result<Json> {
    input::text(path, DOCUMENT_BYTES)?.parse()
}

/// The one JSON object of a file, which must be at `stage`.
pub(super) fn read_at(path: &Path, stage: Stage) -> Result<Json> {
    read(path).and_then(|json| stage.require(&json).map(|()| json))
}

/// A file of one value or of JSON Lines. Lines are read as they are needed.
pub(super) struct Documents {
    name: String,
    source: Box<dyn BufRead + Send>,
    line_number: u64,
    /// The lines that were read ahead or put back. The next one to be given is last.
    ahead: Vec<(u64, String)>,
    is_many: bool,
    /// How many more bytes all its values may have together.
    bytes_left: usize,
}

impl Documents {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let name = input::name(path);
        let mut source: Box<dyn BufRead + Send> = Box::new(BufReader::new(input::open(path)?));
        let start = source.fill_buf().map_err(|cause| input::cannot_read(&name, cause))?;
        if utf16_order(start).is_some() {
            let text = decode(&input::read_to_limit(source, &name, DOCUMENT_BYTES)?);
            let mut text = text.ok_or_else(|| input::not_text(&name))?;
            source = Box::new(Cursor::new(core::mem::take(&mut *text)));
        }
        let mut documents = Self {
            name,
            source,
            line_number: 0,
            ahead: Vec::new(),
            is_many: false,
            bytes_left: usize::MAX,
        };
        documents.look_ahead()?;
        Ok(documents)
    }

    /// Applies the size limit to all the values together, for a caller that keeps them in memory.
    pub(super) fn within_one_limit(self) -> Self {
        Self { bytes_left: DOCUMENT_BYTES, ..self }
    }

    fn look_ahead(&mut self) -> Result<()> {
        let Some((number, mut first)) = self.next_line()? else {
            return Err(Error::missing(format!("{} is empty", self.name), "check the path"));
        };
        if serde_json::from_str::<IgnoredAny>(&first).is_ok() {
            self.ahead = self.next_line()?.into_iter().collect();
            self.is_many = !self.ahead.is_empty();
        } else {
            let rest = input::read_to_limit(&mut self.source, &self.name, DOCUMENT_BYTES)?;
            first.push_str(core::str::from_utf8(&rest).map_err(|_| input::not_text(&self.name))?);
            let values = serde_json::Deserializer::from_str(&first).into_iter::<IgnoredAny>();
            if first.starts_with(['{', '[']) && values.take(2).flatten().count() == 2 {
                let problem = format!("{} holds several values of many lines each", self.name);
                return Err(Error::malformed(problem, "put each on one line, as `jq -c` does"));
            }
        }
        self.ahead.push((number, first));
        Ok(())
    }

    /// The next line that is not blank, and its number.
    fn next_line(&mut self) -> Result<Option<(u64, String)>> {
        let (mut source, mut line) =
            (self.source.by_ref().take(DOCUMENT_BYTES as u64 + 1), Vec::new());
        while line.trim_ascii().is_empty() {
            line.clear();
            let read = source.read_until(b'\n', &mut line);
            if source.limit() == 0 {
                return Err(input::too_large(&self.name, DOCUMENT_BYTES));
            }
            if read.map_err(|cause| input::cannot_read(&self.name, cause))? == 0 {
                return Ok(None);
            }
            self.line_number += 1;
            if self.line_number > DOCUMENT_LINES {
                let problem = format!("{} is past the limit of {DOCUMENT_LINES} lines", self.name);
                return Err(Error::too_large(problem, "split it"));
            }
        }
        if line.len() > MIB {
            line.shrink_to_fit();
        }
        let mut line = String::from_utf8(line).map_err(|_| input::not_text(&self.name))?;
        if line.starts_with('\u{feff}') {
            line.remove(0);
        }
        Ok(Some((self.line_number, line)))
    }

    fn next_text(&mut self) -> Result<Option<(u64, String)>> {
        let next = self.ahead.pop().map_or_else(|| self.next_line(), |ahead| Ok(Some(ahead)))?;
        let left = self.bytes_left.checked_sub(next.as_ref().map_or(0, |(_, text)| text.len()));
        self.bytes_left = left.ok_or_else(|| input::too_large(&self.name, DOCUMENT_BYTES))?;
        Ok(next)
    }

    pub(super) fn is_many(&self) -> bool {
        self.is_many
    }

    /// The first value, which is left to be read again.
    pub(super) fn first(&self) -> Result<Json> {
        self.ahead.last().map_or("", |(_, text)| text).parse()
    }

    /// Gives every value, and an error for one that is not at `stage`.
    pub(super) fn all_at(mut self, stage: Stage) -> impl Iterator<Item = Result<Json>> + Send {
        let read = move |(number, text): (u64, String)| {
            let json = text.parse().and_then(|json| stage.require(&json).map(|()| json));
            json.map_err(|error| error.in_line(number))
        };
        core::iter::from_fn(move || Some(self.next_text().transpose()?.and_then(read)))
    }

    /// As [`Self::each`], with `work` done on every core before `visit` sees its results in order.
    pub(super) fn each_on_all_cores<D>(
        mut self,
        work: impl Fn(&str) -> Result<D> + Sync,
        mut visit: impl FnMut(D) -> Result<()> + Send,
    ) -> Result<()> {
        if !self.is_many {
            return self.each(|text| visit(work(text)?));
        }
        let work = |line: Line| {
            line.and_then(|(number, text)| work(&text).map_err(|error| error.in_line(number)))
        };
        let shares = core::iter::from_fn(|| self.next_share());
        let work = |share: Vec<Line>| share.into_iter().map(work).collect::<Vec<_>>();
        pipeline::run(pipeline::all_cores(), shares, work, |done| {
            done.into_iter().try_for_each(|it| visit(it?))
        })
    }

    /// The next lines for one thread, and their size. An error ends them.
    fn next_share(&mut self) -> Option<(Vec<Line>, usize)> {
        let (mut share, mut bytes) = (Vec::new(), 0);
        while bytes < SHARE_BYTES
            && share.last().is_none_or(Result::is_ok)
            && let Some(line) = self.next_text().transpose()
        {
            bytes += line.as_ref().map_or(0, |(_, text)| text.len());
            share.push(line);
        }
        (!share.is_empty()).then_some((share, bytes))
    }

    /// Visits the text of each value in order. It stops at the first error, and adds the line's
    /// number to it.
    pub(super) fn each(mut self, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        loop {
            let Some((number, text)) = self.next_text()? else { return Ok(()) };
            visit(&text)
                .map_err(|error| if self.is_many { error.in_line(number) } else { error })?;
        }
    }
}
