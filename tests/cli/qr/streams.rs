//! Pictures that follow one another, as a camera's do. tests/tools has the video.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use super::desk_with_document;
use crate::support::{Desk, Run, project_file};

/// The document's frames, each as a PNG file.
fn pngs(desk: &Desk) -> Vec<Vec<u8>> {
    desk.run("qr write doc.json --out frames").done();
    let numbers = 1..=fs::read_dir(desk.path("frames")).unwrap().count();
    numbers.map(|n| fs::read(desk.path(&format!("frames/frame-{n:04}.png"))).unwrap()).collect()
}

#[test]
fn every_picture_of_a_camera_is_read() {
    let (desk, stream) = (Desk::new(), fs::read(project_file("tests/fixtures/qr/camera.mjpeg")));
    let stream = stream.unwrap();
    let from_file = desk.write("camera", &stream).run("qr read camera").done().stdout;
    assert_eq!(desk.pipe("qr read -", &stream).done().stdout, from_file);
    desk.pipe("inspect -", from_file).done();
}

#[test]
fn a_stream_is_left_at_its_last_frame() {
    let (desk, document) = desk_with_document();
    let mut command = desk.command("qr read -");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut camera = child.stdin.take().unwrap();
    // It may be left before all of it is written, and it is never closed.
    let _ = camera.write_all(&pngs(&desk).concat());
    let run = Run::from(child.wait_with_output().unwrap()).done();
    assert_eq!(run.stdout, document);
    assert!(run.stderr.starts_with("1 of 4 frames\n"), "{}", run.stderr);
    assert!(run.stderr.ends_with("4 of 4 frames\n"), "{}", run.stderr);
}

#[test]
fn a_damaged_picture_is_only_a_gap() {
    let (desk, document) = desk_with_document();
    let mut pngs = pngs(&desk);
    pngs[0][100..110].fill(0);
    assert_eq!(desk.write("stream", pngs.concat()).run("qr read stream").done().stdout, document);
    desk.write("stream", pngs[..3].concat()).run("qr read stream").refused("2 of the 4 needed");
}

#[test]
fn a_video_without_ffmpeg_says_how_to_install_it() {
    let desk = Desk::new();
    desk.write("clip", b"\0\0\0\x20ftypisom\0\0\x02\0");
    let run = desk.command("qr read clip").env("PATH", desk.path("")).output();
    Run::from(run.unwrap()).refused("apt install ffmpeg");
}
