//! The file that `qr show` and `qr write` send.

use serde_json::{Deserializer, Value};

use super::Outgoing;
use crate::cli::{input, terminal};
use crate::prelude::*;
use crate::transaction::chain::PublicKeys;
use crate::transport::qr::Parcel;
use crate::transport::qr::limits::DOCUMENT_BYTES;
use crate::values::limits::MIB;
use crate::values::text::decode;

pub(super) struct Document {
    pub parcel: Parcel,
    pub may_be_secret: bool,
}

impl Outgoing {
    pub(super) fn load(&self) -> Result<Document> {
        let name = input::name(&self.file);
        let bytes = input::bytes(&self.file, DOCUMENT_BYTES).map_err(|error| {
            if error.kind() != ErrorKind::TooLarge {
                return error;
            }
            let limit = DOCUMENT_BYTES / MIB;
            let problem = format!("{name} is larger than the limit of {limit} MiB for QR codes");
            Error::too_large(problem, "carry it as a file, or split a batch")
        })?;
        if bytes.is_empty() {
            return Err(Error::missing(format!("{name} is empty"), "give a request or a document"));
        }
        let is_public = |text: &str| holds_transactions(text) || PublicKeys::is_described_by(text);
        let may_be_secret = !decode(&bytes).is_some_and(|text| is_public(&text));
        if may_be_secret {
            terminal::warning(format_args!(
                "{name} is not a request or a document; if it is a key file or a keystore, \
                 whoever sees the codes has a copy"
            ));
        }
        let parcel = if self.compress { Parcel::smallest(&bytes) } else { Parcel::plain(&bytes) }?;
        Ok(Document { parcel, may_be_secret })
    }
}

/// Whether it is one request or document, or several. Keys come in too many forms to list.
fn holds_transactions(text: &str) -> bool {
    Deserializer::from_str(text).into_iter::<Value>().all(|value| {
        value.is_ok_and(|value| {
            let has = |name| value.get(name).is_some();
            has("chain") && (has("type") || has("signing_bytes") || has("payload"))
        })
    })
}
