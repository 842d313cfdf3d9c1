//! Frames as text.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;

use super::desk_with_document;
use crate::support::{Desk, Run};

fn frames(desk: &Desk, arguments: &str) -> Vec<String> {
    desk.run(&format!("qr show {arguments}")).done().stdout.lines().map(String::from).collect()
}

/// The frames are those that npm's `@ngraveio/bc-ur` 1.1.13 makes of the same text.
#[test]
fn frames_are_those_of_another_implementation() {
    let desk = Desk::new();
    desk.write("text", "cold storage, warm regards");
    assert_eq!(
        frames(&desk, "text"),
        ["UR:BYTES/HDCYIAJLJZIECXJKJYJLJPHSIOIHDWCXKTHSJPJNCXJPIHIOHSJPIEJKHFSAJLPY"]
    );
    let parts = frames(&desk, "text --fragment-bytes 10");
    assert_eq!(parts[0], "UR:BYTES/1-3/LPADAXCSCECYHFSAJLPYGEHDCYIAJLJZIECXJKJYJLSOONIHOS");
    assert_eq!(parts[8], "UR:BYTES/9-3/LPASAXCSCECYHFSAJLPYGEGMBWAOAOGTGMBWBGJPJNVSMEQDRT");
}

#[test]
fn the_very_bytes_come_back() {
    let desk = Desk::new();
    for length in [1, 23, 24, 198, 199, 256, 70_000] {
        let bytes: Vec<u8> = (0..=255).rev().cycle().take(length).collect();
        desk.write("in", &bytes).write("lines", frames(&desk, "in").join("\n"));
        assert_eq!(desk.run("qr read lines --out back").done().stdout, "");
        assert_eq!(fs::read(desk.path("back")).unwrap(), bytes);
    }
}

#[test]
fn lines_may_be_untidy() {
    let (desk, document) = desk_with_document();
    let frames = frames(&desk, "doc.json --fragment-bytes 40");
    let mut text = String::from("\u{feff}");
    for frame in frames[3..].iter().rev() {
        let (lower, cut) = (frame.to_lowercase(), &frame[..40]);
        text.extend([&lower, "\r\n\r\nyour: café\nQR-Code:", frame, " \r", cut, "\n"]);
    }
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(desk.write("lines", &bytes).run("qr read lines").done().stdout, document);
        assert_eq!(desk.pipe("qr read -", &bytes).done().stdout, document);
    }
}

#[test]
fn a_live_scanner_is_not_waited_for() {
    let (desk, document) = desk_with_document();
    let mut command = desk.command("qr read -");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut scanner = child.stdin.take().unwrap();
    scanner.write_all((frames(&desk, "doc.json").join("\r") + "\r").as_bytes()).unwrap();
    let run = Run::from(child.wait_with_output().unwrap()).done();
    assert_eq!(run.stdout, document);
    assert!(run.stderr.ends_with(" frames\n"), "{}", run.stderr);
}

#[test]
fn too_few_frames_are_refused_and_nothing_is_replaced() {
    let desk = Desk::new();
    desk.write("in", [7; 900]).write("back", "earlier");
    let frames = frames(&desk, "in");
    let lines = [&frames[0], &frames[2], &frames[0], &frames[1][..50]].join("\n");
    desk.pipe("qr read - --out back", lines)
        .refused("too few frames: 2 of the 5 needed (1 damaged)");
    desk.pipe("qr read -", "hello").refused("no frames were found");
    assert_eq!(desk.read("back"), "earlier");
}

#[test]
fn a_frame_of_another_document_is_refused_wherever_it_is() {
    let (desk, _) = desk_with_document();
    desk.write("long", [7; 900]).write("short", [7; 9]);
    let ours = frames(&desk, "doc.json").join("\n");
    for other in ["long", "short"] {
        let stray = &frames(&desk, other)[0];
        let noise = "noise ".repeat(9000) + "\n";
        desk.write("ours", &ours).write("stray", stray);
        desk.write("both", format!("{ours}\n{}{stray}", noise.repeat(30)));
        for inputs in ["both", "ours stray", "stray ours"] {
            desk.run(&format!("qr read {inputs}")).refused("two different documents");
        }
        let redirected =
            desk.command("qr read -").stdin(File::open(desk.path("both")).unwrap()).output();
        Run::from(redirected.unwrap()).refused("two different documents");
    }
}

#[test]
fn limits_are_named() {
    let desk = Desk::new();
    desk.write("large", vec![b' '; (2 << 20) + 1]).run("qr show large").refused("limit of 2 MiB");
    desk.write("empty", "").run("qr show empty").refused("is empty");
    desk.run("qr read /dev/zero").refused("more than 64 MiB of text");
    desk.pipe("qr read -", "y\n".repeat(1_000_001)).refused("more than 1000000 lines");
    desk.pipe("qr read -", "y".repeat(65_537)).refused("a line of more than 65536");
}

#[test]
fn only_what_may_be_a_key_draws_a_warning() {
    let (desk, document) = desk_with_document();
    desk.write("many", document.repeat(2)).write("password", "correct horse battery staple");
    desk.write("keystore", r#"{"chain": "zilliqa", "ciphertext": "00"}"#);
    desk.write_json("request", &crate::support::example("adamant"));
    for chain in crate::support::CHAINS {
        let mut shown = desk.run(&format!("key show --chain {chain} --key {chain}.key")).json();
        assert_eq!(desk.pipe("qr show -", shown.to_string()).done().stderr, "");
        shown["address"] = desk.read(&format!("{chain}.key")).into();
        assert!(desk.pipe("qr show -", shown.to_string()).stderr.contains("if it is a key file"));
    }
    for file in ["doc.json", "many", "request"] {
        assert_eq!(desk.run(&format!("qr show {file}")).done().stderr, "");
    }
    for file in ["adamant.key", "zilliqa.key", "keystore", "password"] {
        let stderr = desk.run(&format!("qr show {file}")).done().stderr;
        assert!(stderr.contains("if it is a key file"), "{stderr}");
    }
}

#[test]
fn a_scanner_may_type_on_another_keyboard_layout() {
    let (desk, document) = desk_with_document();
    let german =
        fs::read(crate::support::project_file("tests/fixtures/qr/scanner-german-layout.txt"));
    assert_eq!(desk.pipe("qr read -", german.unwrap()).json()["amount"], "1.5 ADM");
    let layouts =
        [("YZ:/-", "ZYÖ-ß"), ("AQWZM:/-1234567890", "QAZW?M!)&é\"'(-è_çà"), (":/-", "Ñ-'")];
    for ((keys, typed), option) in layouts.into_iter().flat_map(|it| [(it, ""), (it, "--compress")])
    {
        let retype =
            |key| keys.chars().zip(typed.chars()).find(|it| it.0 == key).map_or(key, |it| it.1);
        let frames = frames(&desk, &format!("doc.json --fragment-bytes 30 {option}")).join("\n");
        let text: String = frames.chars().map(retype).collect();
        assert_eq!(desk.pipe("qr read -", text).done().stdout, document, "{typed}");
    }
    let unknown =
        desk.pipe("qr read -", "ΘΡ¨ΒΥΤΕΣ/ΗΔΨΥΙΑΞΛΞΖΙΕΨΧ\n").refused("no frames were found");
    assert!(unknown.stderr.contains("warning: that was no frame"), "{}", unknown.stderr);
}
