//! One QR code, drawn as pixels or as a terminal's characters.

use image::GrayImage;
use qrcode::bits::Bits;
use qrcode::{Color, EcLevel, QrCode, Version};

use crate::prelude::*;

/// We use the least error correction. Spare frames are the better redundancy, as a smaller code
/// scans more easily.
const CORRECTION: EcLevel = EcLevel::L;
/// The white border that the standard asks for, in modules.
const QUIET_ZONE: usize = 4;
/// These colours come from the colour cube, because themes redefine the first sixteen.
const BLACK_INK: &str = "\x1b[38;5;16m";
const BLACK_PAPER: &str = "\x1b[48;5;16m";
const WHITE_PAPER: &str = "\x1b[48;5;231m";
const USUAL_COLOURS: &str = "\x1b[0m";

/// The size of a code, which the standard calls its version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size(u8);

impl Size {
    fn all() -> impl DoubleEndedIterator<Item = Self> {
        (1..=40).map(Self)
    }

    /// The smallest size that holds this many characters.
    pub(super) fn holding(characters: usize) -> Option<Self> {
        Self::all().find(|size| size.characters() >= characters)
    }

    /// The largest size whose [side](Self::side) is at most `modules`.
    pub(crate) fn within(modules: usize) -> Option<Self> {
        Self::all().rfind(|size| size.side() <= modules)
    }

    /// The side in modules, including the quiet zone.
    pub(crate) fn side(self) -> usize {
        17 + 4 * usize::from(self.0) + 2 * QUIET_ZONE
    }

    /// How many characters it holds. Two characters take 11 bits, after a header of at most 17.
    pub(super) fn characters(self) -> usize {
        self.empty().max_len(CORRECTION).map_or(0, |bits| (bits - 17) * 2 / 11)
    }

    fn empty(self) -> Bits {
        Bits::new(Version::Normal(self.0.into()))
    }
}

pub(crate) struct Symbol(QrCode);

impl Symbol {
    /// Makes a code. `text` must be in the alphanumeric set, as a frame in upper case is.
    pub(super) fn new(text: &str, size: Size) -> Option<Self> {
        let mut bits = size.empty();
        bits.push_alphanumeric_data(text.as_bytes()).ok()?;
        bits.push_terminator(CORRECTION).ok()?;
        QrCode::with_bits(bits, CORRECTION).ok().map(Self)
    }

    fn side(&self) -> usize {
        self.0.width() + 2 * QUIET_ZONE
    }

    fn is_dark(&self, x: usize, y: usize) -> bool {
        let inside = |at: usize| at.checked_sub(QUIET_ZONE).filter(|at| *at < self.0.width());
        inside(x).zip(inside(y)).is_some_and(|module| self.0[module] == Color::Dark)
    }

    /// Draws the code with `scale` pixels for each module.
    pub(super) fn to_image(&self, scale: u8) -> GrayImage {
        let (side, scale) = (self.side(), usize::from(scale));
        let mut pixels = Vec::new();
        for y in 0..side {
            let shade = |x| vec![if self.is_dark(x, y) { 0 } else { 255 }; scale];
            pixels.extend((0..side).flat_map(shade).collect::<Vec<u8>>().repeat(scale));
        }
        let side = u32::try_from(side * scale).expect("at most 185 modules of 255 pixels");
        GrayImage::from_raw(side, side, pixels).expect("the pixels make a square of that side")
    }

    /// Draws the code with `scale` columns, and half as many rows, for each module. No line leaves
    /// a colour set.
    pub(crate) fn to_terminal_lines(&self, scale: usize) -> impl Iterator<Item = String> {
        let side = self.side() * scale;
        (0..side).step_by(2).map(move |y| {
            let is_dark = |x: usize, y: usize| self.is_dark(x / scale, y / scale);
            let block = |x| match (is_dark(x, y), is_dark(x, y + 1)) {
                (true, true) => '█',
                (true, false) => '▀',
                (false, true) => '▄',
                (false, false) => ' ',
            };
            let (mut line, mut paper) = (BLACK_INK.to_owned(), "");
            for block in (0..side).map(block) {
                // Many fonts leave a gap between rows, and the background shows through it.
                let wanted = if block == '█' { BLACK_PAPER } else { WHITE_PAPER };
                if core::mem::replace(&mut paper, wanted) != wanted {
                    line.push_str(wanted);
                }
                line.push(block);
            }
            line + USUAL_COLOURS
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_holds_what_it_promises() {
        for size in Size::all() {
            let mut bits = size.empty();
            bits.push_alphanumeric_data(&vec![b'A'; size.characters()]).unwrap();
            bits.push_terminator(CORRECTION).unwrap();
        }
        assert_eq!(Size(40).characters(), 4296);
    }
}
