//! Notes (node `core/exdata/ExData.java`).

use super::wire::{Sink, Source, arrays};
use crate::chains::erachain::Address;
use crate::prelude::*;
use crate::values::bytes::{Reader, utf8};
use crate::values::json::Json;

const VERSION: u8 = 3;
const HAS_RECIPIENTS: u8 = 0x40;
const HAS_TAGS: u8 = 0x04;
const HAS_PAYOUTS: u8 = 0x02;
const ONLY_RECIPIENTS_VOUCH: u8 = 0x80;
const MESSAGE: &str = "MS";

/// A public document, which others can vouch for.
#[derive(Clone, Debug)]
#[must_use]
pub struct Note {
    pub(crate) title: String,
    /// Each one's hash, without the version and the checksum of an address.
    pub(crate) recipients: Vec<[u8; 20]>,
    pub(crate) only_recipients_vouch: bool,
    pub(crate) tags: String,
    /// As written. Other software puts templates and hashes here too.
    pub(crate) json: String,
}

impl Note {
    /// A note with a title of at most 254 bytes, a message, or both.
    pub fn new(title: &str, message: &str) -> Self {
        Self {
            title: title.into(),
            recipients: Vec::new(),
            only_recipients_vouch: false,
            tags: String::new(),
            json: to_json(message),
        }
    }

    /// Addresses it to these accounts.
    pub fn with_recipients(self, recipients: impl IntoIterator<Item = Address>) -> Self {
        Self { recipients: recipients.into_iter().map(|to| to.key_hash()).collect(), ..self }
    }

    /// Says whether only its recipients may vouch for it.
    pub fn with_only_recipients_vouch(self, only_recipients_vouch: bool) -> Self {
        Self { only_recipients_vouch, ..self }
    }

    /// Sets its tags, parted by commas, in at most 127 bytes.
    pub fn with_tags(self, tags: &str) -> Self {
        Self { tags: tags.into(), ..self }
    }

    /// The message, unless the JSON holds anything else or is written another way.
    pub(crate) fn message(&self) -> Option<String> {
        let json: Json = self.json.parse().ok()?;
        let message = json.get(MESSAGE).and_then(Json::as_str).unwrap_or_default();
        (to_json(message) == self.json).then(|| message.to_owned())
    }

    fn flags(&self) -> u8 {
        let flag = |is_absent, flag| if is_absent { 0 } else { flag };
        flag(self.recipients.is_empty(), HAS_RECIPIENTS) | flag(self.tags.is_empty(), HAS_TAGS)
    }

    pub(crate) fn write(&self, sink: &mut impl Sink) {
        sink.put(&[VERSION, self.flags(), 0, 0]);
        sink.sized::<1>(&self.title);
        if !self.recipients.is_empty() {
            sink.put(&[if self.only_recipients_vouch { ONLY_RECIPIENTS_VOUCH } else { 0 }]);
            sink.count::<3>(self.recipients.len());
            sink.put(self.recipients.as_flattened());
        }
        if !self.tags.is_empty() {
            sink.sized::<1>(&self.tags);
        }
        sink.sized::<4>(&self.json);
    }

    /// The note, if it has only the parts that [`Self::write`] writes.
    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader::new(bytes);
        let [VERSION, flags, 0, 0] = reader.array().ok()? else { return None };
        let mut note = Self::new(&reader.text::<1>().ok()?, "");
        if flags & HAS_RECIPIENTS != 0 {
            let setting @ (0 | ONLY_RECIPIENTS_VOUCH) = reader.byte().ok()? else { return None };
            note.only_recipients_vouch = setting != 0;
            let count = reader.count::<3>().ok()?;
            note.recipients = arrays(&mut reader, count).ok()?;
        }
        if flags & HAS_TAGS != 0 {
            note.tags = reader.text::<1>().ok()?;
        }
        note.json = reader.text::<4>().ok()?;
        (note.flags() == flags && reader.finish().is_ok()).then_some(note)
    }
}

/// The title of a note that [`Note::decode`] does not read, and whether it makes payouts.
pub(crate) fn glance(bytes: &[u8]) -> (Option<&str>, bool) {
    let Some(([_, flags, ..], rest)) = bytes.split_first_chunk::<4>() else { return (None, false) };
    (Reader::new(rest).sized::<1>().and_then(utf8).ok(), flags & HAS_PAYOUTS != 0)
}

fn to_json(message: &str) -> String {
    Json::object((!message.is_empty()).then(|| (MESSAGE, message.into()))).to_string()
}
