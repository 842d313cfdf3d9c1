//! An operation as a node lists it: with its messages, and without its signatures.

use crate::chains::pascalcoin::transaction::decode::Wire;
use crate::chains::pascalcoin::{CHAIN, encryption};
use crate::prelude::*;
use crate::transaction::document::{Decryption, Listed};
use crate::values::bytes::{Reader, from_hex};
use crate::values::json::Json;

pub(crate) fn read(record: &Json) -> Option<Listed> {
    record.get("optype")?;
    let (senders, receivers) =
        (record.get("senders")?.as_array()?, record.get("receivers")?.as_array()?);
    let problem = "a PascalCoin node lists an operation without its signature";
    let unsigned = Error::unsupported(problem, "check the signed document; `decrypt` needs none");
    let id = record.get("ophash").and_then(Json::as_str);
    let mut listed = Listed::new(CHAIN, id, Err(unsigned));
    // A multi-operation may have many messages, so each is stored with its length.
    for holder in [record].into_iter().chain(senders).chain(receivers) {
        let message = holder.get("payload").and_then(Json::as_str).map(from_hex);
        if let Some(Ok(message)) = message
            && let Ok(length) = u16::try_from(message.len())
            && encryption::is_sealed(&message)
        {
            let sealed = listed.sealed.get_or_insert_default();
            sealed.extend(length.to_le_bytes().into_iter().chain(message));
        }
    }
    Some(listed)
}

/// Decrypts the first of the messages from [`read`] that the key or password fits.
pub(crate) fn open(sealed: &[u8], with: &Decryption<'_>) -> Result<Vec<u8>> {
    let mut reader = Reader::new(sealed);
    encryption::open_any(core::iter::from_fn(|| reader.blob().ok()), with)
}
