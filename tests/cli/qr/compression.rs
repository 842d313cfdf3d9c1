//! `--compress`.

use coldsign::qr::Animation;
use coldsign::quarkchain::Recipient;
use coldsign::{Curve, SecretKey};

use super::desk_with_document;
use crate::support::{Desk, project_file};

/// What a frame carries in a terminal of 80 by 24.
const SMALL_FRAME: usize = 43;

#[test]
fn a_hundred_signed_rows_take_a_third_of_the_frames() {
    let desk = Desk::new();
    let rows = (1..=100_u8).map(|row| {
        let key = SecretKey::from_bytes(Curve::Secp256k1, &[row; 32]).unwrap();
        let to = Recipient::from_public_key(key.public_key()).unwrap();
        let (to, row) = (to.at(to.default_key()), u32::from(row));
        format!("{to},{}.{} QKC\n", row * 37 % 1000, row * 53 % 100)
    });
    desk.write("rows.csv", rows.fold(String::from("to,amount\n"), |all, row| all + &row));
    desk.write("template", std::fs::read(project_file("examples/payouts-template.json")).unwrap());
    desk.run("batch rows.csv --template template --key quarkchain.key --yes --out signed").done();
    let signed = desk.read("signed");
    let plain = Animation::new(signed.as_bytes(), SMALL_FRAME).unwrap();
    let compressed = Animation::compressed(signed.as_bytes(), SMALL_FRAME).unwrap();
    assert!(3 * compressed.needed() <= plain.needed(), "{}", compressed.needed());
    let frames = desk.run("qr show signed --compress").done().stdout;
    assert_eq!(desk.pipe("qr read -", frames).done().stdout, signed);
}

#[test]
fn only_what_is_asked_for_and_gets_smaller_is_compressed() {
    let (desk, document) = desk_with_document();
    assert!(desk.run("qr show doc.json").done().stdout.starts_with("UR:BYTES/"));
    assert!(desk.run("qr show doc.json --compress").done().stdout.starts_with("UR:X-CSZ/"));
    assert!(desk.pipe("qr show - --compress", "short").done().stdout.starts_with("UR:BYTES/"));
    desk.run("qr write doc.json --compress --out doc.gif").done();
    assert_eq!(desk.run("qr read doc.gif").done().stdout, document);
}

#[test]
fn stored_frames_keep_their_meaning() {
    let read = |name| std::fs::read_to_string(project_file(name)).unwrap();
    let run = Desk::new().pipe("qr read -", read("tests/fixtures/qr/signed-v1-compressed.txt"));
    assert_eq!(run.done().stdout, read("tests/fixtures/signed-v1.jsonl"));
}
