//! What only a certified person may publish (node `Transaction.hasPublicText`). Who is one cannot
//! be known offline, so this is a warning and not a refusal.
//!
//! A payment notice is always long enough to count, so one `-` in its callback is enough.
//! Encrypting it avoids that.

use crate::chains::erachain::Note;
use crate::chains::erachain::address::base58::is_base58;
use crate::chains::erachain::transaction::Tx;
use crate::chains::erachain::transaction::body::Body;
use crate::chains::erachain::transaction::note::content::Content;

/// The longest text that an uncertified account may publish, in UTF-16 units.
const LONGEST_ANONYMOUS: usize = 100;

pub(crate) fn needs_certified_person(tx: &Tx) -> bool {
    match &tx.body {
        Body::Send(_) if tx.is_telegram => false,
        Body::Send(send) => {
            is_wordy(&send.message.title) || send.message.clear_text().is_some_and(is_prose)
        }
        Body::Note(note) => has_prose(note),
        Body::ForeignNote(note) => note.parts.as_ref().is_some_and(|parts| {
            let encloses = matches!(&parts.content, Content::Clear(clear)
                if clear.parameters.is_some() || !clear.files.is_empty());
            encloses || !parts.authors.is_empty() || has_prose(&parts.basic)
        }),
        Body::Hashes { url, .. } => !url.is_empty(),
        Body::CertifyKeys { .. } | Body::SetStatus(_) | Body::Issue(_) => true,
        _ => false,
    }
}

fn has_prose(note: &Note) -> bool {
    is_wordy(&note.title) || is_prose(&note.message)
}

fn is_prose(text: &str) -> bool {
    text.contains([' ', '_', '-']) && text.encode_utf16().nth(LONGEST_ANONYMOUS).is_some()
}

/// Whether the title's words are too long in total. Base58 words, such as ids and addresses, do not
/// count.
fn is_wordy(title: &str) -> bool {
    let words = title
        .split_ascii_whitespace()
        .map(|word| word.strip_suffix(['!', '?', '/', ',', ';', ':']).unwrap_or(word))
        .flat_map(|word| {
            word.split(['(', ')', '<', '>', '"', '\'', '|', '[', ']', '{', '}', '\\'])
        });
    let mut units = words.filter(|word| !is_base58(word)).flat_map(str::encode_utf16);
    units.nth(LONGEST_ANONYMOUS).is_some()
}
