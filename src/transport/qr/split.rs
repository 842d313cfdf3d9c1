//! Cutting a document into frames.

use super::cbor;
use super::frame::Identity;
use super::limits::FRAGMENTS;
use super::mixing::Mixing;
use super::symbol::{Size, Symbol};
use crate::prelude::*;

/// The most characters that a frame spends beside its fragment: its path, and then 20 bytes of
/// CBOR and 4 of checksum, at two characters a byte.
const OVERHEAD: usize = "UR:BYTES/65535-4096/".len() + 2 * (20 + 4);
/// BC-UR's own minimum.
const SMALLEST_FRAGMENT: usize = 10;
/// Spare frames beyond half the count, for the sake of short documents.
const EXTRA_SPARES: usize = 8;

/// One round of frames: each fragment, and then spares that mix them.
pub(crate) struct Animation {
    /// In upper case, which QR codes pack more tightly.
    pub frames: Vec<String>,
    /// How many of them make the document.
    pub needed: usize,
    /// Of every code, so that the picture keeps still.
    pub size: Size,
}

impl Animation {
    /// Fragments hold at most `fragment_bytes`, unless that would make too many of them.
    pub(crate) fn new(document: &[u8], fragment_bytes: usize) -> Result<Self> {
        let fragment_bytes = fragment_bytes.max(smallest_fragment(document));
        let message = cbor::wrap(document);
        let needed = message.len().div_ceil(fragment_bytes);
        let mut frames = if needed == 1 {
            vec![ur::encode(&message, &ur::Type::Bytes)]
        } else {
            fountain(&message, fragment_bytes).ok_or_else(does_not_fit)?
        };
        for frame in &mut frames {
            frame.make_ascii_uppercase();
        }
        let longest = frames.iter().map(String::len).max().unwrap_or_default();
        Ok(Self { frames, needed, size: Size::holding(longest).ok_or_else(does_not_fit)? })
    }

    /// The smallest code that can carry `document`.
    pub(crate) fn smallest_size(document: &[u8]) -> Result<Size> {
        Size::holding(OVERHEAD + 2 * smallest_fragment(document)).ok_or_else(does_not_fit)
    }

    /// The largest fragment that is sure to fit in a code of that size.
    pub(crate) fn fragment_bytes_in(size: Size) -> usize {
        size.characters().saturating_sub(OVERHEAD) / 2
    }

    pub(crate) fn symbol(&self, frame: &str) -> Result<Symbol> {
        Symbol::new(frame, self.size).ok_or_else(does_not_fit)
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = Result<Symbol>> {
        self.frames.iter().map(|frame| self.symbol(frame))
    }
}

fn smallest_fragment(document: &[u8]) -> usize {
    cbor::wrap(document).len().div_ceil(FRAGMENTS).max(SMALLEST_FRAGMENT)
}

/// Spares go on until each fragment is in one, so that any one frame may be lost.
fn fountain(message: &[u8], fragment_bytes: usize) -> Option<Vec<String>> {
    let mut encoder = ur::Encoder::bytes(message, fragment_bytes).ok()?;
    let count = encoder.fragment_count();
    let mixing = Mixing::new(count, Identity::of(message)?.checksum);
    let (mut frames, mut has_spare) = (Vec::new(), vec![false; count]);
    while frames.len() < count + count / 2 + EXTRA_SPARES || has_spare.contains(&false) {
        frames.push(encoder.next_part().ok()?);
        if frames.len() > count {
            for fragment in mixing.fragments(frames.len().try_into().ok()?) {
                has_spare[fragment] = true;
            }
        }
    }
    Some(frames)
}

fn does_not_fit() -> Error {
    Error::too_large("a frame does not fit in a QR code", "give less")
        .at_setting(Setting::FragmentBytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_fit_the_size_that_they_were_cut_for() {
        for length in [1, 22, 23, 300, 5000, 70_000] {
            let document = vec![0xff; length];
            let smallest = Animation::smallest_size(&document).unwrap();
            for size in [smallest, Size::within(69).unwrap(), Size::within(133).unwrap()] {
                let cut = Animation::new(&document, Animation::fragment_bytes_in(size)).unwrap();
                assert!(cut.size <= size && cut.needed <= FRAGMENTS);
                cut.symbol(cut.frames.last().unwrap()).unwrap();
            }
        }
    }
}
