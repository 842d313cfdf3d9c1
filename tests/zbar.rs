//! Our codes, read by zbar: from files, and from a real terminal's screen, which tmux provides.
//!
//! Run them with `cargo test --test zbar -- --include-ignored`.
#![cfg(all(unix, feature = "qr"))]
#![allow(clippy::unwrap_used, clippy::panic)]

#[path = "tools/camera.rs"]
mod camera;
#[path = "cli/support.rs"]
mod support;

use std::collections::BTreeSet;
use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use camera::photograph;
use support::{Desk, Run};

/// A desk with a request of several frames in `doc.json`.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("doc.json", format!("{:#}\n", support::example("quarkchain")).repeat(2));
    desk
}

fn zbar(desk: &Desk, image: &str) -> Run {
    let mut command = Command::new("zbarimg");
    command.args(["--raw", "--quiet", "--nodbus", "-Sdisable", "-Sqrcode.enable"]);
    Run::from(command.arg(desk.path(image)).output().expect("install zbar-tools"))
}

#[test]
#[ignore = "needs zbarimg"]
fn zbar_reads_every_frame_that_is_written() {
    let desk = desk();
    for bytes in [30, 200, 1000] {
        let arguments = format!("doc.json --fragment-bytes {bytes}");
        let lines = desk.run(&format!("qr show {arguments}")).done().stdout;
        desk.run(&format!("qr write {arguments} --out frames")).done();
        let files = 1..=fs::read_dir(desk.path("frames")).unwrap().count();
        let read: String =
            files.map(|n| zbar(&desk, &format!("frames/frame-{n:04}.png")).done().stdout).collect();
        assert_eq!(read, lines);
        desk.run(&format!("qr write {arguments} --out doc.gif")).done();
        assert_eq!(zbar(&desk, "doc.gif").done().stdout, lines);
    }
}

/// A shell in a tmux server of its own.
struct Terminal(Desk);

impl Terminal {
    fn running(command: &str, columns: &str, rows: &str) -> Self {
        let terminal = Self(desk());
        let shell = "PS1='ready> ' ENV= exec sh";
        terminal.tmux(&["new-session", "-d", "-x", columns, "-y", rows, shell]);
        terminal.wait_for(|screen| screen.contains("ready>"));
        terminal.enter(&format!("'{}' {command}", env!("CARGO_BIN_EXE_coldsign")));
        terminal
    }

    fn command(&self) -> Command {
        let mut command = Command::new("tmux");
        command.current_dir(self.0.path("")).args(["-u", "-f", "/dev/null", "-S", "tmux.socket"]);
        command
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        Run::from(self.command().args(arguments).output().expect("install tmux")).done().stdout
    }

    fn enter(&self, line: &str) {
        self.tmux(&["send-keys", line, "Enter"]);
    }

    /// The screen, with its colours, once it is as wanted.
    fn wait_for(&self, mut is_wanted: impl FnMut(&str) -> bool) -> String {
        let mut screen = String::new();
        for _ in 0..2000 {
            screen = self.tmux(&["capture-pane", "-p", "-e", "-N"]);
            if is_wanted(&screen) {
                return screen;
            }
            thread::sleep(Duration::from_millis(20));
        }
        panic!("the screen stays as:\n{screen}");
    }

    /// Watches until the document is whole. A screen caught half drawn is a missed frame.
    fn watch(&self, theme: u8) -> BTreeSet<String> {
        let (desk, mut lines) = (&self.0, BTreeSet::new());
        self.wait_for(|screen| {
            photograph(screen, theme).save(desk.path("screen.png")).unwrap();
            lines.insert(zbar(desk, "screen.png").stdout);
            let run = desk.pipe("qr read -", lines.iter().cloned().collect::<String>());
            run.stdout == desk.read("doc.json")
        });
        lines
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").output();
    }
}

#[test]
#[ignore = "needs zbarimg and tmux"]
fn the_screen_scans_on_either_theme_and_follows_a_resize() {
    let terminal = Terminal::running("qr show doc.json", "80", "24");
    let small = terminal.watch(0);
    terminal.tmux(&["resize-window", "-x", "70", "-y", "12"]);
    terminal.wait_for(|screen| screen.contains("too small"));
    terminal.tmux(&["resize-window", "-x", "100", "-y", "50"]);
    let large = terminal.watch(255);
    let longest = |lines: &BTreeSet<String>| lines.iter().map(String::len).max();
    assert!(longest(&large) > longest(&small), "{large:?}");
}

#[test]
#[ignore = "needs tmux"]
fn the_terminal_is_left_in_order() {
    for key in ["C-c", "Enter"] {
        let terminal = Terminal::running("qr show doc.json", "80", "24");
        terminal.wait_for(|screen| screen.contains("Enter stops"));
        terminal.tmux(&["send-keys", key]);
        terminal.wait_for(|screen| screen.contains("ready>"));
        terminal.enter("clear; stty -a");
        let screen =
            terminal.wait_for(|screen| screen.contains(" icanon") && screen.contains(" echo "));
        assert!(!screen.contains('\x1b'), "{screen}");
        assert_eq!(terminal.tmux(&["display", "-p", "#{cursor_flag} #{alternate_on}"]), "1 0\n");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_small_terminal_is_told_what_it_needs() {
    let terminal = Terminal::running("qr show doc.json", "200", "15");
    terminal.wait_for(|screen| screen.contains("has 200 columns and 15 rows, and needs 41 and 22"));
}

#[test]
#[ignore = "needs tmux"]
fn a_scanned_document_cannot_drive_the_terminal() {
    let terminal = Terminal::running("qr read -", "80", "24");
    terminal.wait_for(|screen| screen.contains("scan the codes now"));
    terminal.enter(terminal.0.pipe("qr show -", "a\x1b[2Jb").done().stdout.trim());
    terminal.wait_for(|screen| screen.contains(r"a\u{1b}[2Jb"));
}
