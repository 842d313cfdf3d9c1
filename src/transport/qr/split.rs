//! Cutting a document into frames.

use super::frame::Stamp;
use super::limits::FRAGMENTS;
use super::mixing::Mixing;
use super::parcel::Parcel;
use super::picture;
use super::symbol::{Size, Symbol};
use crate::prelude::*;
use crate::values::limits::within;

/// The most characters that a frame needs besides its fragment: its path, and then 20 bytes of CBOR
/// and 4 of checksum, at two characters a byte.
const OVERHEAD: usize = "UR:BYTES/65535-4096/".len() + 2 * (20 + 4);
/// BC-UR's own minimum.
const SMALLEST_FRAGMENT: usize = 10;
/// Short documents need these spare frames on top of half the count.
const EXTRA_SPARES: usize = 8;

/// One round of frames: each fragment, and then spares that mix them.
#[derive(Clone, Debug)]
pub struct Animation {
    frames: Vec<String>,
    needed: usize,
    /// Every code has this size, so that the picture keeps still.
    pub(crate) size: Size,
}

impl Animation {
    /// Cuts a document. A frame holds at most `fragment_bytes` of it, unless that would make too
    /// many frames; 200 suits a phone's camera.
    ///
    /// # Errors
    /// When the document is over 2 MiB, or a frame would not fit in a QR code.
    pub fn new(document: &[u8], fragment_bytes: usize) -> Result<Self> {
        Self::cut(&Parcel::plain(document)?, fragment_bytes)
    }

    /// The same as [`Self::new`], but it compresses the document if that makes it smaller. Such
    /// frames are of our own type, `ur:x-csz`, which a [`Collector`](super::Collector) reads and
    /// other programs do not.
    ///
    /// # Errors
    /// As [`Self::new`]. The limit is on the document before it is compressed.
    pub fn compressed(document: &[u8], fragment_bytes: usize) -> Result<Self> {
        Self::cut(&Parcel::smallest(document)?, fragment_bytes)
    }

    pub(crate) fn cut(parcel: &Parcel, fragment_bytes: usize) -> Result<Self> {
        let fragment_bytes = fragment_bytes.max(smallest_fragment(parcel));
        let needed = parcel.message.len().div_ceil(fragment_bytes);
        let mut frames = if needed == 1 {
            vec![ur::encode(&parcel.message, &ur::Type::Custom(parcel.packing.ur_type()))]
        } else {
            fountain(parcel, fragment_bytes).ok_or_else(does_not_fit)?
        };
        for frame in &mut frames {
            frame.make_ascii_uppercase();
        }
        let longest = frames.iter().map(String::len).max().unwrap_or_default();
        Ok(Self { frames, needed, size: Size::holding(longest).ok_or_else(does_not_fit)? })
    }

    /// The text of each code, in upper case, which QR codes pack more tightly. Show them in a loop.
    pub fn frames(&self) -> &[String] {
        &self.frames
    }

    /// How many frames make the document. The others are spares.
    pub fn needed(&self) -> usize {
        self.needed
    }

    /// Each frame as a PNG file, drawn as it is asked for.
    pub fn pngs(&self) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.symbols().map(|symbol| picture::png(&symbol?))
    }

    /// All the frames as a GIF file that loops.
    ///
    /// # Errors
    /// When the rate is not from 1 to 100.
    pub fn gif(&self, frames_a_second: u32) -> Result<Vec<u8>> {
        within(frames_a_second as usize, 1..=100, "frames a second")?;
        picture::gif(self, frames_a_second)
    }

    /// The smallest code that can carry `parcel`.
    pub(crate) fn smallest_size(parcel: &Parcel) -> Result<Size> {
        Size::holding(OVERHEAD + 2 * smallest_fragment(parcel)).ok_or_else(does_not_fit)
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

fn smallest_fragment(parcel: &Parcel) -> usize {
    parcel.message.len().div_ceil(FRAGMENTS).max(SMALLEST_FRAGMENT)
}

/// Makes the frames. Spares are added until each fragment is in one, so that any one frame may be
/// lost.
fn fountain(Parcel { message, packing }: &Parcel, fragment_bytes: usize) -> Option<Vec<String>> {
    let mut encoder = ur::Encoder::new(message, fragment_bytes, packing.ur_type()).ok()?;
    let count = encoder.fragment_count();
    let mixing = Mixing::new(count, Stamp::of(message).checksum);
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
            let smallest = Animation::smallest_size(&Parcel::plain(&document).unwrap()).unwrap();
            for size in [smallest, Size::within(69).unwrap(), Size::within(133).unwrap()] {
                let cut = Animation::new(&document, Animation::fragment_bytes_in(size)).unwrap();
                assert!(cut.size <= size && cut.needed <= FRAGMENTS);
                cut.symbol(cut.frames.last().unwrap()).unwrap();
            }
        }
    }
}
