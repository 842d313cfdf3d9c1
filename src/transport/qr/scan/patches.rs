//! Cutting each code out of a picture, along its quiet zone.

use core::ops::RangeInclusive;

use image::GrayImage;

use super::bitmap::{Bitmap, around};
use super::finders::{self, Finder};
use crate::prelude::*;

/// How many finders a patch may hold. Codes with no gap between them stay in one patch, and data
/// can look like a finder.
const FINDERS: RangeInclusive<usize> = 3..=48;

/// A dark area that may hold a code, copied onto a white background.
pub(super) struct Patch {
    pub bitmap: Bitmap,
    /// Where its corner is in the picture, unless that is beyond the edge.
    left: usize,
    top: usize,
}

impl Patch {
    /// The same area, with dark and light split by its own shades. A screen is brighter than the
    /// room around it, so the threshold of the whole picture makes a code's dark modules swell.
    pub(super) fn by_own_shade(&self, picture: &GrayImage) -> Bitmap {
        let [left, top, width, height] =
            [self.left, self.top, self.bitmap.width, self.bitmap.height]
                .map(|pixels| u32::try_from(pixels).unwrap_or(u32::MAX));
        let (left, top) = (left.min(picture.width()), top.min(picture.height()));
        let (width, height) =
            (width.min(picture.width() - left), height.min(picture.height() - top));
        let shade = |x, y| *picture.get_pixel(left + x, top + y);
        Bitmap::by_overall_shade(&GrayImage::from_fn(width, height, shade))
    }
}

pub(super) fn cut_out(bitmap: &Bitmap) -> impl Iterator<Item = Patch> {
    let mut finders = finders::find(bitmap);
    finders.sort_by_key(|finder| finder.width);
    // Cells of a module and a half bridge the gaps within a code, but not a quiet zone.
    let side = finders.get(finders.len() / 2).map_or(0, |median| median.width * 3 / 14).max(2);
    let mut cells = Bitmap::white(bitmap.width.div_ceil(side), bitmap.height.div_ceil(side));
    for (y, row) in bitmap.rows().enumerate() {
        for (x, _) in row.chunks(side).enumerate().filter(|(_, part)| part.contains(&true)) {
            cells.set(x, y / side, true);
        }
    }
    let cell_of = move |finder: &Finder| (finder.x / side, finder.y / side);
    core::iter::from_fn(move || {
        loop {
            let patch = take_connected(&mut cells, cell_of(finders.last()?));
            let before = finders.len();
            finders.retain(|finder| cells.is_dark(cell_of(finder).0, cell_of(finder).1));
            if FINDERS.contains(&(before - finders.len())) {
                return Some(copy(bitmap, &patch, side));
            }
        }
    })
}

/// Clears and returns the cells that are joined to `start`.
fn take_connected(cells: &mut Bitmap, start: (usize, usize)) -> Vec<(usize, usize)> {
    let (mut taken, mut visited) = (vec![start], 0);
    cells.set(start.0, start.1, false);
    while let Some(&(x, y)) = taken.get(visited) {
        visited += 1;
        for (x, y) in around(x, y, 1, (cells.width, cells.height)) {
            if cells.is_dark(x, y) {
                cells.set(x, y, false);
                taken.push((x, y));
            }
        }
    }
    taken
}

/// The pixels of those cells, with a margin of two cells.
fn copy(bitmap: &Bitmap, cells: &[(usize, usize)], side: usize) -> Patch {
    let (left, top, right, bottom) =
        cells.iter().fold((usize::MAX, usize::MAX, 0, 0), |(left, top, right, bottom), &(x, y)| {
            (left.min(x), top.min(y), right.max(x), bottom.max(y))
        });
    let mut patch = Bitmap::white((right - left + 5) * side, (bottom - top + 5) * side);
    for (x, y) in cells {
        for (across, down) in (0..side * side).map(|pixel| (pixel % side, pixel / side)) {
            let is_dark = bitmap.is_dark(x * side + across, y * side + down);
            patch.set((x - left + 2) * side + across, (y - top + 2) * side + down, is_dark);
        }
    }
    Patch { bitmap: patch, left: left.saturating_sub(2) * side, top: top.saturating_sub(2) * side }
}
