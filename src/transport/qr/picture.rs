//! Image files: writing codes to them, and reading their pictures within limits.

use std::io::Cursor;

use image::codecs::gif::{GifDecoder, GifEncoder, Repeat};
use image::{
    AnimationDecoder, Delay, DynamicImage, Frame, GrayImage, ImageDecoder, ImageError, ImageFormat,
    ImageReader, Limits,
};

use super::limits::{GIF_PIXELS, IMAGE_PIXELS, IMAGE_SIDE, PICTURES};
use super::{Animation, Symbol};
use crate::prelude::*;

const PNG_MODULE_PIXELS: u8 = 8;
const GIF_MODULE_PIXELS: u8 = 6;

pub(crate) fn png(symbol: &Symbol) -> Result<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let image = DynamicImage::from(symbol.to_image(PNG_MODULE_PIXELS));
    image.write_to(&mut file, ImageFormat::Png).map_err(|cause| cannot_encode(&cause))?;
    Ok(file.into_inner())
}

/// Encodes a GIF in memory, because the encoder would hide a failure to write the end of a file.
pub(crate) fn gif(animation: &Animation, frames_a_second: u32) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = GifEncoder::new(&mut file);
    encoder.set_repeat(Repeat::Infinite).map_err(|cause| cannot_encode(&cause))?;
    let delay = Delay::from_numer_denom_ms(1000, frames_a_second);
    for symbol in animation.symbols() {
        let image = DynamicImage::from(symbol?.to_image(GIF_MODULE_PIXELS)).into_rgba8();
        let frame = Frame::from_parts(image, 0, 0, delay);
        encoder.encode_frame(frame).map_err(|cause| cannot_encode(&cause))?;
    }
    drop(encoder);
    Ok(file)
}

fn cannot_encode(cause: &ImageError) -> Error {
    Error::unsupported(format!("cannot encode an image: {cause}"), "use `qr show`")
}

pub(crate) fn is_gif(start: &[u8]) -> bool {
    matches!(image::guess_format(start), Ok(ImageFormat::Gif))
}

type Pictures<'a> = Box<dyn Iterator<Item = Result<GrayImage>> + 'a>;

/// The picture in a file, or each frame of a GIF. Damage gives [`ErrorKind::Malformed`], and the
/// caller must stop there.
pub(super) fn read(file: &[u8]) -> Result<Pictures<'_>> {
    if !is_gif(file) {
        return Ok(Box::new(core::iter::once(still(file))));
    }
    let mut decoder = GifDecoder::new(Cursor::new(file)).map_err(unreadable)?;
    decoder.set_limits(limits()).map_err(unreadable)?;
    let most = (GIF_PIXELS / area(&decoder)?.max(1)).min(PICTURES as u64);
    Ok(Box::new(decoder.into_frames().zip(1..).map(move |(frame, number)| {
        if number > most {
            let problem = format!("has more than {most} frames, the limit for a GIF of its size");
            return Err(Error::too_large(problem, "shorten it, or scale it down"));
        }
        Ok(on_white(frame.map_err(unreadable)?.into_buffer().into()))
    })))
}

/// The picture in a PNG or JPEG file. Damage gives [`ErrorKind::Malformed`].
pub(crate) fn still(file: &[u8]) -> Result<GrayImage> {
    let format = image::guess_format(file).map_err(unreadable)?;
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(limits());
    let decoder = reader.into_decoder().map_err(unreadable)?;
    area(&decoder)?;
    DynamicImage::from_decoder(decoder).map(on_white).map_err(unreadable)
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(IMAGE_SIDE), Some(IMAGE_SIDE));
    limits
}

fn area(decoder: &impl ImageDecoder) -> Result<u64> {
    let (width, height) = decoder.dimensions();
    let area = u64::from(width) * u64::from(height);
    if area > IMAGE_PIXELS { Err(too_large()) } else { Ok(area) }
}

/// Converts an image to grey, with white behind whatever is transparent.
fn on_white(image: DynamicImage) -> GrayImage {
    if !image.color().has_alpha() {
        return image.into_luma8();
    }
    let source = image.into_luma_alpha8();
    let mut grey = GrayImage::new(source.width(), source.height());
    for (pixel, [shade, alpha]) in grey.iter_mut().zip(source.as_chunks().0) {
        let [ink, _] = (u16::from(255 - shade) * (u16::from(*alpha) + 1)).to_be_bytes();
        *pixel = 255 - ink;
    }
    grey
}

fn unreadable(cause: ImageError) -> Error {
    match cause {
        ImageError::Limits(_) => too_large(),
        other => Error::malformed(format!("is a damaged image ({other})"), "copy it again"),
    }
}

fn too_large() -> Error {
    let millions = IMAGE_PIXELS / 1_000_000;
    let problem = format!("is past the limit of {IMAGE_SIDE} pixels a side, or {millions} million");
    Error::too_large(problem, "scale the image down")
}
