//! Gathering frames, in any order, until they make a document.

use alloc::collections::BTreeSet;
use core::fmt;

use sha2::{Digest, Sha256};

use super::fountain::{Fountain, contradiction};
use super::frame::{Frame, Stamp};
use super::limits::{FRAME_LENGTH, FRAMES};
use super::parcel::{Packing, Parcel};
use super::scan::scan;
use super::{keymap, picture};
use crate::prelude::*;
use crate::values::setting::Warning;

/// Resizing a terminal splits its document into new frames. This many splits are followed at once.
const CUTS: usize = 8;

/// Gathers frames, in any order, until they make a document.
#[derive(Default)]
pub struct Collector {
    message: Option<(Packing, Stamp)>,
    /// The message that this machine is showing.
    own: Option<Stamp>,
    cuts: Vec<Fountain>,
    seen: BTreeSet<[u8; 32]>,
    misread: usize,
}

impl Collector {
    /// A collector that ignores the frames of `shown`, which a camera may see in a reflection.
    pub(crate) fn beside(shown: &Parcel) -> Self {
        Self { own: Some(Stamp::of(&shown.message)), ..Self::default() }
    }

    /// Takes every frame in a line, whatever text is around it. A misread frame is ignored. A frame
    /// that a scanner typed with the wrong keyboard layout is corrected, if the layout is a common
    /// one.
    ///
    /// # Errors
    /// When a frame is of another document, of another kind, or past a limit.
    pub fn add_line(&mut self, line: &str) -> Result<()> {
        self.take_line(line).map(drop)
    }

    /// The same as [`Self::add_line`], but it also returns whether the line had a valid frame.
    pub(crate) fn take_line(&mut self, line: &str) -> Result<bool> {
        let (mut has_frame, mut misread) = (false, 0);
        for rest in line.to_ascii_lowercase().split("ur:").skip(1) {
            let is_outside = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '/' | '-');
            let path = rest.split(is_outside).next().unwrap_or_default();
            if path.contains('/') {
                let is_sound = self.take_frame(&format!("ur:{path}"))?;
                has_frame |= is_sound;
                misread += usize::from(!is_sound);
            }
        }
        if !has_frame && line.len() >= FRAME_LENGTH {
            for text in keymap::retyped(line) {
                has_frame |= self.take_frame(&text)?;
                misread = misread.saturating_sub(1);
            }
        }
        self.misread += misread;
        Ok(has_frame)
    }

    fn take_frame(&mut self, text: &str) -> Result<bool> {
        let digest = Sha256::digest(text).into();
        if !self.seen.contains(&digest) {
            let Some(frame) = Frame::parse(text)? else { return Ok(false) };
            if Some(frame.identity) != self.own {
                self.add(frame, digest)?;
            }
        }
        Ok(true)
    }

    /// Takes every frame in a PNG, JPEG or GIF file, and calls `after_each` after each picture.
    ///
    /// It gives a warning if the file has no code or is damaged. That is only a gap, which the
    /// spare frames may fill.
    ///
    /// # Errors
    /// As [`Self::add_line`], and when the image is past a limit.
    pub fn add_image(
        &mut self,
        file: &[u8],
        mut after_each: impl FnMut(&Self),
    ) -> Result<Option<Warning>> {
        let skip = |error: Error| match error.kind() {
            ErrorKind::Malformed => Ok(Some(error.to_string().into())),
            _ => Err(error),
        };
        let pictures = match picture::read(file) {
            Ok(pictures) => pictures,
            Err(error) => return skip(error),
        };
        let mut has_code = false;
        for picture in pictures {
            let texts = match picture {
                Ok(picture) => scan(picture)?,
                Err(error) => return skip(error),
            };
            has_code |= !texts.is_empty();
            texts.iter().try_for_each(|text| self.add_line(text))?;
            after_each(self);
        }
        Ok((!has_code).then(|| "no QR code can be read in it".into()))
    }

    fn add(&mut self, frame: Frame, digest: [u8; 32]) -> Result<()> {
        let (packing, first) = *self.message.get_or_insert((frame.packing, frame.identity));
        if (frame.packing, frame.identity) != (packing, first) {
            let problem = format!(
                "the frames are of two different documents, with checksums {first} and {}",
                frame.identity
            );
            return Err(Error::conflict(problem, "give the frames of one document only"));
        }
        if self.seen.len() == FRAMES {
            let problem = format!("there are more than {FRAMES} different frames");
            return Err(Error::too_large(problem, "give fewer"));
        }
        self.seen.insert(digest);
        if let Some(cut) = self.cuts.iter_mut().find(|cut| cut.takes(&frame)) {
            return cut.add(frame);
        }
        self.cuts.sort_by_key(Fountain::missing);
        self.cuts.truncate(CUTS - 1);
        self.cuts.push_mut(Fountain::shaped_as(&frame)).add(frame)
    }

    /// How many useful frames there are, and how many make the document.
    pub fn progress(&self) -> Option<(usize, usize)> {
        let best = self.cuts.iter().min_by_key(|cut| cut.missing())?;
        Some((best.count() - best.missing(), best.count()))
    }

    /// Whether there are enough frames.
    pub fn is_complete(&self) -> bool {
        self.cuts.iter().any(|cut| cut.missing() == 0)
    }

    /// The document. Anybody can show a camera a code, so review it before you sign.
    ///
    /// # Errors
    /// When there are too few frames, or they contradict each other.
    pub fn finish(self) -> Result<Vec<u8>> {
        let shortfall = self.shortfall();
        let complete = self.cuts.into_iter().filter(|cut| cut.missing() == 0);
        let messages = complete.map(Fountain::solve).collect::<Result<Vec<_>>>()?;
        let (message, (packing, _)) = messages.first().zip(self.message).ok_or(shortfall)?;
        if messages.iter().any(|other| other != message) {
            return Err(contradiction());
        }
        packing.unpack(message)
    }

    fn shortfall(&self) -> Error {
        let misread = match self.misread {
            0 => String::new(),
            count => format!(" ({count} damaged)"),
        };
        match self.progress() {
            Some((have, need)) => Error::missing(
                format!("too few frames: {have} of the {need} needed{misread}"),
                format!("scan at least {} more, and give them with these", need - have),
            ),
            None => Error::missing(
                format!("no frames were found{misread}"),
                "give sharp images or a video of the codes, or lines of UR: text from a scanner \
                 that is set to this computer's keyboard layout",
            ),
        }
    }
}

impl fmt::Debug for Collector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collector").field("progress", &self.progress()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::transport::qr::{Animation, frame};

    fn collect<'a>(lines: impl IntoIterator<Item = &'a String>) -> Result<Vec<u8>> {
        let mut collector = Collector::default();
        lines.into_iter().try_for_each(|line| collector.add_line(line))?;
        collector.finish()
    }

    /// A frame with a valid checksum, whatever it claims.
    fn part(numbers: [u32; 4], data: &[u8]) -> String {
        let mut cbor = vec![0x85];
        for number in numbers {
            cbor.push(0x1a);
            cbor.extend(number.to_be_bytes());
        }
        cbor.extend(frame::wrap(data));
        let words = ur::bytewords::encode(&cbor, ur::bytewords::Style::Minimal);
        format!("ur:bytes/{}-{}/{words}", numbers[0], numbers[1])
    }

    #[test]
    fn claims_are_checked_before_they_are_believed() {
        let cases = [
            (vec![part([1, u32::MAX, u32::MAX, 0], &[1])], ErrorKind::TooLarge),
            (vec![part([1, 4097, 4097, 0], &[1])], ErrorKind::TooLarge),
            (vec![part([1, 4000, 4_000_000, 0], &[1; 1000])], ErrorKind::TooLarge),
            (vec![part([1, 2, 100, 0], &[1])], ErrorKind::Malformed),
            (vec![part([1, 9, 2, 0], &[1])], ErrorKind::Malformed),
            (vec![part([1, 1, 1, 0], &[])], ErrorKind::Malformed),
            (vec![part([1, 1, 0, 0], &[1])], ErrorKind::Malformed),
            (vec![part([u32::MAX, 4096, 4096, 0], &[1])], ErrorKind::Missing),
            (vec![part([1, 1, 2, 0], &[0x41, 1])], ErrorKind::Checksum),
            (vec![part([1, 2, 2, 0], &[1]), part([1, 2, 2, 0], &[2])], ErrorKind::Conflict),
            (vec![ur::encode(b"", &ur::Type::Bytes)], ErrorKind::Malformed),
            (vec![ur::encode(b"{}", &ur::Type::Bytes)], ErrorKind::Malformed),
            (vec![ur::encode(b"\x41a", &ur::Type::Custom("psbt"))], ErrorKind::Unsupported),
        ];
        for (lines, kind) in cases {
            assert_eq!(collect(&lines).unwrap_err().kind(), kind, "{lines:?}");
        }
    }

    #[test]
    fn endless_new_frames_are_refused() {
        let lines: Vec<_> = (1..).take(FRAMES + 1).map(|n| part([n, 1, 1, 0], &[1])).collect();
        assert_eq!(collect(&lines).unwrap_err().kind(), ErrorKind::TooLarge);
    }

    #[test]
    fn mixed_frames_alone_are_enough() {
        let document: Vec<u8> = (0..=255).cycle().take(3000).collect();
        let mut encoder = ur::Encoder::bytes(&frame::wrap(&document), 30).unwrap();
        let lines: Vec<_> = (0..215).map(|_| encoder.next_part().unwrap()).collect();
        assert_eq!(collect(&lines[encoder.fragment_count()..]).unwrap(), document);
    }

    #[test]
    fn a_document_may_be_cut_anew_many_times() {
        let document = [7; 900];
        let cut = |size| Animation::new(&document, size).unwrap().frames().to_vec();
        let mut lines: Vec<_> = (10..60).map(|size| cut(size).remove(0)).collect();
        lines.extend([cut(10), cut(1000)].concat());
        assert_eq!(collect(&lines).unwrap(), document);
    }

    #[test]
    fn the_frames_that_are_being_shown_are_passed_over() {
        let shown = Parcel::smallest(&[7; 900]).unwrap();
        let mut collector = Collector::beside(&shown);
        for animation in [Animation::cut(&shown, 10), Animation::new(b"the answer", 10)] {
            animation.unwrap().frames().iter().for_each(|line| collector.add_line(line).unwrap());
        }
        assert_eq!(collector.finish().unwrap(), b"the answer");
    }

    proptest! {
        #[test]
        fn any_one_frame_may_be_lost(
            document in prop::collection::vec(any::<u8>(), 100..600),
            fragment_bytes in 10..100_usize,
            lost: prop::sample::Index,
        ) {
            let mut frames = Animation::new(&document, fragment_bytes).unwrap().frames().to_vec();
            frames.remove(lost.index(frames.len()));
            prop_assert_eq!(collect(frames.iter().rev()).unwrap(), document);
        }

        #[test]
        fn forged_frames_never_make_a_document(
            parts in prop::collection::vec((0..9_u32, 0..4_u32, 0..3_usize, any::<u8>()), 0..9),
            length in 0..7_u32,
        ) {
            let forge = |(sequence, count, size, byte)| part([sequence, count, length, 1], &vec![byte; size]);
            prop_assert!(collect(&parts.into_iter().map(forge).collect::<Vec<_>>()).is_err());
        }
    }
}
