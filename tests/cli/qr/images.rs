//! Reading codes that are not as they were written.
#![allow(
    clippy::float_arithmetic,
    clippy::cast_precision_loss,
    clippy::cast_possible_truncation,
    reason = "geometry"
)]

use std::fs::File;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{DynamicImage, GrayAlphaImage, GrayImage, Luma, LumaA};

use super::desk_with_document;
use crate::support::Desk;

/// A document of one frame, so that no spare hides a failure, and its code.
fn one_code() -> (Desk, String, DynamicImage) {
    let (desk, mut text) = desk_with_document();
    text.truncate(198);
    desk.write("text", &text).run("qr write text --out frames").done();
    let code = image::open(desk.path("frames/frame-0001.png")).unwrap();
    (desk, text, code)
}

/// Turned about its centre, with its top further away by `tilt`.
fn turned(code: &DynamicImage, degrees: f32, tilt: f32) -> DynamicImage {
    let (source, side) = (code.to_luma8(), code.width() * 3 / 2);
    let (sin, cos) = degrees.to_radians().sin_cos();
    let from_centre = |at| (at as f32 - side as f32 / 2.0) / code.width() as f32;
    let shade = |x, y| {
        let depth = 1.0 + tilt * from_centre(y);
        let (x, y) = (from_centre(x) / depth, from_centre(y) / depth);
        imageops::sample_bilinear(&source, x * cos - y * sin + 0.5, x * sin + y * cos + 0.5)
    };
    GrayImage::from_fn(side, side, |x, y| shade(x, y).unwrap_or(Luma([255]))).into()
}

fn scaled(code: &DynamicImage, percent: u32) -> DynamicImage {
    code.resize(code.width() * percent / 100, u32::MAX, FilterType::Triangle)
}

#[track_caller]
fn assert_reads(desk: &Desk, text: &str, name: &str, copy: &DynamicImage) {
    let name = format!("{name}.png");
    copy.save(desk.path(&name)).unwrap();
    assert_eq!(desk.run(&format!("qr read {name}")).done().stdout, text);
}

#[test]
fn turned_and_mirrored() {
    let (desk, text, code) = one_code();
    for degrees in [3_i16, 17, 45, 90, 200] {
        assert_reads(&desk, &text, &format!("turn{degrees}"), &turned(&code, degrees.into(), 0.0));
    }
    assert_reads(&desk, &text, "tilted", &turned(&code, 8.0, 0.15));
    assert_reads(&desk, &text, "mirrored", &code.fliph());
}

#[test]
fn blurred_and_scaled() {
    let (desk, text, code) = one_code();
    for sigma in [1_u8, 2, 3, 4] {
        assert_reads(&desk, &text, &format!("blur{sigma}"), &code.blur(sigma.into()));
    }
    for percent in [25, 30, 37, 63, 230] {
        assert_reads(&desk, &text, &format!("scale{percent}"), &scaled(&code, percent));
    }
    let tiny = code.resize(code.width() / 8, u32::MAX, FilterType::Nearest);
    assert_reads(&desk, &text, "tiny", &tiny);
}

#[test]
fn a_poor_jpeg_in_uneven_light() {
    let (desk, text, code) = one_code();
    let mut photo = scaled(&turned(&code, 12.0, 0.05), 70).blur(1.0).into_luma8();
    let width = photo.width();
    for (x, _, Luma([shade])) in photo.enumerate_pixels_mut() {
        *shade = ((u32::from(*shade) * 2 / 3 + 70) * (width / 4 + x) / (width * 5 / 4)) as u8;
    }
    let file = File::create(desk.path("photo.jpg")).unwrap();
    photo.write_with_encoder(JpegEncoder::new_with_quality(file, 25)).unwrap();
    assert_eq!(desk.run("qr read photo.jpg").done().stdout, text);
}

#[test]
fn on_a_dark_or_a_transparent_ground() {
    let (desk, text, code) = one_code();
    let code = code.into_luma8();
    let mut screen = GrayImage::from_pixel(1200, 700, Luma([20]));
    imageops::replace(&mut screen, &code, 70, 0);
    assert_reads(&desk, &text, "dark", &screen.into());
    let ink = |x, y| LumaA([0, 255 - code[(x, y)].0[0]]);
    let clear = GrayAlphaImage::from_fn(code.width(), code.height(), ink);
    assert_reads(&desk, &text, "clear", &clear.into());
}

#[test]
fn every_code_on_a_sheet() {
    let desk = Desk::new();
    let text = "0123456789".repeat(71);
    desk.write("text", &text).run("qr write text --out frames --fragment-bytes 60").done();
    let code = |n: u32| image::open(desk.path(&format!("frames/frame-{n:04}.png"))).unwrap();
    let side = code(1).width();
    let mut sheet = GrayImage::new(4 * side, 3 * side);
    for n in 0..12 {
        let (x, y) = (n % 4 * side, n / 4 * side);
        imageops::replace(&mut sheet, &code(n + 1).into_luma8(), x.into(), y.into());
    }
    assert_reads(&desk, &text, "sheet", &scaled(&sheet.into(), 50));
}

#[test]
fn odd_images_hold_no_frames() {
    let desk = Desk::new();
    let finders = |x: u32, y: u32| {
        let ring = (x / 2 % 8).abs_diff(3).max((y / 2 % 8).abs_diff(3));
        Luma([if matches!(ring, 2 | 4) { 255 } else { 0 }])
    };
    let odd = [
        GrayImage::new(1, 1),
        GrayImage::new(4000, 1),
        GrayImage::new(64, 64),
        GrayImage::from_fn(48, 48, finders),
        GrayImage::from_fn(400, 400, finders),
        GrayImage::from_fn(99, 99, |x, y| Luma([((x * x * 31 + y * y * y) % 251) as u8])),
    ];
    for image in odd {
        image.save(desk.path("odd.png")).unwrap();
        let run = desk.run("qr read odd.png").refused("no frames were found");
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
    }
}

#[test]
fn sizes_are_checked_before_pixels_are_made() {
    let desk = Desk::new();
    let gif = |side: u16, frames: usize| {
        let size = side.to_le_bytes().repeat(2);
        let one_pixel = b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0".repeat(frames);
        [b"GIF89a", &size[..], b"\x80\0\0\0\0\0\xff\xff\xff", &one_pixel, b";"].concat()
    };
    desk.pipe("qr read -", gif(u16::MAX, 1)).refused("16384 pixels a side");
    desk.pipe("qr read -", gif(9000, 1)).refused("64 million");
    desk.pipe("qr read -", gif(1, 16_385)).refused("more than 16384 frames");
    GrayImage::new(16_385, 1).save(desk.path("wide.png")).unwrap();
    desk.run("qr read wide.png").refused("16384 pixels a side");
}
