//! A terminal of 80 by 24, in a tmux server of its own.

use std::thread::sleep;
use std::time::Duration;

use crate::support::Desk;

pub(crate) struct Terminal<'a>(&'a Desk);

impl<'a> Terminal<'a> {
    pub(crate) fn start(desk: &'a Desk, command: &str) -> Self {
        desk.write("script", format!("{command}; echo \"status $?\"; read line"));
        desk.shell(
            "env -u NO_COLOR tmux -u -f /dev/null -S ./socket new-session -d -x 80 -y 24 'sh script'",
        )
        .done();
        Self(desk)
    }

    /// The screen, with its colours.
    pub(crate) fn screen(&self) -> String {
        self.0.shell("tmux -u -S ./socket capture-pane -e -N -p").done().stdout
    }

    /// The screen, once it shows `words`.
    pub(crate) fn expect(&self, words: &str) -> String {
        let mut screen = String::new();
        for _ in 0..600 {
            screen = self.screen();
            if screen.contains(words) {
                return screen;
            }
            sleep(Duration::from_millis(100));
        }
        panic!("no {words:?} on:\n{screen}");
    }

    pub(crate) fn answer(&self, prompt: &str, line: &str) {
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
