//! `qr show`, `qr write` and `qr read`. tests/zbar.rs has the terminal, and another reader.

#[cfg(not(feature = "qr"))]
#[test]
fn each_command_names_its_feature() {
    for command in ["show a", "write a --out b", "read a"] {
        crate::support::Desk::new().run(&format!("qr {command}")).refused("--features qr");
    }
    for option in ["--scan a", "a --qr"] {
        crate::support::Desk::new().run(&format!("sign {option} --key b")).refused("--features qr");
    }
}

#[cfg(feature = "qr")]
mod compression;
#[cfg(feature = "qr")]
mod images;
#[cfg(feature = "qr")]
mod lines;
#[cfg(feature = "qr")]
mod signing;
#[cfg(feature = "qr")]
mod streams;
#[cfg(feature = "qr")]
mod writing;

/// A desk with a signed document in `doc.json`, and its text.
#[cfg(feature = "qr")]
fn desk_with_document() -> (crate::support::Desk, String) {
    let desk = crate::support::Desk::new();
    let document = desk.sign(&crate::support::example("quarkchain"), "").done().stdout;
    desk.write("doc.json", &document);
    (desk, document)
}
