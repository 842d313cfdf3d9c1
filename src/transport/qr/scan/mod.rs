//! Finding the QR codes in a picture.
//!
//! `rqrr` reads one clean code well. Given several it pairs the corners of different codes, given
//! many it takes cubic time, and given odd shapes it can panic. So we clean the picture and cut
//! out each code first, and keep `rqrr` on a thread that may fail or be left behind.

mod bitmap;
mod finders;
mod footage;
mod patches;
mod treatment;

use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use std::sync::{Once, mpsc};
use std::{panic, thread};

use image::{DynamicImage, GrayImage};

use self::bitmap::Bitmap;
pub(crate) use self::footage::Footage;
use self::treatment::{Treatment, versions};
use super::limits::SCAN_TIME;
use crate::prelude::*;

const THREAD: &str = "qr-scan";

#[derive(Default)]
struct Findings {
    texts: BTreeSet<String>,
    /// Whether anything looked like a code, read or not.
    is_code_in_sight: bool,
    /// The treatment after which no code in sight was left unread.
    finished_by: Option<Treatment>,
}

/// The text of each code that can be read.
pub(crate) fn scan(picture: GrayImage) -> Result<BTreeSet<String>> {
    search_fully(&Arc::new(picture.into()))
}

fn search_fully(picture: &Arc<DynamicImage>) -> Result<BTreeSet<String>> {
    Ok(search_aside(picture, Treatment::all_for(picture))?.texts)
}

/// Runs [`search`] on a thread of its own.
fn search_aside(picture: &Arc<DynamicImage>, treatments: Vec<Treatment>) -> Result<Findings> {
    hush_panics_of_the_search();
    let ((sender, receiver), picture) = (mpsc::channel(), Arc::clone(picture));
    let search = move || drop(sender.send(search(&picture, &treatments)));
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

/// Tries one treatment after another, until it has read as many codes as any treatment has shown.
fn search(picture: &DynamicImage, treatments: &[Treatment]) -> Findings {
    let (mut findings, mut expected) = (Findings::default(), 1);
    for (treatment, version) in versions(picture, treatments) {
        for threshold in [Bitmap::by_overall_shade, Bitmap::by_nearby_shade] {
            let bitmap = threshold(&version);
            let (mut shown, mut read) = (0, 0);
            for patch in patches::cut_out(&bitmap) {
                let mut found = decode(&patch.bitmap);
                if found.is_empty() {
                    found = decode(&patch.by_own_shade(&version));
                }
                shown += found.len().max(1);
                read += found.len();
                findings.texts.extend(found);
            }
            findings.is_code_in_sight |= shown > 0;
            expected = expected.max(shown);
            // The same code may be there twice.
            if read.max(findings.texts.len()) >= expected {
                return Findings { finished_by: Some(treatment), ..findings };
            }
        }
    }
    findings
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
