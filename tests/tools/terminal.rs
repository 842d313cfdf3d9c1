//! Prompts, on a real terminal and on none.

use std::thread::sleep;
use std::time::Duration;

use crate::support::{Desk, example};

struct Terminal<'a>(&'a Desk);

impl<'a> Terminal<'a> {
    fn start(desk: &'a Desk, command: &str) -> Self {
        desk.write("script", format!("{command}; echo \"status $?\"; read line"));
        desk.shell(
            "env -u NO_COLOR tmux -f /dev/null -S ./socket new-session -d -x 80 -y 24 'sh script'",
        )
        .done();
        Self(desk)
    }

    /// The screen, with its colours, once it shows `words`.
    fn expect(&self, words: &str) -> String {
        let mut screen = String::new();
        for _ in 0..600 {
            screen = self.0.shell("tmux -S ./socket capture-pane -e -p").done().stdout;
            if screen.contains(words) {
                return screen;
            }
            sleep(Duration::from_millis(100));
        }
        panic!("no {words:?} on:\n{screen}");
    }

    fn answer(&self, prompt: &str, line: &str) {
        self.expect(prompt);
        // A password prompt is printed just before echo goes off.
        sleep(Duration::from_millis(300));
        self.0.shell(&format!("tmux -S ./socket send-keys '{line}' Enter")).done();
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.0.shell("tmux -S ./socket kill-server; rm -f socket");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_piped_request_is_confirmed_on_the_terminal() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("adamant"));
    for (answer, status) in [("", "status 1"), ("n", "status 1"), ("y", "status 0")] {
        let terminal = Terminal::start(
            &desk,
            "cat request.json | coldsign sign - --key adamant.key --out signed.json",
        );
        assert!(terminal.expect("Sign this?").contains("\u{1b}[1mU15915297755869803838"));
        assert_eq!(desk.shell("ls -A | grep -c coldsign- || true").done().stdout, "0\n");
        terminal.answer("Sign this?", answer);
        terminal.expect(status);
        assert_eq!(desk.path("signed.json").exists(), answer == "y");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_new_password_is_asked_twice_and_never_shown() {
    let desk = Desk::new();
    let terminal = Terminal::start(&desk, "coldsign key new --chain quarkchain --out store");
    terminal.answer("New password:", "open sesame");
    terminal.answer("Once more:", "open sesame");
    let screen = terminal.expect("status 0");
    let shown = desk
        .write("password", "open sesame")
        .run("key show --key store --password-file password")
        .json();
    assert!(screen.contains(shown["address"].as_str().unwrap()) && !screen.contains("sesame"));
}

#[test]
#[ignore = "needs tmux"]
fn a_request_asks_for_what_is_missing_and_checks_each_answer() {
    let (desk, to) = (Desk::new(), "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562");
    let terminal = Terminal::start(&desk, "coldsign request zilliqa > request.json");
    terminal.answer("to:", &to.replace("562", "563"));
    assert!(!terminal.expect("checksum").contains("amount:"));
    terminal.answer("to:", to);
    terminal.answer("amount:", "25");
    terminal.answer("has no unit", "25 ZIL");
    terminal.answer("network:", "mainnet");
    terminal.answer("nonce:", "");
    terminal.expect("status 0");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&desk.read("request.json")).unwrap(),
        serde_json::json!({
            "chain": "zilliqa", "type": "evm_transfer", "to": to, "amount": "25 ZIL",
            "network": "mainnet",
        })
    );
}

#[test]
#[ignore = "needs setsid"]
fn with_no_terminal_nothing_is_assumed() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("adamant")).write("password", "p");
    desk.shell("echo y | setsid -w coldsign sign request.json --key adamant.key")
        .refused("`--yes`");
    desk.shell("setsid -w coldsign key new --chain adamant --out store")
        .refused("--new-password-file");
}

#[test]
#[ignore = "needs /proc"]
fn core_dumps_are_off_before_a_key_is_read() {
    // Opening the pipe for writing returns once coldsign has opened it as its key.
    let script = "mkfifo key; ulimit -S -c \"$(ulimit -H -c)\"; coldsign key show --chain adamant --key key & \
                  exec 3>key; grep 'core file' /proc/$!/limits";
    let limits = Desk::new().shell(script).done().stdout;
    assert!(limits.split_whitespace().skip(4).take(2).eq(["0", "0"]), "{limits}");
}
