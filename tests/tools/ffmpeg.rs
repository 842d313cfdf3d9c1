//! Video that ffmpeg makes, read back through ffmpeg.

use std::fs;

use crate::support::{Desk, example};

/// As a hand holds a camera: 720p at 30 a second, turned, soft, grainy, and grey at first.
const FILMED: &str = "-framerate 5 -i frames/frame-%04d.png -vf 'scale=560:560,\
    pad=1280:720:330:70:gray,rotate=0.07:fillcolor=gray,boxblur=1:1,fps=30,\
    tpad=start=5:color=gray,noise=alls=8:allf=t' -t 1.2 -pix_fmt yuv420p";
const PLAIN: &str = "-framerate 5 -i frames/frame-%04d.png -r 25 -t 1 -pix_fmt yuv420p";

/// A desk with a request in `request`, and its codes in `frames`.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write_json("request", &example("quarkchain"));
    desk.run("qr write request --out frames --fragment-bytes 80").done();
    desk
}

fn ffmpeg(arguments: &str) -> String {
    format!("ffmpeg -nostdin -loglevel error {arguments}")
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_filmed_request_is_signed() {
    let desk = desk();
    desk.shell(&ffmpeg(&format!("{FILMED} -preset ultrafast clip.mp4"))).done();
    let run = desk.run("sign --scan clip.mp4 --key quarkchain.key --yes").done();
    assert!(run.stderr.contains("3 of 3 frames"), "{}", run.stderr);
    assert_eq!(run.stdout, desk.sign(&example("quarkchain"), "").done().stdout);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_is_known_by_its_content() {
    let desk = desk();
    for format in ["mov", "matroska", "avi", "flv", "mpeg", "mpegts", "ogg", "yuv4mpegpipe"] {
        desk.shell(&ffmpeg(&format!("{PLAIN} -q:v 5 -f {format} -y clip"))).done();
        assert_eq!(desk.run("qr read clip").done().stdout, desk.read("request"), "{format}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_stream_that_never_ends_is_left_at_its_last_frame() {
    let desk = desk();
    for format in ["mjpeg", "image2pipe -c:v png", "matroska -c:v mjpeg"] {
        let camera = ffmpeg(&format!("-re -loop 1 -i frames/frame-%04d.png -f {format} -"));
        let run = desk.shell(&format!("{camera} | coldsign qr read -")).done();
        assert_eq!(run.stdout, desk.read("request"), "{format}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_name_is_only_a_name_and_a_playlist_is_not_followed() {
    let desk = desk();
    desk.shell(&ffmpeg(&format!("{PLAIN} clip.avi"))).done();
    for name in ["concat:a|b", "-i", "$(date);%d"] {
        fs::copy(desk.path("clip.avi"), desk.path(name)).unwrap();
        assert_eq!(desk.run(&format!("qr read -- {name}")).done().stdout, desk.read("request"));
    }
    desk.write("list.mp4", "ffconcat version 1.0\nfile clip.avi\n");
    desk.run("qr read list.mp4").refused("no frames were found");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_that_falls_short_says_why() {
    let desk = desk();
    desk.shell(&ffmpeg(&format!("{PLAIN} -frames:v 7 short.mp4"))).done();
    desk.run("qr read short.mp4").refused("too few frames: 2 of the 3 needed");
    desk.write("cut.mp4", &fs::read(desk.path("short.mp4")).unwrap()[..100]);
    desk.run("qr read cut.mp4").refused("ffmpeg got no picture from it");
    desk.shell(&ffmpeg("-f lavfi -i color=gray:64x64:d=0.2 blank.mp4")).done();
    desk.run("qr read blank.mp4").refused("no QR code can be read in it");
}
