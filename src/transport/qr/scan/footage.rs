//! Searching pictures that follow one another, as a camera's do.
//!
//! Every treatment of a picture with no code takes seconds, and the next picture is waiting. So
//! each gets the first treatment and the one that last helped, and the rest take turns.

use alloc::collections::BTreeSet;
use alloc::sync::Arc;

use image::{DynamicImage, GrayImage};

use super::treatment::Treatment;
use super::{search_aside, search_fully};
use crate::prelude::*;
use crate::transport::qr::limits::{IMAGE_PIXELS, SECOND_LOOKS, STREAM_PICTURES};

/// This many misses in a row are normal while a screen changes or a hand moves.
const USUAL_MISSES: usize = 4;
/// While no code is in sight, one picture in this many gets an extra treatment.
const BLIND_TURNS: usize = 8;

#[derive(Default)]
pub(crate) struct Footage {
    count: usize,
    /// How many pictures in a row gave no text.
    misses: usize,
    is_code_in_sight: bool,
    turn: usize,
    helpful: Option<Treatment>,
    /// Pictures that may hold more than was read.
    doubtful: Vec<Arc<DynamicImage>>,
}

impl Footage {
    /// How many pictures it was given.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The text of each code that a short search finds.
    pub(crate) fn glance(&mut self, picture: GrayImage) -> Result<BTreeSet<String>> {
        if self.count == STREAM_PICTURES {
            let problem = format!("has more than {STREAM_PICTURES} pictures, which is the limit");
            return Err(Error::too_large(problem, "give the part that shows the codes"));
        }
        self.count += 1;
        let picture = Arc::new(DynamicImage::from(picture));
        let treatments = self.choose(&Treatment::all_for(&picture));
        let first = treatments.first().copied();
        let findings = search_aside(&picture, treatments)?;
        self.is_code_in_sight = findings.is_code_in_sight;
        self.misses = if findings.texts.is_empty() { self.misses + 1 } else { 0 };
        if findings.finished_by.is_some() {
            self.helpful = findings.finished_by.filter(|last| Some(*last) != first);
        } else if self.is_code_in_sight || self.count <= USUAL_MISSES {
            self.keep(picture);
        }
        Ok(findings.texts)
    }

    /// Searches each doubtful picture in full, one at a time as the iterator is read.
    pub(crate) fn second_looks(self) -> impl Iterator<Item = Result<BTreeSet<String>>> {
        self.doubtful.into_iter().map(|picture| search_fully(&picture))
    }

    fn choose(&mut self, all: &[Treatment]) -> Vec<Treatment> {
        let Some((first, others)) = all.split_first() else { return Vec::new() };
        let mut chosen = vec![*first];
        chosen.extend(self.helpful.filter(|helpful| others.contains(helpful)));
        let is_due = self.is_code_in_sight || self.misses.is_multiple_of(BLIND_TURNS);
        if self.misses >= USUAL_MISSES && is_due && !others.is_empty() {
            chosen.push(others[self.turn % others.len()]);
            self.turn += 1;
        }
        chosen
    }

    fn keep(&mut self, picture: Arc<DynamicImage>) {
        let kept = self.doubtful.iter().chain([&picture]);
        let pixels: u64 = kept.map(|picture| picture.as_bytes().len() as u64).sum();
        if self.doubtful.len() < SECOND_LOOKS && pixels <= 2 * IMAGE_PIXELS {
            self.doubtful.push(picture);
        }
    }
}

#[cfg(test)]
mod tests {
    use image::Luma;
    use image::codecs::jpeg::JpegEncoder;
    use image::imageops::{self, FilterType};

    use super::*;
    use crate::transport::qr::Animation;

    #[test]
    fn a_dense_code_on_a_bright_screen_in_a_grainy_room_is_read_at_a_glance() {
        let document: Vec<u8> = (0..=250).cycle().take(1000).collect();
        for png in Animation::new(&document, 200).unwrap().pngs().take(4) {
            let code = image::load_from_memory(&png.unwrap()).unwrap();
            let code = code.resize(450, 450, FilterType::Triangle).blur(1.0).into_luma8();
            let wall = |x, y| Luma([u8::try_from(40 + (x + y) / 16).unwrap()]);
            let (mut scene, mut grain) = (GrayImage::from_fn(1280, 720, wall), 1_u32);
            imageops::replace(&mut scene, &code, 400, 120);
            for shade in scene.iter_mut() {
                grain = grain.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                *shade = *shade / 3 * 2 + 30 + grain.to_be_bytes()[0] / 16;
            }
            let mut jpeg = Vec::new();
            scene.write_with_encoder(JpegEncoder::new_with_quality(&mut jpeg, 80)).unwrap();
            let picture = image::load_from_memory(&jpeg).unwrap().into_luma8();
            assert_eq!(Footage::default().glance(picture).unwrap().len(), 1);
        }
    }
}
