//! Notes (node `core/exdata/ExData.java`).

pub(crate) mod content;
pub(crate) mod foreign;
pub(crate) mod payout;

pub(crate) use self::foreign::ForeignNote;
use super::wire::Sink;
use crate::chains::erachain::Address;
use crate::prelude::*;
use crate::values::json::Json;
use crate::values::limits::JSON_VALUES;

const VERSION: u8 = 3;
const HAS_RECIPIENTS: u8 = 0x40;
const HAS_TAGS: u8 = 0x04;
const ONLY_RECIPIENTS_VOUCH: u8 = 0x80;
const MESSAGE: &str = "MS";
/// No request can list more, and each takes far more room in a review than in the note.
pub(crate) const MOST_RECIPIENTS: usize = JSON_VALUES;
/// A note with more authors, sources, parameters, hashes or files is reviewed as unread bytes.
const MOST_LISTED: usize = 65_536;

/// A public document, which others can vouch for.
#[derive(Clone, Debug)]
#[must_use]
pub struct Note {
    pub(crate) title: String,
    /// Each recipient's key hash, without the version and the checksum of an address.
    pub(crate) recipients: Vec<[u8; 20]>,
    pub(crate) only_recipients_vouch: bool,
    pub(crate) tags: String,
    pub(crate) message: String,
}

impl Note {
    /// A note with a title of at most 254 bytes, a message, or both.
    pub fn new(title: &str, message: &str) -> Self {
        Self {
            title: title.into(),
            recipients: Vec::new(),
            only_recipients_vouch: false,
            tags: String::new(),
            message: message.into(),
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

    /// Sets its tags, separated by commas, in at most 127 bytes.
    pub fn with_tags(self, tags: &str) -> Self {
        Self { tags: tags.into(), ..self }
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
        let message = (!self.message.is_empty()).then(|| (MESSAGE, self.message.as_str().into()));
        sink.sized::<4>(Json::object(message).to_string());
    }
}
