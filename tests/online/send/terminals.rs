//! Both commands on terminals of 80 by 24, each with a camera on the other's screen.

use std::fs::File;
use std::io::{Cursor, Write};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use image::ImageFormat;

use super::Scene;
use super::camera::photograph;
use super::tmux::Terminal;

/// Streams pictures of a screen into a pipe, until the reader leaves.
fn film(terminal: &Terminal<'_>, pipe: &Path) {
    let mut pipe = File::options().write(true).open(pipe).unwrap();
    let (start, mut last) = (Instant::now(), String::new());
    loop {
        let screen = terminal.screen();
        assert!(start.elapsed() < Duration::from_mins(2), "it was never read:\n{screen}");
        if screen == last {
            thread::sleep(Duration::from_millis(40));
            continue;
        }
        let mut picture = Cursor::new(Vec::new());
        photograph(&screen, 0).write_to(&mut picture, ImageFormat::Png).unwrap();
        if pipe.write_all(picture.get_ref()).is_err() {
            return;
        }
        last = screen;
    }
}

fn pay(chain: &'static str) {
    let scene = Scene::new(chain);
    for desk in [&scene.online, &scene.offline] {
        desk.shell("mkfifo camera").done();
    }
    let send = format!("coldsign {} --scan camera", scene.command(&scene.payment()));
    let sign = format!("coldsign sign --key {chain}.key --scan camera --qr");
    let (online, offline) =
        (Terminal::start(&scene.online, &send), Terminal::start(&scene.offline, &sign));
    let recipient = crate::support::example(chain)["to"].as_str().unwrap().to_owned();

    assert!(online.expect("Show it to the signer?").contains(&recipient));
    online.answer("Show it to the signer?", "y");
    online.expect("waiting for the signer's codes");
    thread::scope(|scope| {
        scope.spawn(|| film(&online, &scene.offline.path("camera")));
        assert!(offline.expect("Sign this?").contains(&recipient));
    });
    offline.answer("Sign this?", "y");
    offline.expect("Enter stops");
    assert!(scene.ledger().taken.is_empty());
    film(&offline, &scene.online.path("camera"));

    assert!(online.expect("status 0").contains("confirmed"));
    offline.answer("Enter stops", "");
    offline.expect("status 0");
    scene.assert_paid_once();
}

macro_rules! on_each_chain {
    ($($chain:ident),*) => {$(
        #[test]
        #[ignore = "needs tmux"]
        fn $chain() {
            pay(stringify!($chain));
        }
    )*};
}

on_each_chain!(adamant, erachain, parallelchain, pascalcoin, quarkchain, zilliqa);

#[test]
#[ignore = "needs tmux"]
fn pictures_may_be_brought_once_the_code_was_shown() {
    let scene = Scene::new("zilliqa");
    let send = format!("coldsign {} --scan signed.gif", scene.command(&scene.payment()));
    let declined = Terminal::start(&scene.online, &send);
    declined.answer("Show it to the signer?", "n");
    declined.expect("status 1");
    drop(declined);

    let online = Terminal::start(&scene.online, &send);
    online.answer("Show it to the signer?", "y");
    online.expect("Enter reads signed.gif");
    let twin = scene.start(&scene.payment());
    scene.online.write("document", scene.offline.sign(&twin.request, "").done().stdout);
    twin.answer("").finish();
    scene.online.run("qr write document --out signed.gif").done();
    online.answer("Enter reads", "");
    online.expect("status 0");
    scene.assert_paid_once();
}
