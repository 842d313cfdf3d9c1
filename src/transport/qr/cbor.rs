//! The little CBOR that `ur` leaves to us: integers, byte strings and the head of an array.

use crate::prelude::*;

const UNSIGNED: u8 = 0;
const BYTES: u8 = 2;
const ARRAY: u8 = 4;

/// `bytes` as a byte string, in the shortest form.
pub(super) fn wrap(bytes: &[u8]) -> Vec<u8> {
    let length = (bytes.len() as u64).to_be_bytes();
    let (info, width) = match bytes.len() as u64 {
        0..24 => (length[7], 0),
        24..0x100 => (24, 1),
        0x100..0x1_0000 => (25, 2),
        0x1_0000..0x1_0000_0000 => (26, 4),
        _ => (27, 8),
    };
    [&[BYTES << 5 | info], &length[8 - width..], bytes].concat()
}

/// What is left to read.
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn unsigned(&mut self) -> Option<u32> {
        self.head(UNSIGNED)
    }

    pub(super) fn array_length(&mut self) -> Option<u32> {
        self.head(ARRAY)
    }

    /// A byte string that nothing follows.
    pub(super) fn last_bytes(mut self) -> Option<&'a [u8]> {
        (self.head(BYTES)? as usize == self.0.len()).then_some(self.0)
    }

    fn head(&mut self, major_type: u8) -> Option<u32> {
        let first = self.0.split_off_first().filter(|first| **first >> 5 == major_type)?;
        let width = match first & 0x1f {
            value @ 0..24 => return Some(value.into()),
            info @ 24..28 => 1 << (info - 24),
            _ => return None,
        };
        let digits = self.0.split_off(..width)?;
        digits.iter().fold(0, |value, byte| value << 8 | u64::from(*byte)).try_into().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heads_are_those_of_rfc_8949() {
        let heads =
            [(23, "57"), (24, "5818"), (255, "58ff"), (256, "590100"), (65_536, "5a00010000")];
        for (length, head) in heads {
            let bytes = vec![7; length];
            let wrapped = wrap(&bytes);
            assert_eq!(hex::encode(&wrapped[..wrapped.len() - length]), head);
            assert_eq!(Reader(&wrapped).last_bytes(), Some(&bytes[..]));
            assert_eq!(Reader(&wrapped[..length]).last_bytes(), None);
            assert_eq!(Reader(&[&wrapped[..], &[0]].concat()).last_bytes(), None);
        }
    }
}
