//! Finding the QR codes in a picture.
//!
//! `rqrr` reads one clean code well. Given several it pairs the corners of different codes, given
//! many it takes cubic time, and given odd shapes it can panic. So we clean the picture and cut
//! out each code first, and keep `rqrr` on a thread that may fail or be left behind.

mod bitmap;
mod finders;
mod patches;

use alloc::collections::BTreeSet;
use std::sync::{Once, mpsc};
use std::{panic, thread};

use image::imageops::FilterType;
use image::{DynamicImage, GrayImage};

use self::bitmap::Bitmap;
use super::limits::SCAN_TIME;
use crate::prelude::*;

const THREAD: &str = "qr-scan";
/// The smallest code, at a pixel to a module.
const SMALLEST_SIDE: u32 = 21;
/// A larger picture is first tried at a smaller scale, and none is enlarged past this.
const COMFORTABLE_PIXELS: u64 = 6_000_000;

/// The text of each code that can be read.
pub(crate) fn scan(picture: GrayImage) -> Result<BTreeSet<String>> {
    hush_panics_of_the_search();
    let (sender, receiver) = mpsc::channel();
    let search = move || drop(sender.send(search(&picture.into())));
    let started = thread::Builder::new().name(THREAD.into()).spawn(search);
    started.map_err(|cause| Error::io("start a thread", cause))?;
    receiver.recv_timeout(SCAN_TIME).map_err(|_| {
        let problem = format!("cannot be searched within {} seconds", SCAN_TIME.as_secs());
        Error::too_large(problem, "crop the image to the code")
    })
}

fn hush_panics_of_the_search() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if thread::current().name() != Some(THREAD) {
                usual(info);
            }
        }));
    });
}

/// Tries one treatment after another, until as many codes are read as any of them has shown.
fn search(picture: &DynamicImage) -> BTreeSet<String> {
    let (mut texts, mut expected) = (BTreeSet::new(), 1);
    for version in versions(picture) {
        for threshold in [Bitmap::by_overall_shade, Bitmap::by_nearby_shade] {
            let bitmap = threshold(&version);
            let (mut shown, mut read) = (0, 0);
            for patch in patches::cut_out(&bitmap) {
                let found = decode(&patch);
                shown += found.len().max(1);
                read += found.len();
                texts.extend(found);
            }
            expected = expected.max(shown);
            // The same code may be there twice.
            if read.max(texts.len()) >= expected {
                return texts;
            }
        }
    }
    texts
}

/// Shrinking evens out grain, enlarging helps tiny modules, and sharpening undoes some blur.
fn versions(picture: &DynamicImage) -> impl Iterator<Item = GrayImage> {
    let (width, height) = (picture.width(), picture.height());
    let is_comfortable = move |eighths: u32| {
        u64::from(width * eighths / 8) * u64::from(height * eighths / 8) <= COMFORTABLE_PIXELS
    };
    let mut scales = vec![8, 16, 4, 24, 6, 2, 1];
    scales.retain(|eighths| width.min(height) * eighths / 8 >= SMALLEST_SIDE);
    scales.retain(|eighths| *eighths <= 8 || is_comfortable(*eighths));
    scales.sort_by_key(|eighths| !is_comfortable(*eighths));
    scales.into_iter().flat_map(move |eighths| {
        let resized =
            picture.resize_exact(width * eighths / 8, height * eighths / 8, FilterType::CatmullRom);
        let sharpenings = if is_comfortable(eighths) { &[2.0, 5.0][..] } else { &[] };
        let plain = resized.to_luma8();
        let sharpened =
            sharpenings.iter().map(move |blur| resized.unsharpen(*blur, 0).into_luma8());
        core::iter::once(plain).chain(sharpened)
    })
}

fn decode(patch: &Bitmap) -> Vec<String> {
    let read = || {
        let is_dark = |x, y| patch.is_dark(x, y);
        let mut image =
            rqrr::PreparedImage::prepare_from_bitmap(patch.width, patch.height, is_dark);
        let grids = image.detect_grids();
        grids.iter().filter_map(|grid| Some(grid.decode().ok()?.1)).collect()
    };
    panic::catch_unwind(read).unwrap_or_default()
}
