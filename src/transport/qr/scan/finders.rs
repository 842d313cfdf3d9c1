//! Spotting finder patterns: the nested squares in three corners of every code.

use super::bitmap::Bitmap;
use crate::prelude::*;

/// A picture with more finders than this is a texture, and not a sheet of codes.
const MOST: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Finder {
    pub x: usize,
    pub y: usize,
    /// The width of its seven modules, in pixels.
    pub width: usize,
}

pub(super) fn find(bitmap: &Bitmap) -> Vec<Finder> {
    let mut finders: Vec<Finder> = Vec::new();
    for (y, row) in bitmap.rows().enumerate() {
        let (mut runs, mut end) = ([0; 5], 0);
        for run in row.chunk_by(|a, b| a == b) {
            runs = [runs[1], runs[2], runs[3], runs[4], run.len()];
            end += run.len();
            if !run[0] || !is_finder(runs) {
                continue;
            }
            let (x, width) = (end - runs[4] - runs[3] - runs[2].div_ceil(2), runs.iter().sum());
            let finder = Finder { x, y, width };
            let is_same = |known: &Finder| known.x.abs_diff(x).max(known.y.abs_diff(y)) < width / 2;
            if [0, 1].into_iter().all(|slant| is_finder(runs_through(bitmap, finder, slant)))
                && !finders.iter().rev().any(is_same)
            {
                if finders.len() == MOST {
                    return Vec::new();
                }
                finders.push(finder);
            }
        }
    }
    finders
}

/// Whether the runs have the ratio 1:1:3:1:1, give or take three quarters of a module.
fn is_finder(runs: [usize; 5]) -> bool {
    let total: usize = runs.iter().sum();
    let is_near =
        |(run, modules): (&usize, usize)| 4 * (7 * run).abs_diff(modules * total) < 3 * total;
    runs.iter().zip([1, 1, 3, 1, 1]).all(is_near)
}

/// The five runs about a centre, on a line that moves `slant` columns with each row.
fn runs_through(bitmap: &Bitmap, centre: Finder, slant: isize) -> [usize; 5] {
    let [up, down] = [-1, 1].map(|step| {
        let (mut x, mut y) = (centre.x, centre.y);
        [true, false, true].map(|is_dark| {
            let mut run = 0;
            while run < centre.width && bitmap.is_dark(x, y) == is_dark {
                (x, y) = (x.wrapping_add_signed(step * slant), y.wrapping_add_signed(step));
                run += 1;
            }
            run
        })
    });
    [up[2], up[1], (up[0] + down[0]).saturating_sub(1), down[1], down[2]]
}
