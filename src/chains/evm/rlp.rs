//! RLP lists, over the `rlp` crate.

use rlp::{Rlp, RlpStream};
use ruint::UintTryFrom;
use ruint::aliases::U256;

use crate::prelude::*;
use crate::values::bytes::{strip_leading_zeros, undecodable};

/// A list being written.
pub(crate) struct ListWriter(RlpStream);

impl ListWriter {
    pub(crate) fn new() -> Self {
        Self::after(&[])
    }

    /// A list that follows `prefix`, such as a transaction's type.
    pub(crate) fn after(prefix: &[u8]) -> Self {
        let mut stream = RlpStream::new();
        stream.append_raw(prefix, 0).begin_unbounded_list();
        Self(stream)
    }

    /// A list inside this one, which `write` fills.
    pub(crate) fn list(mut self, write: impl FnOnce(Self) -> Self) -> Self {
        self.0.begin_unbounded_list();
        let mut filled = write(self);
        filled.0.finalize_unbounded_list();
        filled
    }

    pub(crate) fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.append(&bytes);
        self
    }

    pub(crate) fn integer<T>(self, value: T) -> Self
    where
        U256: UintTryFrom<T>,
    {
        self.bytes(strip_leading_zeros(&U256::from(value).to_be_bytes::<32>()))
    }

    /// Writes r and then s, as integers.
    pub(crate) fn signature(self, signature: &[u8; 64]) -> Self {
        signature.chunks(32).map(strip_leading_zeros).fold(self, Self::bytes)
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.0.finalize_unbounded_list();
        self.0.out().into()
    }
}

/// A list being read. It is lenient about padding: see [`require_canonical`].
pub(crate) struct ListReader<'a> {
    list: Rlp<'a>,
    next: usize,
}

fn not_rlp<E>(_: E) -> Error {
    undecodable("not the RLP of a transaction")
}

impl<'a> ListReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { list: Rlp::new(bytes), next: 0 }
    }

    pub(crate) fn item_count(&self) -> Result<usize> {
        self.list.item_count().map_err(not_rlp)
    }

    /// Passes over `count` items.
    pub(crate) fn skip(self, count: usize) -> Self {
        Self { next: self.next + count, ..self }
    }

    fn item(&mut self) -> Result<Rlp<'a>> {
        self.next += 1;
        self.list.at(self.next - 1).map_err(not_rlp)
    }

    /// The list that comes next.
    pub(crate) fn list(&mut self) -> Result<Self> {
        Ok(Self { list: self.item()?, next: 0 })
    }

    pub(crate) fn bytes(&mut self) -> Result<&'a [u8]> {
        self.item()?.data().map_err(not_rlp)
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.bytes()?.try_into().map_err(not_rlp)
    }

    /// An address, or nothing in a deploy.
    pub(crate) fn recipient(&mut self) -> Result<Option<[u8; 20]>> {
        match self.bytes()? {
            [] => Ok(None),
            address => address.try_into().map(Some).map_err(not_rlp),
        }
    }

    pub(crate) fn integer<T: TryFrom<U256>>(&mut self) -> Result<T> {
        U256::try_from_be_slice(self.bytes()?)
            .and_then(|value| value.try_into().ok())
            .ok_or_else(|| undecodable("a number is too large"))
    }

    /// Reads r and then s.
    pub(crate) fn signature(&mut self) -> Result<[u8; 64]> {
        let joined = crate::keys::join_halves(self.bytes()?, self.bytes()?, 32);
        joined.and_then(|bytes| bytes.try_into().ok()).ok_or_else(Error::bad_signature)
    }
}

/// Compares what was read with its encoding, which refuses padding, extra items and trailing bytes.
pub(crate) fn require_canonical(read: &[u8], encoded_again: &[u8]) -> Result<()> {
    if read == encoded_again { Ok(()) } else { Err(undecodable("not in its one valid encoding")) }
}
