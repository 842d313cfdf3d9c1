//! A picture in black and white.

use image::GrayImage;

use crate::prelude::*;

/// The side of the squares in which light is measured, in pixels.
const TILE: usize = 8;
/// A smaller difference between shades is only noise.
const LEAST_CONTRAST: u8 = 24;

pub(super) struct Bitmap {
    pub width: usize,
    pub height: usize,
    dark: Vec<bool>,
}

impl Bitmap {
    pub(super) fn white(width: usize, height: usize) -> Self {
        Self { width, height, dark: vec![false; width * height] }
    }

    /// Splits dark from light midway between the means of the dark and the light shades.
    pub(super) fn by_overall_shade(picture: &GrayImage) -> Self {
        let mut histogram = [0_u64; 256];
        picture.iter().for_each(|shade| histogram[usize::from(*shade)] += 1);
        let mean = |is_wanted: &dyn Fn(u64) -> bool| {
            let wanted = (0..).zip(histogram).filter(|(shade, _)| is_wanted(*shade));
            let (sum, total) =
                wanted.fold((0, 0), |(sum, total), (shade, n)| (sum + shade * n, total + n));
            u64::checked_div(sum, total).unwrap_or(255)
        };
        let threshold = (0..8).fold(mean(&|_| true), |threshold, _| {
            mean(&|shade| shade <= threshold).midpoint(mean(&|shade| shade > threshold))
        });
        let dark = picture.iter().map(|shade| u64::from(*shade) < threshold).collect();
        Self { width: picture.width() as usize, height: picture.height() as usize, dark }
    }

    /// Splits dark from light midway between the darkest and the lightest shade nearby, which suits
    /// uneven light.
    pub(super) fn by_nearby_shade(picture: &GrayImage) -> Self {
        let (width, height) = (picture.width() as usize, picture.height() as usize);
        let (columns, rows) = (width.div_ceil(TILE), height.div_ceil(TILE));
        // This yields each row of each tile, with the tile's number.
        let strips = || {
            let rows = picture.chunks(width.max(1)).enumerate();
            rows.flat_map(|(y, row)| (y / TILE * columns..).zip(row.chunks(TILE)))
        };
        let widen = |a: (u8, u8), b: (u8, u8)| (a.0.min(b.0), a.1.max(b.1));
        let mut ranges = vec![(u8::MAX, 0); columns * rows];
        for (tile, strip) in strips() {
            ranges[tile] = strip.iter().map(|shade| (*shade, *shade)).fold(ranges[tile], widen);
        }
        let threshold = |tile: usize| {
            let nearby = around(tile % columns, tile / columns, 2, (columns, rows));
            let (darkest, lightest) =
                nearby.map(|(x, y)| ranges[y * columns + x]).fold(ranges[tile], widen);
            if lightest - darkest < LEAST_CONTRAST { 0 } else { darkest.midpoint(lightest) }
        };
        let thresholds: Vec<u8> = (0..ranges.len()).map(threshold).collect();
        let mut dark = Vec::with_capacity(width * height);
        for (tile, strip) in strips() {
            dark.extend(strip.iter().map(|shade| *shade < thresholds[tile]));
        }
        Self { width, height, dark }
    }

    /// Whether a pixel is dark. Everything beyond the edges is white.
    pub(super) fn is_dark(&self, x: usize, y: usize) -> bool {
        x < self.width && y < self.height && self.dark[y * self.width + x]
    }

    pub(super) fn set(&mut self, x: usize, y: usize, is_dark: bool) {
        self.dark[y * self.width + x] = is_dark;
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[bool]> {
        self.dark.chunks(self.width.max(1))
    }
}

/// The places within `reach` of a given place, in a grid of `size`.
pub(super) fn around(
    x: usize,
    y: usize,
    reach: usize,
    size: (usize, usize),
) -> impl Iterator<Item = (usize, usize)> {
    let span = move |at: usize, end: usize| at.saturating_sub(reach)..end.min(at + reach + 1);
    span(y, size.1).flat_map(move |y| span(x, size.0).map(move |x| (x, y)))
}
