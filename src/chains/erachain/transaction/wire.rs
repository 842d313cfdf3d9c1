//! The pieces that transactions are written in: big-endian integers, and bytes behind a length.

use crate::prelude::*;
use crate::values::bytes::{Reader, undecodable, utf8};
use crate::values::limits::within;
use crate::values::time::Timestamp;

/// The most bytes in a field whose length the node reads as a signed byte.
pub(crate) const LONGEST_SHORT: usize = 127;

/// The version and the two property bytes that follow a transaction's type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    pub version: u8,
    pub p1: u8,
    pub p2: u8,
}

/// Where a transaction is written.
pub(crate) trait Sink {
    fn put(&mut self, bytes: &[u8]);

    /// Writes a length or a count in `WIDTH` bytes. The rules or the decoder have checked that it
    /// fits.
    fn count<const WIDTH: usize>(&mut self, count: usize) {
        self.put(&(count as u64).to_be_bytes()[8 - WIDTH..]);
    }

    fn sized<const WIDTH: usize>(&mut self, bytes: impl AsRef<[u8]>) {
        self.count::<WIDTH>(bytes.as_ref().len());
        self.put(bytes.as_ref());
    }

    fn long(&mut self, value: u64) {
        self.put(&value.to_be_bytes());
    }

    fn date(&mut self, date: Timestamp) {
        self.put(&date.unix_millis().to_be_bytes());
    }
}

impl Sink for Vec<u8> {
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// Counts what is written, and keeps none of it.
pub(crate) struct Length(usize);

impl Length {
    pub(crate) fn of(write: impl FnOnce(&mut Self)) -> usize {
        let mut length = Self(0);
        write(&mut length);
        length.0
    }
}

impl Sink for Length {
    fn put(&mut self, bytes: &[u8]) {
        self.0 += bytes.len();
    }
}

/// Reads what a [`Sink`] writes.
pub(crate) trait Source<'a> {
    fn count<const WIDTH: usize>(&mut self) -> Result<usize>;
    fn sized<const WIDTH: usize>(&mut self) -> Result<&'a [u8]>;
    fn long(&mut self) -> Result<u64>;

    fn text<const WIDTH: usize>(&mut self) -> Result<String> {
        utf8(self.sized::<WIDTH>()?).map(str::to_owned)
    }

    /// Text whose one byte of length the node reads as signed.
    fn short_text(&mut self) -> Result<String> {
        let text = self.text::<1>()?;
        within(text.len(), 0..=LONGEST_SHORT, "bytes").map(|()| text)
    }

    fn date(&mut self) -> Result<Timestamp> {
        Ok(Timestamp::from_unix_millis(self.long()?.cast_signed()))
    }
}

impl<'a> Source<'a> for Reader<'a> {
    fn count<const WIDTH: usize>(&mut self) -> Result<usize> {
        Ok(self.take(WIDTH)?.iter().fold(0, |count, byte| count << 8 | usize::from(*byte)))
    }

    fn sized<const WIDTH: usize>(&mut self) -> Result<&'a [u8]> {
        let length = self.count::<WIDTH>()?;
        self.take(length)
    }

    fn long(&mut self) -> Result<u64> {
        self.array().map(u64::from_be_bytes)
    }
}

/// `count` values of `N` bytes each.
pub(crate) fn arrays<const N: usize>(
    reader: &mut Reader<'_>,
    count: usize,
) -> Result<Vec<[u8; N]>> {
    Ok(reader.take(count.saturating_mul(N))?.as_chunks().0.to_vec())
}

/// Reads an optional part with `read`, if `is_there`. Gives `None` if it is there but cannot be
/// read.
#[expect(clippy::option_option, reason = "the outer one is for `?`")]
pub(crate) fn part<T>(is_there: bool, read: impl FnOnce() -> Option<T>) -> Option<Option<T>> {
    if is_there { read().map(Some) } else { Some(None) }
}

/// The error for bytes that the node would encode differently. It checks a signature against its
/// own encoding of what it parsed, so no signature is valid for them.
pub(crate) fn rewritten(what: &str) -> Error {
    undecodable(format!("it has {what}, which the node would write otherwise and so reject"))
}

/// The error for a feature of the chain that coldsign neither builds nor reads.
pub(crate) fn unsupported(what: impl core::fmt::Display) -> Error {
    Error::unsupported(format!("{what} is not supported"), "use the node's wallet").at("type")
}
