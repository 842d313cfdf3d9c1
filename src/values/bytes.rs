//! Hex, and a cursor over bytes that never reads past the end.

use zeroize::Zeroizing;

use crate::prelude::*;

/// Lower-case hex, without `0x`.
pub(crate) fn to_hex(bytes: impl AsRef<[u8]>) -> String {
    const_hex::encode(bytes)
}

/// Lower-case hex, after `0x`.
pub(crate) fn to_0x_hex(bytes: impl AsRef<[u8]>) -> String {
    const_hex::encode_prefixed(bytes)
}

pub(crate) fn strip_0x(text: &str) -> &str {
    text.strip_prefix("0x").unwrap_or(text)
}

/// Reads two digits for each of `bytes`. The length check keeps `const_hex` from skipping a prefix.
pub(crate) fn fill_from_hex(digits: &str, bytes: &mut [u8]) -> Option<()> {
    (digits.len() == 2 * bytes.len()).then(|| const_hex::decode_to_slice(digits, bytes).ok())?
}

/// Hex in either case, with or without `0x`.
pub(crate) fn from_hex(text: &str) -> Result<Vec<u8>> {
    secret_from_hex(text).map(|mut bytes| core::mem::take(&mut *bytes))
}

/// Reads hex as [`from_hex`] does, into memory that is wiped.
pub(crate) fn secret_from_hex(text: &str) -> Result<Zeroizing<Vec<u8>>> {
    let digits = strip_0x(text);
    let mut bytes = Zeroizing::new(vec![0; digits.len() / 2]);
    fill_from_hex(digits, &mut bytes).ok_or_else(|| {
        Error::malformed("not hex", "give two digits of 0-9 and a-f for each byte")
    })?;
    Ok(bytes)
}

/// Reads exactly `N` bytes as [`from_hex`] does.
pub(crate) fn array_from_hex<const N: usize>(text: &str) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    fill_from_hex(strip_0x(text), &mut bytes).ok_or_else(|| {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hex_takes_one_prefix_and_whole_bytes() {
        assert_eq!((from_hex("0xaB"), array_from_hex("Ab")), (Ok(vec![0xab]), Ok([0xab])));
        for text in ["0x0xab", "0Xab", "abc", "ag", " ab"] {
            assert!(from_hex(text).is_err() && array_from_hex::<1>(text).is_err(), "{text}");
        }
    }
}
