//! Hex, and a cursor over bytes that never reads past the end.

use zeroize::Zeroizing;

use crate::prelude::*;

/// Lower-case hex, without `0x`.
pub(crate) fn to_hex(bytes: impl AsRef<[u8]>) -> String {
    let bytes = bytes.as_ref();
    let mut digits = vec![0; bytes.len() * 2];
    hex::encode_to_slice(bytes, &mut digits).expect("the buffer has two digits for each byte");
    String::from_utf8(digits).expect("hex digits are ASCII")
}

/// Lower-case hex, after `0x`.
pub(crate) fn to_0x_hex(bytes: impl AsRef<[u8]>) -> String {
    ["0x", &to_hex(bytes)].concat()
}

pub(crate) fn strip_0x(text: &str) -> &str {
    text.strip_prefix("0x").unwrap_or(text)
}

/// Hex in either case, with or without `0x`.
pub(crate) fn from_hex(text: &str) -> Result<Vec<u8>> {
    secret_from_hex(text).map(|mut bytes| core::mem::take(&mut *bytes))
}

/// [`from_hex`] into memory that is wiped.
pub(crate) fn secret_from_hex(text: &str) -> Result<Zeroizing<Vec<u8>>> {
    let digits = strip_0x(text);
    let mut bytes = Zeroizing::new(vec![0; digits.len() / 2]);
    hex::decode_to_slice(digits, &mut bytes)
        .map_err(|_| Error::malformed("not hex", "give two digits of 0-9 and a-f for each byte"))?;
    Ok(bytes)
}

/// [`from_hex`] of exactly `N` bytes.
pub(crate) fn array_from_hex<const N: usize>(text: &str) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    hex::decode_to_slice(strip_0x(text), &mut bytes).map_err(|_| {
        Error::malformed(format!("not {N} bytes of hex"), format!("give {} hex digits", 2 * N))
    })?;
    Ok(bytes)
}

/// The error for bytes that are not a whole, canonical transaction.
pub(crate) fn undecodable(problem: impl Into<Text>) -> Error {
    Error::malformed(problem, "copy it again, whole, from where it was made")
}

/// Reads a transaction's bytes from the front. A length is checked before anything is allocated.
#[derive(Clone)]
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub(crate) fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| undecodable("the bytes end too soon"))
    }

    /// Reads up to the last `tail` bytes.
    pub(crate) fn take_all_but(&mut self, tail: usize) -> Result<&'a [u8]> {
        self.take(self.0.len().checked_sub(tail).unwrap_or(usize::MAX))
    }

    /// The next `N` bytes: `u32::from_le_bytes(reader.array()?)` reads an integer.
    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.try_into().expect("`take` gives the length asked for"))
    }

    pub(crate) fn byte(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    /// What has not been read, without reading it.
    pub(crate) fn remaining(&self) -> &'a [u8] {
        self.0
    }

    /// Reads all that is left.
    pub(crate) fn rest(&mut self) -> &'a [u8] {
        core::mem::take(&mut self.0)
    }

    /// A decoder uses every byte or fails.
    pub(crate) fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(undecodable("bytes are left over at the end")) }
    }
}

pub(crate) fn utf8(bytes: &[u8]) -> Result<&str> {
    core::str::from_utf8(bytes).map_err(|_| undecodable("a text inside is not UTF-8"))
}

/// A big-endian number at its shortest.
pub(crate) fn strip_leading_zeros(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|byte| **byte == 0).count()..]
}
