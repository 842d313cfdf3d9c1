//! The text of one frame. It is parsed and checked before any memory is sized by it.

use core::fmt;

use crc::{CRC_32_ISO_HDLC, Crc};
use minicbor::Decoder;
use minicbor::bytes::ByteSlice;
use ur::ur::Kind;

use super::limits::{DOCUMENT_BYTES, FRAGMENTS};
use super::parcel::Packing;
use crate::prelude::*;
use crate::values::limits::MIB;
use crate::values::text::echo;

/// The length of the CBOR header for the largest document.
const WRAPPER_BYTES: usize = 5;

static CRC_32: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// What every frame of one message says about it, however the message was split.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub length: usize,
    pub checksum: u32,
}

impl Stamp {
    pub(super) fn of(message: &[u8]) -> Self {
        Self { length: message.len(), checksum: CRC_32.checksum(message) }
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.checksum)
    }
}

pub(super) struct Frame {
    pub packing: Packing,
    pub identity: Stamp,
    /// The frame's number, from 1. Up to `count` a frame holds that fragment, and after that a mix
    /// of several.
    pub sequence: u32,
    pub count: usize,
    pub data: Vec<u8>,
}

impl Frame {
    /// Parses lower-case `text`. It gives `None` for a misread frame, and an error for one whose
    /// checksum is valid but which we cannot use.
    pub(super) fn parse(text: &str) -> Result<Option<Self>> {
        let Ok((kind, payload)) = ur::decode(text) else { return Ok(None) };
        let mut path = text.split('/');
        let ur_type = path.next().unwrap_or_default();
        let is_named = |packing: &Packing| ur_type.strip_prefix("ur:") == Some(packing.ur_type());
        let Some(packing) = Packing::ALL.into_iter().find(is_named) else {
            let problem = format!("a frame is of another kind of document, {}", echo(ur_type));
            return Err(Error::unsupported(problem, "give only frames of ur:bytes"));
        };
        let frame = match kind {
            Kind::SinglePart => Some(Self::from_whole(packing, payload)),
            Kind::MultiPart => Self::from_part(packing, &payload),
        };
        let frame = frame.ok_or_else(malformed)?;
        // The checksum does not cover the numbers in the path.
        let numbers = format!("{}-{}", frame.sequence, frame.count);
        if kind == Kind::MultiPart && path.next() != Some(&numbers) {
            return Ok(None);
        }
        frame.check().map(|()| Some(frame))
    }

    fn from_whole(packing: Packing, data: Vec<u8>) -> Self {
        Self { packing, identity: Stamp::of(&data), sequence: 1, count: 1, data }
    }

    fn from_part(packing: Packing, cbor: &[u8]) -> Option<Self> {
        let mut decoder = Decoder::new(cbor);
        decoder.array().ok()?.filter(|length| *length == 5)?;
        let mut number = || decoder.u32().ok();
        let (sequence, count, length, checksum) =
            (number()?, number()? as usize, number()? as usize, number()?);
        let data = unwrap(&cbor[decoder.position()..])?.to_vec();
        Some(Self { packing, identity: Stamp { length, checksum }, sequence, count, data })
    }

    fn check(&self) -> Result<()> {
        let Self { identity: Stamp { length, .. }, sequence, count, ref data, .. } = *self;
        if count > FRAGMENTS {
            let problem = format!("a frame claims {count} parts, past the limit of {FRAGMENTS}");
            return Err(Error::too_large(problem, "send the document in larger fragments"));
        }
        if length > DOCUMENT_BYTES + WRAPPER_BYTES {
            let limit = DOCUMENT_BYTES / MIB;
            let problem = format!("a frame claims {length} bytes, past the limit of {limit} MiB");
            return Err(Error::too_large(problem, "carry the document as a file"));
        }
        if sequence == 0 || length == 0 || data.is_empty() || length.div_ceil(data.len()) != count {
            return Err(malformed());
        }
        Ok(())
    }
}

/// `bytes` as a CBOR byte string, which is what a message of `ur:bytes` is.
pub(super) fn wrap(bytes: &[u8]) -> Vec<u8> {
    minicbor::to_vec(<&ByteSlice>::from(bytes)).expect("writing to memory cannot fail")
}

/// The content of a CBOR byte string that nothing follows.
pub(super) fn unwrap(cbor: &[u8]) -> Option<&[u8]> {
    let mut decoder = Decoder::new(cbor);
    decoder.bytes().ok().filter(|_| decoder.position() == cbor.len())
}

fn malformed() -> Error {
    Error::malformed("a frame is not laid out as BC-UR requires", "make the frames again")
}
