//! `qr read` against a camera's 720p pictures.
//!
//! `taskset -c 0 cargo bench --bench camera` holds it to one core.
#![allow(clippy::unwrap_used, clippy::print_stdout, clippy::float_arithmetic)]

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use coldsign::qr::Animation;
use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{DynamicImage, GrayImage, Luma};

const PICTURES_A_SECOND: u32 = 30;
/// The codes change five times a second.
const PICTURES_A_FRAME: usize = 6;
/// The pictures in which the camera is not yet aimed.
const EMPTY_PICTURES: usize = 60;
const FRAMES: usize = 50;

/// A dim, grainy JPEG of a room, with a screen in it that shows `png`.
fn photograph(png: Option<&[u8]>) -> Vec<u8> {
    let wall = |x, y| Luma([u8::try_from(40 + (x + y) / 16).unwrap()]);
    let mut scene = GrayImage::from_fn(1280, 720, wall);
    if let Some(png) = png {
        let code = image::load_from_memory(png).unwrap().resize(450, 450, FilterType::Triangle);
        imageops::replace(&mut scene, &code.blur(1.0).into_luma8(), 400, 120);
    }
    let mut grain = 1_u32;
    for shade in scene.iter_mut() {
        grain = grain.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *shade = *shade / 3 * 2 + 30 + grain.to_be_bytes()[0] / 16;
    }
    let (mut file, colour) = (Vec::new(), DynamicImage::from(scene).into_rgb8());
    colour.write_with_encoder(JpegEncoder::new_with_quality(&mut file, 80)).unwrap();
    file
}

fn read(source: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coldsign"));
    command.args(["qr", "read"]).arg(source).stdout(Stdio::piped()).stderr(Stdio::null());
    command
}

/// Returns the pictures searched a second, when each has a new frame and none may be dropped.
fn rate(pictures: &[Vec<u8>], document: &[u8]) -> f64 {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, pictures[..FRAMES].concat()).unwrap();
    let start = Instant::now();
    assert!(read(file.path()).output().unwrap().stdout == document);
    f64::from(u32::try_from(FRAMES).unwrap()) / start.elapsed().as_secs_f64()
}

/// The time from when the last frame that is needed is first shown until the document is out.
fn lag(pictures: &[Vec<u8>], document: &[u8]) -> Duration {
    let (empty, period) = (photograph(None), Duration::from_secs(1) / PICTURES_A_SECOND);
    let shown = pictures.iter().flat_map(|picture| [picture; PICTURES_A_FRAME]);
    let mut child = read(Path::new("-")).stdin(Stdio::piped()).spawn().unwrap();
    let (mut camera, start) = (child.stdin.take().unwrap(), Instant::now());
    for (picture, number) in [&empty; EMPTY_PICTURES].into_iter().chain(shown).zip(0..) {
        sleep((period * number).saturating_sub(start.elapsed()));
        if camera.write_all(picture).is_err() {
            break;
        }
    }
    drop(camera);
    assert!(child.wait_with_output().unwrap().stdout == document);
    let last = EMPTY_PICTURES + (FRAMES - 1) * PICTURES_A_FRAME;
    start.elapsed().saturating_sub(period * u32::try_from(last).unwrap())
}

fn main() {
    println!("| Bytes a frame | Pictures searched a second | Behind a live camera, ms |");
    for fragment_bytes in [43, 200] {
        // The message has a head of three bytes.
        let document: Vec<u8> = (0..=250).cycle().take(FRAMES * fragment_bytes - 3).collect();
        let animation = Animation::new(&document, fragment_bytes).unwrap();
        assert_eq!(animation.needed(), FRAMES);
        let pictures: Vec<_> =
            animation.pngs().map(|png| photograph(Some(&png.unwrap()))).collect();
        let (rate, lag) = (rate(&pictures, &document), lag(&pictures, &document));
        println!("| {fragment_bytes} | {rate:.0} | {} |", lag.as_millis());
    }
}
