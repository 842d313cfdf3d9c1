//! Seeds for `pictures` and `frames`.

use std::fs;
use std::io::Cursor;

use coldsign::qr::Animation;
use coldsign_fuzz::EXAMPLES;
use image::ImageFormat;
use image::imageops::FilterType;

use crate::{add, project};

pub fn add_all() {
    let animation = Animation::new(br#"{"chain":"adamant"}"#, 12).unwrap();
    add("pictures", &[], animation.gif(5).unwrap());
    for format in [ImageFormat::Png, ImageFormat::Jpeg] {
        let small = |png: coldsign::Result<Vec<u8>>| {
            let (code, mut file) = (image::load_from_memory(&png.unwrap()).unwrap(), Vec::new());
            let side = code.width() * 3 / 8;
            let code = code.resize(side, side, FilterType::Nearest);
            code.write_to(&mut Cursor::new(&mut file), format).unwrap();
            file
        };
        let files: Vec<Vec<u8>> = animation.pngs().take(2).map(small).collect();
        add("pictures", &[], &files[0]);
        add("pictures", &[], files.join(&b"\r\n--boundary\r\n"[..]));
    }
    for (colours, format) in [
        (image::DynamicImage::new_rgb8(16, 16), ImageFormat::Jpeg),
        (image::DynamicImage::new_rgba16(16, 16), ImageFormat::Png),
    ] {
        let mut file = Vec::new();
        colours.write_to(&mut Cursor::new(&mut file), format).unwrap();
        add("pictures", &[], file);
    }

    add("frames", &[0], animation.frames().join("\n"));
    add("frames", &[0], fs::read(project("tests/fixtures/qr/scanner-german-layout.txt")).unwrap());
    add(
        "frames",
        &[1],
        b"\xff\x00\x41\xab \xff\x01\x41\xab \xff\x02\x42\x00\x3a \xff\x03\x41\xfb \xff\xff",
    );
    for (_, signed) in EXAMPLES.iter().step_by(8) {
        add("frames", &[200], signed.to_document().to_string());
    }
}
