//! What `qr write` leaves behind.

use std::fs;

use super::desk_with_document;
use crate::support::Desk;

fn names(desk: &Desk, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(desk.path(folder)).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_folder_survives_lost_and_damaged_frames() {
    let (desk, document) = desk_with_document();
    desk.run("qr write doc.json --out frames/").done();
    fs::remove_file(desk.path("frames/frame-0001.png")).unwrap();
    let second = fs::read(desk.path("frames/frame-0002.png")).unwrap();
    desk.write("frames/frame-0002.png", &second[..200]).write("frames/._frame-0003.png", "?");
    let run = desk.run("qr read frames").done();
    assert_eq!(run.stdout, document);
    assert!(run.stderr.contains("frame-0002.png`: is a damaged image"), "{}", run.stderr);
}

#[test]
fn a_gif_is_read_from_a_file_or_a_pipe() {
    let (desk, document) = desk_with_document();
    desk.run("qr write doc.json --out doc.GIF").done();
    assert_eq!(desk.run("qr read doc.GIF").done().stdout, document);
    let gif = fs::read(desk.path("doc.GIF")).unwrap();
    assert_eq!(desk.pipe("qr read -", &gif[..gif.len() / 2]).done().stdout, document);
}

#[test]
fn earlier_frames_are_replaced_as_a_whole() {
    let (desk, _) = desk_with_document();
    desk.run("qr write doc.json --out frames").done();
    desk.write("short", "short").run("qr write short --out frames").done();
    assert_eq!(names(&desk, "frames"), ["frame-0001.png"]);
    assert_eq!(desk.run("qr read frames").done().stdout, "short");
    assert!(!names(&desk, ".").iter().any(|name| name.starts_with('.')));
}

#[test]
fn nothing_else_is_replaced() {
    let (desk, document) = desk_with_document();
    fs::create_dir(desk.path("photos")).unwrap();
    desk.write("photos/cat.png", "cat").write("doc.gif", &document);
    let before = names(&desk, ".").len();
    desk.run("qr write doc.json --out photos").refused("`--out`: holds other files");
    desk.run("qr write doc.json --out .").refused("working directory");
    desk.run("qr write doc.json --out doc.json").refused("cannot write");
    desk.run("qr write doc.json --out no/such").refused("check the path");
    desk.run("qr write doc.json --out one.png").refused("neither a GIF nor a folder");
    desk.run("qr write doc.gif --out doc.gif").refused("the file that is sent");
    desk.run("qr read photos --out photos/cat.png").refused("a file that this command reads");
    assert_eq!((desk.read("photos/cat.png"), desk.read("doc.json")), ("cat".into(), document));
    assert_eq!(names(&desk, ".").len(), before);
}
