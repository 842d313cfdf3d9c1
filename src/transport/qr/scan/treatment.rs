//! Shrinking evens out grain, enlarging helps tiny modules, and sharpening undoes some blur.

use image::imageops::FilterType;
use image::{DynamicImage, GrayImage};

use crate::prelude::*;

/// The side of the smallest code, at one pixel for each module.
const SMALLEST_SIDE: u32 = 21;
/// A larger picture is first tried at a smaller scale, and none is enlarged past this.
const COMFORTABLE_PIXELS: u64 = 6_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Treatment {
    /// The scale, in eighths.
    eighths: u32,
    /// The radius of the blur to undo, in pixels.
    blur: Option<u8>,
}

impl Treatment {
    /// The treatments that suit a picture of this size, the likeliest first.
    pub(super) fn all_for(picture: &DynamicImage) -> Vec<Self> {
        let (width, height) = (picture.width(), picture.height());
        let is_comfortable = |eighths: u32| {
            u64::from(width * eighths / 8) * u64::from(height * eighths / 8) <= COMFORTABLE_PIXELS
        };
        let mut scales = vec![8, 16, 4, 24, 6, 2, 1];
        scales.retain(|eighths| width.min(height) * eighths / 8 >= SMALLEST_SIDE);
        scales.retain(|eighths| *eighths <= 8 || is_comfortable(*eighths));
        scales.sort_by_key(|eighths| !is_comfortable(*eighths));
        let at_scale = |eighths| [None, Some(2), Some(5)].map(|blur| Self { eighths, blur });
        let all = scales.into_iter().flat_map(at_scale);
        all.filter(|treatment| treatment.blur.is_none() || is_comfortable(treatment.eighths))
            .collect()
    }
}

/// The picture after each treatment, made one at a time. Consecutive treatments at one scale share
/// the resizing.
pub(super) fn versions(
    picture: &DynamicImage,
    treatments: &[Treatment],
) -> impl Iterator<Item = (Treatment, GrayImage)> {
    treatments.chunk_by(|a, b| a.eighths == b.eighths).flat_map(|alike| {
        let scale = |side| side * alike[0].eighths / 8;
        let (width, height) = (scale(picture.width()), scale(picture.height()));
        let resized = picture.resize_exact(width, height, FilterType::CatmullRom);
        alike.iter().map(move |treatment| match treatment.blur {
            None => (*treatment, resized.to_luma8()),
            Some(blur) => (*treatment, resized.unsharpen(blur.into(), 0).into_luma8()),
        })
    })
}
