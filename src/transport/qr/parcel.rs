//! A document as the message that frames carry: as it is, or compressed.

use super::limits::DOCUMENT_BYTES;
use super::{compression, frame};
use crate::prelude::*;
use crate::values::limits::MIB;

/// How a document is packed. The frame's type says which, and never the content, so any file comes
/// back as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Plain,
    Compressed,
}

impl Packing {
    pub(super) const ALL: [Self; 2] = [Self::Plain, Self::Compressed];

    /// The UR type. Both types have five characters, so a code holds the same amount with either.
    pub(super) fn ur_type(self) -> &'static str {
        match self {
            Self::Plain => "bytes",
            Self::Compressed => "x-csz",
        }
    }

    /// The document in a whole message.
    pub(super) fn unpack(self, message: &[u8]) -> Result<Vec<u8>> {
        let content = frame::unwrap(message).ok_or_else(|| {
            let name = self.ur_type();
            let problem = format!("the frames do not hold a CBOR byte string, as ur:{name} must");
            Error::malformed(problem, "make the frames with `coldsign qr`, or wrap the document")
        })?;
        match self {
            Self::Plain => Ok(content.to_vec()),
            Self::Compressed => compression::expand(content),
        }
    }
}

/// A document that is ready to be cut into frames of any size.
pub(crate) struct Parcel {
    pub(super) message: Vec<u8>,
    pub(super) packing: Packing,
}

impl Parcel {
    pub(crate) fn plain(document: &[u8]) -> Result<Self> {
        if document.len() > DOCUMENT_BYTES {
            let problem = format!("QR codes carry at most {} MiB", DOCUMENT_BYTES / MIB);
            return Err(Error::too_large(problem, "carry it as a file, or split a batch"));
        }
        Ok(Self { message: frame::wrap(document), packing: Packing::Plain })
    }

    /// Compresses the document, unless that makes it no smaller.
    pub(crate) fn smallest(document: &[u8]) -> Result<Self> {
        let plain = Self::plain(document)?;
        let message = frame::wrap(&compression::compress(document));
        let is_smaller = message.len() < plain.message.len();
        Ok(if is_smaller { Self { message, packing: Packing::Compressed } } else { plain })
    }
}
