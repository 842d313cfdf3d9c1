//! Making a document smaller, so that it takes fewer frames.
//!
//! A signed document holds its signature two or three times, often in different encodings, and
//! DEFLATE sees no likeness between them. So encoded words are first turned back into bytes.

use base64::prelude::{BASE64_STANDARD, Engine};
use minicbor::Decoder;
use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use super::frame;
use super::limits::DOCUMENT_BYTES;
use crate::prelude::*;
use crate::values::limits::MIB;

const BEST_LEVEL: u8 = 9;
/// A byte that never occurs in UTF-8 text. Doubled, it stands for itself. Otherwise an [`Alphabet`]
/// and bytes follow it.
const MARK: u8 = 0xff;
/// A shorter word costs more to mark than it saves.
const SHORTEST_WORD: usize = 24;
/// Base58 takes quadratic time, so it is only for short words.
const BASE58_BYTES: usize = 128;

/// The encodings of a word. Their numbers are part of the format.
#[derive(Clone, Copy)]
enum Alphabet {
    LowerHex = 0,
    UpperHex = 1,
    Base58 = 2,
    Base64 = 3,
}

impl Alphabet {
    /// The alphabets, narrowest first.
    const ALL: [Self; 4] = [Self::LowerHex, Self::UpperHex, Self::Base58, Self::Base64];

    fn spell(self, bytes: &[u8]) -> Option<String> {
        match self {
            Self::LowerHex => Some(const_hex::encode(bytes)),
            Self::UpperHex => Some(const_hex::encode_upper(bytes)),
            Self::Base58 => {
                (bytes.len() <= BASE58_BYTES).then(|| bs58::encode(bytes).into_string())
            }
            Self::Base64 => Some(BASE64_STANDARD.encode(bytes)),
        }
    }

    /// The bytes whose encoding is exactly this word.
    fn read(self, word: &[u8]) -> Option<Vec<u8>> {
        let bytes = match self {
            Self::LowerHex | Self::UpperHex => const_hex::decode(word).ok()?,
            Self::Base58 if word.len() > BASE58_BYTES => return None,
            Self::Base58 => bs58::decode(word).into_vec().ok()?,
            Self::Base64 => BASE64_STANDARD.decode(word).ok()?,
        };
        (self.spell(&bytes)?.as_bytes() == word).then_some(bytes)
    }
}

pub(super) fn compress(document: &[u8]) -> Vec<u8> {
    let mut marked = Vec::new();
    for piece in document.split_inclusive(|byte| *byte == b'"') {
        let (prefix, rest) = piece.split_at(if piece.starts_with(b"0x") { 2 } else { 0 });
        let word = rest.strip_suffix(b"\"").filter(|word| word.len() >= SHORTEST_WORD);
        let read = |alphabet: Alphabet| Some((alphabet, alphabet.read(word?)?));
        if let Some((alphabet, bytes)) = Alphabet::ALL.into_iter().find_map(read) {
            marked.extend([prefix, &[MARK, alphabet as u8], &frame::wrap(&bytes), b"\""].concat());
            continue;
        }
        for &byte in piece {
            marked.extend(core::iter::repeat_n(byte, if byte == MARK { 2 } else { 1 }));
        }
    }
    compress_to_vec(&marked, BEST_LEVEL)
}

/// Decompresses a document. The result never exceeds the largest document, whatever `compressed`
/// holds.
pub(super) fn expand(compressed: &[u8]) -> Result<Vec<u8>> {
    let marked = inflate(compressed)?;
    let (mut document, mut rest) = (Vec::new(), marked.as_slice());
    while document.len() <= DOCUMENT_BYTES {
        rest = match rest {
            [] => return Ok(document),
            [MARK, MARK, rest @ ..] => {
                document.push(MARK);
                rest
            }
            [MARK, rest @ ..] => {
                let (word, rest) = take_word(rest).ok_or_else(malformed)?;
                document.extend(word.as_bytes());
                rest
            }
            [byte, rest @ ..] => {
                document.push(*byte);
                rest
            }
        };
    }
    Err(too_large())
}

/// The word that follows a mark, and what follows the word.
fn take_word(marked: &[u8]) -> Option<(String, &[u8])> {
    let (number, rest) = marked.split_first()?;
    let alphabet = Alphabet::ALL.into_iter().find(|alphabet| *alphabet as u8 == *number)?;
    let mut decoder = Decoder::new(rest);
    let word = alphabet.spell(decoder.bytes().ok()?)?;
    Some((word, &rest[decoder.position()..]))
}

fn inflate(compressed: &[u8]) -> Result<Vec<u8>> {
    // Marking at most doubles a document.
    let mut marked = vec![0; 2 * DOCUMENT_BYTES + 1];
    let flags = TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    match decompress(&mut DecompressorOxide::new(), compressed, &mut marked, 0, flags) {
        (TINFLStatus::Done, read, written) if read == compressed.len() => {
            marked.truncate(written);
            Ok(marked)
        }
        (TINFLStatus::HasMoreOutput, ..) => Err(too_large()),
        _ => Err(malformed()),
    }
}

fn malformed() -> Error {
    Error::malformed("the frames hold a compressed document that is damaged", "make them again")
}

fn too_large() -> Error {
    let problem = format!("the frames expand past the limit of {} MiB", DOCUMENT_BYTES / MIB);
    Error::too_large(problem, "carry the document as a file")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn expanded(marked: &[u8]) -> Result<Vec<u8>> {
        expand(&compress_to_vec(marked, 1))
    }

    #[test]
    fn each_alphabet_keeps_its_number() {
        let marked =
            b"\xff\x00\x41\xab \xff\x01\x41\xab \xff\x02\x42\x00\x3a \xff\x03\x41\xfb \xff\xff";
        assert_eq!(expanded(marked).unwrap(), b"ab AB 121 +w== \xff");
    }

    #[test]
    fn the_largest_document_comes_back_and_no_larger() {
        let largest = vec![MARK; DOCUMENT_BYTES];
        assert!(expand(&compress(&largest)).unwrap() == largest);
        let as_hex = [&[MARK, 0], &frame::wrap(&vec![0; DOCUMENT_BYTES / 2 + 1])[..]].concat();
        for marked in [vec![0; DOCUMENT_BYTES + 1], vec![0; 3 * DOCUMENT_BYTES], as_hex] {
            assert_eq!(expanded(&marked).unwrap_err().kind(), ErrorKind::TooLarge);
        }
    }

    #[test]
    fn damage_is_refused() {
        let long_base58 = [&[MARK, 2], &frame::wrap(&[1; BASE58_BYTES + 1])[..]].concat();
        for marked in
            [&b"\xff"[..], b"\xff\x04\x40", b"\xff\x00\x42a", b"\xff\x00\x01", &long_base58]
        {
            assert_eq!(expanded(marked).unwrap_err().kind(), ErrorKind::Malformed, "{marked:?}");
        }
        let whole = compress(b"a document");
        for damaged in [&[][..], &whole[..whole.len() - 1], &[&whole[..], &[0]].concat()] {
            assert_eq!(expand(damaged).unwrap_err().kind(), ErrorKind::Malformed, "{damaged:?}");
        }
    }

    proptest! {
        #[test]
        fn the_very_bytes_come_back(
            words in "(\"(0x){0,2}([0-9a-f]{22,40}|[0-9A-F]{22,40}|[1a-fA-F]{22,140}|[A-Za-z0-9+/]{22,30}={0,2})){0,6}\"?",
            bytes in prop::collection::vec(prop_oneof![Just(MARK), Just(b'"'), any::<u8>()], 0..40),
        ) {
            let document = [&bytes, words.as_bytes(), &bytes].concat();
            prop_assert_eq!(expand(&compress(&document)).unwrap(), document);
        }
    }
}
